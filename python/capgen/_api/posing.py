"""From a table and a user's preferences to a problem, with the space that the user gets back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from .._problem.brief import Brief
from .._problem.problem import Problem
from .._statements.alternatives import Alternatives
from .._tables.contents import Reading
from .space import Space, holding, region_of, script_of


class Posed(NamedTuple):
    space: Space
    problem: Problem
    brief: Brief
    names: Alternatives

    def given(self, statement: Any) -> Posed:
        """Unlike preferences, a statement is never taken for a path."""
        items = script_of(self.space, [statement], ()).items
        brief, problem, names = self.brief.extended(self.problem, self.names, items)
        known = (*self.space.constraints, statement)
        space = holding(self.space, problem.region.model.constraints, known)
        return Posed(space, problem, brief, names)


def pose(
    space: Space,
    table: Reading,
    preferences: Any,
    *,
    minimize: Any,
    scale: str,
    ranges: Any,
    encoding: str | None = None,
    skip_constants: bool = False,
    takes_declarations: bool = True,
) -> Posed:
    """Scales the table, and narrows the space by statements, which may name its alternatives."""
    preferences = list(preferences) if isinstance(preferences, Iterator) else preferences
    script = script_of(space, preferences, table.alternatives, encoding)
    scaling = minimize, scale, ranges, skip_constants
    brief = Brief(region_of(space).model, table, (script,), *scaling, takes_declarations)
    problem, names = brief.posed()
    given = preferences if isinstance(preferences, Iterable) else [preferences]
    space = holding(space, problem.region.model.constraints, (*space.constraints, *given))
    if not problem.region.model.boundaries:
        # The two then share what has been solved, and a conflict names the user's constraints.
        problem = replace(problem, region=region_of(space))
    return Posed(space, problem, brief, names)
