"""The steps of the proof that use the metric, each as a derivation valid in every metric."""

from fractions import Fraction

from proofs_check.linear import CONTRADICTION, Derivation, Inequality, Rational, d, reach

HALF = Fraction(1, 2)


def _in_ball(x: str, c: str) -> Inequality:
    return d(x, c) <= reach(c)


def _apart(cover: Rational) -> list[tuple[Rational, Inequality]]:
    """C-2 for the balls at c1 and c2, half of it for each."""
    return [(HALF, cover * reach(c) < d("c1", "c2")) for c in ("c1", "c2")]


def _nearest_is_near(o: str, s: str, c: str) -> list[tuple[Rational, Inequality]]:
    """o and a centre s lie in the ball at c, and n = NN(o) is no farther from o than s is."""
    return [(2, _in_ball(o, c)), (1, _in_ball(s, c)), (1, d(o, "n") <= d(o, s))]


def balls_are_far_apart(constant: Rational = 6) -> Derivation:
    """C-2: c1 was chosen first and did not cover c2. That settles c2's radius; this is c1's."""
    return Derivation(
        "C-2",
        [(1, 6 * reach("c2") < d("c1", "c2")), (6, reach("c1") <= reach("c2"))],
        [],
        constant * reach("c1") < d("c1", "c2"),
    )


def balls_are_disjoint(cover: Rational = 6) -> Derivation:
    """No x lies in two balls. Each holds n/k points, so there are at most k."""
    hypotheses = [*_apart(cover), (1, _in_ball("x", "c1")), (1, _in_ball("x", "c2"))]
    return Derivation("Lemma 4.1: disjoint", hypotheses, [("c1", "x", "c2")], CONTRADICTION)


def feasible_is_fair(constant: Rational = 7) -> Derivation:
    """Lemma 4.2: c covered x, and the centre s lies in c's ball."""
    return Derivation(
        "Lemma 4.2",
        [
            (1, d("x", "c") <= 6 * reach("x")),
            (1, _in_ball("s", "c")),
            (1, reach("c") <= reach("x")),
        ],
        [("x", "c", "s")],
        d("x", "s") <= constant * reach("x"),
    )


def nearest_is_in_no_other_ball(cover: Rational = 6) -> Derivation:
    """Claim 2.5, first part: o lies in c1's ball, so n = NN(o) cannot lie in c2's."""
    return Derivation(
        "Claim 2.5: no other ball",
        [*_apart(cover), *_nearest_is_near("o", "s", "c1"), (1, _in_ball("n", "c2"))],
        [("o", "c1", "s"), ("c1", "o", "n"), ("c1", "n", "c2")],
        CONTRADICTION,
    )


def nearest_is_not_shared(cover: Rational = 6) -> Derivation:
    """Claim 2.5, second part: o1 and o2 lie in different balls, so they cannot share n."""
    near = [*_nearest_is_near("o1", "s1", "c1"), *_nearest_is_near("o2", "s2", "c2")]
    within_balls = [("o1", "c1", "s1"), ("o2", "c2", "s2")]
    return Derivation(
        "Claim 2.5: not shared",
        [*_apart(cover), *near],
        [*within_balls, ("c1", "o1", "n"), ("c2", "o2", "n"), ("c1", "n", "c2")],
        CONTRADICTION,
    )


def reassignment_is_short(constant: Rational = 2) -> Derivation:
    """Lemma 5.3: x has the centres s in S and o in O, and is sent to n = NN(o)."""
    return Derivation(
        "Lemma 5.3: reassignment",
        [(1, d("o", "n") <= d("o", "s"))],
        [("x", "o", "n"), ("o", "x", "s")],
        d("x", "n") <= constant * d("x", "o") + d("x", "s"),
    )


# Each step, with a constant at which its statement is false, so that it must be rejected.
STEPS = (
    (balls_are_far_apart, Fraction(61, 10)),
    (balls_are_disjoint, Fraction(19, 10)),
    (feasible_is_fair, Fraction(69, 10)),
    (nearest_is_in_no_other_ball, Fraction(39, 10)),
    (nearest_is_not_shared, Fraction(59, 10)),
    (reassignment_is_short, Fraction(19, 10)),
)
