"""Sugeno's lambda-measures."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._ground import arguments as check
from .._ground.subsets import MOST_CRITERIA
from .._ground.types import Floats

_LARGEST = np.finfo(float).max


def sugeno_measure(densities: ArrayLike) -> Floats:
    """The Sugeno lambda-measure that has these weights on single criteria.

    It is the capacity with ``mu(A + B) = mu(A) + mu(B) + lambda * mu(A) * mu(B)`` for disjoint
    sets, where lambda makes the weight of all criteria 1. Densities that add up to 1 give a
    weighted sum. With a smaller sum the criteria are needed together, and with a larger sum they
    overlap.

    Parameters
    ----------
    densities : array_like, shape (n,) or (size, n)
        The weight of each single criterion, from 0 to 1, for at most 16 criteria.

    Returns
    -------
    ndarray, shape (2**n,) or (size, 2**n)
        One capacity for each row of densities.

    Raises
    ------
    ValueError
        If a density lies outside [0, 1], or if no lambda gives a total of 1. That happens when
        fewer than two densities are positive and none is 1.

    Examples
    --------
    >>> import capgen
    >>> capgen.sugeno_measure([0.2, 0.2, 0.2]).round(3)
    array([0.   , 0.2  , 0.2  , 0.512, 0.2  , 0.512, 0.512, 1.   ])
    """
    given = check.floats(densities, "densities")
    n = given.shape[-1] if given.ndim else 0
    if not 1 <= n <= MOST_CRITERIA:
        raise ValueError(
            f"densities must have rows of 1 to {MOST_CRITERIA} numbers, but has shape {given.shape}"
        )
    rows = given.reshape(-1, n)
    if rows.size and not 0 <= rows.min() <= rows.max() <= 1:
        raise ValueError("densities must lie between 0 and 1")
    factor, mu = _lambda(rows)[:, None], check.empty((len(rows), 1 << n), "densities")
    mu[:, 0] = 0
    for i in range(n):
        mu[:, 1 << i : 2 << i] = _joined(mu[:, : 1 << i], rows[:, [i]], factor)
    # Rounding must leave neither a total below 1 nor a set that outweighs a larger one.
    mu[np.arange(len(rows)), (rows > 0) @ (1 << np.arange(n))] = 1
    for i in range(n):
        halves = mu.reshape(len(rows), (1 << n) >> (i + 1), 2, 1 << i)
        np.maximum(halves[:, :, 0], halves[:, :, 1], out=halves[:, :, 1])
    return mu.reshape(*given.shape[:-1], 1 << n)


def _joined(mu: Floats, density: Floats, factor: Floats, most: float = 1.0) -> Floats:
    """The weight of a set with one more criterion. Unlike the usual closed form, this never divides
    by lambda, so it loses nothing near 0."""
    with np.errstate(over="ignore"):
        return np.minimum(mu + density * (1 + factor * mu), most)


def _total(rows: Floats, factor: Floats) -> Floats:
    total: Floats = np.zeros(len(rows))
    for density in rows.T:
        # Any total above 1 is too much, and a cap keeps it finite.
        total = _joined(total, density, factor, 1 + 1e-9)
    return total


def _lambda(rows: Floats) -> Floats:
    """The total rises with lambda. Halving the range of its bits finds it at any magnitude."""
    signs = np.sign(1 - rows.sum(axis=1))
    limits = np.where(signs > 0, _LARGEST, 1.0)
    hopeless = np.flatnonzero((signs > 0) & (_total(rows, limits) < 1 - 1e-12))
    if len(hopeless):
        which = f" of row {hopeless[0]}" if len(rows) > 1 else ""
        is_lone = np.count_nonzero(rows[hopeless[0]]) < 2
        why = "at least two must be positive, unless one is 1" if is_lone else "they are too small"
        raise ValueError(f"no Sugeno measure has the densities{which}: {why}")
    low, high = np.zeros(len(rows), np.int64), limits.view(np.int64)
    for _ in range(63):
        middle = low + (high - low) // 2
        is_short = signs * (_total(rows, signs * middle.view(float)) - 1) < 0
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return signs * high.view(float)
