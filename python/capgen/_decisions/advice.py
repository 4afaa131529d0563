"""Findings over several models of a person who may slip, and the run that makes them."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._geometry.conflicts import ConflictError
from .._geometry.region import Region
from .._ground import arguments as check
from .._ground.errors import ConvergenceWarning, MethodError, warn
from .._ground.progress import setting_up
from .._ground.remarks import option
from .._ground.types import Floats, Ints, Rng
from .._model.forms import Comparison
from .._model.model import Model
from .._problem.problem import Problem
from .._sampling.methods import METHODS
from .._sampling.plan import derived_key, derived_rng
from .._sampling.supply import checked_effort
from .assumptions import Assumptions
from .findings import Findings, Origin, Settings
from .options import TradeOff
from .parts import Part
from .person.belief import Belief, Budget
from .person.evidence import Evidence, may_be_mistaken
from .person.population import Population
from .person.start import Start, start
from .relations import Relations
from .run import check_executor, repeatable, seed_of
from .tally import PIECE, tally_rows
from .tradeoffs import SETTLED, Search, signature
from .weights import WeightedSum, bands

# An effective sample size below this gets a warning.
_FEWEST_DRAWS = 100
# So do fewer lines of descent than this in a likely family.
_FEWEST_LINES = 5
# The chance from which a family counts as likely.
_LIKELY = 0.05


def advise(
    problem: Problem,
    assumptions: Assumptions,
    size: int,
    *,
    rng: Rng,
    method: str = "auto",
    workers: int | None = None,
    effort: float = 1.0,
    executor: Executor | None = None,
    progress: bool = False,
) -> Advice:
    """The family of the problem's model plays no part. Raises ConflictError if no family holds the
    firm statements."""
    size, rng, effort = check.integer(size, "size", 1), repeatable(rng), checked_effort(effort)
    check_executor(executor)
    check.choice(method, "method", METHODS)
    settings = Settings(size, seed_of(rng), check.generator(rng).bytes(32), workers, effort)
    return _Run(assumptions, settings, method).afresh(problem, executor, progress)


@dataclass(frozen=True, eq=False)
class _Run:
    assumptions: Assumptions
    settings: Settings
    method: str

    @property
    def budget(self) -> Budget:
        settings = self.settings
        return Budget(settings.size, check.worker_count(settings.workers), settings.effort)

    def evidence(self, problem: Problem) -> Evidence:
        model = problem.region.model
        soft = list(filter(may_be_mistaken, model.constraints))
        return Evidence.of(soft, self.assumptions.mistakes, model.epsilon)

    def firm(self, problem: Problem) -> list[Comparison]:
        model, given = problem.region.model, self.assumptions
        typed = bands(model.criteria, given.weights, given.tolerance) if given.weights else []
        return [*typed, *(c for c in model.constraints if not may_be_mistaken(c))]

    def afresh(self, problem: Problem, executor: Executor | None, progress: bool) -> Advice:
        firm, evidence = problem.region.model.with_only(self.firm(problem)), self.evidence(problem)
        try:
            first = self._start(problem, firm, len(evidence.forms), executor, progress)
        except ConflictError as conflict:
            weights, culprits = (
                self.assumptions.weights,
                (conflict.among[i] for i in conflict.positions),
            )
            if weights and any(c not in problem.region.model.constraints for c in culprits):
                ignoring = f", or ignore them with {option('weights', False)}" * bool(
                    weights.origin
                )
                conflict.args = (
                    f"{conflict}\nTo loosen the weights, raise {option('tolerance')}{ignoring}.",
                )
            raise
        nothing = Evidence.of((), self.assumptions.mistakes, 0)
        belief = Belief(first.populations, nothing)
        return self.onward(problem, evidence, replace(first, populations=()), belief, progress)

    def _start(
        self, problem: Problem, firm: Model, rows: int, executor: Executor | None, progress: bool
    ) -> Start:
        return start(
            firm,
            self.assumptions.families,
            problem.table,
            self.method,
            self.budget,
            self.settings.key,
            rows,
            executor,
            progress,
        )

    def onward(
        self, problem: Problem, evidence: Evidence, first: Start, belief: Belief, progress: bool
    ) -> Advice:
        rng = derived_rng(self.settings.key, "evidence")
        with setting_up(progress) as tick:
            belief = belief.updated(evidence, problem.table.scores, self.budget, rng, tick)
        if not belief.populations:
            model = first.widest.model
            _ = Region(model.with_only([*model.constraints, *evidence.comparisons])).geometry
            raise MethodError(
                "the comparisons leave so little room that no draw came to fit them all. Allow for "
                f"slips with {option('mistakes', 0.1)}, or raise {option('size')}"
            )
        return Advice(problem, self, first, belief)


class Advice(Findings):
    """The attributes of :class:`Decision`."""

    def __init__(self, problem: Problem, run: _Run, first: Start, belief: Belief) -> None:
        self._run, self._first, self._belief = run, first, belief
        self.stated = problem
        self.assumptions, weights = run.assumptions, belief.weights
        leaders = belief.leaders(problem.table.scores)
        self._parts = {
            population.prior.name: _part(population, float(weight), leaders, run)
            for population, weight in zip(belief.populations, weights, strict=True)
        }
        problem = replace(problem, warnings=(*problem.warnings, *self.assumptions.warnings))
        parts = [part for part in self._parts.values() if part.weight]
        super().__init__(problem, parts, run.settings, _origin(first, belief))
        self.family = tuple(self.assumptions.families)
        self.family_weight = {
            name: self._parts[name].weight if name in self._parts else 0.0 for name in self.family
        }
        self.settled = bool(self.rank_acceptability[:, 0].max() >= SETTLED)
        if complaint := self._thinness():
            warn(ConvergenceWarning(complaint))
            self.warnings += (complaint,)
            self.notes += (f"Warning: {complaint}",)

    def _thinness(self) -> str | None:
        likely = [p for p in self._belief.populations if self._parts[p.prior.name].weight > _LIKELY]
        lines = min(p.surviving_lines if p.walker.can_move else np.inf for p in likely)
        if lines >= _FEWEST_LINES and self.effective_size >= min(_FEWEST_DRAWS, self.size / 2):
            return None
        return (
            "too few distinct draws survive the comparisons: they are worth about "
            f"{self.effective_size:,.0f} independent ones, so every figure is rough. Raise "
            f"{option('size')}, or {option('effort')}."
        )

    def updated(self, problem: Problem) -> Advice:
        """For the same table with other statements. It goes on from these draws if the statements
        only add comparisons, and otherwise starts again."""
        old, new = self.statements, problem.region.model.constraints
        added = new[len(old) :]
        key = derived_key(self.settings.key, "\n".join(map(str, added)))
        run = replace(self._run, settings=replace(self.settings, key=key))
        if tuple(map(str, new[: len(old)])) != old or not all(map(may_be_mistaken, added)):
            return run.afresh(problem, None, False)
        try:
            return run.onward(problem, run.evidence(problem), self._first, self._belief, False)
        except MethodError:
            return run.afresh(problem, None, False)

    @cached_property
    def doubt(self) -> dict[str, float]:
        doubts = self._belief.doubts(self._run.budget.workers).tolist()
        return dict(zip(map(str, self._belief.evidence.comparisons), doubts, strict=True))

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
        firm = replace(self.problem, region=self._first.widest)
        return Relations(firm, chosen, None, self.expected_rank)

    def _search(self) -> Search:
        first_ranks = self.rank_acceptability[:, 0]
        return Search(self._belief, self.problem.table, first_ranks, self.assumptions.mistakes)

    @cached_property
    def twins(self) -> list[int]:
        return self._search().twins

    def trade_offs(self) -> Iterator[TradeOff]:
        """The best question first."""
        asked = {
            signature(atom.scores for atom in comparison.slack.terms)
            for comparison in self._belief.evidence.comparisons
        }
        yield from self._search().best(asked, derived_rng(self.settings.key, "questions"))

    @cached_property
    def question(self) -> TradeOff | None:
        return next(self.trade_offs(), None)


def _part(population: Population, weight: float, leaders: Floats, run: _Run) -> Part:
    prior, workers, points = population.prior, run.budget.workers, population.points
    rng, step = derived_rng(run.settings.key, f"scores {prior.name}"), prior.valuation.step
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
