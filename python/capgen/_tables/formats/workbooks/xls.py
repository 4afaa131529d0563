"""Excel's workbooks from before 2007."""

from __future__ import annotations

import functools
import io
from collections.abc import Iterator
from typing import Any

from ...._ground.libraries import optional
from ...grid import Uncalculated
from .sheet import Book, Collector, Content, Sheet, expecting_damage


def open_book(data: bytes) -> Book:
    xlrd = optional("xlrd", "tables")
    with expecting_damage():
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )

    def sheets() -> Iterator[Sheet]:
        for index in range(book.nsheets):
            with expecting_damage():
                page = book.sheet_by_index(index)
            yield Sheet(page.name, not page.visibility, functools.partial(_read, xlrd, page))

    return Book(book.nsheets, sheets())


def _read(xlrd: Any, page: Any, collect: Collector) -> Content:
    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, page.book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
            # Empty text is what programs store for a formula that they do not calculate.
            return Uncalculated("=")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def lines() -> Iterator[tuple[int, list[Any]]]:
        with expecting_damage():
            for index in range(page.nrows):
                yield index + 1, list(map(value, page.row(index)))

    return Content(
        collect(lines()),
        {index + 1 for index, row in page.rowinfo_map.items() if row.hidden},
        {index + 1 for index, column in page.colinfo_map.items() if column.hidden},
        merged=[(range(a + 1, b + 1), range(c + 1, d + 1)) for a, b, c, d in page.merged_cells],
    )
