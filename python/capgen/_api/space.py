"""A set of capacities: a family, cut down by linear constraints."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._analysis.volume import Volume, measure
from .._capacities.compact import CompactCapacities, Output
from .._capacities.membership import contains
from .._geometry.conflicts import ConflictError
from .._geometry.fits import pairs, values
from .._geometry.outer import essential_pairs
from .._geometry.picks import pick
from .._geometry.region import Region
from .._ground import arguments as check
from .._ground import subsets
from .._ground.advice import Remarks, advising_on_keywords
from .._ground.types import Criterion, Flags, Floats, Rng
from .._model import forms
from .._model.forms import Comparison, Linear
from .._model.model import Model
from .._problem.scaling import Scaled
from .._statements.reading import is_path, read_file, read_statements
from .._tables.request import Request
from . import examples
from .forms import Constraint, Form, InfeasibleError
from .table import reading_of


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
    _region: Region

    def __init__(
        self,
        criteria: int | Iterable[str],
        *,
        family: str | Sequence[str] = "general",
        epsilon: float = 1e-3,
    ) -> None:
        self._hold(Model.of(criteria, family, epsilon), ())

    def _hold(self, model: Model, constraints: tuple[Constraint, ...]) -> None:
        region = Region(model, partial(_infeasible, constraints))
        vars(self).update(
            criteria=model.criteria, epsilon=model.epsilon, constraints=constraints, _region=region
        )

    def _with(self, added: Iterable[Constraint]) -> Space:
        constraints = (*self.constraints, *added)
        narrower = object.__new__(Space)
        narrower._hold(
            self._region.model.with_only(c._comparison for c in constraints), constraints
        )
        return narrower

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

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
        return self._region.model.family.argument

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each column of the draws, as in the header of the command's CSV."""
        return tuple(Output.of(self._region.model, None).column_names(self.criteria))

    def mu(self, *criteria: Criterion) -> Form:
        """The weight of a subset. Criteria are names, or positions counted from 0."""
        return Form(forms.mu(self.criteria, criteria))

    def shapley(self, i: Criterion) -> Form:
        """The Shapley value, or importance, of a criterion."""
        return Form(forms.shapley(self.criteria, i))

    def interaction(self, i: Criterion, j: Criterion) -> Form:
        """The Shapley interaction index of two criteria; positive if they complement each other."""
        return Form(forms.interaction(self.criteria, i, j))

    def orness(self) -> Form:
        """How near the Choquet integral is to the maximum (1) rather than the minimum (0)."""
        return Form(forms.orness(self.criteria))

    def choquet(self, x: ArrayLike) -> Form:
        """The Choquet value of an alternative with one score for each criterion. A Series or
        a mapping is matched by label."""
        return Form(forms.choquet(self.criteria, x))

    def where(self, *constraints: Constraint | str, alternatives: Any = None) -> Space:
        """A new space with these constraints too.

        A string is read like a preferences file, and may name ``alternatives``. Those are a mapping
        from names to scores, which are used as they are. Or they are a frame or a :class:`Table`,
        whose columns are matched by name and scaled as :func:`smaa` scales them.
        """
        return self._narrowed(constraints, self._by_name(alternatives), Remarks())

    def _by_name(self, alternatives: Any) -> Mapping[str, ArrayLike]:
        if alternatives is None or isinstance(alternatives, Mapping):
            return alternatives or {}
        is_unnamed = self.criteria == subsets.default_names(self.n)
        table = reading_of(alternatives, Request(criteria=None if is_unnamed else self.criteria))
        if len(table.criteria) != self.n:
            raise ValueError(
                f"alternatives has {len(table.criteria)} criteria, but the space has {self.n}"
            )
        if set(table.criteria) == set(self.criteria):
            table = table.part(
                list(range(len(table.scores))), list(map(table.criteria.index, self.criteria))
            )
        remarks = Remarks()
        scaled = Scaled.of(table, (), "auto", None, remarks)
        remarks.raise_warnings()
        return scaled.by_name

    def _narrowed(
        self, constraints: Sequence[Any], alternatives: Mapping[str, ArrayLike], remarks: Remarks
    ) -> Space:
        items = list(map(self._unwrapped, constraints))
        given = {c._comparison: c for c in constraints if isinstance(c, Constraint)}
        comparisons = read_statements(self._region.model, items, alternatives, remarks)
        remarks.raise_warnings()
        return self._with(given[c] if c in given else Constraint(c) for c in comparisons)

    def _unwrapped(self, item: Any) -> Comparison | str:
        if isinstance(item, str):
            return item
        if isinstance(item, Constraint):
            self._own(item._comparison.slack, "constraints")
            return item._comparison
        advice = "; unpack a list with *" if isinstance(item, list | tuple) else ""
        raise TypeError(
            "constraints must be comparisons of forms, or statements as strings, not "
            f"{type(item).__name__}{advice}"
        )

    def _own(self, linear: Linear, name: str) -> Linear:
        if linear.criteria != self.criteria:
            raise ValueError(f"{name}: {linear} belongs to a space with other criteria")
        return linear

    def contains(self, mu: ArrayLike | CompactCapacities, *, tolerance: float = 1e-9) -> Flags:
        """Whether each capacity is valid, in the family, and satisfies every constraint.

        ``tolerance`` is relative to the largest coefficient of a constraint.
        """
        return contains(self._region.model, mu, check.real(tolerance, "tolerance", 0))

    def bounds(self, form: Form) -> tuple[float, float]:
        """The least and the greatest value of a form, by linear programming."""
        if not isinstance(form, Form):
            raise TypeError(f"form must be a form such as space.mu(0), not {type(form).__name__}")
        return self._region.geometry.bounds(self._own(form._linear, "form"))

    def outer(self) -> Outer:
        """The tightest bounds on each mu(S) and each mu(S) - mu(T): the paper's S_C."""
        return self._outer

    @property
    def dimension(self) -> int:
        """The dimension of the space, once stated and implied equalities are taken out."""
        return self._region.geometry.body.dimension

    @advising_on_keywords
    def volume(self, size: int = 100_000, *, rng: Rng = None) -> Volume:
        """The space's share of its family: exact for order constraints and for n <= 3, and
        otherwise estimated from about ``size`` draws, with a standard error."""
        return measure(self._region, check.integer(size, "size", 1000), check.generator(rng))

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

    @advising_on_keywords
    def fit(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        loss: Literal["squared", "absolute"] = "squared",
        penalty: float = 0.0,
        compact: bool | None = None,
    ) -> Floats | CompactCapacities:
        """The capacity of the space whose Choquet values of the rows of ``x`` best match ``y``.

        It has the least mean ``loss`` plus ``penalty`` times its :func:`variance`, and among
        equally good ones the least variance. Nothing is rescaled, so ``x`` and ``y`` must share
        one scale; :mod:`capgen.learn` scales for you. A frame's columns are matched by label.

        >>> Space(2).fit([[1, 0], [0, 1]], [0.25, 0.5]).round(6)
        array([0.  , 0.25, 0.5 , 1.  ])
        """
        output = Output.of(self._region.model, compact)
        settings = check.choice(loss, "loss", values.LOSSES), check.real(penalty, "penalty", 0)
        data = examples.with_targets(self.criteria, x, y)
        return output.convert(values.fit(self._region, *data, *settings))

    @advising_on_keywords
    def fit_pairs(
        self,
        better: ArrayLike,
        worse: ArrayLike,
        *,
        penalty: float = 0.01,
        compact: bool | None = None,
    ) -> Floats | CompactCapacities:
        """The capacity of the space that best explains why each row of ``better`` was preferred to
        the same row of ``worse``. The comparisons may contradict each other.

        The chance of a preference is a logistic function of the difference in Choquet value, with
        a sharpness that is fitted too. The result has the least mean log loss plus ``penalty``
        times its :func:`variance`.
        """
        output, penalty = Output.of(self._region.model, compact), check.real(penalty, "penalty", 0)
        data = examples.compared(self.criteria, better, worse)
        return output.convert(pairs.fit(self._region, *data, penalty))

    def _pick(self, goal: str, compact: bool | None) -> Floats | CompactCapacities:
        return Output.of(self._region.model, compact).convert(pick(self._region.geometry, goal))

    @cached_property
    def _outer(self) -> Outer:
        system = self._region.outer
        return Outer(system.lower, system.upper, system.difference, system.programs, self.criteria)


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
        general = Space(self._criteria)
        mu = [general.mu(*subsets.members(subset)) for subset in range(len(self.lower))]
        needed = essential_pairs(self.difference).tolist()
        return general.where(*(mu[s] - mu[t] <= self.difference[s, t] for s, t in needed))


