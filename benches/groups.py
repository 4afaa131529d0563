"""What groups of criteria gain in an interview, and what groups and committees cost.

The first argument is the number of interviews with each kind of simulated person. Any further ones
choose among the parts: costs and accuracy.
"""

from __future__ import annotations

import multiprocessing
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial

from common import side_by_side, table

import numpy as np
import people
from advice import ALTERNATIVES, DRAWS, HEADER, MARGIN, Interview, conducted, summary

import capgen

GROUPS = {name: [f"c{j + 1}" for j in own] for name, own in people.GROUPS.items()}
CRITERIA = sum(map(len, GROUPS.values()))


def interview(kind: str, seed: int, is_grouped: bool) -> Interview:
    """The table and the person do not depend on whether decide is told of the groups."""
    rng = np.random.default_rng([seed, list(people.GROUPED).index(kind)])
    scores = people.table(ALTERNATIVES, CRITERIA, rng)
    person = people.with_overall_scores(people.GROUPED[kind](CRITERIA, rng), CRITERIA)
    groups = GROUPS if is_grouped else None
    decision = capgen.decide(scores, groups=groups, margin=MARGIN, size=DRAWS, rng=rng, workers=1)
    return conducted(decision, person, scores, "hesitant", rng)


def accuracy(count: int) -> None:
    for title, is_grouped in (("With the groups", True), ("Without the groups", False)):
        with multiprocessing.Pool() as pool:
            runs = {
                kind: pool.starmap(interview, [(kind, seed, is_grouped) for seed in range(count)])
                for kind in people.GROUPED
            }
        runs["all"] = [run for own in runs.values() for run in own]
        table(title, ["Person", *HEADER], (summary(*item) for item in runs.items()))


def advice_on(n: int, group_size: int = 0, committee: int = 0) -> Callable[[], object]:
    """For 100 alternatives, after five comparisons from each person."""
    rng = np.random.default_rng(0)
    scores, names = people.table(100, n, rng), [f"c{j + 1}" for j in range(n)]
    starts = range(0, n, group_size) if group_size else ()
    groups = {f"group {start}": names[start : start + group_size] for start in starts}

    def comparisons() -> list[str]:
        order = np.argsort(-people.plain(n, rng)(scores)) + 1
        return [f"a{order[k]} > a{order[k + 30]}" for k in range(0, 50, 10)]

    said = {f"person {k}": comparisons() for k in range(committee)} or comparisons()
    return lambda: str(capgen.decide(scores, said, groups=groups or None, rng=0, workers=1))


def mebibytes(job: Callable[[], object]) -> float:
    """The peak of what NumPy and Python allocate."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def compared(title: str, jobs: dict[str, Callable[[], object]]) -> None:
    times = side_by_side(*jobs.values(), rounds=2)
    rows = (
        (name, seconds, seconds / times[0], mebibytes(job))
        for (name, job), seconds in zip(jobs.items(), times, strict=True)
    )
    table(title, ["Problem", "Seconds", "Ratio to the first", "MiB"], rows)


def costs() -> None:
    grouped = {f"{n} in groups of 8": advice_on(n, 8) for n in (40, 120, 200)}
    compared("Criteria", {"40 without groups": advice_on(40), **grouped})
    compared("People, on 6 criteria", {str(k): advice_on(6, 0, k) for k in (2, 10, 50)})


def main() -> None:
    parts = {
        "costs": costs,
        "accuracy": partial(accuracy, int(sys.argv[1]) if sys.argv[1:] else 40),
    }
    for name in sys.argv[2:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
