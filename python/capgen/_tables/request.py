"""What the caller said about how to read a table."""

from __future__ import annotations

import contextlib
import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._ground import arguments as check
from .._ground.names import Names, plain, several
from .._ground.remarks import option
from .cells.numbers import text_of

MOST_ALTERNATIVES, MOST_DATA_ROWS = 5_000, 200_000
MISSING = ("error", "range")
_CORNER = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})"


class Window(NamedTuple):
    """Rows and columns of a file, counted from 1."""

    rows: range
    columns: range

    @classmethod
    def parse(cls, text: Any) -> Window:
        found = isinstance(text, str) and re.fullmatch(
            f"{_CORNER} ?: ?{_CORNER}", text.strip().upper()
        )
        if not found:
            raise ValueError(
                f"{text!r} is no block of cells; an example is {option('cells', 'B3:F12')}"
            )
        top, bottom = sorted(map(int, found.group(2, 4)))
        left, right = sorted(map(column_number, found.group(1, 3)))
        return cls(range(top, bottom + 1), range(left, right + 1))

    def __str__(self) -> str:
        return ":".join(f"{column_letters(self.columns[end])}{self.rows[end]}" for end in (0, -1))


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def column_letters(number: int) -> str:
    higher, last = divmod(number - 1, 26)
    return (column_letters(higher) if higher else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Request:
    criteria: tuple[Any, ...] | None = None
    names: tuple[Any, ...] = ()
    exclude: tuple[str, ...] = ()
    window: Window | None = None
    transpose: bool = False
    header: bool = True
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    # The levels of each ordinal criterion, from the worst up.
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    missing: str = "error"
    # Columns that the caller speaks of elsewhere, and so knows to be criteria.
    vouched: tuple[Any, ...] = ()
    most_rows: int = MOST_ALTERNATIVES
    # In a data set, the column to predict. Its rows then need no names.
    target: str | None = None

    @classmethod
    def of(
        cls,
        *,
        criteria: Any = None,
        names: Any = None,
        exclude: Any = (),
        cells: Any = None,
        transpose: Any = False,
        header: Any = True,
        encoding: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        levels: Any = None,
        missing: str = "error",
        vouched: Any = (),
    ) -> Request:
        """From a user's arguments, which are checked."""
        labels = several(exclude)
        if not all(isinstance(label, str | int | float) for label in labels):
            raise TypeError("exclude must hold labels of rows or columns")
        if not isinstance(sheet, str | None):
            raise TypeError(f"sheet must be the name of a sheet, not {type(sheet).__name__}")
        return cls(
            criteria=None if criteria is None else tuple(several(criteria)),
            names=tuple(several(names)),
            exclude=tuple(map(text_of, labels)),
            window=None if cells is None else Window.parse(cells),
            transpose=check.flag(transpose, "transpose"),
            header=check.flag(header, "header"),
            encoding=encoding,
            decimal=None if decimal is None else check.choice(decimal, "decimal", (".", ",")),
            sheet=sheet,
            levels=_checked_levels({} if levels is None else levels),
            missing=check.choice(missing, "missing", MISSING),
            vouched=tuple(several(vouched)),
        )

    def ordinal(self, labels: Sequence[str]) -> dict[int, tuple[str, ...]]:
        """The levels, by the position of their column."""
        known = Names(dict.fromkeys(filter(None, labels)), "criterion")
        try:
            return {
                labels.index(known.require(name)): levels for name, levels in self.levels.items()
            }
        except ValueError as error:
            raise ValueError(f"levels: {error}") from None

    def mentioned(self, labels: Sequence[str]) -> set[str]:
        """The labels that the caller asked for by name."""
        items = (*(self.criteria or ()), *self.names, *self.vouched, *self.levels)
        items += () if self.target is None else (self.target,)
        known, found = Names(set(filter(None, labels)) if items else (), "column"), set()
        for item in items:
            for part in [item, *item.split(",")] if isinstance(item, str) else []:
                # An unclear name is reported where it is used.
                with contextlib.suppress(ValueError):
                    found.add(known.find(part))
        return {label for label in found if label}


def level_key(level: Any) -> str:
    return " ".join(plain(text_of(level)).casefold().split())


def _checked_levels(levels: Any) -> dict[str, tuple[str, ...]]:
    if not isinstance(levels, Mapping):
        raise TypeError("levels must map each ordinal criterion to its levels, the worst first")
    checked = {}
    for name, given in levels.items():
        words = several(given)
        if isinstance(given, set | frozenset) or not all(
            isinstance(word, str | numbers.Real) for word in words
        ):
            raise TypeError(
                f"levels of {name!r} must be a list of words or numbers, the worst first"
            )
        checked[str(name)] = tuple(text_of(word).strip() for word in words)
        if len(set(map(level_key, words)) - {""}) < max(len(words), 2):
            raise ValueError(
                f"levels of {name!r} must be two or more, all different, and none blank"
            )
    return checked
