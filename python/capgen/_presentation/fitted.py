"""A fitted model in words, and as JSON."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from .._analysis.validation import FOLDS, Validated
from .._capacities.compact import CompactCapacities
from .._capacities.indices import interaction, shapley
from .._ground.names import printable
from .._ground.types import Floats
from .data import plain_data
from .text import aligned, shortened, what_was_read

_MOST_INTERACTIONS = 8
# Smaller interactions would print as nothing.
_LEAST_SHOWN = 0.005


def capacity_row(found: Validated) -> Floats:
    capacity = found.predictor.capacity
    return capacity.masses if isinstance(capacity, CompactCapacities) else capacity


def as_dict(found: Validated) -> dict[str, Any]:
    problem, predictor, model = found.problem, found.predictor, found.problem.region.model
    is_compact = isinstance(predictor.capacity, CompactCapacities)
    data = {
        "criteria": model.criteria,
        "target": found.outcome.name,
        "rows": len(found.outcome.values),
        "family": model.family.argument,
        "minimize": problem.table.minimize,
        "statements": [str(constraint) for constraint in model.constraints],
        "penalty": found.penalty,
        "masses" if is_compact else "capacity": capacity_row(found),
        "shapley": shapley(predictor.capacity),
        "interaction": interaction(predictor.capacity),
        "measure": "error rate" if found.outcome.are_classes else "root mean square error",
        "folds": FOLDS,
        "seed": found.seed,
        "error": found.error,
        "weighted_sum_error": found.weighted_sum_error,
        "constant_error": found.constant_error,
        "difference_se": found.difference_se,
        "verdict": _verdict(found),
        "notes": problem.notes,
        "warnings": problem.warnings,
    }
    return plain_data(data)


def terminal_text(found: Validated, with_warnings: bool) -> str:
    problem, outcome, model = found.problem, found.outcome, found.problem.region.model
    kind = "a number"
    if outcome.are_classes:
        kind = f"{len(np.unique(outcome.values))} ordered classes"
    lines = [f"Warning: {text}" for text in problem.warnings] if with_warnings else []
    lines += [
        *what_was_read(problem.table),
        f"The target is {outcome.name}, taken as {kind}, where "
        f"{'less' if outcome.is_minimized else 'more'} is better.",
        "",
        _verdict(found),
        "",
        *aligned(_errors(found), 0),
        "",
        *aligned(_importances(found), 0),
        "",
        *_interactions(found),
        f"Statements used: {len(model.constraints)}.",
    ]
    if not found.weighted_sum_has_statements:
        lines.append("No weighted sum fits the statements, so it was fitted without them.")
    lines += [
        *problem.notes,
        f"Errors are on rows left out of the fit, in {FOLDS} folds; seed {found.seed}; penalty "
        f"{found.penalty:g}.",
    ]
    return "\n".join(printable(line).replace("\n", " ") for line in lines)


def _figure(found: Validated, error: float) -> str:
    if found.outcome.are_classes:
        return f"{error:.1%}"
    return f"{error:,.0f}" if 1000 <= error < 1e15 else f"{error:.3g}"


def _verdict(found: Validated) -> str:
    if min(found.error, found.weighted_sum_error) >= found.constant_error:
        return "The scores do not predict the target, so the importances below mean little."
    if found.problem.region.model.family.order == 1:
        return "This family has no interaction to test."
    gain = found.weighted_sum_error - found.error
    if abs(gain) <= 2 * found.difference_se + 1e-5 * found.constant_error:
        return "Interaction shows no clear gain: a weighted sum predicts about as well."
    margin = f"{_figure(found, abs(gain))} (standard error {_figure(found, found.difference_se)})"
    if gain > 0:
        return f"Interaction earns its keep: it lowers the error by {margin}."
    return f"Interaction does not earn its keep: a weighted sum has less error, by {margin}."


def _errors(found: Validated) -> list[tuple[str, str]]:
    measure = "error rate" if found.outcome.are_classes else "RMS error"
    return [
        ("Model", f"Cross-validated {measure}"),
        (f"{found.problem.region.model.family} capacity", _figure(found, found.error)),
        ("weighted sum", _figure(found, found.weighted_sum_error)),
        ("ignoring the scores", _figure(found, found.constant_error)),
    ]


def _importances(found: Validated) -> list[tuple[str, str]]:
    names, values = found.problem.region.model.criteria, shapley(found.predictor.capacity)
    order = np.argsort(-values.round(9), kind="stable")
    return [("Criterion", "Importance"), *((names[j], f"{abs(values[j]):.3f}") for j in order)]


def _interactions(found: Validated) -> list[str]:
    names, matrix = found.problem.region.model.criteria, interaction(found.predictor.capacity)
    pairs = sorted(itertools.combinations(range(len(names)), 2), key=lambda p: -abs(matrix[p]))
    rows = [
        (
            f"{shortened(names[i], 21)} and {shortened(names[j], 21)}",
            f"{matrix[i, j]:+.3f}",
            "both are needed" if matrix[i, j] > 0 else "either will do",
        )
        for i, j in pairs[:_MOST_INTERACTIONS]
        if abs(matrix[i, j]) >= _LEAST_SHOWN
    ]
    if not rows:
        return ["No pair of criteria interacts noticeably.", ""]
    return [*aligned([("Strongest interactions", "Index", ""), *rows], 0), ""]
