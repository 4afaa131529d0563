"""The walk beside hopsy, in effective draws a second on the six preference problems."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator

from common import PROBLEMS, problem_space, seconds, table

import arviz
import hopsy
import numpy as np
from numpy.typing import NDArray

import capgen

SIZE = 200_000
HOPSY_SECONDS = 6


def least_ess(chains: NDArray[np.float64]) -> float:
    """Over the coordinates and their sum. The axes are chain, record and coordinate."""
    quantities = [chains.sum(axis=2), *np.moveaxis(chains, 2, 0)]
    return min(float(arviz.ess(quantity, method="mean")) for quantity in quantities)


def ours(name: str, seed: int) -> float:
    start = time.perf_counter()
    sampler = capgen.Sampler(problem_space(name), method="walk", rng=seed, workers=1)
    mu = sampler.draw(SIZE)[:, 1:-1]
    took = time.perf_counter() - start
    lanes, length = (sampler.diagnostics[key] for key in ("chains", "chain_length"))
    whole = mu[: SIZE - SIZE % (lanes * length)].reshape(-1, length, lanes, mu.shape[1])
    chains = whole.transpose(0, 2, 1, 3).reshape(-1, length, mu.shape[1])
    return min(least_ess(chains), SIZE) / took


def theirs(name: str) -> Iterator[tuple[float, str]]:
    """hopsy's rounding and warm-up are not counted."""
    rows = problem_space(name)._region.geometry.polytope.inequalities.toarray()
    plain = hopsy.Problem(-rows[:, 1:-1], rows[:, -1])
    dimension = rows.shape[1] - 2
    settings = [("coordinate", plain, hopsy.UniformCoordinateHitAndRunProposal, 3 * dimension)]
    if dimension < 100:
        rounded = hopsy.round(plain)
        settings.append(("rounded coordinate", rounded, *settings[0][2:]))
        settings.append(("billiard", rounded, hopsy.BilliardWalkProposal, 2))
    for label, problem, proposal, thinning in settings:
        centre = hopsy.compute_chebyshev_center(problem)
        chain = hopsy.MarkovChain(problem, proposal=proposal, starting_point=centre)
        if label == "billiard":
            chain.proposal.stepsize = 5
        rng = hopsy.RandomNumberGenerator(0)
        start = time.perf_counter()
        hopsy.sample(chain, rng, n_samples=500, thinning=thinning)
        size = int(500 * HOPSY_SECONDS / (time.perf_counter() - start))
        start = time.perf_counter()
        draws = hopsy.sample(chain, rng, n_samples=size, thinning=thinning)[1]
        took = time.perf_counter() - start
        yield least_ess(np.asarray(draws)) / took, label


def comparisons() -> Iterator[tuple[object, ...]]:
    capgen.sample(3, 1, method="walk")
    for name in PROBLEMS:
        rate = float(np.median([ours(name, seed) for seed in range(3)]))
        best, label = max(theirs(name))
        wait = seconds(lambda name=name: capgen.sample(problem_space(name), 10_000))
        yield name, rate, best, label, rate / best, wait


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "More chains")
    header = ["Problem", "capgen", "hopsy", "hopsy's best", "Ratio", "10,000 draws, s"]
    table("Effective draws a second", header, comparisons())
