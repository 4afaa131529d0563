"""Simulated people. Each kind makes a function that values rows of scores from 0 to 1."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import capgen

Person = Callable[[Any], Any]
Kind = Callable[[int, np.random.Generator], Person]


def _weights(n: int, rng: np.random.Generator) -> Any:
    return rng.dirichlet(np.ones(n))


def _subset_weights(n: int, rng: np.random.Generator) -> Any:
    return (np.arange(1 << n)[:, None] >> np.arange(n) & 1) @ _weights(n, rng)


def _choquet(mu: Any) -> Person:
    return lambda x: capgen.choquet(mu, x)


def plain(n: int, rng: np.random.Generator) -> Person:
    weights = _weights(n, rng)
    return lambda x: x @ weights


def pairs(n: int, rng: np.random.Generator) -> Person:
    return _choquet(capgen.sample(capgen.Space(n, family="2-additive"), 1, rng=rng)[0])


def general(n: int, rng: np.random.Generator) -> Person:
    return _choquet(capgen.sample(n, 1, rng=rng)[0])


def distorted(n: int, rng: np.random.Generator) -> Person:
    mu = _subset_weights(n, rng) ** np.exp(rng.uniform(-1, 1))
    return _choquet(mu / mu[-1])


def powers(n: int, rng: np.random.Generator) -> Person:
    weights, exponents = _weights(n, rng), np.exp(rng.uniform(-1, 1, n))
    return lambda x: x**exponents @ weights


def targets(n: int, rng: np.random.Generator) -> Person:
    """Each scale is an S, which is steepest at a target of its own."""
    weights, middles = _weights(n, rng), rng.uniform(0.25, 0.75, n)
    return lambda x: 1 / (1 + np.exp(-8 * (x - middles))) @ weights


def product(n: int, rng: np.random.Generator) -> Person:
    weights = _weights(n, rng)
    return lambda x: np.log(0.1 + x) @ weights


def distance(n: int, rng: np.random.Generator) -> Person:
    """The nearer to the ideal, the better."""
    weights = _weights(n, rng)
    return lambda x: -((1 - x) ** 2) @ weights


def cautious(n: int, rng: np.random.Generator) -> Person:
    """The worst score counts extra."""
    weights, caution = _weights(n, rng), rng.uniform(0.2, 0.6)
    return lambda x: (1 - caution) * x @ weights + caution * x.min(axis=1)


def narrow(n: int, rng: np.random.Generator) -> Person:
    """One or two criteria get nearly all the weight."""
    weights = rng.dirichlet(np.full(n, 0.25))
    return lambda x: x @ weights


# The kinds that the goals are stated for.
STANDARD: dict[str, Kind] = {
    "plain weights": plain,
    "2-additive capacity": pairs,
    "general capacity": general,
    "weights of sets, raised to a power": distorted,
    "scores raised to powers": powers,
}
# Kinds that none of the families describes, or that they all find unlikely.
OTHERS: dict[str, Kind] = {
    "S-shaped scales": targets,
    "weighted product": product,
    "distance to the ideal": distance,
    "worst score counts extra": cautious,
    "one or two criteria decide": narrow,
}


# Twelve criteria, in groups of 2, 4 and 6.
GROUPS = {"small": range(2), "middle": range(2, 6), "large": range(6, 12)}


def in_groups(outer: Kind, inner: Kind = plain) -> Kind:
    """Someone who scores each group by itself, and then weighs the groups."""

    def kind(n: int, rng: np.random.Generator) -> Person:
        parts = [(with_overall_scores(inner(len(own), rng), len(own)), own) for own in columns]
        whole = outer(len(parts), rng)
        return lambda x: whole(np.column_stack([part(x[:, own]) for part, own in parts]))

    columns = [list(own) for own in GROUPS.values()]
    return kind


def geometric(n: int, rng: np.random.Generator) -> Person:
    weights = _weights(n, rng)
    return lambda x: np.prod(x.clip(0) ** weights, axis=1)


def worst(n: int, rng: np.random.Generator) -> Person:
    return lambda x: x.min(axis=1)


GROUPED: dict[str, Kind] = {
    "weighted sum of groups": in_groups(plain),
    "bent scales within groups": in_groups(plain, powers),
    "interaction within groups": in_groups(plain, pairs),
    "geometric mean of groups": in_groups(geometric),
    "worst of the groups": in_groups(worst),
}


def table(alternatives: int, n: int, rng: np.random.Generator) -> Any:
    """Rows of one length rarely dominate each other, which makes the choice hard."""
    scores = rng.random((alternatives, n))
    scores /= np.linalg.norm(scores, axis=1, keepdims=True)
    return (scores - scores.min(axis=0)) / np.ptp(scores, axis=0)


def with_overall_scores(person: Person, n: int) -> Person:
    """The same person, with values from 0 for the worst option to 1 for the best."""
    worst, best = person(np.array([np.zeros(n), np.ones(n)]))
    return lambda x: (person(x) - worst) / (best - worst)


# Ways of erring. Each gives the chance of choosing an option that leads by so much.
Erring = Callable[[float], float]


def flawless(lead: float) -> float:
    return float(lead > 0)


def slipping(lead: float) -> float:
    return 0.9 if lead > 0 else 0.1


def hesitant(lead: float) -> float:
    return 0.02 + 0.96 / (1 + np.exp(-lead / 0.033))


def boundaries(values: Any, rng: np.random.Generator) -> Any:
    """Where the middle and the top of three categories start. None of the three is empty."""
    return np.quantile(values, [rng.uniform(0.15, 0.45), rng.uniform(0.55, 0.85)])


def answer(
    person: Person,
    question: capgen.Question,
    erring: Erring,
    rng: np.random.Generator,
    boundaries: Any = (),
) -> str:
    """An option's category is judged against each boundary, as if that were another option."""
    if question.second is None:
        leads, chance = person(question.first[None])[0] - boundaries, rng.random()
        return question.statement(question.choices[sum(chance < erring(lead) for lead in leads)])
    first, second = person(np.array([question.first, question.second]))
    return question.statement("first" if rng.random() < erring(first - second) else "second")
