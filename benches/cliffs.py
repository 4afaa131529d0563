"""How long a first call for 1,000 draws takes on one thread, over many kinds of space.

    cliffs.py [FOLDER]    the ten dearest known spaces, beside another build installed in FOLDER
    cliffs.py grid        families, sizes and kinds of statement, up to 12 criteria

Each call runs in a process of its own.
"""

from __future__ import annotations

import itertools
import json
import os
import subprocess
import sys
import time
import warnings
from typing import Any

from common import peak_mebibytes, table

import numpy as np

import capgen

SIZE, PATIENCE = 1_000, 300
DEAREST = [
    ("general", 10, "fixed"),
    ("general", 12, "ratio"),
    ("general", 12, "bands"),
    ("general", 14, "ratio"),
    ("general", 16, "none"),
    ("3-additive", 10, "none"),
    ("3-additive", 10, "comparisons"),
    ("supermodular", 10, "none"),
    ("belief", 12, "comparisons"),
    ("belief", 12, "bands"),
]
KINDS = ["ratio", "equal ratio", "ranked", "bands", "fixed", "comparisons", "orness", "pairs"]
GRID = {"general": (8, 10, 12), "belief": (12,), "2-additive": (12,)}
GRID |= dict.fromkeys(["3-additive", "supermodular"], (10,))


def space_of(family: str, n: int, kind: str) -> capgen.Space:
    """The weights rise in even steps, and the comparisons are those of their weighted sum."""
    space, weights = capgen.Space(n, family=family, epsilon=0), np.arange(2, n + 2)
    weights = weights / weights.sum()
    importances, scores = (
        list(map(space.shapley, range(n))),
        np.random.default_rng(0).random((11, n)),
    )
    values = map(space.choquet, scores[np.argsort(-scores @ weights)])
    weighted = list(zip(importances, weights, strict=True))
    statements = {
        "none": [],
        "ratio": [importances[0] >= 2 * importances[1]],
        "equal ratio": [importances[0] == 2 * importances[1]],
        "ranked": [a >= b for a, b in itertools.pairwise(importances)],
        "bands": [a >= 0.8 * w for a, w in weighted] + [a <= 1.2 * w for a, w in weighted],
        "fixed": [a == w for a, w in weighted[:-1]],
        "comparisons": [a >= b for a, b in itertools.pairwise(values)],
        "orness": [space.orness() <= (0.35 if family != "belief" else 0.1)],
        "pairs": [space.interaction(0, 1) >= 0.1, space.interaction(2, 3) <= 0.01],
    }
    return space.where(*statements[kind])


def measure(family: str, n: int, kind: str) -> dict[str, Any]:
    import scipy.optimize  # noqa: F401  (an import is no part of the call)

    space, before, start = space_of(family, n, kind), peak_mebibytes(), time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sampler = capgen.Sampler(space, rng=0, workers=1)
        output = sampler.draw(SIZE).nbytes / 2**20
    return {
        "seconds": time.process_time() - start,
        "effective": sampler.diagnostics.get("ess_per_draw", 1.0),
        "memory": round(max(peak_mebibytes() - before - output, 0)),
        "warns": "yes" if caught else "no",
    }


def in_a_process(case: tuple[str, int, str], folder: str | None = None) -> dict[str, Any]:
    command = [sys.executable, __file__, "one", *map(str, case)]
    variables = os.environ | ({"PYTHONPATH": folder} if folder else {})
    try:
        done = subprocess.run(
            command, env=variables, capture_output=True, timeout=PATIENCE, check=True
        )
    except subprocess.TimeoutExpired:
        return {"seconds": float("inf"), "effective": "", "memory": "", "warns": ""}
    return json.loads(done.stdout)


def row(case: tuple[str, int, str], folder: str | None = None) -> tuple[object, ...]:
    own = in_a_process(case)
    if folder is None:
        return *case, *own.values()
    other = in_a_process(case, folder)["seconds"]
    return *case, *own.values(), other, other / own["seconds"]


def main(*arguments: str) -> None:
    header = ["Family", "n", "Statements", "Seconds", "Effective share", "MiB", "Warns"]
    if arguments[:1] == ("one",):
        print(json.dumps(measure(arguments[1], int(arguments[2]), arguments[3])))
    elif arguments == ("grid",):
        cases = ((family, n, kind) for family in GRID for n in GRID[family] for kind in KINDS)
        table("A grid of spaces", header, map(row, cases))
    else:
        header += ["Other build, s", "Ratio"] * len(arguments)
        table("The dearest spaces", header, (row(case, *arguments) for case in DEAREST))


if __name__ == "__main__":
    main(*sys.argv[1:])
