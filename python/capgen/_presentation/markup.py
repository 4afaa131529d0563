"""Findings as pieces of HTML. Every name passes through ``escaped``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from .._decisions.findings import Findings
from .._ground.display import each, escaped
from . import text

# Tables and heat maps name this many alternatives at first.
LEADERS = 20
# They never show more than this many.
MOST_SHOWN = 200
# The characters that fit across the page beside the alternatives' names.
_CHARACTERS = 62
# A word with more characters than this may be broken.
_LONGEST_WORD = 16


def _table(kind: str, header: Iterable[str], rows: list[str]) -> str:
    """The leaders' rows, with the others folded away."""

    def part(chosen: list[str]) -> str:
        return (
            '<div class="scroll"><table '
            f'class="{kind}">{head}<tbody>{"".join(chosen)}</tbody></table></div>'
        )

    head = f"<thead><tr>{_cells('th', header)}</tr></thead>"
    if len(rows) <= LEADERS or kind == "figures":
        return part(rows)
    more = f"<summary>The other {len(rows) - LEADERS} alternatives</summary>{part(rows[LEADERS:])}"
    return f"{part(rows[:LEADERS])}<details>{more}</details>"


def ranking(found: Findings) -> str:
    rows = []
    for i, cells in zip(found.order, text.ranking_rows(found, MOST_SHOWN), strict=False):
        share = f"{found.rank_acceptability[i, 0]:.1%}"
        bar = f"background:linear-gradient(90deg,#8ab6e688 {share},transparent {share})"
        first = f'<td style="{bar}">{escaped(cells[2])}</td>'
        rows.append(f"<tr>{each('td', cells[:2])}{first}{each('td', cells[3:])}</tr>")
    return _table("ranking", text.ranking_header(found), rows) + _left_out(found)


def _left_out(found: Findings) -> str:
    rest = len(found.alternatives) - MOST_SHOWN
    return (
        f"<p>Another {rest:,} rank lower. The CSV and the JSON list them.</p>" if rest > 0 else ""
    )


def scores(found: Findings) -> str:
    """The table as it was read, from the best alternative down. A wide one comes in parts."""
    read, order = found.problem.table.reading, found.order[:MOST_SHOWN].tolist()
    names = ["Alternative", *(found.labels[i] for i in order)]
    parts, room = list[list[list[str]]](), 0
    for j, name in enumerate(found.criteria):
        header = f"{name} ({'less' if name in found.minimize else 'more'} is better)"
        column = [header, *(read.text(i, j) for i in order)]
        longest = max(len(word) for cell in column for word in cell.split())
        if (width := min(longest, _LONGEST_WORD) + 2) > room:
            parts.append([names])
            room = _CHARACTERS
        parts[-1].append(column)
        room -= width
    return "".join(plain_table("scores", list(zip(*part, strict=True))) for part in parts)


def plain_table(kind: str, rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header."""
    return _table(kind, rows[0], [f"<tr>{_cells('td', row)}</tr>" for row in rows[1:]])


def _cells(tag: str, texts: Iterable[str]) -> str:
    """A long word may break, so that it cannot push other columns off the page."""
    pieces = (re.split(rf"(\S{{{_LONGEST_WORD}}})(?=\S)", text) for text in texts)
    return "".join(f"<{tag}>{'<wbr>'.join(map(escaped, filter(None, p)))}</{tag}>" for p in pieces)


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
