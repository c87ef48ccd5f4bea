"""A solver's reasons for a lower bound, in a form that needs no solver to check.

docs/certificates.md defines the tree and the bound that a set of multipliers gives.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Multipliers:
    """λ for each client, and ν ≥ 0 for each "at least one" above the node, the root's first.

    `splits` may end early: the rest are 0.
    """

    clients: NDArray[np.float64]
    splits: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Leaf:
    """The multipliers bound every solution at this node."""

    multipliers: Multipliers


@dataclass(frozen=True, eq=False)
class Fix:
    """Reduced-cost fixing: the proof goes on with all of `closed` closed and `opened` open.

    The multipliers bound each other case: this node with one of those sites the other way round.
    """

    multipliers: Multipliers
    closed: tuple[int, ...]
    opened: tuple[int, ...]


@dataclass(frozen=True)
class Split:
    """First the case that none of the sites is a centre, then the case that at least one is."""

    sites: tuple[int, ...]


Step: TypeAlias = Leaf | Fix | Split


@dataclass(frozen=True, eq=False)
class Proof:
    """A tree of cases in preorder, whose least bound is a lower bound on the optimum.

    Multipliers count costs as `scale`·w·(d / `unit`)^p. Where `unit` is None the costs play no
    part: the tree shows that no centres serve every client from nearer than `below`.
    """

    steps: tuple[Step, ...]
    scale: float
    unit: float | None
    below: float = float("inf")
