"""Choosing one capacity from a space."""

from __future__ import annotations

import math

import numpy as np

from .._ground import subsets
from .._ground.csr import Csr
from .._ground.errors import MethodError
from .._ground.libraries import linalg, sparse
from .._ground.types import Floats, Sparse
from .._model.bases import Basis, Levels, Terms
from .body import Body
from .consistency import widest_margin
from .elimination import Elimination
from .geometry import Geometry
from .polytope import difference_rows, no_rows, row_sizes, stack
from .programs import Program, solved, widened

_MOST_DIMENSIONS = 2100
_MOST_LISTED_CRITERIA = 14


def pick(geometry: Geometry, goal: str) -> Floats:
    """A point in the coordinates of the space's basis."""
    body = geometry.body
    if goal == "margin" or body.dimension == 0:
        found = widest_margin(geometry.statements, geometry.family)
        return found[1] if found else body.embed(body.point)
    if body.dimension > _MOST_DIMENSIONS:
        raise ValueError(f"this is limited to {_MOST_DIMENSIONS} dimensions, not {body.dimension}")
    forms, weights = _increments(geometry.basis, goal)
    return body.embed(_minimise(body, body.pull_back(forms), weights, goal))


def _increments(basis: Basis, goal: str) -> tuple[Sparse, Floats]:
    """Forms and weights, such that the goal is a weighted sum of one function of each form.

    Both goals average over the n! orders in which the criteria can be added. The increments of
    one order sum to 1, so least variance is least mean square.
    """
    n = basis.n
    if isinstance(basis, Levels):
        return difference_rows(subsets.chain(n), n + 1), np.ones(n)
    if isinstance(basis, Terms) and (basis.order == 1 or (basis.order == 2 and goal != "entropy")):
        # An increment is the Shapley value plus or minus half of each interaction. Those signs
        # have correlation 1/3, which gives the mean square without listing any subset.
        indices = Csr.from_rows(
            map(basis.interaction, basis.masks.tolist()), basis.width
        ).to_scipy()
        sums = sparse.csr_array(basis.membership[n:].T.astype(float)) @ indices[n:]
        weights = np.concatenate([np.ones(n), np.full(len(basis.masks) - n, 1 / 3), [1 / 12] * n])
        return stack([indices, sums]), weights
    if n > _MOST_LISTED_CRITERIA:
        raise ValueError(
            f"this goal sums over all subsets and is limited to n = {_MOST_LISTED_CRITERIA}; "
            "min_variance has no such limit for additive and 2-additive models"
        )
    covers = subsets.covers(n)
    values = basis.every_mu()
    by_size = np.array([1 / (n * math.comb(n - 1, size)) for size in range(n)])
    forms = (difference_rows(covers, 1 << n) @ values).tocsr()
    return forms, by_size[subsets.sizes(n)[covers[:, 0]]]


def _minimise(body: Body, forms: Sparse, weights: Floats, goal: str) -> Floats:
    """Newton's method with a logarithmic barrier. SciPy's general solvers take minutes from a few
    hundred constraints on, and step outside the domain of the entropy."""
    program = Program.of(body.polytope)
    width, extra = program.width, len(program.bent)
    rows = program.inequalities
    point = solved(program.largest_margin(np.ones(rows.shape[0])))[:-1] if extra else body.point
    free = Elimination.of(body.polytope.equalities).null_directions()
    free = sparse.block_diag([free, sparse.eye_array(extra)], format="csr") if extra else free
    forms = widened(forms, no_rows(extra, forms.shape[0]))
    varying = row_sizes(widened(no_rows(1, forms.shape[0]), forms @ free.T @ free)) > 1e-12
    forms, weights = forms[varying], weights[varying]
    row_rates, form_rates = (rows @ free.T).tocsr(), (forms @ free.T).tocsr()

    def slope_and_curvature(values: Floats) -> tuple[Floats, Floats]:
        if goal != "entropy":
            return 2 * weights * values, 2 * weights
        positive = np.maximum(values, 1e-300)
        return weights * (np.log(positive) + 1), weights / positive

    for barrier in 10.0 ** -np.arange(2, 16) / max(rows.shape[0], 1) ** 0.5:
        for _ in range(60):
            slacks, values = rows @ point, forms @ point
            if slacks.min(initial=1) <= 0:
                raise MethodError("the space is too thin to optimise over; loosen a constraint")
            slope, curvature = slope_and_curvature(values)
            gradient = form_rates.T @ slope - row_rates.T @ (barrier / slacks)
            hessian = form_rates.T @ sparse.diags_array(curvature) @ form_rates
            hessian += row_rates.T @ sparse.diags_array(barrier / slacks**2) @ row_rates
            step = _newton_step(hessian.toarray(), gradient)
            row_change, form_change = row_rates @ step, form_rates @ step
            length = min(1.0, 0.95 / max((-row_change / slacks).max(initial=0), 1e-9))
            # The function is convex, so it falls for as long as its derivative is negative.
            for _ in range(50):
                derivative = slope_and_curvature(values + length * form_change)[0] @ form_change
                if derivative <= barrier * (row_change / (slacks + length * row_change)).sum():
                    break
                length *= 0.8
            moved = point + free.T @ (length * step)
            if (rows @ moved).min(initial=1) <= 1e-15:
                return point[:width]
            point = moved
            if -gradient @ step < 0.1 * barrier:
                break
    return point[:width]


def _newton_step(hessian: Floats, gradient: Floats) -> Floats:
    scale = 1 / np.sqrt(np.diag(hessian))
    balanced = hessian * scale * scale[:, None] + 1e-15 * len(scale) * np.eye(len(scale))
    return -scale * linalg.lu_solve(linalg.lu_factor(balanced), scale * gradient)
