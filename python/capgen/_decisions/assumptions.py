"""What is assumed of a person and what they want, apart from their statements."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._ground import arguments as check
from .._ground.names import several
from .._ground.remarks import Remarks, option
from .._model.model import Model
from .._problem.problem import Problem
from .._tables.contents import Weights
from .goals import Best
from .inference.evidence import may_be_mistaken
from .inference.start import named_families
from .weights import bands, chosen_weights


@dataclass(frozen=True, eq=False)
class Assumptions:
    goal: Best
    # None stands for the usual ones.
    families: tuple[str, ...] | None
    mistakes: float | None
    weights: Weights | None
    tolerance: float
    differ: int
    # About the weights, which have been warned of already.
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls,
        problem: Problem,
        families: Any,
        weights: Any,
        mistakes: Any = None,
        tolerance: Any = 0.25,
        margin: Any = 0.02,
        differ: Any = 4,
    ) -> Assumptions:
        """From a user's arguments, which are checked."""
        table, remarks = problem.table.reading, Remarks()
        mistakes = None if mistakes is None else check.real(mistakes, "mistakes", 0)
        tolerance, margin = check.real(tolerance, "tolerance", 0), check.real(margin, "margin", 0)
        if mistakes is not None and mistakes >= 0.5:
            raise ValueError(
                f"mistakes must be below 0.5, not {mistakes:g}: it is the share of comparisons "
                "that are the wrong way round, such as 0.1 for one in ten"
            )
        if margin >= 1:
            raise ValueError(
                f"margin must be below 1, not {margin:g}: it is a difference in overall score, "
                "which runs from 0 to 1, so 2% is 0.02"
            )
        families = None if families is None else tuple(several(families))
        named_families(families, table.criteria, len(table.criteria))
        chosen = chosen_weights(weights, table, remarks)
        if chosen and tolerance > 1:
            remarks.warn(
                f"With {option('tolerance', tolerance)}, an importance may be anything from 0 to "
                f"{1 + tolerance:g} times its weight. For 25%, give {option('tolerance', 0.25)}."
            )
        has_firm = not all(map(may_be_mistaken, problem.region.model.constraints))
        if (chosen or has_firm) and problem.table.change_of_scale:
            remarks.warn(problem.table.change_of_scale)
        remarks.raise_warnings()
        differ = check.integer(differ, "differ", 2)
        return cls(
            Best(margin), families, mistakes, chosen, tolerance, differ, tuple(remarks.warnings)
        )

    def firm(self, problem: Problem) -> Model:
        """With the weights, and without the statements that may be slips."""
        model = problem.region.model
        weights = self.weights and self.weights.part(problem.table.selection.columns)
        typed = bands(model.criteria, weights, self.tolerance) if weights else []
        return model.with_only([*typed, *(c for c in model.constraints if not may_be_mistaken(c))])
