"""Findings as JSON and as frames."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from .._decisions.advice import Advice
from .._decisions.findings import Findings
from .._ground import arguments as check
from .._ground.libraries import optional
from .._statements.writing import ANSWERS
from .numerals import Numerals

_ROWS_AT_ONCE = 64
_PLAIN = (
    "alternatives criteria family minimize scale epsilon statements notes warnings "
    "method guarantee seed "
    "size effective_size ranking robust_winner next_question rank_acceptability "
    "rank_acceptability_se pairwise_winning pairwise_winning_se expected_rank expected_rank_se "
    "best_rank worst_rank mean_capacity central_capacity shapley interaction scores "
    "first_rank_by_family confidence_factor"
)
_TABLES = (
    "summary",
    "rank_acceptability",
    "pairwise_winning",
    "shapley",
    "interaction",
    "necessary",
    "possible",
    "scores",
)


def _fields(found: Findings, relations: bool) -> Iterator[tuple[str, Any]]:
    """The square matrices come as functions that give some of their rows."""
    squares: dict[str, Callable[[slice], Any]] = {
        "rank_acceptability": lambda rows: found.rank_acceptability[rows],
        "rank_acceptability_se": found.rank_errors,
        "pairwise_winning": lambda rows: found.pairwise_winning[rows],
        "pairwise_winning_se": found.winning_errors,
    }
    for name in [*_PLAIN.split(), *["necessary", "possible"] * relations]:
        yield name, squares.get(name) or getattr(found, name)
    if isinstance(found, Advice):
        yield from _of_advice(found).items()


def as_dict(found: Findings, relations: bool) -> dict[str, Any]:
    values = _fields(found, relations)
    return {name: plain_data(v(slice(None)) if callable(v) else v) for name, v in values}


def _of_advice(found: Advice) -> dict[str, Any]:
    given, trade, table = found.assumptions, found.question, found.problem.table.reading
    question = trade and {
        "first": trade.first.scores,
        "second": trade.second.scores,
        "statements": {answer: trade.statement(table, answer) for answer in ANSWERS},
    }
    return {
        "settled": found.settled,
        "family_weight": found.family_weight,
        "doubt": found.doubt,
        "stable_weights": found.stable_weights,
        "best_by_weighted_sum": found.alternatives[found.weighted_sum.best[0]],
        "question": question,
        "weights": given.weights and given.weights.values,
        "tolerance": given.tolerance,
        "mistakes": given.mistakes,
    }


def json_pieces(found: Findings, relations: bool) -> Iterator[str]:
    """The text of ``as_dict`` in pieces, since that of a large table would not fit in memory.
    Whatever may fail is solved before the first piece."""
    numerals, count = Numerals(), len(found.alternatives)
    for position, (name, value) in enumerate(list(_fields(found, relations))):
        yield f'{", " if position else "{"}"{name}": '
        if not callable(value):
            yield json.dumps(plain_data(value), allow_nan=False)
            continue
        for start in range(0, count, _ROWS_AT_ONCE):
            rows = (
                numerals.joined(row, ", ") for row in value(slice(start, start + _ROWS_AT_ONCE))
            )
            yield f"{', ' if start else '['}[{'], ['.join(rows)}]"
        yield "]"
    yield "}"


def as_frame(found: Findings, table: str) -> Any:
    check.choice(table, "table", _TABLES)
    pandas = optional("pandas", "pandas")
    alternatives = pandas.Index(found.alternatives, name="alternative")
    criteria = pandas.Index(found.criteria, name="criterion")
    if table == "summary":
        return pandas.DataFrame(found.summary(), alternatives)
    if table == "shapley":
        return pandas.DataFrame(plain_data(found.shapley), criteria)
    if table == "scores":
        return pandas.DataFrame(found.scores, alternatives, criteria)
    if table == "interaction":
        return pandas.DataFrame(found.interaction.mean, criteria, found.criteria)
    ranks = pandas.RangeIndex(1, len(alternatives) + 1, name="rank")
    columns = ranks if table == "rank_acceptability" else found.alternatives
    return pandas.DataFrame(getattr(found, table), alternatives, columns)


def plain_data(value: Any) -> Any:
    """``value`` as the lists, dicts and numbers that JSON has."""
    if hasattr(value, "__dataclass_fields__"):
        public = (field.name for field in fields(value) if not field.name.startswith("_"))
        value = {name: getattr(value, name) for name in public}
    if isinstance(value, dict):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain_data(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
