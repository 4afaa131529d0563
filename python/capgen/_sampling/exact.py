"""Plans for independent, exactly uniform draws."""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .. import _subsets as subsets
from .._csr import Csr
from .._errors import MethodError
from .._model.bases import Basis, Interactions, Masses, Terms, Values
from .._model.families import Family
from .pilot import PILOT_SECONDS, Trial, try_out
from .plan import Plan, Recipe, Request
from .systems import Differences, rows_beyond

if TYPE_CHECKING:
    from .._model.body import Body

_MOST_DOWNSETS = 150_000
_NARROW_CELLS = 65_535
# Starting this much further back than the mean meeting time makes restarts rare.
_HEAD_START = 1.1
# What "auto" will pay for one exact draw, in nominal seconds, unless proposals alone cost more.
_AFFORDABLE = 40e-6
_MOST_AFFORDABLE_CRITERIA = 12
# The outer system costs some hundred programs, which pays only where draws cost this much.
_WORTH_TIGHTENING = 100e-6
_MOST_TIGHTENED_CRITERIA = 5


def plan(request: Request) -> Plan:
    found = _plan(request, math.inf)
    assert found is not None
    return found


def plan_if_affordable(request: Request) -> Plan | None:
    space = request.space
    large = isinstance(space._basis, Values) and space.n > _MOST_AFFORDABLE_CRITERIA
    if large and not (space.constraints and space._geometry.body.polytope.width <= 4096):
        return None
    try:
        return _plan(request, _AFFORDABLE * request.effort)
    except MethodError:
        return None


def _plan(request: Request, affordable: float) -> Plan | None:
    space = request.space
    if not space.constraints and (free := _unconstrained(space._family, space._basis)):
        return free
    body = space._geometry.body
    if body.dimension == 0:
        return single_point(body, "exact")
    if isinstance(space._basis, Terms):
        trials = [_simplex_trial(request, affordable)]
    else:
        trials = _order_trials(request, body, affordable)
    best = min(trials, key=lambda trial: (not trial.succeeded, trial.cost_per_draw))
    # Where even an unconstrained draw costs more than is affordable, a few times that is fair.
    fair = 4 * min(best.plan.cost, _lattice_cost(body.polytope.width))
    return best.result() if best.cost_per_draw <= max(affordable, fair) else None


def _lattice_cost(width: int) -> float:
    """Roughly what coupling costs without constraints."""
    return 0.5e-9 * width * math.log2(width) ** 3 * (1 if width <= 1024 else 2)


def _pilot(plan: Plan, request: Request, affordable: float) -> Trial:
    return try_out(plan, request, min(PILOT_SECONDS * request.effort, 20 * affordable))


def _exact(algorithm: str, recipe: Recipe, cost: float) -> Plan:
    return Plan("exact", "exact", algorithm, recipe, cost)


def _rejecting(plan: Plan, rows: Csr) -> Plan:
    if not rows.height:
        return plan
    # Most proposals fail on one of the first few rows.
    checking = 1e-8 + 2e-9 * int(rows.starts[min(rows.height, 4)])
    algorithm = f"{plan.algorithm}, with rejection"
    return replace(
        plan, algorithm=algorithm, recipe=plan.recipe.rejecting(rows), cost=plan.cost + checking
    )


def single_point(body: Body, method: str) -> Plan:
    point = body.embed(body.point)
    embedding = Csr.from_entries(np.arange(len(point)), np.ones(len(point)), point, (len(point), 2))
    only = Plan(method, "exact", "a single point", Recipe("lattice", 1))
    return replace(only, embedding=embedding.to_scipy(), untidy=True)


@functools.lru_cache(maxsize=16)
def _unconstrained(family: Family, basis: Basis) -> Plan | None:
    if family.is_general:
        system = Differences.of_lattice(basis.n)
        return _counting(system) if basis.n <= 6 else coupling(system)
    if family == Family(symmetric=True):
        return _counting(Differences(basis.width, subsets.chain(basis.n), np.zeros(basis.n)))
    if isinstance(basis, Masses):
        recipe = Recipe("simplex", [], Csr.from_entries([], [], [], (basis.width, basis.width)))
    elif isinstance(basis, Interactions) and basis.order <= 2:
        recipe = Recipe("simplex", list(range(basis.n + 1, basis.width - 1)), basis.half_pairs())
    else:
        return None
    return _exact("a flat Dirichlet", recipe, 15e-9 * basis.width)


def _refusal(reason: str) -> MethodError:
    return MethodError(f'method="exact" cannot deliver here: {reason}. Use method="walk".')


def _flat() -> MethodError:
    return _refusal(
        "the space lies in a hyperplane (an equality, stated or implied), so the acceptance "
        "rate of rejection is 0"
    )


