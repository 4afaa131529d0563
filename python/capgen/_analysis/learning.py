"""Predicting an outcome from scores: a Choquet integral, then a scale and offsets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._capacities.compact import CompactCapacities, Output
from .._capacities.integrals import choquet
from .._geometry.domain import Domain
from .._geometry.fits import losses, scaled
from .._geometry.fits.design import Design
from .._geometry.region import Region
from .._ground.advice import option
from .._ground.libraries import special
from .._ground.types import Floats, Ints

MOST_CLASSES = 100
# Classes are often told apart perfectly by many capacities, so some penalty must choose.
CLASS_PENALTY = 0.01
# A feature clearly runs the wrong way if noise explains it less often than this, and if one
# standard deviation of it takes at least so many from the outcome.
_LEVEL, _LEAST_EFFECT = 1e-3, 0.05


@dataclass(frozen=True, eq=False)
class Predictor:
    """It predicts ``scale * choquet(capacity, x) - offsets``: the outcome itself, or for ordered
    classes the log odds of being above each threshold."""

    capacity: Floats | CompactCapacities
    scale: float
    offsets: Floats

    def _values(self, x: Floats) -> Floats:
        return self.scale * choquet(self.capacity, x)[:, None] - self.offsets

    def outcomes(self, x: Floats) -> Floats:
        return self._values(x)[:, 0]

    def chances(self, x: Floats) -> Floats:
        """Of each class, the worst first."""
        above = special.expit(self._values(x))
        return 0.0 - np.diff(above, axis=1, prepend=1, append=0)


def regress(region: Region, x: Floats, y: Floats, penalty: float) -> Predictor:
    """The squared error counts as a share of the variance of ``y``."""
    mean, deviation = float(y.mean()), float(y.std()) or 1.0
    fitted = _fit(region, x, losses.of_targets((y - mean) / deviation), penalty)
    return Predictor(fitted.capacity, deviation * fitted.scale, deviation * fitted.offsets - mean)


def classify(region: Region, x: Floats, classes: Ints, penalty: float) -> Predictor:
    """``classes`` counts from 0 for the worst, and leaves none out."""
    if classes.max() >= MOST_CLASSES:
        raise ValueError(
            f"there are {classes.max() + 1:,} classes, and the limit is {MOST_CLASSES}; "
            "use regression"
        )
    return _fit(region, x, losses.of_classes(classes), penalty)


def _fit(region: Region, x: Floats, loss: losses.Loss, penalty: float) -> Predictor:
    point, scale, own = scaled.fit(Design(Domain.to_fit(region), x), loss, penalty)
    return Predictor(Output.of(region.model, None).convert(point), scale, own)


def doubts(x: Floats, y: Floats, names: Sequence[str], minimized: Sequence[str]) -> Iterator[str]:
    """About features that a monotone model cannot use as they are. More ``x`` should be better."""
    varies = np.ptp(x, axis=0) > 0
    for j in np.flatnonzero(~varies).tolist():
        yield (
            f"{names[j]!r} is the same in every row, so the data say nothing about its importance. "
            "Leave it out."
        )
    for j in np.flatnonzero(varies)[_falling(x[:, varies], y)].tolist():
        if names[j] in minimized:
            yield (
                f"The outcome clearly rises with {names[j]!r}, though less was said to be better. "
                f"If more is, take it out of {option('minimize')}."
            )
        else:
            yield (
                f"The outcome clearly falls as {names[j]!r} rises, which the model cannot follow. "
                f"If less is better there, give {option('minimize', [names[j]])}."
            )


def _falling(x: Floats, y: Floats) -> Ints:
    """By each feature's coefficient in a linear regression on all of them, since a cost often
    rises with the outcome only because it rises with quality."""
    count, n = x.shape
    if count < n + 3 or not n or not np.ptp(y):
        return np.empty(0, np.int64)
    x, y = ((values - values.mean(axis=0)) / values.std(axis=0) for values in (x, y))
    inverse = np.linalg.pinv(x.T @ x, 1e-10, hermitian=True)
    slopes, freedom = inverse @ (x.T @ y), count - n - 1
    errors = np.sqrt(inverse.diagonal() * np.sum((y - x @ slopes) ** 2) / freedom)
    noise = special.stdtrit(freedom, _LEVEL / n) * errors
    return np.flatnonzero(slopes < np.minimum(noise, -_LEAST_EFFECT))
