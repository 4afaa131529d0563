"""Numbers that summarise a capacity."""

from __future__ import annotations

import itertools
import math

import numpy as np

from .._ground import arguments as check
from .._ground import core, subsets
from .._ground.types import Floats
from .._model.bases import Masses
from .batch import Batch, Capacities
from .compact import CompactCapacities


def shapley(mu: Capacities) -> Floats:
    """The importance, or Shapley value, of each criterion.

    It is what the criterion adds to the weight of those before it, on average over all orders of
    the criteria. The importances add up to 1.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    ndarray, shape (n,) or (size, n)
        One number for each criterion, for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.shapley([0, 0.25, 0.5, 1])
    array([0.375, 0.625])
    """
    batch = Batch.of(mu)
    return batch.shaped(batch.evaluate(batch.basis.interaction(1 << i) for i in range(batch.n)))


def banzhaf(mu: Capacities) -> Floats:
    """The Banzhaf value of each criterion.

    It is what the criterion adds to the weight of a set, on average over all sets of the other
    criteria.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    ndarray, shape (n,) or (size, n)
        One number for each criterion, for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.banzhaf([0, 0.25, 0.5, 1])
    array([0.375, 0.625])
    """
    batch = Batch.of(mu)
    basis = batch.basis
    if isinstance(basis, Masses):
        forms = np.pad(basis.membership.T * 0.5 ** (basis.sizes - 1), [(0, 0), (1, 1)])
    else:
        signs = 2.0 * subsets.membership(np.arange(basis.width), batch.n).T - 1
        forms = signs * 0.5 ** (batch.n - 1)
    return batch.shaped(batch.evaluate(forms))


def interaction(mu: Capacities, *, all_subsets: bool = False) -> Floats:
    """The Shapley interaction index of each pair of criteria.

    It is positive if both criteria are needed, and negative if either will do.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.
    all_subsets : bool, default False
        Whether to give the index of every set instead. That of a single criterion is its Shapley
        value.

    Returns
    -------
    ndarray
        A symmetric n by n matrix with a zero diagonal for each capacity, or with ``all_subsets`` a
        row of 2**n values.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.interaction([0, 0.25, 0.5, 1])
    array([[0.  , 0.25],
           [0.25, 0.  ]])
    """
    if check.flag(all_subsets, "all_subsets"):
        return _every_interaction(Batch.of(mu, expand=True))
    batch = Batch.of(mu)
    pairs = itertools.combinations(range(batch.n), 2)
    values = batch.evaluate(batch.basis.interaction(1 << i | 1 << j) for i, j in pairs)
    return batch.shaped(pair_matrix(values, batch.n))


