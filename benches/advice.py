"""How often decide is right, how many questions it takes, and what it costs beside smaa.

Simulated people answer its questions, one in ten of them wrongly. The first argument is the number
of interviews with each kind of person.
"""

from __future__ import annotations

import multiprocessing
import sys
from typing import Any, NamedTuple

from common import OUTPUT, peak_mebibytes, side_by_side, table

import numpy as np
import people

import capgen

ALTERNATIVES, CRITERIA, SLIPS, MOST_QUESTIONS = 15, 6, 0.1, 40
# A quarter of the default, for the sake of time. More draws only make the figures more precise.
DRAWS = 2_500
KINDS = people.STANDARD | people.OTHERS


class Interview(NamedTuple):
    settled: bool
    # Before each question and at the end: the leader's claimed chance, and whether it is the best.
    claims: list[float]
    rights: list[bool]


def interview(kind: str, seed: int) -> Interview:
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    scores, person = people.table(ALTERNATIVES, CRITERIA, rng), KINDS[kind](CRITERIA, rng)
    decision = capgen.decide(scores, size=DRAWS, rng=rng, workers=1)
    claims, rights = [], []
    while True:
        first = decision.rank_acceptability[:, 0]
        claims.append(first.max())
        rights.append(first.argmax() == person(scores).argmax())
        if decision.settled or len(claims) > MOST_QUESTIONS or decision.question is None:
            return Interview(decision.settled, claims, rights)
        decision = decision.given(people.answer(person, decision.question, SLIPS, rng))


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
    axes.set_ylabel("How often its leader is the person's best (%)")
    axes.legend(frameon=False)
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "calibration.png", dpi=110)


def accuracy(count: int) -> None:
    with multiprocessing.Pool() as pool:
        runs = {kind: pool.starmap(interview, [(kind, s) for s in range(count)]) for kind in KINDS}
    groups = {"the first five kinds": people.STANDARD, "the other five kinds": people.OTHERS}
    pooled = {name: [run for kind in kinds for run in runs[kind]] for name, kinds in groups.items()}
    header = ["Person", "Questions", "Settled", "Claimed then", "Right then"]
    rows = (summary(*item) for item in (runs | pooled).items())
    table("Advice to simulated people", [*header, "Claimed in all", "Right in all"], rows)
    plot(pooled)


def cost(answers: int) -> tuple[object, ...]:
    """The answers are true, since smaa would refuse a contradiction."""
    rng = np.random.default_rng(0)
    scores, person = people.table(20, 8, rng), people.general(8, rng)
    options: dict[str, Any] = {"rng": 0, "workers": 1, "epsilon": 0}
    before = decision = capgen.decide(scores, **options)
    said: list[str] = []
    for _ in range(answers):
        said.append(people.answer(person, decision.question, 0, rng))
        before, decision = decision, decision.given(said[-1])
    jobs = [
        lambda: capgen.smaa(scores, said, **options),
        lambda: capgen.decide(scores, said, **options).question,
        *[lambda: before.given(said[-1]).question] * bool(said),
    ]
    smaa, first, *step = side_by_side(*jobs, rounds=5)
    return answers, smaa, first, first / smaa, *((step[0], step[0] / smaa) if step else ("", ""))


def memory() -> float:
    rng = np.random.default_rng(0)
    scores, person = people.table(20, 8, rng), people.general(8, rng)
    decision = capgen.decide(scores, rng=0)
    for _ in range(15):
        decision = decision.given(people.answer(person, decision.question, 0, rng))
    return peak_mebibytes()


def main() -> None:
    print(f"Peak memory of the process over 15 answers: {memory():.0f} MiB")
    header = ["Answers", "smaa, s", "decide, s", "Ratio", "A step, s", "Ratio"]
    table("20 alternatives and 8 criteria", header, map(cost, (0, 5, 10, 15)))
    if count := int(sys.argv[1]) if sys.argv[1:] else 120:
        accuracy(count)


if __name__ == "__main__":
    main()
