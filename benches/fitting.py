"""Fitting beside pyfmtools, and its time and memory on many rows. Run it through peers.sh."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from common import peak_mebibytes, seconds, side_by_side, table

import numpy as np
import pyfmtools as fm
from numpy.typing import NDArray

import capgen

Floats = NDArray[np.float64]


def noisy_data(family: str, n: int, rows: int) -> tuple[capgen.Space, Floats, Floats]:
    space, rng = capgen.Space(n, family=family), np.random.default_rng(0)
    x = rng.random((rows, n))
    y = capgen.choquet(capgen.sample(space, 1, rng=rng), x)[0] + rng.normal(0, 0.05, rows)
    return space, x, y.clip(0, 1)


def theirs(family: str, x: Floats, y: Floats) -> Floats | capgen.CompactCapacities:
    data, n = np.column_stack([x, y]), x.shape[1]
    if family == "general":
        return np.asarray(fm.FuzzyMeasureFit(len(data), n, fm.fm_init(n), data))
    unused = np.zeros(n * n), np.ones(n * n), 0, np.array([0.0, 1.0])
    masses = fm.FuzzyMeasureFit2Additive(len(data), n, 0, *unused, data)
    return capgen.CompactCapacities(np.asarray(masses), n, 2)


def against_pyfmtools() -> Iterator[tuple[object, ...]]:
    for family, n in [("general", 5), ("2-additive", 20)]:
        space, x, y = noisy_data(family, n, 1000)
        jobs = [partial(space.fit, x, y, loss="absolute"), partial(theirs, family, x, y)]
        errors = [f"{np.abs(capgen.choquet(job(), x) - y).mean():.8f}" for job in jobs]
        ours, peer = side_by_side(*jobs, rounds=3)
        yield f"{family}, n = {n}", ours, peer, peer / ours, *errors


def squared(family: str, n: int, rows: int) -> str:
    space, x, y = noisy_data(family, n, rows)
    space.fit(x[:10], y[:10], penalty=1)
    return f"{seconds(partial(space.fit, x, y)):.3g} s, {peak_mebibytes():.0f} MiB"


def on_many_rows(counts: list[int]) -> Iterator[tuple[object, ...]]:
    """Each in a process of its own, whose peak memory includes the data."""
    for family, n in [("general", 10), ("2-additive", 40)]:
        commands = ([sys.executable, __file__, family, str(n), str(rows)] for rows in counts)
        cells = (subprocess.check_output(command, text=True).strip() for command in commands)
        yield f"{family}, n = {n}", *cells


if __name__ == "__main__" and len(sys.argv) == 4:
    print(squared(sys.argv[1], *map(int, sys.argv[2:])))
elif __name__ == "__main__":
    header = ["Model", "capgen, s", "pyfmtools, s", "Ratio", "capgen's error", "pyfmtools' error"]
    table("Absolute error on 1,000 rows", header, against_pyfmtools())
    counts = [10_000, 100_000, 200_000, 400_000]
    table("Squared error", ["Model", *(f"{rows:,} rows" for rows in counts)], on_many_rows(counts))
