"""scikit-learn estimators that aggregate their features by a Choquet integral.

They are monotone: a better feature never lowers a prediction. Each feature is scaled from its
worst to its best value in the training data, and new values beyond those are not clipped.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._analysis import learning
from ._api.space import Space, region_of, with_preferences
from ._geometry.region import Region
from ._ground import arguments as check
from ._ground.errors import InputWarning, warn
from ._ground.libraries import optional
from ._ground.names import picked_costs
from ._ground.types import Criterion, Floats, Ints

if not TYPE_CHECKING:
    optional("sklearn", "learn")

from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

__all__ = ["ChoquetClassifier", "ChoquetRegressor"]


class _ChoquetEstimator(BaseEstimator):  # type: ignore[misc]
    def __init__(
        self,
        *,
        family: str | Sequence[str] = "2-additive",
        preferences: Any = (),
        minimize: Criterion | Iterable[Criterion] = (),
        penalty: float = 0.0,
    ) -> None:
        self.family = family
        self.preferences = preferences
        self.minimize = minimize
        self.penalty = penalty

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "capacity_")

    def _prepare(self, X: Floats, y: Floats | Ints) -> tuple[Region, Floats]:
        """Learns the scales. Gives the space to fit in, and the scaled features."""
        check.real(self.penalty, "penalty", 0)
        if max(np.abs(X).max(), np.abs(y).max()) > 1e100:
            raise ValueError("X and y must hold numbers below 1e100 in size")
        criteria: Any = getattr(self, "feature_names_in_", X.shape[1])
        space = Space(criteria, family=self.family)
        costs = picked_costs(self.minimize, space.criteria)
        region = region_of(with_preferences(space, self.preferences, {})[0])
        self._worst, self._best = X.min(axis=0), X.max(axis=0)
        self._worst[costs], self._best[costs] = self._best[costs], self._worst[costs]
        x = self._scaled(X)
        minimized = [space.criteria[j] for j in costs]
        for doubt in learning.doubts(x, y.astype(float), space.criteria, minimized):
            warn(InputWarning(doubt))
        return region, x

    def _scaled(self, X: Floats) -> Floats:
        spans = self._best - self._worst
        return np.divide(X - self._worst, spans, out=np.full(X.shape, 0.5), where=spans != 0)

    def _keep(self, predictor: learning.Predictor) -> None:
        self._predictor, self.capacity_ = predictor, predictor.capacity

    def _forget(self) -> None:
        """A fit that fails must not leave the last capacity beside new scales."""
        if hasattr(self, "capacity_"):
            del self.capacity_

    def _new_rows(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return self._scaled(validate_data(self, X, dtype=np.float64, reset=False))


class ChoquetRegressor(RegressorMixin, _ChoquetEstimator):  # type: ignore[misc]
    """Least squares for ``y = a + b * choquet(capacity_, scaled features)``, with ``b >= 0``.

    ``family`` is as for :class:`capgen.Space`. ``preferences`` holds statements, or is the path of
    a file of them. They and ``minimize``, the features where less is better, go by a frame's column
    names, or else by ``c1``, ``c2``, ... ``penalty`` weighs the capacity's :func:`capgen.variance`
    against the share of the variance of ``y`` that is left unexplained.

    After ``fit``, ``capacity_`` is the capacity; it is compact beyond 16 features.

    >>> model = ChoquetRegressor().fit([[0, 0], [0, 8], [4, 0], [4, 8]], [10, 10, 15, 30])
    >>> model.capacity_.round(3)
    array([0.  , 0.25, 0.  , 1.  ])
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> ChoquetRegressor:
        self._forget()
        table, targets = validate_data(self, X, y, dtype=np.float64, y_numeric=True)
        targets = check.floats(targets, "y")
        self._keep(learning.regress(*self._prepare(table, targets), targets, self.penalty))
        return self

    def predict(self, X: ArrayLike) -> Floats:
        x = self._new_rows(X)
        return self._predictor.outcomes(x)


class ChoquetClassifier(ClassifierMixin, _ChoquetEstimator):  # type: ignore[misc]
    """Ordered logistic regression on the Choquet value, for two or more classes.

    ``order`` lists the classes from the worst to the best. By default it is that of an ordered
    pandas categorical, or else the sorted order. ``classes_`` and the columns of ``predict_proba``
    are always sorted, as elsewhere in scikit-learn. ``penalty`` weighs the capacity's
    :func:`capgen.variance` against the mean log loss. The rest is as for :class:`ChoquetRegressor`.
    """

    def __init__(
        self,
        *,
        family: str | Sequence[str] = "2-additive",
        preferences: Any = (),
        minimize: Criterion | Iterable[Criterion] = (),
        penalty: float = learning.CLASS_PENALTY,
        order: Sequence[Any] | None = None,
    ) -> None:
        super().__init__(family=family, preferences=preferences, minimize=minimize, penalty=penalty)
        self.order = order

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        # The checks' classes are blobs in no order, which no monotone model can tell apart.
        tags.classifier_tags.poor_score = True
        return tags

    def fit(self, X: ArrayLike, y: ArrayLike) -> ChoquetClassifier:
        self._forget()
        order, kind = self.order, getattr(y, "dtype", None)
        if order is None and getattr(kind, "ordered", False):
            order = list(getattr(kind, "categories", ()))
        table, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, positions = np.unique(labels, return_inverse=True)
        self._ranks = _ranks(self.classes_.tolist(), order)
        classes = self._ranks[positions]
        region, x = self._prepare(table, classes)
        if order is None and isinstance(self.classes_[0], str):
            _question_the_alphabet(self.classes_.tolist(), classes, x)
        self._keep(learning.classify(region, x, classes, self.penalty))
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        """The chance of each of ``classes_``."""
        x = self._new_rows(X)
        return self._predictor.chances(x)[:, self._ranks]

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The likeliest class."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]


def _ranks(classes: list[Any], order: Sequence[Any] | None) -> Ints:
    """Each class's place among those that occur, from 0 for the worst."""
    if len(classes) < 2:
        raise ValueError(f"y has one class only, {classes[0]!r}; a classifier needs two or more")
    if order is None:
        return np.arange(len(classes))
    if isinstance(order, str | set | frozenset) or not isinstance(order, Iterable):
        raise TypeError("order must be a list of the classes, the worst first")
    listed = list(order)
    for label in classes:
        if listed.count(label) != 1:
            raise ValueError(f"order must list {label!r} once, not {listed.count(label)} times")
    return np.argsort(np.argsort([listed.index(label) for label in classes]))


def _question_the_alphabet(names: list[str], classes: Ints, x: Floats) -> None:
    means = np.bincount(classes, x.mean(axis=1)) / np.bincount(classes)
    if (np.diff(means) < 0).any():
        warn(
            InputWarning(
                f"The classes were ordered by the alphabet, {' < '.join(names)}, but their scores "
                f"suggest order={[names[k] for k in np.argsort(means)]}. Give order=, the worst "
                "first."
            )
        )
