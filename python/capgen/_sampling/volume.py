"""The volume of a space, as a share of its family."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._errors import MethodError
from .._model.forms import compare
from .._types import Floats
from .extensions import MOST_CRITERIA, count_linear_extensions
from .sampler import Sampler

if TYPE_CHECKING:
    from .._model.space import Space

# Each stage of an estimate keeps about this share of the stage before.
_STAGE_SHARE = 0.1
_MOST_STAGES = 200


@dataclass(frozen=True)
class Volume:
    """A ``share`` of the family's volume. ``standard_error`` is 0 where the share is ``exact``."""

    share: float
    standard_error: float
    exact: bool

    def __float__(self) -> float:
        return self.share


def measure(space: Space, size: int, rng: np.random.Generator) -> Volume:
    whole = space._with(constraints=())
    if space.dimension < whole.dimension:
        return Volume(0.0, 0.0, True)
    if not space.constraints or not whole.dimension:
        return Volume(1.0, 0.0, True)
    if _is_order(space):
        return Volume(count_linear_extensions(space) / count_linear_extensions(space.n), 0.0, True)
    if space.n <= 3:
        from .._model.triangulation import volume

        return Volume(volume(space._geometry) / volume(whole._geometry), 0.0, True)
    return _estimate(space, size, rng)


def _is_order(space: Space) -> bool:
    body = space._geometry.body
    if not space._family.is_general or space.n > MOST_CRITERIA or body.polytope.rows.shape[0]:
        return False
    return not (space.epsilon and space._geometry.statements.strict.any())


def _estimate(space: Space, size: int, rng: np.random.Generator) -> Volume:
    """Loosens every statement by a common amount, and shrinks that amount to zero in stages. The
    volume is the product of the shares that each stage keeps of the one before."""
    from .._capacities.batch import Batch

    statements = space._geometry.statements
    chosen = np.flatnonzero((statements.scales > 0) & ~statements.equal)
    slacks = [
        (c._slack - space.epsilon * (c._relation == ">")) / statements.scales[i]
        for i, c in ((i, space.constraints[i]) for i in chosen)
    ]

    def shortfalls(sampler: Sampler, count: int) -> Floats:
        sampler._announce(count)
        parts = []
        for rows in sampler._pieces(count):
            batch = Batch.of(sampler._output.wrap(rows))
            forms = np.array([batch.basis.lower(slack) for slack in slacks]).reshape(
                -1, batch.basis.width
            )
            constants, forms[:, -1] = forms[:, -1].copy(), 0
            parts.append(-(batch.evaluate(forms) + constants).min(axis=1, initial=1))
        return np.concatenate(parts)

    stage, share, relative_variance = space._with(constraints=()), 1.0, 0.0
    for _ in range(_MOST_STAGES):
        sampler = Sampler(stage, rng=rng)
        # The level comes from other draws than the share does, which keeps the product unbiased.
        level = max(float(np.quantile(shortfalls(sampler, 1000), _STAGE_SHARE)), 0.0)
        kept = float(np.mean(shortfalls(sampler, size) <= level + 1e-13))
        effective = size * sampler.diagnostics.get("ess_per_draw", 1.0)
        share *= kept
        relative_variance += max(1 - kept, 1 / size) / (kept * effective)
        if level < 1e-13:
            return Volume(share, share * math.sqrt(relative_variance), False)
        loosened = (compare(slack, ">=", slack._operand(-level)) for slack in slacks)
        stage = space._with(constraints=tuple(loosened))
    raise MethodError(f"the volume is too small to estimate: it is below {share:.1e}")
