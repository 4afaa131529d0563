"""What to choose, how sure that is, and what to ask next. None of it needs a tally of ranks, which
is dear for a large table, so an interview gets by on this alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from .._ground import arguments as check
from .._ground import core
from .._ground.types import Floats, Ints
from .._problem.problem import Problem
from .._sampling.plan import derived_rng
from .assumptions import Assumptions
from .goals import SURE_ENOUGH
from .inference.belief import Belief
from .inference.population import Population
from .inference.start import Start
from .questions.question import Option, Question
from .questions.trade_offs import Search, signature
from .settings import Settings
from .summaries.tally import PIECE

# Overall scores are kept between two passes over the draws if they are no more than this many.
_MOST_CACHED = 1 << 22
# The alternatives that the search for a question looks at.
_MOST_CONTENDERS = 100
# Once the advice is this sure at the mean scores, no answer could change it.
_CERTAIN = 0.99

# Why no more is asked: the advice is sure enough, only the luck of uncertain scores is left, every
# telling question has been answered, or none would tell anything.
Ending = Literal["sure", "luck", "all asked", "nothing tells"]


@dataclass(frozen=True, eq=False)
class Advice:
    problem: Problem
    # The same without its idle criteria, which is what the draws are about.
    modelled: Problem
    assumptions: Assumptions
    settings: Settings
    start: Start
    belief: Belief

    @property
    def workers(self) -> int:
        return check.worker_count(self.settings.workers)

    def pieces(self, population: Population) -> list[slice]:
        """Copies of a draw stand side by side, so each piece takes its draws from all over."""
        count = -(-len(population.points) // PIECE)
        return [slice(first, None, count) for first in range(count)]

    def steps(self, population: Population, piece: slice) -> Iterator[Floats]:
        """The piece's draws, as rows for the valuation."""
        prior, points = population.prior, np.ascontiguousarray(population.points[piece])
        for at in range(0, len(points), prior.valuation.step):
            yield prior.output.rows_of(points[at : at + prior.valuation.step], self.workers)

    def score_rng(self, population: Population) -> np.random.Generator:
        """Every pass over the draws meets the same uncertain scores."""
        return derived_rng(self.settings.key, f"scores {population.prior.name}")

    def _evaluated(self) -> Iterator[tuple[float, Floats]]:
        """Some draws at a time: the weight of each, and ``[alternative, draw]`` overall scores."""
        for population, weight in zip(self.belief.populations, self.belief.weights, strict=True):
            valuation, rng = population.prior.valuation, self.score_rng(population)
            for piece in self.pieces(population):
                for rows in self.steps(population, piece):
                    values = np.empty((len(rows), valuation.forms.height))
                    core.evaluate(rows, valuation.for_draws(len(rows), rng), values, self.workers)
                    overall = np.ascontiguousarray(valuation.overall(values).T)
                    yield weight / len(population.points), overall

    @cached_property
    def _cached(self) -> list[tuple[float, Floats]]:
        draws = sum(len(population.points) for population in self.belief.populations)
        is_small = draws * len(self.problem.table.scores) <= _MOST_CACHED
        return list(self._evaluated()) if is_small else []

    @cached_property
    def means(self) -> Floats:
        """Each alternative's mean overall score."""
        passes = self._cached or self._evaluated()
        return np.sum([weight * values.sum(axis=1) for weight, values in passes], axis=0)

    @cached_property
    def order(self) -> Ints:
        return np.argsort(-self.means.round(10), kind="stable")

    @property
    def chosen(self) -> Ints:
        return self.assumptions.goal.advice(self.order)

    @cached_property
    def _judged(self) -> tuple[Floats, Floats, Floats]:
        """The weight of each draw, the shortfalls in it, and each alternative's mean stake."""
        goal, weights, shortfalls, stakes = self.assumptions.goal, [], [], []
        for weight, values in self._cached or self._evaluated():
            weights.append(np.full(values.shape[1], weight))
            shortfalls.append(goal.shortfalls(values, self.chosen))
            stakes.append(weight * goal.stakes(values).sum(axis=1))
        return np.concatenate(weights), np.hstack(shortfalls), np.sum(stakes, axis=0)

    @cached_property
    def confidence(self) -> float:
        weights, shortfalls, _ = self._judged
        failures = ~self.assumptions.goal.holds(shortfalls)
        return max(1 - float(failures.mean(axis=0) @ weights), 0.0)

    @property
    def likely_loss(self) -> float | None:
        """The median shortfall where the advice is wrong, or None if it never is."""
        weights, shortfalls, _ = self._judged
        claims, draws = np.nonzero(~self.assumptions.goal.holds(shortfalls))
        if not len(draws):
            return None
        losses = shortfalls[claims, draws]
        order = np.argsort(losses)
        running = np.cumsum(weights[draws[order]])
        return float(losses[order[np.searchsorted(running, running[-1] / 2)]])

    @cached_property
    def _search(self) -> Search:
        stakes = self._judged[2].copy()
        stakes[self.chosen] = np.inf
        order = np.lexsort([-self.means, -stakes])[:_MOST_CONTENDERS]
        contenders = order[: max(np.count_nonzero(stakes), 2)]
        return Search(self.belief, self.modelled.table, self.assumptions, contenders)

    @property
    def _is_beyond_answers(self) -> bool:
        """Whether the advice is known so well, but for the luck of uncertain scores, that answers
        could not change it."""
        if not self.problem.table.varies:
            return self.confidence >= _CERTAIN
        known = self._search.confidence(self.chosen)
        return known >= _CERTAIN or self.confidence + 1 - known < SURE_ENOUGH <= known

    def questions(self) -> Iterator[Question]:
        """The best first, without those that have been answered."""
        if self._is_beyond_answers:
            return
        asked = {
            signature(atom.scores for atom in comparison.slack.terms)
            for comparison in self.belief.evidence.comparisons
        }
        for question in self._search.best(asked, derived_rng(self.settings.key, "questions")):
            yield Question(self._in_full(question.first), self._in_full(question.second))

    def _in_full(self, option: Option) -> Option:
        """With the scores of the idle criteria, which are the same for all."""
        row, columns = (
            Option.of_row(self.problem.table.reading, 0),
            self.modelled.table.selection.columns,
        )
        scores, shown = list(row.scores), list(row.shown)
        for j, score, text in zip(columns, option.scores, option.shown, strict=True):
            scores[j], shown[j] = score, text
        return replace(option, scores=tuple(scores), shown=tuple(shown))

    @cached_property
    def question(self) -> Question | None:
        return next(self.questions(), None)

    @property
    def ending(self) -> Ending | None:
        if self.confidence >= SURE_ENOUGH:
            return "sure"
        if self.question is not None:
            return None
        if self._is_beyond_answers:
            return "luck"
        unasked = self._search.best((), derived_rng(self.settings.key, "questions"))
        return "all asked" if next(unasked, None) else "nothing tells"
