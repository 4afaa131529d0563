"""A set of capacities: a family, cut down by linear constraints."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments as check
from .. import _subsets as subsets
from .._types import Criterion, Flags, Floats, Rng
from .bases import Basis, basis_of
from .families import Family
from .forms import Atom, Constraint, Form
from .outer import Outer, derive

if TYPE_CHECKING:
    from .._capacities.compact import CompactCapacities
    from .._sampling.volume import Volume
    from .geometry import Geometry


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Space:
    """The capacities of a family that satisfy some linear constraints. It is immutable.

    ``criteria`` is their number or their names. ``family`` is ``"general"``, ``"additive"``,
    ``"2-additive"`` and so on, ``"belief"``, ``"plausibility"``, ``"symmetric"``,
    ``"supermodular"`` or ``"submodular"``, or a sequence of these for their intersection.
    ``epsilon`` is the margin by which ``>`` and ``<`` must hold.

    Contradictions raise :class:`InfeasibleError` when the space is first sampled or measured.

    >>> space = Space(["price", "range", "comfort"])
    >>> space = space.where(space.mu("price") >= 0.3, "importance(range) > importance(comfort)")
    >>> space.bounds(space.mu("price", "range"))
    (0.3, 1.0)
    """

    criteria: tuple[str, ...]
    epsilon: float
    constraints: tuple[Constraint, ...]
    _family: Family

    def __init__(
        self,
        criteria: int | Iterable[str],
        *,
        family: str | Sequence[str] = "general",
        epsilon: float = 1e-3,
    ) -> None:
        names = _names(criteria)
        parsed = Family.parse(family, len(names))
        if len(names) > parsed.most_criteria:
            raise ValueError(_too_many(len(names), f"the {parsed} family", parsed.most_criteria))
        margin = check.real(epsilon, "epsilon", 0)
        vars(self).update(criteria=names, epsilon=margin, constraints=(), _family=parsed)

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    def _with(self, **changes: Any) -> Space:
        changed = object.__new__(Space)
        vars(changed).update(self.__getstate__(), **changes)
        return changed

    def __repr__(self) -> str:
        text = f"Space({list(self.criteria)}, family={self.family!r}, epsilon={self.epsilon:g})"
        where = f".where({', '.join(map(str, self.constraints))})" if self.constraints else ""
        return text + where

    @property
    def n(self) -> int:
        """The number of criteria."""
        return len(self.criteria)

    @property
    def family(self) -> str | tuple[str, ...]:
        """The family's name, or the names that it is the intersection of, simplified."""
        names = self._family.names
        return names[0] if len(names) == 1 else names

    def _form(self, atom: Atom, text: str) -> Form:
        return Form(self.criteria, {atom: 1.0}, 0.0, text)

    def _of_subset(self, kind: Any, function: str, criteria: Iterable[Criterion]) -> Form:
        subset = subsets.mask_of(criteria, self.criteria)
        names = ", ".join(self.criteria[i] for i in subsets.members(subset))
        return self._form(Atom(kind, subset), f"{function}({names})")

    def mu(self, *criteria: Criterion) -> Form:
        """The weight of a subset. Criteria are names, or positions counted from 0."""
        return self._of_subset("mu", "mu", criteria)

    def shapley(self, i: Criterion) -> Form:
        """The Shapley value, or importance, of a criterion."""
        return self._of_subset("interaction", "shapley", [i])

    def interaction(self, i: Criterion, j: Criterion) -> Form:
        """The Shapley interaction index of two criteria; positive if they complement each other."""
        return self._of_subset("interaction", "interaction", [i, j])

    def choquet(self, x: ArrayLike) -> Form:
        """The Choquet value of an alternative with one score for each criterion."""
        scores = check.floats(x, "x")
        if scores.shape != (self.n,):
            raise ValueError(f"x must hold {self.n} scores, but has shape {scores.shape}")
        if np.abs(scores).max() > 1e100:
            raise ValueError("x must hold scores below 1e100 in size")
        text = f"choquet([{', '.join(f'{score:.12g}' for score in scores)}])"
        return self._form(Atom("choquet", scores=tuple(scores.tolist())), text)

    def where(
        self, *constraints: Constraint | str, alternatives: Mapping[str, ArrayLike] | None = None
    ) -> Space:
        """A new space with these constraints too.

        A string is read like a preferences file, and may name ``alternatives``, which maps names
        to scores.
        """
        from .._files.statements import read_constraints

        added = read_constraints(self, constraints, alternatives or {})
        for constraint in added:
            self._own(constraint._slack, "constraints")
        return self._with(constraints=(*self.constraints, *added))

    def _own(self, form: Any, name: str) -> Form:
        if not isinstance(form, Form):
            raise TypeError(f"{name} must be a form such as space.mu(0), not {type(form).__name__}")
        if form._criteria != self.criteria:
            raise ValueError(f"{name}: {form} belongs to a space with other criteria")
        return form

    def contains(self, mu: ArrayLike | CompactCapacities, *, tolerance: float = 1e-9) -> Flags:
        """Whether each capacity is valid, in the family, and satisfies every constraint.

        ``tolerance`` is relative to the largest coefficient of a constraint.
        """
        from .._capacities.membership import contains

        return contains(self, mu, check.real(tolerance, "tolerance", 0))

    def bounds(self, form: Form) -> tuple[float, float]:
        """The least and the greatest value of a form, by linear programming."""
        return self._geometry.bounds(self._own(form, "form"))

    def outer(self) -> Outer:
        """The tightest bounds on each mu(S) and each mu(S) - mu(T): the paper's S_C."""
        return self._outer

    @property
    def dimension(self) -> int:
        """The dimension of the space, once stated and implied equalities are taken out."""
        return self._geometry.body.dimension

    def volume(self, size: int = 100_000, *, rng: Rng = None) -> Volume:
        """The space's share of its family: exact for order constraints and for n <= 3, and
        otherwise estimated from about ``size`` draws, with a standard error."""
        from .._sampling.volume import measure

        return measure(self, check.integer(size, "size", 1000), check.generator(rng))

    def max_entropy(self, *, compact: bool | None = None) -> Floats | CompactCapacities:
        """The capacity of the space with the greatest :func:`entropy`."""
        return self._pick("entropy", compact)

    def min_variance(self, *, compact: bool | None = None) -> Floats | CompactCapacities:
        """The capacity whose marginal contributions vary least: the nearest to equal weights."""
        return self._pick("variance", compact)

    def max_margin(self, *, compact: bool | None = None) -> Floats | CompactCapacities:
        """A capacity that satisfies the strict constraints by the largest common margin. Without
        any, one that keeps clear of every inequality."""
        return self._pick("margin", compact)

    def _pick(self, goal: str, compact: bool | None) -> Floats | CompactCapacities:
        from .._capacities.compact import Output
        from .picks import pick

        return Output.of(self, compact).convert(pick(self, goal))

    @property
    def _basis(self) -> Basis:
        return basis_of(self._family, self.n)

    @cached_property
    def _geometry(self) -> Geometry:
        from .geometry import Geometry

        return Geometry(self)

    @cached_property
    def _outer(self) -> Outer:
        return derive(self)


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


def as_space(space: Any) -> Space:
    if isinstance(space, Space):
        return space
    if isinstance(space, bool) or not isinstance(space, int | np.integer):
        raise TypeError(
            f"space must be a Space or a number of criteria n, not {type(space).__name__}"
        )
    return Space(int(space))
