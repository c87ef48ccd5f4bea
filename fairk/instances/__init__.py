"""Named instances: seeded families that make the algorithm work, and constructions with a point."""

from fairk.instances.case import Case
from fairk.instances.constructions import (
    bad_start,
    locality_gap,
    no_fair_solution,
    seven_alpha,
    single_swap_trap,
    stable_at_seven,
    unfair_optimum,
)
from fairk.instances.families import FAMILIES, generate

__all__ = [
    "FAMILIES",
    "Case",
    "bad_start",
    "generate",
    "locality_gap",
    "no_fair_solution",
    "seven_alpha",
    "single_swap_trap",
    "stable_at_seven",
    "unfair_optimum",
]
