"""Whether a conclusion depends on the family of capacities."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._geometry.consistency import model_fits
from .._geometry.region import Region
from .._ground import arguments as check
from .._ground import core
from .._ground.errors import MethodError
from .._ground.types import Floats
from .._model.families import Family
from .._model.model import Model
from .._problem.problem import Problem
from .._sampling.methods import Choice
from .._sampling.plan import derived_rng
from .._sampling.supply import Supply
from .valuation import Valuation

FAMILIES = {"additive": Family(1), "2-additive": Family(2), "general": Family()}
_MOST_DRAWS = 10_000
# Large capacities get fewer draws, down to a standard error of about 1%.
_MOST_VALUES, _FEWEST_DRAWS = 1 << 22, 2_048
_MOST_GENERAL_CRITERIA = 12
# From here on, the walk is many times cheaper than exact draws of general capacities.
_WALKING_CRITERIA = 8
# The share of the caller's effort that each other family may take to set up.
_EFFORT = 0.2


def first_ranks(
    problem: Problem, own: Floats, size: int, key: bytes, workers: int | None, effort: float
) -> dict[str, Floats | None]:
    """``own`` are the shares of the main run, which made ``size`` draws."""
    model, shares = problem.region.model, dict[str, Floats | None]()
    for name, family in FAMILIES.items():
        other = replace(model, family=family)
        # On two criteria, every capacity is 2-additive.
        if family == model.family or (
            model.n <= 2 and {family, model.family} <= {Family(2), Family()}
        ):
            shares[name] = own
        elif family.is_general and model.n > _MOST_GENERAL_CRITERIA:
            continue
        # Each family holds those before it, so what fits once fits from then on.
        elif all(found is None for found in shares.values()) and not model_fits(other):
            shares[name] = None
        elif (
            found := _shares(problem, other, size, derived_rng(key, name), workers, effort)
        ) is not None:
            shares[name] = found
    return shares


def _shares(
    problem: Problem,
    model: Model,
    size: int,
    rng: np.random.Generator,
    workers: int | None,
    effort: float,
) -> Floats | None:
    """None if the family cannot be sampled well with so little effort."""
    walks = model.family.is_general and model.n >= _WALKING_CRITERIA
    try:
        supply = Supply.open(
            Region(model),
            Choice("walk" if walks else "auto"),
            rng,
            workers=workers,
            compact=model.family.has_compact_form,
            effort=max(_EFFORT * effort, 1e-6),
        )
        if supply.complaint:
            return None
        size = min(size, _MOST_DRAWS, max(_MOST_VALUES // supply.output.width, _FEWEST_DRAWS))
        valuation = Valuation.of(problem.table, supply.output.order)
        firsts = np.zeros(valuation.forms.height, dtype=np.int64)
        for rows in supply.pieces(size, step=valuation.step):
            scores = valuation.for_draws(len(rows), rng)
            core.count_firsts(
                rows, scores, valuation.tolerance, firsts, check.worker_count(workers)
            )
    except MethodError:
        return None
    return firsts / size
