"""The alternatives of a table in the form that the core evaluates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from .._ground import subsets
from .._ground.csr import Csr, aligned
from .._ground.types import Floats, Ints
from .._model.bases import Basis, Masses, Values
from .._problem.scaling import Scaled
from .._tables.laws import Law

# The most values in one step of work.
_STEP_VALUES = 1 << 22


@dataclass
class Cells:
    """Uncertain scores: for each cell, row by row, its law and then an offset, a gain and two
    parameters. Supplied cells take their column of the sample that is picked for the draw."""

    laws: list[str]
    parameters: Floats
    inner_levels: list[int]
    # For masses: each set of two or more criteria, as an earlier set and the criterion it adds.
    sets: list[tuple[int, int]] | None
    samples: Floats
    picks: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    key: bytes = bytes(32)


@dataclass(frozen=True, eq=False)
class Valuation:
    # The Choquet value of each alternative's mean scores, mapped to [0, 1].
    forms: Csr
    # Values closer than this are tied.
    tolerance: float
    cells: Cells | None = None
    # The laws that only SciPy can draw from, in the order of the supplied columns.
    frozen: tuple[Law, ...] = ()

    @classmethod
    def of(cls, table: Scaled, order: int | None) -> Valuation:
        """For draws that are masses up to ``order``, or values if that is None."""
        basis, columns = basis_of_draws(table.scores.shape[1], order)
        unit, tolerance = unit_scores(table.scores)
        forms = Csr.from_rows(
            (basis.choquet(row)[columns] for row in unit), len(basis.mu(0)[columns])
        )
        return (
            cls(forms, tolerance, *_cells(table, unit, order))
            if table.varies
            else cls(forms, tolerance)
        )

    @property
    def step(self) -> int:
        """Draws to evaluate at once. It depends on the problem alone, so that the result is the
        same for any number of workers."""
        return max(_STEP_VALUES // (self.forms.width + len(self.frozen)), 64)

    def for_draws(self, count: int, rng: np.random.Generator) -> Csr | Cells:
        return self.forms if self.cells is None else self.fresh_cells(count, rng)

    def fresh_cells(self, count: int, rng: np.random.Generator) -> Cells:
        assert self.cells is not None
        samples = aligned(self.cells.samples)
        if self.frozen:
            samples = np.column_stack(
                [law.frozen_samples(count, rng) for law in self.frozen]
            ).astype(float)
            if not (np.abs(samples) < 1e150).all():
                raise ValueError("a distribution in the table gave a score that is too large")
        picks = np.arange(count) if self.frozen else rng.integers(len(samples), size=count)
        parameters = aligned(self.cells.parameters)
        return replace(
            self.cells,
            parameters=parameters,
            samples=aligned(samples),
            picks=picks.astype(np.int64),
            key=rng.bytes(32),
        )


def basis_of_draws(n: int, order: int | None) -> tuple[Basis, slice]:
    """The basis whose forms apply to rows of draws, and the part of each form that does."""
    return (Values(n), slice(None)) if order is None else (Masses(n, order), slice(1, -1))


def unit_scores(scores: Floats) -> tuple[Floats, float]:
    """The scores mapped to [0, 1], which changes no ranking, and the rounding noise there."""
    span = float(np.ptp(scores)) or 1.0
    return (scores - scores.min()) / span, 1e-10 + 4e-16 * float(np.abs(scores).max()) / span


def _cells(table: Scaled, unit: Floats, order: int | None) -> tuple[Cells, tuple[Law, ...]]:
    reading, (count, n) = table.reading, unit.shape
    gains = table.gains / (float(np.ptp(table.scores)) or 1.0)
    laws, parameters = np.full((count, n), "fixed", dtype=object), np.zeros((count, n, 4))
    parameters[..., 0] = unit
    inner_levels, frozen = [0] * n, list[Law]()
    samples: Floats = np.zeros((1, 1))
    if reading.joint is not None:
        laws[:], samples = "supplied", reading.joint.reshape(-1, count * n)
        parameters[..., 0] -= gains * reading.scores
        parameters[..., 1], parameters[..., 2] = gains, np.arange(count * n).reshape(count, n)
    for (i, j), law in reading.laws.items():
        if not law.varies:
            continue
        kind, shape = {"missing": "uniform", "scipy": "supplied"}.get(law.kind, law.kind), law.shape
        if kind == "level":
            inner_levels[j], shape = int(shape[1]) - 2, (shape[0] - 1,)
        elif kind == "supplied":
            shape = (len(frozen),)
            frozen.append(law)
        laws[i, j] = kind
        offset = unit[i, j] + gains[j] * (law.location - reading.scores[i, j])
        parameters[i, j, : 2 + len(shape)] = offset, gains[j] * law.scale, *shape
    cells = Cells(
        laws.ravel().tolist(), parameters.reshape(-1, 4), inner_levels, _sets(n, order), samples
    )
    return cells, tuple(frozen)


def _sets(n: int, order: int | None) -> list[tuple[int, int]] | None:
    if order is None:
        return None
    masks = subsets.by_cardinality(n, order).tolist()
    column = {mask: j for j, mask in enumerate(masks)}
    return [(column[mask ^ 1 << (last := mask.bit_length() - 1)], last) for mask in masks[n:]]
