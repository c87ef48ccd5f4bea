"""The first half of the walk-through: the run, read from its trace."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from exact.problem import total_cost, within
from fairk.api.result import Result
from fairk.data.dataset import Dataset
from fairk.data.space import EVERY
from fairk.reports.page.slide import Arrow, Disc, Rows, Slide, listed, verdicts
from proofs_check.measures import show
from reference.definitions import search_exponent
from reference.trace import BallChosen, CenterAdded, Trace


def discs(result: Result) -> list[Disc]:
    assert result.dataset is not None
    dataset = result.dataset

    def members(center: int, radius: float) -> Rows:
        inside = within(dataset.space.between(np.array([center]), EVERY)[0], radius)
        return [int(row) for row in np.flatnonzero(inside & (dataset.weights > 0))]

    return [
        Disc(ball.center, float(ball.radius), members(ball.center, float(ball.radius)))
        for ball in result.balls or ()
    ]


def served_by(dataset: Dataset, centers: Rows) -> Rows:
    chosen = np.array(sorted(centers))
    return [int(c) for c in chosen[dataset.space.between(EVERY, chosen).argmin(axis=1)]]


def algorithm_slides(result: Result) -> Iterator[Slide]:
    dataset, trace = result.dataset, result.trace
    assert dataset is not None and trace is not None and result.centers is not None
    balls = discs(result)
    yield from _opening(result, dataset)
    yield from _algorithm_1(result, trace, balls)
    replayed = verdicts(result, "Trace")[0].outcome != "skipped"
    if replayed:
        yield from _algorithm_2(result, dataset, trace, balls)
    worst = result.worst_served[0]
    origin = (
        "The search has stopped." if replayed else "These centres were given, not searched for."
    )
    final = Slide(
        "Search",
        "The centres S",
        [f"{origin} S costs {show(result.cost or 0)}, and its fairness is {show(worst.ratio)}."],
        verdicts=verdicts(result, "S is ball-feasible", "Lemma 4.2"),
        s=result.centers,
        balls=balls,
        served_by=served_by(dataset, result.centers),
        marked=[worst.row],
        marked_as="worst served",
    )
    yield final
    swap = result.improving_swap
    yield replace(
        final,
        title="Is S stable?",
        text=[f"Here t = {result.swaps} and ε = {show(result.epsilon or 0)}."],
        verdicts=verdicts(result, "Stability", "Trace", "Theorem 3.1: start", "Theorem 3.1: steps"),
        marked=(),
        closed=swap.closed if swap else (),
        opened=swap.opened if swap else (),
    )


def _opening(result: Result, dataset: Dataset) -> Iterator[Slide]:
    assert result.assignment is not None and result.k is not None
    share = show(float(dataset.weights.sum()) / result.k)
    what = "points" if (dataset.weights[dataset.present] == 1).all() else "units of weight"
    yield Slide(
        "Radii",
        "Every point has a fair radius",
        [
            *result.notes[: result.method == "demo"],
            f"With {result.k} centres, each could serve n/k = {share} {what}. A point's fair "
            "radius r is that of the smallest ball around it that holds so many, itself included. "
            "Centres are α-fair if every point has one within α·r.",
            "Point at any point, or tap it, to see its ball.",
        ],
        verdicts=verdicts(result, "The distances are a metric"),
        pointed=int(
            dataset.present[
                np.argsort(result.assignment.radius[dataset.present])[len(dataset.present) * 3 // 4]
            ]
        ),
    )
    for plain in result.comparisons[:1]:
        assert plain.centers is not None
        worst = plain.worst_served[0]
        yield Slide(
            "Radii",
            "The cheapest centres ignore the radii",
            [
                f"With no constraint the optimum costs {show(plain.cost or 0)}. Its worst-served "
                f"point, row {worst.row}, is {show(worst.ratio)} fair radii from a centre."
            ],
            s=plain.centers,
            served_by=served_by(dataset, plain.centers),
            marked=[worst.row],
            marked_as="worst served",
        )


def _algorithm_1(result: Result, trace: Trace, balls: list[Disc]) -> Iterator[Slide]:
    covered: list[int] = []
    cover = show(trace.settings.cover)
    chosen = [event for event in trace.events if isinstance(event, BallChosen)]
    for number, event in enumerate(chosen, 1):
        choosing = Slide(
            "Balls",
            f"Algorithm 1 chooses ball {number} of {len(chosen)}",
            [
                f"Of the points not yet covered, row {event.ball.center} has the least fair "
                f"radius. Its ball has radius α·r = {show(event.ball.radius)}."
            ],
            balls=balls[:number],
            faded=tuple(covered),
            focus=balls[number - 1].members,
        )
        yield choosing
        yield replace(
            choosing,
            title=f"Ball {number} covers {len(event.covered):,} more of the points",
            text=[
                f"It covers each point x within {cover}α·r(x) of its middle. That is x's own "
                "radius, so a point in a sparse place is covered from afar, and a point in "
                "another crowd is not."
            ],
            marked=event.covered,
            marked_as="newly covered",
            focus=[*event.covered, *choosing.focus],
        )
        covered += event.covered
    yield Slide(
        "Balls",
        "The critical balls stand for everyone",
        ["Every point is covered. From here on, fairness means one thing: a centre in each ball."],
        verdicts=verdicts(result, "Lemma 4.1"),
        balls=balls,
    )


def _algorithm_2(
    result: Result, dataset: Dataset, trace: Trace, balls: list[Disc]
) -> Iterator[Slide]:
    centers, swaps = set(trace.start), trace.swaps_made
    added = [event.center for event in trace.events if isinstance(event, CenterAdded)]
    p = float(search_exponent(dataset.weights.tolist(), trace.settings.p))
    nearest = dataset.space.between(dataset.present, np.array(trace.start)).min(axis=1)
    costs = [total_cost(nearest, dataset.weights[dataset.present], p)]
    costs += [float(swap.cost_after) for swap in swaps]
    filling = f"Then the farthest point is added until there are k: rows {listed(added)}."
    searched = f"The search measures cost with p = {show(p)}. " * (p != trace.settings.p)
    yield Slide(
        "Search",
        "Algorithm 2: the start",
        [
            f"Each ball's middle becomes a centre. {filling if added else ''}",
            f"{searched}The start costs {show(costs[0])}.",
        ],
        s=trace.start,
        opened=added,
        balls=balls,
        served_by=served_by(dataset, trace.start),
    )
    for number, swap in enumerate(swaps, 1):
        centers = centers - set(swap.closed) | set(swap.opened)
        yield Slide(
            "Search",
            f"Swap {number} of {len(swaps)}",
            [
                f"Close {listed(swap.closed)} and open {listed(swap.opened)}. Every ball keeps a "
                f"centre, and the cost falls from {show(swap.cost_before)} to "
                f"{show(swap.cost_after)}: by more than ε = {show(100 * trace.settings.epsilon)}%."
            ],
            s=sorted(centers),
            closed=swap.closed,
            opened=swap.opened,
            balls=balls,
            arrows=[Arrow(*pair, "swap") for pair in zip(swap.closed, swap.opened, strict=True)],
            served_by=served_by(dataset, sorted(centers)),
            costs=costs[: number + 1] + [0.0] * (len(swaps) - number),
        )
