"""The law of a subset's rank in a uniform linear extension, and with it the law of mu(S)."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as check
from .. import _core
from .. import _subsets as subsets
from .._types import Floats, Rng

MOST_CRITERIA = 12
MOST_EXACT_CRITERIA = 6
# About a second's worth. Each draw gives a rank for every set of a size and of the dual size.
_DEFAULT_DRAWS = {7: 24_000, 8: 8_000, 9: 3_000, 10: 1_000, 11: 300, 12: 96}


def rank_law(
    n: int,
    *,
    method: str | None = None,
    size: int | None = None,
    rng: Rng = None,
    steps: int | None = None,
) -> Floats:
    """``P[s, r]``, the probability that the subset ``s`` has rank ``r`` in a uniform capacity.

    The empty set has rank 0 and the full set rank 2^n - 1. By default the table is exact for
    n <= 6, and a fixed estimate from exact draws up to n = 12. With ``method`` (``"exact"``, or
    ``"markov"`` as in the paper) it is estimated afresh from ``size`` draws.

    >>> rank_law(3)[0b001].round(4)
    array([0.    , 0.3333, 0.3333, 0.25  , 0.0833, 0.    , 0.    , 0.    ])
    """
    n = check.integer(n, "n", 1, MOST_CRITERIA)
    if method is None and size is None and rng is None and steps is None:
        return layer_law(n)[subsets.sizes(n)]
    method = check.choice("exact" if method is None else method, "method", ("exact", "markov"))
    size = _DEFAULT_DRAWS.get(n, 10_000) if size is None else check.integer(size, "size", 1)
    return _estimate(n, size, method=method, rng=rng, steps=steps)[subsets.sizes(n)]


@functools.cache
def layer_law(n: int) -> Floats:
    """The law by the size of the subset, on which alone it depends."""
    if n > MOST_EXACT_CRITERIA:
        return _estimate(n, _DEFAULT_DRAWS[n], method="exact", rng=n)
    law = np.array(_core.layer_rank_law(n))
    return law / law.sum(axis=1, keepdims=True)


def _estimate(n: int, size: int, **options: Any) -> Floats:
    from .sampler import Sampler

    width = 1 << n
    counts = np.zeros((n + 1) * width)
    for piece in Sampler(n, **options)._pieces(size):
        by_rank = subsets.sizes(n)[np.argsort(np.asarray(piece), axis=1, kind="stable")]
        counts += np.bincount((by_rank * width + np.arange(width)).ravel(), minlength=len(counts))
    table = counts.reshape(n + 1, width)
    table = table + table[::-1, ::-1]
    return table / table.sum(axis=1, keepdims=True)


def marginal_pdf(n: int, cardinality: int, x: ArrayLike) -> Floats:
    """The density of mu(S) at ``x`` under the uniform law, for a set S of the given cardinality.

    It is a mixture of Beta densities, weighted by :func:`rank_law`, so it is exact for n <= 6.
    """
    return _marginal(n, cardinality, x, "pdf")


def marginal_cdf(n: int, cardinality: int, x: ArrayLike) -> Floats:
    """The distribution function that goes with :func:`marginal_pdf`.

    >>> round(float(marginal_cdf(2, 1, 0.3)), 12)
    0.3
    """
    return _marginal(n, cardinality, x, "cdf")


def _marginal(n: int, cardinality: int, x: ArrayLike, kind: str) -> Floats:
    from scipy import special

    n = check.integer(n, "n", 2, MOST_CRITERIA)
    law = layer_law(n)[check.integer(cardinality, "cardinality", 1, n - 1)]
    points = check.floats(x, "x")
    inside, total = np.clip(points, 0, 1), np.zeros(points.shape)
    for rank in np.flatnonzero(law):
        a, b = rank, len(law) - 1 - rank
        if kind == "cdf":
            total += law[rank] * special.betainc(a, b, inside)
        else:
            log_density = special.xlogy(a - 1, inside) + special.xlog1py(b - 1, -inside)
            total += law[rank] * np.exp(log_density - special.betaln(a, b)) * (inside == points)
    return (np.minimum(total, 1) if kind == "cdf" else total)[()]
