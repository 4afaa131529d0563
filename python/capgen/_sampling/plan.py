"""A sampler's set-up as plain data, which pickles where the core's objects do not."""

from __future__ import annotations

import functools
import hashlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from .. import _core
from .._csr import Csr, aligned
from .._types import Sparse

if TYPE_CHECKING:
    from .._model.space import Space

Guarantee = Literal["exact", "asymptotic", "heuristic"]

_lattice = functools.cache(_core.Source.lattice)


class Recipe:
    """The name of a constructor in the core, and its arguments, which may be recipes too."""

    def __init__(self, name: str, *arguments: Any) -> None:
        self.name, self.arguments = name, tuple(map(aligned, arguments))

    def __reduce__(self) -> tuple[Any, ...]:
        return Recipe, (self.name, *self.arguments)

    @functools.cached_property
    def built(self) -> Any:
        special = {"kernel": _core.Kernel, "lattice": _lattice}
        build: Any = special.get(self.name) or getattr(_core.Source, self.name)
        return build(*(a.built if isinstance(a, Recipe) else a for a in self.arguments))

    def rejecting(self, rows: Csr) -> Recipe:
        return Recipe("rejecting", self, rows) if rows.height else self


@dataclass(frozen=True)
class Plan:
    method: str
    guarantee: Guarantee
    algorithm: str
    recipe: Recipe
    # Nominal seconds for one proposal, from counts of operations. No choice ever reads a clock.
    cost: float = 0.0
    # The share of proposals that a pilot run kept.
    acceptance: float = 1.0
    # From the source's coordinates to those of the space's basis.
    embedding: Sparse | None = None
    # Whether rounding may leave a row very slightly short of monotone.
    untidy: bool = False
    # The forms on which a walk is judged.
    monitors: Csr | None = None
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Request:
    """What a planner needs to know."""

    space: Space
    key: bytes
    workers: int
    effort: float = 1.0

    def key_for(self, purpose: str) -> bytes:
        return derived_key(self.key, purpose)


def derived_key(key: bytes, purpose: str) -> bytes:
    """Pilot runs get streams of their own, so that what they decide cannot bias the draws."""
    return hashlib.sha256(key + purpose.encode()).digest()
