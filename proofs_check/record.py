"""Confirm, exactly, a record from the search for the worst case. docs/results.md has its format."""

from collections.abc import Mapping
from fractions import Fraction
from operator import add
from typing import Any

from proofs_check.balls import check_feasible, check_lemma_4_1
from proofs_check.check import Check, fails, holds
from proofs_check.measures import Subject
from proofs_check.stability import check_stability
from reference.instance import Instance
from reference.numeric import Number, quotient
from reference.trace import Ball, Settings

FORMAT = 1


def check_metric(instance: Instance) -> Check:
    name, rows = "The distances are a metric", instance.distances
    for x, row in enumerate(rows):
        for y in range(x):
            if not rows[y][x] == row[y] <= min(map(add, row, rows[y])):
                return fails(name, f"Symmetry or a triangle fails at rows {y}, {x}.", points=(y, x))
    return holds(name, "They are symmetric and obey the triangle inequality.")


def check_record(record: Mapping[str, Any]) -> tuple[Check, ...]:
    """The centres are stable, and have the stated fairness and cost ratio to the `better` ones."""
    instance = Instance.from_matrix(record["distances"], record["weights"])
    alpha, epsilon = Fraction(record["alpha"]), Fraction(record["epsilon"])
    subject = Subject(instance, Settings(record["k"], alpha, 1, record["swaps"], epsilon, 6))
    balls = [Ball(center, alpha * subject.radii[center]) for center in record["balls"]]
    s, o = record["centers"], record["better"]

    def fairness(centers: list[int]) -> Number:
        return max(quotient(subject.gap(x, centers), r) for x, r in subject.radii.items())

    true = (quotient(subject.cost(s), subject.cost(o)), fairness(s), fairness(o) <= alpha)
    stated = (
        Fraction(record["cost_ratio"]),
        Fraction(record["fairness"]),
        record["better_is_fair"],
    )
    detail = "Cost ratio {}, fairness {}; the better centres are α-fair: {}.".format(*true)
    return (
        check_metric(instance),
        check_lemma_4_1(subject, balls),
        check_feasible(subject, balls, s),
        check_feasible(subject, balls, o, "O"),
        check_stability(subject, balls, s, most_work=float("inf")),
        (holds if stated == true else fails)("The figures", detail),
    )
