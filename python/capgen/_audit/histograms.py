"""The grid of histograms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .. import _subsets as subsets
from .._figures import LITERAL, new_figure
from .._sampling.rank_law import marginal_pdf

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .audit import AuditResult

_MOST_PANELS = 30


def draw(result: AuditResult) -> Figure:
    n = result.n
    if n == 1 or not result.valid:
        raise ValueError("there is nothing to plot: " + ("n is 1" if n == 1 else result.verdict))
    masks = subsets.by_cardinality(n, n - 1)
    if len(masks) > _MOST_PANELS:
        # The first and the last subset of each size stand for the others.
        layers = [masks[subsets.sizes(n)[masks] == size] for size in range(1, n)]
        masks = np.concatenate([layer[[0, -1]] for layer in layers])
    columns = min(math.ceil(math.sqrt(len(masks) * 1.4)), len(masks))
    rows = math.ceil(len(masks) / columns)
    figure = new_figure(2.3 * columns, 1.8 * rows + 0.4)
    bins = result._counts.shape[1]
    edges, x = np.linspace(0, 1, bins + 1), np.linspace(0, 1, 400)
    for panel, subset in enumerate(masks.tolist(), 1):
        axes = figure.add_subplot(rows, columns, panel)
        density = result._counts[subset] * bins / result.size
        axes.stairs(density, edges, fill=True, color="#9dbfe3", label="draws")
        if result._is_exact:
            curve = x, marginal_pdf(n, subset.bit_count(), x)
        else:
            curve = (edges[1:] + edges[:-1]) / 2, result._expected[subset] * bins
        axes.plot(*curve, color="#b3261e", linewidth=1.2, label="uniform law")
        axes.set_title(subsets.name_of(subset, result._criteria), fontsize=9, **LITERAL)
        axes.set_xlim(0, 1)
        axes.tick_params(labelsize=7)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
