"""The two sources of questions for ``capgen ask``: ``decide``, and ``smaa`` with one family."""

from __future__ import annotations

import itertools
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._decisions.advice import Advice, advise
from .._decisions.findings import Findings
from .._decisions.run import analyse
from .._geometry.conflicts import ConflictError
from .._geometry.consistency import model_fits
from .._ground.errors import MethodError
from .._presentation import interview, recommendation
from .._problem.problem import Problem
from .._statements.writing import option_text
from .decide import assumptions_of

# Enough draws to choose a question by. The result at the end gets all that were asked for.
_DRAWS_OF_ONE_FAMILY, _DRAWS_OF_ALL = 2_000, 10_000
# From here on, the walk makes those draws of general capacities sooner than exact sampling.
_WALKING_CRITERIA = 8


class Put(NamedTuple):
    """A question as it is put."""

    # The two options as statements name them.
    texts: tuple[str, str]
    lines: list[str]
    # The names that a person may answer with, if the options have any.
    names: tuple[str, ...] = ()


class OneFamily:
    """Compares whole alternatives, and believes every answer."""

    def __init__(self, problem: Problem, arguments: Namespace, options: dict[str, Any]) -> None:
        self._size, self._options = arguments.size, options
        self.found = self._findings(problem)

    def _findings(self, problem: Problem) -> Findings:
        model, options = problem.region.model, dict(self._options)
        options["progress"] = False
        if options["method"] == "auto" and model.family.is_general and model.n >= _WALKING_CRITERIA:
            options["method"] = "walk"
        return analyse(problem, min(self._size, _DRAWS_OF_ONE_FAMILY), **options)

    def take(self, problem: Problem) -> bool:
        """Whether the statements fit together. If not, nothing changes."""
        if fits := model_fits(problem.region.model):
            self.found = self._findings(problem)
        return fits

    def ending(self) -> str | None:
        return None

    def questions(self, styled: bool) -> Iterator[Put]:
        for pair in self.found.questions:
            first, second = (self.found.alternatives[i] for i in pair)
            lines = interview.side_by_side(self.found.problem.table, pair)
            yield Put((option_text(first), option_text(second)), lines, (first, second))

    def result(self, problem: Problem) -> Findings:
        return analyse(problem, self._size, **self._options)


class SeveralFamilies:
    """Asks about trade-offs, and allows for slips."""

    def __init__(self, problem: Problem, arguments: Namespace, options: dict[str, Any]) -> None:
        self._size, self._options = arguments.size, options
        self._assumptions = assumptions_of(arguments, problem)
        self.found = advise(problem, self._assumptions, min(self._size, _DRAWS_OF_ALL), **options)
        self._result = self.found if self._size <= _DRAWS_OF_ALL else None

    def take(self, problem: Problem) -> bool:
        """Whether the statements fit together. If not, nothing changes."""
        try:
            self.found = self.found.updated(problem)
        except (ConflictError, MethodError):
            if self._assumptions.mistakes:
                raise
            return False
        return True

    def ending(self) -> str | None:
        """Why there is no more to ask. The printed result must agree, so it has the last word."""
        if not _is_over(self.found):
            return None
        self.found = self.result(self.found.stated)
        return recommendation.next_step(self.found) if _is_over(self.found) else None

    def questions(self, styled: bool) -> Iterator[Put]:
        found, table = self.found, self.found.problem.table
        for trade in itertools.chain(filter(None, [found.question]), found.trade_offs()):
            texts = trade.first.text(table.reading), trade.second.text(table.reading)
            yield Put(texts, interview.trade_off(table, trade, styled))

    def result(self, problem: Problem) -> Advice:
        """What ``capgen decide`` gives for the same file and seed."""
        statements = tuple(map(str, problem.region.model.constraints))
        if self._result is None or self._result.statements != statements:
            self._result = advise(problem, self._assumptions, self._size, **self._options)
        return self._result


def _is_over(found: Advice) -> bool:
    return found.settled or found.question is None
