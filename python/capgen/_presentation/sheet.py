"""How a file was read: its cells, with the role of each row and column."""

from __future__ import annotations

from .._ground.display import each, escaped
from .._ground.names import counted, printable
from .._ground.remarks import option
from .._tables.contents import Reading, Survey
from .._tables.request import column_letters
from .text import aligned, shortened

_WIDEST_CELL = 18


def _rows(survey: Survey, widest: int) -> list[list[str]]:
    """The columns' letters and their roles, and then each row's number, role and cells."""
    letters = ["..." if number is None else column_letters(number) for number, _ in survey.columns]
    roles = [role.partition(":")[0] for _, role in survey.columns]
    rows = [["", "", *letters], ["", "", *roles]]
    for (number, role), cells in zip(survey.rows, survey.cells, strict=True):
        shown = (shortened(cell, widest) for cell in cells)
        rows.append(["" if number is None else str(number), role.partition(":")[0], *shown])
    return rows


def _reasons(survey: Survey) -> list[str]:
    """Why rows and columns were set aside or questioned."""
    named = [
        *((f"Row {number}", role) for number, role in survey.rows if number),
        *((f"Column {column_letters(number)}", role) for number, role in survey.columns if number),
    ]
    parts = ((name, *role.partition(": ")[::2]) for name, role in named)
    return [
        f"{name} {'was set aside' if role == 'set aside' else 'is in doubt'}, since {why}."
        for name, role, why in parts
        if why
    ]


def grid_text(survey: Survey) -> list[str]:
    reasons = list(map(printable, _reasons(survey)))
    return [*aligned(_rows(survey, _WIDEST_CELL), 1), *[""] * bool(reasons), *reasons]


def blocks_text(survey: Survey) -> list[str]:
    if not survey.blocks:
        return ["No block of numbers was found."]
    lines = (
        f"  {option('cells', extent)}   {counted(count, 'number')}, from {first!r} on"
        for extent, count, first in survey.blocks
    )
    return ["These blocks of numbers were found:", *map(printable, lines)]


def _plain_survey(table: Reading) -> Survey:
    """For a table that never was a sheet, or that has been changed since."""
    rows, columns = range(min(len(table.alternatives), 20)), range(min(len(table.criteria), 12))
    cells = [["", *table.criteria[: len(columns)]]]
    cells += [[table.alternatives[i], *(table.text(i, j) for j in columns)] for i in rows]
    roles = [
        "criterion (min)" if name in table.minimize else "criterion" for name in table.criteria
    ]
    return Survey(
        [(1, "header"), *((i + 2, "alternative") for i in rows)],
        [(1, "names"), *((j + 2, roles[j]) for j in columns)],
        cells,
        [],
    )


def html(table: Reading, notes: tuple[str, ...]) -> str:
    """For a notebook. What is no part of the scores is faint."""
    survey = table.survey or _plain_survey(table)
    letters, roles, *rows = _rows(survey, 40)
    faint = ["", "", *(_is_faint(role) for _, role in survey.columns)]
    body = "".join(
        f"<tr>{each('th', row[:2])}"
        + "".join(
            f"<td{' style=opacity:.5' * bool(_is_faint(role) or is_faint)}>{escaped(cell)}</td>"
            for cell, is_faint in zip(row[2:], faint[2:], strict=True)
        )
        + "</tr>"
        for row, (_, role) in zip(rows, survey.rows, strict=True)
    )
    criteria = counted(len(table.criteria), "criterion", "criteria")
    size = f"{counted(len(table.alternatives), 'alternative')} and {criteria}."
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{size}</b></p><table><thead>'
        f"<tr>{each('th', letters)}</tr><tr>{each('th', roles)}</tr></thead><tbody>{body}</tbody>"
        f"</table>{each('p', notes)}</div>"
    )


def _is_faint(role: str) -> bool:
    return role.startswith(("set aside", "outside"))
