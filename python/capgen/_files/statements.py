"""The language of preference statements.

statement  = sum (relation sum)+
sum        = product (("+" | "-") product)*
product    = factor (("*" | "/") factor)*
factor     = ("+" | "-") factor | number | alternative | call | "(" sum ")"
"""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from .._errors import suggestion
from .._model.forms import Constraint, Form, compare
from .._types import PathLike
from .decoding import read_text
from .names import NUMBER, TOKEN, Names, plain

if TYPE_CHECKING:
    from .._model.space import Space

MOST_STATEMENTS = 10_000
_MOST_CHARACTERS = 50_000
_MOST_DEPTH = 50
_RELATIONS = {
    **dict.fromkeys([">", "\u227b"], ">"),
    **dict.fromkeys(["<", "\u227a"], "<"),
    **dict.fromkeys([">=", "\u2265", "\u227d", "\u227f", "\u2ab0"], ">="),
    **dict.fromkeys(["<=", "\u2264", "\u227c", "\u227e", "\u2aaf"], "<="),
    **dict.fromkeys(["=", "==", "~", "\u223c"], "=="),
}
# The number of criteria that each function takes, where that is fixed.
_FUNCTIONS = {"mu": None, "\u03bc": None, "importance": 1, "shapley": 1, "interaction": 2}
_LINE_BREAK = re.compile(r"\r\n|\r|\n")


def read_constraints(
    space: Space, items: Iterable[Any], alternatives: Mapping[str, ArrayLike], source: str = ""
) -> list[Constraint]:
    """Constraints pass through, and strings are parsed. ``source`` names their file."""
    reader = _Reader(space, alternatives)
    constraints: list[Constraint] = []
    number = 0
    for item in items:
        if not isinstance(item, Constraint | str):
            raise TypeError(
                "constraints must be comparisons of forms, or statements as strings, not "
                f"{type(item).__name__}" + "; unpack a list with *" * isinstance(item, list | tuple)
            )
        if isinstance(item, Constraint):
            constraints.append(item)
            number += 1
            continue
        for line in _LINE_BREAK.split(item):
            number += 1
            origin = f"{source}, line {number}" if source else f"line {number}"
            try:
                constraints += reader.statement(line, origin if source else "")
            except ValueError as error:
                raise ValueError(f"{origin}: {error}\n    {line.strip()[:200]}") from None
            if len(constraints) > MOST_STATEMENTS:
                raise ValueError(f"{origin}: the limit is {MOST_STATEMENTS:,} statements")
    return constraints


def with_preferences(
    space: Space,
    preferences: Any,
    alternatives: Mapping[str, ArrayLike],
    encoding: str | None = None,
) -> tuple[Space, list[str]]:
    """``preferences`` is a path, a statement, or several statements. Also returns notes."""
    if isinstance(preferences, os.PathLike) or _names_a_file(preferences):
        return with_file(space, preferences, alternatives, encoding)
    items = [preferences] if isinstance(preferences, str | Constraint) else preferences
    if not isinstance(items, Iterable):
        raise TypeError("preferences must be statements or the path of a file of them")
    return space.where(*items, alternatives=alternatives), []


def with_file(
    space: Space, path: PathLike, alternatives: Mapping[str, ArrayLike], encoding: str | None = None
) -> tuple[Space, list[str]]:
    text, notes = read_text(path, encoding, known_words=[*space.criteria, *alternatives])
    return space.where(*read_constraints(space, [text], alternatives, os.fspath(path))), notes


def _names_a_file(text: Any) -> bool:
    if not isinstance(text, str) or not text.strip() or "#" in text or "\n" in text:
        return isinstance(text, str) and os.path.isfile(text)
    return os.path.isfile(text) or not any(sign in text for sign in _RELATIONS)


