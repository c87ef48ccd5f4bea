"""Every configuration that Claim 2.5 allows, up to relabelling, and random ones beyond.

A *star* is a centre s of S with the centres of O whose NN it is. By Claim 2.5 a star touches at
most one ball. So a configuration is a multiset of balls, each a multiset of stars, and a
multiset of stars that touch no ball.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import NamedTuple, TypeAlias, TypeVar

from proofs_check.configuration import Configuration
from proofs_check.counting import check_claim_2_5

Item = TypeVar("Item")


class Star(NamedTuple):
    s_inside: bool
    o_inside: int
    o_outside: int


Group: TypeAlias = tuple[Star, ...]


def all_configurations(k: int) -> Iterator[Configuration]:
    """One configuration with k centres a side, and at least one ball, from each class."""
    stars = [
        Star(s_inside, o_inside, o_outside)
        for s_inside in (False, True)
        for o_inside in range(k + 1)
        for o_outside in range(k + 1 - o_inside)
    ]
    touching = [(star, 1, _size([star])) for star in stars if _touches(star)]
    balls = [(group, s, o) for group, s, o in _multisets(touching, k, k) if _is_ball(group)]
    loose: dict[tuple[int, int], list[Group]] = {}
    for group, s, o in _multisets([(t, 1, t.o_outside) for t in stars if not _touches(t)], k, k):
        loose.setdefault((s, o), []).append(group)
    for chosen, s, o in _multisets(balls, k, k):
        for rest in loose.get((k - s, k - o), []) if chosen else []:
            yield _assemble(chosen, rest)


def count_naively(k: int) -> int:
    """The number of classes, by listing every labelled configuration and removing orbits."""
    rows = range(k)
    labelled = set()
    for places in product([None, *rows], repeat=2 * k):
        of_s, of_o = places[:k], places[k:]
        if places == _renumbered(places) and set(of_s) - {None} == set(of_o) - {None} != set():
            for nn in product(rows, repeat=k):
                config = Configuration(
                    dict(enumerate(of_s)), dict(enumerate(of_o)), dict(enumerate(nn))
                )
                if check_claim_2_5(config).outcome == "holds":
                    labelled.add((places, nn))
    classes = 0
    while labelled:
        places, nn = labelled.pop()
        classes += 1
        for s_order, o_order in product(permutations(rows), repeat=2):
            moved = [places[s] for s in s_order] + [places[k + o] for o in o_order]
            labelled.discard((_renumbered(moved), tuple(s_order.index(nn[o]) for o in o_order)))
    return classes


def random_configuration(k: int, rng: random.Random) -> Configuration:
    """A configuration with shuffled labels. Few NNs and many balls make the hard cases common."""
    balls = list(range(rng.randint(1, k)))

    def places() -> list[int | None]:
        extra = rng.choices([None, *balls], [3 * len(balls)] + [1] * len(balls), k=k - len(balls))
        return rng.sample([*balls, *extra], k)

    ball_of_s, ball_of_o = dict(enumerate(places())), dict(enumerate(places()))
    touched, nn, herding = dict(ball_of_s), dict[int, int](), rng.random()
    for o, ball in ball_of_o.items():
        options = [s for s in range(k) if ball is None or touched[s] in (None, ball)]
        taken = [s for s in options if s in nn.values()]
        nn[o] = rng.choice(taken if taken and rng.random() < herding else options)
        if ball is not None:
            touched[nn[o]] = ball
    return Configuration(ball_of_s, ball_of_o, nn)


def _touches(star: Star) -> bool:
    return star.s_inside or star.o_inside > 0


def _size(stars: Sequence[Star]) -> int:
    return sum(star.o_inside + star.o_outside for star in stars)


def _is_ball(group: Group) -> bool:
    return any(star.s_inside for star in group) and any(star.o_inside for star in group)


def _multisets(
    items: Sequence[tuple[Item, int, int]], most_s: int, most_o: int
) -> Iterator[tuple[tuple[Item, ...], int, int]]:
    """Each multiset of (item, centres of S, centres of O) within the totals, with its own."""
    yield (), 0, 0
    fitting = [entry for entry in items if entry[1] <= most_s and entry[2] <= most_o]
    fitting.sort(key=lambda entry: entry[1])
    for index, (item, s, o) in enumerate(fitting):
        others = fitting[index:] if 2 * s <= most_s else []
        for rest, more_s, more_o in _multisets(others, most_s - s, most_o - o):
            yield (item, *rest), s + more_s, o + more_o


def _assemble(balls: Sequence[Group], loose: Group) -> Configuration:
    config = Configuration({}, {}, {})
    for ball, group in [*enumerate(balls), (None, loose)]:
        for star in group:
            s = len(config.ball_of_s)
            config.ball_of_s[s] = ball if star.s_inside else None
            for place in [ball] * star.o_inside + [None] * star.o_outside:
                o = len(config.nn)
                config.ball_of_o[o], config.nn[o] = place, s
    return config


def _renumbered(places: Sequence[int | None]) -> tuple[int | None, ...]:
    """The balls numbered in the order in which they first occur."""
    order = list(dict.fromkeys(place for place in places if place is not None))
    return tuple(None if place is None else order.index(place) for place in places)
