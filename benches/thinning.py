"""The thinning at which the walk's draws are all but uncorrelated, and its speed beside pyfmtools.

A correlation is taken between successive draws of one chain, for each of these: the weight of a set
(pooled over the sets of one size, which are alike), the mean weight of each size, the mean of all
weights, the importances, and the squares of them all. The largest counts.
"""

from __future__ import annotations

import math
import sys
from typing import Any

from common import seconds, side_by_side, table

import numpy as np
import pyfmtools as fm

import capgen

MOST_CORRELATION = 0.01
# Pairs of successive draws. They leave a standard error of about 0.002.
PAIRS = 250_000


def largest_correlation(n: int, thin: int) -> float:
    sampler = capgen.Sampler(n, method="walk", thin=thin, rng=thin)
    length, sizes = (
        sampler.diagnostics["chain_length"],
        np.array([s.bit_count() for s in range(2**n)]),
    )
    layers = [np.flatnonzero(sizes == size) for size in range(1, n)]
    means = np.column_stack(
        [(sizes == size) / math.comb(n, size) for size in range(1, n)] + [sizes * 0 + 2.0**-n]
    )
    some, batches = np.concatenate([layer[:n] for layer in layers]), []
    for _ in range(PAIRS // (16 * (length - 1))):
        mu = sampler.draw(16 * length)
        figures = np.hstack([mu[:, some], capgen.shapley(mu), mu @ means])
        batches.append(figures.reshape(length, 16, -1).astype(np.float32))
    trace = np.concatenate(batches, axis=1)
    trace -= trace.mean(axis=(0, 1), dtype=float)
    found = []
    for quantities in (trace, trace**2):
        correlations = lag_one(quantities)
        found += [*correlations[:-n].reshape(n, n).mean(axis=1), *correlations[-n:]]
    return float(np.abs(found).max())


def lag_one(trace: Any) -> Any:
    centred = trace - trace.mean(axis=(0, 1), dtype=float).astype(np.float32)
    products = (centred[1:] * centred[:-1]).mean(axis=(0, 1), dtype=float)
    return products / (centred**2).mean(axis=(0, 1), dtype=float)


def row(n: int) -> tuple[object, ...]:
    usual = capgen.Sampler(n, method="walk", rng=0).diagnostics["thin"]
    for thin in range(2 * usual, 30 * usual, usual):
        if (correlation := largest_correlation(n, thin)) <= MOST_CORRELATION:
            break
    sampler, env = capgen.Sampler(n, method="walk", thin=thin, rng=0, workers=1), fm.fm_init(n)
    size, few = 2**25 >> n, 2**20 >> n
    seconds(lambda: sampler.draw(size))
    own, peer = side_by_side(
        lambda: [len(sampler.draw(few)) for _ in range(size // few)],
        lambda: fm.generate_fm_minimals(few, n, 0, 0.35, None, env),
        rounds=5,
    )
    return n, thin, correlation, size / own, few / peer, size / own / (few / peer)


def main() -> None:
    header = ["n", "`thin`", "Largest correlation", "Draws a second", "`minimals`", "Ratio"]
    table("Nearly independent draws", header, map(row, map(int, sys.argv[1:] or (9, 10, 12))))


if __name__ == "__main__":
    main()
