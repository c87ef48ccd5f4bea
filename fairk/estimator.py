"""`FairKClustering`, a scikit-learn estimator."""

import warnings
from collections.abc import Callable
from typing import Any, Self

import numpy as np

from exact.problem import Floats, Ints, total_cost
from fairk.api.exact import exact
from fairk.api.result import Result
from fairk.api.run import one_of
from fairk.api.solve import METHODS, solve
from fairk.data.space import Space
from reference.instance import InputError

try:
    from sklearn.base import (
        BaseEstimator,
        ClassNamePrefixFeaturesOutMixin,
        ClusterMixin,
        TransformerMixin,
    )
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.metrics import pairwise_distances
    from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data
except ImportError:
    raise ImportError(
        "FairKClustering needs scikit-learn: install fairk with its sklearn extra."
    ) from None

_OWN_METRICS = ("euclidean", "manhattan", "chebyshev", "haversine")


class FairKClustering(
    ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator
):
    """Individually fair k-clustering, with centres among the rows.

    The parameters are those of `fairk.solve`, with `n_clusters` for k and `random_state` for the
    seed; `method` may also be "exact". `metric` may also be a function of two rows, or any name
    that scikit-learn knows. Haversine takes latitude, then longitude, in degrees.

    Fitting sets `medoid_indices_`, `cluster_centers_` (None if precomputed), `labels_`, `inertia_`
    (the cost), `fairness_`, and `result_`, the whole `fairk.Result`.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        alpha: float | str = 1.0,
        objective: str | None = None,
        p: float | None = None,
        method: str = "local-search",
        metric: str | Callable[[Floats, Floats], float] = "euclidean",
        swaps: int | None = None,
        epsilon: float | None = None,
        cover: float | None = None,
        time_limit: float | None = None,
        random_state: int | np.random.RandomState | None = 0,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.objective = objective
        self.p = p
        self.method = method
        self.metric = metric
        self.swaps = swaps
        self.epsilon = epsilon
        self.cover = cover
        self.time_limit = time_limit
        self.random_state = random_state

    def fit(self, X: Any, y: object = None, sample_weight: Any = None) -> Self:
        """Choose the centres. A weight acts as that many copies of its row."""
        points = self._validated(X, reset=True)
        if self.metric in _OWN_METRICS or self.metric == "precomputed":
            result = self._cluster(points, str(self.metric), sample_weight)
        else:
            result = self._cluster(
                pairwise_distances(points, metric=self.metric), "precomputed", sample_weight
            )
        if result.centers is None or result.assignment is None:
            advice = (
                "" if result.feasible_alpha is None else f" alpha={result.feasible_alpha!r} works."
            )
            raise InputError(
                f"No centres were found for alpha={self.alpha}: {result.status}.{advice}"
            )
        for text in result.warnings:
            warnings.warn(text, stacklevel=2)
        if result.status == "limit":
            warnings.warn("The run was stopped early.", ConvergenceWarning, stacklevel=2)
        self.result_, self.inertia_, self.fairness_ = result, result.cost, result.fairness
        self.medoid_indices_ = np.array(result.centers)
        self.cluster_centers_ = (
            None if self.metric == "precomputed" else points[self.medoid_indices_]
        )
        self.labels_ = self._distances(points).argmin(axis=1)
        self._n_features_out = len(result.centers)
        return self

    def transform(self, X: Any) -> Floats:
        """Each row's distances to the centres. If precomputed, X has those to the training rows."""
        check_is_fitted(self)
        return self._distances(self._validated(X, reset=False))

    def predict(self, X: Any) -> Ints:
        """The index of each row's nearest centre."""
        check_is_fitted(self)
        return np.asarray(self._distances(self._validated(X, reset=False)).argmin(axis=1))

    def score(self, X: Any, y: object = None, sample_weight: Any = None) -> float:
        """The cost of serving X from the centres, negated so that more is better."""
        check_is_fitted(self)
        nearest = self._distances(self._validated(X, reset=False)).min(axis=1)
        weights = np.ones(len(nearest)) if sample_weight is None else np.array(sample_weight, float)
        return -total_cost(nearest[weights > 0], weights[weights > 0], self.result_.p or 1)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags

    def _validated(self, X: Any, reset: bool) -> Floats:
        points: Floats = validate_data(self, X, reset=reset, dtype=np.float64)
        if self.metric == "precomputed":
            check_non_negative(points, "FairKClustering")
        return points

    def _cluster(self, data: Floats, metric: str, weights: Any) -> Result:
        shared: dict[str, Any] = {"alpha": self.alpha, "objective": self.objective, "p": self.p}
        shared |= {"metric": metric, "weights": weights, "time_limit": self.time_limit}
        if isinstance(self.n_clusters, int) and self.n_clusters > len(data):
            raise InputError(f"n_samples={len(data)} is fewer than n_clusters={self.n_clusters}.")
        if one_of(self.method, (*METHODS, "exact"), "method") == "exact":
            return exact(data, self.n_clusters, **shared)
        seed = self.random_state
        if isinstance(seed, np.random.RandomState):
            seed = seed.randint(2**31)
        shared |= {"swaps": self.swaps, "epsilon": self.epsilon, "cover": self.cover}
        return solve(data, self.n_clusters, method=self.method, seed=int(seed or 0), **shared)

    def _distances(self, points: Floats) -> Floats:
        if self.cluster_centers_ is None:
            return points[:, self.medoid_indices_]
        if self.metric in _OWN_METRICS:
            return Space(points, self.metric).to_points(self.cluster_centers_)  # type: ignore[arg-type]
        return np.asarray(pairwise_distances(points, self.cluster_centers_, metric=self.metric))
