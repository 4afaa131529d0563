"""How many questions it takes to find the winner, when a simulated person answers them."""

from __future__ import annotations

from collections.abc import Callable

from common import table

import numpy as np

import capgen

RUNS, ALTERNATIVES, CRITERIA, DRAWS = 30, 15, 5, 2_000
FAMILY, WANTED, MOST_QUESTIONS = "2-additive", 0.95, 105

Chooser = Callable[[capgen.SmaaResult], tuple[str, str] | None]


def most_even(result: capgen.SmaaResult) -> tuple[str, str]:
    evenness = np.minimum(result.pairwise_winning, result.pairwise_winning.T)
    a, b = np.unravel_index(evenness.argmax(), evenness.shape)
    return result.alternatives[a], result.alternatives[b]


def interview(choose: Chooser, seed: int) -> tuple[int, bool]:
    """The number of questions, and whether the leader is then the person's own favourite."""
    rng = np.random.default_rng(seed)
    scores = rng.random((ALTERNATIVES, CRITERIA))
    scores /= np.linalg.norm(scores, axis=1, keepdims=True)
    person = capgen.sample(capgen.Space(CRITERIA, family=FAMILY), 1, rng=rng)[0]
    values = {f"a{i}": value for i, value in enumerate(capgen.choquet(person, scores), 1)}
    answers: list[str] = []
    for _ in range(MOST_QUESTIONS):
        result = capgen.smaa(scores, answers, family=FAMILY, epsilon=0, size=DRAWS, rng=rng)
        if result.rank_acceptability[:, 0].max() >= WANTED:
            break
        answers.append(" < ".join(sorted(choose(result), key=values.__getitem__)))
    return len(answers), result.ranking[0] == max(values, key=values.__getitem__)


def row(name: str, choose: Chooser) -> tuple[object, ...]:
    counts, right = np.array([interview(choose, seed) for seed in range(RUNS)]).T
    return name, counts.mean(), counts.std(ddof=1) / RUNS**0.5, f"{right.sum()} of {RUNS}"


def main() -> None:
    choosers: dict[str, Chooser] = {
        "next_question": lambda result: result.next_question,
        "the most even pair": most_even,
    }
    header = ["Choice", "Questions", "Standard error", "Right winner"]
    table("Questions to a 95% winner", header, (row(*item) for item in choosers.items()))


if __name__ == "__main__":
    main()
