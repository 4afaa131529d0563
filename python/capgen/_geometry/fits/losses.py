"""Losses of the rows' scaled Choquet values, which may have parameters of their own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._ground.libraries import sparse, special
from ..._ground.types import Floats, Ints, Sparse
from ..polytope import no_rows, stack
from ..programs import widened

Terms = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Loss:
    """A sum of convex functions, each of one form of the rows' values and the own parameters."""

    forms: Sparse
    # The value, the slope and the curvature of each function.
    terms: Callable[[Floats], Terms]
    # The own parameters to start from, where the values have the mean 0.
    start: Floats
    # The scale has a normal prior with this deviation, or it would grow without end wherever the
    # data can be matched perfectly.
    widest_scale: float


def _logistic(margins: Floats) -> Terms:
    wrong = special.expit(-margins)
    return np.logaddexp(0, -margins), -wrong, wrong * special.expit(margins)


def of_comparisons(count: int) -> Loss:
    """Each value should be positive."""
    return Loss(sparse.eye_array(count, format="csr"), _logistic, np.empty(0), 1e4)


def of_targets(y: Floats) -> Loss:
    """The squared distance of each value from ``y`` plus a common offset. ``y`` has the mean 0."""

    def terms(values: Floats) -> Terms:
        return (values - y) ** 2, 2 * (values - y), np.full(len(y), 2.0)

    forms = widened(sparse.eye_array(len(y)), sparse.csr_array(-np.ones((len(y), 1))))
    return Loss(forms, terms, np.zeros(1), 1e6)


def of_classes(classes: Ints) -> Loss:
    """Ordered logistic regression, with a threshold between each two of the classes 0, 1, ...

    A row's chance is that of being above its lower threshold, times that of being below its upper
    one, times ``1 - exp(-gap)`` for the gap between the two.
    """
    sizes = np.bincount(classes)
    rows, cuts = (sparse.eye_array(size, format="csr") for size in (len(classes), len(sizes) - 1))
    has_lower, has_upper = classes > 0, classes < len(sizes) - 1
    above = widened(rows[has_lower], -cuts[classes[has_lower] - 1])
    below = widened(-rows[has_upper], cuts[classes[has_upper]])
    gaps = widened(no_rows(len(classes), len(sizes) - 2), cuts[1:] - cuts[:-1])

    def terms(values: Floats) -> Terms:
        margins, widths = np.split(values, [len(values) - gaps.shape[0]])
        with np.errstate(divide="ignore", over="ignore"):
            odds = 1 / np.expm1(np.maximum(widths, 0))
        of_gaps = np.array([np.log1p(odds), -odds, odds * (1 + odds)]) * sizes[1:-1]
        loss, slope, curvature = np.hstack([_logistic(margins), of_gaps])
        return loss, slope, curvature

    start = special.logit(np.cumsum(sizes)[:-1] / len(classes))
    return Loss(stack([above, below, gaps]), terms, start, 1e3)
