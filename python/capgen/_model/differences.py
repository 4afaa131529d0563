"""The largest difference between each two of several forms, with as few programs as possible.

Each difference is squeezed between the best value seen at any known point and a proven ceiling.
Every program tightens both sides for all pairs: its vertex is one more known point, and its
optimum lowers other ceilings through the triangle inequality.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._types import Flags, Floats, Ints, Sparse
from .programs import Program


@dataclass
class Squeeze:
    """``seen[a, b] <= max(form a - form b) <= ceiling[a, b]``."""

    seen: Floats
    ceiling: Floats
    programs: int = 0

    def close(
        self,
        program: Program,
        forms: Sparse,
        pairs: Ints,
        is_settled: Callable[[Floats, Floats], Flags],
        attained: Callable[[Floats], Floats],
    ) -> None:
        """Solves for each of ``pairs`` in turn that is not settled by then. ``attained`` gives
        the differences that a point proves possible."""
        for a, b in pairs[~is_settled(self.seen, self.ceiling)[tuple(pairs.T)]].tolist():
            if is_settled(self.seen[a, b], self.ceiling[a, b]):
                continue
            objective = (forms[a] - forms[b]).toarray().ravel()
            vertex = program.optimum(np.append(objective[:-1], 0))
            self.programs += 1
            np.maximum(self.seen, attained(vertex), out=self.seen)
            through = self.ceiling[:, a, None] + (objective @ vertex + self.ceiling[b])
            np.minimum(self.ceiling, through, out=self.ceiling)