def _simplex_trial(request: Request, affordable: float) -> Trial:
    space = request.space
    geometry = space._geometry
    proposal = _unconstrained(space._family, space._basis)
    if proposal is None:
        raise _refusal(f"no exact sampler is known for the {space._family} family")
    if geometry.body.dimension < space._basis.width - 3:
        raise _flat()
    # A row that the family makes constant would be decided by rounding, so it is left out.
    rows = geometry.statements.with_margin(space.epsilon)
    free = geometry.family.equalities[0].toarray().ravel()[1:-1]
    slopes = rows[:, 1:-1].toarray()
    varying = np.abs(slopes - np.outer(slopes @ free / (free @ free), free)).max(axis=1) > 1e-12
    return _pilot(_rejecting(proposal, Csr.from_scipy(rows[varying])), request, affordable)


def _order_trials(request: Request, body: Body, affordable: float) -> list[Trial]:
    if body.polytope.equalities.shape[0]:
        raise _flat()
    system = Differences.of_body(body)
    trials = _trials_for(system, request, body, affordable)
    space = request.space
    costly = min((trial.cost_per_draw for trial in trials), default=0) > _WORTH_TIGHTENING
    plain = body.embedding is None and isinstance(space._basis, Values)
    if costly and plain and affordable == math.inf and space.n <= _MOST_TIGHTENED_CRITERIA:
        tighter = _trials_for(system.tightened(space.outer()), request, body, affordable)
        trials += [
            replace(t, plan=replace(t.plan, algorithm=f"{t.plan.algorithm} from the outer system"))
            for t in tighter
        ]
    if not trials:
        raise _refusal("the bounds and differences are so tight that the chains do not couple")
    return trials


def _trials_for(
    system: Differences, request: Request, body: Body, affordable: float
) -> list[Trial]:
    def attempt(proposal: Plan, differences: bool) -> Trial:
        complete = _rejecting(proposal, rows_beyond(body, differences=differences))
        untidy = body.embedding is not None
        return _pilot(
            replace(complete, embedding=body.embedding, untidy=untidy), request, affordable
        )

    trials = []
    # Counting beats coupling by far unless there are gaps, but its table can be slow to build.
    if system.width > 32 or system.gaps.any():
        seconds = min(PILOT_SECONDS * request.effort, 100 * affordable)
        room = float(body.polytope.slacks(body.point[None]).min(initial=1))
        if proposal := coupling(system, seconds, room):
            trials.append(attempt(proposal, True))
    # Coupling proposes from a smaller set, so counting cannot keep a greater share.
    hope = _counting_cost(system) * trials[0].proposals / max(trials[0].hits, 1) if trials else 0
    if hope <= affordable and (proposal := _counting(system)):
        trials.append(attempt(proposal, False))
    return trials


def _counting_cost(system: Differences) -> float:
    return (12e-9 if system.width <= 32 else 30e-9) * system.width


def _counting(system: Differences) -> Plan | None:
    if system.width > 64:
        return None
    recipe = Recipe("counting", system.width, system.edges, _MOST_DOWNSETS)
    if system.is_lattice_order:
        recipe = Recipe("lattice", system.width.bit_length() - 1)
    try:
        _ = recipe.built
    except _core.LimitError:
        return None
    return _exact("counting down-sets", recipe, _counting_cost(system))


def coupling(system: Differences, seconds: float = 0.0, room: float = 1.0) -> Plan | None:
    """None if the chains do not meet within the nominal ``seconds`` for one batch, or within
    several times what the bare lattice needs. ``room`` is the radius of a ball in the system."""
    nodes = system.width - 2
    # Cells must be small beside the gaps between values, or many points fall outside.
    wanted = 1000 * nodes if room > 1e-3 else 100 * nodes / room
    narrow = nodes < 1024 and room > 1e-3
    cells = _NARROW_CELLS if narrow else 1 << min(max(math.ceil(math.log2(wanted)), 16), 30)
    per_sweep = 20e-9 * nodes + 4e-9 * len(system.pairs) + 20e-9 * np.count_nonzero(system.gaps)
    # On a fine grid the leading bits decide less often.
    per_sweep += 2e-6 * nodes * cells / 2**32
    most = max(int(seconds / per_sweep), 25 * system.width.bit_length() ** 2)
    parts = (system.pairs, system.gaps, system.sweep_order(), cells)
    try:
        meeting = _core.meeting_time(*parts, 4 if nodes < 1024 else 1, most)
    except _core.LimitError:
        return None
    if meeting is None:
        return None
    sweeps = math.ceil(_HEAD_START * meeting)
    cost = sweeps * per_sweep / (32 if narrow else 16)
    found = _exact("coupling from the past", Recipe("coupling", *parts, sweeps), cost)
    return replace(found, details={"sweeps": sweeps})
