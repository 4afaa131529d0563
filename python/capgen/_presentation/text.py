"""A result in words, for the terminal and for the report."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from .._decisions.advice import Advice
from .._decisions.findings import Findings
from .._files.writing import csv_line
from .._ground.names import counted, printable
from .._ground.remarks import option
from .._problem.scaling import Scaled
from . import recommendation, verdict
from .numerals import Numerals
from .verdict import percent

MOST_LISTED = 30
_RANKING_HEADER = ("", "Alternative", "First", "\u00b1", "Top 3", "Mean rank", "Ranks seen")
_RANKING_KEY = (
    "First is how often an alternative is best, and \u00b1 is the standard error of that."
)
_GUARANTEES = {
    "exact": "exactly uniform and independent",
    "asymptotic": "uniform in the limit",
    "heuristic": "biased: not uniform",
}


def what_was_read(table: Scaled) -> list[str]:
    """The size of the table, and each criterion with its direction and its range."""
    read = table.reading
    groups: dict[bool, list[str]] = {True: [], False: []}
    for j, (name, (low, high)) in enumerate(zip(read.criteria, read.spans.T, strict=True)):
        span = f"{read.figure(low, j)} to {read.figure(high, j)}"
        if name in read.ordinal:
            column = read.scores[:, j]
            span = f"{read.text(int(column.argmin()), j)} to {read.text(int(column.argmax()), j)}"
        groups[name in table.minimize].append(f"{name} ({span})")
    criteria = counted(len(read.criteria), "criterion", "criteria")
    lines = [f"Read {counted(len(read.alternatives), 'alternative')} and {criteria}."]
    if groups[True]:
        lines.append(f"Less is better (min): {'; '.join(groups[True])}.")
    if groups[False]:
        lines.append(f"More is better (max): {'; '.join(groups[False])}.")
    if not (read.has_directions or table.minimize):
        lines.append(
            "No direction was given, so more was taken to be better on all criteria. To change "
            f"that, name the costs in {option('minimize')}, or add a row of min and max to the "
            "table."
        )
    return lines


def warnings(found: Findings) -> list[str]:
    lines = [note for note in found.notes if note.startswith("Warning")]
    if found.guarantee == "heuristic":
        lines.append(f"Warning: the method {found.method} is biased, and so are these shares.")
    return lines


def notes(found: Findings) -> list[str]:
    return [*(note for note in found.notes if not note.startswith("Warning")), *_assumed(found)]


def ranking_rows(found: Findings, most: int | None = None) -> Iterator[tuple[str, ...]]:
    errors = found.first_rank_se
    share = recommendation.chance if isinstance(found, Advice) else percent
    for place, i in enumerate(found.order[:most], 1):
        best, worst = found.best_rank[i], found.worst_rank[i]
        factor = found.confidence_factor.get(found.alternatives[i])
        confidence = ["" if factor is None else share(factor)] if found.scores_vary else []
        yield (
            str(place),
            found.labels[i],
            share(found.rank_acceptability[i, 0]),
            f"{errors[i]:.1%}",
            share(round(found.rank_acceptability[i, :3].sum(), 12)),
            f"{found.expected_rank[i]:.2f}",
            f"{best}-{worst}" if worst > best else str(best),
            *confidence,
        )


def provenance(found: Findings) -> str:
    drawn, effective = f"{found.problem.region.model.family} capacities", ""
    if isinstance(found, Advice):
        drawn = f"{counted(len(found.family), 'model')} of the person"
    if found.method == "walk" or isinstance(found, Advice):
        effective = f", worth {found.effective_size:,.0f} independent ones"
    seed = "a generator that was passed in" if found.seed is None else f"seed {found.seed}"
    return (
        f"This rests on {found.size:,} draws of {drawn}{effective}. They were made with {seed} by "
        f"the method {found.method}, which has the guarantee {found.guarantee} "
        f"({_GUARANTEES[found.guarantee]}). A firm > must hold by epsilon {found.epsilon:g}."
    )


def _assumed(found: Findings) -> list[str]:
    if not isinstance(found, Advice) or not found.doubt:
        return []
    mistakes = found.assumptions.mistakes
    return [
        f"Each comparison was taken to be a slip with a chance of {100 * mistakes:.3g}% at first."
    ]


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


def conclusion(found: Findings) -> list[str]:
    """A headline, and then the sentences that qualify it."""
    return (
        recommendation.conclusion(found) if isinstance(found, Advice) else verdict.conclusion(found)
    )


def _reason(found: Findings) -> list[str]:
    rival = verdict.runner_up(found)
    return [] if rival is None else [verdict.why(found, int(found.order[0]), rival)]


def ranking_header(found: Findings) -> tuple[str, ...]:
    return (*_RANKING_HEADER, "Confidence") if found.scores_vary else _RANKING_HEADER


def terminal_text(found: Findings, with_warnings: bool = True) -> str:
    read = [*(warnings(found) if with_warnings else ()), *what_was_read(found.problem.table)]
    concluded = [*conclusion(found), *_reason(found)]
    opening, second = (concluded, read) if isinstance(found, Advice) else (read, concluded)
    lines = [
        *opening,
        "",
        *second,
        "",
        *aligned([ranking_header(found), *ranking_rows(found, MOST_LISTED)], 1),
    ]
    if (hidden := len(found.alternatives) - MOST_LISTED) > 0:
        lines.append(f"... and {hidden} more, which the CSV and the JSON list.")
    lines.append(_RANKING_KEY)
    shapley = found.shapley
    importance = [
        (
            found.criteria[j],
            f"{shapley.mean[j]:.3f}",
            f"{shapley.low[j]:.3f} to {shapley.high[j]:.3f}",
        )
        for j in np.argsort(-shapley.mean, kind="stable")
    ]
    lines += ["", *aligned([("Criterion", "Importance", "90% range"), *importance], 0), ""]
    if isinstance(found, Advice):
        if found.assumptions.weights:
            table = aligned(recommendation.stable_weights(found), 0)
            lines += [recommendation.about_stable_weights(found), *table, ""]
        lines += [*aligned(recommendation.models(found), 0), ""]
    lines += [f"Statements used: {len(found.statements)}.", *notes(found), provenance(found)]
    return "\n".join(printable(line).replace("\n", " ") for line in lines)


def csv_lines(found: Findings) -> Iterator[str]:
    summary, numerals = found.summary(), Numerals()
    ranks = [f"rank_{rank + 1}" for rank in range(len(found.alternatives))]
    yield csv_line(["alternative", *summary, *ranks]) + "\n"
    for i in found.order:
        figures = (repr(column[i].item()) for column in summary.values())
        shares = numerals.joined(found.rank_acceptability[i], ",")
        yield ",".join([csv_line([found.alternatives[i]]), *figures, shares]) + "\n"
