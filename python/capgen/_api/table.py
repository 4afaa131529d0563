"""A table of alternatives, from a file, a frame or an array."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from .._ground import arguments as check
from .._ground.types import Criterion, Floats
from .._presentation import sheet
from .._tables.reader import read
from .._tables.reading import Reading, Weights
from .._tables.request import Request


@dataclass(frozen=True, eq=False)
class Table:
    """Scores as they were read, one row for each alternative and one column for each criterion.

    An uncertain score shows as its mean, and a level as its mean between 0 and 1.
    ``minimize`` names the criteria that the table itself marks as costs. ``notes`` says what was
    inferred or set aside, and repeats each warning. ``weights`` is the table's row of weights, in
    the order of the criteria and scaled to add up to 1, or None if it has no such row.
    """

    alternatives: tuple[str, ...]
    criteria: tuple[str, ...]
    scores: Floats
    minimize: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    weights: Floats | None = None
    _reading: Reading | None = field(default=None, repr=False, kw_only=True)

    @classmethod
    def _of(cls, reading: Reading) -> Table:
        notes = (*reading.notes, *(f"Warning: {text}" for text in reading.warnings))
        scores, weights = reading.scores.copy(), reading.weights.values if reading.weights else None
        return cls(
            reading.alternatives,
            reading.criteria,
            scores,
            reading.minimize,
            notes,
            None if weights is None else weights.copy(),
            _reading=reading,
        )

    def _repr_html_(self) -> str:
        return sheet.html(self._as_reading(Request(missing="range")), self.notes)

    def _as_reading(self, request: Request) -> Reading:
        """What the fields say, with the laws of the cells that have not been changed since."""
        cells = read(self.scores, Request(missing=request.missing))
        labels = tuple(self.alternatives), tuple(self.criteria)
        if cells.scores.shape != tuple(map(len, labels)) or any(
            len(set(names)) < len(names) for names in labels
        ):
            raise ValueError("table must have one distinct name for each row and each column")
        known, minimize = self._reading, tuple(self.minimize)
        if known is None or known.scores.shape != cells.scores.shape:
            known = replace(cells, notes=(*self.notes, *cells.notes))
        is_same = known.scores == cells.scores
        renamed = dict(zip(known.criteria, labels[1], strict=True))
        return replace(
            known,
            alternatives=labels[0],
            criteria=labels[1],
            scores=cells.scores,
            minimize=minimize,
            has_directions=known.has_directions or bool(minimize),
            laws={
                **{place: law for place, law in known.laws.items() if is_same[place]},
                **cells.laws,
            },
            joint=known.joint if is_same.all() else cells.joint,
            ordinal=tuple(renamed[name] for name in known.ordinal),
            words={new: known.words[old] for old, new in renamed.items() if old in known.words},
            weights=self._weights(known.weights),
            survey=known.survey
            if is_same.all() and labels == (known.alternatives, known.criteria)
            else None,
        )

    def _weights(self, read: Weights | None) -> Weights | None:
        """Those that were read, with their origin, unless they have been changed since."""
        if self.weights is None:
            return read if read and read.values is None else None
        values = check.floats(self.weights, "weights")
        if values.shape != (len(self.criteria),):
            # A table whose columns were changed by hand still serves whoever needs no weights.
            doubt = "The table's weights were not used, since there is not one for each criterion."
            return Weights(None, doubt=doubt)
        if read and read.values is not None and np.array_equal(read.values, values):
            return read
        return Weights(check.shares(values, "weights"), "the table")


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
    levels: Mapping[str, Sequence[str | float]] | None = None,
    missing: Literal["error", "range"] = "error",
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

    A score may be uncertain: ``10..12``, ``10 +- 2``, ``normal(10, 2)``, ``lognormal(1, 0.3)``,
    ``triangular(8, 10, 15)``, ``beta(38, 65)`` or a frozen SciPy distribution. An array of shape
    ``(draws, alternatives, criteria)`` holds joint samples. ``levels`` gives each ordinal criterion
    its levels, the worst first. ``missing="range"`` lets a missing score lie anywhere in its
    column's range.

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
        levels=levels,
        missing=missing,
    )
    return Table._of(reading_of(table, request))


def reading_of(table: Any, request: Request) -> Reading:
    return read(table._as_reading(request) if isinstance(table, Table) else table, request)
