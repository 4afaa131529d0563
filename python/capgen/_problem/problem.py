"""A scaled table, what is asked of it, and the capacities that it is judged by."""

from __future__ import annotations

from dataclasses import dataclass

from .._geometry.region import Region
from .._model.forms import statement_texts
from .._model.sorting import Sorting
from .._statements.declarations import Limit
from .scaling import Scaled


@dataclass(frozen=True, eq=False)
class Problem:
    # The alternatives that are ranked.
    table: Scaled
    region: Region
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    # Those and the rejected ones, which together set the scales.
    whole: Scaled
    limits: tuple[Limit, ...] = ()
    sorting: Sorting | None = None
    # The texts of the limits, the categories and their boundaries.
    declared: tuple[str, ...] = ()

    @property
    def statements(self) -> tuple[str, ...]:
        return (*self.declared, *statement_texts(self.region.model.constraints))
