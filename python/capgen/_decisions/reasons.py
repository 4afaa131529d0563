"""Why one alternative is ahead of another, and how sure a winner is of its own weights."""

from __future__ import annotations

import numpy as np

from .._capacities.compact import CompactCapacities
from .._capacities.indices import shapley
from .._capacities.integrals import choquet
from .._ground import core, subsets
from .._ground.types import Floats
from .valuation import Valuation

# The most terms to evaluate for confidence factors, unless that leaves too few draws.
_MOST_TERMS, _FEWEST_DRAWS = 1 << 31, 1_000


def contributions(mu: Floats | CompactCapacities, a: Floats, b: Floats) -> Floats:
    """The Shapley value of the game in which a set of criteria has a's scores, and the rest b's."""
    n = len(a)
    if not isinstance(mu, CompactCapacities):
        mixtures = np.where(subsets.membership(np.arange(1 << n), n), a, b)
        # Taking off a common offset keeps the precision, and changes no difference.
        game = choquet(mu, mixtures - b.min())
        return shapley(game - game[0])
    # Beyond 16 criteria only pairs interact, and each pair is a game of two.
    found, pairs = mu.masses[:n] * (a - b), mu.masses[n:]
    first, second = (side[: len(pairs)] for side in np.triu_indices(n, 1))
    for own, other in ((first, second), (second, first)):
        gain = sum(
            np.minimum(a[own], rest[other]) - np.minimum(b[own], rest[other]) for rest in (a, b)
        )
        found += np.bincount(own, pairs * gain / 2, n)
    return found


def confidence(
    valuation: Valuation,
    centrals: Floats,
    owners: list[int],
    size: int,
    rng: np.random.Generator,
    workers: int,
) -> Floats:
    """For each central capacity, the share of fresh tables in which its owner is first."""
    if valuation.cells is None:
        # The capacities that put an alternative first form a convex set, which holds their mean.
        return np.ones(len(owners))
    size = min(
        size, max(_MOST_TERMS // (len(owners) * len(valuation.forms.values) + 1), _FEWEST_DRAWS)
    )
    counts, step = np.zeros(len(owners)), min(valuation.step, 1 << 14)
    for start in range(0, size, step):
        draws = min(step, size - start)
        cells = valuation.fresh_cells(draws, rng)
        counts += core.count_confident(centrals, owners, cells, draws, valuation.tolerance, workers)
    return counts / size
