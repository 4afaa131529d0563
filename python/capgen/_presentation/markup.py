"""Findings as pieces of HTML. Every name passes through ``escaped``."""

from __future__ import annotations

import html
from collections.abc import Iterable

import numpy as np

from .._decisions.findings import Findings
from .._ground.names import printable
from . import text

# Tables and heat maps name this many leaders at first.
LEADERS = 20


def escaped(words: str) -> str:
    # In a notebook, dollar signs would otherwise be typeset as mathematics.
    return html.escape(printable(words)).replace("$", "<span>$</span>")


def each(tag: str, items: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escaped(item)}</{tag}>" for item in items)


def _table(kind: str, header: Iterable[str], rows: list[str]) -> str:
    """The leaders' rows, with the others folded away."""

    def part(chosen: list[str]) -> str:
        return (
            '<div class="scroll"><table '
            f'class="{kind}">{head}<tbody>{"".join(chosen)}</tbody></table></div>'
        )

    head = f"<thead><tr>{each('th', header)}</tr></thead>"
    if len(rows) <= LEADERS:
        return part(rows)
    more = f"<summary>The other {len(rows) - LEADERS} alternatives</summary>{part(rows[LEADERS:])}"
    return f"{part(rows[:LEADERS])}<details>{more}</details>"


def ranking(found: Findings) -> str:
    rows = []
    for i, cells in zip(found.order, text.ranking_rows(found), strict=True):
        share = f"{found.rank_acceptability[i, 0]:.1%}"
        bar = f"background:linear-gradient(90deg,#8ab6e688 {share},transparent {share})"
        first = f'<td style="{bar}">{escaped(cells[2])}</td>'
        rows.append(f"<tr>{each('td', cells[:2])}{first}{each('td', cells[3:])}</tr>")
    return _table("ranking", text.ranking_header(found), rows)


def scores(found: Findings) -> str:
    """The table as it was read, from the best alternative down."""
    read, columns = found.problem.table.reading, range(len(found.criteria))
    header = [
        f"{name} ({'less' if name in found.minimize else 'more'} is better)"
        for name in found.criteria
    ]
    rows = [
        f"<tr>{each('td', [found.alternatives[i], *(read.text(i, j) for j in columns)])}</tr>"
        for i in found.order.tolist()
    ]
    return _table("scores", ["Alternative", *header], rows)


def contributions(found: Findings, leader: int, rival: int) -> str:
    """A bar for each criterion, to the right where it favours the leader."""
    gains, read = found.explain(leader, rival), found.problem.table.reading
    longest, rows = float(np.abs(gains).max()) or 1.0, []
    for j in np.argsort(-gains, kind="stable").tolist():
        length = 50 * abs(gains[j]) / longest
        side, start = ("gain", 50.0) if gains[j] > 0 else ("loss", 50 - length)
        values = escaped(f"{read.text(leader, j)} against {read.text(rival, j)}")
        rows.append(
            f'<div class="reason"><div><b>{escaped(found.criteria[j])}</b> '
            f'<small>{values}</small></div><div class="track"><i class="{side}" '
            f'style="margin-left:{start:.1f}%;width:{length:.1f}%"></i></div>'
            f"<div>{round(gains[j], 3) + 0:+.3f}</div></div>"
        )
    total = (
        "<div "
        f'class="reason"><div><b>Together</b></div><div></div><div><b>{gains.sum():+.3f}</b></div></div>'
    )
    return "".join(rows) + total
