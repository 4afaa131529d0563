"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from .._ground.names import plain

Cell: TypeAlias = str | float

_MISSING = {"", "-", "--", "?", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "nd", "n.d."}
_SHAPE = re.compile(r"([-+]?)\s*([0-9.,][0-9.,' ]*)([eE][-+]?[0-9]+)?")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:[{marks}][0-9]{{2,3}})*[{marks}][0-9]{{3}}"
_READINGS = {
    decimal: re.compile(
        rf"({_GROUPED.format(marks=other + chr(39) + ' ')}|[0-9]*)(?:[{decimal}]([0-9]*))?"
    )
    for decimal, other in (".,", ",.")
}


@dataclass(frozen=True)
class Number:
    """A cell's value under each decimal mark with which it is a number, and its unit if any."""

    readings: dict[str, float]
    unit: str = ""

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and plain(cell).casefold() in _MISSING


def parse(cell: Cell) -> Number | None:
    if not isinstance(cell, str):
        return Number({".": cell, ",": cell}) if math.isfinite(cell) else None
    if len(cell) > 100:
        return None
    text, unit = plain(cell).strip(), ""
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    for position in (len(text) - 1, 0, 1):
        mark = text[position : position + 1]
        leads = position != 1 or text[:1] in "+-"
        if mark and leads and (mark == "%" or unicodedata.category(mark) == "Sc"):
            text, unit = (text[:position] + text[position + 1 :]).strip(), mark
            break
    if not (shape := _SHAPE.fullmatch(text)):
        return None
    readings = {}
    for decimal, pattern in _READINGS.items():
        parts = pattern.fullmatch(shape[2].strip())
        if parts and (parts[1] or parts[2]):
            whole = re.sub(r"\D", "", parts[1])
            value = float(f"{shape[1]}{whole or 0}.{parts[2] or 0}{shape[3] or ''}")
            readings[decimal] = value / 100 if unit == "%" else value
    finite = readings and all(map(math.isfinite, readings.values()))
    return Number(readings, unit) if finite else None


def decimal_marks(numbers: Iterable[Number | None]) -> set[str]:
    """The marks that these numbers prove to be decimal marks."""
    return {next(iter(n.readings)) for n in numbers if n and len(n.readings) == 1}
