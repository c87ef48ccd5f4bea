"""Lemma 5.10's construction of π: O → S. `mapping_checks` judges the result."""

from itertools import cycle
from typing import Literal, NamedTuple

from proofs_check.configuration import Configuration, Labels


class Edge(NamedTuple):
    """π(o) = s, set in this step of the construction."""

    o: int
    s: int
    step: Literal["1", "2", "3.a", "3.b", "3(c)"]


def build_mapping(config: Configuration, labels: Labels, reroute: bool) -> tuple[Edge, ...]:
    """The paper's steps, taking the first centre wherever it leaves a choice.

    Departure: as printed, case 3(c) sends both of a pair to the ball's only centre, and then no
    covering exists. With `reroute`, the one outside the ball goes to the pair's NN instead.
    """
    edges = [Edge(labels.captured[s][0], s, "1") for s in labels.nearest_to(1)]
    safe = [s for s in labels.nearest_to(0) if s in labels.safe_points]
    unsafe = [s for s in labels.nearest_to(0) if s not in labels.safe_points]

    for group in labels.captured.values():
        if len(group) >= 3:
            share, safe = safe[: len(group) - 2], safe[len(group) - 2 :]
            edges += [Edge(o, s, "2") for o, s in zip(group, cycle(share))]

    pairs = [labels.captured[s] for s in labels.nearest_to(2)]
    for pair, s in zip(pairs, safe, strict=False):
        edges += [Edge(o, s, "3.a") for o in pair]

    homeless = []
    for pair in pairs[len(safe) :]:
        home = next((s for s in unsafe if any(config.together(o, s) for o in pair)), None)
        if home is None:
            homeless.append(pair)
            continue
        unsafe.remove(home)
        for o in pair:
            if reroute and not config.together(o, home):
                edges.append(Edge(o, config.nn[o], "3(c)"))
            else:
                edges.append(Edge(o, home, "3.b"))
    for pair, s in zip(homeless, unsafe, strict=False):
        edges += [Edge(o, s, "3.b") for o in pair]
    return tuple(edges)
