"""Linear forms of a capacity, and constraints on them. They stay symbolic until a basis lowers
them, so that no form costs 2^n numbers unless it must."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, NoReturn

from .._arguments import real

Relation = Literal[">=", ">", "=="]


class Atom(NamedTuple):
    """mu of a subset, the interaction index of a subset, or the Choquet value of some scores."""

    kind: Literal["mu", "interaction", "choquet"]
    subset: int = 0
    scores: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Form:
    """A linear function of a capacity, made by the methods of :class:`Space`.

    Forms add, subtract and scale. ``>=``, ``<=`` and ``==`` make a :class:`Constraint`; ``>`` and
    ``<`` make one that must hold with the margin ``epsilon`` of the space.
    """

    _criteria: tuple[str, ...]
    _terms: dict[Atom, float]
    _constant: float
    _text: str
    _is_sum: bool = False

    # Makes NumPy scalars defer to the reflected operators below.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        if not all(abs(value) < 1e150 for value in (self._constant, *self._terms.values())):
            raise ValueError(f"the coefficients of {self._text} are too large")

    def __repr__(self) -> str:
        return self._text

    def _operand(self, other: Any) -> Form:
        if not isinstance(other, Form):
            value = real(other, "a form's operand")
            return Form(self._criteria, {}, value, f"{value:.12g}")
        if other._criteria != self._criteria:
            raise ValueError(f"{self} and {other} belong to spaces with different criteria")
        return other

    def _bracketed(self) -> str:
        return f"({self})" if self._is_sum else self._text

    def _plus(self, other: Form, sign: float) -> Form:
        terms = dict(self._terms)
        for atom, weight in other._terms.items():
            terms[atom] = _add(terms.get(atom, 0.0), sign * weight)
        text = f"{self} + {other}" if sign > 0 else f"{self} - {other._bracketed()}"
        kept = {atom: weight for atom, weight in terms.items() if weight}
        return Form(self._criteria, kept, _add(self._constant, sign * other._constant), text, True)

    def _scaled(self, factor: float, text: str) -> Form:
        terms = {atom: weight * factor for atom, weight in self._terms.items() if factor}
        return Form(self._criteria, terms, self._constant * factor, text)

    def __add__(self, other: Form | float) -> Form:
        return self._plus(self._operand(other), 1)

    def __radd__(self, other: float) -> Form:
        # sum() starts from 0, which should not show in messages.
        return self if isinstance(other, int) and other == 0 else self._operand(other) + self

    def __sub__(self, other: Form | float) -> Form:
        return self._plus(self._operand(other), -1)

    def __rsub__(self, other: float) -> Form:
        return self._operand(other) - self

    def __mul__(self, factor: float) -> Form:
        if isinstance(factor, Form):
            raise TypeError(f"the product of {self} and {factor} is not linear")
        value = real(factor, "a form's factor")
        return self._scaled(value, f"{value:.12g} * {self._bracketed()}")

    def __rmul__(self, factor: float) -> Form:
        return self * factor

    def __truediv__(self, divisor: float) -> Form:
        value = real(divisor, "a form's divisor")
        return self._scaled(1 / value, f"{self._bracketed()} / {value:.12g}")

    def __neg__(self) -> Form:
        return self._scaled(-1, f"-{self._bracketed()}")

    def __pos__(self) -> Form:
        return self

    def __ge__(self, other: Form | float) -> Constraint:
        return compare(self, ">=", self._operand(other))

    def __gt__(self, other: Form | float) -> Constraint:
        return compare(self, ">", self._operand(other))

    def __le__(self, other: Form | float) -> Constraint:
        return compare(self, "<=", self._operand(other))

    def __lt__(self, other: Form | float) -> Constraint:
        return compare(self, "<", self._operand(other))

    def __eq__(self, other: Form | float) -> Constraint:  # type: ignore[override]
        if not isinstance(other, Form | numbers.Real):
            return NotImplemented
        return compare(self, "==", self._operand(other))

    def __ne__(self, other: object) -> NoReturn:
        raise TypeError("!= makes no linear constraint; use >, < or ==")


def _add(a: float, b: float) -> float:
    """The sum, or zero where it is all rounding error, as in 0.1 + 0.2 - 0.3."""
    return 0.0 if math.isclose(a, -b, rel_tol=1e-15) else a + b


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """A comparison of forms, for :meth:`Space.where`. ``str`` gives it in the user's words."""

    _larger: Form
    _relation: Relation
    _smaller: Form
    _text: str
    # Where it was read, such as "choices.txt, line 3".
    _origin: str = ""
    _slack: Form = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_slack", self._larger - self._smaller)

    def __repr__(self) -> str:
        return self._text

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"the constraint {self} has no truth value. Python reads a > b > c as "
            "(a > b) and (b > c), which would drop one half: pass a > b, b > c instead"
        )


def compare(left: Form, sign: str, right: Form, text: str = "", origin: str = "") -> Constraint:
    relations: dict[str, Relation] = {">=": ">=", "<=": ">=", ">": ">", "<": ">", "==": "=="}
    larger, smaller = (right, left) if sign[0] == "<" else (left, right)
    return Constraint(larger, relations[sign], smaller, text or f"{left} {sign} {right}", origin)
