"""The preferences file that an interview adds its answers to."""

from __future__ import annotations

import warnings
from argparse import Namespace
from pathlib import Path

from .._files.journal import Journal
from .._ground.errors import InputWarning
from .._problem.problem import Problem
from .._tables.contents import Reading
from .inputs import stated


class AnswerFile(Journal):
    def __init__(self, arguments: Namespace, table: Reading) -> None:
        levels = [word for words in table.words.values() for word in words]
        words = [*table.criteria, *table.alternatives, *levels, *(table.units or ())]
        super().__init__(Path(arguments.preferences), arguments.encoding, words)
        self._arguments, self._table, self._has_warned = arguments, table, False

    def problem(self) -> Problem:
        """From the file as it now stands, so that edits made meanwhile count."""
        with warnings.catch_warnings():
            if self._has_warned:
                warnings.simplefilter("ignore", InputWarning)
            self._has_warned = True
            return stated(self._arguments, self._table, self.path if self.path.exists() else ())
