"""A table's scores on one scale, and the capacities that they are judged by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._geometry.region import Region
from .._ground import arguments as check
from .._ground.advice import Remarks, option
from .._ground.names import picked
from .._ground.types import Floats
from .._tables.reading import Reading

SCALES = ("auto", "minmax", "common")


@dataclass(frozen=True, eq=False)
class Scaled:
    reading: Reading
    # On the common scale, with more always better.
    scores: Floats
    minimize: tuple[str, ...]
    scale: str

    @classmethod
    def of(cls, table: Reading, minimize: Any, scale: str, remarks: Remarks) -> Scaled:
        check.choice(scale, "scale", SCALES)
        costs = np.zeros(len(table.criteria), dtype=bool)
        for names in (table.minimize, () if minimize is None else minimize):
            costs[picked(names, table.criteria, "minimize")] = True
        minimized = tuple(name for name, cost in zip(table.criteria, costs, strict=True) if cost)
        scores, used, notes = _rescale(table, costs, scale)
        remarks.notes += [*notes, f"Minimised: {', '.join(minimized) or 'none'}."]
        if (scale, used) == ("auto", "common") and _may_differ_in_scale(table):
            remarks.doubt(
                "All scores lie in [0, 1], so they were used as they are, but the columns may not "
                f"share one scale. Give {option('scale', 'minmax')} to rescale each column, or "
                f"{option('scale', 'common')} to confirm."
            )
        return cls(table, scores, minimized, used)

    @property
    def alternatives(self) -> tuple[str, ...]:
        return self.reading.alternatives

    @property
    def by_name(self) -> dict[str, Floats]:
        return dict(zip(self.alternatives, self.scores, strict=True))


@dataclass(frozen=True, eq=False)
class Problem:
    table: Scaled
    region: Region
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _may_differ_in_scale(table: Reading) -> bool:
    """Rates such as returns and fees lie in [0, 1] too, but do not fill it as marks do."""
    if table.units is None or len(table.criteria) < 2:
        return False
    low, high = table.scores.min(axis=0), table.scores.max(axis=0)
    if "%" in table.units:
        return bool(high.min() < 0.5 or low.max() > high.min())
    return bool(
        high.max() < 0.25 or (high[high > 0].min() < high.max() / 8 and len(table.scores) > 2)
    )


def _rescale(table: Reading, costs: Any, scale: str) -> tuple[Floats, str, list[str]]:
    raw = table.scores
    if np.abs(raw).max() > 1e100:
        raise ValueError("table must hold scores below 1e100 in size")
    in_unit = bool(raw.min() >= 0 and raw.max() <= 1)
    if scale == "common" or (scale == "auto" and in_unit):
        mirror = 1.0 if in_unit else float(raw.min() + raw.max())
        why = (
            "all lie in [0, 1], so they were"
            if scale == "auto"
            else "were taken to share one scale, and"
        )
        flipped = f" A score x to minimise became {mirror:g} - x." if costs.any() else ""
        return (
            np.where(costs, mirror - raw, raw),
            "common",
            [f"Scores {why} used as they are.{flipped}"],
        )
    low, high = raw.min(axis=0), raw.max(axis=0)
    gain = np.where(costs, high - raw, raw - low)
    scores = np.divide(gain, high - low, out=np.full(raw.shape, 0.5), where=high > low)
    notes = ["Scores were rescaled per criterion by min-max, from 0 (worst) to 1 (best)."]
    if constant := [name for name, a, b in zip(table.criteria, low, high, strict=True) if a == b]:
        notes.append(
            f"Every alternative scores the same on {', '.join(constant)}, which became 0.5."
        )
    return scores, "minmax", notes
