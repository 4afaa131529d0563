"""Columns of numbers that are no criteria: counters, years, ranks, totals and spreads.

Where the label and the numbers agree, a column is set aside. Where only one speaks, it is
questioned.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._ground.types import Floats
from ..cells import vocabulary
from ..cells.precision import common_step, last_place

# Numbers alone speak if ordinary scores would fit like that less often than this.
_COINCIDENCE = 1e-3
_MOST_TERMS = 60
_MOST_FITS = 6


class Finding(NamedTuple):
    column: int
    reason: str
    is_set_aside: bool = False
    could_name: bool = False


def is_labelled(label: str) -> bool:
    """Whether the label alone casts doubt on a column."""
    return vocabulary.kind_of(label) in ("identifier", "rank", "total", "year")


def examine(values: Floats, labels: Sequence[str], leads: bool) -> list[Finding]:
    """``leads`` says that no column of names comes before the first of these."""
    usable = [j for j in range(len(labels)) if not np.isnan(values[:, j]).any()]
    found = {
        j: Finding(j, "is a total or a rank, and has gaps", True)
        for j, label in enumerate(labels)
        if np.isnan(values[:, j]).all() and vocabulary.kind_of(label) in ("total", "rank")
    }
    if len(values) < 2 or len(labels) < 2:
        return list(found.values())
    places = [j for j in usable if _are_places(values[:, j])]
    for j in usable:
        finding = _counter(values[:, j], j, labels[j], leads and j == 0) or _year(
            values[:, j], j, labels[j]
        )
        finding = finding or _spread(values[:, j], j, labels)
        if finding:
            found[j] = finding
    is_rank = {j for j in usable if vocabulary.kind_of(labels[j]) == "rank"}
    # A last column of places may follow an unlabelled total.
    closing = set(places) if places == usable[-1:] else set()
    terms = [j for j in usable if j not in found and j not in is_rank | closing]
    totals = {finding.column: finding for finding in _totals(values, labels, terms)}
    found |= totals
    for j in usable:
        others = [k for k in usable if k != j and k not in places]
        if finding := _rank(values, j, labels[j], others, places, bool(totals)):
            found[j] = finding if j not in found or finding.is_set_aside else found[j]
    return sorted(found.values())


def _counter(column: Floats, j: int, label: str, leads: bool) -> Finding | None:
    counts = len(column) > 2 and (np.diff(column) == 1).all() and column[0] % 1 == 0
    is_labelled = vocabulary.kind_of(label) == "identifier"
    if counts and (is_labelled or leads or len(column) > 4):
        return Finding(j, "only counts the rows", is_labelled, leads)
    are_codes = (column % 1 == 0).all() and len(set(column)) == len(column)
    if are_codes and (
        label.casefold().replace("_", " ").split()[-1:] in (["id"], ["zip"], ["code"])
    ):
        return Finding(j, "looks like an identifier", could_name=leads)
    return None


def _year(column: Floats, j: int, label: str) -> Finding | None:
    if (column % 1).any() or column.min() < 1800 or column.max() > 2100:
        return None
    are_recent = (
        len(column) > 2 and column.min() >= 1950 and column.max() <= 2040 and (column % 5).any()
    )
    return Finding(j, "holds years") if are_recent or vocabulary.mentions(label, "year") else None


def _spread(column: Floats, j: int, labels: Sequence[str]) -> Finding | None:
    label = labels[j]
    if column.min() < 0 or j == 0:
        return None
    stem = vocabulary.stem(label)
    shares_stem = bool(stem) and any(
        stem <= vocabulary.stem(other) for other in labels[max(j - 8, 0) : j]
    )
    is_named = vocabulary.kind_of(label) == "spread" and label.casefold() != "standard"
    if (
        is_named
        or "\u00b1" in label
        or "+/-" in label
        or (shares_stem and vocabulary.mentions(label, "spread"))
    ):
        return Finding(j, "looks like the spread of another column")
    return None


def _ranks(column: Floats) -> Floats:
    """1 plus the number of smaller values."""
    return 1.0 + np.searchsorted(np.sort(column), column)


def _are_places(column: Floats) -> bool:
    distinct = np.unique(column)
    is_dense = len(column) - len(distinct) <= len(column) // 5 and np.array_equal(
        distinct, _ranks(distinct)
    )
    return len(distinct) > len(column) / 2 and (is_dense or np.array_equal(column, _ranks(column)))


def _rank(
    values: Floats, j: int, label: str, others: list[int], places: list[int], has_total: bool
) -> Finding | None:
    is_labelled, count = vocabulary.kind_of(label) == "rank", len(values)
    if j not in places:
        return Finding(j, "is labelled like a rank, where less is better") if is_labelled else None
    if is_labelled:
        return Finding(j, "ranks the alternatives", True)
    if vocabulary.mentions(label, "rank"):
        return Finding(j, "holds ranks, where less is better")
    if len(places) > 1 or not others or count < 3:
        return None
    ordered = values[np.argsort(values[:, j])][:, others]
    follows = (np.diff(ordered, axis=0) <= 0).all(axis=0) & (np.ptp(ordered, axis=0) > 0)
    is_outer = j in (0, values.shape[1] - 1)
    # Among few rows, or among ratings from 1 to 5, scores often fall into such an order by chance.
    are_ratings = ordered.max() <= 5 and not (ordered % 1).any()
    if count > 5 and len(np.unique(values[:, j])) == count:
        speaks = True
    elif has_total:
        speaks = is_outer and follows[-1]
    elif count == 3:
        speaks = is_outer and follows.all() and len(others) > 1 and not are_ratings
    else:
        speaks = follows.any() and (is_outer or count > 4) and not are_ratings
    return Finding(j, "looks like a ranking, where less is better") if speaks else None


def _totals(values: Floats, labels: Sequence[str], columns: list[int]) -> list[Finding]:
    def says_total(j: int) -> bool:
        return any(vocabulary.mentions(labels[j], kind) for kind in ("total", "mean", "score"))

    named = [j for j in columns if vocabulary.kind_of(labels[j]) in ("total", "mean", "score")]
    found: list[Finding] = []
    terms = [j for j in columns if j not in named]
    for j in named[:_MOST_FITS]:
        if _is_combination(values[:, j], values[:, terms], is_expected=True):
            found.append(Finding(j, "sums up the other columns", True))
        elif vocabulary.kind_of(labels[j]) == "total":
            found.append(Finding(j, "is labelled like a total"))
    for _ in range(_MOST_FITS):
        if len(terms) < 3 or not _is_combination(
            values[:, terms[-1]], values[:, terms[:-1]], says_total(terms[-1])
        ):
            break
        found.append(Finding(terms.pop(), "is a weighted sum of other columns"))
    return found


def _is_combination(column: Floats, terms: Floats, is_expected: bool) -> bool:
    """Whether a column is the sum, the mean or a weighted sum of the terms, up to its rounding."""
    rows, count = terms.shape
    if count < 2 or not np.ptp(column):
        return False
    rounding = 0.51 * last_place(column).min() + 1e-9 * np.abs(column).max()
    # The chance that an ordinary score lands on a given value.
    hit = min(max(2 * rounding, common_step(column[:, None])[0]) / np.ptp(column), 1.0)
    if (np.abs(column - terms.sum(axis=1)) <= rounding).all():
        return is_expected or rows > 2
    if (np.abs(column - terms.mean(axis=1)) <= rounding).all():
        return is_expected or (hit**rows < _COINCIDENCE and bool(np.ptp(terms, axis=1).any()))
    if count > _MOST_TERMS:
        return False
    # Scores are often rescaled before they are weighted, which adds a constant and can flip signs.
    for design in (terms, np.column_stack([terms, np.ones(rows)])):
        scaled = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
        weights, _, rank, _ = np.linalg.lstsq(scaled, column, rcond=1e-9)
        shares = np.abs(weights[:count]) * np.ptp(scaled[:, :count], axis=0)
        fits = np.abs(scaled @ weights - column).max() <= 1.5 * rounding
        is_weighting = design is not terms or (weights >= 0).all()
        most = 0.1 if is_expected else _COINCIDENCE / 10
        if (
            fits
            and is_weighting
            and (shares > 2 * rounding).sum() > 1
            and hit ** (rows - rank) < most
        ):
            return True
    return False
