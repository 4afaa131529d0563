"""Findings over several models of a person who may slip."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._ground import arguments as check
from .._ground.errors import ConvergenceWarning, warn
from .._ground.remarks import option
from .._ground.types import Floats, Ints
from .._problem.problem import Problem
from .._sampling.plan import derived_rng
from .assumptions import Assumptions
from .findings import Findings, Origin
from .goals import SETTLED
from .inference.belief import Belief
from .inference.population import Population
from .inference.start import Start
from .questions.question import Question
from .questions.trade_offs import Search, signature
from .settings import Settings
from .summaries.mixture import Part
from .summaries.relations import Relations
from .summaries.sensitivity import WeightedSum
from .summaries.tally import PIECE, tally_rows

# An effective sample size below this gets a warning.
_FEWEST_DRAWS = 100
# So do fewer lines of descent than this in a likely family.
_FEWEST_LINES = 5
# The chance from which a family counts as likely.
_LIKELY = 0.05


class Recommendation(Findings):
    """The attributes of :class:`Decision`."""

    def __init__(
        self,
        problem: Problem,
        assumptions: Assumptions,
        settings: Settings,
        start: Start,
        belief: Belief,
    ) -> None:
        self.start, self.belief = start, belief
        self.stated = problem
        self.assumptions, weights = assumptions, belief.weights
        leaders = belief.leaders(problem.table.scores)
        self._parts = {
            population.prior.name: _part(population, float(weight), leaders, settings)
            for population, weight in zip(belief.populations, weights, strict=True)
        }
        problem = replace(problem, warnings=(*problem.warnings, *self.assumptions.warnings))
        parts = [part for part in self._parts.values() if part.weight]
        super().__init__(problem, parts, settings, _origin(start, belief))
        self.family = tuple(self.assumptions.families)
        self.family_weight = {
            name: self._parts[name].weight if name in self._parts else 0.0 for name in self.family
        }
        self.settled = bool(self.goal.chances(self.rank_acceptability).max() >= SETTLED)
        if complaint := self._thinness():
            warn(ConvergenceWarning(complaint))
            self.warnings += (complaint,)

    def _thinness(self) -> str | None:
        likely = [p for p in self.belief.populations if self._parts[p.prior.name].weight > _LIKELY]
        lines = min(p.surviving_lines if p.walker.can_move else np.inf for p in likely)
        if lines >= _FEWEST_LINES and self.effective_size >= min(_FEWEST_DRAWS, self.size / 2):
            return None
        return (
            "too few distinct draws survive the comparisons: they are worth about "
            f"{self.effective_size:,.0f} independent ones, so every figure is rough. Raise "
            f"{option('size')}, or {option('effort')}."
        )

    @cached_property
    def doubt(self) -> dict[str, float]:
        doubts = self.belief.doubts(check.worker_count(self.settings.workers)).tolist()
        return dict(zip(map(str, self.belief.evidence.comparisons), doubts, strict=True))

    @cached_property
    def weighted_sum(self) -> WeightedSum:
        given = self.assumptions.weights
        weights = self.shapley.mean if given is None or given.values is None else given.values
        return WeightedSum.of(self.scores, np.maximum(weights, 0))

    @cached_property
    def stable_weights(self) -> dict[str, tuple[float, float]]:
        limits = self.weighted_sum.limits.tolist()
        return {name: (low, high) for name, (low, high) in zip(self.criteria, limits, strict=True)}

    @cached_property
    def first_rank_by_family(self) -> dict[str, Floats | None]:
        shares = {name: p.tally.ranks[:, 0] / p.tally.count for name, p in self._parts.items()}
        return {name: shares.get(name) for name in self.family}

    def _relations(self, chosen: Ints) -> Relations:
        firm = replace(self.problem, region=self.start.widest)
        return Relations(firm, chosen, None, self.expected_rank)

    def _search(self) -> Search:
        chances = self.goal.chances(self.rank_acceptability)
        return Search(
            self.belief, self.problem.table, self.goal, chances, self.assumptions.mistakes
        )

    @cached_property
    def twins(self) -> list[int]:
        return self._search().twins

    def _trade_offs(self) -> Iterator[Question]:
        asked = {
            signature(atom.scores for atom in comparison.slack.terms)
            for comparison in self.belief.evidence.comparisons
        }
        yield from self._search().best(asked, derived_rng(self.settings.key, "questions"))

    @cached_property
    def question(self) -> Question | None:
        return next(self._trade_offs(), None)

    @property
    def is_done(self) -> bool:
        """Whether there is no point in more questions."""
        return self.settled or self.question is None

    def questions(self) -> Iterator[Question]:
        """Those after the best take another search, and are only needed after a skip."""
        if self.question:
            yield self.question
        yield from self._trade_offs()


def _part(population: Population, weight: float, leaders: Floats, settings: Settings) -> Part:
    prior, workers, points = (
        population.prior,
        check.worker_count(settings.workers),
        population.points,
    )
    rng, step = derived_rng(settings.key, f"scores {prior.name}"), prior.valuation.step
    values = []

    def steps(piece: Floats) -> Iterator[Floats]:
        for at in range(0, len(piece), step):
            rows = prior.output.rows_of(piece[at : at + step], workers)
            values.append(prior.valuation.values(rows, leaders))
            yield rows

    # Copies of a draw stand side by side, so each piece takes its draws from all over.
    count = -(-len(points) // PIECE)
    pieces = (np.ascontiguousarray(points[i::count]) for i in range(count))
    total, *rest = (
        tally_rows(steps(piece), len(piece), prior.valuation, i == 0, workers, rng)
        for i, piece in enumerate(pieces)
    )
    for tally in rest:
        total.add(tally)
    lines = np.concatenate([population.lines[i::count] for i in range(count)])
    size = replace(population, lines=lines).effective_size(np.hstack(values))
    return Part(total, prior.valuation, size, weight, population.evidence_variance)


def _origin(first: Start, belief: Belief) -> Origin:
    methods, guarantees = (set(column) for column in zip(*first.methods, strict=True))
    if "heuristic" in guarantees:
        return Origin(
            next(m for m, g in first.methods if g == "heuristic"), "heuristic", first.complaints
        )
    if belief.evidence.comparisons:
        return Origin("sequential", "asymptotic", first.complaints)
    method = next(iter(sorted(methods - {"exact"})), "exact")
    return Origin(method, "exact" if guarantees == {"exact"} else "asymptotic", first.complaints)
