"""From lines, lists and files of statements to comparisons."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._files.decoding import read_text
from .._ground.remarks import Remarks
from .._ground.types import PathLike
from .._model.forms import Comparison
from .._model.model import Model
from .cursor import RELATIONS
from .expressions import Scope
from .lines import Line, always_true, read_line
from .sentences import MOST_STATEMENTS, examples

_LINE_BREAK = re.compile(r"\r\n|\r|\n")


def read_statements(
    model: Model,
    items: Iterable[Comparison | str],
    alternatives: Mapping[str, ArrayLike],
    remarks: Remarks,
    source: str = "",
) -> list[Comparison]:
    """Comparisons pass through, and strings are parsed. ``source`` names their file."""
    scope = Scope(model.criteria, alternatives)
    read: list[tuple[str, Line | Comparison]] = []
    count = 0
    parts = (
        part
        for item in items
        for part in (_LINE_BREAK.split(item) if isinstance(item, str) else [item])
    )
    for number, part in enumerate(parts, 1):
        origin = f"{source}, line {number}" if source else f"line {number}"
        if isinstance(part, Comparison):
            read.append((origin, part))
            count += 1
            continue
        try:
            line = read_line(scope, part, origin if source else "")
        except ValueError as error:
            raise ValueError(
                f"{origin}: {error}\n    {part.strip()[:200]}\nFor example, these can be stated: "
                f"{examples(scope)}"
            ) from None
        count += len(line.parsed.comparisons)
        if count > MOST_STATEMENTS:
            raise ValueError(f"{origin}: the limit is {MOST_STATEMENTS:,} statements")
        if any(line.parsed):
            read.append((origin, line))
    return _settled(read, model.epsilon, remarks)


def _settled(
    read: list[tuple[str, Line | Comparison]], epsilon: float, remarks: Remarks
) -> list[Comparison]:
    """A dash that could be either is a bullet if its neighbours are."""
    lines = [line for _, line in read if isinstance(line, Line)]
    is_list = any(line.is_item for line in lines)
    has_several = sum(line.as_item is not None for line in lines) > 1
    comparisons = []
    for origin, line in read:
        if isinstance(line, Comparison):
            comparisons.append(line)
            continue
        parsed = line.settled(is_list, has_several)
        comparisons += parsed.comparisons
        for warning in filter(None, [*parsed.warnings, always_true(parsed.comparisons, epsilon)]):
            remarks.warn(f"{origin}: {warning}.")
    return comparisons


def read_file(
    model: Model,
    path: PathLike,
    alternatives: Mapping[str, ArrayLike],
    remarks: Remarks,
    encoding: str | None = None,
) -> list[Comparison]:
    text, notes = read_text(path, encoding, known_words=[*model.criteria, *alternatives])
    remarks.notes += notes
    return read_statements(model, [text], alternatives, remarks, os.fspath(path))


def is_path(preferences: Any) -> bool:
    """Whether this names a file. A string that compares nothing can only be meant as one."""
    if not isinstance(preferences, str):
        return isinstance(preferences, os.PathLike)
    if os.path.isfile(preferences):
        return True
    is_one_line = bool(preferences.strip()) and "#" not in preferences and "\n" not in preferences
    is_sentence = re.search(r"(?i) is (?!.*\.\w+$)", preferences)
    return is_one_line and not is_sentence and not any(sign in preferences for sign in RELATIONS)
