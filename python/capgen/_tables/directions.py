"""Rows of a table that are not alternatives: directions, weights and totals."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._ground.names import plain
from . import numbers
from .numbers import Cell

_MINIMISE = re.compile(r"min\.?|minimi[sz]e|minimum|cost|lower|-|\u2193")
_MAXIMISE = re.compile(r"max\.?|maximi[sz]e|maximum|benefit|profit|gain|higher|\+|\u2191")
_DIRECTION_LABEL = re.compile(
    r"|(?:(?:criteri\w+|preference|optimi[sz]ation)[ _])?"
    r"(?:types?|directions?|dir|sense|signs?|goals?|objectives?|impacts?|polarity|preferences?)"
    r"|min ?/? ?max|max ?/? ?min|optimi[sz]\w+"
)
_SUMMARY_LABEL = re.compile(r"weights?|(?:grand )?totals?|sum|average|mean|median|units?")


def _label(text: Cell) -> str:
    return plain(str(text)).casefold().rstrip(":")


def is_direction_word(cell: Cell) -> bool:
    return bool(_MINIMISE.fullmatch(_label(cell)) or _MAXIMISE.fullmatch(_label(cell)))


def is_summary(label: str) -> bool:
    return bool(_SUMMARY_LABEL.fullmatch(_label(label)))


def is_direction_label(label: str) -> bool:
    return bool(_DIRECTION_LABEL.fullmatch(_label(label)))


def direction(cell: Cell) -> int | None:
    """1 to maximise, -1 to minimise, and None for a cell that says neither."""
    if is_direction_word(cell):
        return -1 if _MINIMISE.fullmatch(_label(cell)) else 1
    number = numbers.parse(cell)
    values = set(number.readings.values()) if number else set()
    return int(values.pop()) if values in ({1.0}, {-1.0}) else None


def is_worded(cells: Sequence[Cell]) -> bool:
    """Whether these cells are directions in words. Dashes alone are missing scores."""
    filled = [cell for cell in cells if cell != ""]
    worded = [cell for cell in filled if is_direction_word(cell)]
    return 2 * len(worded) > len(filled) and not all(map(numbers.is_missing, worded))
