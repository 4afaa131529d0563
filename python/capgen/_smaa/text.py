"""A result in words, for the terminal and for the report."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._files.names import printable
from .._files.samples import csv_line

if TYPE_CHECKING:
    from .result import SmaaResult

MOST_LISTED = 30
RANKING_HEADER = ("", "Alternative", "First", "\u00b1", "Top 3", "Mean rank", "Ranks seen")
_GUARANTEES = {
    "exact": "exactly uniform and independent",
    "asymptotic": "uniform in the limit",
    "heuristic": "biased: not uniform",
}


def percent(share: float) -> str:
    """Never rounds to 0% or 100% what is neither."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def conclusion(result: SmaaResult) -> list[str]:
    """A headline, and then the sentences that qualify it."""
    order, first = result._order, result.rank_acceptability[:, 0]
    names, errors = result.alternatives, result.rank_acceptability_se[:, 0]
    if result.robust_winner is not None:
        lines = [f"{result.robust_winner} is the robust winner."]
        lines.append("No weighting that fits the statements puts another alternative above it.")
        if equals := [
            names[i] for i in order if first[i] == 1 and names[i] != result.robust_winner
        ]:
            lines.append(f"It ties with {', '.join(equals[:5])}{', ...' * (len(equals) > 5)}.")
        return lines
    a, b = order[:2]
    lines = [f"{names[a]} comes first most often: in {percent(first[a])} of the draws."]
    lines.append(
        "There is no robust winner: the best choice depends on how the criteria are weighted."
    )
    if first[b]:
        close = first[a] - first[b] <= 2 * (errors[a] + errors[b])
        doubt = ", which is too close to call" if close else ""
        lines.append(f"{names[b]} follows with {percent(first[b])}{doubt}.")
    if result.next_question:
        i, j = map(names.index, result.next_question)
        odds = (
            f"{percent(result.pairwise_winning[i, j])} to {percent(result.pairwise_winning[j, i])}"
        )
        lines.append(f"Ask next: {names[i]} or {names[j]}? They stand at {odds}.")
    return lines


def ranking_rows(result: SmaaResult, most: int | None = None) -> Iterator[tuple[str, ...]]:
    errors = result.rank_acceptability_se[:, 0]
    for place, i in enumerate(result._order[:most], 1):
        best, worst = result.best_rank[i], result.worst_rank[i]
        yield (
            str(place),
            result.alternatives[i],
            percent(result.rank_acceptability[i, 0]),
            f"{errors[i]:.1%}",
            percent(round(result.rank_acceptability[i, :3].sum(), 12)),
            f"{result.expected_rank[i]:.2f}",
            f"{best}-{worst}" if worst > best else str(best),
        )


def provenance(result: SmaaResult) -> str:
    effective = f", worth {result.effective_size:,.0f} independent ones" * (result.method == "walk")
    seed = "a generator that was passed in" if result.seed is None else f"seed {result.seed}"
    return (
        f"{result.size:,} draws of {result.space._family} capacities{effective}; method "
        f"{result.method}, guarantee {result.guarantee} ({_GUARANTEES[result.guarantee]}); {seed}; "
        f"epsilon {result.epsilon:g}."
    )


def _display_width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def shortened(name: str, most: int) -> str:
    """Cuts out the middle, since long names often differ only at their end."""
    name = printable(name).replace("\n", " ")
    return name if len(name) <= most else f"{name[: most - 9]}\u2026{name[-8:]}"


def _aligned(rows: Sequence[Sequence[str]], name_column: int) -> list[str]:
    cells = [[shortened(cell, 48) for cell in row] for row in rows]
    widths = [max(map(_display_width, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, column: int) -> str:
        fill = " " * (widths[column] - _display_width(cell))
        return cell + fill if column == name_column else fill + cell

    return ["  ".join(padded(cell, j) for j, cell in enumerate(row)).rstrip() for row in cells]


def terminal_text(result: SmaaResult) -> str:
    lines = [
        *conclusion(result),
        "",
        *_aligned([RANKING_HEADER, *ranking_rows(result, MOST_LISTED)], 1),
    ]
    if (hidden := len(result.alternatives) - MOST_LISTED) > 0:
        lines.append(f"... and {hidden} more, which the CSV, the JSON and the report list.")
    shapley = result.shapley
    importance = [
        (
            result.criteria[j],
            f"{shapley.mean[j]:.3f}",
            f"{shapley.low[j]:.3f} to {shapley.high[j]:.3f}",
        )
        for j in np.argsort(-shapley.mean, kind="stable")
    ]
    lines += ["", *_aligned([("Criterion", "Importance", "90% range"), *importance], 0), ""]
    lines += [f"Statements used: {len(result.statements)}.", *result.notes, provenance(result)]
    return "\n".join(printable(line).replace("\n", " ") for line in lines)


def csv_text(result: SmaaResult) -> str:
    summary = result._summary()
    ranks = [f"rank_{rank + 1}" for rank in range(len(result.alternatives))]
    lines = [csv_line(["alternative", *summary, *ranks])]
    for i in result._order:
        values = [column[i].item() for column in summary.values()] + result.rank_acceptability[
            i
        ].tolist()
        lines.append(",".join([csv_line([result.alternatives[i]]), *map(repr, values)]))
    return "\n".join(lines) + "\n"
