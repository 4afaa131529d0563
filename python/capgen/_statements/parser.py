"""The language of preference statements.

statement  = sum (relation sum)+
sum        = product (("+" | "-") product)*
product    = factor (("*" | "/") factor)*
factor     = ("+" | "-") factor | number | alternative | call | "(" sum ")"
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from dataclasses import replace

from numpy.typing import ArrayLike

from .._ground.errors import suggestion
from .._ground.names import NUMBER, TOKEN, Names, plain
from .._model import forms
from .._model.forms import Comparison, Linear, compare

_MOST_CHARACTERS = 50_000
_MOST_DEPTH = 50
RELATIONS = {
    **dict.fromkeys([">", "\u227b"], ">"),
    **dict.fromkeys(["<", "\u227a"], "<"),
    **dict.fromkeys([">=", "\u2265", "\u227d", "\u227f", "\u2ab0"], ">="),
    **dict.fromkeys(["<=", "\u2264", "\u227c", "\u227e", "\u2aaf"], "<="),
    **dict.fromkeys(["=", "==", "~", "\u223c"], "=="),
}
# The number of criteria that each function takes, where that is fixed.
_FUNCTIONS = {"mu": None, "\u03bc": None, "importance": 1, "shapley": 1, "interaction": 2}


class Parser:
    def __init__(self, criteria: tuple[str, ...], alternatives: Mapping[str, ArrayLike]) -> None:
        self.names, self.scores = criteria, alternatives
        self.criteria = Names(criteria, "criterion")
        self.alternatives = Names(alternatives, "alternative")
        self.text, self.at = "", 0

    def statement(self, line: str, origin: str) -> list[Comparison]:
        if len(line) > _MOST_CHARACTERS:
            raise ValueError(f"the limit is {_MOST_CHARACTERS:,} characters to a line")
        self.text, self.at = plain(line).strip(), 0
        if self._at_end():
            return []
        sides, signs = [self._side()], []
        while not self._at_end():
            sign = self._take()
            if sign not in RELATIONS:
                raise ValueError(f"expected >, >=, <, <=, = or ~, but found {sign!r}")
            signs.append(sign)
            sides.append(self._side())
        if not signs:
            raise ValueError("a statement needs a comparison: >, >=, <, <=, = or ~")
        if all(isinstance(value, float) for value, _ in sides):
            raise ValueError("this compares numbers only")
        zero = forms.constant(self.names, 0.0)
        operands = [(zero.operand(value), text) for value, text in sides]
        return [
            compare(left, RELATIONS[sign], right, f"{before} {sign} {after}", origin)
            for sign, ((left, before), (right, after)) in zip(
                signs, itertools.pairwise(operands), strict=True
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

    def _side(self) -> tuple[Linear | float, str]:
        start = self.at
        return self._sum(0), self.text[start : self.at].strip()

    def _sum(self, depth: int) -> Linear | float:
        total = self._product(depth)
        while self._peek() in ("+", "-"):
            sign, term = self._take(), self._product(depth)
            total = total + term if sign == "+" else total - term
        return total

    def _product(self, depth: int) -> Linear | float:
        value = self._factor(depth)
        while self._peek() in ("*", "\u00d7", "/"):
            sign, factor = self._take(), self._factor(depth)
            if isinstance(factor, Linear):
                if sign == "/" or isinstance(value, Linear):
                    raise ValueError("this is not linear: multiply and divide by numbers only")
                value = factor * value
            elif sign == "/" and factor == 0:
                raise ValueError("this divides by zero")
            else:
                value = value / factor if sign == "/" else value * factor
        return value

    def _factor(self, depth: int) -> Linear | float:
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

    def _alternative(self, name: str) -> Linear:
        # A typo can start with a real name, as "a1 0" or "Model Y Plus" do.
        if re.match(r"\w", self._peek()):
            start = self.at
            self.alternatives.require(name + self._words(start))
        return replace(forms.choquet(self.names, self.scores[name]), text=name)

    def _call(self, function: str) -> Linear:
        self._expect("(")
        names = [] if self._peek() == ")" else [self._criterion()]
        while self._peek() in (",", ";"):
            self._take()
            names.append(self._criterion())
        self._expect(")")
        wanted = _FUNCTIONS[function]
        if wanted is None:
            return forms.mu(self.names, names)
        if len(names) != wanted:
            needs = "one criterion" if wanted == 1 else "two criteria"
            raise ValueError(f"{function} takes {needs}, not {len(names)}")
        if wanted == 1:
            return forms.shapley(self.names, *names)
        return forms.interaction(self.names, *names)

    def _criterion(self) -> str:
        start = self.at
        if named := self.criteria.longest_at(self.text, start):
            self.at = named[1]
            if self._peek() in (",", ";", ")", "", *RELATIONS):
                return named[0]
        self.at = start
        if self._peek() in ('"', "'"):
            return self.criteria.require(self._quoted(self._take()))
        while self._peek() not in (",", ";", ")", ""):
            self._take()
        return self.criteria.require(self.text[start : self.at])


def _described(token: str) -> str:
    return repr(token) if token not in ("", "#") else "the end of the line"
