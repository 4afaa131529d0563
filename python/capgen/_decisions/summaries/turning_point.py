"""A change of opinion that would put a rival in the lead."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from ..._ground.types import Floats
from .mixture import Mixture

# A change is judged on the draws that are nearest to it, which are this share of all.
_NEAR_SHARE = 0.02
_FEWEST_NEAR = 40
# The rival must be first in this share of them, which leaves room for their noise.
_CLEAR_LEAD = 0.6
# A smaller change would not show in whole percentages.
_VISIBLE = 0.015
# How far to go, as multiples of the way to the mean of the draws that the rival wins.
_REACHES = (1.0, 1.25, 1.5, 2.0, 3.0)
_MOST_INTERACTING_CRITERIA = 12


class Shift(NamedTuple):
    """In the importance of one criterion, or in the interaction of two."""

    criteria: tuple[int, ...]
    usual: float
    changed: float


def turning_point(draws: Mixture, rival: int) -> list[Shift]:
    """Up to three shifts, such that the rival leads among the draws that show them. It is empty if
    none were found."""
    columns = draws.parts[0].valuation.selection.columns
    sets: list[tuple[int, ...]] = [(j,) for j in columns]
    if len(columns) <= _MOST_INTERACTING_CRITERIA:
        sets += itertools.combinations(columns, 2)
    values = draws.pooled(lambda tally: tally.value_sample)
    indices = draws.pooled(lambda t: _widened(t.index_sample[: len(t.value_sample)], len(sets)))
    wins = values[:, rival] >= values.max(axis=1) - draws.parts[0].valuation.tolerance
    if not wins.any() or len(wins) < 2 * _FEWEST_NEAR:
        return []
    usual = np.append(draws.spread(0, len(columns))[0], draws.spread(len(columns), len(sets))[0])
    way = indices[wins].mean(axis=0) - usual
    # An interaction shifts a value half as much as an importance does.
    order = np.argsort(-np.abs(way) / list(map(len, sets)), kind="stable")
    count = max(int(_NEAR_SHARE * len(wins)), _FEWEST_NEAR)
    for size, reach in itertools.product((2, 1, 3), _REACHES):
        chosen = order[:size]
        distances = ((indices[:, chosen] - (usual + reach * way)[chosen]) ** 2).sum(axis=1)
        near = np.argpartition(distances, count)[:count]
        changed = indices[near].mean(axis=0)
        is_visible = (np.sign(way) * (changed - usual))[chosen].min() >= _VISIBLE
        leads = wins[near].mean() >= _CLEAR_LEAD and values[near].mean(axis=0).argmax() == rival
        if is_visible and leads:
            return [Shift(sets[k], float(usual[k]), float(changed[k])) for k in chosen]
    return []


def _widened(indices: Floats, width: int) -> Floats:
    """A family without interactions has no columns for them."""
    return np.pad(indices[:, :width], ((0, 0), (0, max(width - indices.shape[1], 0))))
