"""A family of capacities with its constraints, as one frozen value."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from .._ground import arguments as check
from .._ground import subsets
from .bases import Basis, basis_of
from .families import Family
from .forms import Comparison


@dataclass(frozen=True, eq=False)
class Model:
    criteria: tuple[str, ...]
    family: Family
    # The margin by which a strict comparison must hold.
    epsilon: float
    constraints: tuple[Comparison, ...] = ()

    @classmethod
    def of(cls, criteria: Any, family: Any = "general", epsilon: Any = 1e-3) -> Model:
        """From a user's arguments, which are checked."""
        names = _names(criteria)
        parsed = Family.parse(family, len(names))
        if len(names) > parsed.most_criteria:
            raise ValueError(_too_many(len(names), f"the {parsed} family", parsed.most_criteria))
        return cls(names, parsed, check.real(epsilon, "epsilon", 0))

    @property
    def n(self) -> int:
        return len(self.criteria)

    @property
    def basis(self) -> Basis:
        return basis_of(self.family, self.n)

    def with_only(self, constraints: Iterable[Comparison]) -> Model:
        return replace(self, constraints=tuple(constraints))


def _too_many(n: int, what: str, limit: int) -> str:
    return (
        f"n = {n} criteria are too many: the limit for {what} is {limit}. Additive and 2-additive "
        f"models go up to {subsets.MOST_COMPACT_CRITERIA}"
    )


def _names(criteria: Any) -> tuple[str, ...]:
    if isinstance(criteria, str | bytes | set | frozenset):
        raise TypeError("criteria must be a number or an ordered sequence of names")
    if not isinstance(criteria, Iterable) or getattr(criteria, "ndim", 1) == 0:
        n = check.integer(criteria, "n (the number of criteria)", 1)
        if n > subsets.MOST_COMPACT_CRITERIA:
            raise ValueError(_too_many(n, "general capacities", subsets.MOST_CRITERIA))
        return subsets.default_names(n)
    names = tuple(criteria)
    if not all(isinstance(name, str) for name in names):
        raise TypeError("criteria must be a number or a sequence of names, each a string")
    if not names or not all(name.strip() for name in names):
        raise ValueError("criteria must hold at least one name, and no blank one")
    if len(set(names)) < len(names):
        repeated = next(name for i, name in enumerate(names) if name in names[:i])
        raise ValueError(f"criteria holds {repeated!r} twice")
    return tuple(map(str, names))
