"""What counts as the right answer. The advice, the questions and the wording all ask a goal.

Every ``values`` here is ``[alternative, draw]``, in overall scores.
"""

from __future__ import annotations

from dataclasses import dataclass

from .._ground.types import Flags, Floats, Ints

# A goal is reached once the advice is right with this chance.
SURE_ENOUGH = 0.9
# Overall scores that differ by less than this differ by rounding.
_TIE = 1e-9


@dataclass(frozen=True)
class Best:
    """To find an alternative that no other beats by more than the margin."""

    margin: float

    def advice(self, order: Ints) -> Ints:
        """From the alternatives in the order of their mean overall scores."""
        return order[:1]

    def shortfalls(self, values: Floats, advice: Ints) -> Floats:
        """``[claim, draw]``: by how much each claim that the advice makes is wrong."""
        return values.max(axis=0) - values[advice]

    def holds(self, shortfalls: Floats) -> Flags:
        return shortfalls <= self.margin + _TIE

    def stakes(self, values: Floats) -> Flags:
        """``[alternative, draw]``: whether each is the right advice. A question is worth what it
        tells about these. Allowing for the margin here made interviews no shorter."""
        return values >= values.max(axis=0) - _TIE
