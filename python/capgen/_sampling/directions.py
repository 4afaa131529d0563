"""Directions for the walk. Any fixed set that spans the body keeps the uniform law; the choice
decides only how fast the chains mix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._geometry.elimination import Elimination
from .._geometry.polytope import Polytope, row_sizes, stack
from .._ground.libraries import sparse
from .._ground.types import Floats, Ints, Sparse

# A row is thin if its slack is this small beside the most generous one.
THIN, FAIRLY_THIN = 0.004, 0.03
_MOST_THIN_ROWS = 3000


@dataclass(frozen=True)
class Frame:
    """A basis of the body's directions, and the forms that read a point's coordinates in it."""

    directions: Sparse
    coordinates: Sparse
    # The inequalities whose slacks are among the coordinates.
    held: Ints

    @classmethod
    def of(cls, polytope: Polytope, thin: Ints | None = None) -> Frame:
        """The axes, corrected to keep the equalities. Each independent ``thin`` inequality is
        treated like an equality, and gets one direction that changes it alone: the other
        directions then run along the slab instead of into its walls."""
        fixed = polytope.equalities.shape[0]
        thin = np.empty(0, dtype=np.int64) if thin is None else thin
        rows = (
            stack([polytope.equalities, polytope.inequalities[thin]])
            if len(thin)
            else polytope.equalities
        )
        solved = Elimination.of(rows, np.where(np.arange(rows.shape[0]) < fixed, 1e-12, 1e-6))
        across = solved.chosen >= fixed
        crossing = solved.at_pivots(solved.solve(np.eye(len(across))[:, across]))
        units = sparse.eye_array(polytope.width, format="csr")
        return cls(
            stack([solved.null_directions(), crossing]),
            stack([units[solved.free], solved.rows[across]]),
            thin[solved.chosen[across] - fixed],
        )


def by_thinness(polytope: Polytope, points: Floats, share: float) -> Ints:
    """The inequalities whose mean slack is below ``share`` of the largest, the thinnest first."""
    slacks = polytope.slacks(points).mean(axis=1)
    order = np.argsort(slacks, kind="stable")[:_MOST_THIN_ROWS]
    return order[slacks[order] < share * slacks.max()]


def normalised(directions: Sparse) -> Sparse:
    return (sparse.diags_array(1 / row_sizes(directions)) @ directions).tocsr()
