"""How often decide is right, how many questions it takes, and what it costs beside smaa.

Simulated people answer its questions, and either slip at random or hesitate on close calls. The
first argument is the number of interviews with each kind of person, for each way of erring. Any
further ones choose among the parts: costs, best and goals.
"""

from __future__ import annotations

import multiprocessing
import sys
from functools import partial
from typing import Any, NamedTuple

from common import OUTPUT, peak_mebibytes, side_by_side, table

import numpy as np
import people

import capgen

ALTERNATIVES, CRITERIA, MARGIN, MOST_QUESTIONS = 15, 6, 0.02, 40
# A quarter of the default, for the sake of time. More draws only make the figures more precise.
DRAWS = 2_500
KINDS = people.STANDARD | people.OTHERS
ERRING = {"slipping": people.slipping, "hesitant": people.hesitant}
CATEGORIES = ("low", "middle", "high")
GOALS: dict[str, dict[str, Any]] = {
    "single best": {},
    "shortlist of three": {"choose": 3},
    "whole ranking": {"choose": "all"},
    "three categories": {"preferences": [f"categories: {' < '.join(CATEGORIES)}"]},
}
HEADER = ["Questions", "Reach 90%", "Claimed then", "Right then", "Claimed in all", "Right in all"]


class Interview(NamedTuple):
    settled: bool
    # Before each question and at the end: the confidence, and whether the advice is right.
    claims: list[float]
    rights: list[float]


def rightness(decision: capgen.Decision, values: Any, goal: str, boundaries: Any) -> float:
    """The share of the advice's claims that hold within the margin, by the true overall scores."""
    if goal == "three categories":
        ends = np.array([-np.inf, *boundaries, np.inf])
        own = np.array([CATEGORIES.index(name) for name in decision.advice])
        return float(np.mean((ends[own] - MARGIN <= values) & (values <= ends[own + 1] + MARGIN)))
    rows = [decision.alternatives.index(name) for name in decision.advice]
    if goal == "whole ranking":
        return float(np.mean(np.diff(values[rows]) <= MARGIN))
    return float(np.delete(values, rows).max() - values[rows].min() <= MARGIN)


def interview(kind: str, erring: str, seed: int, goal: str = "single best") -> Interview:
    rng = np.random.default_rng([seed, list(KINDS).index(kind), list(ERRING).index(erring)])
    scores = people.table(ALTERNATIVES, CRITERIA, rng)
    person = people.with_overall_scores(KINDS[kind](CRITERIA, rng), CRITERIA)
    decision = capgen.decide(scores, margin=MARGIN, size=DRAWS, rng=rng, workers=1, **GOALS[goal])
    return conducted(decision, person, scores, erring, rng, goal)


def conducted(
    decision: capgen.Decision,
    person: people.Person,
    scores: Any,
    erring: str,
    rng: np.random.Generator,
    goal: str = "single best",
) -> Interview:
    values, claims, rights = person(scores), [], []
    boundaries = people.boundaries(values, rng) if decision.categories else ()
    while True:
        claims.append(decision.confidence)
        rights.append(rightness(decision, values, goal, boundaries))
        is_sure = decision.confidence >= 0.9
        if is_sure or len(claims) > MOST_QUESTIONS or decision.question is None:
            return Interview(is_sure, claims, rights)
        said = people.answer(person, decision.question, ERRING[erring], rng, boundaries)
        decision = decision.given(said)


def summary(name: str, runs: list[Interview]) -> tuple[str, ...]:
    settled = [run for run in runs if run.settled]
    figures = (
        len(settled) / len(runs),
        np.mean([run.claims[-1] for run in settled]),
        np.mean([run.rights[-1] for run in settled]),
        np.mean([run.claims[-1] for run in runs]),
        np.mean([run.rights[-1] for run in runs]),
    )
    questions = np.mean([len(run.claims) - 1 for run in runs])
    return name, f"{questions:.1f}", *(f"{figure:.0%}" for figure in figures)


def plot(groups: dict[str, list[Interview]]) -> None:
    # Loaded late, so that it does not count as memory of decide.
    from matplotlib.figure import Figure

    figure = Figure((5.2, 4.6), layout="constrained")
    axes = figure.add_subplot()
    axes.plot([0, 100], [0, 100], ":", color="grey", label="right as often as claimed")
    for (name, runs), marker in zip(groups.items(), "os", strict=True):
        claims, rights = (np.concatenate([run[field] for run in runs]) for field in (1, 2))
        bins = np.minimum(claims * 10, 9).astype(int)
        chosen = [bins == b for b in range(10) if (bins == b).sum() >= 100]
        points = 100 * np.array([(claims[c].mean(), rights[c].mean()) for c in chosen])
        axes.plot(*points.T, marker=marker, label=name)
    axes.set(xlim=(0, 100), ylim=(0, 100), xlabel="The chance that decide claims (%)")
    axes.set_ylabel("How often its advice is right (%)")
    axes.legend(frameon=False)
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "calibration.png", dpi=110)


