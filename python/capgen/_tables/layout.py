"""Finding the header, the names, the directions and the scores in a grid of cells."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .._ground.names import numbered, picked, plain
from .._ground.types import Floats
from . import directions, numbers
from .grids import Grid, check_height
from .numbers import Cell

Labels = tuple[str, ...]

_NAME_HEADERS = re.compile(
    r"|#|id|no\.?|nr\.?|index|code|names?|models?|items?|alternatives?|options?|unnamed: 0"
)
_WITH_UNIT = re.compile(r"[<>~]? ?[-+]?[0-9][0-9.,]* ?[^0-9\s.,:/-][^0-9]{0,7}")
_REMARK = re.compile(r"(?i)#|//|\*|(?:sources?|notes?)\b")


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


class Layout:
    def __init__(self, grid: Grid, decimal: str | None, has_header: bool = False) -> None:
        self.grid, self.decimal, self.notes = grid, decimal, list(grid.notes)
        self.width = max(map(len, grid.rows.values()), default=0)
        self.cells = {n: row + [""] * (self.width - len(row)) for n, row in grid.rows.items()}
        self.numbers = {n: list(map(numbers.parse, row)) for n, row in self.cells.items()}
        if not any(map(any, self.numbers.values())):
            raise ValueError(f"{grid.source} holds no table of scores: it has no numbers")
        self.header: list[str] = [""] * self.width
        self.header_row = min(self.cells) if has_header else self._find_header()
        self.header = [_text(cell) for cell in self.cells[self.header_row]]
        self.worded = [
            n
            for n, row in self.cells.items()
            if n != self.header_row and directions.is_worded(row[1:] or row)
        ]
        self.body = [n for n in self.cells if n > self.header_row and n not in self.worded]
        self._drop_remarks()

    def _fail(self, row: int, column: int | None, problem: str) -> ValueError:
        where = f"{self.grid.source}, row {row}"
        if column is not None:
            where += f", column {column + 1}" + f" ({self.header[column]!r})" * bool(
                self.header[column]
            )
        return ValueError(f"{where}: {problem}")

    def _find_header(self) -> int:
        """The first row that spans the columns of scores. Titles above it do not."""
        scored = [row for row in self.numbers.values() if any(row)]
        counts = [sum(row[j] is not None for row in scored) for j in range(self.width)]
        columns = [j for j, count in enumerate(counts) if 2 * count > max(counts)]
        inner = columns[1:] or columns
        spans = {n: sum(bool(row[j]) for j in columns) for n, row in self.numbers.items()}
        first = next(n for n, span in spans.items() if 2 * span > max(spans.values()))
        above = [n for n in self.cells if n < first and not directions.is_worded(self.cells[n][1:])]
        filled = {n: sum(self.cells[n][j] != "" for j in inner) for n in above}
        if above and 2 * max(filled.values()) >= len(inner):
            best = max(above, key=filled.__getitem__)
            if columns == [0]:
                best = above[-1]
            return best
        corner = self.cells[first][0]
        if (
            columns[0] > 0
            and isinstance(corner, str)
            and _NAME_HEADERS.fullmatch(corner.casefold())
        ):
            return first
        raise self._fail(
            first, None, "the scores start here, but no header above names the criteria"
        )

    def _drop_remarks(self) -> None:
        """A lone cell is a remark if it says so, or stands apart below the table."""
        lone = {
            n
            for n in self.body
            if sum(cell != "" for cell in self.cells[n]) == 1 and not any(self.numbers[n])
        }
        last = max(set(self.body) - lone, default=self.header_row)
        for n in sorted(lone):
            text = next(str(cell) for cell in self.cells[n] if cell != "")
            apart = n > last and any(k not in self.cells for k in range(last, min(n, last + 50)))
            if apart or _REMARK.match(text):
                self.body.remove(n)
                self.notes.append(f"Row {n} ({text[:40]!r}) is a remark and was set aside.")
        if not self.body:
            raise self._fail(self.header_row, None, "no alternatives follow this header")

    def _kind(self, column: int) -> str:
        cells = [(self.cells[n][column], self.numbers[n][column]) for n in self.body]
        scores = sum(bool(number) for _, number in cells)
        words = [str(cell) for cell, number in cells if not number and not numbers.is_missing(cell)]
        if not scores and not words:
            return "empty"
        is_first = not any(self.cells[n][j] != "" for n in self.body for j in range(column))
        if is_first and _NAME_HEADERS.fullmatch(self.header[column].casefold()):
            return "text" if words else "numbering"
        # "12 kg" is a score that cannot be read, and must not vanish as a text column.
        measures = 0 if is_first else sum(bool(_WITH_UNIT.fullmatch(word)) for word in words)
        return (
            "text"
            if len(words) - measures > scores + measures or (is_first and len(words) >= scores)
            else "scores"
        )

    def read(self, criteria: Any) -> tuple[Labels, Labels, Floats, Labels, Labels]:
        """The alternatives, the criteria, the scores, the criteria to minimise, and notes."""
        kinds = [self._kind(j) for j in range(self.width)]
        texts = [j for j, kind in enumerate(kinds) if kind == "text"]
        namers = texts + [j for j, kind in enumerate(kinds) if kind == "numbering"]
        columns = [
            j
            for j, kind in enumerate(kinds)
            if kind == "scores" or (kind == "empty" and self.header[j])
        ]
        if criteria is not None:
            titled = [j for j in range(self.width) if self.header[j] and j not in namers[:1]]
            self._check_distinct(
                [(self.header_row, j, self.header[j]) for j in columns if self.header[j]]
            )
            offered = columns + [j for j in titled if j not in columns]
            columns = [
                offered[k] for k in picked(criteria, [self.header[j] for j in offered], "criteria")
            ]
        else:
            columns = [
                j
                for j in columns
                if kinds[j] == "scores" or any(self.cells[n][j] != "" for n in self.body)
            ]
            aside = [
                repr(self.header[j] or f"column {j + 1}")
                for j in range(self.width)
                if j not in columns + namers[:1] and (self.header[j] or kinds[j] != "empty")
            ]
            if aside:
                self.notes.append(f"Columns without scores were set aside: {', '.join(aside)}.")
        self._check_header(columns)
        names = {n: _text(self.cells[n][namers[0]]) for n in self.body} if namers else {}
        minimize = self._take_directions(columns, names)
        for n in [n for n in self.body if directions.is_summary(names.get(n, ""))]:
            self.body.remove(n)
            self.notes.append(f"Row {n} ({names[n]!r}) is no alternative and was set aside.")
        if self.body and names.get(self.body[0]) == "" and not any(self.numbers[self.body[0]]):
            self.notes.append(f"Row {self.body.pop(0)} has no name or scores, and was set aside.")
        if not self.body:
            raise self._fail(self.header_row, None, "no alternatives follow this header")
        check_height(len(self.body), self.grid.source)
        if namers:
            self._check_distinct([(n, namers[0], names[n]) for n in self.body])
        alternatives = tuple(names[n] for n in self.body) if namers else numbered(len(self.body))
        marks = numbers.decimal_marks(self.numbers[n][j] for n in self.body for j in columns)
        scores = np.column_stack([self._scores(j, marks) for j in columns])
        return (
            alternatives,
            tuple(self.header[j] for j in columns),
            scores,
            minimize,
            tuple(self.notes),
        )

    def _check_header(self, columns: list[int]) -> None:
        if not columns:
            raise ValueError(f"{self.grid.source} has no column of scores")
        for j in columns:
            if not self.header[j]:
                row = next(n for n in self.body if self.cells[n][j] != "")
                raise self._fail(
                    row,
                    j,
                    f"this cell has no criterion name above it in row {self.header_row}; "
                    "if a decimal comma split a number, quote it or separate by semicolons",
                )
        self._check_distinct([(self.header_row, j, self.header[j]) for j in columns])

    def _check_distinct(self, names: list[tuple[int, int, str]]) -> None:
        seen: dict[str, tuple[int, int]] = {}
        for row, column, name in names:
            if not plain(name).strip():
                raise self._fail(row, column, "the name is missing")
            first = seen.setdefault(plain(name), (row, column))
            if first != (row, column):
                place = f"row {first[0]}, column {first[1] + 1}"
                raise self._fail(row, column, f"the name {name!r} is repeated from {place}")

    def _take_directions(self, columns: list[int], names: dict[int, str]) -> tuple[str, ...]:
        """Takes the row of directions out of the body, and names the criteria that it minimises."""
        signs = {n: [directions.direction(self.cells[n][j]) for j in columns] for n in self.body}
        signed = [n for n in self.body if all(signs[n]) and self.numbers[n][columns[0]]]
        found = [
            n
            for n in self.body
            if n in names and names[n] and directions.is_direction_label(names[n]) and any(signs[n])
        ]
        others = [
            x for n in self.body if n not in signed for j in columns if (x := self.numbers[n][j])
        ]
        values = {value for number in others for value in number.readings.values()}
        for n in signed if not found and not self.worded and values - {-1, 0, 1} else ():
            unnamed, at_edge = names.get(n) == "", n in (self.body[0], self.body[-1])
            if -1 in signs[n] and not unnamed and (min(values) < 0 or not at_edge):
                raise self._fail(
                    n,
                    None,
                    "these 1 and -1 could be directions or scores: label the row "
                    "'direction', or add a row of min and max",
                )
            if -1 in signs[n] or unnamed:
                found.append(n)
        found += self.worded
        if not found:
            return ()
        if len(found) > 1:
            raise self._fail(found[1], None, f"row {found[0]} already gives the directions")
        self.body = [n for n in self.body if n != found[0]]
        self.notes.append(f"Row {found[0]} gives the directions, and is no alternative.")
        row = {j: directions.direction(self.cells[found[0]][j]) for j in columns}
        for j, sign in row.items():
            if sign is None:
                raise self._fail(
                    found[0], j, f"{self.cells[found[0]][j]!r} is not min, max, 1 or -1"
                )
        return tuple(self.header[j] for j, sign in row.items() if sign == -1)

    def _scores(self, column: int, table_marks: set[str]) -> list[float]:
        found = [self.numbers[n][column] for n in self.body]
        # The column speaks first, then the table. Commas between cells imply a decimal point.
        marks = numbers.decimal_marks(found) or table_marks
        default = {"."} if self.grid.delimiter == "," and "," not in marks else set()
        marks = {self.decimal} if self.decimal else marks or default
        scores, units = [], [number.unit for number in found if number]
        for n, number in zip(self.body, found, strict=True):
            cell = self.cells[n][column]
            if number is None:
                what = (
                    "the score is missing"
                    if numbers.is_missing(cell)
                    else f"{str(cell)[:60]!r} is not a number"
                )
                raise self._fail(n, column, f"{what} (--criteria can leave a column out)")
            usable = [
                mark
                for mark in number.readings
                if mark in marks or not (number.is_ambiguous or self.decimal)
            ]
            if not usable or len({number.readings[mark] for mark in usable}) > 1:
                raise self._fail(n, column, _unclear(cell, self.decimal))
            if (
                number.is_ambiguous
                and not self.decimal
                and usable[0] not in str(cell)
                and not numbers.decimal_marks(found)
            ):
                # Nothing in this column shows that its mark groups thousands.
                raise self._fail(n, column, _unclear(cell, None))
            if number.unit != units[0] and (
                ("%" in (number.unit, units[0])) or (number.unit and units[0])
            ):
                raise self._fail(n, column, f"{cell!r} is in another unit than the first score")
            scores.append(number.readings[usable[0]])
            if abs(scores[-1]) > 1e100:
                raise self._fail(n, column, f"{cell!r} is too large")
        return scores


def _unclear(cell: Cell, decimal: str | None) -> str:
    if decimal:
        return f"{cell!r} is not a number with the decimal mark {decimal!r}"
    return (
        f"{cell!r} is ambiguous, since its mark may be a decimal mark or group thousands; "
        "say which mark is decimal with --decimal"
    )
