"""Run a user's algorithm against exact optima, and shrink the first failure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairk.api.check import check
from fairk.api.result import Result
from fairk.api.run import exponent, one_of
from fairk.instances.case import Case
from fairk.instances.families import FAMILIES
from fairk.testing.strategies import cases, hard_cases
from reference.instance import InputError, Instance
from reference.numeric import Number

Algorithm = Callable[[Any, int, float], Any]


@dataclass(frozen=True)
class Failure:
    """The smallest failing case found, what went wrong, and the audit if there were centres."""

    case: Case
    reason: str
    result: Result | None = None

    def __str__(self) -> str:
        rows = self.case.points or self.case.instance.distances
        what = "points" if self.case.points else "distances"
        return f"{self.reason}\nk = {self.case.k}, α = {self.case.alpha}, {what} = {list(rows)}"


def find_failure(
    algorithm: Algorithm,
    *,
    max_ratio: float | None = None,
    fairness_factor: float = 7,
    objective: str | None = None,
    p: Number | None = None,
    metric: str = "euclidean",
    examples: int = 200,
    seed: int = 0,
) -> Failure | None:
    """Test `algorithm(points, k, alpha)`, which returns rows or coordinates, against its claims.

    It claims fairness ≤ `fairness_factor`·α and cost ≤ `max_ratio`·OPT_α, by default the paper's.
    With metric "precomputed" it gets a distance matrix. None is evidence, not proof.
    """
    from hypothesis import HealthCheck, Phase, Verbosity, given, settings
    from hypothesis import seed as seeded

    as_matrix = one_of(metric, ("euclidean", "precomputed"), "metric") == "precomputed"
    power = exponent(objective, p)

    def attempt(case: Case) -> Failure | None:
        rows = case.instance.distances if as_matrix else case.points
        try:
            centers = algorithm(np.array(rows, dtype=float), case.k, float(case.alpha))
        except Exception as error:
            return Failure(case, f"The algorithm raised {error!r}.")
        return _audit(case, centers, power, fairness_factor * case.alpha, max_ratio)

    failures = [attempt(case) for case in hard_cases() if as_matrix or case.points]

    @seeded(seed)
    @settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        verbosity=Verbosity.quiet,
        suppress_health_check=list(HealthCheck),
    )
    @given(cases([family for family in FAMILIES if as_matrix or family != "graph"]))
    def explore(case: Case) -> None:
        if sum(failure is not None for failure in failures) < 10:
            failures.append(attempt(case))

    explore()
    shrunk = [_shrink(failure, attempt) for failure in failures if failure is not None]
    return min(shrunk, key=lambda failure: (failure.case.instance.n, failure.case.k), default=None)


def _audit(
    case: Case, centers: Any, p: Number, max_fairness: Number, max_ratio: float | None
) -> Failure | None:
    claims: dict[str, Any] = {"max_fairness": float(max_fairness), "max_ratio": max_ratio}
    try:
        result = check(case.data, case.k, centers, alpha=case.alpha, p=p, swaps=0, **claims)
    except InputError as error:
        return Failure(case, f"The algorithm returned {centers!r}: {error}")
    # Where no centres are α-fair, a claim about OPT_α says nothing, and fairness α is out of reach.
    assert result.optimum is not None
    vacuous = result.optimum.balls is not None
    for verdict in result.checks:
        excused = vacuous and (
            verdict.name == "Cost ratio"
            or (verdict.name == "Fairness" and max_fairness <= case.alpha)
        )
        if verdict.outcome != "holds" and not excused:
            return Failure(case, f"{verdict.name}: {verdict.detail}", result)
    return None


def _shrink(failure: Failure, attempt: Callable[[Case], Failure | None]) -> Failure:
    """Delete runs of rows, and lower k, for as long as the case still fails."""
    run = failure.case.instance.n // 2
    while run > failure.case.instance.n // 30:
        case, n = failure.case, failure.case.instance.n
        smaller = (
            _without(case, range(first, first + run), k)
            for first in range(0, n, run)
            for k in (case.k, case.k - 1)
            if 1 <= k <= n - run
        )
        if found := next(filter(None, map(attempt, smaller)), None):
            failure = found
        else:
            run //= 2
    return failure


def _without(case: Case, gone: range, k: int) -> Case:
    kept = [row for row in range(case.instance.n) if row not in gone]
    distances = tuple(tuple(case.instance.distances[x][y] for y in kept) for x in kept)
    points = case.points and tuple(case.points[row] for row in kept)
    return Case(case.name, Instance(distances, (1,) * len(kept)), k, case.alpha, points)
