"""Weights that a person has given."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._ground import arguments as check
from .._ground.names import picked
from .._ground.remarks import Remarks, listed, option
from .._model import forms
from .._model.forms import Comparison, compare
from .._tables.contents import Reading, Weights


def chosen_weights(given: Any, table: Reading, remarks: Remarks) -> Weights | None:
    """From a user's argument. None takes the table's own, and False ignores them."""
    if given is False or given is np.False_:
        return None
    if given is None:
        if table.weights and table.weights.warning:
            remarks.warn(table.weights.warning)
        return table.weights if table.weights and table.weights.values is not None else None
    if isinstance(given, str | bool | set | frozenset):
        raise TypeError("weights must map each criterion to a number, or be None or False")
    if isinstance(given, Mapping) or (hasattr(given, "items") and getattr(given, "ndim", 0) == 1):
        given = _in_order(given, table.criteria)
    values = check.floats(given, "weights")
    if values.shape != (len(table.criteria),):
        raise ValueError(f"weights must hold one number for each of {len(table.criteria)} criteria")
    return Weights(check.shares(values, "weights"))


def _in_order(weights: Any, criteria: tuple[str, ...]) -> list[float]:
    found: dict[int, float] = {}
    for key, value in weights.items():
        for j in picked([key], criteria, "weights"):
            if j in found:
                raise ValueError(f"weights: {criteria[j]!r} is given two weights")
            found[j] = check.real(value, f"weights: the weight of {criteria[j]!r}", 0)
    if missing := [repr(name) for j, name in enumerate(criteria) if j not in found]:
        raise ValueError(
            f"weights: there is none for {listed(missing)}. Give every criterion a weight, which "
            f"may be 0, or choose the criteria with {option('criteria')}"
        )
    return [found[j] for j in range(len(criteria))]


def bands(criteria: tuple[str, ...], weights: Weights, tolerance: float) -> list[Comparison]:
    """Firm statements that keep each importance within the tolerance of its weight."""
    assert weights.values is not None
    origin, found = f"from the weights{weights.origin and ' in ' + weights.origin}", []
    for name, weight in zip(criteria, weights.values.tolist(), strict=True):
        low, high = weight * (1 - tolerance), weight * (1 + tolerance)
        limits = [(">=", low)] * (low > 0) + [("<=", high)] * (high < 1)
        for sign, limit in [("==", weight)] if high - low < 1e-9 else limits:
            importance, text = (
                forms.shapley(criteria, name),
                f"importance({name}) {sign} {limit:.4g}",
            )
            found.append(compare(importance, sign, forms.constant(criteria, limit), text, origin))
    return found
