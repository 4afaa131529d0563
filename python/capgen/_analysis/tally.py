"""Totals over draws. They take the same memory for any number of draws, and they add up."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._capacities.batch import apply
from .._ground import arguments as check
from .._ground import core
from .._ground.csr import Csr
from .._ground.types import Floats, Ints
from .._model.bases import Basis, Masses, Values
from .._sampling.stream import Stream

# Draws in one independently seeded piece.
PIECE = 16_384


@dataclass(frozen=True, eq=False)
class Questions:
    """The forms to evaluate on each draw."""

    # Choquet values, mapped to [0, 1].
    values: Csr
    # Values closer than this are tied.
    tolerance: float
    # The Shapley values, then the interactions of the pairs.
    indices: Csr

    @classmethod
    def of(cls, scores: Floats, order: int | None) -> Questions:
        n = scores.shape[1]
        basis: Basis = Values(n) if order is None else Masses(n, order)
        columns = slice(None) if order is None else slice(1, -1)
        width = len(basis.mu(0)[columns])
        unit, tolerance = unit_scores(scores)
        first, second = np.triu_indices(n, 1)
        groups = [1 << i for i in range(n)] + (1 << first | 1 << second).tolist()
        return cls(
            Csr.from_rows((basis.choquet(row)[columns] for row in unit), width),
            tolerance,
            Csr.from_rows((basis.interaction(group)[columns] for group in groups), width),
        )


def unit_scores(scores: Floats) -> tuple[Floats, float]:
    """The scores mapped to [0, 1], which changes no ranking, and the rounding noise there."""
    span = float(np.ptp(scores)) or 1.0
    return (scores - scores.min()) / span, 1e-10 + 4e-16 * float(np.abs(scores).max()) / span


@dataclass(eq=False)
class Tally:
    ranks: Ints
    wins: Ints
    first_sums: Floats
    sums: Floats
    # Sums of the indices and of their squares, about `index_origin` so as to keep precision.
    index_sums: Floats
    index_origin: Floats
    # The indices of the first piece's draws, for quantiles.
    index_sample: Floats
    count: int

    def add(self, other: Tally) -> None:
        self.ranks += other.ranks
        self.wins += other.wins
        self.first_sums += other.first_sums
        self.sums += other.sums
        shift, (first, second) = other.index_origin - self.index_origin, other.index_sums
        self.index_sums += [
            first + other.count * shift,
            second + (2 * first + other.count * shift) * shift,
        ]
        self.count += other.count


def tally_piece(
    stream: Stream, size: int, questions: Questions, is_first: bool, workers: int | None
) -> Tally:
    alternatives, width = questions.values.height, questions.values.width
    first_sums = check.empty((alternatives, width), "table")
    first_sums[:] = 0
    ranks, wins = np.zeros((2, alternatives, alternatives), dtype=np.int64)
    sums, parts = np.zeros(width), []
    threads = check.worker_count(workers)
    # The step depends on the problem alone, so that sums round alike for any number of workers.
    for rows in stream.pieces(size, threads, step=max((1 << 22) // width, 64)):
        core.tally(rows, questions.values, questions.tolerance, (ranks, wins, first_sums), threads)
        sums += rows.sum(axis=0)
        parts.append(apply(rows, questions.indices, workers=threads))
    indices = np.concatenate(parts)
    sample, origin = indices[: PIECE if is_first else 0].copy(), indices.mean(axis=0)
    indices -= origin
    index_sums = np.array([indices.sum(axis=0), np.einsum("ij,ij->j", indices, indices)])
    return Tally(ranks, wins, first_sums, sums, index_sums, origin, sample, size)
