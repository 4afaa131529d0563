"""Exact draws beside NumPy filling the same array; threads, memory, and the delay of Ctrl-C."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from functools import partial

from common import peak_mebibytes, side_by_side, table

import numpy as np

import capgen

SIZES = {4: 1_000_000, 5: 500_000, 6: 200_000, 8: 20_000, 10: 3_000, 12: 300}


def speeds() -> Iterator[tuple[object, ...]]:
    for n, size in SIZES.items():
        capgen.sample(n, 1)
        noise, one, two = side_by_side(
            partial(np.random.default_rng().random, (size, 2**n)),
            partial(capgen.sample, n, size, method="exact", workers=1),
            partial(capgen.sample, n, size, method="exact", workers=2),
            rounds=11,
        )
        yield n, 1e6 * one / size, 1e6 * noise / size, one / noise, one / two


def memory() -> Iterator[tuple[object, ...]]:
    for n, size in [(6, 10**4), (6, 10**6), (10, 10**3), (10, 10**4)]:
        command = [sys.executable, __file__, str(n), str(size)]
        yield n, f"{size:,}", float(subprocess.check_output(command))


def beyond_output(n: int, size: int) -> float:
    capgen.sample(n, 1)
    before = peak_mebibytes()
    mu = capgen.sample(n, size)
    return max(peak_mebibytes() - before - mu.nbytes / 2**20, 0)


def interruptions() -> Iterator[tuple[object, ...]]:
    # A background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for method, n in [("exact", 16), ("walk", 14), ("markov", 9), ("irng", 12)]:
        sent: list[float] = []

        def press(sent: list[float] = sent) -> None:
            sent.append(time.perf_counter())
            os.kill(os.getpid(), signal.SIGINT)

        threading.Timer(3, press).start()
        try:
            capgen.sample(n, 2**29 >> n, method=method)
        except KeyboardInterrupt:
            yield method, n, time.perf_counter() - sent[0]


if __name__ == "__main__" and len(sys.argv) == 3:
    print(beyond_output(*map(int, sys.argv[1:])))
elif __name__ == "__main__":
    header = ["n", "µs a draw", "NumPy, µs a row", "Ratio", "Gain of two threads"]
    table(f"Exact draws ({capgen.Sampler(2).diagnostics['simd']})", header, speeds())
    table("Memory", ["n", "Draws", "MiB beyond the output"], memory())
    table("Ctrl-C", ["Method", "n", "Seconds to stop"], interruptions())
