"""``capgen ask``."""

from __future__ import annotations

import contextlib
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._api.table import reading_of
from .._decisions.findings import Findings
from .._decisions.questions import Pair
from .._decisions.run import analyse
from .._files.journal import Journal
from .._geometry.consistency import model_fits
from .._ground.errors import InputWarning
from .._ground.libraries import optimize
from .._ground.names import printable
from .._presentation import text
from .._problem.problem import Problem
from .._statements.writing import comparison_line
from . import smaa
from .inputs import drawing_of, posed, request_of
from .output import note

# Enough to choose a question by. The result at the end gets all the draws asked for.
_DRAWS = 2_000
# From here on, the walk makes those draws of general capacities sooner than exact sampling.
_WALKING_CRITERIA = 8
_SIGNS = {"first": ">", "second": "<", "equal": "~"}
_REPLIES = {"1": "first", "2": "second", "=": "equal", "~": "equal", "exit": "quit"}
_WORDS = (*_SIGNS, "skip", "undo", "quit")
_PROMPT = "Which is better? first (1), second (2), equal (=), skip, undo or quit: "


def run(arguments: Namespace) -> int:
    kind, options = smaa.check_outputs(arguments), drawing_of(arguments)
    interview = _Interview(arguments, options, sys.stderr if kind == "json" else sys.stdout)
    try:
        interview.conduct()
    except KeyboardInterrupt:
        interview.say("")
        note(f"every answer is in {arguments.preferences}; run this command again to go on")
        raise
    interview.say("")
    smaa.show(analyse(interview.problem(), arguments.size, **options), kind, arguments)
    return 0


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """Holds Ctrl-C back until the end, so that an answer once given is saved."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        signal.raise_signal(signal.SIGINT)


class _Interview:
    def __init__(self, arguments: Namespace, options: dict[str, Any], screen: Any) -> None:
        self._arguments, self._screen = arguments, screen
        self._options: dict[str, Any] = options | {"progress": False}
        self._table = reading_of(arguments.table, request_of(arguments))
        words = [*self._table.criteria, *self._table.alternatives]
        self._journal = Journal(Path(arguments.preferences), arguments.encoding, words)
        # Each pair that was put, with the line that it added, or None if it was skipped.
        self._history: list[tuple[Pair, str | None]] = []
        self._has_warned = False

    def say(self, *lines: str, end: str = "\n") -> None:
        print(printable("\n".join(lines)), end=end, file=self._screen, flush=True)

    def problem(self) -> Problem:
        """From the file as it now stands, so that edits made meanwhile count."""
        path = self._journal.path
        with warnings.catch_warnings():
            if self._has_warned:
                warnings.simplefilter("ignore", InputWarning)
            self._has_warned = True
            return posed(self._arguments, self._table, path if path.exists() else ())[1]

    def _findings(self) -> Findings:
        problem, options = self.problem(), self._options
        model = problem.region.model
        if options["method"] == "auto" and model.family.is_general and model.n >= _WALKING_CRITERIA:
            options = options | {"method": "walk"}
        return analyse(problem, min(self._arguments.size, _DRAWS), **options)

    def conduct(self) -> None:
        # Loading the solver would otherwise hold up the second question.
        _ = optimize.linprog
        found = self._findings()
        self.say(*text.what_was_read(found.problem.table))
        while pair := self._next_pair(found):
            self.say(
                "",
                text.standing(found),
                "",
                *text.side_by_side(self._table, found.minimize, pair),
                "",
            )
            reply = self._reply(pair)
            if reply == "quit":
                return
            if reply == "skip":
                self._history.append((pair, None))
            elif self._undo() if reply == "undo" else self._record(pair, _SIGNS[reply]):
                found = self._findings()
        self.say("", "No question is left.")

    def _next_pair(self, found: Findings) -> Pair | None:
        asked = {pair for pair, _ in self._history}
        return next((pair for pair in found.questions if pair not in asked), None)

    def _reply(self, pair: Pair) -> str:
        """The end of the input counts as "quit"."""
        names = {
            self._table.alternatives[i].casefold(): word
            for i, word in zip(pair, _SIGNS, strict=False)
        }
        while True:
            self.say(_PROMPT, end="")
            line = sys.stdin.readline() if sys.stdin else ""
            if not line or not sys.stdin.isatty():
                self.say("")
            typed = line.strip().strip('"').casefold() if line else "quit"
            fitting = [word for word in _WORDS if typed and word.startswith(typed)]
            if reply := _REPLIES.get(typed) or (
                fitting[0] if len(fitting) == 1 else names.get(typed)
            ):
                return reply
            self.say(f"{typed[:40]!r} is none of the answers.")

    def _record(self, pair: Pair, sign: str) -> bool:
        """Whether the answer was kept."""
        first, second = (self._table.alternatives[i] for i in pair)
        line = (
            comparison_line(second, ">", first)
            if sign == "<"
            else comparison_line(first, sign, second)
        )
        with _undisturbed():
            self._journal.add(line)
            try:
                fits = model_fits(self.problem().region.model)
            except ValueError:
                self._journal.take_back()
                raise
            if not fits:
                self._journal.take_back()
        self._history.append((pair, line if fits else None))
        self.say(
            f"Saved: {line}"
            if fits
            else f"{line} contradicts the earlier statements, and was not saved."
        )
        return fits

    def _undo(self) -> bool:
        """Whether the statements changed."""
        if not self._history:
            self.say(
                f"There is nothing to undo. Earlier answers can be deleted in {self._journal.path}."
            )
            return False
        line = self._history[-1][1]
        if line and not self._journal.take_back():
            self.say(
                f"{self._journal.path} has been edited since, so delete the line there: {line}"
            )
            return False
        self._history.pop()
        self.say(f"Taken back: {line}" if line else "The last question is back.")
        return bool(line)
