"""What is assumed of a person, apart from their statements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._ground import arguments as check
from .._ground.remarks import Remarks, option
from .._model.families import Family
from .._model.model import Model
from .._problem.problem import Problem
from .._tables.contents import Weights
from .inference.evidence import Evidence, may_be_mistaken
from .inference.start import named_families
from .weights import bands, chosen_weights


@dataclass(frozen=True, eq=False)
class Assumptions:
    families: dict[str, Family]
    mistakes: float
    weights: Weights | None
    tolerance: float
    # About the weights, which have been warned of already.
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls,
        problem: Problem,
        families: Any,
        weights: Any,
        mistakes: Any = 0.1,
        tolerance: Any = 0.25,
    ) -> Assumptions:
        """From a user's arguments, which are checked."""
        table, remarks = problem.table.reading, Remarks()
        mistakes, tolerance = (
            check.real(mistakes, "mistakes", 0),
            check.real(tolerance, "tolerance", 0),
        )
        if mistakes >= 0.5:
            raise ValueError(
                f"mistakes must be below 0.5, not {mistakes:g}: it is the share of comparisons "
                "that are the wrong way round, such as 0.1 for one in ten"
            )
        named, chosen = (
            named_families(families, table.criteria),
            chosen_weights(weights, table, remarks),
        )
        if chosen and tolerance > 1:
            remarks.warn(
                f"With {option('tolerance', tolerance)}, an importance may be anything from 0 to "
                f"{1 + tolerance:g} times its weight. For 25%, give {option('tolerance', 0.25)}."
            )
        remarks.raise_warnings()
        return cls(named, mistakes, chosen, tolerance, tuple(remarks.warnings))

    def firm(self, model: Model) -> Model:
        """With the weights, and without the statements that may be slips."""
        typed = bands(model.criteria, self.weights, self.tolerance) if self.weights else []
        return model.with_only([*typed, *(c for c in model.constraints if not may_be_mistaken(c))])

    def evidence(self, model: Model) -> Evidence:
        soft = list(filter(may_be_mistaken, model.constraints))
        return Evidence.of(soft, self.mistakes, model.epsilon)
