"""From lines, lists and files of statements to comparisons."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._files.decoding import read_text
from .._ground.types import PathLike
from .._model.forms import Comparison
from .parser import RELATIONS, Parser

MOST_STATEMENTS = 10_000
_LINE_BREAK = re.compile(r"\r\n|\r|\n")


def read_statements(
    criteria: tuple[str, ...],
    items: Iterable[Comparison | str],
    alternatives: Mapping[str, ArrayLike],
    source: str = "",
) -> list[Comparison]:
    """Comparisons pass through, and strings are parsed. ``source`` names their file."""
    parser = Parser(criteria, alternatives)
    comparisons: list[Comparison] = []
    number = 0
    for item in items:
        if isinstance(item, Comparison):
            comparisons.append(item)
            number += 1
            continue
        for line in _LINE_BREAK.split(item):
            number += 1
            origin = f"{source}, line {number}" if source else f"line {number}"
            try:
                comparisons += parser.statement(line, origin if source else "")
            except ValueError as error:
                raise ValueError(f"{origin}: {error}\n    {line.strip()[:200]}") from None
            if len(comparisons) > MOST_STATEMENTS:
                raise ValueError(f"{origin}: the limit is {MOST_STATEMENTS:,} statements")
    return comparisons


def read_file(
    criteria: tuple[str, ...],
    path: PathLike,
    alternatives: Mapping[str, ArrayLike],
    encoding: str | None = None,
) -> tuple[list[Comparison], list[str]]:
    """The comparisons, and notes."""
    text, notes = read_text(path, encoding, known_words=[*criteria, *alternatives])
    return read_statements(criteria, [text], alternatives, os.fspath(path)), notes


def is_path(preferences: Any) -> bool:
    """Whether this names a file. A string that compares nothing can only be meant as one."""
    if not isinstance(preferences, str):
        return isinstance(preferences, os.PathLike)
    if os.path.isfile(preferences):
        return True
    is_one_line = bool(preferences.strip()) and "#" not in preferences and "\n" not in preferences
    return is_one_line and not any(sign in preferences for sign in RELATIONS)