def _infeasible(constraints: Sequence[Constraint], conflict: ConflictError) -> InfeasibleError:
    culprits = [constraints[i] for i in conflict.positions]
    error = InfeasibleError(str(conflict), culprits, conflict.largest_epsilon)
    error._constraints, error._find_repair = constraints, conflict.find_repair
    return error


@contextlib.contextmanager
def conflicts_within(space: Space) -> Iterator[None]:
    """Rewords a conflict in a model that was built from some of the space's constraints."""
    try:
        yield
    except ConflictError as conflict:
        given = {c._comparison: c for c in space.constraints}
        constraints = [given[c] if c in given else Constraint(c) for c in conflict.among]
        raise _infeasible(constraints, conflict) from None


def as_space(space: Any) -> Space:
    if isinstance(space, Space):
        return space
    if isinstance(space, bool) or not isinstance(space, int | np.integer):
        raise TypeError(
            f"space must be a Space or a number of criteria n, not {type(space).__name__}"
        )
    return Space(int(space))


def region_of(space: Any) -> Region:
    """The plain value inside a space, which is what the layers below take."""
    return as_space(space)._region


def with_preferences(
    space: Space,
    preferences: Any,
    alternatives: Mapping[str, ArrayLike],
    encoding: str | None = None,
) -> tuple[Space, Remarks]:
    """``preferences`` is a path, a statement, or several statements."""
    remarks = Remarks()
    if is_path(preferences):
        comparisons = read_file(space._region.model, preferences, alternatives, remarks, encoding)
        remarks.raise_warnings()
        return space._with(map(Constraint, comparisons)), remarks
    items = [preferences] if isinstance(preferences, str | Constraint) else preferences
    if not isinstance(items, Iterable):
        raise TypeError("preferences must be statements or the path of a file of them")
    return space._narrowed(list(items), alternatives, remarks), remarks


def with_statement(
    space: Space, statement: Any, alternatives: Mapping[str, ArrayLike]
) -> tuple[Space, Remarks]:
    """Unlike preferences, a statement is never taken for a path."""
    remarks = Remarks()
    return space._narrowed([statement], alternatives, remarks), remarks
