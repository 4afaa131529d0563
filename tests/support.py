"""Problems and statistical checks that several test files share.

Every statistical check has the level LEVEL, for all its comparisons together.
"""

import itertools
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import capgen
import numpy as np
from hypothesis import settings
from scipy import stats

LEVEL = 1e-3
ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
PROBLEMS = json.loads((ROOT / "tests" / "problems.json").read_text())
KAPPALAB = json.loads((ROOT / "tests" / "kappalab.json").read_text())
PAPER_TABLE = np.loadtxt(EXAMPLES / "paper.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
PAPER_MEANS = [0, 0.645, 0.222, 0.834, 0.256, 0.815, 0.579, 1]
# The paper's five order constraints at n = 4, as (larger, smaller).
PAPER_ORDERS = [
    ((0,), (1,)),
    ((0, 2), (3,)),
    ((1, 2), (2, 3)),
    ((0, 1, 2), (1, 3)),
    ((0, 1, 3), (1, 2, 3)),
]
# CAPGEN_FUZZ_EXAMPLES sets a longer run with fresh random inputs.
_FUZZ_EXAMPLES = os.environ.get("CAPGEN_FUZZ_EXAMPLES")
fuzz = settings(max_examples=int(_FUZZ_EXAMPLES or 300), derandomize=not _FUZZ_EXAMPLES)


def paper_space(epsilon=1e-3, scale=1.0):
    space = capgen.Space(3, epsilon=epsilon)
    _, a2, a3, a4, a5, a6 = (space.choquet(row * scale) for row in PAPER_TABLE)
    return space.where(a5 > a2, a2 > a3, a6 > a4)


def ordered_space(count):
    space = capgen.Space(4)
    return space.where(*(space.mu(*a) >= space.mu(*b) for a, b in PAPER_ORDERS[:count]))


def ranked_space(space, best_to_worst):
    forms = map(space.choquet, best_to_worst)
    return space.where(*(a > b for a, b in itertools.pairwise(forms)))


def problem_space(name):
    problem = PROBLEMS[name]
    space = capgen.Space(problem["n"], epsilon=problem["epsilon"])
    return ranked_space(space, problem["best_to_worst"])


def consistent_space(n, alternatives, family="general", seed=0):
    """A ranking of random alternatives by one hidden capacity, and those alternatives."""
    space, rng = capgen.Space(n, family=family, epsilon=0), np.random.default_rng(seed)
    table = rng.random((alternatives, n))
    table = table[np.argsort(-capgen.choquet(capgen.sample(space, 1, rng=rng), table)[0])]
    return ranked_space(space, table), table


def follows_exact_law(mu):
    """Kolmogorov-Smirnov tests of every mu(S) against its Beta mixture."""
    n, grid = mu.shape[1].bit_length() - 1, np.linspace(0, 1, 20_001)
    cdfs = {size: capgen.marginal_cdf(n, size, grid) for size in range(1, n)}
    places = (np.interp(mu[:, s], grid, cdfs[s.bit_count()]) for s in range(1, 2**n - 1))
    return _passes([stats.kstest(place, "uniform").pvalue for place in places])


def hits_all_orders_evenly(mu, orders):
    """A chi-squared test that each of so many orders of the subsets is equally likely."""
    counts = np.unique(np.argsort(mu, axis=1), axis=0, return_counts=True)[1]
    return len(counts) == orders and stats.chisquare(counts).pvalue > LEVEL


def same_law(first, second):
    """Two-sample Kolmogorov-Smirnov tests of every column and of the total."""
    first, second = (np.round(np.column_stack([mu, mu.sum(axis=1)]), 10) for mu in (first, second))
    pairs = zip(first.T, second.T, strict=True)
    return _passes([stats.ks_2samp(a, b, method="asymp").pvalue for a, b in pairs])


def is_uniform(values):
    return stats.kstest(values, "uniform").pvalue > LEVEL


def within_noise(estimate, truth, standard_error, rounding=0.0):
    """Two-sided z tests. `rounding` is the precision to which the truth is quoted."""
    gaps = np.abs(np.asarray(estimate) - truth)
    critical = stats.norm.isf(LEVEL / 2 / gaps.size)
    return bool(np.all(gaps <= critical * np.asarray(standard_error) + rounding))


def has_means(mu, truth, rounding=0.0, efficiency=1.0):
    return within_noise(mu.mean(0), truth, mu.std(0) / np.sqrt(efficiency * len(mu)), rounding)


def _passes(p_values):
    return min(p_values) > LEVEL / len(p_values)


def run_python(code, **options):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def heed_ctrl_c():
    """For a child process. A shell that starts the tests in the background makes them ignore it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def command_line(*arguments):
    return [sys.executable, "-m", "capgen", *map(str, arguments)]
