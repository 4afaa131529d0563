"""The run behind ``decide``: draws from several models of a person, weighed by their answers."""

from __future__ import annotations

import contextlib
from concurrent.futures import Executor
from dataclasses import replace

from .._geometry.conflicts import ConflictError
from .._geometry.region import Region
from .._ground import arguments as check
from .._ground.errors import MethodError
from .._ground.progress import setting_up
from .._ground.remarks import option
from .._ground.types import Rng
from .._problem.problem import Problem
from .._sampling.methods import METHODS
from .._sampling.plan import derived_key, derived_rng
from .._sampling.supply import checked_effort
from .assumptions import Assumptions
from .inference.belief import Belief, Budget
from .inference.evidence import Evidence, may_be_mistaken
from .inference.start import Start, start
from .recommendation import Recommendation
from .settings import Settings, check_executor, repeatable, seed_of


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
) -> Recommendation:
    """The family of the problem's model plays no part. Raises ConflictError if no family holds the
    firm statements."""
    size, rng, effort = check.integer(size, "size", 1), repeatable(rng), checked_effort(effort)
    check_executor(executor)
    check.choice(method, "method", METHODS)
    settings = Settings(size, seed_of(rng), check.generator(rng).bytes(32), method, workers, effort)
    return _afresh(problem, assumptions, settings, executor, progress)


def updated(found: Recommendation, problem: Problem) -> Recommendation:
    """For the same table with other statements. It goes on from the earlier draws if the statements
    only add comparisons, and otherwise starts again."""
    old, new = found.statements, problem.region.model.constraints
    added = new[len(old) :]
    key = derived_key(found.settings.key, "\n".join(map(str, added)))
    settings = replace(found.settings, key=key)
    if tuple(map(str, new[: len(old)])) == old and all(map(may_be_mistaken, added)):
        with contextlib.suppress(MethodError):
            return _onward(problem, found.assumptions, settings, found.start, found.belief)
    return _afresh(problem, found.assumptions, settings)


def _afresh(
    problem: Problem,
    assumptions: Assumptions,
    settings: Settings,
    executor: Executor | None = None,
    progress: bool = False,
) -> Recommendation:
    model, weights = problem.region.model, assumptions.weights
    rows = len(assumptions.evidence(model).forms)
    try:
        first = start(
            assumptions.firm(model),
            assumptions.families,
            problem.table,
            settings,
            rows,
            executor,
            progress,
        )
    except ConflictError as conflict:
        culprits = (conflict.among[i] for i in conflict.positions)
        if weights and any(c not in model.constraints for c in culprits):
            ignoring = f", or ignore them with {option('weights', False)}" if weights.origin else ""
            conflict.args = (
                f"{conflict}\nTo loosen the weights, raise {option('tolerance')}{ignoring}.",
            )
        raise
    belief = Belief(first.populations, Evidence.of((), assumptions.mistakes, 0))
    return _onward(problem, assumptions, settings, replace(first, populations=()), belief, progress)


def _onward(
    problem: Problem,
    assumptions: Assumptions,
    settings: Settings,
    first: Start,
    belief: Belief,
    progress: bool = False,
) -> Recommendation:
    evidence = assumptions.evidence(problem.region.model)
    rng = derived_rng(settings.key, "evidence")
    with setting_up(progress) as tick:
        belief = belief.updated(evidence, problem.table.scores, Budget.of(settings), rng, tick)
    if not belief.populations:
        model = first.widest.model
        _ = Region(model.with_only([*model.constraints, *evidence.comparisons])).geometry
        raise MethodError(
            "the comparisons leave so little room that no draw came to fit them all. Allow for "
            f"slips with {option('mistakes', 0.1)}, or raise {option('size')}"
        )
    return Recommendation(problem, assumptions, settings, first, belief)