def _every_interaction(batch: Batch) -> Floats:
    """Each index is the mean of a derivative of the multilinear extension along the diagonal.
    That is a polynomial of degree n, which Gauss's rule integrates exactly."""
    total = check.empty(batch.rows.shape, "the result")
    total[:] = 0
    nodes, weights = np.polynomial.legendre.leggauss(batch.n // 2 + 1)
    for part, (node, weight) in itertools.product(_pieces(batch), zip(nodes, weights, strict=True)):
        derivatives = batch.rows[part].T.copy()
        for i in range(batch.n):
            without, with_it = derivatives.reshape(-1, 2, derivatives.shape[1] << i).swapaxes(0, 1)
            with_it -= without
            without += (node + 1) / 2 * with_it
        total[part] += weight / 2 * derivatives.T
    return batch.shaped(total)


def _pieces(batch: Batch) -> list[slice]:
    """Few enough rows at a time to stay in the cache."""
    step = max((1 << 16) // batch.rows.shape[1], 1)
    return [slice(start, start + step) for start in range(0, len(batch.rows), step)]


def pair_matrix(values: Floats, n: int) -> Floats:
    """Values of the pairs in lexicographic order, as symmetric matrices."""
    matrix = check.empty((*values.shape[:-1], n, n), "the result")
    first, second = np.triu_indices(n, 1)
    matrix[..., range(n), range(n)] = 0
    matrix[..., first, second] = matrix[..., second, first] = values
    return matrix


def entropy(mu: Capacities) -> Floats:
    """How evenly a capacity uses the criteria, as Marichal's entropy in nats.

    It is the Shannon entropy of what each criterion adds to those before it, on average over all
    orders. It runs from 0 to log(n), which equal weights reach.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    float or ndarray, shape (size,)
        One number for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values, or there are more than 16 criteria.

    Examples
    --------
    >>> import capgen
    >>> round(float(capgen.entropy([0, 0.5, 0.5, 1])), 3)
    0.693
    """
    batch = Batch.of(mu, expand=True)
    weights = subsets.increment_weights(batch.n).tolist()
    out = np.empty(len(batch.rows))
    core.entropy(batch.rows, weights, out, check.worker_count())
    return batch.shaped(out)


def variance(mu: Capacities) -> Floats:
    """How far a capacity is from equal weights.

    It is the variance of what each criterion adds to those before it, over all orders. As in
    Kojadinovic's work, it runs from 0 for equal weights to 1 where every order gives all weight to
    one criterion.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    float or ndarray, shape (size,)
        One number for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> float(capgen.variance([0, 0.25, 0.75, 1]))
    0.25
    """
    batch = Batch.of(mu, expand=isinstance(mu, CompactCapacities) and mu.order > 2)
    n, basis, spread = batch.n, batch.basis, np.zeros(len(batch.rows))
    if isinstance(basis, Masses):
        # An increment is the Shapley value plus or minus half of each interaction, and those
        # signs have correlation 1/3.
        pairs = batch.rows[:, n:]
        sums = pairs @ basis.membership[n:]
        squares = (batch.rows[:, :n] + sums / 2 - 1 / n) ** 2 + sums**2 / 12
        spread = squares.sum(axis=1) + (pairs**2).sum(axis=1) / 3
    else:
        low, high = subsets.covers(n).T
        weights = subsets.increment_weights(n)[subsets.sizes(n)[low]]
        for part in _pieces(batch):
            spread[part] = (batch.rows[part, high] - batch.rows[part, low] - 1 / n) ** 2 @ weights
    return batch.shaped(spread * n / max(n - 1, 1))


def veto(mu: Capacities) -> Floats:
    """How far a bad score on each criterion keeps the Choquet value down.

    This is Marichal's index, from 0 to 1. Its mean over the criteria is 1 less the :func:`orness`.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    ndarray, shape (n,) or (size, n)
        One number for each criterion, for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.veto([0, 0.25, 0.5, 1])
    array([0.5 , 0.75])
    """
    batch = Batch.of(mu)
    if batch.n == 1:
        return batch.shaped(np.ones((len(batch.rows), 1)))
    return batch.shaped(1 - batch.n / (batch.n - 1) * _mean_values_at_zero(batch))


def favor(mu: Capacities) -> Floats:
    """How far a good score on each criterion lifts the Choquet value.

    This is Marichal's index, from 0 to 1. Its mean over the criteria is the :func:`orness`.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    ndarray, shape (n,) or (size, n)
        One number for each criterion, for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> capgen.favor([0, 0.25, 0.5, 1])
    array([0.25, 0.5 ])
    """
    batch = Batch.of(mu)
    n = batch.n
    if n == 1:
        return batch.shaped(np.ones((len(batch.rows), 1)))
    gains = batch.evaluate(batch.basis.interaction(1 << i) for i in range(n))
    return batch.shaped((n * (_mean_values_at_zero(batch) + gains) - 1) / (n - 1))


def _mean_values_at_zero(batch: Batch) -> Floats:
    """For each criterion, the mean Choquet value where it scores 0 and the others are uniform."""
    basis, n = batch.basis, batch.n
    if isinstance(basis, Masses):
        return batch.evaluate(np.pad(~basis.membership.T / (basis.sizes + 1), [(0, 0), (1, 1)]))
    weights = np.append(subsets.increment_weights(n), 0)[subsets.sizes(n)]
    return batch.evaluate(~subsets.membership(np.arange(basis.width), n).T * weights)


def orness(mu: Capacities) -> Floats:
    """How far good scores make up for bad ones.

    It is 0 if the Choquet value is the worst score, 1 if it is the best, and 1/2 for a weighted
    sum. With one criterion it is 1/2.

    Parameters
    ----------
    mu : array_like or CompactCapacities
        One capacity as a row of 2**n values, or a batch of such rows.

    Returns
    -------
    float or ndarray, shape (size,)
        One number for each capacity.

    Raises
    ------
    ValueError
        If a row does not have 2**n finite values.

    Examples
    --------
    >>> import capgen
    >>> float(capgen.orness([0, 0.25, 0.5, 1]))
    0.375
    """
    batch = Batch.of(mu)
    basis, n = batch.basis, batch.n
    if n == 1:
        return batch.shaped(np.full(len(batch.rows), 0.5))
    if isinstance(basis, Masses):
        form = np.pad((n - basis.sizes) / (basis.sizes + 1), 1)
    else:
        by_size = np.array([0, *(1 / math.comb(n, size) for size in range(1, n)), 0])
        form = by_size[subsets.sizes(n)]
    return batch.shaped(batch.evaluate([form / (n - 1)])[:, 0])
