"""A table of alternatives, from a file, a frame or an array."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from .._ground import arguments as check
from .._ground.types import Criterion, Floats
from .._tables.reader import read
from .._tables.reading import Reading
from .._tables.request import Request


@dataclass(frozen=True, eq=False)
class Table:
    """Scores as they were read, one row for each alternative and one column for each criterion.

    ``minimize`` names the criteria that the table itself marks as costs. ``notes`` says what was
    inferred or set aside, and repeats each warning.
    """

    alternatives: tuple[str, ...]
    criteria: tuple[str, ...]
    scores: Floats
    minimize: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def _of(cls, reading: Reading) -> Table:
        notes = (*reading.notes, *(f"Warning: {text}" for text in reading.warnings))
        table = cls(reading.alternatives, reading.criteria, reading.scores, reading.minimize, notes)
        # Not a field, so that a copy with other scores does not inherit it.
        vars(table)["_reading"] = reading
        return table

    def _as_reading(self) -> Reading:
        scores = check.floats(self.scores, "table")
        if (
            scores.shape != (len(set(self.alternatives)), len(set(self.criteria)))
            or not scores.size
        ):
            raise ValueError("table must have one distinct name for each row and each column")
        if "_reading" in vars(self):
            return replace(vars(self)["_reading"], scores=scores)
        labels = tuple(self.alternatives), tuple(self.criteria)
        return Reading(
            *labels,
            scores,
            tuple(self.minimize),
            tuple(self.notes),
            has_directions=bool(self.minimize),
        )


def read_table(
    table: Any,
    *,
    criteria: Criterion | Iterable[Criterion] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    names: Criterion | Iterable[Criterion] | None = None,
    exclude: str | Iterable[str] = (),
    cells: str | None = None,
    transpose: bool = False,
    header: bool = True,
) -> Table:
    """Reads a CSV, TSV, xlsx, xls or ods file, a frame (pandas, polars, Arrow, or a dict of
    columns), or an array.

    What may not mean what was read raises an :class:`InputWarning`, and what cannot be read a
    ValueError. Both name the place, and the option that settles it:

    - ``criteria`` picks the columns of scores, and ``names`` those that name the alternatives.
    - ``exclude`` drops rows or columns by label, or as ``"row 7"`` or ``"column 3"``.
    - ``cells`` is the block to read, such as ``"B3:F12"``, and ``sheet`` the sheet of a workbook.
    - ``transpose`` says that criteria are in rows, and ``header=False`` that they have no names.
    - ``encoding`` is the code page of a file that is not Unicode, and ``decimal`` the mark,
      ``"."`` or ``","``, of numbers that are ambiguous without it.

    >>> read_table({"Flat": ["Mill", "Park"], "Rent": [980, 1400]}).alternatives
    ('Mill', 'Park')
    """
    request = Request.of(
        criteria=criteria,
        names=names,
        exclude=exclude,
        cells=cells,
        transpose=transpose,
        header=header,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
    )
    return Table._of(reading_of(table, request))


def reading_of(table: Any, request: Request) -> Reading:
    return read(table._as_reading() if isinstance(table, Table) else table, request)
