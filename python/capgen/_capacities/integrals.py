"""The Choquet, Sipos and Sugeno integrals."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._ground import arguments as check
from .._ground import subsets
from .._ground.csr import Csr
from .._ground.types import Floats
from .._model.bases import Masses
from .batch import Batch, Capacities, apply

# Alternatives whose terms are made at a time.
_PIECE = 256


def _scores(x: ArrayLike, n: int) -> Floats:
    scores = check.floats(x, "x")
    if scores.ndim not in (1, 2) or scores.shape[-1] != n:
        raise ValueError(f"x must have {n} scores in each row, but has shape {scores.shape}")
    return scores


def choquet(mu: Capacities, x: ArrayLike) -> Floats:
    """The Choquet integral, which combines an alternative's scores into one value.

    It climbs from the lowest score to the highest, and counts each step with the weight of the
    criteria that reach that high. Scores may be negative: adding a constant to all of them adds it
    to the value.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.
    x : array_like, shape (n,) or (alternatives, n)
        The scores of one alternative, or a row for each of several.

    Returns
    -------
    ndarray, shape (len(mu), len(x))
        The value of each alternative under each capacity. An axis is left out where its argument is
        a single row.

    Raises
    ------
    ValueError
        If a row of ``mu`` does not have 2**n finite values, or a row of ``x`` does not have n.

    Examples
    --------
    >>> import capgen
    >>> capgen.choquet([0, 0.25, 0.5, 1], [[1, 0], [2, 4]])
    array([0.25, 3.  ])
    """
    batch = Batch.of(mu)
    scores = _scores(x, batch.n)
    table = np.atleast_2d(scores)
    if isinstance(batch.basis, Masses):
        values, terms = (
            check.empty((len(batch.rows), len(table)), "the result"),
            batch.rows.shape[1],
        )
        for start in range(0, len(table), _PIECE):
            minima = batch.basis.minima(table[start : start + _PIECE])
            forms = Csr.of_equal_rows(np.arange(terms, dtype=np.int64), minima, terms)
            values[:, start : start + _PIECE] = apply(batch.rows, forms)
    else:
        sets, levels = subsets.level_sets(table)
        steps = -np.diff(levels, axis=1, append=0)
        values = apply(batch.rows, Csr.of_equal_rows(sets, steps, batch.basis.width))
    return batch.shaped(values if scores.ndim == 2 else values[:, 0])


def sipos(mu: Capacities, x: ArrayLike) -> Floats:
    """The Sipos integral, for scales on which 0 is neutral.

    It is the Choquet integral of the gains, less that of the losses.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.
    x : array_like, shape (n,) or (alternatives, n)
        The scores of one alternative, or a row for each of several.

    Returns
    -------
    ndarray, shape (len(mu), len(x))
        The value of each alternative under each capacity. An axis is left out where its argument is
        a single row.

    Raises
    ------
    ValueError
        If a row of ``mu`` does not have 2**n finite values, or a row of ``x`` does not have n.

    Examples
    --------
    >>> import capgen
    >>> float(capgen.sipos([0, 0.25, 0.5, 1], [4, -4]))
    -1.0
    """
    scores = check.floats(x, "x")
    return choquet(mu, np.maximum(scores, 0)) - choquet(mu, np.maximum(-scores, 0))


def sugeno(mu: Capacities, x: ArrayLike) -> Floats:
    """The Sugeno integral, for scores from 0 to 1.

    It is the highest level t such that the criteria that score at least t have a weight of at least
    t.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.
    x : array_like, shape (n,) or (alternatives, n)
        The scores of one alternative, or a row for each of several.

    Returns
    -------
    ndarray, shape (len(mu), len(x))
        The value of each alternative under each capacity. An axis is left out where its argument is
        a single row.

    Raises
    ------
    ValueError
        If a score lies outside [0, 1], or the shapes do not agree.

    Examples
    --------
    >>> import capgen
    >>> float(capgen.sugeno([0, 0.25, 0.5, 1], [0.2, 0.9]))
    0.5
    """
    batch = Batch.of(mu)
    scores = _scores(x, batch.n)
    if scores.size and not 0 <= scores.min() <= scores.max() <= 1:
        raise ValueError("x must lie in [0, 1], since the Sugeno integral compares it with mu")
    sets, levels = subsets.level_sets(np.atleast_2d(scores))
    if batch.is_compact:
        values = check.empty((len(batch.rows), len(sets)), "the result")
        for column, chain in enumerate(sets.tolist()):
            weights = batch.evaluate(map(batch.basis.mu, chain))
            values[:, column] = np.minimum(weights, levels[column]).max(axis=1)
    else:
        values = apply(batch.rows, Csr.of_equal_rows(sets, levels, batch.basis.width), max_min=True)
    return batch.shaped(values if scores.ndim == 2 else values[:, 0])
