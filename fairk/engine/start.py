"""Algorithm 1, Algorithm 2's start and FairKCenter, with the reference's answers in O(nk)."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from exact.problem import Bools, Floats, within
from fairk.data.space import EVERY
from fairk.data.task import Task
from reference.baselines import FairKCenter, bisect_eta
from reference.trace import Ball, BallChosen, CenterAdded


def critical_balls(task: Task, alpha: float, cover: float) -> tuple[BallChosen, ...]:
    rows, of_row = task.sites.rows, task.sites.of_row
    return tuple(
        BallChosen(
            Ball(int(rows[site]), alpha * float(task.site_radii[site])),
            tuple(np.flatnonzero(covered[of_row] & (of_row >= 0)).tolist()),
        )
        for site, covered in _covering(task, cover * alpha, {})
    )


def farthest_points(task: Task, centers: list[int]) -> tuple[CenterAdded, ...]:
    space = task.dataset.space
    nearest = space.between(EVERY, np.array(centers)).min(axis=1)
    nearest[centers] = nearest[task.sites.of_row < 0] = -1
    added = []
    for _ in range(task.k - len(centers)):
        row = int(nearest.argmax())
        added.append(CenterAdded(row, float(nearest[row])))
        nearest = np.minimum(nearest, space.between(EVERY, slice(row, row + 1))[:, 0])
        nearest[row] = -1
    return tuple(added)


def fair_k_center(task: Task) -> FairKCenter:
    columns: dict[int, Floats] = {}

    def covering(eta: Fraction) -> list[int]:
        if len(columns) > 8 * task.k:
            columns.clear()
        return [int(task.sites.rows[site]) for site, _ in _covering(task, float(eta), columns)]

    eta = bisect_eta(task.k, lambda eta: len(covering(eta)))
    found = covering(eta)
    added = [event.center for event in farthest_points(task, found)]
    return FairKCenter(eta, tuple(sorted(found)), tuple(sorted(found + added)))


def _covering(task: Task, factor: float, columns: dict[int, Floats]) -> Iterator[tuple[int, Bools]]:
    """Algorithm 1's loop: each chosen site with those that it newly covers."""
    waiting = task.site_radii.copy()
    limits = factor * task.site_radii
    while np.isfinite(waiting[site := int(waiting.argmin())]):
        if site not in columns:
            columns[site] = task.sites.space.between(EVERY, slice(site, site + 1))[:, 0]
        covered = within(columns[site], limits) & np.isfinite(waiting)
        waiting[covered] = np.inf
        yield site, covered
