"""The report: one page for a decision maker. It loads nothing, and runs no script."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._decisions.advice import Advice
from .._decisions.findings import Findings
from .._ground import core
from .._ground.display import each, escaped
from .._ground.names import printable
from .._ground.types import PathLike
from . import markup, plots, recommendation, text, verdict
from .figures import house_style, render
from .markup import LEADERS, MOST_SHOWN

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
.ranking :is(th, td):nth-child(2), :is(.scores, .figures) :is(th, td):first-child {
  text-align: left; white-space: normal; min-width: 6.5rem }
.ranking td:nth-child(3) { min-width: 4.5rem }
:is(.scores, .figures) :is(th, td) { white-space: normal; overflow-wrap: normal }
th { vertical-align: bottom }
.scores { margin-bottom: 1rem }
.reason { display: grid; grid-template-columns: 2fr 3fr 4rem; gap: 0 .8rem; align-items: center;
  padding: .3rem 0; border-bottom: 1px solid #e1e5ea; font-variant-numeric: tabular-nums }
.reason > :last-child { text-align: right; white-space: nowrap }
.reason small { color: #4d5866 }
.track { background: linear-gradient(#9aa4b1, #9aa4b1) center / 1px 100% no-repeat }
.track i { display: block; height: 1rem; print-color-adjust: exact }
.gain { background: #1f5fa8 }
.loss { background: #c2571a }
img { display: block; max-width: 100%; height: auto; margin: .8rem 0 }
summary { cursor: pointer; color: #1f5fa8; margin: .5rem 0 }
@media (max-width: 40rem) {
  body { margin: 1rem auto; padding: 0 .7rem }
  h1 { font-size: 1.3rem }
  header { padding: .8rem }
  th, td { padding: .25rem .35rem }
  .ranking :is(th, td):nth-child(n+4):nth-child(-n+7) { display: none }
  .reason { grid-template-columns: 1fr 4rem }
  .reason > :first-child { grid-column: 1 / -1 }
}
"""
# A figure shrinks to this share of its size, and then scrolls, so that its labels stay legible.
_SMALLEST = 0.7


class _Section(NamedTuple):
    title: str
    help: str
    content: str


def check_name(path: PathLike) -> None:
    if _OTHER_FORMATS.fullmatch(Path(path).suffix.lower()):
        raise ValueError(
            f"the report is a web page, so {path} should end in .html; a browser can print it as a "
            "PDF"
        )


def fragment(found: Findings) -> str:
    """For a notebook."""
    headline, *rest = text.conclusion(found)
    notes = [*text.what_was_read(found.problem.table), *text.notes(found), text.provenance(found)]
    parts = [
        each("p", text.warnings(found)),
        f"<p><b>{escaped(headline)}</b> {escaped(' '.join(rest))}</p>",
        markup.ranking(found),
        f"<p><small>{escaped(' '.join(notes))}</small></p>",
    ]
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def page(found: Findings) -> str:
    headline, *rest = text.conclusion(found)
    sections = [
        _ranking(found),
        *_reasons(found),
        *(_sensitivity(found) if isinstance(found, Advice) else ()),
        *_inputs(found),
        *_ranks(found),
        *_weights(found),
        _method(found),
    ]
    body = "\n".join(
        f"<section><h2>{escaped(title)}</h2><p "
        f'class="help">{escaped(help_text)}</p>{content}</section>'
        for title, help_text, content in sections
    )
    cautions = "".join(f'<p class="warning">{escaped(line)}</p>' for line in text.warnings(found))
    size, *directions = text.what_was_read(found.problem.table)
    if file := found.problem.table.reading.file:
        size = f"{size.removesuffix('.')} from {file}."
    # That no direction was given is the likeliest cause of a wrong answer, so it stands on top.
    opening = each("p", [*rest, size, *(line for line in directions if line.startswith("No "))])
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(printable(headline))}</title><style>{_STYLE}</style></head>\n"
        f"<body><header><h1>{escaped(headline)}</h1>{opening}{cautions}</header>\n"
        f"<main>{body}</main></body></html>\n"
    )


def _reasons(found: Findings) -> Iterator[_Section]:
    leader, rival = int(found.order[0]), verdict.runner_up(found)
    if rival is None:
        return
    a, b = found.labels[leader], found.labels[rival]
    scores = " Uncertain scores count as their means." if found.scores_vary else ""
    yield _Section(
        f"What puts {a} ahead of {b}",
        f"What each criterion adds to the lead, on average over all weightings that fit.{scores}",
        each("p", [verdict.why(found, leader, rival)]) + markup.contributions(found, leader, rival),
    )
    yield _Section(
        f"What it would take for {b} to win",
        "A weighting says how much each criterion, and each combination of them, counts.",
        each("p", verdict.what_it_would_take(found, leader, rival)),
    )


