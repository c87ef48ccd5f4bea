"""Definition 5.2's properties E-1 to E-4, for a covering from anywhere."""

from collections.abc import Sequence
from itertools import combinations

from proofs_check.check import Check, fails, holds
from proofs_check.configuration import Configuration
from proofs_check.covering import Swap
from proofs_check.mapping import Edge

MOST_LOAD = 6
MOST_SIZE = 4


def load(edges: Sequence[Edge], swaps: Sequence[Swap]) -> int:
    """γ: the most swaps that one edge is in."""
    return max(sum(edge in swap for swap in swaps) for edge in edges)


def check_e1(edges: Sequence[Edge], swaps: Sequence[Swap]) -> Check:
    """Each edge of π is in at least one swap and at most six, and swaps hold no other edges."""
    for edge in [*edges, *(edge for swap in swaps for edge in swap)]:
        count = sum(edge in swap for swap in swaps)
        if edge not in edges or not 1 <= count <= MOST_LOAD:
            detail = f"The edge {edge.o} → {edge.s} is not an edge of π in 1 to 6 swaps: {count}."
            return fails("E-1", detail, o=(edge.o,), s=(edge.s,))
    return holds("E-1", f"Each edge is in 1 to γ = {load(edges, swaps)} of {len(swaps)} swaps.")


def check_e2(swaps: Sequence[Swap]) -> Check:
    """Each swap is at most four edges that share no endpoint."""
    for swap in swaps:
        if not len({e.o for e in swap}) == len({e.s for e in swap}) == len(swap) <= MOST_SIZE:
            return _bad_swap("E-2", "is not at most 4 disjoint edges", swap)
    return holds("E-2", f"The largest swap has size {max(map(len, swaps), default=0)}.")


def check_e3(config: Configuration, swaps: Sequence[Swap]) -> Check:
    """After each swap, every ball still holds a centre."""
    for swap in swaps:
        closed, opened = {edge.s for edge in swap}, {edge.o for edge in swap}
        for ball in config.balls:
            if closed.issuperset(config.s_in(ball)) and opened.isdisjoint(config.o_in(ball)):
                return _bad_swap("E-3", f"empties the ball at row {ball}", swap)
    return holds("E-3", "Every swap leaves a centre in each ball.")


def check_e4(config: Configuration, swaps: Sequence[Swap]) -> Check:
    """No swap closes the NN of a centre of O that it does not open."""
    for swap in swaps:
        closed, opened = {edge.s for edge in swap}, {edge.o for edge in swap}
        for o, s in config.nn.items():
            if s in closed and o not in opened:
                return _bad_swap("E-4", f"closes NN({o}) = {s} without opening {o}", swap)
    return holds("E-4", "No swap closes the NN of a centre of O that stays outside it.")


def edges_in_no_legal_swap(config: Configuration, edges: Sequence[Edge]) -> list[Edge]:
    """By trying every subset of π. While there is such an edge, π has no covering at all."""
    legal = [
        swap
        for size in range(1, MOST_SIZE + 1)
        for swap in combinations(edges, size)
        if all(
            check.outcome == "holds"
            for check in (check_e2([swap]), check_e3(config, [swap]), check_e4(config, [swap]))
        )
    ]
    return [edge for edge in edges if not any(edge in swap for swap in legal)]


def _bad_swap(name: str, cause: str, swap: Swap) -> Check:
    closed, opened = tuple(edge.s for edge in swap), tuple(edge.o for edge in swap)
    detail = f"The swap of {list(closed)} for {list(opened)} {cause}."
    return fails(name, detail, closed=closed, opened=opened)
