"""The course of an interview."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from .._decisions.questions.question import Question
from .._problem.problem import Problem
from .advisers import OneFamily, SeveralFamilies


class Record(Protocol):
    """Where the answers are kept. The person may edit it at any time."""

    def add(self, line: str) -> None: ...

    def take_back(self) -> bool:
        """Removes the last line that was added, unless an edit is in the way."""

    def problem(self) -> Problem:
        """The table, with the statements as they now stand."""


class Turn(NamedTuple):
    question: Question
    # The statement that it added. None if it was skipped, or if its answer was refused.
    line: str | None


class Interview:
    def __init__(self, adviser: OneFamily | SeveralFamilies, record: Record) -> None:
        self.adviser, self._record = adviser, record
        self.turns: list[Turn] = []
        self._current: Question | None = None

    def question(self) -> Question | None:
        """The one that awaits an answer, or None once the interview is over."""
        if self._current is None and not self.adviser.is_done():
            asked = {turn.question for turn in self.turns}
            fresh = (q for q in self.adviser.questions() if q not in asked)
            self._current = next(fresh, None)
        return self._current

    def answer(self, choice: str) -> bool:
        """Whether the answer was kept. It is not if it contradicts statements that are firm. If an
        edit has left the record unreadable, this raises ValueError, and the answer stays in it."""
        line = self._asked().statement(choice)
        self._record.add(line)
        fits = self.adviser.take(self._record.problem())
        if not fits:
            self._record.take_back()
        self._end_turn(line if fits else None)
        return fits

    def skip(self) -> None:
        self._end_turn(None)

    def undo(self) -> bool:
        """Puts the last question again, unless its line cannot be taken out of the record."""
        question, line = self.turns[-1]
        if line and not self._record.take_back():
            return False
        self.turns.pop()
        self._current = question
        if line:
            self.adviser.take(self._record.problem())
        return True

    def _asked(self) -> Question:
        if (question := self.question()) is None:
            raise ValueError("no question awaits an answer")
        return question

    def _end_turn(self, line: str | None) -> None:
        self.turns.append(Turn(self._asked(), line))
        self._current = None
