"""Definition 2.1 for whole data sets, in blocks: exactly, or estimated from a sample."""

import numpy as np

from exact.budget import Budget
from exact.problem import Floats, Ints, within
from fairk.data.dataset import Dataset
from fairk.data.sites import Sites
from fairk.data.space import in_blocks


def fair_radii(
    dataset: Dataset,
    sites: Sites,
    k: int,
    budget: Budget,
    sample: int | None = None,
    seed: int = 0,
) -> Floats:
    """Each row's fair radius. With `sample`, among that many rows drawn by weight."""
    members, weights = sites.rows, sites.weights
    if sample is not None:
        drawn = np.random.default_rng(seed).choice(len(sites), sample, p=weights / weights.sum())
        members, weights = members[drawn], np.ones(sample)
    elif (weights == weights.round()).all() and weights.sum() <= 4 * len(sites):
        # Selecting among a few repeats is quicker than sorting by distance.
        members = np.repeat(members, weights.astype(np.intp))
        weights = np.ones(len(members))
    absent = np.flatnonzero(sites.of_row < 0)
    asked = np.append(sites.rows, absent)
    found = _radii_among(dataset, asked, members, weights, k, budget)
    radii = found[sites.of_row]
    radii[absent] = found[len(sites) :]
    return radii


def _radii_among(
    dataset: Dataset, rows: Ints, members: Ints, weights: Floats, k: int, budget: Budget
) -> Floats:
    radii = np.empty(len(rows))
    total = np.asarray(weights.sum())
    rank = -(-len(members) // k) - 1 if (weights == weights[0]).all() else None
    everyone = np.array_equal(members, np.arange(len(dataset.space)))

    def fill(block: slice) -> None:
        distances = dataset.space.between(rows[block], slice(None) if everyone else members)
        if rank is not None:
            distances.partition(rank, axis=1)
            radii[block] = distances[:, rank]
        else:
            order = distances.argsort(axis=1)
            enough = within(total, k * weights[order].cumsum(axis=1)).argmax(axis=1)
            each = np.arange(len(order))
            radii[block] = distances[each, order[each, enough]]
        budget.report(f"fair radii, {100 * block.stop // len(rows)}%")

    in_blocks(len(rows), len(members), fill, budget)
    return radii
