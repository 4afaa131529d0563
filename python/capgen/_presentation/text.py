"""Figures, lists and tables as text, which all kinds of output share."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

from .._ground.names import counted, printable
from .._ground.remarks import option
from .._problem.scaling import Scaled
from .._tables.contents import Reading


def percent(share: float) -> str:
    """Never rounds to 0% or 100% what is neither."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def chance_in_words(share: float) -> str:
    if share > 0.99:
        return "over 99%"
    return "under 0.1%" if 0 < share < 0.0005 else percent(share)


def joined(words: Sequence[str], link: str = "and") -> str:
    return f" {link} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def some(words: Sequence[str], most: int = 12) -> str:
    """The first few, and how many more there are."""
    return joined([*words[:most], f"{len(words) - most:,} more"] if len(words) > most else words)


def what_was_read(table: Scaled) -> list[str]:
    """The size of the table, and each criterion with its direction and its range."""
    read, lines = table.reading, [*directions(table), *unstated_directions(table)]
    if groups := [f"{name} ({some(members, 8)})" for name, members in read.groups.items()]:
        lines.append(f"Groups: {'; '.join(groups)}.")
    if read.people:
        own = "scores" if read.has_own_scores else "weights"
        lines.append(f"People with their own {own}: {some(list(read.people))}.")
    return [f"Read {size_of(read)}.", *lines]


def size_of(table: Reading) -> str:
    criteria = counted(len(table.criteria), "criterion", "criteria")
    return f"{counted(len(table.alternatives), 'alternative')} and {criteria}"


def range_of(table: Reading, column: int) -> str:
    if table.criteria[column] in table.ordinal:
        own = table.scores[:, column]
        return " to ".join(table.text(int(row), column) for row in (own.argmin(), own.argmax()))
    return " to ".join(table.figure(end, column) for end in table.spans[:, column])


def directions(table: Scaled) -> Iterator[str]:
    groups: dict[bool, list[str]] = {True: [], False: []}
    for j, name in enumerate(table.reading.criteria):
        groups[name in table.minimize].append(f"{name} ({range_of(table.reading, j)})")
    if groups[True]:
        yield f"Less is better (min): {'; '.join(groups[True])}."
    if groups[False]:
        yield f"More is better (max): {'; '.join(groups[False])}."


def unstated_directions(table: Scaled) -> Iterator[str]:
    if not (table.reading.has_directions or table.minimize):
        yield (
            "No direction was given, so more was taken to be better on all criteria. To change "
            f"that, name the costs in {option('minimize')}, or add a row of min and max to the "
            "table."
        )


def _display_width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def shortened(name: str, most: int) -> str:
    """Cuts out the middle, since long names often differ only at their end."""
    name = printable(name).replace("\n", " ")
    return name if len(name) <= most else f"{name[: most - 9]}\u2026{name[-8:]}"


def aligned(rows: Sequence[Sequence[str]], name_column: int) -> list[str]:
    cells = [[shortened(cell, 48) for cell in row] for row in rows]
    widths = [max(map(_display_width, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, column: int) -> str:
        fill = " " * (widths[column] - _display_width(cell))
        return cell + fill if column == name_column else fill + cell

    return ["  ".join(padded(cell, j) for j, cell in enumerate(row)).rstrip() for row in cells]
