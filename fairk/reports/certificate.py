"""Write a solver's proof as a certificate. docs/certificates.md defines the format."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from exact.problem import power
from exact.proof import Fix, Proof, Split, Step
from fairk.api.result import Result, plain
from fairk.data.dataset import Dataset
from fairk.data.task import Task
from fairk.reports.files import write_text
from proofs_check.certificate import geometry, parsing
from reference.instance import InputError

# Multipliers are written as integers, in this fraction of the solver's own unit.
FINENESS = 1e9
MAX_MATRIX_ROWS = 3500
CLAIM_KEYS = (
    *("status", "n", "k", "alpha", "p", "method", "seconds", "centers", "cost", "fairness"),
    *("lower_bound", "balls", "stable_swaps", "checks"),
)


def require_certifiable(task: Task) -> None:
    """Refuse, before solving, what `fairk verify` could not check."""
    space, n = task.dataset.space, len(task.sites)
    if space.metric == "haversine":
        raise InputError(
            "Haversine distances cannot be certified: they need trigonometry, which has no exact "
            "arithmetic. Give them as a matrix with --metric precomputed."
        )
    if task.p != math.inf and task.p not in range(1, parsing.MAX_P + 1):
        raise InputError(
            f"p = {task.p:g} cannot be certified: only k-center and whole p up to {parsing.MAX_P}."
        )
    if _as_matrix(task.dataset):
        too_large = len(space) > MAX_MATRIX_ROWS
    else:
        too_large = (
            n > geometry.MAX_SITES or n * n * space.values.shape[1] > geometry.MAX_COORDINATE_PAIRS
        )
    if too_large:
        raise InputError(
            f"{n:,} distinct points are too many to certify: see docs/certificates.md."
        )
    sizes = np.abs(space.values[space.values != 0])
    extremes = np.log2([sizes.min(initial=1), sizes.max(initial=1)])
    if np.ptp(extremes) > geometry.MAX_BITS - 56 or (
        task.p < math.inf and task.p * abs(extremes).max() > 900
    ):
        raise InputError("The numbers span too many orders of magnitude to certify. Rescale them.")


def write_certificate(result: Result, proof: Proof | None, path: Path) -> None:
    assert result.dataset is not None and result.p is not None
    proof = proof or Proof((), 0.0, None)
    scale = 0.0 if proof.unit is None else FINENESS * proof.scale / power(proof.unit, result.p)
    keys = result.to_dict()
    document = {
        "format": parsing.FORMAT,
        "instance": _instance(result.dataset),
        "claim": {key: keys[key] for key in CLAIM_KEYS},
        "proof": {
            "scale": scale,
            "below": plain(proof.below),
            "steps": list(map(_step, proof.steps)),
        },
    }
    write_text(path, json.dumps(document, separators=(",", ":"), allow_nan=False) + "\n")


def _as_matrix(dataset: Dataset) -> bool:
    return dataset.space.metric == "precomputed" or dataset.space.rounding != "none"


def _instance(dataset: Dataset) -> dict[str, Any]:
    space = dataset.space
    instance = (
        {"metric": "precomputed", "matrix": _compact(space.matrix())}
        if _as_matrix(dataset)
        else {"metric": space.metric, "points": _compact(space.values)}
    )
    if (dataset.weights != 1).any():
        instance["weights"] = _compact(dataset.weights)
    if dataset.radii is not None:
        instance["radii"] = _compact(dataset.radii)
    return instance


def _compact(values: np.ndarray) -> Any:
    whole = (values == values.round()).all() and np.abs(values).max() < 2**53
    return (values.astype(np.int64) if whole else values).tolist()


def _step(step: Step) -> dict[str, Any]:
    if isinstance(step, Split):
        return {"split": step.sites}
    clients = [round(FINENESS * price) for price in step.multipliers.clients.tolist()]
    splits = [round(FINENESS * price) for price in step.multipliers.splits]
    written = {"clients": clients, "splits": splits, "total": sum(clients) + sum(splits)}
    return (
        written | {"closed": step.closed, "opened": step.opened}
        if isinstance(step, Fix)
        else written
    )
