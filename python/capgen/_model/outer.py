"""The paper's system S_C: the tightest bounds and differences that contain a space."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from .. import _subsets as subsets
from .._types import Flags, Floats, Ints

if TYPE_CHECKING:
    from .space import Space

MOST_CRITERIA = 8
_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Outer:
    """``lower[s] <= mu(S) <= upper[s]`` and ``mu(S) - mu(T) <= difference[s, t]``, each as tight
    as the space allows. ``programs`` is the number of linear programs that it took."""

    lower: Floats
    upper: Floats
    difference: Floats
    programs: int
    _criteria: tuple[str, ...] = field(repr=False)

    def space(self) -> Space:
        """All capacities within these bounds and differences."""
        from .space import Space

        general = Space(self._criteria)
        mu = [general.mu(*subsets.members(subset)) for subset in range(len(self.lower))]
        pairs = essential_pairs(self.difference).tolist()
        return general.where(*(mu[s] - mu[t] <= self.difference[s, t] for s, t in pairs))


def _inclusion(width: int) -> Flags:
    masks = np.arange(width)
    return masks[:, None] & ~masks == 0


def essential_pairs(difference: Floats) -> Ints:
    """The pairs whose bound says more than monotonicity and the bounds on smaller gaps do."""
    width = len(difference)
    needed = difference < np.where(_inclusion(width), 0, 1) - _NOISE
    # Only a third set that is tied to neither end may stand in, or ties would drop each other.
    untied = difference + difference.T > 1e-9
    for via in range(width):
        implied = difference[:, via, None] + difference[via] <= difference + _NOISE
        needed &= ~(implied & untied[:, via, None] & untied[via])
    needed[0, -1] = False
    return np.argwhere(needed).astype(np.int64)


def derive(space: Space) -> Outer:
    from .differences import Squeeze
    from .programs import envelopes

    if space.n > MOST_CRITERIA:
        raise ValueError(
            f"the outer system has 4^n entries and is limited to n = {MOST_CRITERIA}, not "
            f"{space.n}; Space.bounds gives the range of any one form"
        )
    geometry, width = space._geometry, 1 << space.n
    polytope = geometry.polytope
    values = geometry.basis.every_mu()
    trivial = np.where(_inclusion(width), 0.0, 1.0)
    trivial[0, -1] = -1
    held = np.arange(width)
    if polytope.is_lattice:
        touched = [polytope.rows.indices, polytope.equalities.indices, [0, width - 1]]
        held = np.unique(np.concatenate(touched))

    def attained(vertex: Floats) -> Floats:
        # Subsets that no statement touches can still move as far as monotonicity lets them.
        least, greatest = envelopes((values @ vertex)[held], held, width)
        return np.minimum(greatest[:, None] - least, trivial)

    squeeze = Squeeze(attained(geometry.body.embed(geometry.body.point)), trivial.copy())
    pairs = np.argwhere(np.ones((width, width), dtype=bool))
    # Single bounds come first, then pairs by how much they differ: those lower most ceilings.
    single = np.isin(pairs, [0, width - 1]).any(axis=1)
    order = np.lexsort([subsets.sizes(space.n)[pairs[:, 0] ^ pairs[:, 1]], ~single])
    squeeze.close(
        geometry.program, values, pairs[order], lambda seen, top: seen >= top - _NOISE, attained
    )
    # Rounding turns the solver's noise around 0 and 1 into exact orders and trivial bounds.
    difference = np.round(np.minimum(squeeze.ceiling, trivial), 13) + 0.0
    np.fill_diagonal(difference, 0)
    difference.flags.writeable = False
    lower = 0.0 - difference[0]
    lower.flags.writeable = False
    return Outer(lower, difference[:, 0], difference, squeeze.programs, space.criteria)
