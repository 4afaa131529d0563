"""A table as plain CSV that a person can edit, and that reads back the same."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._files.writing import csv_line
from .._ground.remarks import options
from .._model.laws import Law
from .._tables.cells.places import Window
from .._tables.contents import Reading
from .._tables.read_table import read_data
from .._tables.request import Request


def cleaned(table: Reading, minimize: tuple[str, ...]) -> tuple[bytes, str]:
    """The file, and any options that it needs to be read back. That is checked here."""
    needed: dict[str, Any] = {}
    if table.ordinal:
        needed["levels"] = {name: list(table.words[name]) for name in table.ordinal}
    if any(law.kind == "missing" for law in table.laws.values()):
        needed["missing"] = "range"
    for with_units in (True, False):
        lines = list(_lines(table, minimize, with_units))
        text = "\n".join(lines) + "\n"
        # Excel takes a file without the mark for its own code page.
        data = text.encode("utf-8" if text.isascii() else "utf-8-sig")
        whole = Window(
            range(1, len(lines) + 1), range(1, len(table.criteria) + 2 + bool(table.full_names))
        )
        for given in (needed, needed | {"cells": str(whole)}):
            if _reads_back(data, given, table, minimize, must_be_quiet=given is needed):
                return data, options(given) if given else ""
    raise ValueError(
        "this table cannot be written so that it reads back the same, since the name of an "
        "alternative would be taken for a row of another kind; rename it first"
    )


def _lines(table: Reading, minimize: tuple[str, ...], with_units: bool) -> Iterator[str]:
    full = [""] * bool(table.full_names)
    yield csv_line(["Name", *["Full name"] * len(full), *table.criteria])
    yield csv_line(
        ["direction", *full, *("min" if c in minimize else "max" for c in table.criteria)]
    )
    if table.weights and table.weights.values is not None:
        yield csv_line(["weight", *full, *map(_number, table.weights.values)])
    for i, name in enumerate(table.alternatives):
        names = csv_line([name, *(table.full_names.get(name, "") for _ in full)])
        scores = (_score(table, i, j, with_units) for j in range(len(table.criteria)))
        yield ",".join([names, *scores])


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _score(table: Reading, row: int, column: int, with_units: bool) -> str:
    law, value = table.laws.get((row, column)), table.scores[row, column]
    if law is None and table.criteria[column] in table.words:
        return csv_line([table.figure(value, column)])
    if law is not None:
        return csv_line([law.text]) if law.kind == "level" else _law(law)
    unit = table.units[column] if table.units and with_units else ""
    if unit == "%":
        return f"{100 * value:.15g}%"
    # A unit holds no separator, and a score that starts with a minus sign is no formula.
    return f"{_number(value)} {unit}" if unit and csv_line([unit]) == unit else _number(value)


def _law(law: Law) -> str:
    low, high = law.location, law.location + law.scale
    if law.kind in ("missing", "uniform"):
        return "" if law.kind == "missing" else f'"uniform({_number(low)}, {_number(high)})"'
    parameters = (low, law.scale) if law.kind == "normal" else law.shape
    if law.kind == "lognormal":
        parameters = math.log(law.scale), *law.shape
    elif law.kind == "triangular":
        parameters = low, low + law.shape[0] * law.scale, high
    return f'"{law.kind}({", ".join(f"{value:.15g}" for value in parameters)})"'


def _reads_back(
    data: bytes,
    given: dict[str, Any],
    table: Reading,
    minimize: tuple[str, ...],
    must_be_quiet: bool,
) -> bool:
    try:
        back = read_data(data, Request.of(**given))
    except ValueError:
        return False
    names = back.alternatives, back.criteria, set(back.minimize), back.laws.keys()
    if names != (table.alternatives, table.criteria, set(minimize), table.laws.keys()):
        return False
    is_quiet = not (must_be_quiet and back.warnings and not table.warnings)
    return is_quiet and bool(np.allclose(back.scores, table.scores, rtol=1e-12, atol=0))
