"""Other descriptions of the same capacity."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._ground import arguments as check
from .._ground import core, subsets
from .._ground.types import Floats, Ints
from .batch import Batch, Capacities
from .compact import CompactCapacities

# For each layout: whether it goes by cardinality, and how many of the two ends it leaves out.
LAYOUTS = {"binary": (False, 0), "cardinality": (True, 0), "matlab": (False, 1), "paper": (True, 2)}


def _transform(batch: Batch, inverse: bool) -> Floats:
    out = check.empty(batch.rows.shape, "the result")
    core.transform(batch.rows, inverse, out, check.worker_count())
    return batch.shaped(out)


def mobius(mu: Capacities) -> Floats:
    """The Moebius masses, in binary order.

    >>> mobius([0, 0.25, 0.5, 1])
    array([0.  , 0.25, 0.5 , 0.25])
    """
    return _transform(Batch.of(mu, expand=True), True)


def zeta(m: Capacities) -> Floats:
    """The capacity with the Moebius masses ``m``: the inverse of :func:`mobius`."""
    return m.expand() if isinstance(m, CompactCapacities) else _transform(Batch.of(m, "m"), False)


def dual(mu: Capacities) -> Floats:
    """The dual capacity, ``mu(N) - mu(N - S)``."""
    batch = Batch.of(mu, expand=True)
    return batch.shaped(batch.rows[:, -1:] - batch.rows[:, ::-1])


def _columns(layout: Any, n: int) -> Ints:
    by_size, missing = LAYOUTS[check.choice(layout, "layout", LAYOUTS)]
    masks = np.append(0, subsets.by_cardinality(n, n)) if by_size else np.arange(1 << n)
    return masks[min(missing, 1) : len(masks) - missing // 2]


def to_layout(mu: Capacities, layout: str) -> Floats:
    """Capacities as another tool lays them out.

    ``"binary"`` is capgen's own and most of pyfmtools'. ``"cardinality"`` goes by size and then
    lexicographically, as kappalab does. ``"matlab"`` is binary without the empty set. ``"paper"``
    is by cardinality without either end.

    >>> to_layout(np.arange(8) / 7, "paper") * 7
    array([1., 2., 4., 3., 5., 6.])
    """
    batch = Batch.of(mu, expand=True)
    return batch.shaped(batch.rows.take(_columns(layout, batch.n), axis=1))


def from_layout(values: ArrayLike, layout: str) -> Floats:
    """The inverse of :func:`to_layout`. The layout must be stated, since values in a wrong order
    are often still monotone."""
    return in_binary_order(check.floats(values, "values"), layout)


def in_binary_order(values: Floats, layout: str) -> Floats:
    missing = LAYOUTS[check.choice(layout, "layout", LAYOUTS)][1]
    width = values.shape[-1] + missing if values.ndim else 0
    if width < 2 or width.bit_count() != 1 or width > 1 << subsets.MOST_CRITERIA:
        length = f"2^n - {missing}" if missing else "2^n"
        raise ValueError(
            f"in the layout {layout!r} a capacity has {length} values, but the shape is "
            f"{values.shape}; the layouts are {', '.join(LAYOUTS)}"
        )
    mu = check.empty((*values.shape[:-1], width), "values")
    mu[..., 0], mu[..., -1] = 0, 1
    mu[..., _columns(layout, width.bit_length() - 1)] = values
    return mu
