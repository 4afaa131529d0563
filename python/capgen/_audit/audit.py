"""The audit of a batch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _arguments as check
from .. import _subsets as subsets
from .._capacities.batch import Batch, Capacities
from .._capacities.compact import CompactCapacities
from .._capacities.membership import faults
from .._capacities.transforms import in_binary_order
from .._model.space import Space, as_space
from .._sampling.rank_law import MOST_EXACT_CRITERIA, marginal_cdf
from .._sampling.sampler import sample
from .._types import Floats, Ints, Rng

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TOLERANCE = 1e-9
# A reference sample holds at most this many values, unless that leaves too few rows.
_REFERENCE_VALUES = 1 << 24
_FEW_DRAWS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class AuditResult:
    """Made by :func:`audit`.

    ``kl[s]`` is the Kullback-Leibler divergence of the histogram of mu(S) from its true law, and
    ``kl_noise[s]`` is what sampling noise alone would give on average. ``p_value`` is that of all
    tests together, and ``uniform`` says that it is above ``level``. For an invalid batch no test
    is run: ``p_value`` is None.
    """

    n: int
    size: int
    valid: bool
    uniform: bool
    p_value: float | None
    level: float
    kl: Floats
    kl_noise: Floats
    verdict: str
    _counts: Ints = field(repr=False)
    _expected: Floats = field(repr=False)
    _criteria: tuple[str, ...] = field(repr=False)
    # Whether the law is that of all capacities, and known exactly.
    _is_exact: bool = field(repr=False)

    def __repr__(self) -> str:
        if not self.valid or self.n == 1:
            return self.verdict
        masks = subsets.by_cardinality(self.n, self.n - 1)
        listed = (
            masks
            if len(masks) <= 30
            else masks[np.argsort(self.kl_noise[masks] - self.kl[masks])[:10]]
        )
        rows = [(subsets.name_of(s, self._criteria), self.kl[s], self.kl_noise[s]) for s in listed]
        rows.append((f"all {len(masks)}", self.kl.sum(), self.kl_noise.sum()))
        width = max(len(name) for name, _, _ in [*rows, ("Subset", 0, 0)])
        title = "Subset" if len(listed) == len(masks) else "Worst"
        table = [f"{name:<{width}}  {kl:9.4f}  {noise:9.4f}" for name, kl, noise in rows]
        return "\n".join([self.verdict, "", f"{title:<{width}}  {'KL':>9}  {'Noise':>9}", *table])

    def plot(self) -> Figure:
        """A grid of histograms, one for each subset, with the true density on top."""
        from .histograms import draw

        return draw(self)


def audit(
    mu: Capacities,
    *,
    layout: str = "binary",
    space: Space | None = None,
    level: float = 0.01,
    bins: int = 100,
    rng: Rng = 0,
) -> AuditResult:
    """Whether a batch from any tool holds valid capacities, drawn uniformly and independently.

    ``layout`` is as for :func:`from_layout`. With a ``space``, the batch should be uniform in that
    space. Independent uniform draws fail with probability at most ``level``. Where the true law
    is not known exactly, it is stood in for by fresh draws from ``rng``.

    >>> audit(sample(4, 2000, method="irng", rng=0)).uniform
    False
    """
    given = (
        mu.expand() if isinstance(mu, CompactCapacities) else check.floats(mu, "mu", finite=False)
    )
    rows = in_binary_order(given, layout)
    if rows.ndim != 2 or not len(rows):
        raise ValueError(f"mu must be a batch with at least one row, but has shape {given.shape}")
    level, bins = check.real(level, "level"), check.integer(bins, "bins", 2, 10_000)
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level}")
    batch = Batch.of(rows, finite=False)
    space = as_space(batch.n if space is None else space)
    is_plain = space._family.is_general and not space.constraints
    is_exact = is_plain and batch.n <= MOST_EXACT_CRITERIA
    counts = _histograms(rows, bins)
    facts: dict[str, Any] = {"n": batch.n, "size": len(rows), "level": level, "_counts": counts}
    facts |= {"_criteria": space.criteria, "_is_exact": is_exact}
    if complaint := _invalid(batch, space, layout):
        zeros = np.zeros(rows.shape[1])
        facts |= {"valid": False, "uniform": False, "p_value": None, "verdict": complaint}
        return AuditResult(**facts, kl=zeros, kl_noise=zeros, _expected=np.zeros(counts.shape))

    from . import hypotheses

    findings = list(hypotheses.independence(rows))
    if is_plain and batch.n > 1:
        findings += [*hypotheses.conditionals(rows, batch.n), *hypotheses.pooled(rows)]
    if is_exact:
        cdf = _exact_cdf(batch.n)
        findings += hypotheses.marginals(rows, space.criteria, cdf)
        edges = np.linspace(0, 1, bins + 1)
        expected = np.array([np.diff(cdf(subset, edges)) for subset in range(rows.shape[1])])
    else:
        size = min(max(2 * len(rows), 4000), max(_REFERENCE_VALUES // rows.shape[1], 256))
        # A seed of its own, or the reference would repeat a batch drawn with the same seed.
        seed = [*check.generator(rng).integers(2**32, size=4).tolist(), 1]
        reference = sample(space, size, rng=seed)
        findings += hypotheses.against(rows, reference, space.criteria)
        expected = _smoothed(_histograms(reference, bins), batch.n if is_plain else None)
    worst, least = min(findings, key=lambda finding: finding[1], default=("", 1.0))
    # Bonferroni's correction keeps the level for all tests together.
    p_value = min(least * max(len(findings), 1), 1.0)
    facts |= {"valid": True, "uniform": p_value > level, "p_value": p_value}
    facts["verdict"] = _verdict(len(rows), p_value, level, worst)
    kl, noise = _divergences(
        counts, expected, None if is_exact else size * _pool_sizes(batch.n, is_plain)
    )
    return AuditResult(**facts, kl=kl, kl_noise=noise, _expected=expected)


def _invalid(batch: Batch, space: Space, layout: str) -> str | None:
    outside = ~space.contains(batch.rows)
    bad, describe = faults(batch, _TOLERANCE)
    if bad.any():
        first = int(bad.argmax())
        return (
            f"Invalid: {bad.sum():,} of {len(bad):,} rows are not capacities in the layout "
            f"{layout!r}. In row {first} (counted from 0), {describe(first)}."
        )
    if outside.any():
        return (
            f"Invalid: {outside.sum():,} of {len(bad):,} rows lie outside the space, first row "
            f"{outside.argmax()} (counted from 0)."
        )
    return None


def _verdict(size: int, p_value: float, level: float, worst: str) -> str:
    p = f"p = {p_value:.2g}" if p_value > 1e-300 else "p < 1e-300"
    if p_value <= level:
        return (
            f"Not uniform: all {size:,} rows are valid, but they are not independent uniform "
            f"draws ({p}, level {level:g}). The clearest sign is {worst}."
        )
    few = " So few draws can show only a gross bias." * (size < _FEW_DRAWS)
    return (
        f"Consistent with uniform: all {size:,} rows are valid, and no bias shows ({p}, level "
        f"{level:g}).{few}"
    )


def _exact_cdf(n: int) -> Callable[[int, Floats], Floats]:
    """Interpolates on a grid fine enough to err by less than 1e-7, and far faster than the sum."""
    grid = np.linspace(0, 1, 20_001)
    tables = {size: marginal_cdf(n, size, grid) for size in range(1, n)}
    return lambda subset, x: np.interp(x, grid, tables.get(subset.bit_count(), grid))


def _histograms(rows: Floats, bins: int) -> Ints:
    places = ((np.clip(np.nan_to_num(column), 0, 1) * bins).astype(np.intp) for column in rows.T)
    return np.array([np.bincount(np.minimum(place, bins - 1), minlength=bins) for place in places])


def _pool_sizes(n: int, is_plain: bool) -> Ints:
    sizes = subsets.sizes(n)
    return np.bincount(sizes)[sizes] if is_plain else np.ones_like(sizes)


def _smoothed(counts: Ints, n: int | None) -> Floats:
    """With ``n``, subsets of one size share their counts. An empty bin gets half a count."""
    if n is not None:
        sizes = subsets.sizes(n)
        counts = np.array([counts[sizes == size].sum(axis=0) for size in range(n + 1)])[sizes]
    filled = np.maximum(counts, 0.5)
    return filled / counts.sum(axis=1, keepdims=True)


def _divergences(
    counts: Ints, expected: Floats, reference_sizes: Ints | None
) -> tuple[Floats, Floats]:
    from scipy import special

    size, expected = int(counts[0].sum()), np.maximum(expected, 1e-17)
    kl = special.rel_entr(counts / size, expected).sum(axis=1)
    # Bins with small expectations add less than the asymptotic 1 / (2 size) each, so the mean
    # divergence is summed from each bin's own Poisson law.
    means, k = np.minimum(size * expected, 30.0), np.arange(80)
    grid = np.geomspace(1e-17, 30, 400)[:, None]
    chances = np.exp(special.xlogy(k, grid) - grid - special.gammaln(k + 1))
    excess = np.interp(
        np.log(means), np.log(grid[:, 0]), (chances * special.rel_entr(k, grid)).sum(axis=1)
    )
    noise = np.maximum(excess.sum(axis=1) - 0.5, 0) / size
    if reference_sizes is not None:
        noise *= 1 + size / reference_sizes
    kl[[0, -1]] = noise[[0, -1]] = 0
    return kl, noise
