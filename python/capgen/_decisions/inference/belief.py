"""What is believed about a person: the populations of all families, and how they take in evidence.

This is sequential Monte Carlo. New comparisons come in by degrees, each step small enough to leave
most draws some weight. After each step the draws are resampled by their weights, and then moved.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._ground import arguments as check
from ..._ground import core
from ..._ground.types import Floats
from ..settings import Settings
from .evidence import Evidence
from .moves import MoveSettings
from .population import Population

# A step leaves at least this share of the draws effective. One comparison at the default odds
# always does.
_LEAST_EFFECTIVE_SHARE = 0.35
# In one step, no row's odds fall by more than a factor of ten, or the moves could not follow.
_LARGEST_STEP = math.log(10)
# After this many steps, the rest comes in at once, and the effective size shows the cost.
_MOST_STEPS = 200
# A family with a smaller chance than this does not hold the steps back.
_NEGLIGIBLE = 1e-6
# This share of the draws is divided evenly, so that an unlikely family can still recover.
_EVEN_SHARE = 0.25
_FEWEST_DRAWS = 128
# A family with more coordinates than this gets fewer draws.
_WIDEST = 512
# So does one with more rows of evidence than this.
_MOST_ROWS = 150
# The alternatives whose values are watched.
_LEADERS = 12


@dataclass(frozen=True)
class Budget:
    size: int
    workers: int
    effort: float

    @classmethod
    def of(cls, settings: Settings) -> Budget:
        return cls(settings.size, check.worker_count(settings.workers), settings.effort)

    def draws(self, share: float, width: int, rows: int) -> int:
        """For a family that deserves this share of all draws. They fill whole groups of lanes."""
        crowding = max(1, width / _WIDEST / self.effort) * max(1, rows / _MOST_ROWS / self.effort)
        wanted = max(self.size * share / crowding, _FEWEST_DRAWS)
        return core.LANES * math.ceil(wanted / core.LANES)


@dataclass(frozen=True, eq=False)
class Belief:
    populations: tuple[Population, ...]
    evidence: Evidence

    @property
    def weights(self) -> Floats:
        return _normalised([population.log_evidence for population in self.populations])

    def doubts(self, workers: int) -> Floats:
        """For each comparison, the chance that it does not hold."""
        shares = [population.broken(0, workers).mean(axis=0) for population in self.populations]
        return np.minimum(self.evidence.by_comparison(self.weights @ np.array(shares)), 1)

    def leaders(self, scores: Floats) -> Floats:
        """The scores of the alternatives that win most often among a few draws."""
        if len(scores) <= _LEADERS:
            return scores
        merit = np.zeros(len(scores))
        for population, weight in zip(self.populations, self.weights, strict=True):
            few = population.points[:: len(population.points) // 64].copy()
            values = population.prior.values(few, scores, 1)
            wins = np.bincount(values.argmax(axis=0), minlength=len(scores))
            merit += weight * (wins + values.mean(axis=1))
        return scores[np.argsort(-merit, kind="stable")[:_LEADERS]]

    def updated(
        self,
        evidence: Evidence,
        scores: Floats,
        budget: Budget,
        rng: np.random.Generator,
        tick: Callable[[], object],
    ) -> Belief:
        """``evidence`` starts with what is known already. Where it allows no slips, a family whose
        draws never came to fit it is left out."""
        first = len(self.evidence.forms)
        new, share = evidence.log_odds[first:], 0.0
        belief = Belief(tuple(p.knowing(evidence) for p in self.populations), evidence)
        if not len(new):
            return belief
        leaders = self.leaders(scores)
        known = np.exp(evidence.log_odds[:first]) * evidence.allows_slips
        for steps in range(1, _MOST_STEPS + 1):
            costs = [p.broken(first, budget.workers) @ new for p in belief.populations]
            step = 1 - share
            if steps < _MOST_STEPS and any(map(np.any, costs)):
                step = _largest_step(costs, belief.weights, min(step, _LARGEST_STEP / -new.min()))
            share = min(share + step, 1.0)
            odds = np.concatenate([known, np.exp(share * new)])
            belief = belief.reweighed([step * cost for cost in costs], odds, leaders, budget, rng)
            tick()
            if share > 1 - 1e-12:
                break
        if evidence.allows_slips:
            return belief
        barred = [p.broken(first, budget.workers).any(axis=1) for p in belief.populations]
        log_weights = [np.where(flags, -np.inf, 0.0) for flags in barred]
        return belief.reweighed(log_weights, np.zeros(len(odds)), leaders, budget, rng)

    def reweighed(
        self,
        log_weights: Sequence[Floats],
        odds: Floats,
        leaders: Floats,
        budget: Budget,
        rng: np.random.Generator,
    ) -> Belief:
        weighed = []
        for population, logs in zip(self.populations, log_weights, strict=True):
            if (peak := float(logs.max())) > -math.inf:
                weights = np.exp(logs - peak)
                total = population.log_evidence + peak + math.log(weights.mean())
                weighed.append((replace(population, log_evidence=total), weights))
        moved, settings = [], MoveSettings(odds, leaders, rng, budget.workers, budget.effort)
        chances = _normalised([population.log_evidence for population, _ in weighed])
        for (population, weights), chance in zip(weighed, chances, strict=True):
            share = (1 - _EVEN_SHARE) * chance + _EVEN_SHARE / len(weighed)
            count = budget.draws(share, population.points.shape[1], len(odds))
            moved.append(population.renewed(weights, count, settings))
        return Belief(tuple(moved), self.evidence)


def _normalised(logs: Sequence[float]) -> Floats:
    weights = np.exp(np.array(logs) - max(logs, default=0))
    return weights / weights.sum()


def _largest_step(costs: Sequence[Floats], chances: Floats, most: float) -> float:
    """``costs`` holds the logarithm of each draw's weight under a whole step."""
    tallies = [
        np.unique(cost - cost.max(), return_counts=True)
        for cost, chance in zip(costs, chances, strict=True)
        if chance > _NEGLIGIBLE
    ]

    def keeps_enough(step: float) -> bool:
        return all(
            (counts @ np.exp(step * logs)) ** 2
            >= _LEAST_EFFECTIVE_SHARE * counts.sum() * (counts @ np.exp(2 * step * logs))
            for logs, counts in tallies
        )

    if keeps_enough(most):
        return most
    low, high = 0.0, most
    for _ in range(24):
        middle = (low + high) / 2
        low, high = (middle, high) if keeps_enough(middle) else (low, middle)
    return high
