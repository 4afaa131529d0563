"""A question as a person sees it."""

from __future__ import annotations

from ..._decisions.questions.question import Question
from ..._ground.display import card, in_notebook
from ..._problem.scaling import Scaled
from ..text import aligned, joined, shortened

_BOLD, _FAINT, _PLAIN = "\x1b[1m", "\x1b[2m", "\x1b[0m"
_HEADER = ("", "first", "second")
# Rows on which the options do not differ are folded away if there are more than this.
_MOST_SHARED = 6


def _rows(table: Scaled, question: Question) -> list[tuple[str, ...]]:
    labels = (
        f"{shortened(name, 28)} (less is better)" if name in table.minimize else name
        for name in table.reading.criteria
    )
    return list(zip(labels, *(option.shown for option in question.options), strict=True))


def question_lines(table: Scaled, question: Question, styled: bool = False) -> list[str]:
    """Of made-up options, the rows that differ come first and are marked, or even bold."""
    rows, differences = _rows(table, question), question.differences
    if question.second is None:
        return [
            f"Is an option with these scores {joined(question.choices, 'or')}?",
            *aligned(rows, 0),
        ]
    if question.first.name:
        return aligned([_HEADER, ("", question.first.name, question.second.name), *rows], 0)
    marked = [(f"* {rows[j][0]}", *rows[j][1:]) for j in differences]
    same = [(f"  {row[0]}", *row[1:]) for j, row in enumerate(rows) if j not in differences]
    opening = "These two options differ only in the rows marked *." if same else "Two options:"
    folded = []
    if len(same) > _MOST_SHARED:
        same, folded = [], [f"  They score the same on the other {len(same)} criteria."]
    header, *lines = aligned([_HEADER, *marked, *same], 0)
    if styled:
        styles = [_BOLD] * len(marked) + [_FAINT] * len(same)
        lines = [style + line + _PLAIN for style, line in zip(styles, lines, strict=True)]
    return [opening, header, *lines, *folded]


def question_html(table: Scaled, question: Question) -> str:
    rows = _rows(table, question)
    if question.second is None:
        choices = joined(question.choices, "or")
        return card(f"Which category does this option belong in: {choices}?", ["", "Score"], rows)
    return in_notebook(
        "question.html", rows=rows, differences=question.differences, most_shared=_MOST_SHARED
    )
