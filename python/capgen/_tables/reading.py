"""A table as it was read."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._ground.types import Floats


@dataclass(frozen=True, eq=False)
class Reading:
    alternatives: tuple[str, ...]
    criteria: tuple[str, ...]
    scores: Floats
    minimize: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # As written beside each criterion's scores; None if the table never was text.
    units: tuple[str, ...] | None = None
    # Whether the table says of any criterion which way is better.
    has_directions: bool = False

    def part(self, rows: list[int], columns: list[int]) -> Reading:
        criteria = tuple(self.criteria[j] for j in columns)
        return replace(
            self,
            alternatives=tuple(self.alternatives[i] for i in rows),
            criteria=criteria,
            scores=self.scores[np.ix_(rows, columns)],
            minimize=tuple(name for name in self.minimize if name in criteria),
            units=self.units and tuple(self.units[j] for j in columns),
        )
