"""Saying why a space is empty, in the user's own words."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .._errors import InfeasibleError
from .._types import Floats
from .bases import basis_of
from .forms import Constraint
from .polytope import Polytope, Statements, family_polytope
from .programs import Program, extended, is_feasible, projected

if TYPE_CHECKING:
    from .space import Space


def explain(space: Space, statements: Statements) -> InfeasibleError:
    family = family_polytope(space._family, space.n)

    def fits(chosen: list[int]) -> bool:
        part = statements[np.array(chosen, dtype=np.int64)]
        return is_feasible(part.restrict(family, space.epsilon))

    everything = list(range(len(space.constraints)))
    conflict = [space.constraints[i] for i in sorted(_irreducible([], everything, fits))]
    kind = "" if space._family.is_general else f"{space._family} "
    these = "this statement" if len(conflict) == 1 else f"these {len(conflict)} statements together"
    lines = [f"no {kind}capacity satisfies {these}:"]
    lines += [f"  {c}" + (f"    ({c._origin})" if c._origin else "") for c in conflict]
    if len(conflict) == 1 and _is_dominated(conflict[0]):
        worse, better = conflict[0]._larger, conflict[0]._smaller
        lines.append(f"{better} is at least as good as {worse} on every criterion (it dominates).")
    found = widest_margin(statements, family)
    largest = found[0] if found and 0 < found[0] < space.epsilon else None
    if largest:
        lines.append(
            f"All statements fit with a smaller epsilon: the largest that fits is "
            f"{_rounded_down(largest):.6g} (now {space.epsilon:g})."
        )
    for richer in space._family.richer(space.n):
        lowered = Statements.lower(basis_of(richer, space.n), space.constraints)
        if is_feasible(lowered.restrict(family_polytope(richer, space.n), space.epsilon)):
            lines.append(f"All statements fit in a richer family: {richer}.")
            break
    return InfeasibleError("\n".join(lines), conflict, largest)


def _irreducible(
    background: list[int], candidates: list[int], fits: Callable[[list[int]], bool]
) -> list[int]:
    """A minimal part of ``candidates`` that does not fit with ``background``, given that all of
    them do not. Halving (Junker's QuickXplain) needs few programs even for many statements."""
    if len(candidates) <= 1:
        return candidates
    first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    if not fits(background + first):
        return _irreducible(background, first, fits)
    later = _irreducible(background + first, second, fits)
    if not fits(background + later):
        return later
    return _irreducible(background + later, first, fits) + later


def widest_margin(statements: Statements, family: Polytope) -> tuple[float, Floats] | None:
    """The largest epsilon with which the statements fit, and a point that attains it."""
    if not statements.strict.any():
        return None
    varying = statements.strict & (statements.scales > 0)
    constants = statements.rows[:, -1].toarray().ravel()[statements.strict & ~varying]
    unit = statements.scales[varying].min() if varying.any() else 1.0
    weights = np.divide(unit, statements.scales, out=np.zeros(len(varying)), where=varying)
    small, kept = projected(statements.restrict(family, 0.0))
    before = np.zeros(len(small.edges) + family.rows.shape[0])
    solution = Program.of(small).largest_margin(
        np.concatenate([before, weights[~statements.equal]]), constants.min(initial=np.inf) / unit
    )
    if solution is None:
        return None
    margin = 0.0 if varying.any() and abs(solution[-1]) < 1e-10 else float(solution[-1] * unit)
    return margin, extended(solution[: small.width], kept, family.width)


def _is_dominated(constraint: Constraint) -> bool:
    terms = sorted(constraint._slack._terms.items(), key=lambda term: term[1])
    sides = [*constraint._larger._terms, *constraint._smaller._terms]
    if len(sides) != 2 or constraint._slack._constant or constraint._relation == "==":
        return False
    if any(atom.kind != "choquet" for atom in sides) or math.fsum(term[1] for term in terms):
        return False
    return bool(terms == [] or np.all(np.less_equal(terms[1][0].scores, terms[0][0].scores)))


def _rounded_down(value: float) -> float:
    """Six digits that still fit when they are typed back in."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 5)
    return math.floor(value / unit + 1e-7) * unit
