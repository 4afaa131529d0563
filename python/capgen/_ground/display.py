"""Small tables for a notebook. Every name passes through ``escaped``."""

from __future__ import annotations

import html
import itertools
from collections.abc import Iterable

from .names import printable

_MOST_ROWS = 40


def escaped(words: str) -> str:
    # In a notebook, dollar signs would otherwise be typeset as mathematics.
    return html.escape(printable(words)).replace("$", "<span>$</span>")


def each(tag: str, items: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escaped(item)}</{tag}>" for item in items)


def card(sentence: str, header: Iterable[str] = (), rows: Iterable[Iterable[object]] = ()) -> str:
    """A sentence, and the first rows of a table."""
    first = list(itertools.islice(rows, _MOST_ROWS + 1))
    body = "".join(f"<tr>{each('td', map(_text, row))}</tr>" for row in first[:_MOST_ROWS])
    table = f"<table><thead><tr>{each('th', header)}</tr></thead><tbody>{body}</tbody></table>"
    more = f"<p>Only the first {_MOST_ROWS} rows are shown.</p>" * (len(first) > _MOST_ROWS)
    content = each("p", [sentence]) + table * bool(first) + more
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _text(value: object) -> str:
    return f"{round(value, 12) + 0:.4g}" if isinstance(value, float) else str(value)
