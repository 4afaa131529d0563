"""Reading a table, and telling the caller only of remedies that work."""

from __future__ import annotations

import os
import shlex
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._files.decoding import read_bytes
from .._ground.remarks import Remarks
from .contents import Reading
from .formats.sheets import is_workbook
from .remedies import Remedies
from .request import Request
from .steps import File, attempt
from .trail import Trail

# A workbook takes about so many times as long to read as the same cells in text.
_WORKBOOK_COST = 4


def read(table: Any, request: Request, trail: Trail | None = None, points: bool = True) -> Reading:
    """``table`` is a path, a frame, an array or an earlier reading. New warnings are raised as
    warnings, also ahead of an error, which they often explain. A ``trail`` is left with the cells
    and their roles. Where no option helps, a message ``points`` to the command that shows those."""
    if isinstance(table, str | os.PathLike):
        table = File(str(table), read_bytes(table))
    trail, pointer = trail or Trail(), _pointer(table) if points else []
    try:
        reading = _quietly(table, request, trail)
    except ValueError as error:
        if trail.grid is None:
            trail.raise_warnings()
            raise
        remedies = _remedies(table, request, trail)
        cures = remedies.for_error(error, trail)
        _warnings(remedies, trail, None, []).raise_warnings()
        cause = str(error) if str(error).endswith((".", "?")) else f"{error}."
        raise ValueError(" ".join([cause, *(cures or pointer)])) from None
    if trail.grid is None and not trail.warnings:
        return reading
    remarks = _warnings(_remedies(table, request, trail), trail, reading, pointer)
    remarks.raise_warnings()
    return replace(reading, warnings=tuple(remarks.warnings))


def read_data(data: bytes, request: Request) -> Reading:
    """The content of a file, without a word to anyone."""
    return _quietly(File("table", data), request, Trail())


def _quietly(table: Any, request: Request, trail: Trail) -> Reading:
    # Rules square and divide whatever numbers they meet, and an overflow only means "no match".
    with np.errstate(all="ignore"):
        return attempt(table, request, trail)


def _remedies(table: Any, request: Request, trail: Trail) -> Remedies:
    cells = trail.grid.cells.size if trail.grid else 0
    if isinstance(table, File):
        cells = max(cells, len(table.data) // 8) * (
            _WORKBOOK_COST if is_workbook(table.data) else 1
        )
    return Remedies(partial(_quietly, table), request, cells)


def _warnings(
    remedies: Remedies, trail: Trail, reading: Reading | None, pointer: list[str]
) -> Remarks:
    warnings = []
    for warning in trail.warnings:
        cures = remedies.for_warning(warning, trail, reading)
        warnings.append(
            " ".join([warning, *(cures or (pointer if warning in trail.offers else []))])
        )
    return Remarks(warnings=warnings)


def _pointer(table: Any) -> list[str]:
    if not isinstance(table, File):
        return []
    return [f"To see what was found in the file, run: capgen read {shlex.quote(table.path)}"]
