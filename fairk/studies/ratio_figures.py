"""The ratios' distributions against the theorem's lines, and their dependence on each setting."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fairk.reports.figures import BLUE, COLOURS, GREY, RED, drawing, plain_log_ticks, shared_legend
from fairk.studies.runner import Row, Runner
from fairk.studies.tables import column, grouped
from proofs_check.cost_bound import derived_constant

MEASURES = {
    "norm_over_opt_alpha": "cost/OPT_α",
    "norm_over_opt_balls": "cost/OPT_balls",
    "fairness_over_alpha": "fairness/α",
}
_SYMBOLS = {"alpha": "α", "swaps": "t", "epsilon": "ε"}
_LINES = ("-", "--", "-.", ":")


def draw(runner: Runner, rows: list[Row], factors: Sequence[str]) -> None:
    if not rows:
        return
    with drawing((10, 3.6), *runner.figure_paths("distribution")) as figure:
        for axes, key in zip(figure.subplots(1, 3, sharey=True), MEASURES, strict=True):
            _tails(axes, rows, key)
        figure.axes[0].set_ylabel("share of runs at or above")
        shared_legend(figure, 4)
    shown = [row for row in rows if row["method"] == rows[-1]["method"]]
    varied = [factor for factor in factors if len(grouped(shown, factor)) > 1] or ["k"]
    widths = [1 + len(grouped(shown, factor)) for factor in varied]
    with drawing((11, 7), *runner.figure_paths("by-setting")) as figure:
        grid = figure.subplots(
            3, len(varied), sharey="row", sharex="col", squeeze=False, width_ratios=widths
        )
        for panels, (key, name) in zip(grid, MEASURES.items(), strict=True):
            for axes, factor in zip(panels, varied, strict=True):
                _by_level(axes, shown, factor, key)
            panels[0].set_ylabel(name)
        for axes, factor in zip(grid[0], varied, strict=True):
            axes.set_title(_SYMBOLS.get(factor, factor))
        shared_legend(figure, 3)


def _finite(rows: list[Row], key: str) -> list[float]:
    return sorted(value for value in column(rows, key) if 0 < value < math.inf)


def _tails(axes: Axes, rows: list[Row], key: str) -> None:
    for index, ((method, p), group) in enumerate(grouped(rows, "method", "p").items()):
        values = _finite(group, key)
        style: dict[str, Any] = {
            "color": COLOURS[index % len(COLOURS)],
            "linestyle": _LINES[index % len(_LINES)],
        }
        shares = np.arange(len(values), 0, -1) / max(1, len(values))
        axes.step(values, shares, where="pre", label=f"{method}, p = {p:g}", **style)
    if key == "fairness_over_alpha":
        limits = {"7": 7.0}
    else:
        finite = [p for (p,) in grouped(rows, "p") if p < math.inf]
        limits = {
            f"{float(derived_constant(p)):.4g} at p = {p:g}": float(derived_constant(p))
            for p in finite
        }
    for name, limit in limits.items():
        axes.axvline(limit, color=RED, linewidth=1, label="the theorem")
        axes.text(
            limit,
            0.97,
            f"{name} ",
            rotation=90,
            ha="right",
            va="top",
            color=RED,
            transform=axes.get_xaxis_transform(),
        )
    axes.set_ylim(0.5 / len(rows), 1.3)
    axes.set(
        xscale="log", yscale="log", xlabel=MEASURES[key] + ", as ℓp norms" * key.startswith("norm")
    )
    plain_log_ticks(axes.xaxis, axes.yaxis)


def _by_level(axes: Axes, rows: list[Row], factor: str, key: str) -> None:
    levels = grouped(rows, factor)
    for position, group in enumerate(levels.values()):
        if values := _finite(group, key):
            axes.plot(
                [position] * 2,
                np.quantile(values, [0.05, 0.95]),
                color=BLUE,
                linewidth=4,
                alpha=0.35,
                label="5% to 95%",
            )
            axes.plot(position, np.mean(values), "o", color=BLUE, label="mean")
            axes.plot(position, values[-1], "^", color=RED, label="largest")
    axes.axhline(1, color=GREY, linewidth=0.8, linestyle=":")
    names = [level if isinstance(level, str) else f"{level:g}" for (level,) in levels]
    slanted = any(len(name) > 4 for name in names)
    axes.set_xticks(
        range(len(names)), names, rotation=45 * slanted, ha="right" if slanted else "center"
    )
    axes.set_xlim(-0.6, len(names) - 0.4)
