"""What would lift an alternative into a better category."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._problem.scaling import Scaled
from .goals import TIE
from .questions.candidates import round_scores
from .summaries.mixture import Mixture

# The better category must then be this likely, which leaves room for the noise of the draws.
_LIKELY = 0.6


class Lift(NamedTuple):
    criterion: int
    # In the table's own units.
    score: float


def lifts(draws: Mixture, table: Scaled, alternative: int, boundary: int) -> list[Lift]:
    """For each criterion that can do it alone, the nearest round score with which the alternative
    probably reaches the boundary. The smallest change comes first."""
    own, found = table.scores[alternative], []
    for j in range(len(own)):
        raw = round_scores(table.reading, j)
        gains = table.on_scale(j, raw) - own[j]
        better = np.argsort(gains)[np.count_nonzero(gains <= TIE) :]
        if not len(better):
            continue
        options = own + np.outer(gains[better], np.arange(len(own)) == j)
        chances = np.zeros(len(better))
        for part in draws.parts:
            valuation, sample = part.valuation, part.tally.draw_sample
            values = valuation.values(sample.rows, options[:, valuation.selection.columns])
            reaches = valuation.overall(values) >= sample.boundaries[boundary] - TIE
            chances += part.weight * reaches.mean(axis=1)
        if len(enough := better[chances >= _LIKELY]):
            found.append((gains[enough[0]], Lift(j, float(raw[enough[0]]))))
    return [lift for _, lift in sorted(found)]
