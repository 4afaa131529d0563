"""From a file of any format to the grid of its visible cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..._files.decoding import CHUNK, decode, decoded_lines, rest_of
from ..._ground.remarks import Remarks, listed, option
from ..._ground.types import Ints
from ..cells.numbers import text_of
from ..grid import CellsByRow, Grid, collect
from ..request import Request
from .delimited import delimiter_of, rows_of_lines, text_rows, unwrapped
from .workbooks.choice import is_workbook, read_sheet
from .workbooks.sheet import Content

# A hidden column is kept if the caller names a label among this many of its first cells.
_HEADER_DEPTH = 30


def read_grid(data: bytes, source: str, request: Request, remarks: Remarks) -> tuple[Grid, str]:
    """The grid, and the delimiter, which is empty for a workbook."""
    delimiter, first_column = "", request.window.columns[0] if request.window else 1
    if is_workbook(data):
        content = read_sheet(
            data,
            source,
            request.sheet,
            lambda lines: collect(lines, source, request),
            remarks,
            first_column,
        )
    elif request.sheet is not None:
        raise ValueError(f"{source} is not a workbook, so it has no sheet {request.sheet!r}")
    else:
        text, notes = decode(data, source, request.encoding)
        remarks.notes += notes
        text = unwrapped(text)
        delimiter = delimiter_of(text)
        content = Content(
            collect(
                enumerate(map(_undefused, text_rows(text, delimiter, source)), 1), source, request
            )
        )
    grid = Grid.of(source, visible_rows(content, remarks), first_column, list(content.hidden_rows))
    if request.window:
        remarks.note(f"Only the cells {request.window} were read.")
    return _visible_columns(grid, content.hidden_columns, request, remarks), delimiter


class Lines(NamedTuple):
    """Rows of cells with their numbers, and where in the file each column stands."""

    rows: Iterator[tuple[int, Sequence[Any]]]
    delimiter: str
    columns: Ints
    is_transposed: bool = False


def read_lines(file: BinaryIO, source: str, request: Request, remarks: Remarks) -> Lines:
    """A long text is read as its rows are needed. Anything else is read whole."""
    data = file.read(CHUNK)
    if len(data) < CHUNK or is_workbook(data) or request.transpose or request.window:
        grid, delimiter = read_grid(
            data + rest_of(file, source, len(data)), source, request, remarks
        )
        grid = grid.transposed() if request.transpose else grid
        rows = zip(grid.rows.tolist(), grid.cells.tolist(), strict=True)
        return Lines(rows, delimiter, grid.columns, grid.is_transposed)
    start, lines = decoded_lines(data, file, source, request.encoding)
    delimiter = delimiter_of(start)
    cells = map(_undefused, rows_of_lines(lines, start, delimiter, source))
    return Lines(enumerate(cells, 1), delimiter, np.arange(1, CHUNK))


def _undefused(row: list[str]) -> list[str]:
    """An apostrophe before a sign only keeps a spreadsheet from running a name as a formula."""
    if "'" not in "".join(row):
        return row
    return [cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in row]


def visible_rows(content: Content, remarks: Remarks) -> CellsByRow:
    hidden = [
        f"{number} ({next(text_of(cell) for cell in row if cell != '')[:40]!r})"
        for number, row in content.rows.items()
        if number in content.hidden_rows
    ]
    if hidden:
        remarks.note(
            f"Hidden or filtered rows were set aside: {listed(hidden)}. Show them to use them."
        )
    return {
        number: row for number, row in content.rows.items() if number not in content.hidden_rows
    }


def _visible_columns(grid: Grid, hidden: set[int], request: Request, remarks: Remarks) -> Grid:
    shown, labels = np.ones(grid.width, dtype=bool), []
    for j in np.flatnonzero(np.isin(grid.columns, list(hidden))):
        top = list(map(text_of, grid.cells[grid.filled[:, j], j][:_HEADER_DEPTH]))
        shown[j] = bool(request.mentioned(top))
        if top and not shown[j]:
            labels.append(f"{grid.columns[j]} ({top[0][:40]!r})")
    if labels:
        remarks.note(
            f"Hidden columns were set aside: {listed(labels)}. Show them, or name them in "
            f"{option('criteria')}."
        )
    return grid.part(columns=shown)
