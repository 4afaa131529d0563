"""Plans for the generators of Sun, Grabisch and Labreuche, and for those they compare with."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .. import _subsets as subsets
from .._csr import Csr
from .._errors import MethodError
from .._model import outer
from .._types import Floats
from .pilot import PILOT_SECONDS, try_out
from .plan import Plan, Recipe, Request
from .rank_law import MOST_CRITERIA, layer_law
from .rank_tables import as_rank_table
from .systems import Differences

if TYPE_CHECKING:
    from .._model.space import Space

# The total variation distance that the default number of Markov steps guarantees.
_MARKOV_DISTANCE = 0.01
# Beyond this the outer system takes minutes, and is used only on request.
_MOST_TIGHTENED_CRITERIA = 6
_MOST_MARKOV_WORK = 10**11


def mixing_bound(elements: int) -> int:
    """Wilson's (2004) bound for the Karzanov-Khachiyan chain, about (4 / pi^2) m^3 log m steps.

    Weighted by sines, the distance between two coupled chains shrinks by the factor
    1 - (1 - cos(pi / m)) / (m - 1) a step, from at most m(m - 1) / 2 to below sin(pi / m).
    """
    if elements < 2:
        return 0
    angle = math.pi / elements
    spread = math.comb(elements, 2) / (math.sin(angle) * _MARKOV_DISTANCE)
    return math.ceil((elements - 1) / (1 - math.cos(angle)) * math.log(spread))


def _refusal(method: str, reason: str, others: str = '"walk"') -> MethodError:
    return MethodError(f"method={method!r} cannot serve this space: {reason}. Use method={others}.")


def _require(space: Space, method: str, most: int) -> None:
    if not space._family.is_general:
        reason = f"it draws general capacities, not {space._family} ones"
        raise _refusal(method, reason, '"auto", which is "exact" or "walk"')
    if space.n > most:
        raise _refusal(method, f"it is limited to n = {most}", '"exact" or "walk"')


def tightens(space: Space, tighten: bool | None) -> bool:
    if tighten and space.constraints and space.n > outer.MOST_CRITERIA:
        raise ValueError(f"tighten=True is limited to n = {outer.MOST_CRITERIA}")
    default = space.n <= _MOST_TIGHTENED_CRITERIA
    return bool(space.constraints) and (default if tighten is None else tighten)


def _piloted(plan: Plan, rows: Csr, request: Request) -> Plan:
    if not rows.height:
        return plan
    complete = replace(plan, recipe=plan.recipe.rejecting(rows), cost=plan.cost + 3e-8)
    return try_out(complete, request, PILOT_SECONDS * request.effort).result()


def all_rows(space: Space, method: str) -> Csr:
    """Every statement as a row to reject by, for a generator that keeps to none of them."""
    if not space.constraints:
        return Csr.from_rows([], 1 << space.n)
    geometry = space._geometry
    if geometry.body.dimension < (1 << space.n) - 2:
        reason = "rejection never meets an equality, stated or implied"
        raise _refusal(method, reason, '"walk", or "irng" with tighten=True')
    return Csr.from_scipy(geometry.polytope.rows)


def _poset(space: Space, method: str, tighten: bool | None) -> tuple[Differences, Csr, Any]:
    """The order to keep to, the rows left to rejection, and the embedding."""
    if not space.constraints or tighten is False:
        return Differences.of_lattice(space.n), all_rows(space, method), None
    body = space._geometry.body
    if body.polytope.equalities.shape[0]:
        raise _refusal(method, "an order cannot express its equalities", '"walk" or "irng"')
    system, rows = Differences.of_body(body), Csr.from_scipy(body.polytope.rows)
    if rows.height and body.embedding is None and tightens(space, tighten):
        system = system.tightened(space.outer())
    return system, rows, body.embedding


def ecg(request: Request, tighten: bool | None = None) -> Plan:
    space = request.space
    _require(space, "ecg", 6)
    system, rows, embedding = _poset(space, "ecg", tighten)
    recipe = Recipe("enumeration", system.width, system.edges)
    try:
        _ = recipe.built
    except _core.LimitError as error:
        raise _refusal("ecg", str(error), '"exact", which has the same law') from None
    plan = Plan("ecg", "exact", "listing linear extensions", recipe, 1e-8 * system.width)
    return _piloted(
        replace(plan, embedding=embedding, untidy=bool(space.constraints)), rows, request
    )


def markov(request: Request, steps: int | None = None, tighten: bool | None = None) -> Plan:
    space = request.space
    _require(space, "markov", 12)
    system, rows, embedding = _poset(space, "markov", tighten)
    if steps is None:
        steps = mixing_bound(system.width - 2)
        if steps > _MOST_MARKOV_WORK * request.effort:
            reason = f"its mixing bound is {steps:.1e} steps a draw; give steps= to accept less"
            raise _refusal("markov", reason, '"exact" or "walk"')
    recipe = Recipe("markov", system.width, system.edges, steps)
    cost = 2e-9 * steps + 3e-8 * system.width
    plan = Plan("markov", "asymptotic", "the Karzanov-Khachiyan chain", recipe, cost, 1, embedding)
    plan = replace(plan, untidy=embedding is not None, details={"steps": steps})
    return _piloted(plan, rows, request)


def random_node(request: Request) -> Plan:
    space = request.space
    _require(space, "random-node", subsets.MOST_CRITERIA)
    recipe, cost = Recipe("random_node", space.n), 5e-9 * 3**space.n
    plan = Plan("random-node", "heuristic", "the random node generator (biased)", recipe, cost)
    return _piloted(plan, all_rows(space, "random-node"), request)


def irng(request: Request, rank_table: Any = None, tighten: bool | None = None) -> Plan:
    space = request.space
    _require(space, "irng", MOST_CRITERIA)
    width = 1 << space.n
    if rank_table is None:
        laws, law_of = layer_law(space.n), subsets.sizes(space.n).tolist()
    else:
        laws, law_of = as_rank_table(rank_table, space.n), list(range(width))
    differences: Floats | None = None
    eliminated: list[int] = []
    equations = Csr.from_rows([], width)
    flat = bool(space.constraints) and space._geometry.body.dimension < width - 2
    if tightens(space, tighten) or (flat and tighten is None):
        differences = space.outer().difference if tightens(space, tighten) else None
        eliminated, equations, rows = eliminate(space, differences)
    else:
        rows = all_rows(space, "irng")
    recipe = Recipe("irng", laws, law_of, differences, eliminated, equations)
    algorithm = (
        f"the {'revised ' * (differences is not None)}improved random node generator (biased)"
    )
    cost = width * (3e-7 + 4e-9 * width)
    return _piloted(Plan("irng", "heuristic", algorithm, recipe, cost, untidy=flat), rows, request)


def eliminate(space: Space, differences: Floats | None) -> tuple[list[int], Csr, Csr]:
    """The subsets to compute instead of drawing, their equations, and the rows left to check."""
    from scipy import sparse

    from .._model.elimination import Elimination
    from .._model.polytope import stack

    geometry, width = space._geometry, 1 << space.n
    polytope = geometry.polytope
    if geometry.body.dimension == width - 2:
        return [], Csr.from_rows([], width), Csr.from_scipy(polytope.rows)
    centre = geometry.body.embed(geometry.body.point)
    inequalities = polytope.inequalities
    tight = polytope.slacks(centre[None])[:, 0] < 1e-11
    equalities = stack([polytope.equalities, inequalities[tight]])
    if differences is not None:
        # A fixed value is drawn like any other, from its interval of width zero.
        fixed = np.flatnonzero(differences[:, 0] + differences[0] < 1e-11)[1:-1]
        substitution = sparse.identity(width, format="lil")
        substitution[fixed, fixed], substitution[fixed, -1] = 0, centre[fixed, None]
        equalities = (equalities @ substitution.tocsr()).tocsr()
    solved = Elimination.of(equalities)
    others = solved.rows.toarray()
    others[:, solved.pivots] = 0
    equations = Csr.from_rows(-solved.solve(others), width)
    return solved.pivots.tolist(), equations, Csr.from_scipy(inequalities[~tight])
