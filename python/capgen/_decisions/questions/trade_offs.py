"""The trade-off whose answer tells most about which alternative is best."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from ..._ground.types import Floats, Ints
from ..._problem.scaling import Scaled
from ..goals import SETTLED, Best
from ..inference.belief import Belief
from ..summaries.mixture import evenly_spaced
from .candidates import Candidates, Menus
from .question import Question

# The draws that a question is judged on, and the alternatives that may win in them.
_DRAWS, _MOST_CONTENDERS = 2_500, 400
# Candidates in the first round of the search and in each later one, and the best that breed.
_FIRST_ROUND, _LATER_ROUND, _ROUNDS, _PARENTS = 240, 120, 3, 8
# Alternatives whose values differ by less than this share of a scale are as good as each other.
_TWINS = 0.01
# A person cannot tell options apart whose values differ by less than this share of what one
# criterion is worth from its worst score to its best.
_BLUR = 0.03
# An answer that tells less than this many nats is not worth a question.
_LEAST_GAIN = 1e-3
_CERTAIN = 0.99


class Search:
    """An answer is worth what it lowers the expected entropy of the winner at the mean scores."""

    def __init__(
        self, belief: Belief, table: Scaled, goal: Best, first_ranks: Floats, mistakes: float
    ) -> None:
        self._table, self._mistakes = table, mistakes
        order = np.argsort(-first_ranks, kind="stable")[:_MOST_CONTENDERS]
        self._contenders = order[: max(np.count_nonzero(first_ranks), 2)]
        self._samples, shares = [], []
        for population, weight in zip(belief.populations, belief.weights, strict=True):
            if count := min(round(_DRAWS * weight), len(population.points)):
                points = population.points[evenly_spaced(len(population.points), count)]
                prior = population.prior
                self._samples.append((prior.valuation, prior.output.rows_of(points, 1)))
                shares.append(np.full(count, weight / count))
        weights = np.concatenate(shares) / sum(map(np.sum, shares))
        # The mean length of a criterion's scale, in the units of the values.
        self._length = float(np.ptp(table.scores, axis=0).mean()) / self._samples[0][0].span
        values = self._values(table.scores[self._contenders])
        self._group = _twins(values, weights, _TWINS * self._length)
        groups, winners = np.unique(self._group[goal.outcomes(values)], return_inverse=True)
        self._by_winner = np.zeros((len(weights), len(groups)), dtype=np.float32)
        self._by_winner[np.arange(len(weights)), winners] = weights
        self._chances = np.bincount(winners, weights)
        self._likeliest, self._groups = groups[self._chances.argmax()], groups
        self._share = float(first_ranks.max())

    def _values(self, scores: Floats) -> Floats:
        return np.hstack([valuation.values(rows, scores) for valuation, rows in self._samples])

    @property
    def twins(self) -> list[int]:
        """The likeliest winner, and the alternatives that are as good as it for this person."""
        return self._contenders[self._group == self._likeliest].tolist()

    @property
    def is_over(self) -> bool:
        """Whether the winner is known so well, but for twins and for the luck of uncertain scores,
        that answers could not change the advice."""
        known = float(self._chances.max())
        return known >= _CERTAIN or (known >= SETTLED and self._share + 1 - known < SETTLED)

    def best(
        self, asked: Collection[frozenset[bytes]], rng: np.random.Generator
    ) -> Iterator[Question]:
        """From the most telling down, and each about other criteria than those before it."""
        if self.is_over:
            return
        menus = Menus(self._table, self._contenders)
        found = menus.borrowing(self._pairs(rng), rng)
        gains = self._gains(menus.scaled(found.picks))
        for _ in range(_ROUNDS):
            parents = np.argsort(-gains, kind="stable")[:_PARENTS]
            chosen = rng.choice(parents, _LATER_ROUND)
            young = menus.varied(Candidates(found.bases[chosen], found.picks[chosen]), rng)
            found = Candidates(*map(np.concatenate, zip(found, young, strict=True)))
            gains = np.concatenate([gains, self._gains(menus.scaled(young.picks))])
        subjects = set()
        for i in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > _LEAST_GAIN)]:
            subject = np.not_equal(*found.picks[i]).tobytes()
            if subject in subjects:
                continue
            trade = menus.written(int(found.bases[i]), found.picks[i])
            if (
                signature(menus.on_scale(option) for option in (trade.first, trade.second))
                not in asked
            ):
                subjects.add(subject)
                yield trade

    def _pairs(self, rng: np.random.Generator) -> Ints:
        """Likely winners, each with a likely rival."""
        odds = np.sqrt(self._chances)
        noisy = np.log(odds) + rng.gumbel(size=(_FIRST_ROUND, len(odds)))
        return self._contenders[self._groups[np.argsort(-noisy, axis=1)[:, :2]]]

    def _gains(self, options: Floats) -> Floats:
        """0 for a pair that is no trade-off."""
        differences = options[:, 0] - options[:, 1]
        is_fit = (differences > 0).any(axis=1) & (differences < 0).any(axis=1)
        gains = np.zeros(len(options))
        if is_fit.any():
            values = self._values(options[is_fit].reshape(-1, options.shape[2]))
            leads = np.subtract(values[::2], values[1::2], dtype=np.float32)
            blur = _BLUR * self._length / options.shape[2]
            leaning = np.clip(leads, -blur, blur, out=leads) @ self._by_winner / blur
            firsts = 0.5 + (0.5 - self._mistakes) * leaning / self._chances
            gains[is_fit] = _entropy(firsts @ self._chances) - _entropy(firsts) @ self._chances
        return gains


def signature(options: Iterable[Sequence[float]]) -> frozenset[bytes]:
    """Tells whether two pairs of scaled scores are the same question."""
    return frozenset((np.round(scores, 9) + 0.0).tobytes() for scores in options)


def _entropy(chance: Floats) -> Floats:
    chance = np.clip(chance, 1e-6, 1 - 1e-6)
    return -chance * np.log(chance) - (1 - chance) * np.log1p(-chance)


def _twins(values: Floats, weights: Floats, within: float) -> Ints:
    """For each contender, the first one that it is as good as."""
    group = np.arange(len(values))
    for leader in range(min(len(values), 30)):
        if group[leader] == leader:
            is_close = (values - values[leader]) ** 2 @ weights <= within**2
            is_close[:leader] = False
            group[is_close & (group == np.arange(len(values)))] = leader
    return group
