"""The two sources of questions: ``decide``, and ``smaa`` with one family."""

from __future__ import annotations

from typing import Any

from .._decisions.advice import Advice
from .._decisions.assumptions import Assumptions
from .._decisions.decide import advise, updated
from .._decisions.findings import Findings
from .._decisions.recommendation import Recommendation
from .._decisions.smaa import analyse
from .._geometry.conflicts import ConflictError
from .._geometry.consistency import model_fits
from .._ground.errors import MethodError
from .._ground.remarks import option
from .._problem.problem import Problem

# Enough draws to choose a question by. The result at the end gets all that were asked for.
_DRAWS_OF_ONE_FAMILY, _DRAWS_OF_ALL = 2_000, 10_000
# From here on, the walk makes those draws of general capacities sooner than exact sampling.
_WALKING_CRITERIA = 8


class OneFamily:
    """Compares whole alternatives, and believes every answer."""

    def __init__(self, problem: Problem, size: int, drawing: dict[str, Any]) -> None:
        self._size, self._drawing = size, drawing
        self.found = self._findings(problem)

    def _findings(self, problem: Problem) -> Findings:
        if problem.sorting:
            raise ValueError(
                "an interview about one family only looks for the winner, so it cannot sort into "
                f"categories; name the family in {option('families')} instead"
            )
        model, drawing = problem.region.model, dict(self._drawing)
        drawing["progress"] = False
        if drawing["method"] == "auto" and model.family.is_general and model.n >= _WALKING_CRITERIA:
            drawing["method"] = "walk"
        return analyse(problem, min(self._size, _DRAWS_OF_ONE_FAMILY), **drawing)

    def take(self, problem: Problem) -> bool:
        """Whether the statements fit together. If not, nothing changes."""
        if fits := model_fits(problem.region.model):
            self.found = self._findings(problem)
        return fits

    def is_done(self) -> bool:
        """It goes on until no pair is left."""
        return False

    def result(self, problem: Problem) -> Findings:
        return analyse(problem, self._size, **self._drawing)


class SeveralFamilies:
    """Asks about trade-offs, and allows for slips."""

    def __init__(
        self, problem: Problem, assumptions: Assumptions, size: int, drawing: dict[str, Any]
    ) -> None:
        self._assumptions, self._size, self._drawing = assumptions, size, drawing
        self.found = advise(problem, assumptions, min(size, _DRAWS_OF_ALL), **drawing)
        self._final = self.found if size <= _DRAWS_OF_ALL else None

    def take(self, problem: Problem) -> bool:
        """Whether the statements fit together. If not, nothing changes."""
        try:
            self.found = updated(self.found, problem)
        except (ConflictError, MethodError):
            if self._assumptions.mistakes != 0:
                raise
            return False
        return True

    def is_done(self) -> bool:
        """The result at the end must agree that no more is to be asked, so it has the last word."""
        if self.found.ending:
            self.found = self._in_one_call(self.found.problem)
        return self.found.ending is not None

    def result(self, problem: Problem) -> Recommendation:
        return Recommendation(self._in_one_call(problem))

    def _in_one_call(self, problem: Problem) -> Advice:
        """What ``capgen decide`` gives for the same statements and seed."""
        if self._final is None or self._final.problem.statements != problem.statements:
            self._final = advise(problem, self._assumptions, self._size, **self._drawing)
        return self._final
