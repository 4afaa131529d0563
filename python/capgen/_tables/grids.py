"""From a CSV, TSV or xlsx file, or a DataFrame, to rows of cells, with nothing interpreted yet."""

from __future__ import annotations

import collections
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._files.decoding import decode, read_bytes
from .._ground.libraries import optional
from .._ground.names import Names
from .._ground.subsets import default_names
from .._ground.types import PathLike
from . import numbers
from .numbers import Cell

MOST_ALTERNATIVES = 5_000
MOST_COLUMNS = 500
_MOST_ROWS = MOST_ALTERNATIVES + 100
_MOST_BLANK_ROWS = 1_100_000
_MOST_UNPACKED_BYTES = 200 << 20
_DELIMITERS = "\t;,|"


@dataclass
class Grid:
    source: str
    # The rows that hold anything, by their number in the file.
    rows: dict[int, list[Cell]]
    # Empty for a workbook.
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


def read_grid(path: PathLike, encoding: str | None, sheet: str | None) -> Grid:
    data, source = read_bytes(path), str(path)
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data, source, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{source} is an old or encrypted workbook: save it as .xlsx or .csv")
    if sheet is not None:
        raise ValueError(f"{source} is not a workbook, so it has no sheet {sheet!r}")
    text, notes = decode(data, source, encoding)
    delimiter = delimiter_of(text)
    return Grid(source, _collect(text_rows(text, delimiter, source), source), delimiter, notes)


def text_rows(text: str, delimiter: str, source: str = "") -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield [] if reader.line_num == 1 and text[:4].lower() == "sep=" else row
    except csv.Error as error:
        raise ValueError(
            f"{source}, row {reader.line_num}: {error}; is a quote not closed?"
        ) from None


def delimiter_of(text: str) -> str:
    """The one that Excel's hint names, or else the one that yields the most numbers."""
    if hint := re.match(r"(?i)sep=([^\w\"\r\n])", text):
        return hint[1]

    def score(delimiter: str) -> tuple[bool, int]:
        try:
            filled = (row for row in text_rows(text[:200_000], delimiter) if len(row) > 1)
            rows = [row[:MOST_COLUMNS] for row in itertools.islice(filled, 60)]
        except ValueError:
            return False, 0
        counts = [sum(numbers.parse(cell.strip()) is not None for cell in row) for row in rows]
        widths = collections.Counter(
            len(row) for row, count in zip(rows, counts, strict=True) if count
        )
        usual = max(widths, key=widths.__getitem__, default=0)
        # Commas inside decimals also yield numbers, but they do not split the header.
        has_header = any(
            len(row) >= usual - 1 and count < usual / 2
            for row, count in zip(rows, counts, strict=True)
        )
        rivals = [other for other in "\t;" if delimiter == "," and other != delimiter]
        mixed = sum(any(o in cell for cell in row for o in rivals) for row in rows) > 0.9 * len(
            rows
        )
        return has_header and not mixed, sum(counts)

    return max(_DELIMITERS, key=score)


def _collect(rows: Iterable[Iterable[Any]], source: str) -> dict[int, list[Cell]]:
    kept: dict[int, list[Cell]] = {}
    for number, row in enumerate(rows, 1):
        cells = [_cell(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            kept[number] = cells
        if len(cells) > MOST_COLUMNS:
            raise ValueError(f"{source}, row {number}: the limit is {MOST_COLUMNS} columns")
        if len(kept) > _MOST_ROWS or number > _MOST_BLANK_ROWS:
            raise ValueError(f"{source} has too many rows: the limit is {MOST_ALTERNATIVES:,}")
    return kept


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300:
        return float(value)
    return "" if value is None else " ".join(str(value).replace("\u200b", "").split())


def _workbook(data: bytes, source: str, sheet: str | None) -> Grid:
    openpyxl = optional("openpyxl", "tables")
    unreadable = f"{source} is not a readable xlsx workbook"
    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > _MOST_UNPACKED_BYTES
        ):
            raise OverflowError("it unpacks to more than 200 MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    # Damage can surface from zipfile, zlib or the XML parser, as nearly any exception.
    except Exception as error:
        raise ValueError(f"{unreadable}: {error}") from error

    def rows_of(page: Any) -> Iterator[Any]:
        try:
            # Some programs write a wrong size into the file.
            page.reset_dimensions()
            yield from page.iter_rows(values_only=True)
        except Exception as error:
            raise ValueError(f"{unreadable}: {error}") from error

    pages = {page.title: page for page in book.worksheets}
    visible = [title for title, page in pages.items() if page.sheet_state == "visible"]
    titles = visible if sheet is None else [Names(pages, "sheet").require(sheet)]
    for title in titles:
        rows = _collect(rows_of(pages[title]), source)
        # A cover sheet has no two rows of numbers.
        if sum(any(map(numbers.parse, row)) for row in rows.values()) > 1 or len(titles) == 1:
            note = f"Read the sheet {title!r}, one of {len(titles)}; --sheet picks another."
            return Grid(source, rows, notes=[note] * (len(titles) > 1))
    raise ValueError(f"{source} has no sheet with a table of scores")


def frame_grid(frame: Any) -> Grid:
    check_height(len(frame) - 1, "table")
    is_default = frame.index.name is None and frame.index.dtype.kind in "iu"
    labels = [str(label) for label in frame.columns]
    if list(frame.columns) == list(range(len(labels))):
        labels = list(default_names(len(labels)))
    cells = frame.astype(object).where(frame.notna(), "n/a").itertuples(index=False, name=None)
    rows: list[list[Any]] = [
        labels,
        *([float(v) if isinstance(v, bool | np.number) else v for v in row] for row in cells),
    ]
    if not is_default:
        rows = [[str(name), *row] for name, row in zip(["", *frame.index], rows, strict=True)]
    return Grid("table", {number - 1: row for number, row in _collect(rows, "table").items()}, ",")


def check_height(count: int, source: str) -> None:
    if count > MOST_ALTERNATIVES:
        raise ValueError(f"{source} has {count:,} alternatives; the limit is {MOST_ALTERNATIVES:,}")
