"""`--plot`: the points, the critical balls and the centres."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle, Patch, Polygon

from exact.problem import Floats, Ints, within
from fairk.api.result import Result
from fairk.reports.figures import BLUE, GREEN, GREY, RED, drawing, shared_legend
from fairk.reports.files import printable, require_writable
from fairk.reports.projection import Projection, project
from fairk.reports.summary import method_name
from reference.instance import InputError

_CORNERS = {
    "diamond": [(1, 0), (0, 1), (-1, 0), (0, -1)],
    "square": [(1, 1), (-1, 1), (-1, -1), (1, -1)],
}
_MOST_SPOKES = 1500


def write_plot(result: Result, path: Path) -> None:
    require_writable(path, endings=(".png", ".pdf", ".svg"))
    if result.dataset is None or result.assignment is None:
        raise InputError("This result has no centres, so there is nothing to draw.")
    projection = project(result.dataset)
    panels = [each for each in result.comparisons if each.assignment is not None] or [result]
    # In a comparison, a second row looks closely at where the first method is least fair.
    close_up = len(panels) > 1 and len(projection.xy) > 50
    size = (8, 6.2) if len(panels) == 1 else (4 * len(panels), 7 if close_up else 4.2)
    with drawing(size, path) as figure:
        grid = figure.subplots(1 + close_up, len(panels), squeeze=False)
        for column, panel in enumerate(panels):
            for axes in grid[:, column]:
                _draw(axes, panel, result, projection)
            estimated = " (estimated)" * panel.fairness_estimated
            figures = f"cost {panel.cost:.6g}, fairness {panel.fairness:.3g}{estimated}"
            grid[0, column].set_title(f"{method_name(panel)}\n{figures}")
        if close_up:
            worst = panels[0].worst_served[0]
            for axes in grid[1]:
                _zoom(axes, projection.xy[worst.row], 1.5 * worst.distance)
        if projection.caption:
            figure.suptitle(textwrap.fill(projection.caption, 100), fontsize=9, color=GREY)
        shared_legend(figure, 5)


def _draw(axes: Axes, panel: Result, whole: Result, projection: Projection) -> None:
    assert panel.dataset is not None and panel.assignment is not None
    dataset, xy, rows = panel.dataset, projection.xy, panel.dataset.present
    weights = dataset.weights[rows]
    sizes = np.clip(6000 / len(rows), 2, 22) * np.clip(weights / np.median(weights), 0.3, 6) ** 0.7
    if panel.centers and len(rows) <= _MOST_SPOKES:
        spokes = np.stack([xy[rows], xy[panel.assignment.center[rows]]], axis=1)
        axes.add_collection(
            LineCollection(list(spokes), colors="#d5d5d5", linewidths=0.5, zorder=0)
        )
    fair = within(panel.assignment.ratio[rows], whole.alpha or 1.0)

    def mark(chosen: Ints, size: Floats | float, label: str, **style: Any) -> None:
        if len(chosen):
            axes.scatter(
                xy[chosen, 0],
                xy[chosen, 1],
                s=size,
                label=label,
                rasterized=len(chosen) > 5000,
                **style,
            )

    mark(rows[fair], sizes[fair], "point", color=GREY, linewidths=0)
    unfair = f"beyond α·r, α = {whole.alpha:.4g}"
    mark(rows[~fair], 1.3 * sizes[~fair], unfair, color=RED, marker="x", linewidths=0.9)
    for ball in whole.balls or ():
        if projection.outline:
            axes.add_patch(_outline(projection.outline, xy[ball.center], float(ball.radius)))
        else:
            gaps = dataset.space.between(np.array([ball.center]), rows)[0]
            inside = rows[within(gaps, float(ball.radius))]
            mark(inside, 60, "in a critical ball", marker="s", facecolors="none", edgecolors=GREEN)
    centers = np.array(panel.centers or (), dtype=np.intp)
    mark(
        centers, 120, "centre", color=BLUE, marker="*", edgecolors="white", linewidths=0.5, zorder=3
    )
    axes.set(xlabel=printable(projection.axes[0]), ylabel=printable(projection.axes[1]))
    axes.set_aspect("equal", adjustable="datalim")


def _outline(shape: str, middle: Floats, radius: float) -> Patch:
    if shape == "circle":
        patch: Patch = Circle((middle[0], middle[1]), radius)
    else:
        patch = Polygon(middle + radius * np.array(_CORNERS[shape]))
    patch.set(facecolor=(GREEN, 0.12), edgecolor=GREEN, label="critical ball", zorder=1)
    return patch


def _zoom(axes: Axes, middle: Floats, reach: float) -> None:
    axes.set_aspect("equal", adjustable="box")
    axes.set_title("close-up", color=GREY)
    if reach > 0:
        axes.set(
            xlim=(middle[0] - reach, middle[0] + reach),
            ylim=(middle[1] - 0.8 * reach, middle[1] + 0.8 * reach),
        )
