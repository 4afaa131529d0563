"""How well a stream is doing: its acceptance rate, and whether its chains have mixed."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ground import core
from .._ground.advice import option
from . import convergence, costs
from .stream import Stream

_WORST_RHAT = 1.05
# The aim is a half; an estimate for the worst of many quantities can fall somewhat short of it.
_LEAST_EFFICIENCY = 0.35


@dataclass(frozen=True)
class Mixing:
    # Effective draws per draw, and R-hat, each for the worst quantity watched.
    efficiency: float
    rhat: float
    chain_length: int
    thin: int

    @classmethod
    def of(cls, stream: Stream, workers: int) -> Mixing | None:
        """Judged on the first batches that will be handed out; None where draws are independent."""
        plan = stream.plan
        if plan.monitors is None:
            return None
        batches = stream.first_batches(4 if plan.cost < costs.CHEAP_WALK else 2, workers)
        monitors = plan.monitors.to_scipy()
        shape = (-1, core.LANES, monitors.shape[0])
        traces = [
            (rows.reshape(-1, monitors.shape[1]) @ monitors.T).reshape(shape) for rows in batches
        ]
        trace = np.concatenate(traces, axis=1)
        sizes, rhats = convergence.diagnose(trace)
        efficiency = min(float(sizes.min()) / (trace.shape[0] * trace.shape[1]), 1.0)
        return cls(efficiency, float(rhats.max()), len(trace), plan.details["thin"])

    @property
    def complaint(self) -> str | None:
        # R-hat is noisier on the short chains of a very large space.
        worst = max(_WORST_RHAT, 1 + 1.6 / self.chain_length)
        if self.rhat <= worst and self.efficiency >= _LEAST_EFFICIENCY:
            return None
        return (
            f"the walk has not mixed (R-hat {self.rhat:.3f}, {self.efficiency:.3f} effective draws "
            f"per draw), so the draws may be far from uniform. Leave {option('thin')} unset and "
            f"raise {option('effort')}, or set {option('thin')} well above {self.thin}. Stating "
            "near-equalities as equalities also helps."
        )


def snapshot(stream: Stream, mixing: Mixing | None) -> dict[str, Any]:
    plan, (batches, extra) = stream.plan, stream.position
    proposed = batches * plan.recipe.built.proposals
    found = {
        "algorithm": plan.algorithm,
        "simd": core.simd(),
        "draws": stream.drawn,
        "acceptance_rate": (stream.drawn - extra) / proposed if proposed else plan.acceptance,
        **plan.details,
    }
    if mixing:
        efficiency = mixing.efficiency
        found |= {"ess": efficiency * stream.drawn, "ess_per_draw": efficiency, "rhat": mixing.rhat}
    return found
