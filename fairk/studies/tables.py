"""Grouping and summarising rows."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean, stdev
from typing import Any

from fairk.studies.runner import Row


def grouped(rows: Iterable[Row], *keys: str) -> dict[tuple[Any, ...], list[Row]]:
    """The rows by their values under the keys, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return groups


def column(rows: Iterable[Row], key: str) -> list[float]:
    """The values that exist. An infeasible or unproved case has none, so it is never averaged."""
    return [row[key] for row in rows if row.get(key) is not None]


def mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def spread(values: Sequence[float]) -> float | None:
    return stdev(values) if len(values) > 1 and all(map(math.isfinite, values)) else None
