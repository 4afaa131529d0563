"""The alternatives that statements may name, and made-up ones such as ``A with (Rent = 900)``."""

from __future__ import annotations

import re

from numpy.typing import ArrayLike

from .._ground.names import NUMBER, Names
from .cursor import Cursor, described


class Alternatives(dict[str, ArrayLike]):
    """Scores by name. A table overrides ``score``, since it knows its units and its scale."""

    def score(self, criterion: int, text: str, warnings: list[str]) -> float:
        """What a typed score comes to on the scale of the others."""
        if not re.fullmatch(rf"[-+]?{NUMBER}", text):
            raise ValueError(f"a score must be one number, not {text[:60]!r}")
        return float(text)


def read_changes(cursor: Cursor, criteria: Names) -> dict[str, str]:
    """Reads ``with (criterion = score, ...)``, and gives the text of each score."""
    cursor.take()
    cursor.expect("(")
    changes: dict[str, str] = {}
    while True:
        name = cursor.name(criteria, ("=", ",", ";", ")", ""))
        cursor.expect("=")
        if name in changes:
            raise ValueError(f"{name} is given two scores")
        changes[name] = _score(cursor)
        if (ending := cursor.take()) == ")":
            return changes
        if ending not in (",", ";"):
            raise ValueError(f"expected ')', but found {described(ending)}")


def _score(cursor: Cursor) -> str:
    if cursor.peek() in ('"', "'"):
        return cursor.quoted(cursor.take())
    # A comma between digits belongs to the number, unless a name such as 2020 and a "=" follow it.
    found = re.compile(r"(?:[^,;()]|(?<=\d),(?=\d[^,;()=]*[,;)]))*").match(cursor.text, cursor.at)
    assert found is not None
    cursor.at = found.end()
    if cursor.peek() == "(":
        raise ValueError("a made-up score must be one number or one level; quote any brackets")
    return found[0].strip()
