"""``capgen ask``."""

from __future__ import annotations

import contextlib
import io
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._files.decoding import arriving_lines
from .._files.journal import Journal
from .._ground.errors import InputWarning
from .._ground.libraries import optimize
from .._ground.names import printable
from .._presentation import interview, text
from .._problem.problem import Problem
from .._statements.writing import ANSWERS, comparison_line
from . import smaa
from .advisers import OneFamily, Put, SeveralFamilies
from .inputs import drawing_of, reading_of_table, stated
from .output import note, redirect_in_utf8, takes_styles

_REPLIES = {"1": "first", "2": "second", "=": "equal", "~": "equal", "exit": "quit"}
_WORDS = (*ANSWERS, "skip", "undo", "quit")
_PROMPT = "Which is better? first (1), second (2), equal (=), skip, undo or quit: "


def run(arguments: Namespace) -> int:
    redirect_in_utf8()
    kind, options = smaa.check_outputs(arguments), drawing_of(arguments)
    talk = _Interview(arguments, options, sys.stderr if kind == "json" else sys.stdout)
    try:
        talk.conduct()
    except KeyboardInterrupt:
        talk.say("")
        note(f"every answer is in {arguments.preferences}; run this command again to go on")
        raise
    talk.say("")
    smaa.show(talk.adviser.result(talk.problem()), kind, arguments)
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


def _typed_lines() -> Iterator[str]:
    """Answers from a pipe or a file may be in Unicode, whatever the locale says."""
    if isinstance(sys.stdin, io.TextIOWrapper) and not sys.stdin.isatty():
        return arriving_lines(sys.stdin.buffer, sys.stdin.encoding)
    return iter(sys.stdin.readline, "") if sys.stdin else iter(())


class _Interview:
    def __init__(self, arguments: Namespace, options: dict[str, Any], screen: Any) -> None:
        self._arguments, self._screen = arguments, screen
        self._table = table = reading_of_table(arguments)
        levels = [word for words in table.words.values() for word in words]
        words = [*table.criteria, *table.alternatives, *levels, *(table.units or ())]
        self._journal = Journal(Path(arguments.preferences), arguments.encoding, words)
        # Each question that was put, with the line that it added, or None if it was skipped.
        self._history: list[tuple[Put, str | None]] = []
        self._has_warned, self._typed = False, _typed_lines()
        kind = OneFamily if arguments.family else SeveralFamilies
        self.adviser = kind(self.problem(), arguments, options)

    def say(self, *lines: str, end: str = "\n") -> None:
        print(printable("\n".join(lines)), end=end, file=self._screen, flush=True)

    def problem(self) -> Problem:
        """From the file as it now stands, so that edits made meanwhile count."""
        path = self._journal.path
        with warnings.catch_warnings():
            if self._has_warned:
                warnings.simplefilter("ignore", InputWarning)
            self._has_warned = True
            return stated(self._arguments, self._table, path if path.exists() else ())

    def conduct(self) -> None:
        # Loading the solver would otherwise hold up the second question.
        _ = optimize.linprog
        self.say(*text.what_was_read(self.adviser.found.problem.table))
        again = None
        while put := again or self._next_question():
            self.say("", interview.standing(self.adviser.found), "")
            # These lines are printable already, but for the codes that make some of them bold.
            print(*put.lines, "", sep="\n", file=self._screen)
            reply, again = self._reply(put), None
            if reply == "quit":
                return
            if reply == "skip":
                self._history.append((put, None))
            elif reply == "undo":
                again = self._undo()
            else:
                self._record(put, reply)

    def _next_question(self) -> Put | None:
        """If there is none, this says why."""
        ending, asked = self.adviser.ending(), {put.texts for put, _ in self._history}
        if ending is None:
            for put in self.adviser.questions(takes_styles(self._screen)):
                if put.texts not in asked:
                    return put
        self.say("", ending or "No question is left.")
        return None

    def _reply(self, put: Put) -> str:
        """The end of the input counts as "quit"."""
        names = {name.casefold(): word for name, word in zip(put.names, ANSWERS, strict=False)}
        while True:
            self.say(_PROMPT, end="")
            line = next(self._typed, "")
            if not line or not sys.stdin.isatty():
                self.say("")
            typed = line.strip().strip('"').casefold() if line else "quit"
            fitting = [word for word in _WORDS if typed and word.startswith(typed)]
            if reply := _REPLIES.get(typed) or (
                fitting[0] if len(fitting) == 1 else names.get(typed)
            ):
                return reply
            self.say(f"{typed[:40]!r} is none of the answers.")

    def _record(self, put: Put, answer: str) -> None:
        line = comparison_line(put.texts[0], answer, put.texts[1])
        with _undisturbed():
            self._journal.add(line)
            try:
                fits = self.adviser.take(self.problem())
            except ValueError:
                self._journal.take_back()
                raise
            if not fits:
                self._journal.take_back()
        self._history.append((put, line if fits else None))
        self.say(
            f"Saved: {line}"
            if fits
            else f"{line} contradicts the earlier statements, and was not saved."
        )

    def _undo(self) -> Put | None:
        """The question to put again, if there is one."""
        if not self._history:
            self.say(
                f"There is nothing to undo. Earlier answers can be deleted in {self._journal.path}."
            )
            return None
        put, line = self._history[-1]
        if line and not self._journal.take_back():
            self.say(
                f"{self._journal.path} has been edited since, so delete the line there: {line}"
            )
            return None
        self._history.pop()
        self.say(f"Taken back: {line}" if line else "The last question is back.")
        if line:
            self.adviser.take(self.problem())
        return put
