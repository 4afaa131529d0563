"""A result as HTML. Every name passes through ``_escaped``, and the page runs no script."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Iterable
from pathlib import Path

from .._analysis.findings import Findings
from .._ground import core
from .._ground.names import printable
from .._ground.types import PathLike
from . import plots, text
from .figures import house_style, render

# Heat maps name this many leaders; a second map then shows everyone.
_LEADERS = 20
_OTHER_FORMATS = re.compile(r"\.(pdf|docx?|xlsx?|pptx?|od[tsp]|rtf|png|jpe?g|svg|csv|json|md|tex)")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
  max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 0 0 .6rem }
h2 { font-size: 1.2rem; margin: 2.2rem 0 .3rem; break-after: avoid }
header { background: #eef4fb; border-left: 5px solid #1f5fa8; padding: 1.1rem 1.3rem }
header p { margin: .3rem 0 }
.help { color: #4d5866; margin-top: 0 }
.warning { color: #9a1c1c; font-weight: 600 }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: right; padding: .25rem .6rem; border-bottom: 1px solid #e1e5ea;
  white-space: nowrap }
th:nth-child(2), td:nth-child(2) { text-align: left; white-space: normal; min-width: 8rem }
td:nth-child(3) { min-width: 6rem }
img { display: block; max-width: 100%; height: auto; margin: .8rem 0 }
summary { cursor: pointer; color: #1f5fa8; margin: .5rem 0 }
"""


def _escaped(words: str) -> str:
    # In a notebook, dollar signs would otherwise be typeset as mathematics.
    return html.escape(printable(words)).replace("$", "<span>$</span>")


def _each(tag: str, items: Iterable[str]) -> str:
    return "".join(f"<{tag}>{_escaped(item)}</{tag}>" for item in items)


def _ranking(found: Findings, start: int, end: int | None) -> str:
    rows = []
    for i, cells in list(zip(found.order, text.ranking_rows(found), strict=True))[start:end]:
        share = f"{found.rank_acceptability[i, 0]:.1%}"
        bar = f"background:linear-gradient(90deg,#8ab6e688 {share},transparent {share})"
        first = f'<td style="{bar}">{_escaped(cells[2])}</td>'
        rows.append(f"<tr>{_each('td', cells[:2])}{first}{_each('td', cells[3:])}</tr>")
    head = f"<thead><tr>{_each('th', text.RANKING_HEADER)}</tr></thead>"
    return f'<div class="scroll"><table>{head}<tbody>{"".join(rows)}</tbody></table></div>'


def _full_ranking(found: Findings) -> str:
    rest = len(found.alternatives) - _LEADERS
    if rest <= 0:
        return _ranking(found, 0, None)
    more = f"<summary>The other {rest} alternatives</summary>{_ranking(found, _LEADERS, None)}"
    return f"{_ranking(found, 0, _LEADERS)}<details>{more}</details>"


def fragment(found: Findings) -> str:
    headline, *rest = text.conclusion(found)
    notes = _escaped(
        " ".join(
            [
                *text.what_was_read(found.problem.table),
                *text.warnings(found),
                *text.notes(found),
                text.provenance(found),
            ]
        )
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_escaped(headline)}</b> '
        f"{_escaped(' '.join(rest))}</p>{_full_ranking(found)}<p><small>{notes}</small></p></div>"
    )


def _image(found: Findings, kind: str, description: str, top: int | None = None) -> str:
    with house_style():
        data = base64.b64encode(render(plots.draw(found, kind, top), "svg")).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'


def _maps(found: Findings, kind: str, description: str) -> str:
    count = len(found.alternatives)
    if count <= _LEADERS:
        return _image(found, kind, description)
    return (
        f"<p>The {_LEADERS} leaders:</p>{_image(found, kind, description, _LEADERS)}"
        f"<p>All {count} alternatives:</p>{_image(found, kind, description)}"
    )


def check_name(path: PathLike) -> None:
    if _OTHER_FORMATS.fullmatch(Path(path).suffix.lower()):
        raise ValueError(
            f"the report is a web page, so {path} should end in .html; a browser can print it as a "
            "PDF"
        )


def page(found: Findings) -> str:
    headline, *rest = text.conclusion(found)
    warnings = text.warnings(found)
    statements = f"<ol>{_each('li', found.statements)}</ol>" if found.statements else "<p>None.</p>"
    sections = [
        (
            "Ranking",
            "Each draw is one way to weight the criteria and their combinations that fits the "
            "statements. \u201cFirst\u201d is the share of draws that an alternative wins, and "
            "\u00b1 is the standard error of that share.",
            _full_ranking(found),
        ),
        (
            "Rank acceptability",
            "How often each alternative takes each rank. Ties share the better rank.",
            _maps(found, "rank_acceptability", "Heat map of rank acceptability"),
        ),
        (
            "Pairwise winning",
            "How often the alternative in the row is strictly better than the one in the column.",
            _maps(found, "pairwise_winning", "Heat map of pairwise winning shares"),
        ),
        (
            "Importance of the criteria",
            "The dot is the mean, the band holds 90% of the draws, and the dotted line marks "
            "equal importance.",
            _image(found, "shapley", "Importance of each criterion"),
        ),
        (
            "Interaction between criteria",
            "Blue pairs complement each other: an alternative needs both. Red pairs substitute "
            "for each other: either will do.",
            _image(found, "interaction", "Heat map of interaction between criteria"),
        ),
        (
            "Necessary preferences",
            "A filled cell means that the row is at least as good as the column under every "
            "weighting that fits. This is proved, not sampled.",
            _maps(found, "necessary", "Map of the necessary preference relation"),
        ),
        ("Statements used", "What the decision maker said.", statements),
        (
            "Method",
            f"SMAA with the Choquet integral, by capgen {core.VERSION}.",
            f"<ul>{_each('li', [text.provenance(found), *text.notes(found)])}</ul>",
        ),
    ]
    body = "\n".join(
        f'<section><h2>{title}</h2><p class="help">{help_text}</p>{content}</section>'
        for title, help_text, content in sections
    )
    opening = _each("p", [*rest, *text.what_was_read(found.problem.table)])
    cautions = "".join(f'<p class="warning">{_escaped(warning)}</p>' for warning in warnings)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(printable(headline))}</title><style>{_STYLE}</style></head>\n"
        f"<body><header><h1>{_escaped(headline)}</h1>{opening}{cautions}</header>\n"
        f"<main>{body}</main></body></html>\n"
    )
