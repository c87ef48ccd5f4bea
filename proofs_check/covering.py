"""Lemma 5.13's covering: swaps made of π's edges. `covering_checks` judges the result."""

from collections.abc import Sequence
from typing import TypeAlias

from proofs_check.configuration import Configuration
from proofs_check.mapping import Edge

Swap: TypeAlias = tuple[Edge, ...]


def build_covering(config: Configuration, edges: Sequence[Edge]) -> tuple[Swap, ...]:
    """Grow one swap from each edge, by two rules.

    1. If the swap closes the NN of an o, it takes that o's edge too.
    2. If the swap empties a ball, it takes the ball's *rescue*: the first edge of π from an o in
       that ball to a centre outside it.

    Then drop each swap that is part of another, or the load could reach 7.

    π lists its edges by step, so a rescue is the earliest kind that the ball has. The longest
    chain is a step 1 edge, rescued by one of step 3.b, then of step 2 or 3.a, then of step 1.
    """
    grown: dict[frozenset[Edge], Swap] = {}
    for edge in edges:
        swap = [edge]
        while needed := _needed_edge(config, edges, swap):
            swap.append(needed)
        grown.setdefault(frozenset(swap), tuple(swap))
    return tuple(swap for own, swap in grown.items() if not any(own < other for other in grown))


def _needed_edge(config: Configuration, edges: Sequence[Edge], swap: list[Edge]) -> Edge | None:
    closed = {edge.s for edge in swap}
    for edge in edges:
        if edge not in swap and config.nn[edge.o] in closed:
            return edge
    kept = {ball for s, ball in config.ball_of_s.items() if s not in closed}
    kept |= {None, *(config.ball_of_o[edge.o] for edge in swap)}
    for edge in edges:
        if config.ball_of_o[edge.o] not in kept and not config.together(edge.o, edge.s):
            return edge
    return None
