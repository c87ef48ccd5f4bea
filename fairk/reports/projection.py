"""Where to draw each row in the plane, and how far the drawing can be trusted."""

from dataclasses import dataclass

import numpy as np

from exact.problem import Floats
from fairk.data.dataset import Dataset
from fairk.data.space import EARTH_RADIUS_KM, EVERY

LANDMARKS = 300


@dataclass(frozen=True, eq=False)
class Projection:
    """`outline` is the shape of a ball's shadow: "circle", "diamond", "square", or None."""

    xy: Floats
    axes: tuple[str, str]
    caption: str = ""
    outline: str | None = None


def project(dataset: Dataset) -> Projection:
    space, values = dataset.space, dataset.space.values
    if dataset.layout is not None:
        caption = "Projection to given positions: distances are approximate."
        return Projection(dataset.layout, ("", ""), caption)
    if space.metric == "precomputed":
        caption = (
            "Projection of the distance matrix (classical scaling): distances are approximate."
        )
        return Projection(_classical_scaling(dataset), ("", ""), caption)
    if space.metric == "haversine":
        return _local_map(values)
    names = [*(dataset.columns or ("x", "y")), ""]
    shape = {"euclidean": "circle", "manhattan": "diamond", "chebyshev": "square"}[space.metric]
    if values.shape[1] == 1:
        return Projection(np.column_stack([values, 0 * values]), (names[0], ""), outline=shape)
    if values.shape[1] == 2:
        return Projection(values, (names[0], names[1]), outline=shape)
    centered = values - values[dataset.present].mean(axis=0)
    _, spread, directions = np.linalg.svd(centered[dataset.present], full_matrices=False)
    kept = (spread[:2] ** 2).sum() / (spread**2).sum() if spread.any() else 1
    return Projection(
        _two_columns(centered @ directions[:2].T),
        ("first principal component", "second"),
        f"Projection of {values.shape[1]} dimensions on two principal components, "
        f"which keep {kept:.1%} of the variance.",
        "circle" if space.metric == "euclidean" else None,
    )


def _local_map(degrees: Floats) -> Projection:
    latitude, longitude = np.radians(degrees).T
    middle = np.angle(np.exp(1j * longitude).sum())
    east = np.angle(np.exp(1j * (longitude - middle))) * np.cos(latitude.mean())
    xy = EARTH_RADIUS_KM * np.column_stack([east, latitude - latitude.mean()])
    local = np.ptp(xy, axis=0).max() < 500
    caption = "Equirectangular projection of latitude and longitude."
    return Projection(xy, ("km east", "km north"), caption, "circle" if local else None)


def _classical_scaling(dataset: Dataset) -> Floats:
    """Scale some landmarks exactly, and place every row by its distances to them."""
    marks = dataset.present[:: 1 + len(dataset.present) // LANDMARKS]
    distances = dataset.space.between(EVERY, marks)
    unit = distances.max() or 1.0
    squares = (distances / unit) ** 2
    among = (squares[marks] + squares[marks].T) / 2
    mean = among.mean(axis=0)
    sizes, vectors = np.linalg.eigh(-(among - mean - mean[:, None] + mean.mean()) / 2)
    kept = [axis for axis in range(len(sizes))[::-1][:2] if sizes[axis] > 1e-12]
    return _two_columns(-unit / 2 * (squares - mean) @ (vectors[:, kept] / np.sqrt(sizes[kept])))


def _two_columns(xy: Floats) -> Floats:
    return np.pad(xy, ((0, 0), (0, 2 - xy.shape[1])))
