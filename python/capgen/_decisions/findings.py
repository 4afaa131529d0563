"""What an analysis found, as plain values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._capacities.indices import pair_matrix
from .._ground import arguments as check
from .._ground.types import Flags, Floats
from .._problem.problem import Problem
from .._sampling.plan import derived_rng
from .._sampling.supply import Supply
from .comparison import first_ranks
from .questions import Questions
from .reasons import confidence, contributions
from .relations import Relations
from .tally import Tally
from .valuation import Valuation


@dataclass(frozen=True, eq=False)
class Spread:
    """How a quantity varies over the compatible capacities. ``low`` and ``high`` are the 5% and
    95% quantiles; they and the ``median`` come from the first 16,384 draws."""

    mean: Floats
    sd: Floats
    low: Floats
    median: Floats
    high: Floats


class Findings:
    """The attributes of :class:`SmaaResult`, and ``order``: the alternatives from the best down."""

    def __init__(
        self, problem: Problem, tally: Tally, valuation: Valuation, supply: Supply, seed: int | None
    ) -> None:
        self.problem, self._tally, self._valuation = problem, tally, valuation
        self._key, self._workers, self._effort = supply.stream.key, supply.workers, supply.effort
        table, model = problem.table, problem.region.model
        self.alternatives, self.criteria, self.scores = (
            table.alternatives,
            model.criteria,
            table.scores,
        )
        self.family, self.epsilon = model.family.argument, model.epsilon
        self.minimize, self.scale, self.notes = table.minimize, table.scale, problem.notes
        self.scores_vary = table.varies
        self.statements = tuple(map(str, model.constraints))
        self.method, self.guarantee, self.seed = supply.plan.method, supply.plan.guarantee, seed
        self.size = tally.count
        self.effective_size = self.size * supply.efficiency
        if table.varies:
            self.notes += (
                "Scores are uncertain, and were drawn afresh for every draw. Statements about "
                "alternatives, the necessary and possible relations, and explanations use the mean "
                "scores.",
            )
        self.warnings = (*problem.warnings, *filter(None, [supply.complaint]))
        self.notes += tuple(f"Warning: {warning}" for warning in self.warnings)

        self.rank_acceptability: Floats = tally.ranks / self.size
        self.pairwise_winning: Floats = tally.wins / self.size
        ranks, seen = np.arange(1, len(self.alternatives) + 1), tally.ranks > 0
        self.expected_rank: Floats = tally.ranks @ ranks / self.size
        variance = (self.rank_acceptability * (ranks - self.expected_rank[:, None]) ** 2).sum(
            axis=1
        )
        self.expected_rank_se: Floats = self._standard_error(variance)
        self.best_rank = seen.argmax(axis=1) + 1
        self.worst_rank = len(ranks) - seen[:, ::-1].argmax(axis=1)
        self.order = np.lexsort([self.expected_rank, -tally.ranks[:, 0]])
        self.ranking = tuple(self.alternatives[i] for i in self.order)

        output = supply.output
        self.mean_capacity = output.plainest(tally.sums / self.size)
        self.central_capacity = {
            name: output.plainest(tally.first_sums[i] / tally.ranks[i, 0])
            for i, name in enumerate(self.alternatives)
            if tally.ranks[i, 0]
        }
        shift, square = tally.index_sums / self.size
        quantiles = np.quantile(tally.index_sample, [0.05, 0.5, 0.95], axis=0)
        spread = np.vstack(
            [tally.index_origin + shift, np.sqrt(np.maximum(square - shift**2, 0)), quantiles]
        )
        n = len(self.criteria)
        self.shapley = Spread(*spread[:, :n])
        self.interaction = Spread(*pair_matrix(spread[:, n:], n))

    def _standard_error(self, variance: Floats) -> Floats:
        return np.sqrt(variance / max(self.effective_size, 1))

    @property
    def rank_acceptability_se(self) -> Floats:
        return self._standard_error(self.rank_acceptability * (1 - self.rank_acceptability))

    @property
    def pairwise_winning_se(self) -> Floats:
        return self._standard_error(self.pairwise_winning * (1 - self.pairwise_winning))

    @cached_property
    def _relations(self) -> Relations:
        # A win with fresh scores proves nothing about the mean scores.
        wins = np.zeros_like(self._tally.wins) if self.scores_vary else self._tally.wins
        return Relations(self.problem, wins, self.order)

    @cached_property
    def necessary(self) -> Flags:
        return self._relations.necessary()

    @cached_property
    def possible(self) -> Flags:
        return self._relations.possible()

    @cached_property
    def robust_winner(self) -> str | None:
        for i in [] if self.scores_vary else np.flatnonzero(self.worst_rank == 1):
            if self._relations.is_unbeatable(int(i)):
                return self.alternatives[i]
        return None

    @cached_property
    def questions(self) -> Questions:
        return Questions.of(self._tally, self.order, self._valuation.tolerance, self.scores_vary)

    @cached_property
    def next_question(self) -> tuple[str, str] | None:
        pair = next(iter(self.questions), None)
        return pair and (self.alternatives[pair[0]], self.alternatives[pair[1]])

    @cached_property
    def first_rank_by_family(self) -> dict[str, Floats | None]:
        own = self.rank_acceptability[:, 0]
        return first_ranks(self.problem, own, self.size, self._key, self._workers, self._effort)

    @cached_property
    def confidence_factor(self) -> dict[str, float]:
        owners = np.flatnonzero(self._tally.ranks[:, 0])
        centrals = self._tally.first_sums[owners] / self._tally.ranks[owners, :1]
        rng, workers = derived_rng(self._key, "confidence"), check.worker_count(self._workers)
        shares = confidence(self._valuation, centrals, owners.tolist(), self.size, rng, workers)
        return dict(zip(self.central_capacity, shares.tolist(), strict=True))

    def explain(self, a: int, b: int) -> Floats:
        return contributions(self.mean_capacity, self.scores[a], self.scores[b])

    def can_beat(self, a: int, b: int) -> bool:
        """Whether any compatible capacity puts ``a`` above ``b``, at their mean scores."""
        return self._relations.can_beat(a, b)

    def summary(self) -> dict[str, Any]:
        columns: dict[str, Any] = {
            "first_rank": self.rank_acceptability[:, 0],
            "first_rank_se": self.rank_acceptability_se[:, 0],
            "expected_rank": self.expected_rank,
            "best_rank": self.best_rank,
            "worst_rank": self.worst_rank,
        }
        if self.scores_vary:
            columns["confidence_factor"] = np.array(
                [self.confidence_factor.get(name, 0.0) for name in self.alternatives]
            )
        return columns
