"""Comparisons of alternatives, each of which may be a slip."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._ground.types import Flags, Floats, Ints, Sparse
from ..._model.bases import Basis
from ..._model.forms import Comparison, Linear

# Two options are "equal" if their values differ by less than this share of the mean difference
# between their scores. A slip is taken to give that answer this share as often as the wrong one.
_INDIFFERENCE = 0.1
# Values that differ by less than this share of the scores' differences are the same.
_ROUNDING = 1e-9
# Where no slip is allowed, the draws are first led towards the statements with these odds.
_FAINT_ODDS = 1e-6


def may_be_mistaken(comparison: Comparison) -> bool:
    """Statements about alternatives may be. Those about criteria alone are firm."""
    sides = (comparison.larger, comparison.smaller)
    return any(atom.kind == "choquet" for side in sides for atom in side.terms)


@dataclass(frozen=True, eq=False)
class Evidence:
    """A draw's weight is multiplied by the odds of each row that it makes negative. A comparison
    has one row, unless it says "equal", which has one for each side of a narrow band."""

    comparisons: tuple[Comparison, ...]
    forms: tuple[Linear, ...]
    # For each row, its comparison and the logarithm of its odds.
    owners: Ints
    log_odds: Floats
    allows_slips: bool

    @classmethod
    def of(cls, comparisons: Sequence[Comparison], mistakes: float, epsilon: float) -> Evidence:
        odds = max(mistakes / (1 - mistakes), 1e-12) if mistakes else _FAINT_ODDS
        forms, owners, log_odds = list[Linear](), list[int](), list[float]()
        for position, comparison in enumerate(comparisons):
            slack, size = comparison.slack, _size(comparison.slack)
            if comparison.relation == "==":
                band = _INDIFFERENCE * size
                rows, row_odds = [band + slack, band - slack], _INDIFFERENCE * odds
            elif comparison.relation == ">=":
                rows, row_odds = [slack + _ROUNDING * size], odds
            else:
                # With a margin, neither answer would fit the draws within it. That would count
                # against the families whose values lie close together.
                margin = max(_ROUNDING * size, 0.0 if mistakes else epsilon, 1e-300)
                rows, row_odds = [slack - margin], odds
            forms += rows
            owners += [position] * len(rows)
            log_odds += [math.log(row_odds)] * len(rows)
        positions = np.array(owners, dtype=np.int64)
        return cls(tuple(comparisons), tuple(forms), positions, np.array(log_odds), mistakes > 0)

    def rows(self, basis: Basis, first: int = 0) -> Sparse:
        return basis.lower_all(self.forms[first:])

    def by_comparison(self, broken: Floats | Flags) -> Floats:
        """From the share of draws that break each row. No draw breaks both sides of a band."""
        return np.bincount(self.owners, broken, len(self.comparisons)).astype(float)


def _size(slack: Linear) -> float:
    """The mean size of the slack, if all weight lay on one criterion."""
    total = np.full(len(slack.criteria), slack.constant)
    for atom, weight in slack.terms.items():
        if atom.kind == "choquet":
            total += weight * np.array(atom.scores)
    return float(np.abs(total).mean())
