"""What to choose, how sure that is, and what to ask next. None of it needs a tally of ranks, which
is dear for a large table, so an interview gets by on this alone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from .._ground import arguments as check
from .._ground import core
from .._ground.types import Floats, Ints
from .._problem.limits import breaks
from .._problem.problem import Problem
from .._sampling.plan import derived_rng
from .assumptions import Assumptions
from .goals import SURE_ENOUGH, Goal, Scores
from .inference.belief import Belief
from .inference.population import Population
from .inference.start import Start
from .questions.question import Option, Question
from .questions.search import Search, signature
from .settings import Settings
from .summaries.tally import PIECE, Draws

# Overall scores are kept between two passes over the draws if they are no more than this many.
_MOST_CACHED = 1 << 22
# The alternatives that the search for a question looks at.
_MOST_CONTENDERS = 100
# The shortfalls that one step of a pass keeps, for their median.
_MOST_LOSSES = 1 << 14
# Once the advice is this sure at the mean scores, no answer could change it.
_CERTAIN = 0.99

# Why no more is asked: the advice is sure enough, only the luck of uncertain scores is left, every
# telling question has been answered, or none would tell anything.
Ending = Literal["sure", "luck", "all asked", "nothing tells"]


class Verdict(NamedTuple):
    # The chance that each claim of the advice is right, and that of each stake.
    rights: Floats
    stakes: Floats
    # The median shortfall of a claim that is wrong, or None if none ever is.
    likely_loss: float | None


@dataclass(frozen=True, eq=False)
class Advice:
    problem: Problem
    # The same without its idle criteria, which is what the draws are about.
    modelled: Problem
    goal: Goal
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

    def steps(self, population: Population, piece: slice) -> Iterator[Draws]:
        prior, points = population.prior, np.ascontiguousarray(population.points[piece])
        for at in range(0, len(points), prior.valuation.step):
            yield prior.draws(points[at : at + prior.valuation.step], self.workers)

    def score_rng(self, population: Population) -> np.random.Generator:
        """Every pass over the draws meets the same uncertain scores."""
        return derived_rng(self.settings.key, f"scores {population.prior.name}")

    def _evaluated(self) -> Iterator[tuple[float, Scores]]:
        """Some draws at a time: the weight of each, and their overall scores."""
        for population, weight in zip(self.belief.populations, self.belief.weights, strict=True):
            valuation, rng = population.prior.valuation, self.score_rng(population)
            for piece in self.pieces(population):
                for rows, boundaries in self.steps(population, piece):
                    values = np.empty((len(rows), valuation.forms.height))
                    core.evaluate(rows, valuation.for_draws(len(rows), rng), values, self.workers)
                    overall = np.ascontiguousarray(valuation.overall(values).T)
                    yield weight / len(population.points), Scores(overall, boundaries)

    @cached_property
    def _cached(self) -> list[tuple[float, Scores]]:
        draws = sum(len(population.points) for population in self.belief.populations)
        is_small = draws * len(self.problem.table.scores) <= _MOST_CACHED
        return list(self._evaluated()) if is_small else []

    @cached_property
    def _means(self) -> tuple[Floats, Floats]:
        """Each alternative's mean overall score, and the chance of each category."""
        means, categories = [], []
        for weight, scores in self._cached or self._evaluated():
            means.append(weight * scores.alternatives.sum(axis=1))
            categories.append(weight * scores.category_counts())
        return np.sum(means, axis=0), np.sum(categories, axis=0)

    @cached_property
    def order(self) -> Ints:
        return np.argsort(-self._means[0].round(10), kind="stable")

    @cached_property
    def chosen(self) -> Ints:
        return self.goal.advice(self.order, self._means[1])

    @property
    def names(self) -> tuple[str, ...]:
        return self.goal.names(self.chosen, self.problem.table.alternatives)

    @cached_property
    def verdict(self) -> Verdict:
        failures, stakes, losses = [], [], list[Floats]()
        for weight, scores in self._cached or self._evaluated():
            shortfalls = self.goal.shortfalls(scores, self.chosen)
            is_wrong = ~self.goal.holds(shortfalls)
            failures.append(weight * is_wrong.sum(axis=1))
            stakes.append(weight * self.goal.stakes(scores, self.chosen).sum(axis=1))
            if count := np.count_nonzero(is_wrong):
                sample = shortfalls[is_wrong][:: count // _MOST_LOSSES + 1]
                weights = np.full(len(sample), weight * count / len(sample))
                losses.append(np.stack([sample, weights]))
        rights = np.maximum(1 - np.sum(failures, axis=0), 0)
        loss = _weighted_median(*np.hstack(losses)) if losses else None
        return Verdict(rights, np.minimum(np.sum(stakes, axis=0), 1), loss)

    @cached_property
    def confidence(self) -> float:
        return float(self.verdict.rights.mean())

    @cached_property
    def _search(self) -> Search:
        openness = self.goal.openness(self.verdict.stakes, self.chosen)
        openness[self.goal.edge(self.order)] = np.inf
        by_openness = self.order[np.argsort(-openness[self.order], kind="stable")]
        contenders = by_openness[: min(np.count_nonzero(openness > 1e-12), _MOST_CONTENDERS)]
        advice = self.goal.among(self.chosen, contenders)
        return Search(
            self.belief, self.modelled, self.goal, advice, contenders, self.assumptions.differ
        )

    @property
    def _is_beyond_answers(self) -> bool:
        """Whether the advice is known so well, but for the luck of uncertain scores, that answers
        could not change it."""
        if not self.problem.table.varies:
            return self.confidence >= _CERTAIN
        known = self._search.confidence()
        return known >= _CERTAIN or self.confidence + 1 - known < SURE_ENOUGH <= known

    def questions(self) -> Iterator[Question]:
        """The best first, without those that have been answered."""
        if self._is_beyond_answers:
            return
        asked, columns = set(), self.modelled.table.selection.columns
        for comparison in self.belief.evidence.comparisons:
            example = comparison.part_of and comparison.part_of.example
            compared = (atom.scores for atom in comparison.slack.terms)
            asked.add(signature([[example[j] for j in columns]] if example else compared))
        for question in self._search.best(asked, derived_rng(self.settings.key, "questions")):
            options = list(map(self._in_full, question.options))
            # Rounding may have taken a score just past a limit.
            scores = np.array([option.scores for option in options])
            if not any(breaks(limit, scores).any() for limit in self.problem.limits):
                yield replace(question, options=tuple(options))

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


def _weighted_median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    running = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(running, running[-1] / 2)]])
