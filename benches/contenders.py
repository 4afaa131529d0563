"""One generator, measured in a process of its own: a peer may crash.

Usage: contenders.py NAME N SECONDS. It prints one line of JSON. A name is "capgen METHOD" or
"pyfmtools FUNCTION STEPS".
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable

from common import seconds

import numpy as np
from numpy.typing import NDArray

import capgen

Draw = Callable[[int], NDArray[np.float64]]


def pyfmtools(function: str, steps: int, n: int) -> Draw:
    import pyfmtools as fm

    env = fm.fm_init(n)
    calls = {
        "sorting": lambda size: fm.generate_fm_sorting(size, n, steps, 1, env),
        "minimals": lambda size: fm.generate_fm_minimals(size, n, steps, 0.35, None, env),
    }
    return lambda size: np.asarray(calls[function](size)).reshape(size, 2**n)


def set_up(name: str, n: int) -> Draw:
    tool, method, *steps = name.split()
    if tool == "pyfmtools":
        return pyfmtools(method, int(steps[0]), n)
    return capgen.Sampler(n, method=method, workers=1).draw


def measure(name: str, n: int, budget: float) -> dict[str, object]:
    """Draws in growing requests. The history holds the estimate of a singleton's mean over time."""
    if name == "capgen walk":
        import scipy.optimize  # noqa: F401  (an import is no part of the set-up)
    elif name.startswith("pyfmtools"):
        import pyfmtools  # noqa: F401
    start = time.perf_counter()
    draw = set_up(name, n)
    ready = time.perf_counter() - start
    columns = 1 << np.arange(n)
    size, count, total, squares, spent, rates, history = 1, 0, 0.0, 0.0, 0.0, [], []
    while spent < budget:
        batch: list[NDArray[np.float64]] = []
        took = seconds(lambda size=size, batch=batch: batch.append(draw(size)))
        means = batch.pop()[:, columns].mean(axis=1)
        count, total, squares, spent = (
            count + size,
            total + means.sum(),
            squares + means @ means,
            spent + took,
        )
        rates.append((size, took))
        history.append((ready + spent, total / count))
        size = min(2 * size if took < budget / 8 else size, 2**21 >> n)
    # The later half leaves out draws that the walk had made during its set-up.
    sizes, times = zip(*rates[len(rates) * 2 // 3 :], strict=True)
    return {
        "rate": sum(sizes) / sum(times),
        "mean": total / count,
        "error": (max(squares / count - (total / count) ** 2, 0) / count) ** 0.5,
        "history": history,
    }


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]))))
