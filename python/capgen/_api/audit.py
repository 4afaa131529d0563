"""The audit of a batch from any tool."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .._analysis.audit import Audit, examine, examine_masses
from .._capacities.batch import Capacities
from .._capacities.compact import CompactCapacities
from .._capacities.transforms import in_binary_order
from .._ground import arguments as check
from .._ground.advice import advising_on_keywords
from .._ground.labels import by_header
from .._ground.subsets import MOST_CRITERIA
from .._ground.types import Floats, Rng
from .._presentation import histograms
from .._presentation.audit_text import audit_text
from .space import Space, region_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class AuditResult:
    """Made by :func:`audit`.

    ``kl[s]`` is the Kullback-Leibler divergence of the histogram of mu(S) from its true law, and
    ``kl_noise[s]`` is what sampling noise alone would give on average. ``p_value`` is that of all
    tests together, and ``uniform`` says that it is above ``level``. For an invalid batch no test
    is run: ``p_value`` is None. Beyond 16 criteria the divergences are those of the masses.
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
    _found: Audit = field(repr=False)

    def __repr__(self) -> str:
        return audit_text(self._found)

    def plot(self) -> Figure:
        """A grid of histograms, one for each subset, with the true density on top."""
        return histograms.draw(self._found)


@advising_on_keywords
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
    level, bins = check.real(level, "level"), check.integer(bins, "bins", 2, 10_000)
    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level}")
    if isinstance(mu, CompactCapacities) and mu.n > MOST_CRITERIA:
        _check_batch(mu.masses)
        region = region_of(Space(mu.n, family=f"{mu.order}-additive") if space is None else space)
        found = examine_masses(mu, region, level=level, bins=bins, rng=rng)
    else:
        arranged = by_header(mu, () if space is None else region_of(space).model.criteria)
        if isinstance(mu, CompactCapacities) or arranged is not mu:
            layout = "binary"
        given = (
            mu.expand()
            if isinstance(mu, CompactCapacities)
            else check.floats(arranged, "mu", finite=False)
        )
        _check_batch(given)
        rows = in_binary_order(given, layout)
        region = region_of(rows.shape[1].bit_length() - 1 if space is None else space)
        found = examine(rows, region, layout=layout, level=level, bins=bins, rng=rng)
    return AuditResult(
        found.n,
        found.size,
        found.valid,
        found.uniform,
        found.p_value,
        found.level,
        found.kl,
        found.kl_noise,
        found.verdict,
        found,
    )


def _check_batch(rows: Floats) -> None:
    if rows.ndim != 2 or not len(rows):
        raise ValueError(f"mu must be a batch with at least one row, but has shape {rows.shape}")
