"""What counts as the right answer. The summaries, the questions and the wording all ask a goal."""

from __future__ import annotations

from dataclasses import dataclass

from .._ground.types import Floats, Ints

# A goal is reached once the advice is right with this chance.
SETTLED = 0.9


@dataclass(frozen=True)
class Best:
    """To find the one best alternative."""

    claim = "this is your best choice"

    def chances(self, ranks: Floats) -> Floats:
        """Each alternative's chance of being the right advice, from those of its ranks."""
        return ranks[:, 0]

    def outcomes(self, values: Floats) -> Ints:
        """The right advice in each draw, from ``values[alternative, draw]``."""
        return values.argmax(axis=0)
