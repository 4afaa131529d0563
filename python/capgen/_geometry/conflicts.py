"""Saying why a space is empty, in the user's own words."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._ground.types import Floats
from .._model.bases import basis_of
from .._model.forms import Comparison
from .._model.model import Model
from .polytope import Polytope, Statements, family_polytope
from .programs import Program, extended, is_feasible, projected


class ConflictError(ValueError):
    """No capacity fits. ``positions`` are those of an irreducible set of the constraints."""

    def __init__(
        self, message: str, positions: Sequence[int] = (), largest_epsilon: float | None = None
    ) -> None:
        super().__init__(message)
        self.positions, self.largest_epsilon = positions, largest_epsilon


def explain(model: Model, statements: Statements) -> ConflictError:
    family = family_polytope(model.family, model.n)

    def fits(chosen: list[int]) -> bool:
        part = statements[np.array(chosen, dtype=np.int64)]
        return is_feasible(part.restrict(family, model.epsilon))

    everything = list(range(len(model.constraints)))
    positions = sorted(_irreducible([], everything, fits))
    conflict = [model.constraints[i] for i in positions]
    kind = "" if model.family.is_general else f"{model.family} "
    these = "this statement" if len(conflict) == 1 else f"these {len(conflict)} statements together"
    lines = [f"no {kind}capacity satisfies {these}:"]
    lines += [f"  {c}" + (f"    ({c.origin})" if c.origin else "") for c in conflict]
    if len(conflict) == 1 and _is_dominated(conflict[0]):
        worse, better = conflict[0].larger, conflict[0].smaller
        lines.append(f"{better} is at least as good as {worse} on every criterion (it dominates).")
    found = widest_margin(statements, family)
    largest = found[0] if found and 0 < found[0] < model.epsilon else None
    if largest:
        lines.append(
            f"All statements fit with a smaller epsilon: the largest that fits is "
            f"{_rounded_down(largest):.6g} (now {model.epsilon:g})."
        )
    for richer in model.family.richer(model.n):
        lowered = Statements.lower(basis_of(richer, model.n), model.constraints)
        if is_feasible(lowered.restrict(family_polytope(richer, model.n), model.epsilon)):
            lines.append(f"All statements fit in a richer family: {richer}.")
            break
    return ConflictError("\n".join(lines), positions, largest)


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
    constants = statements.constants[statements.strict & ~varying]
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


def _is_dominated(constraint: Comparison) -> bool:
    terms = sorted(constraint.slack.terms.items(), key=lambda term: term[1])
    sides = [*constraint.larger.terms, *constraint.smaller.terms]
    if len(sides) != 2 or constraint.slack.constant or constraint.relation == "==":
        return False
    if any(atom.kind != "choquet" for atom in sides) or math.fsum(term[1] for term in terms):
        return False
    return bool(terms == [] or np.all(np.less_equal(terms[1][0].scores, terms[0][0].scores)))


def _rounded_down(value: float) -> float:
    """Six digits that still fit when they are typed back in."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 5)
    return math.floor(value / unit + 1e-7) * unit
