"""The table of the laws of ranks."""

from __future__ import annotations

from .._geometry.region import Region
from .._ground import arguments as check
from .._ground import subsets
from .._ground.advice import advising_on_keywords
from .._ground.types import Floats, Rng
from .._model.model import Model
from .._sampling.methods import Choice
from .._sampling.rank_law import DEFAULT_DRAWS, MOST_CRITERIA, estimated_layer_law, layer_law
from .._sampling.supply import Supply


@advising_on_keywords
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
    size = DEFAULT_DRAWS.get(n, 10_000) if size is None else check.integer(size, "size", 1)
    supply = Supply.open(Region(Model.of(n)), Choice.of(method, steps=steps), rng)
    return estimated_layer_law(n, supply.pieces(size))[subsets.sizes(n)]
