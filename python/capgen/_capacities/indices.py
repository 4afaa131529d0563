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


def shapley(mu: Capacities) -> Floats:
    """The Shapley value of each criterion: its mean marginal contribution over all orders.

    >>> shapley([0, 0.25, 0.5, 1])
    array([0.375, 0.625])
    """
    batch = Batch.of(mu)
    return batch.shaped(batch.evaluate(batch.basis.interaction(1 << i) for i in range(batch.n)))


def banzhaf(mu: Capacities) -> Floats:
    """The Banzhaf value of each criterion: its mean marginal contribution over all subsets."""
    batch = Batch.of(mu)
    basis = batch.basis
    if isinstance(basis, Masses):
        forms = np.pad(basis.membership.T * 0.5 ** (basis.sizes - 1), [(0, 0), (1, 1)])
    else:
        signs = 2.0 * subsets.membership(np.arange(basis.width), batch.n).T - 1
        forms = signs * 0.5 ** (batch.n - 1)
    return batch.shaped(batch.evaluate(forms))


def interaction(mu: Capacities) -> Floats:
    """The Shapley interaction index of each pair, as a symmetric n by n matrix with a zero
    diagonal. It is positive where two criteria complement each other."""
    batch = Batch.of(mu)
    pairs = itertools.combinations(range(batch.n), 2)
    values = batch.evaluate(batch.basis.interaction(1 << i | 1 << j) for i, j in pairs)
    return batch.shaped(pair_matrix(values, batch.n))


def pair_matrix(values: Floats, n: int) -> Floats:
    """Values of the pairs in lexicographic order, as symmetric matrices."""
    matrix = check.empty((*values.shape[:-1], n, n), "the result")
    first, second = np.triu_indices(n, 1)
    matrix[..., range(n), range(n)] = 0
    matrix[..., first, second] = matrix[..., second, first] = values
    return matrix


def entropy(mu: Capacities) -> Floats:
    """Marichal's entropy, in nats: the Shannon entropy of the marginal contributions, averaged
    over all orders. It runs from 0 to log(n), which equal weights attain."""
    batch = Batch.of(mu, expand=True)
    weights = [1 / (batch.n * math.comb(batch.n - 1, size)) for size in range(batch.n)]
    out = np.empty(len(batch.rows))
    core.entropy(batch.rows, weights, out, check.worker_count())
    return batch.shaped(out)


def orness(mu: Capacities) -> Floats:
    """How near the Choquet integral is to the maximum (1) rather than the minimum (0). With one
    criterion the two coincide, and the orness is 1/2."""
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
