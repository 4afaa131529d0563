"""The trade-off whose answer tells most about what the goal asks."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np

from ..._ground.types import Floats, Ints
from ..._problem.scaling import Scaled
from ..assumptions import Assumptions
from ..inference.belief import Belief
from ..summaries.mixture import evenly_spaced
from .candidates import Candidates, Menus
from .question import Question

# The draws that a question is judged on.
_DRAWS = 2_500
# Candidates in the first round of the search, and in each later one.
_FIRST_ROUND, _LATER_ROUND = 240, 120
_ROUNDS = 3
# The best candidates so far, which the next round varies.
_PARENTS = 8
# An answer that tells less than this many nats is not worth a question.
_LEAST_GAIN = 1e-3
# No model fits a person everywhere, so an answer about remote scores may not carry over to the
# favourites. A question at a quarter of the scale from them counts half.
_DISTRUST = 4.0
_FAVOURITES = 3
# Candidates to judge at once, which keeps their leads in the cache.
_AT_ONCE = 40


class Search:
    """An answer is worth the information that it gives about the goal's stakes. An answer is about
    mean scores, and so are the stakes here."""

    def __init__(
        self, belief: Belief, table: Scaled, assumptions: Assumptions, contenders: Ints
    ) -> None:
        self._table, self._contenders = table, contenders
        self._goal, self._differ = assumptions.goal, assumptions.differ
        samples, shares, ways = [], [], []
        for population, weight in zip(belief.populations, belief.weights, strict=True):
            if count := min(round(_DRAWS * weight), len(population.points)):
                chosen, prior = evenly_spaced(len(population.points), count), population.prior
                rows = prior.output.rows_of(population.points[chosen], 1)
                samples.append((prior.valuation, rows))
                shares.append(np.full(count, weight / count))
                ways.append(population.ways[chosen])
        self._columns = [(v, rows.T.astype(np.float32, order="C")) for v, rows in samples]
        self._weights = weights = np.concatenate(shares) / sum(map(np.sum, shares))
        self._better = belief.evidence.likelihood.better().picked(np.concatenate(ways), np.float32)
        scores = table.scores[contenders]
        self._values = np.hstack([v.overall(v.values(rows, scores)) for v, rows in samples])
        stakes = self._goal.stakes(self._values)
        self._chances = stakes @ weights
        self._openness = self._chances * (1 - self._chances)
        # The last column gives the chance of the answer itself.
        self._weighted = (np.vstack([stakes, np.ones(len(weights))]) * weights).T.astype(np.float32)

    def confidence(self, chosen: Ints) -> float:
        """At the mean scores."""
        places = np.array([self._contenders.tolist().index(i) for i in chosen])
        holds = self._goal.holds(self._goal.shortfalls(self._values, places))
        return float(holds.mean(axis=0) @ self._weights)

    def best(
        self, asked: Collection[frozenset[bytes]], rng: np.random.Generator
    ) -> Iterator[Question]:
        """From the most telling down, and each about other criteria than those before it."""
        if len(self._contenders) < 2:
            return
        menus = Menus(self._table, self._contenders, self._differ)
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
            # Either side may be the one that is nearer to a real alternative.
            options = [menus.written(side) for side in rng.permutation(found.picks[i])]
            if signature(map(menus.on_scale, options)) not in asked:
                subjects.add(subject)
                yield Question(*options)

    def _pairs(self, rng: np.random.Generator) -> Ints:
        """Contenders whose fate is open, each with another such."""
        odds = np.sqrt(np.maximum(self._openness, 1e-9))
        noisy = np.log(odds) + rng.gumbel(size=(_FIRST_ROUND, len(odds)))
        return self._contenders[np.argsort(-noisy, axis=1)[:, :2]]

    def _gains(self, options: Floats) -> Floats:
        """0 for a pair that is no trade-off."""
        differences = options[:, 0] - options[:, 1]
        fit = np.flatnonzero((differences > 0).any(axis=1) & (differences < 0).any(axis=1))
        gains = np.zeros(len(options))
        if len(fit):
            leads = np.hstack([v.leads(columns, options[fit]) for v, columns in self._columns])
            # `[answer, candidate, stake]`: the mean of the stake times the chance of the answer.
            joint = np.empty((3, len(fit), self._weighted.shape[1]))
            for at in range(0, len(fit), _AT_ONCE):
                some = slice(at, at + _AT_ONCE)
                joint[0, some] = self._better.at(leads[some]) @ self._weighted
                joint[1, some] = self._better.at(-leads[some]) @ self._weighted
            joint[2] = np.append(self._chances, 1) - joint[0] - joint[1]
            answers = np.maximum(joint[..., -1:], 1e-5)
            left = (answers * _entropy(joint[..., :-1] / answers)).sum(axis=0)
            gains[fit] = (_entropy(self._chances) - left).sum(axis=1)
        return gains / (1 + _DISTRUST * self._remoteness(options))

    def _remoteness(self, options: Floats) -> Floats:
        """The mean distance of the scores that differ from those of the nearest favourite, as a
        share of the scale."""
        favourites = self._contenders[np.argsort(-self._openness, kind="stable")[:_FAVOURITES]]
        distances = np.abs(options[:, :, None] - self._table.scores[favourites]).min(axis=2)
        differs = options[:, 0] != options[:, 1]
        total = (distances.mean(axis=1) * differs).sum(axis=1)
        return total / np.maximum(differs.sum(axis=1), 1) / self._table.scale_length


def signature(options: Iterable[Sequence[float]]) -> frozenset[bytes]:
    """Tells whether two pairs of scaled scores are the same question."""
    return frozenset((np.round(scores, 9) + 0.0).tobytes() for scores in options)


def _entropy(chance: Floats) -> Floats:
    chance = np.clip(chance, 1e-6, 1 - 1e-6)
    return -chance * np.log(chance) - (1 - chance) * np.log1p(-chance)
