"""An audit in words."""

from __future__ import annotations

import numpy as np

from .._analysis.audit import Audit
from .._ground import subsets


def audit_text(found: Audit) -> str:
    if not found.valid or found.n == 1:
        return found.verdict
    if found.n > subsets.MOST_CRITERIA:
        total = f"KL {found.kl.sum():.4f}, noise {found.kl_noise.sum():.4f}"
        return f"{found.verdict}\n\nAll {len(found.kl)} masses: {total}."
    masks = subsets.by_cardinality(found.n, found.n - 1)
    listed = (
        masks
        if len(masks) <= 30
        else masks[np.argsort(found.kl_noise[masks] - found.kl[masks])[:10]]
    )
    rows = [(subsets.name_of(s, found.criteria), found.kl[s], found.kl_noise[s]) for s in listed]
    rows.append((f"all {len(masks)}", found.kl.sum(), found.kl_noise.sum()))
    width = max(len(name) for name, _, _ in [*rows, ("Subset", 0, 0)])
    title = "Subset" if len(listed) == len(masks) else "Worst"
    table = [f"{name:<{width}}  {kl:9.4f}  {noise:9.4f}" for name, kl, noise in rows]
    return "\n".join([found.verdict, "", f"{title:<{width}}  {'KL':>9}  {'Noise':>9}", *table])
