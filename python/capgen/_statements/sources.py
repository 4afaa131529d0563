"""From lines, lists and files of statements to comparisons."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from .._files.decoding import read_text
from .._ground.remarks import Remarks
from .._ground.types import PathLike
from .._model.forms import Comparison
from .._model.model import Model
from .alternatives import Alternatives
from .cursor import RELATIONS
from .declarations import KEYWORD, Declaration
from .expressions import Scope
from .lines import Line, always_true, read_line
from .sentences import MOST_STATEMENTS, examples

_LINE_BREAK = re.compile(r"\r\n|\r|\n")


class Script(NamedTuple):
    """Statements that are still to be read."""

    items: Sequence[Comparison | str]
    # The file that they come from, and what there is to say about its encoding.
    source: str = ""
    notes: Sequence[str] = ()

    @classmethod
    def of_file(cls, path: PathLike, encoding: str | None, words: list[str]) -> Script:
        text, notes = read_text(path, encoding, known_words=words)
        return cls([text], os.fspath(path), notes)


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


def read_declarations(
    model: Model, items: Iterable[Comparison | str], alternatives: Alternatives
) -> list[Declaration]:
    """Other statements depend on these, so they are read first. Errors are left for later."""
    texts = (item for item in items if isinstance(item, str))
    lines = [line for text in texts for line in _LINE_BREAK.split(text) if KEYWORD.search(line)]
    if not lines:
        return []
    scope, found = Scope(model.criteria, alternatives), list[Declaration]()
    for line in lines:
        # A declaration may share its line with an example that needs it.
        for text in (line, *line.split(";")):
            with contextlib.suppress(ValueError):
                found += read_line(scope, text, "").settled(True, False).declarations
                if text is line:
                    break
    return found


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


def is_path(preferences: Any) -> bool:
    """Whether this names a file. A string that compares nothing can only be meant as one."""
    if not isinstance(preferences, str):
        return isinstance(preferences, os.PathLike)
    if os.path.isfile(preferences):
        return True
    is_one_line = bool(preferences.strip()) and "#" not in preferences and "\n" not in preferences
    is_sentence = re.search(r"(?i)( is |^require | starts at )(?!.*\.[a-z]\w*$)", preferences)
    return is_one_line and not is_sentence and not any(sign in preferences for sign in RELATIONS)
