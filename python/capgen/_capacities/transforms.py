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
    """The Moebius masses of a capacity.

    The mass of a set is the part of its weight that its subsets do not explain.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    ndarray, shape (2**n,) or (size, 2**n)
        The mass of each set, in the same order as the weights.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.mobius([0, 0.25, 0.5, 1])
    array([0.  , 0.25, 0.5 , 0.25])
    """
    return _transform(Batch.of(mu, expand=True), True)


def zeta(m: Capacities) -> Floats:
    """The capacity that has these Moebius masses. This undoes :func:`mobius`.

    Parameters
    ----------
    m : array_like or CompactCapacities
        The 2**n masses of one capacity, or a batch of such rows.

    Returns
    -------
    ndarray, shape (2**n,) or (size, 2**n)
        The weight of each set, which is the sum of the masses of its subsets.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.zeta([0, 0.25, 0.5, 0.25])
    array([0.  , 0.25, 0.5 , 1.  ])
    """
    return m.expand() if isinstance(m, CompactCapacities) else _transform(Batch.of(m, "m"), False)


def dual(mu: Capacities) -> Floats:
    """The dual capacity, which gives each set what is lost without it.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    ndarray, shape (2**n,) or (size, 2**n)
        For each set, the weight of all criteria less that of the others.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.dual([0, 0.25, 0.5, 1])
    array([0.  , 0.5 , 0.75, 1.  ])
    """
    batch = Batch.of(mu, expand=True)
    return batch.shaped(batch.rows[:, -1:] - batch.rows[:, ::-1])


def _columns(layout: Any, n: int) -> Ints:
    by_size, missing = LAYOUTS[check.choice(layout, "layout", LAYOUTS)]
    masks = np.append(0, subsets.by_cardinality(n, n)) if by_size else np.arange(1 << n)
    return masks[min(missing, 1) : len(masks) - missing // 2]


def to_layout(mu: Capacities, layout: str) -> Floats:
    """Puts the weights of capacities into the order that another tool uses.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.
    layout : {"binary", "cardinality", "matlab", "paper"}
        The order of the subsets. ``"binary"`` is capgen's own. ``"cardinality"`` goes by size and
        then by the dictionary, as kappalab does. ``"matlab"`` is binary without the empty set.
        ``"paper"`` is by cardinality, without the empty and the full set.

    Returns
    -------
    ndarray
        The same capacities in that layout.

    Raises
    ------
    ValueError
        If the layout is unknown, or a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.to_layout([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 1], "paper")
    array([0.1, 0.2, 0.4, 0.3, 0.5, 0.6])
    """
    batch = Batch.of(mu, expand=True)
    return batch.shaped(batch.rows.take(_columns(layout, batch.n), axis=1))


def from_layout(values: ArrayLike, layout: str) -> Floats:
    """Puts another tool's capacities into capgen's order. This undoes :func:`to_layout`.

    You must state the layout, since values in a wrong order often still look like a capacity.

    Parameters
    ----------
    values : array_like
        One capacity as a row, or a batch of rows.
    layout : {"binary", "cardinality", "matlab", "paper"}
        The order of the subsets. ``"binary"`` is capgen's own. ``"cardinality"`` goes by size and
        then by the dictionary, as kappalab does. ``"matlab"`` is binary without the empty set.
        ``"paper"`` is by cardinality, without the empty and the full set.

    Returns
    -------
    ndarray, shape (2**n,) or (size, 2**n)
        The capacities in binary order.

    Raises
    ------
    ValueError
        If the layout is unknown, or the rows have the wrong length for it.

    Examples
    --------
    >>> import capgen
    >>> capgen.from_layout([0.1, 0.2, 0.4, 0.3, 0.5, 0.6], "paper")
    array([0. , 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 1. ])
    """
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
