"""What the linear programs know about one space, each thing computed once."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._ground import subsets
from .._ground.types import Floats
from .._model.bases import Masses, Values
from .._model.forms import Linear
from .._model.model import Model
from . import conflicts
from .body import Body, prepare
from .consistency import can_be_strict
from .polytope import Statements, family_polytope
from .programs import Program, projected


class Geometry:
    """Raises ConflictError for an empty space."""

    def __init__(self, model: Model) -> None:
        self.model, self.basis = model, model.basis
        self.statements = Statements.lower(self.basis, model.constraints)
        self.family = family_polytope(model.family, model.n)
        self.polytope = self.statements.restrict(self.family, model.epsilon)
        body = prepare(self.polytope, None if model.constraints else self._known_centre())
        if body is None or not can_be_strict(self.statements, self.family, model.epsilon):
            raise conflicts.explain(model, self.statements)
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

    def bounds(self, form: Linear) -> tuple[float, float]:
        row = self.basis.lower(form)
        small, kept = projected(self.polytope, np.flatnonzero(row))
        least, greatest = Program.of(small).optima(np.outer([-1, 1], row[kept])) @ row[kept] + 0.0
        return float(least), float(greatest)
