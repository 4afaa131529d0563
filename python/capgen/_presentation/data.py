"""Findings as JSON and as frames."""

from __future__ import annotations

import json
from dataclasses import fields
from typing import Any

import numpy as np

from .._decisions.advice import Advice
from .._decisions.findings import Findings
from .._ground import arguments as check
from .._ground.libraries import optional
from .._statements.writing import ANSWERS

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


def as_dict(found: Findings, relations: bool) -> dict[str, Any]:
    names = _PLAIN.split()
    if relations:
        names += ["necessary", "possible"]
    values = {name: getattr(found, name) for name in names}
    return plain_data(values | (_of_advice(found) if isinstance(found, Advice) else {}))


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


def as_json(found: Findings, relations: bool) -> str:
    return json.dumps(as_dict(found, relations), allow_nan=False)


def as_frame(found: Findings, table: str) -> Any:
    check.choice(table, "table", _TABLES)
    pandas = optional("pandas", "pandas")
    alternatives = pandas.Index(found.alternatives, name="alternative")
    criteria = pandas.Index(found.criteria, name="criterion")
    if table == "summary":
        return pandas.DataFrame(found.summary(), alternatives)
    if table == "shapley":
        return pandas.DataFrame(vars(found.shapley), criteria)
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
