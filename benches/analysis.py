"""SMAA beside plain NumPy, and the outer system beside solving every program."""

from __future__ import annotations

import itertools
from functools import partial

from common import problem_space, seconds, side_by_side, table

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

import capgen


def plain_smaa(mu: NDArray[np.float64], scores: NDArray[np.float64]) -> NDArray[np.int64]:
    """Ranks, wins and central capacities. It is given its draws for free, ignores ties, and
    compares 16-bit ranks in cache-sized pieces, which is the quickest plain way that we found."""
    count, weights = len(scores), capgen.choquet(np.eye(mu.shape[1]), scores)
    counts, wins = np.zeros(count * count, np.int64), np.zeros((count, count), np.int64)
    central = np.zeros((count, mu.shape[1]))
    for rows in np.array_split(mu, len(mu) // 200):
        order = np.argsort(-(rows @ weights), axis=1)
        counts += np.bincount((order * count + np.arange(count)).ravel(), minlength=count**2)
        ranks = np.empty(order.shape, np.int16)
        np.put_along_axis(ranks, order, np.arange(count), axis=1)
        wins += (ranks[:, :, None] < ranks[:, None, :]).sum(axis=0)
        np.add.at(central, order[:, 0], rows)
    return counts.reshape(count, count)


def every_program(space: capgen.Space) -> NDArray[np.float64]:
    rows = -space._region.geometry.polytope.inequalities
    width = rows.shape[1]
    units, largest = np.eye(width), np.zeros((width, width))
    system = {"A_ub": rows, "b_ub": np.zeros(rows.shape[0])}
    bounds = [(0, 0), *[(0, 1)] * (width - 2), (1, 1)]
    for s, t in itertools.permutations(range(width - 1), 2):
        largest[s, t] = -optimize.linprog(units[t] - units[s], **system, bounds=bounds).fun
    return largest[:-1, :-1]


def main() -> None:
    scores, mu = np.random.default_rng(0).random((500, 6)), capgen.sample(6, 100_000, rng=0)
    run = partial(capgen.smaa, scores, rng=0, workers=1)
    plain, ours = side_by_side(partial(plain_smaa, mu, scores), partial(run, size=10**5), rounds=3)
    row = plain, ours, plain / ours, seconds(partial(run, size=10**6)) / ours
    header = ["NumPy, s", "capgen, s", "Ratio", "Time for ten times the draws"]
    table("SMAA: 100,000 draws, 500 alternatives, 6 criteria", header, [row])

    found: list[NDArray[np.float64]] = []
    name = "n6-11-preferences"
    every, skipping = side_by_side(
        lambda: found.append(every_program(problem_space(name))),
        lambda: found.append(problem_space(name).outer().difference[:-1, :-1]),
        rounds=1,
    )
    gap = float(np.abs(found[0] - found[1]).max())
    row = every, problem_space(name).outer().programs, skipping, every / skipping, gap
    header = ["All 3,906, s", "Programs solved", "capgen, s", "Ratio", "Largest disagreement"]
    table(f"The outer system of {name}", header, [row])


if __name__ == "__main__":
    main()
