"""Findings over several models of a person who may slip."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._ground.errors import ConvergenceWarning, warn
from .._ground.remarks import listed, option
from .._ground.types import Floats, Ints
from .advice import Advice
from .findings import Findings, Origin
from .goals import SURE_ENOUGH
from .inference.belief import Belief
from .inference.population import Population
from .inference.start import Start
from .summaries.mixture import Part
from .summaries.relations import Relations
from .summaries.sensitivity import WeightedSum
from .summaries.tally import Draws, tally_rows

# An effective sample size below this gets a warning.
_FEWEST_DRAWS = 100
# So do fewer lines of descent than this in a likely family.
_FEWEST_LINES = 5
# So do draws that may have lost this share of the distribution.
_MOST_UNSEEN = 0.1
# The chance from which a family counts as likely.
_LIKELY = 0.05


class Recommendation(Findings):
    """The attributes of :class:`Decision`."""

    def __init__(self, advice: Advice) -> None:
        self.advice, self.assumptions, belief = advice, advice.assumptions, advice.belief
        leaders = belief.leaders(advice.modelled.table.scores)
        self._parts = {
            population.prior.name: _part(advice, population, float(weight), leaders)
            for population, weight in zip(belief.populations, belief.weights, strict=True)
        }
        problem = advice.problem
        problem = replace(problem, warnings=(*problem.warnings, *self.assumptions.warnings))
        parts = [part for part in self._parts.values() if part.weight]
        super().__init__(
            problem, parts, advice.settings, _origin(advice.start, belief), advice.start.widest
        )
        self.listing, self.family = advice.order, advice.start.families
        self.statements = problem.statements
        self.family_weight = {
            name: self._parts[name].weight if name in self._parts else 0.0 for name in self.family
        }
        self.settled = bool(self.rank_acceptability[:, 0].max() >= SURE_ENOUGH)
        if idle := [
            name for name in self.criteria if name not in advice.modelled.region.model.criteria
        ]:
            self.plain_notes += (
                f"All alternatives score the same on {listed(idle)}, so that played no part.",
            )
        if complaint := self._thinness():
            warn(ConvergenceWarning(complaint))
            self.warnings += (complaint,)

    def _thinness(self) -> str | None:
        likely = [
            p for p in self.advice.belief.populations if self._parts[p.prior.name].weight > _LIKELY
        ]
        lines = min(p.surviving_lines if p.walker.can_move else np.inf for p in likely)
        if (
            self.advice.belief.unseen < _MOST_UNSEEN
            and lines >= _FEWEST_LINES
            and self.effective_size >= min(_FEWEST_DRAWS, self.size / 2)
        ):
            return None
        return (
            "too few distinct draws survive the comparisons: they are worth about "
            f"{self.effective_size:,.0f} independent ones, so every figure is rough. Raise "
            f"{option('size')}, or {option('effort')}."
        )

    @cached_property
    def doubt(self) -> dict[str, float]:
        return self.doubts_beyond(0.0)

    def doubts_beyond(self, margin: float) -> dict[str, float]:
        belief = self.advice.belief
        texts = (answer.text for answer in belief.evidence.answers)
        return dict(zip(texts, belief.doubts(margin, self.advice.workers).tolist(), strict=True))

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
        firm = replace(self.advice.modelled, region=self._region)
        return Relations(firm, chosen, None, self.expected_rank)


def _part(advice: Advice, population: Population, weight: float, leaders: Floats) -> Part:
    valuation, rng, values = population.prior.valuation, advice.score_rng(population), []

    def steps(piece: slice) -> Iterator[Draws]:
        for draws in advice.steps(population, piece):
            values.append(valuation.values(draws.rows, leaders))
            yield draws

    pieces = advice.pieces(population)
    total, *rest = (
        tally_rows(
            steps(piece), len(population.lines[piece]), valuation, i == 0, advice.workers, rng
        )
        for i, piece in enumerate(pieces)
    )
    for tally in rest:
        total.add(tally)
    lines = np.concatenate([population.lines[piece] for piece in pieces])
    size = replace(population, lines=lines).effective_size(np.hstack(values))
    return Part(total, valuation, size, weight, population.evidence_variance, advice.belief.unseen)


def _origin(first: Start, belief: Belief) -> Origin:
    methods, guarantees = (set(column) for column in zip(*first.methods, strict=True))
    if "heuristic" in guarantees:
        return Origin(
            next(m for m, g in first.methods if g == "heuristic"), "heuristic", first.complaints
        )
    if belief.evidence.comparisons or "sequential" in methods:
        return Origin("sequential", "asymptotic", first.complaints)
    method = next(iter(sorted(methods - {"exact"})), "exact")
    return Origin(method, "exact" if guarantees == {"exact"} else "asymptotic", first.complaints)
