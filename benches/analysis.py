"""SMAA beside plain NumPy, and the outer system beside solving every program."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterator
from functools import partial

from common import problem_space, side_by_side, table

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

import capgen

Floats = NDArray[np.float64]
# Draws that NumPy handles at once. Their wins fit a byte, and their arrays the cache.
CHUNK = 200


def plain_tally(mu: Floats, values_of: Callable[[Floats], Floats], count: int) -> None:
    """Ranks, wins and central capacities. It is given its draws for free and ignores ties. Wins
    are counted draw by draw into bytes, which is the quickest plain way that we found."""
    counts, wins = np.zeros(count * count, np.int64), np.zeros((count, count), np.int64)
    central, places = np.zeros((count, mu.shape[1])), np.arange(count)
    for rows in np.array_split(mu, len(mu) // CHUNK):
        order = np.argsort(-values_of(rows), axis=1)
        counts += np.bincount((order * count + places).ravel(), minlength=count**2)
        ranks = np.empty(order.shape, np.int16 if count > 127 else np.int8)
        np.put_along_axis(ranks, order, places, axis=1)
        if count > 127:
            small = np.zeros((count, count), np.uint8)
            for rank in ranks:
                small += (rank[:, None] < rank).view(np.uint8)
        else:
            by_draw = np.ascontiguousarray(ranks.T)
            small = (by_draw[:, None] < by_draw).view(np.uint8).sum(axis=2, dtype=np.uint8)
        wins += small
        np.add.at(central, order[:, 0], rows)


def fresh_values(means: Floats, law: str) -> Callable[[Floats], Floats]:
    """Draws scores with NumPy's fastest generator, and integrates without sorting: comparing the
    criteria gives each one's level set, which was quicker than argsort or the Moebius form."""
    rng, (count, n) = np.random.Generator(np.random.SFC64(0)), means.shape
    centres = np.ascontiguousarray(means.T)[:, None]

    def values_of(rows: Floats) -> Floats:
        shape = n, len(rows), count
        x = rng.standard_normal(shape) if law == "normal" else rng.random(shape)
        x *= 0.1
        x += centres
        above = np.zeros(shape, np.uint8)
        for i, j in itertools.combinations(range(n), 2):
            higher = (x[j] > x[i]).view(np.uint8)
            above[i] += higher * np.uint8(1 << j)
            above[j] += (higher ^ 1) * np.uint8(1 << i)
        starts, total = np.arange(len(rows))[:, None] << n, np.zeros(shape[1:])
        for i in range(n):
            gains = rows[:, np.arange(1 << n) | 1 << i] - rows
            total += x[i] * gains.take(above[i] + starts)
        return total

    return values_of


def smaa_rows() -> Iterator[tuple[object, ...]]:
    rng, mu = np.random.default_rng(0), capgen.sample(6, 100_000, rng=0)
    scores = rng.random((500, 6))
    weights = capgen.choquet(np.eye(64), scores)
    cases = {"500 alternatives": (scores, lambda rows: rows @ weights)}
    for law, cell in (("uniform", "{0:.6f}..{1:.6f}"), ("normal", "normal({0:.6f}, 0.1)")):
        table = capgen.read_table([[cell.format(x, x + 0.1) for x in row] for row in scores[:100]])
        cases[f"100 alternatives, all {law}"] = table, fresh_values(scores[:100], law)
    for name, (table, values_of) in cases.items():
        count = len(capgen.read_table(table).alternatives)
        run = partial(capgen.smaa, table, size=len(mu), rng=0, workers=1)
        plain, ours = side_by_side(partial(plain_tally, mu, values_of, count), run, rounds=3)
        yield name, plain, ours, plain / ours


def every_program(space: capgen.Space) -> Floats:
    rows = -space._region.geometry.polytope.inequalities
    width = rows.shape[1]
    units, largest = np.eye(width), np.zeros((width, width))
    system = {"A_ub": rows, "b_ub": np.zeros(rows.shape[0])}
    bounds = [(0, 0), *[(0, 1)] * (width - 2), (1, 1)]
    for s, t in itertools.permutations(range(width - 1), 2):
        largest[s, t] = -optimize.linprog(units[t] - units[s], **system, bounds=bounds).fun
    return largest[:-1, :-1]


def main() -> None:
    header = ["Table", "NumPy, s", "capgen, s", "Ratio"]
    table("SMAA: 100,000 draws on 6 criteria", header, smaa_rows())
    if "smaa" in sys.argv:
        return

    found: list[Floats] = []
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
