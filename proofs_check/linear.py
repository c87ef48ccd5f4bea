"""Linear inequalities about distances, and proofs of them that hold in every metric."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from proofs_check.check import Check, fails, holds

Rational: TypeAlias = int | Fraction


@dataclass(frozen=True)
class Form:
    """A sum of unknowns with rational coefficients."""

    terms: Mapping[str, Fraction]

    def __add__(self, other: "Form") -> "Form":
        names = sorted({*self.terms, *other.terms})
        sums = {name: self.terms.get(name, 0) + other.terms.get(name, 0) for name in names}
        return Form({name: Fraction(value) for name, value in sums.items() if value})

    def __rmul__(self, factor: Rational) -> "Form":
        return Form({name: factor * value for name, value in self.terms.items()})

    def __le__(self, other: "Form") -> "Inequality":
        return Inequality(self, other, strict=False)

    def __lt__(self, other: "Form") -> "Inequality":
        return Inequality(self, other, strict=True)

    def __str__(self) -> str:
        parts = (name if value == 1 else f"{value}·{name}" for name, value in self.terms.items())
        return " + ".join(parts) or "0"


@dataclass(frozen=True)
class Inequality:
    small: Form
    large: Form
    strict: bool

    @property
    def slack(self) -> Form:
        return self.large + -1 * self.small

    def __str__(self) -> str:
        return f"{self.small} {'<' if self.strict else '≤'} {self.large}"


ZERO = Form({})
CONTRADICTION = ZERO < ZERO


def d(a: str, b: str) -> Form:
    """The distance between two named points. Symmetry is built in."""
    return Form({f"d({min(a, b)},{max(a, b)})": Fraction(1)})


def reach(x: str) -> Form:
    """α·r(x), as one unknown, which keeps every statement linear."""
    return Form({f"αr({x})": Fraction(1)})


@dataclass(frozen=True)
class Derivation:
    """Hypotheses with multipliers, and triangle inequalities, that add up to the conclusion.

    A triangle (a, via, b) is d(a,b) ≤ d(a,via) + d(via,b). What is left over may be any
    non-negative sum of unknowns, as no distance or radius is negative.
    """

    name: str
    hypotheses: Sequence[tuple[Rational, Inequality]]
    triangles: Sequence[tuple[str, str, str]]
    conclusion: Inequality


def check_derivation(derivation: Derivation) -> Check:
    name, conclusion = derivation.name, derivation.conclusion
    triangles = [(1, d(a, b) <= d(a, via) + d(via, b)) for a, via, b in derivation.triangles]
    used = [*derivation.hypotheses, *triangles]
    left_over = conclusion.slack
    for factor, inequality in used:
        if factor <= 0:
            return fails(name, f"The multiplier of {inequality} is not positive.")
        left_over += -factor * inequality.slack
    if any(value < 0 for value in left_over.terms.values()):
        return fails(name, f"The sum falls short of {conclusion}: it leaves {left_over}.")
    if conclusion.strict and not any(inequality.strict for _, inequality in used):
        return fails(name, f"{conclusion} is strict, and no hypothesis is.")
    parts = " + ".join(
        f"[{each}]" if factor == 1 else f"{factor}·[{each}]" for factor, each in used
    )
    return holds(name, f"{parts} gives {conclusion}.")
