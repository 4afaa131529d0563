"""A model fitted to a table, and how well it predicts rows that it has not seen."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from .._geometry.conflicts import ConflictError
from .._geometry.region import Region
from .._ground.progress import Progress
from .._ground.types import Floats, Ints
from .._model.families import Family
from .._problem.problem import Problem
from . import learning
from .learning import Predictor

FOLDS = 5


@dataclass(frozen=True, eq=False)
class Outcome:
    name: str
    values: Floats
    is_minimized: bool
    are_classes: bool

    @property
    def rising(self) -> Floats:
        """The values, turned so that more is better."""
        return -self.values if self.is_minimized else self.values


@dataclass(frozen=True, eq=False)
class Validated:
    problem: Problem
    outcome: Outcome
    penalty: float
    seed: int
    predictor: Predictor
    # The root mean square error, or the share of rows put in a wrong class: of this model, of a
    # weighted sum, and of a guess that ignores the scores.
    error: float
    weighted_sum_error: float
    constant_error: float
    # The standard error of the difference between the first two.
    difference_se: float
    # False where the statements rule out every weighted sum, so that it was fitted without them.
    weighted_sum_has_statements: bool


def validate(
    problem: Problem, outcome: Outcome, penalty: float, seed: int, progress: bool
) -> Validated:
    x, y, region = problem.table.scores, outcome.rising, problem.region
    folds, plain = _folds(outcome, seed), _weighted_sums(region)
    with Progress(2 * FOLDS + 1, progress, "fits") as bar:
        predictor = _fit(region, x, y, outcome.are_classes, penalty)
        bar.advance(1)
        losses = np.empty((3, len(y)))
        for fold in range(FOLDS):
            test, train = folds == fold, folds != fold
            for row, rival in enumerate([region, plain]):
                fitted = _fit(rival, x[train], y[train], outcome.are_classes, penalty)
                if outcome.are_classes:
                    guesses = np.unique(y[train])[fitted.chances(x[test]).argmax(axis=1)]
                else:
                    guesses = fitted.outcomes(x[test])
                losses[row, test] = _losses(guesses, y[test], outcome.are_classes)
                bar.advance(1)
            guess = _commonest(y[train]) if outcome.are_classes else y[train].mean()
            losses[2, test] = _losses(guess, y[test], outcome.are_classes)
    errors, doubt = losses.mean(axis=1), np.std(losses[0] - losses[1], ddof=1) / len(y) ** 0.5
    if not outcome.are_classes:
        errors = np.sqrt(errors)
        doubt /= errors[:2].sum() or 1.0
    has_statements = plain.model.constraints == region.model.constraints
    ours, theirs, constant = errors.tolist()
    return Validated(
        problem, outcome, penalty, seed, predictor, ours, theirs, constant, doubt, has_statements
    )


def _folds(outcome: Outcome, seed: int) -> Ints:
    """Dealt in the order of the outcome, so that every fold has its share of each class."""
    y = outcome.values
    if len(y) < FOLDS:
        raise ValueError(f"the table has {len(y)} rows, but cross-validation needs {FOLDS} or more")
    counts = np.unique(y, return_counts=True)[1]
    if len(counts) < 2:
        raise ValueError(f"{outcome.name!r} is the same in every row, so there is nothing to fit")
    if outcome.are_classes and np.sort(counts)[-2] < 2:
        raise ValueError(f"{outcome.name!r} needs two classes with at least two rows each")
    order = np.random.default_rng(seed).permutation(len(y))
    if outcome.are_classes:
        order = order[np.argsort(y[order], kind="stable")]
    return np.argsort(order) % FOLDS


def _weighted_sums(region: Region) -> Region:
    model = replace(region.model, family=Family(1))
    with contextlib.suppress(ConflictError):
        stated = Region(model)
        _ = stated.geometry
        return stated
    return Region(model.with_only(()))


def _fit(region: Region, x: Floats, y: Floats, are_classes: bool, penalty: float) -> Predictor:
    if are_classes:
        return learning.classify(region, x, np.unique(y, return_inverse=True)[1], penalty)
    return learning.regress(region, x, y, penalty)


def _losses(guesses: Floats | float, y: Floats, are_classes: bool) -> Floats:
    return np.not_equal(guesses, y).astype(float) if are_classes else (guesses - y) ** 2


def _commonest(y: Floats) -> float:
    values, counts = np.unique(y, return_counts=True)
    return float(values[counts.argmax()])
