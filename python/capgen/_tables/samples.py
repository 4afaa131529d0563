"""Files of draws: CSV with one header line, or NumPy's npy."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

import numpy as np

from .._files.decoding import decode
from .._ground.types import Floats, PathLike
from . import numbers
from .grids import delimiter_of, text_rows

_VALUES_AT_ONCE = 1 << 15


def csv_line(cells: Iterable[str]) -> str:
    """Quotes every separator that a spreadsheet might split on, and defuses formulas."""

    def safe(cell: str) -> str:
        cell = (
            "'" + cell if cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in tuple("\t\r") else cell
        )
        return '"' + cell.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', cell) else cell

    return ",".join(map(safe, cells))


def write_csv(file: BinaryIO, names: Sequence[str], pieces: Iterable[Floats]) -> None:
    file.write((csv_line(names) + "\n").encode())
    for lines in _formatted(pieces, len(names)):
        file.write("".join(line + "\n" for line in lines).encode())


def write_json_rows(file: BinaryIO, pieces: Iterable[Floats], width: int) -> None:
    file.write(b"[")
    for index, lines in enumerate(_formatted(pieces, width)):
        file.write(("," * bool(index) + ",".join(f"\n[{line}]" for line in lines)).encode())
    file.write(b"]")


def _formatted(pieces: Iterable[Floats], width: int) -> Iterable[list[str]]:
    step = max(_VALUES_AT_ONCE // width, 1)
    for piece in pieces:
        for start in range(0, len(piece), step):
            yield [",".join(map(repr, row)) for row in piece[start : start + step].tolist()]


def write_npy(file: BinaryIO, shape: tuple[int, int], pieces: Iterable[Floats]) -> None:
    header = {"descr": np.dtype(float).str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)  # type: ignore[no-untyped-call,unused-ignore]
    for piece in pieces:
        file.write(piece.data)


def read_samples(path: PathLike, encoding: str | None = None) -> Floats:
    """Rows of numbers from any tool. Titles, a header and an unnamed index are passed over."""
    with open(path, "rb") as file:
        data = file.read()
    if not data.startswith(b"\x93NUMPY"):
        return _read_text(decode(data, str(path), encoding or "cp1252")[0], str(path))
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    # Damage can surface from NumPy's header parser as nearly any exception.
    except Exception as error:
        raise ValueError(f"{path} is not a readable npy file: {error}") from error


def _value(cell: str) -> float | None:
    try:
        return float(cell)
    except ValueError:
        number = numbers.parse(cell)
        # No value of a capacity reaches a thousand, so a comma is a decimal mark.
        return min(number.readings.values(), key=abs) if number else None


def _read_text(text: str, source: str) -> Floats:
    delimiter = delimiter_of(text)
    by_spaces = delimiter not in text.strip()[-100_000:].partition("\n")[2] + text.strip()[-50:]
    lines = map(str.split, text.splitlines()) if by_spaces else text_rows(text, delimiter, source)
    rows: list[Floats] = []
    header: list[str] = []
    labelled = False
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in line]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or re.match(r"#(?![A-Z/]+[0!?]*$)", cells[0]):
            continue
        values = list(map(_value, cells))
        if not rows and (2 * values.count(None) > len(values) or _is_numbering(cells)):
            header = cells
            continue
        if not rows:
            labelled = bool(header) and (not header[0] or len(header) == len(cells) - 1)
        if None in values[labelled:]:
            column = values.index(None, labelled)
            raise ValueError(
                f"{source}, row {number}, column {column + 1}: {cells[column][:60]!r} is not "
                "a number"
            )
        rows.append(np.array(values[labelled:], dtype=float))
        if len(rows[-1]) != len(rows[0]):
            raise ValueError(
                f"{source}, row {number}: {len(rows[-1])} values, after rows of {len(rows[0])}"
            )
    if not rows:
        raise ValueError(f"{source} holds no rows of numbers")
    return np.array(rows)


def _is_numbering(cells: list[str]) -> bool:
    """The header that pandas writes for unnamed columns."""
    counted = cells[1:] if not cells[0] else cells
    return len(counted) > 2 and counted == list(map(str, range(len(counted))))
