"""Linear extensions of a space's order, and the bounds that IRNG works with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _arguments as check
from .. import _core
from .._model.space import as_space
from .systems import Differences

if TYPE_CHECKING:
    from .._model.space import Space

MOST_CRITERIA = 6


def order_of(space: Space) -> Differences:
    """The order, for a space whose constraints all compare two subsets."""
    if not space._family.is_general:
        raise ValueError(f"linear extensions need the general family, not {space._family}")
    if space.n > MOST_CRITERIA:
        raise ValueError(f"linear extensions are limited to n = {MOST_CRITERIA}, not {space.n}")
    system = Differences.of_lattice(space.n)
    if not space.constraints:
        return system
    from .._model.polytope import as_differences

    geometry = space._geometry
    statements = geometry.statements
    found, pairs, gaps = as_differences(statements.rows)
    plain = statements.scales == 0
    at_most_one = (pairs[:, 1] == 0) & (gaps == 1)
    plain[found] = (gaps == 0) | at_most_one
    if not plain.all():
        raise ValueError(
            "linear extensions need constraints of the form mu(A) <= mu(B), unlike "
            f"{space.constraints[int(plain.argmin())]}; Space.volume measures any space"
        )
    if geometry.body.dimension < system.width - 2:
        raise ValueError("the constraints force two subsets to be equal, so no order fits them")
    return system.joined(pairs, np.where(at_most_one, 1.0, 0.0))


def count_linear_extensions(space: Space | int) -> int:
    """The exact number of orders of the subsets that respect inclusion and the constraints.

    The constraints must compare two subsets, and n is at most 6.

    >>> count_linear_extensions(4)
    1680384
    """
    space = as_space(space)
    order = order_of(space)
    if order.is_lattice_order:
        return int(_core.count_boolean_extensions(space.n))
    return int(_core.count_extensions(order.width, order.edges))


def linear_extensions(space: Space | int) -> Iterator[tuple[int, ...]]:
    """Lazily, each order that :func:`count_linear_extensions` counts: the subsets as bit masks
    from the lowest up, without the empty and the full set.

    >>> list(linear_extensions(2))
    [(2, 1), (1, 2)]
    """
    order = order_of(as_space(space))
    return map(tuple, iter(_core.Extensions(order.width, order.edges).advance, None))


class IrngBounds(NamedTuple):
    """The interval of values and the window of ranks that are left for a subset."""

    min_value: float
    max_value: float
    min_rank: int
    max_rank: int


def irng_bounds(space: Space | int, assigned: Mapping[int, float], subset: int) -> IrngBounds:
    """What IRNG knows about ``subset`` once the ``assigned`` values are drawn.

    Subsets are bit masks. If the space has constraints, the bounds are tightened by its outer
    system, as in the revised algorithm.

    >>> irng_bounds(5, {0b00011: 0.1, 0b00101: 0.2, 0b11000: 0.3}, 0b11001)
    IrngBounds(min_value=0.3, max_value=1.0, min_rank=11, max_rank=28)
    """
    space = as_space(space)
    if not space._family.is_general:
        raise ValueError(f"IRNG needs the general family, not {space._family}")
    if not isinstance(assigned, Mapping):
        raise TypeError("assigned must map bit masks to values")
    width = 1 << space.n
    subset = check.integer(subset, "subset", 1, width - 2)
    drawn = [
        (check.integer(mask, "a key of assigned", 1, width - 2), check.real(value, "assigned", 0))
        for mask, value in assigned.items()
    ]
    for mask, value in drawn:
        if value > 1 or any(mask & ~other == 0 and value > above for other, above in drawn):
            raise ValueError(f"assigned is not monotone within [0, 1], at subset {mask}")
    outer = space.outer().difference if space.constraints else None
    return IrngBounds(*_core.irng_bounds(width, drawn, subset, outer))
