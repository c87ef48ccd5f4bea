"""The instances of `fairk demo`: a region to place facilities in, and small ones that teach."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

from fairk.instances.case import Case
from fairk.instances.constructions import no_fair_solution, unfair_optimum


@dataclass(frozen=True)
class Lesson:
    """A case, what to see in it, and the arguments with which `fairk.prove` shows that.

    `shows_failure` names the checks that are meant to fail.
    """

    case: Case
    moral: str
    arguments: dict[str, Any] = field(default_factory=dict)
    shows_failure: tuple[str, ...] = ()


def town_and_villages(seed: int = 0) -> Lesson:
    rng = Random(seed)

    def settlement(x: float, y: float, radius: float, count: int) -> list[tuple[float, float]]:
        polar = [(radius * rng.random() ** 0.5, math.tau * rng.random()) for _ in range(count)]
        return [(round(x + r * math.cos(a), 2), round(y + r * math.sin(a), 2)) for r, a in polar]

    points = settlement(0, 0, 21, 58)
    for x, y in ((30, 6), (36, 2), (30, -2)):
        points += settlement(x, y, 0.6, 22)
    points += settlement(-52, 32, 3, 4) + settlement(-44, -38, 3, 4)
    return Lesson(
        Case.of_points("town-and-villages", points, 6, alpha=1.25),
        "A town, three tight villages and two remote hamlets share six centres. Plain k-median "
        "makes villages share one, several fair radii away. The local search keeps a centre in "
        "each village's critical ball, and ends far inside its bounds of 7α and 84·OPT_α.",
    )


def _unfair() -> Lesson:
    return Lesson(
        unfair_optimum(20),
        "Plain k-median gives each remote point a centre and makes two villages share the third, "
        "so the smaller village walks 19 fair radii. Move the villages apart and that grows "
        "without limit (Observation 1.1). The balls forbid it, at a price.",
    )


def _infeasible() -> Lesson:
    return Lesson(
        replace(no_fair_solution(), alpha=1.9),
        "Three cycles of four points share four centres, and every fair radius is 1. A cycle with "
        "one centre leaves the opposite point 2 away, so nothing is α-fair below α = 2. The proof "
        "still runs, against OPT_balls.",
    )


def _far_apart() -> Lesson:
    points = [(0, 6), (1, 2), (2, 5), (5, 2), (9, 7), (10, 1)]
    case = Case.of_points("far-apart", points, 3, centers=(2, 4, 5))
    return Lesson(
        case,
        "With cover 2 in place of 6 the balls are disjoint, but too close: a centre of O in one "
        "ball has its nearest centre of S in the other. Claim 2.5 fails, and the counting after it "
        "has nothing to stand on.",
        {"cover": 2, "centers": case.centers},
        ("Claim 2.5", "Observation 5.6"),
    )


def _stuck() -> Lesson:
    points = [(0, 0), (0, 2), (2, 3), (2, 4), (4, 3), (5, 3), (6, 5), (7, 4), (8, 5)]
    case = Case.of_points("stuck", points, 2, centers=(0, 4))
    return Lesson(
        case,
        "No single swap improves the centres 0 and 4: moving the one in the ball to the right "
        "abandons the left, and moving the other gains too little. Moving both at once "
        "helps.",
        {"swaps": 2, "centers": case.centers},
        ("Stability",),
    )


def _unsafe_ball(x: int, y: int, weights: tuple[int, int]) -> list[tuple[int, int, int]]:
    """(x, y, weight) of a ball's middle; s and o₁ on its rim; then s′ and o₂ outside it."""
    inner, outer = weights
    return [(x, y, 1), (x - 3, y, inner), (x + 3, y, 1), (x + 5, y, outer), (x + 7, y + 2, 1)]


def _weighted(name: str, rows: list[tuple[int, int, int]], better: tuple[int, ...]) -> Case:
    points, weights = [row[:2] for row in rows], [row[2] for row in rows]
    return Case.of_points(name, points, len(better), weights, better=better)


def _case_3c() -> Lesson:
    case = _weighted("case-3c", _unsafe_ball(0, 0, (10, 8)), (2, 4))
    return Lesson(
        case,
        "Both centres of O have row 3 as their nearest, so the printed proof sends both to row 1, "
        "the ball's only centre. Swapping 1 for 4 empties the ball, and no swap may hold both "
        "edges. Re-routing π(4) to row 3 gives one legal swap of two.",
        {"against": case.better},
    )


def _every_step() -> Lesson:
    rows = [
        *_unsafe_ball(0, 0, (30, 28)),
        *_unsafe_ball(22, 0, (30, 26)),
        *_unsafe_ball(0, 22, (30, 28)),
        (29, -2, 1),
        *[(22, 22, 30), (20, 22, 30), (24, 22, 30), (25, 23, 1)],
        *[(13, 11, 26), (11, 13, 1), (16, 10, 1)],
    ]
    case = _weighted("every-step", rows, (2, 4, 7, 9, 12, 14, 15, 19, 21, 22))
    return Lesson(
        case,
        "Three unsafe balls and a safe one, with an O that takes π through steps 1, 2, 3.a, both "
        "halves of 3.b, and the re-routing of case 3(c).",
        {"against": case.better},
    )


LESSONS: dict[str, Callable[[], Lesson]] = {
    "unfair": _unfair,
    "infeasible": _infeasible,
    "far-apart": _far_apart,
    "stuck": _stuck,
    "case-3c": _case_3c,
    "every-step": _every_step,
}
