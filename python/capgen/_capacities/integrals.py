"""The Choquet and Sugeno integrals."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._ground import arguments as check
from .._ground.csr import Csr
from .._ground.types import Floats, Ints
from .batch import Batch, Capacities, apply


def _scores(x: ArrayLike, n: int) -> Floats:
    scores = check.floats(x, "x")
    if scores.ndim not in (1, 2) or scores.shape[-1] != n:
        raise ValueError(f"x must have {n} scores in each row, but has shape {scores.shape}")
    return scores


def _level_sets(table: Floats) -> tuple[Ints, Floats]:
    """Each row's scores from the best down, and the criteria that reach each of them."""
    order = np.argsort(-table, axis=1, kind="stable").astype(np.int64)
    return np.cumsum(1 << order, axis=1), np.take_along_axis(table, order, axis=1)


def _rows(sets: Ints, values: Floats, width: int) -> Csr:
    starts = np.arange(0, sets.size + 1, sets.shape[1], dtype=np.int64)
    return Csr(starts, sets.ravel(), values.ravel(), width)


def choquet(mu: Capacities, x: ArrayLike) -> Floats:
    """The Choquet integral of each alternative in ``x`` under each capacity in ``mu``.

    The shape is ``(len(mu), len(x))``, less the axis of either argument that is a single row.
    Negative scores are allowed: adding a constant to all scores adds it to the integral.

    >>> choquet([0, 0.25, 0.5, 1], [[1, 0], [2, 4]])
    array([0.25, 3.  ])
    """
    batch = Batch.of(mu)
    scores = _scores(x, batch.n)
    table = np.atleast_2d(scores)
    if batch.is_compact:
        values = batch.evaluate(map(batch.basis.choquet, table))
    else:
        sets, levels = _level_sets(table)
        values = apply(
            batch.rows, _rows(sets, -np.diff(levels, axis=1, append=0), batch.basis.width)
        )
    return batch.shaped(values if scores.ndim == 2 else values[:, 0])


def sugeno(mu: Capacities, x: ArrayLike) -> Floats:
    """The Sugeno integral, for scores in [0, 1]. Shapes are as for :func:`choquet`.

    >>> float(sugeno([0, 0.25, 0.5, 1], [0.2, 0.9]))
    0.5
    """
    batch = Batch.of(mu)
    scores = _scores(x, batch.n)
    if scores.size and not 0 <= scores.min() <= scores.max() <= 1:
        raise ValueError("x must lie in [0, 1], since the Sugeno integral compares it with mu")
    sets, levels = _level_sets(np.atleast_2d(scores))
    if batch.is_compact:
        values = check.empty((len(batch.rows), len(sets)), "the result")
        for column, chain in enumerate(sets.tolist()):
            weights = batch.evaluate(map(batch.basis.mu, chain))
            values[:, column] = np.minimum(weights, levels[column]).max(axis=1)
    else:
        values = apply(batch.rows, _rows(sets, levels, batch.basis.width), max_min=True)
    return batch.shaped(values if scores.ndim == 2 else values[:, 0])
