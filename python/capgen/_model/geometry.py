"""What the linear programs know about one space, each thing computed once."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .. import _subsets as subsets
from .._types import Floats
from . import conflicts
from .bases import Masses, Values
from .body import Body, prepare
from .forms import Form
from .polytope import Statements, family_polytope
from .programs import Program, projected

if TYPE_CHECKING:
    from .space import Space


class Geometry:
    """Raises InfeasibleError for an empty space."""

    def __init__(self, space: Space) -> None:
        self.basis = space._basis
        self.statements = Statements.lower(self.basis, space.constraints)
        self.family = family_polytope(space._family, space.n)
        self.polytope = self.statements.restrict(self.family, space.epsilon)
        body = prepare(self.polytope, None if space.constraints else self._known_centre())
        if body is None:
            raise conflicts.explain(space, self.statements)
        self.body: Body = body

    def _known_centre(self) -> Floats | None:
        if isinstance(self.basis, Values) and not self.family.rows.shape[0]:
            return subsets.sizes(self.basis.n) / self.basis.n
        if isinstance(self.basis, Masses):
            count = len(self.basis.masks)
            return np.concatenate([[0], np.full(count, 1 / count), [1]])
        return None

    @cached_property
    def program(self) -> Program:
        return Program.of(self.polytope)

    def bounds(self, form: Form) -> tuple[float, float]:
        row = self.basis.lower(form)
        small, kept = projected(self.polytope, np.flatnonzero(row))
        least, greatest = Program.of(small).optima(np.outer([-1, 1], row[kept])) @ row[kept] + 0.0
        return float(least), float(greatest)
