"""How cost/OPT and fairness/α are distributed, by instance and by setting."""

import hashlib
import inspect
import runpy
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any, Unpack

import numpy as np

from exact.problem import power
from fairk.api.check import measure
from fairk.api.exact import exact
from fairk.api.result import Result
from fairk.api.run import exponent, number, one_of, running
from fairk.api.solve import solve
from fairk.data.dataset import Dataset
from fairk.instances.families import FAMILIES, generate
from fairk.readers.centers import read_centers
from fairk.readers.loading import load
from fairk.readers.options import LoadOptions
from fairk.studies import ratio_figures
from fairk.studies.runner import Row, Runner, StudyResult, fingerprint, seed_list
from fairk.studies.tables import column, grouped, mean
from reference.instance import InputError
from reference.numeric import TOLERANCE, quotient
from reference.parameters import search_settings

Algorithm = Callable[[Any, int, float], Any]

FACTORS = ("family", "n", "k", "alpha", "p", "swaps", "epsilon", "cover")
NOTES = (
    "A ratio below 1 is legitimate: the search may use centres that are only 7α-fair, which "
    "OPT_α may not. Against OPT_balls the search never goes below 1.",
    "Infeasible and unproved cases are counted, and left out of every mean.",
    "Means are of the ratio of ℓp norms, which is the ratio of costs for k-median.",
)


def run(
    runner: Runner,
    *,
    data: Any = None,
    family: Sequence[str] = FAMILIES,
    n: Sequence[int] | None = None,
    k: Sequence[int] = (3, 6),
    alpha: Sequence[float] = (1, 2),
    p: Sequence[float | str] = (1, 2),
    swaps: Sequence[int] = (1, 2, 4),
    epsilon: Sequence[float | str] = ("theorem", 0.05),
    cover: Sequence[float] = (3, 6),
    algorithm: Algorithm | str | None = None,
    seeds: int = 5,
    seed: int = 0,
    time_limit: float = 60,
    **options: Unpack[LoadOptions],
) -> StudyResult:
    dataset = None if data is None else load(data, **options)
    family = ["file"] if dataset else [one_of(each, FAMILIES, "family") for each in family]
    n = n or ((len(dataset.present),) if dataset else (16, 40))
    all_seeds = seed_list(seeds, seed)
    if dataset and min(n) >= len(dataset.present):
        n, all_seeds = [len(dataset.present)], all_seeds[:1]
    gains = [None if each == "theorem" else float(number(each, "epsilon")) for each in epsilon]
    grid = {"family": family, "n": n, "k": k, "alpha": [float(number(a, "alpha")) for a in alpha]}
    grid |= {"p": [float(exponent(None, each)) for each in p], "seed": all_seeds}
    cases: list[Row] = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    searches = list(product(swaps, gains, map(float, cover)))
    for case, search in product(cases, searches):
        search_settings(case["n"], case["k"], case["alpha"], case["p"], *search)
    own = _resolved(algorithm) if isinstance(algorithm, str) else algorithm
    if own is not None and dataset is not None and (dataset.weights != 1).any():
        raise InputError("An algorithm of your own is given no weights, so leave --weights out.")
    runner.begin(
        **{key: values for key, values in grid.items() if key != "seed"},
        seeds=all_seeds,
        swaps=swaps,
        epsilon=gains,
        cover=cover,
        time_limit=time_limit,
        data=dataset and fingerprint(dataset),
        algorithm=own and _identity(own),
    )
    rows = runner.run(cases, lambda _: partial(_measure, dataset, searches, own, time_limit))
    ratio_figures.draw(runner, rows, FACTORS)
    overall = [
        {"method": m, "p": q} | _summary(g) for (m, q), g in grouped(rows, "method", "p").items()
    ]
    by_factor = [
        {"method": method, "factor": factor, "value": value} | _summary(group)
        for factor in FACTORS
        for (method, value), group in grouped(rows, "method", factor).items()
        if value is not None
    ]
    return runner.finish({"overall": overall, "by factor": by_factor}, NOTES)


