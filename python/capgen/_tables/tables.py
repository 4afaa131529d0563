"""A table of alternatives, from a file, a DataFrame or an array."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .._ground import arguments as check
from .._ground.names import numbered, picked
from .._ground.subsets import default_names
from .._ground.types import Criterion, Floats
from .grids import check_height, frame_grid, read_grid
from .layout import Layout


@dataclass(frozen=True, eq=False)
class Table:
    """Scores as they were read, one row for each alternative and one column for each criterion.

    ``minimize`` names the criteria that the table itself marks as costs. ``notes`` says what was
    inferred or set aside.
    """

    alternatives: tuple[str, ...]
    criteria: tuple[str, ...]
    scores: Floats
    minimize: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def read_table(
    table: Any,
    *,
    criteria: Criterion | Iterable[Criterion] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Reads the path of a CSV, TSV or xlsx file, a DataFrame, or an array.

    ``criteria`` picks columns. ``encoding`` names the code page of a file that is not Unicode,
    ``decimal`` is ``"."`` or ``","`` for numbers that are ambiguous without it, and ``sheet`` names
    a sheet of a workbook. Anything unclear raises a ValueError with its row and column.
    """
    if decimal is not None:
        check.choice(decimal, "decimal", (".", ","))
    if isinstance(table, str | os.PathLike):
        return Table(*Layout(read_grid(table, encoding, sheet), decimal).read(criteria))
    if hasattr(table, "columns") and hasattr(table, "itertuples"):
        return Table(*Layout(frame_grid(table), decimal, has_header=True).read(criteria))
    if not isinstance(table, Table):
        scores = check.floats(table, "table")
        if scores.ndim != 2 or not scores.size:
            raise ValueError(f"table must have rows and columns, but has shape {scores.shape}")
        table = Table(numbered(len(scores)), default_names(scores.shape[1]), scores)
    scores = check.floats(table.scores, "table")
    if scores.shape != (len(set(table.alternatives)), len(set(table.criteria))) or not scores.size:
        raise ValueError("table must have one distinct name for each row and each column")
    check_height(len(scores), "table")
    kept = (
        list(range(len(table.criteria)))
        if criteria is None
        else picked(criteria, table.criteria, "criteria")
    )
    names = tuple(table.criteria[j] for j in kept)
    minimize = tuple(name for name in table.minimize if name in names)
    return Table(table.alternatives, names, scores[:, kept], minimize, table.notes)
