"""The plan for a walk: pilot runs choose its moves and its thinning, and then both freeze."""

from __future__ import annotations

from .._geometry.polytope import stack
from .._ground import core
from .._ground.csr import Csr
from .._ground.libraries import sparse
from .._ground.types import Floats
from . import convergence, costs
from .exact import single_point
from .plan import Plan, Recipe, Request
from .tuning import Tuner, spread_out, whole_cycles

# Thinning intervals that each batch walks before it records anything.
_WARMUP_INTERVALS = 6


def _chains(
    kernel: Recipe[core.Kernel], starts: Floats, warmup: int, thin: int, records: int
) -> core.Source:
    return core.Source.walk(kernel.built, starts, warmup, thin, records)


def plan(request: Request, thin: int | None = None, warmup: int | None = None) -> Plan:
    body = request.region.geometry.body
    if body.dimension == 0:
        return single_point(body, "walk")
    tuner = Tuner(request)
    pilot = tuner.tune()
    kernel, needed = pilot.kernel, pilot.thinning()
    slow = sparse.csr_array(convergence.slow_forms(pilot.trace)) @ pilot.traced
    if not pilot.trusted:
        # Such a run ends in a warning, which should not be long in coming.
        affordable = costs.WALK_PILOT * request.effort / kernel.records / costs.walk(pilot.cost)
        needed = min(needed, whole_cycles(affordable, kernel.cycle))
    thin = needed if thin is None else thin
    warmup = _WARMUP_INTERVALS * needed if warmup is None else warmup
    records = min(max((1 << 18) // body.polytope.width, 16), 64)
    return Plan(
        "walk",
        "asymptotic",
        kernel.algorithm,
        Recipe(_chains, kernel.recipe, pilot.points, warmup, thin, records),
        cost=costs.walk(thin * pilot.cost) / core.LANES,
        embedding=body.embedding,
        untidy=True,
        monitors=Csr.from_scipy(stack([spread_out(pilot.traced), tuner.summaries, slow])),
        details={"thin": thin, "warmup": warmup, "chains": core.LANES, "chain_length": records},
    )
