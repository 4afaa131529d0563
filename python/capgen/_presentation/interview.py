"""What a person sees while they answer questions."""

from __future__ import annotations

from .._decisions.advice import Advice
from .._decisions.findings import Findings
from .._decisions.options import Option, TradeOff
from .._ground.display import each, escaped
from .._ground.names import counted, printable
from .._problem.scaling import Scaled
from . import recommendation, verdict
from .text import aligned, shortened

_BOLD, _FAINT, _PLAIN = "\x1b[1m", "\x1b[2m", "\x1b[0m"


def standing(found: Findings) -> str:
    """Where an interview stands."""
    leader = found.order[0]
    name, share = found.alternatives[leader], found.rank_acceptability[leader, 0]
    opening = f"With {counted(len(found.statements), 'statement')}, {name}"
    if isinstance(found, Advice):
        return f"{opening} leads. Its chance of being best is {recommendation.chance(share)}."
    line = f"{opening} is first in {verdict.percent(share)} of the draws."
    if share < verdict.NEAR_CERTAIN:
        return line
    return f"{line} That assumes {found.problem.region.model.family} capacities, and no slips."


def _label(table: Scaled, column: int) -> str:
    name = table.reading.criteria[column]
    return f"{shortened(name, 28)} (less is better)" if name in table.minimize else name


def side_by_side(table: Scaled, pair: tuple[int, int]) -> list[str]:
    """Two alternatives in their own units."""
    read = table.reading
    rows = [("", "first", "second"), ("", *(read.alternatives[i] for i in pair))]
    for j in range(len(read.criteria)):
        rows.append((_label(table, j), *(read.text(i, j) for i in pair)))
    return aligned(rows, 0)


def _score(table: Scaled, option: Option, column: int) -> str:
    """An answer is about mean scores, so those are what is shown."""
    return dict(option.changes).get(column) or table.reading.figure(option.scores[column], column)


def _rows(table: Scaled, trade: TradeOff) -> list[tuple[str, str, str]]:
    return [
        (_label(table, j), _score(table, trade.first, j), _score(table, trade.second, j))
        for j in range(len(trade.first.scores))
    ]


def trade_off(table: Scaled, trade: TradeOff, styled: bool = False) -> list[str]:
    """The rows that differ come first and are marked. On a terminal they are bold too."""
    rows, differences = _rows(table, trade), trade.differences
    marked = [(f"* {rows[j][0]}", *rows[j][1:]) for j in differences]
    same = [(f"  {row[0]}", *row[1:]) for j, row in enumerate(rows) if j not in differences]
    header, *lines = aligned([("", "first", "second"), *marked, *same], 0)
    if styled:
        styles = [_BOLD] * len(marked) + [_FAINT] * len(same)
        lines = [style + line + _PLAIN for style, line in zip(styles, lines, strict=True)]
    opening = "These two options differ only in the rows marked *." if same else "Two options:"
    return [printable(opening), header, *lines]


def trade_off_html(table: Scaled, trade: TradeOff) -> str:
    body = "".join(
        f'<tr style="{"font-weight:bold" if j in trade.differences else "opacity:.6"}">'
        f"{each('td', row)}</tr>"
        for j, row in enumerate(_rows(table, trade))
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{escaped("Which option is better?")}</p>'
        f"<table><tr>{each('th', ['', 'first', 'second'])}</tr>{body}</table></div>"
    )