class _Reader:
    def __init__(self, space: Space, alternatives: Mapping[str, ArrayLike]) -> None:
        self.space, self.scores = space, alternatives
        self.criteria = Names(space.criteria, "criterion")
        self.alternatives = Names(alternatives, "alternative")
        self.text, self.at = "", 0

    def statement(self, line: str, origin: str) -> list[Constraint]:
        if len(line) > _MOST_CHARACTERS:
            raise ValueError(f"the limit is {_MOST_CHARACTERS:,} characters to a line")
        self.text, self.at = plain(line).strip(), 0
        if self._at_end():
            return []
        sides, signs = [self._side()], []
        while not self._at_end():
            sign = self._take()
            if sign not in _RELATIONS:
                raise ValueError(f"expected >, >=, <, <=, = or ~, but found {sign!r}")
            signs.append(sign)
            sides.append(self._side())
        if not signs:
            raise ValueError("a statement needs a comparison: >, >=, <, <=, = or ~")
        if all(isinstance(value, float) for value, _ in sides):
            raise ValueError("this compares numbers only")
        zero = Form(self.space.criteria, {}, 0.0, "0")
        forms = [(zero._operand(value), text) for value, text in sides]
        return [
            compare(left, _RELATIONS[sign], right, f"{before} {sign} {after}", origin)
            for sign, ((left, before), (right, after)) in zip(
                signs, itertools.pairwise(forms), strict=True
            )
        ]

    def _peek(self) -> str:
        match = TOKEN.match(self.text, self.at)
        return match[1] if match else ""

    def _take(self) -> str:
        match = TOKEN.match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match[1] if match else ""

    def _expect(self, token: str) -> None:
        found = self._take()
        if found != token:
            raise ValueError(f"expected {token!r}, but found {_described(found)}")

    def _at_end(self) -> bool:
        return self._peek() in ("", "#")

    def _side(self) -> tuple[Form | float, str]:
        start = self.at
        return self._sum(0), self.text[start : self.at].strip()

    def _sum(self, depth: int) -> Form | float:
        total = self._product(depth)
        while self._peek() in ("+", "-"):
            sign, term = self._take(), self._product(depth)
            total = total + term if sign == "+" else total - term
        return total

    def _product(self, depth: int) -> Form | float:
        value = self._factor(depth)
        while self._peek() in ("*", "\u00d7", "/"):
            sign, factor = self._take(), self._factor(depth)
            if isinstance(factor, Form):
                if sign == "/" or isinstance(value, Form):
                    raise ValueError("this is not linear: multiply and divide by numbers only")
                value = factor * value
            elif sign == "/" and factor == 0:
                raise ValueError("this divides by zero")
            else:
                value = value / factor if sign == "/" else value * factor
        return value

    def _factor(self, depth: int) -> Form | float:
        if depth > _MOST_DEPTH:
            raise ValueError(f"the limit is {_MOST_DEPTH} levels of brackets and signs")
        token, start = self._peek(), self.at
        named = self.alternatives.longest_at(self.text, start)
        self._take()
        after_token, is_call = self.at, self._peek() == "("
        if token.casefold() in _FUNCTIONS and is_call:
            return self._call(token.casefold())
        if re.fullmatch(NUMBER, token) and (not named or named[1] == after_token):
            if named:
                raise ValueError(
                    f'{token} is both a number and an alternative: write "{token}" for the '
                    f"alternative, or {float(token)}0 for the number"
                )
            return self._number(token)
        if named:
            self.at = named[1]
            return self._alternative(named[0])
        if token in ("+", "-"):
            value = self._factor(depth + 1)
            return value if token == "+" else -value
        if token == "(":
            value = self._sum(depth + 1)
            self._expect(")")
            return value
        if token in ('"', "'"):
            return self._alternative(self._known_alternative(self._quoted(token)))
        if not re.match(r"\w", token):
            raise ValueError(f"expected a name or a number, but found {_described(token)}")
        if is_call:
            functions = [name for name in _FUNCTIONS if name.isascii()]
            raise ValueError(f"unknown function {token!r}{suggestion(token, functions)}")
        return self._alternative(self._known_alternative(self._words(start)))

    def _number(self, token: str) -> float:
        if token.isdigit() and (decimals := re.match(r",([0-9]+)(?![\w.])", self.text[self.at :])):
            if len(decimals[1]) == 3 and int(token[:20]):
                raise ValueError(f"{token}{decimals[0]} is ambiguous: write it with a point")
            token, self.at = f"{token}.{decimals[1]}", self.at + decimals.end()
        if float(token) > 1e100:
            raise ValueError(f"the number {token[:40]} is too large")
        return float(token)

    def _quoted(self, quote: str) -> str:
        """The text up to the closing quote. A doubled quote stands for itself."""
        match = re.compile(f"((?:[^{quote}]|{quote * 2})*){quote}").match(self.text, self.at)
        if not match:
            raise ValueError("a quote is not closed")
        self.at = match.end()
        return match[1].replace(quote * 2, quote)

    def _words(self, start: int) -> str:
        while re.match(r"\w", self._peek()):
            self._take()
        return self.text[start : self.at]

    def _known_alternative(self, text: str) -> str:
        if self.alternatives.find(text) is None and (criterion := self.criteria.find(text)):
            raise ValueError(
                f"{criterion!r} is a criterion, not an alternative; did you mean "
                f"importance({criterion}) or mu({criterion})?"
            )
        if not self.scores:
            raise ValueError(f"{text.strip()!r} is unknown: no table of alternatives was given")
        return self.alternatives.require(text)

    def _alternative(self, name: str) -> Form:
        # A typo can start with a real name, as "a1 0" or "Model Y Plus" do.
        if re.match(r"\w", self._peek()):
            start = self.at
            self.alternatives.require(name + self._words(start))
        return replace(self.space.choquet(self.scores[name]), _text=name)

    def _call(self, function: str) -> Form:
        self._expect("(")
        names = [] if self._peek() == ")" else [self._criterion()]
        while self._peek() in (",", ";"):
            self._take()
            names.append(self._criterion())
        self._expect(")")
        wanted = _FUNCTIONS[function]
        if wanted is None:
            return self.space.mu(*names)
        if len(names) != wanted:
            needs = "one criterion" if wanted == 1 else "two criteria"
            raise ValueError(f"{function} takes {needs}, not {len(names)}")
        return self.space.shapley(*names) if wanted == 1 else self.space.interaction(*names)

    def _criterion(self) -> str:
        start = self.at
        if named := self.criteria.longest_at(self.text, start):
            self.at = named[1]
            if self._peek() in (",", ";", ")", "", *_RELATIONS):
                return named[0]
        self.at = start
        if self._peek() in ('"', "'"):
            return self.criteria.require(self._quoted(self._take()))
        while self._peek() not in (",", ";", ")", ""):
            self._take()
        return self.criteria.require(self.text[start : self.at])


def _described(token: str) -> str:
    return repr(token) if token not in ("", "#") else "the end of the line"
