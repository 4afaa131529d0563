"""Speed, set-up time, peak memory and bias of capgen and pyfmtools, for n = 3 to 14."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

from common import OUTPUT, ROOT, table

import numpy as np
from matplotlib.figure import Figure

import capgen

NAMES = [
    "capgen exact",
    "capgen walk",
    "pyfmtools minimals",
    "pyfmtools sorting",
    "pyfmtools minplus",
]
# The work that the goals name: n, our method, and the least ratio to pyfmtools minimals.
GOALS = [(4, "exact", 50), (6, "exact", 4), (8, "walk", 2), (10, "walk", 2)]
Result = dict[str, Any]


def run(name: str, n: int, budget: float) -> Result | str:
    command = [sys.executable, str(ROOT / "benches" / "contenders.py"), name, str(n), str(budget)]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=15 + 2 * budget)
    except subprocess.TimeoutExpired:
        return "timed out"
    return json.loads(done.stdout.splitlines()[-1]) if done.returncode == 0 else "crashed"


def true_mean(n: int) -> float:
    return float(capgen.rank_law(n)[1] @ np.arange(2**n)) / (2**n - 1)


def survey() -> Iterator[tuple[object, ...]]:
    given_up = set()
    for n in range(3, 15):
        results = {name: run(name, n, 1 + 3 * (n > 11)) for name in NAMES if name not in given_up}
        exact = results[NAMES[0]]
        truth, doubt = (true_mean(n), 0) if n <= 6 else (exact["mean"], exact["error"])
        for name, found in results.items():
            if isinstance(found, str):
                given_up |= {name} if found == "timed out" else set()
                yield n, name, found, "", "", ""
                continue
            bias = (
                f"{found['mean'] / truth - 1:+.1%} ± {np.hypot(found['error'], doubt) / truth:.1%}"
            )
            is_yardstick = found is exact and n > 6
            yield (
                n,
                name,
                found["rate"],
                found["set_up"],
                round(found["memory"]),
                "yardstick" if is_yardstick else bias,
            )


def goals() -> Iterator[tuple[object, ...]]:
    for n, method, goal in GOALS:
        rounds = [
            [run(name, n, 1)["rate"] for name in (f"capgen {method}", NAMES[2])] for _ in range(3)
        ]
        ours, theirs = np.median(rounds, axis=0)
        yield n, method, ours, theirs, ours / theirs, goal


def plot_error_against_time(n: int = 6, repeats: int = 6) -> None:
    figure = Figure((7, 4.2), layout="constrained")
    axes, times = figure.add_subplot(), np.geomspace(0.003, 3, 40)
    for name in NAMES:
        errors = []
        for _ in range(repeats):
            when, estimate = np.transpose(run(name, n, 3)["history"])
            latest = np.searchsorted(when, times, "right") - 1
            errors.append(np.where(latest >= 0, estimate[latest] / true_mean(n) - 1, np.nan))
        axes.loglog(
            times,
            np.sqrt(np.mean(np.square(errors), axis=0)),
            "-" if "capgen" in name else "--",
            label=name,
        )
    axes.set(
        xlabel="Seconds on one thread, set-up included", ylabel="Relative error (root mean square)"
    )
    axes.set_title(f"Estimating the mean weight of one criterion, n = {n}")
    axes.legend(loc="lower left")
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "error-against-time.png", dpi=110)


if __name__ == "__main__":
    table(
        "Against pyfmtools minimals",
        ["n", "Method", "capgen, draws/s", "pyfmtools, draws/s", "Ratio", "Goal"],
        goals(),
    )
    table(
        "All generators", ["n", "Generator", "Draws/s", "Set-up, s", "Peak MiB", "Bias"], survey()
    )
    plot_error_against_time()