def accuracy(count: int) -> None:
    groups = {"the first five kinds": people.STANDARD, "the other five kinds": people.OTHERS}
    by_erring = {}
    for erring in ERRING:
        with multiprocessing.Pool() as pool:
            runs = {
                kind: pool.starmap(interview, [(kind, erring, seed) for seed in range(count)])
                for kind in KINDS
            }
        for name, kinds in (groups | {"all": KINDS}).items():
            runs[name] = [run for kind in kinds for run in runs[kind]]
        rows = (summary(*item) for item in runs.items())
        table(f"Advice to {erring} people", ["Person", *HEADER], rows)
        by_erring[f"{erring} people"] = runs["all"]
    plot(by_erring)


def accuracy_of_goals(count: int) -> None:
    rows = []
    for goal in list(GOALS)[1:]:
        jobs = [(kind, "hesitant", seed, goal) for kind in KINDS for seed in range(count)]
        with multiprocessing.Pool() as pool:
            rows.append(summary(goal, pool.starmap(interview, jobs)))
    table("Other goals, with hesitant people of all kinds", ["Goal", *HEADER], rows)


def steps_of_goals(alternatives: int, n: int) -> tuple[object, ...]:
    """The seconds from an answer to the next question, as a mean over the first ten answers."""

    def ten_answers(goal: str) -> None:
        rng = np.random.default_rng(0)
        decision = firsts[goal]
        for _ in range(10):
            said = people.answer(person, decision.question, people.hesitant, rng, boundaries)
            decision = decision.given(said)
        _ = decision.question

    rng = np.random.default_rng(0)
    scores, person = people.table(alternatives, n, rng), people.general(n, rng)
    boundaries = people.boundaries(person(scores), rng)
    firsts = {g: capgen.decide(scores, margin=0, rng=0, workers=1, **GOALS[g]) for g in GOALS}
    best, *others = side_by_side(*(partial(ten_answers, goal) for goal in GOALS), rounds=3)
    return alternatives, n, best / 10, *(seconds / best for seconds in others)


def cost(answers: int) -> tuple[object, ...]:
    """The answers are true, since smaa would refuse a contradiction. Without a margin, the
    questions do not run out."""
    rng = np.random.default_rng(0)
    scores, person = people.table(20, 8, rng), people.general(8, rng)
    options: dict[str, Any] = {"rng": 0, "workers": 1, "epsilon": 0}
    before = decision = capgen.decide(scores, margin=0, **options)
    said: list[str] = []
    for _ in range(answers):
        said.append(people.answer(person, decision.question, people.flawless, rng))
        before, decision = decision, decision.given(said[-1])
    jobs = [
        lambda: capgen.smaa(scores, said, **options),
        lambda: capgen.decide(scores, said, margin=0, **options).question,
        *[lambda: before.given(said[-1]).question] * bool(said),
    ]
    smaa, first, *step = side_by_side(*jobs, rounds=5)
    return answers, smaa, first, first / smaa, *((step[0], step[0] / smaa) if step else ("", ""))


def memory() -> float:
    rng = np.random.default_rng(0)
    scores, person = people.table(20, 8, rng), people.general(8, rng)
    decision = capgen.decide(scores, margin=0, rng=0)
    for _ in range(15):
        decision = decision.given(people.answer(person, decision.question, people.flawless, rng))
    return peak_mebibytes()


def costs() -> None:
    print(f"Peak memory of the process over 15 answers: {memory():.0f} MiB")
    header = ["Answers", "smaa, s", "decide, s", "Ratio", "A step, s", "Ratio"]
    table("20 alternatives and 8 criteria", header, map(cost, (0, 5, 10, 15)))
    header = ["Alternatives", "Criteria", "Single best, s", *list(GOALS)[1:]]
    sizes = ((15, 6), (20, 8), (1000, 6))
    table("A step, beside the single best", header, (steps_of_goals(*size) for size in sizes))


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 60
    parts = {
        "costs": costs,
        "best": partial(accuracy, count),
        "goals": partial(accuracy_of_goals, count),
    }
    for name in sys.argv[2:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
