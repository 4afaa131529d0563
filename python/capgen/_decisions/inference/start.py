"""The first draws of each family, before any comparison counts."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._geometry.consistency import model_fits
from ..._geometry.region import Region
from ..._ground import arguments as check
from ..._ground import subsets
from ..._ground.csr import aligned
from ..._ground.errors import suggestion
from ..._ground.names import several
from ..._ground.remarks import option
from ..._ground.types import Floats, Ints
from ..._model.families import NAMES, Family
from ..._model.model import Model
from ..._problem.problem import Problem
from ..._sampling.methods import FOR_ANY_SPACE, Choice
from ..._sampling.plan import Guarantee, derived_rng
from ..._sampling.supply import Supply
from ..settings import Settings
from ..summaries.mixture import evenly_spaced
from .belief import Budget
from .evidence import Evidence
from .population import Population
from .prior import CURVED, Prior, bent, in_own_coordinates, lines_of, sorted_into

_MOST_GENERAL_CRITERIA = 8


def named_families(families: Any, criteria: tuple[str, ...], among: int) -> dict[str, Family]:
    """From a user's argument, for some criteria of a table that has ``among``. The weights of the
    curved family are an additive capacity."""
    if families is None:
        is_small = len(criteria) <= _MOST_GENERAL_CRITERIA and among <= subsets.MOST_CRITERIA
        general = ["general"] if is_small else []
        families = ["additive", CURVED, "2-additive", *general]
    found = {}
    for name in several(families):
        if not isinstance(name, str):
            raise TypeError("families must be a name or a sequence of names")
        if name != CURVED and name not in NAMES and not name.endswith("-additive"):
            raise ValueError(f"unknown family {name!r}{suggestion(name, (*NAMES, CURVED))}")
        found[name] = Model.of(criteria, "additive" if name == CURVED else name).family
    if not found:
        raise ValueError(f"{option('families')} must name at least one family")
    return found


@dataclass(frozen=True, eq=False)
class Start:
    # All that were asked for, though some may not hold the firm statements.
    families: tuple[str, ...]
    populations: tuple[Population, ...]
    # For each population: the method of its draws, and what that guarantees.
    methods: tuple[tuple[str, Guarantee], ...]
    complaints: tuple[str, ...]
    # The capacities of the largest family that holds the firm statements.
    widest: Region


@dataclass(frozen=True, eq=False)
class _Drawn:
    points: Floats
    lines: Ints
    method: tuple[str, Guarantee]
    complaint: str | None


def start(
    firm: Model,
    families: dict[str, Family],
    problem: Problem,
    settings: Settings,
    evidence: Evidence,
    executor: Executor | None,
    progress: bool,
) -> Start:
    """The ``evidence`` is still to come. Raises ConflictError if no family holds the statements."""
    method, key, budget = settings.method, settings.key, Budget.of(settings)
    table, sorting = problem.table, problem.sorting
    regions = {family: Region(replace(firm, family=family)) for family in families.values()}
    by_size = sorted(regions.values(), key=lambda region: region.model.basis.width)
    fitting = [region for region in by_size if model_fits(region.model)]
    if not fitting:
        _ = by_size[-1].geometry
    chosen = {name: regions[f] for name, f in families.items() if regions[f] in fitting}
    jobs = []
    for name, region in chosen.items():
        is_usable = method in FOR_ANY_SPACE or region.model.family.is_general
        choice, rng = Choice.of(method if is_usable else "auto"), derived_rng(key, name)
        count = budget.draws(1 / len(chosen), region.model.basis.width, evidence.starts[-1])
        check.empty((count, region.model.basis.width), "size")
        jobs.append(partial(_draw, region, choice, count, rng, budget, progress and not executor))
    drawn = _results(jobs, executor)
    populations, methods = [], [found.method for found in drawn]
    for (name, region), found in zip(chosen.items(), drawn, strict=True):
        prior, points = Prior.of(name, region, table), aligned(found.points)
        if name == CURVED:
            prior, points = bent(prior, points, table, derived_rng(key, "bends"))
        lines = found.lines
        if sorting:
            prior, points, kept = sorted_into(
                sorting, prior, points, derived_rng(key, f"ends {name}")
            )
            if not len(kept):
                continue
            if len(kept) < len(points):
                copies = kept[evenly_spaced(len(kept), len(points))]
                points, lines = points[copies], lines[copies]
                methods.append(("sequential", "asymptotic"))
        chances, rng = evidence.likelihood.chances, derived_rng(key, f"ways {name}")
        ways = rng.choice(len(chances), len(points), p=chances).astype(np.uint8)
        populations.append(Population.of(prior, points, ways, lines))
    if sorting and not populations:
        raise ValueError(
            "the boundaries are out of order, since no weighting was found under which "
            + " and ".join(map(str, sorting.order))
        )
    complaints = dict.fromkeys(filter(None, (found.complaint for found in drawn)))
    return Start(
        tuple(families),
        tuple(populations),
        tuple(methods),
        tuple(complaints),
        fitting[-1],
    )


def _results(jobs: Sequence[partial[_Drawn]], executor: Executor | None) -> list[_Drawn]:
    if executor is None:
        return [job() for job in jobs]
    futures = [executor.submit(job) for job in jobs]
    try:
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


def _draw(
    region: Region,
    choice: Choice,
    count: int,
    rng: np.random.Generator,
    budget: Budget,
    progress: bool,
) -> _Drawn:
    supply = Supply.open(
        region,
        choice,
        rng,
        workers=budget.workers,
        effort=budget.effort,
        progress=progress,
        output=in_own_coordinates(region.geometry.body, region.model.n),
    )
    method = supply.plan.method, supply.plan.guarantee
    return _Drawn(supply.draw(count), lines_of(supply, count), method, supply.complaint)
