"""A result in words, for the terminal and for the report."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from .._decisions.findings import Findings
from .._ground.advice import option
from .._ground.names import counted, printable
from .._problem.scaling import Scaled
from .._tables.reading import Reading
from .._tables.writing import csv_line
from . import verdict
from .verdict import percent

MOST_LISTED = 30
_RANKING_HEADER = ("", "Alternative", "First", "\u00b1", "Top 3", "Mean rank", "Ranks seen")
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
    return [note for note in found.notes if not note.startswith("Warning")]


def ranking_rows(found: Findings, most: int | None = None) -> Iterator[tuple[str, ...]]:
    errors = found.rank_acceptability_se[:, 0]
    for place, i in enumerate(found.order[:most], 1):
        best, worst = found.best_rank[i], found.worst_rank[i]
        factor = found.confidence_factor.get(found.alternatives[i])
        confidence = ["" if factor is None else percent(factor)] if found.scores_vary else []
        yield (
            str(place),
            found.alternatives[i],
            percent(found.rank_acceptability[i, 0]),
            f"{errors[i]:.1%}",
            percent(round(found.rank_acceptability[i, :3].sum(), 12)),
            f"{found.expected_rank[i]:.2f}",
            f"{best}-{worst}" if worst > best else str(best),
            *confidence,
        )


def provenance(found: Findings) -> str:
    family, effective = found.problem.region.model.family, ""
    if found.method == "walk":
        effective = f", worth {found.effective_size:,.0f} independent ones"
    seed = "a generator that was passed in" if found.seed is None else f"seed {found.seed}"
    return (
        f"{found.size:,} draws of {family} capacities{effective}; method "
        f"{found.method}, guarantee {found.guarantee} ({_GUARANTEES[found.guarantee]}); {seed}; "
        f"epsilon {found.epsilon:g}."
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


def standing(found: Findings) -> str:
    """Where an interview stands."""
    leader = found.order[0]
    share = found.rank_acceptability[leader, 0]
    line = (
        f"With {counted(len(found.statements), 'statement')}, {found.alternatives[leader]} is "
        f"first in {percent(share)} of the draws."
    )
    return f"{line} That is clear enough to quit." if share >= verdict.NEAR_CERTAIN else line


def side_by_side(table: Reading, minimize: Sequence[str], pair: tuple[int, int]) -> list[str]:
    """Two alternatives in their own units."""
    rows = [("", "first", "second"), ("", *(table.alternatives[i] for i in pair))]
    for j, name in enumerate(table.criteria):
        label = f"{shortened(name, 28)} (less is better)" if name in minimize else name
        rows.append((label, *(table.text(i, j) for i in pair)))
    return aligned(rows, 0)


def _reason(found: Findings) -> list[str]:
    rival = verdict.runner_up(found)
    return [] if rival is None else [verdict.why(found, int(found.order[0]), rival)]


def ranking_header(found: Findings) -> tuple[str, ...]:
    return (*_RANKING_HEADER, "Confidence") if found.scores_vary else _RANKING_HEADER


def terminal_text(found: Findings, with_warnings: bool = True) -> str:
    lines = [
        *(warnings(found) if with_warnings else ()),
        *what_was_read(found.problem.table),
        "",
        *verdict.conclusion(found),
        *_reason(found),
        "",
        *aligned([ranking_header(found), *ranking_rows(found, MOST_LISTED)], 1),
    ]
    if (hidden := len(found.alternatives) - MOST_LISTED) > 0:
        lines.append(f"... and {hidden} more, which the CSV, the JSON and the report list.")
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
    lines += [f"Statements used: {len(found.statements)}.", *notes(found), provenance(found)]
    return "\n".join(printable(line).replace("\n", " ") for line in lines)


def csv_text(found: Findings) -> str:
    summary = found.summary()
    ranks = [f"rank_{rank + 1}" for rank in range(len(found.alternatives))]
    lines = [csv_line(["alternative", *summary, *ranks])]
    for i in found.order:
        values = [column[i].item() for column in summary.values()] + found.rank_acceptability[
            i
        ].tolist()
        lines.append(",".join([csv_line([found.alternatives[i]]), *map(repr, values)]))
    return "\n".join(lines) + "\n"
