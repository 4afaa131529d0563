"""From the cells of a column to its numbers."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._ground.advice import Remarks, option
from .._ground.types import Floats
from . import numbers, vocabulary
from .grid import Uncalculated
from .header import Headed
from .numbers import Cell, Number

# Wherever these are the currency, a comma groups thousands.
_POINT_CURRENCIES = ("$", "\u00a3", "\u00a5", "\u20b9")


class Column(NamedTuple):
    values: list[float]
    unit: str = ""


@dataclass(frozen=True)
class Notation:
    """What is known about the decimal mark before a column is looked at."""

    stated: str | None
    # The marks that numbers anywhere in the table prove.
    proved: set[str]
    delimiter: str

    def marks(self, column: Sequence[Number | None]) -> set[str]:
        """The caller speaks first, then the column, then the table. Commas between cells imply a
        decimal point."""
        if self.stated:
            return {self.stated}
        return (
            numbers.decimal_marks(column)
            or self.proved
            or ({"."} if self.delimiter == "," else set())
        )


def estimates(table: Headed, columns: Sequence[int], notation: Notation) -> Floats:
    """The likeliest value of each cell, or NaN. It serves to judge rows, before anything is
    refused."""
    values = np.full((table.body.height, len(columns)), np.nan)
    for k, j in enumerate(columns):
        parsed = table.body.numbers[:, j].tolist()
        mark = "," if notation.marks(parsed) == {","} else "."
        for row, number in enumerate(parsed):
            if number:
                values[row, k] = number.readings.get(mark, next(iter(number.readings.values())))
    return np.clip(values, -1e100, 1e100)


def read_column(
    table: Headed, rows: Sequence[int], column: int, notation: Notation, remarks: Remarks
) -> Column:
    cells, parsed = (
        table.body.cells[rows, column].tolist(),
        table.body.numbers[rows, column].tolist(),
    )
    answers = (
        None
        if any(parsed)
        else vocabulary.yes_or_no(cell for cell in cells if not numbers.is_missing(cell))
    )
    if answers:
        parsed = [numbers.parse(answers[cell]) if cell in answers else None for cell in cells]
        remarks.note(f"In {table.labels[column]!r}, yes counts as 1 and no as 0.")
    marks = notation.marks(parsed)
    unit = next((number.unit for number in parsed if number and number.unit), "")
    trusts_groups = bool(notation.stated or numbers.decimal_marks(parsed)) or _groups_plainly(
        cells, parsed, unit, notation
    )
    values = []
    # The first cell, and the first with a unit.
    models: list[tuple[str, Number]] = []
    for row, cell, number in zip(rows, cells, parsed, strict=True):
        if number is None:
            raise table.error(row, column, _unreadable(table, row, column))
        if rival := next((c for c, other in models if not _fits(number.unit, other.unit)), None):
            raise table.error(
                row,
                column,
                f"{cell!r} is in another unit than {rival!r}; write the whole column in one",
            )
        if not any(other.unit for _, other in models) and (number.unit or not models):
            models.append((numbers.text_of(cell), number))
        value = _value(cell, number, marks, notation.stated, trusts_groups)
        if value is None:
            raise table.error(row, column, _unclear(cell, notation.stated))
        if abs(value) > 1e100:
            raise table.error(row, column, f"{cell!r} is too large")
        values.append(value)
    unproved = not (notation.stated or numbers.decimal_marks(parsed))
    for cell, number, value in zip(cells, parsed, values, strict=True):
        if (
            unproved
            and number.is_ambiguous
            and abs(value) == max(map(abs, number.readings.values()))
        ):
            remarks.note(
                f"In {table.labels[column]!r}, {cell!r} was read as {value:.15g}; "
                f"{option('decimal')} overrides that."
            )
            break
    return Column(values, unit)


@functools.lru_cache(maxsize=256)
def _fits(unit: str, usual: str) -> bool:
    """People often leave out a currency sign, but a bare number beside 5k or 5% is another
    matter."""
    if not unit or not usual:
        other = unit or usual
        return other != "%" and not Number({}, other).has_worded_unit
    return numbers.same_unit(unit, usual)


def _groups_plainly(
    cells: Sequence[Cell], parsed: Sequence[Number | None], unit: str, notation: Notation
) -> bool:
    """Whether a mark that no cell of the column explains can be trusted to group thousands."""
    for cell, number in zip(cells, parsed, strict=True):
        if (
            number
            and isinstance(cell, str)
            and not number.is_ambiguous
            and abs(next(iter(number.readings.values()))) >= 1000
        ):
            return False
    if len(notation.proved) == 1:
        return True
    all_marked = all(number and number.is_ambiguous for number in parsed)
    return (
        notation.delimiter == ","
        and bool(unit)
        and unit != "%"
        and (all_marked or unit in _POINT_CURRENCIES)
    )


def _value(
    cell: Cell, number: Number, marks: set[str], stated: str | None, trusts_groups: bool
) -> float | None:
    if not stated and not number.is_ambiguous:
        return next(iter(number.readings.values()))
    usable = [mark for mark in number.readings if mark in marks]
    if len(usable) != 1 or (
        number.is_ambiguous and usable[0] not in str(cell) and not trusts_groups
    ):
        return None
    return number.readings[usable[0]]


def _unreadable(table: Headed, row: int, column: int) -> str:
    cell = table.body.cells[row, column]
    if isinstance(cell, Uncalculated):
        return (
            "this formula has no value, as it was never calculated: open the workbook in a "
            "spreadsheet program, and save it"
        )
    problem = (
        "the score is missing"
        if numbers.is_missing(cell)
        else f"{str(cell)[:60]!r} is not a number"
    )
    if numbers.has_raised_digit(str(cell)):
        problem += ", as its small digit may be a power or a footnote"
    return (
        f"{problem}. Mend the cell, or drop its row with "
        f"{option('exclude', table.body.row_name(row))} or its column with "
        f"{option('exclude', table.handle(column))}"
    )


def _unclear(cell: Cell, decimal: str | None) -> str:
    if decimal:
        return f"{cell!r} is not a number with the decimal mark {decimal!r}"
    return (
        f"{cell!r} is ambiguous, since its mark may be a decimal mark or group thousands; "
        f"say which mark is decimal with {option('decimal')}"
    )
