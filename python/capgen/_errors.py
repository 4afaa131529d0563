"""The exceptions and warnings that callers may want to catch."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._model.forms import Constraint


class InfeasibleError(ValueError):
    """No capacity satisfies the constraints.

    ``conflict`` is an irreducible set of the given constraints: they cannot all hold, and without
    any one of them the rest can. ``largest_epsilon`` is the largest margin with which all the
    constraints fit, or None if there is none.
    """

    def __init__(
        self,
        message: str,
        conflict: Iterable[Constraint] = (),
        largest_epsilon: float | None = None,
    ) -> None:
        super().__init__(message)
        self.conflict = tuple(conflict)
        self.largest_epsilon = largest_epsilon


class MethodError(ValueError, RuntimeError):
    """A method cannot serve this space, or not within its limit on effort.

    It is a ValueError because the argument was a poor choice, and a RuntimeError because that may
    only show during the run. The message says what can serve.
    """


class ConvergenceWarning(UserWarning):
    """The chains of the walk have not mixed, so the draws may not be uniform."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or a few of them."""
    by_folded = {name.casefold(): name for name in known}
    folded = word[:200].casefold()
    close = difflib.get_close_matches(folded, by_folded, n=1, cutoff=0.5)
    containing = [name for name in by_folded if folded and folded in name]
    if len(containing) == 1 or close:
        return f"; did you mean {by_folded[containing[0] if len(containing) == 1 else close[0]]!r}?"
    names = [repr(name) for name in by_folded.values()]
    more = ", ..." if len(names) > 10 else ""
    return f"; the choices are {', '.join(names[:10])}{more}" if names else ""
