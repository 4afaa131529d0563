"""Made-up options for a question, with scores that a person finds natural."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._ground.types import Floats, Ints
from ..._problem.scaling import Scaled
from ..._statements.writing import option_text
from ..._tables.contents import Reading
from ..._tables.scores.typed import written_score
from .question import Option, Question

_MOST_DIFFERENCES = 4
# Round scores divide a column's range into at least this many steps.
_STEPS = 10


class Candidates(NamedTuple):
    bases: Ints
    # `[candidate, side, criterion]`: positions in the menus.
    picks: Ints


class Menus:
    """For each criterion, the scores that an option may have: the contenders', and round ones."""

    def __init__(self, table: Scaled, contenders: Ints) -> None:
        self._table, reading = table, table.reading
        self._raw = [
            np.union1d(reading.scores[contenders, j], _round_scores(reading, j))
            for j in range(len(reading.criteria))
        ]
        # Options that differ on every criterion would only put the decision itself.
        self.most_differences = min(_MOST_DIFFERENCES, max(len(self._raw) - 1, 2))
        self._sizes = np.array([len(menu) for menu in self._raw])
        self._scaled = np.zeros((len(self._raw), self._sizes.max()))
        self._own = np.zeros(reading.scores.shape, dtype=np.int64)
        for j, menu in enumerate(self._raw):
            self._scaled[j, : len(menu)] = table.on_scale(j, menu)
            self._own[contenders, j] = np.searchsorted(menu, reading.scores[contenders, j])

    def scaled(self, picks: Ints) -> Floats:
        return self._scaled[np.arange(len(self._raw)), picks]

    def on_scale(self, option: Option) -> list[float]:
        return [float(self._table.on_scale(j, score)) for j, score in enumerate(option.scores)]

    def borrowing(self, pairs: Ints, rng: np.random.Generator) -> Candidates:
        """Each pair's first alternative, against itself with a few scores of the second. Large
        differences are likelier to be taken, and one gain and one loss always are."""
        own, others = self._own[pairs[:, 0]], self._own[pairs[:, 1]]
        differences = self.scaled(others) - self.scaled(own)
        appeal = np.log(np.abs(differences) + 1e-300) + rng.gumbel(size=own.shape) / 2
        rows = np.arange(len(pairs))
        for side in (differences > 0, differences < 0):
            appeal[rows, np.where(side, appeal, -np.inf).argmax(axis=1)] += 1e3
        places = np.argsort(np.argsort(-appeal, axis=1), axis=1)
        counts = rng.choice([2, 3, 4, 4], (len(pairs), 1)).clip(max=self.most_differences)
        return Candidates(pairs[:, 0], np.stack([own, np.where(places < counts, others, own)], 1))

    def varied(self, parents: Candidates, rng: np.random.Generator) -> Candidates:
        """Each with one or two scores changed, mostly on criteria where its options differ."""
        picks, rows = parents.picks.copy(), np.arange(len(parents.picks))
        for chance in (1.0, 0.5):
            differs = picks[:, 0] != picks[:, 1]
            has_room = differs.sum(axis=1, keepdims=True) < self.most_differences
            appeal = np.where(differs, 1.0, has_room / differs.shape[1])
            columns = (np.log(appeal + 1e-300) + rng.gumbel(size=appeal.shape)).argmax(axis=1)
            sides, sizes = rng.integers(2, size=len(rows)), self._sizes[columns]
            steps = np.ceil(sizes * rng.exponential(0.2, len(rows))).astype(np.int64)
            steps *= rng.choice([-1, 1], len(rows)) * (rng.random(len(rows)) < chance)
            picks[rows, sides, columns] = np.clip(picks[rows, sides, columns] + steps, 0, sizes - 1)
        # A score that both options share needs no mention.
        is_shared = picks[:, :1] == picks[:, 1:]
        return Candidates(parents.bases, np.where(is_shared, self._own[parents.bases, None], picks))

    def written(self, base: int, picks: Ints) -> Question:
        """The scores are those that the texts read back to. An answer is about mean scores, so
        those are what is shown."""
        table, options = self._table.reading, []
        for side in picks:
            scores, changes = table.scores[base].tolist(), []
            shown = [table.figure(score, j) for j, score in enumerate(scores)]
            for j in np.flatnonzero(side != self._own[base]).tolist():
                shown[j], scores[j] = written_score(table, j, float(self._raw[j][side[j]]))
                changes.append((table.criteria[j], shown[j]))
            text = option_text(table.alternatives[base], changes)
            options.append(Option(tuple(scores), tuple(shown), text))
        return Question(*options)


def _round_scores(table: Reading, column: int) -> Floats:
    """Within the column's range. A column of whole numbers gets whole numbers."""
    scores = table.scores[:, column]
    low, high = float(scores.min()), float(scores.max())
    if words := table.words.get(table.criteria[column]):
        levels = np.arange(len(words)) / (len(words) - 1)
        return levels[(low - 1e-9 <= levels) & (levels <= high + 1e-9)]
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-200):
        return np.array([low, high])
    power = math.floor(math.log10((high - low) / _STEPS))
    step = max(
        f * 10.0**power for f in (1, 2, 5) if f * 10.0**power <= (high - low) / _STEPS * 1.001
    )
    if (scores == np.round(scores)).all():
        step = max(step, 1.0)
    inner = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    return np.clip([low, *(round(score, -power) for score in inner.tolist()), high], low, high)
