"""The numbers that fairk computes with, and its one comparison rule."""

from fractions import Fraction
from typing import TypeAlias

Number: TypeAlias = int | float | Fraction

TOLERANCE = 1e-9


def is_exact(*values: Number) -> bool:
    """Whether none of the values is a float."""
    return not any(isinstance(value, float) for value in values)


def within(distance: Number, factor: Number, radius: Number) -> bool:
    """Decide "distance ≤ factor · radius" for a finite factor.

    Ints and Fractions compare exactly. With a float among them the right side gets a relative
    slack, so that rounding does not decide a tie.
    """
    if is_exact(distance, factor, radius):
        return distance <= factor * radius
    return distance <= factor * radius * (1 + TOLERANCE)


def quotient(numerator: Number, denominator: Number) -> Number:
    """Divide, exactly where both are exact, with 0/0 = 0 and positive/0 = ∞."""
    if denominator == 0:
        return 0 if numerator == 0 else float("inf")
    if isinstance(numerator, float) or isinstance(denominator, float):
        return numerator / denominator
    return Fraction(numerator, denominator)
