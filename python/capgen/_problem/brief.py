"""All that a person has given. A problem is posed from it, and again when they add to it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._geometry.region import Region
from .._ground.names import Names
from .._ground.remarks import Remarks, option
from .._model import forms
from .._model.forms import Atom, Comparison, Linear
from .._model.model import Model
from .._model.sorting import Sorting, is_surely_below, is_unknown
from .._statements.alternatives import Alternatives
from .._statements.declarations import Categories, Declaration, Limit, Start
from .._statements.sources import Script, read_declarations, read_statements
from .._tables.contents import Reading
from . import limits
from .problem import Problem
from .raw_scores import unscaled
from .scaling import Scaled


@dataclass(frozen=True, eq=False)
class Brief:
    # With any constraints that need no table.
    model: Model
    table: Reading
    scripts: tuple[Script, ...]
    minimize: Any
    scale: str
    ranges: Any
    skip_constants: bool
    takes_declarations: bool

    def posed(self, known: Sequence[str] = ()) -> tuple[Problem, Alternatives]:
        """The problem, and the names that further statements may use. Warnings that are ``known``
        are not raised again."""
        scaling, stating = Remarks(), Remarks()
        whole = self._scaled(self.table, scaling)
        declared = self._declared(names := self._names(whole, []))
        starts = [start for start in declared if isinstance(start, Start)]
        boundaries = {start.row for start in starts if start.row}
        if apart := [i for i, name in enumerate(whole.alternatives) if name in boundaries]:
            whole = self._scaled(self._without(apart), scaling := Remarks())
            declared = self._declared(names := self._names(whole, apart))
        scaling.raise_warnings(known)
        required = tuple(limit for limit in declared if isinstance(limit, Limit))
        rejected = limits.rejected(whole.reading, required)
        names.unranked = {*boundaries, *(whole.alternatives[i] for i in rejected)}
        names.sorting = sorting = _sorting(declared, whole)
        comparisons = list(self.model.constraints)
        for script in self.scripts:
            stating.notes += script.notes
            comparisons += read_statements(self.model, script.items, names, stating, script.source)
        stating.warnings += unscaled(whole, comparisons)
        stating.raise_warnings(known)
        if starts and not sorting:
            raise ValueError("a boundary needs its categories, as in categories: reject < accept")
        if len(rejected) == len(whole.scores):
            raise limits.nobody_left(whole.reading, required)
        count = len(sorting.unknown) if sorting else 0
        problem = Problem(
            whole.rows([i for i in range(len(whole.scores)) if i not in rejected]),
            Region(replace(self.model, constraints=tuple(comparisons), boundaries=count)),
            (*self.table.notes, *stating.notes, *scaling.notes),
            (*self.table.warnings, *scaling.warnings, *stating.warnings),
            whole,
            required,
            sorting,
            tuple(declaration.text for declaration in declared),
        )
        return problem, names

    def extended(
        self, problem: Problem, names: Alternatives, items: Sequence[Comparison | str]
    ) -> tuple[Brief, Problem, Alternatives]:
        """``problem`` and ``names`` are those of this brief. Only a declaration changes what the
        earlier statements mean."""
        brief = replace(self, scripts=(*self.scripts, Script(items)))
        if read_declarations(self.model, items, names):
            return brief, *brief.posed(problem.warnings)
        model, remarks = problem.region.model, Remarks()
        added = read_statements(model, items, names, remarks)
        remarks.warnings += unscaled(problem.whole, added)
        remarks.raise_warnings()
        region = Region(model.with_only([*model.constraints, *added]))
        warnings = (*problem.warnings, *remarks.warnings)
        return brief, replace(problem, region=region, warnings=warnings), names

    def _scaled(self, table: Reading, remarks: Remarks) -> Scaled:
        options = self.minimize, self.scale, self.ranges
        return Scaled.of(table, *options, remarks, skip_constants=self.skip_constants)

    def _without(self, boundaries: list[int]) -> Reading:
        rows = [i for i in range(len(self.table.scores)) if i not in boundaries]
        if not rows:
            raise ValueError("every row of the table is a boundary, so nothing is left to sort")
        table = self.table.part(rows, list(range(len(self.table.criteria))))
        return replace(table, excluded_scores=self.table.excluded_scores)

    def _names(self, whole: Scaled, boundaries: list[int]) -> Alternatives:
        """The rows that are ``boundaries`` are put on the scale that the others have set."""
        names = whole.by_name
        names.takes_declarations = self.takes_declarations
        for row in boundaries:
            raw, name = self.table.scores[row], self.table.alternatives[row]
            if (lost := np.flatnonzero((whole.gains == 0) & (raw != whole.reading.scores[0]))).size:
                raise ValueError(
                    f"every alternative scores the same on {self.table.criteria[lost[0]]}, so the "
                    f"boundary {name} has no place on its scale; give that scale's ends with "
                    f"{option('ranges')}"
                )
            names[name] = np.array([whole.on_scale(j, score) for j, score in enumerate(raw)])
        return names

    def _declared(self, names: Alternatives) -> list[Declaration]:
        items = (item for script in self.scripts for item in script.items)
        return read_declarations(self.model, items, names)


def _sorting(declared: Sequence[Declaration], table: Scaled) -> Sorting | None:
    lists = list(dict.fromkeys(found.names for found in declared if isinstance(found, Categories)))
    if not lists:
        return None
    if lists[1:]:
        raise ValueError("the categories are listed twice, and the two lists differ")
    names, starts = lists[0], dict[str, Start]()
    for start in (found for found in declared if isinstance(found, Start)):
        try:
            category = Names(names, "category").require(start.category)
        except ValueError as error:
            raise ValueError(f"{start.text}: {error}") from None
        if category == names[0]:
            raise ValueError(f"{start.text}: {category} is the lowest category, so it has no start")
        if starts.setdefault(category, start).text != start.text:
            raise ValueError(f"{category} has two starts: {starts[category].text}; {start.text}")
    criteria, unknown, boundaries = table.reading.criteria, itertools.count(), []
    for name in names[1:]:
        value = starts[name].value if name in starts else None
        if value is None:
            terms = {Atom("boundary", position=next(unknown)): table.scale_length}
            value = Linear(criteria, terms, table.ends[0], f"the start of {name}")
        elif isinstance(value, float):
            value = forms.constant(criteria, table.ends[0] + value * table.scale_length)
        boundaries.append(value)
    _check_order(names[1:], boundaries, starts)
    return Sorting(names, tuple(boundaries))


def _check_order(names: Sequence[str], boundaries: list[Linear], starts: dict[str, Start]) -> None:
    given = [pair for pair in zip(names, boundaries, strict=True) if not is_unknown(pair[1])]
    for (lower, low), (upper, high) in itertools.combinations(given, 2):
        if is_surely_below(high, low):
            raise ValueError(
                f"the boundaries are out of order, since {upper} must start above {lower}: "
                f"{starts[lower].text}; {starts[upper].text}. Check the order of the categories, "
                "and on which criteria less is better"
            )