def _resolved(name: str) -> Algorithm:
    """The function that "FILE.py:NAME" or "MODULE:NAME" stands for."""
    home, _, function = name.rpartition(":")
    try:
        found = runpy.run_path(home) if home.endswith(".py") else vars(import_module(home))
        algorithm: Algorithm = found[function]
    except Exception as error:
        raise InputError(
            f"Cannot load {name!r} as FILE.py:NAME or MODULE:NAME: {error!r}."
        ) from None
    return algorithm


def _identity(algorithm: Algorithm) -> str:
    """The function's name and a digest of its source, so that a changed one is noticed."""
    source = ""
    with suppress(OSError, TypeError):
        source = inspect.getsource(algorithm)
    name = getattr(algorithm, "__name__", type(algorithm).__name__)
    return f"{name} {hashlib.sha256(source.encode()).hexdigest()[:8]}"


def _instance(dataset: Dataset | None, family: str, n: int, k: int, seed: int) -> Dataset:
    if dataset is None:
        return generate(family, n, k, seed=seed).data
    rows = np.sort(np.random.default_rng(seed).permutation(dataset.present)[:n])
    return Dataset(dataset.space.subset(rows), dataset.weights[rows], is_metric=dataset.is_metric)


def _measure(
    source: Dataset | None,
    searches: list[tuple[int, float | None, float]],
    algorithm: Algorithm | None,
    time_limit: float,
    *,
    family: str,
    n: int,
    k: int,
    alpha: float,
    p: float,
    seed: int,
) -> list[Row]:
    data = _instance(source, family, n, k, seed)
    shared: dict[str, Any] = {"alpha": alpha, "p": p, "time_limit": time_limit}
    fair = exact(data, k, **shared)
    balls = {
        c: exact(data, k, balls=True, cover=c, **shared) for c in {6.0, *(s[2] for s in searches)}
    }
    rows = []
    for t, epsilon, cover in searches:
        result = solve(data, k, swaps=t, epsilon=epsilon, cover=cover, look_ahead=False, **shared)
        settings = {
            "swaps": t,
            "epsilon": "theorem" if epsilon is None else epsilon,
            "cover": cover,
        }
        rows.append({"method": "local-search"} | settings | _ratios(result, fair, balls[cover]))
    if algorithm is not None:
        centers = read_centers(data, algorithm(data.space.values.copy(), k, alpha))
        if len(centers) > k:
            raise InputError(f"The algorithm returned {len(centers)} centres for k = {k}.")
        with running(data, k, p, {}) as own_run:
            result = measure(own_run, alpha, centers)
        unset = dict.fromkeys(("swaps", "epsilon", "cover"))
        rows.append({"method": "yours"} | unset | _ratios(result, fair, balls[6.0]))
    return rows


def _ratios(result: Result, fair: Result, balls: Result) -> Row:
    finished = result.status != "limit"
    row: Row = {"status": fair.status if finished else "limit", "balls": len(balls.balls or ())}
    row |= {"cost": result.cost, "fairness": result.fairness}
    assert result.alpha is not None and result.p is not None
    row["fairness_over_alpha"] = (result.fairness or 0) / result.alpha if finished else None
    for name, best in (("opt_alpha", fair), ("opt_balls", balls)):
        norms = None
        if finished and best.status == "optimal":
            ours, least = result.cost_norm or 0.0, best.cost_norm or 0.0
            norms = 1.0 if ours == least else float(quotient(ours, least))
        row[name] = best.cost if best.status == "optimal" else None
        row[f"cost_over_{name}"] = None if norms is None else power(norms, result.p)
        row[f"norm_over_{name}"] = norms
    return row


def _summary(rows: list[Row]) -> Row:
    statuses = [row["status"] for row in rows]
    summary: Row = {"runs": len(rows), "infeasible": statuses.count("infeasible")}
    summary["unproved"] = statuses.count("limit")
    summary["below 1"] = sum(ratio < 1 - TOLERANCE for ratio in column(rows, "norm_over_opt_alpha"))
    for key, name in ratio_figures.MEASURES.items():
        values = column(rows, key)
        summary |= {f"mean {name}": mean(values), f"max {name}": max(values, default=None)}
    return summary