def _inputs(found: Findings) -> Iterator[_Section]:
    read = each("p", text.what_was_read(found.problem.table)[1:])
    yield _Section(
        "The table as it was read",
        "Check this first if the result surprises you.",
        read + markup.scores(found),
    )
    said = recommendation.statements(found) if isinstance(found, Advice) else found.statements
    statements = f"<ol>{each('li', said)}</ol>" if said else "<p>None.</p>"
    scores = " Those about alternatives refer to their mean scores." if found.scores_vary else ""
    yield _Section("Statements used", f"What the decision maker said.{scores}", statements)


def _sensitivity(found: Advice) -> Iterator[_Section]:
    if len(found.alternatives) == 1:
        return
    yield _Section(
        "How far each weight can move",
        recommendation.about_stable_weights(found),
        markup.plain_table("figures", recommendation.stable_weights(found)),
    )
    yield _Section(
        "Models of the decision maker",
        "People combine criteria in different ways. Each model counts by how well it explains the "
        "comparisons. The last column is the leader's chance if that model is the right one.",
        markup.plain_table("figures", recommendation.models(found)),
    )


def _ranking(found: Findings) -> _Section:
    confidence = (
        " \u201cConfidence\u201d is how often it wins with the weights that suit it best."
        if found.scores_vary
        else ""
    )
    meaning = (
        "\u201cFirst\u201d is the chance that an alternative is the best one for the decision "
        "maker. It is estimated from random draws, and \u00b1 is its standard error."
        if isinstance(found, Advice)
        else f"Each draw is one {found.problem.region.model.family} weighting that fits the "
        "statements. \u201cFirst\u201d is the share of draws that an alternative wins, and \u00b1 "
        "is the standard error of that share."
    )
    return _Section("Ranking", meaning + confidence, markup.ranking(found))


def _ranks(found: Findings) -> Iterator[_Section]:
    if (found.best_rank < found.worst_rank).any():
        yield _Section(
            "Rank acceptability",
            "How often each alternative takes each rank. Ties share the better rank.",
            _maps(found, "rank_acceptability", "Heat map of rank acceptability"),
        )
        yield _Section(
            "Pairwise winning",
            "How often the alternative in the row is strictly better than the one in the column.",
            _maps(found, "pairwise_winning", "Heat map of pairwise winning shares"),
        )
    # A relation that holds for every weighting would have to believe every comparison.
    shown = found.order[: LEADERS if len(found.alternatives) > MOST_SHOWN else None]
    if not isinstance(found, Advice) and found.necessary_among(shown).sum() > len(shown):
        basis = (
            "This holds for the mean scores only."
            if found.scores_vary
            else "This is proved, not sampled."
        )
        yield _Section(
            "Necessary preferences",
            "A filled cell means that the row is at least as good as the column under every "
            f"weighting that fits. {basis}",
            _maps(found, "necessary", "Map of the necessary preference relation"),
        )


def _weights(found: Findings) -> Iterator[_Section]:
    """Without statements, all criteria are alike, and these would show only noise."""
    has_weights = isinstance(found, Advice) and found.assumptions.weights
    if (found.statements or has_weights) and len(found.criteria) > 1:
        yield _Section(
            "Importance of the criteria",
            "The dot is the mean, the band holds 90% of the draws, and the dotted line marks equal "
            "importance.",
            _image(found, "shapley", "Importance of each criterion"),
        )
    noise = 4 * found.interaction.sd / max(found.effective_size, 1) ** 0.5
    if (np.abs(found.interaction.mean) > np.maximum(noise, 0.01)).any():
        yield _Section(
            "Interaction between criteria",
            "Blue pairs complement each other: an alternative needs both. Red pairs substitute for "
            "each other: either will do.",
            _image(found, "interaction", "Heat map of interaction between criteria"),
        )


def _method(found: Findings) -> _Section:
    items = each("li", [text.provenance(found), *text.notes(found)])
    return _Section(
        "Method", f"SMAA with the Choquet integral, by capgen {core.VERSION}.", f"<ul>{items}</ul>"
    )


def _image(found: Findings, kind: str, description: str, top: int | None = None) -> str:
    with house_style():
        figure = plots.draw(found, kind, top)
        data = base64.b64encode(render(figure, "svg")).decode()
    style = f"min-width:{_SMALLEST * figure.get_figwidth():.1f}in"
    return (
        f'<div class="scroll"><img alt="{description}" style="{style}" '
        f'src="data:image/svg+xml;base64,{data}"></div>'
    )


def _maps(found: Findings, kind: str, description: str) -> str:
    count = len(found.alternatives)
    if count <= LEADERS:
        return _image(found, kind, description)
    leaders = f"<p>The {LEADERS} leaders:</p>{_image(found, kind, description, LEADERS)}"
    if count > MOST_SHOWN:
        return leaders
    return f"{leaders}<p>All {count} alternatives:</p>{_image(found, kind, description)}"
