"""Linear extensions of a space's order, and the bounds that IRNG works with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .._ground import arguments as check
from .._ground import core
from .._sampling.orders import count_extensions, order_of
from .space import Space, region_of


def count_linear_extensions(space: Space | int) -> int:
    """The exact number of orders of the subsets that respect inclusion and the constraints.

    The constraints must compare two subsets, and n is at most 6.

    >>> count_linear_extensions(4)
    1680384
    """
    return count_extensions(region_of(space))


def linear_extensions(space: Space | int) -> Iterator[tuple[int, ...]]:
    """Lazily, each order that :func:`count_linear_extensions` counts: the subsets as bit masks
    from the lowest up, without the empty and the full set.

    >>> list(linear_extensions(2))
    [(2, 1), (1, 2)]
    """
    order = order_of(region_of(space))
    return map(tuple, iter(core.Extensions(order.width, order.edges).advance, None))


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
    region = region_of(space)
    model = region.model
    if not model.family.is_general:
        raise ValueError(f"IRNG needs the general family, not {model.family}")
    if not isinstance(assigned, Mapping):
        raise TypeError("assigned must map bit masks to values")
    width = 1 << model.n
    subset = check.integer(subset, "subset", 1, width - 2)
    drawn = [
        (check.integer(mask, "a key of assigned", 1, width - 2), check.real(value, "assigned", 0))
        for mask, value in assigned.items()
    ]
    for mask, value in drawn:
        if value > 1 or any(mask & ~other == 0 and value > above for other, above in drawn):
            raise ValueError(f"assigned is not monotone within [0, 1], at subset {mask}")
    outer = region.outer.difference if model.constraints else None
    return IrngBounds(*core.irng_bounds(width, drawn, subset, outer))
