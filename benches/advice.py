"""How often decide is right, how many questions it takes, and what it costs beside smaa.

Simulated people answer its questions, and either slip at random or hesitate on close calls. The
first argument is the number of interviews with each kind of person, for each way of erring.
"""

from __future__ import annotations

import multiprocessing
import sys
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


class Interview(NamedTuple):
    settled: bool
    # Before each question and at the end: the confidence, and whether the advice is right.
    claims: list[float]
    rights: list[bool]


def interview(kind: str, erring: str, seed: int) -> Interview:
    rng = np.random.default_rng([seed, list(KINDS).index(kind), list(ERRING).index(erring)])
    scores = people.table(ALTERNATIVES, CRITERIA, rng)
    person = people.with_overall_scores(KINDS[kind](CRITERIA, rng), CRITERIA)
    decision = capgen.decide(scores, margin=MARGIN, size=DRAWS, rng=rng, workers=1)
    values, claims, rights = person(scores), [], []
    while True:
        claims.append(decision.confidence)
        advised = values[decision.alternatives.index(decision.advice[0])]
        rights.append(values.max() - advised <= MARGIN)
        is_sure = decision.confidence >= 0.9
        if is_sure or len(claims) > MOST_QUESTIONS or decision.question is None:
            return Interview(is_sure, claims, rights)
        decision = decision.given(people.answer(person, decision.question, ERRING[erring], rng))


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
    header = ["Person", "Questions", "Reach 90%", "Claimed then", "Right then"]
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
        table(f"Advice to {erring} people", [*header, "Claimed in all", "Right in all"], rows)
        by_erring[f"{erring} people"] = runs["all"]
    plot(by_erring)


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


def main() -> None:
    print(f"Peak memory of the process over 15 answers: {memory():.0f} MiB")
    header = ["Answers", "smaa, s", "decide, s", "Ratio", "A step, s", "Ratio"]
    table("20 alternatives and 8 criteria", header, map(cost, (0, 5, 10, 15)))
    if count := int(sys.argv[1]) if sys.argv[1:] else 120:
        accuracy(count)


if __name__ == "__main__":
    main()
