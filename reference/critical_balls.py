"""Algorithm 1 of the paper."""

from collections.abc import Iterator, Sequence

from reference.instance import Instance
from reference.numeric import Number, within
from reference.parameters import THEOREM_COVER
from reference.trace import Ball, BallChosen


def critical_balls(
    instance: Instance, radii: Sequence[Number], alpha: Number, cover: Number = THEOREM_COVER
) -> Iterator[BallChosen]:
    """Algorithm 1: at most k disjoint balls that stand for every point's claim. O(nk).

    Centres that meet every ball are (cover + 1)·α-fair (Lemma 4.2).
    Departures: the paper's 6 is the parameter `cover`, and a tie goes to the lowest row.
    """
    uncovered = list(instance.rows)
    while uncovered:
        c = min(uncovered, key=lambda x: radii[x])
        covered = {
            x for x in uncovered if within(instance.distances[x][c], cover * alpha, radii[x])
        }
        yield BallChosen(Ball(c, alpha * radii[c]), tuple(sorted(covered)))
        uncovered = [x for x in uncovered if x not in covered]
