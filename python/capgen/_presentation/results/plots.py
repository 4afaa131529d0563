"""Figures of a result. None of them touches pyplot, so none needs a display."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._decisions.findings import Findings
from ..._ground import arguments as check
from ..._ground.libraries import optional
from ..._ground.types import Floats, Ints
from ..figures import INK, LITERAL, canvas
from ..text import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KINDS = (
    "rank_acceptability",
    "pairwise_winning",
    "shapley",
    "interaction",
    "necessary",
    "category_acceptability",
    "group_scores",
)
_MOST_NAMED = 40
_MOST_ANNOTATED = 20


def draw(
    found: Findings, kind: str, top: int | None, axes: Axes | None = None, unit: str = "draw"
) -> Figure:
    """``unit`` is what one draw is called."""
    share = f"Share of {unit}s (%)"
    check.choice(kind, "kind", _KINDS)
    order = found.listing[: None if top is None else check.integer(top, "top", 1)]
    if kind == "shapley":
        return _importance(found, axes)
    if kind == "interaction":
        return interaction_map(found.interaction.mean, found.criteria, "Mean interaction", axes)
    if kind == "category_acceptability":
        return _categories(found, order, axes, share)
    names = tuple(found.alternatives[i] for i in order)
    if kind == "group_scores":
        return _group_scores(found, order, axes)
    if kind == "rank_acceptability":
        shares = 100 * found.rank_acceptability[order, : len(order)]
        ranks = [str(rank + 1) for rank in range(len(order))]
        # In a long table a few sure ranks would leave all the others pale.
        darkest = np.quantile(shares.max(axis=1), 0.9 if len(order) > 12 else 1)
        limits = (0, max(float(darkest), 1))
        return _heat_map(
            shares,
            names,
            ranks,
            _percents(shares, ""),
            "Blues",
            limits,
            share,
            axes,
            "Rank",
        )
    is_relation = kind == "necessary"
    pairs = (
        found.necessary_among(order)
        if is_relation
        else found.pairwise_winning[np.ix_(order, order)]
    )
    values: Floats = pairs.astype(float) * np.where(np.eye(len(order)), np.nan, 1)
    if is_relation:
        marks = np.where(values == 1, "\u2713", "").tolist()
        return _heat_map(values, names, names, marks, "Blues", (0, 1.3), "", axes)
    return _heat_map(
        100 * values,
        names,
        names,
        _percents(100 * values, "0"),
        "RdBu",
        (0, 100),
        "Row beats column (%)",
        axes,
    )


def _group_scores(found: Findings, order: Ints, axes: Axes | None) -> Figure:
    if not found.group_scores:
        raise ValueError("there are no groups; state them as in group Money: Rent, Bills")
    depths = {name: depth for depth, name in found.groups.outline()}
    shown = set(sorted(found.group_scores, key=depths.__getitem__)[:_MOST_ANNOTATED])
    columns = [name for name in found.group_scores if name in shown]
    values = np.array([found.group_scores[name][order] for name in columns]).T
    cells = [[f"{round(value, 2) + 0:.2f}" for value in row] for row in values.tolist()]
    names = [found.alternatives[i] for i in order]
    return _heat_map(
        values, names, columns, cells, "Blues", (0, 1), "Mean score in the group", axes
    )


def interaction_map(
    indices: Floats, names: Sequence[str], legend: str, axes: Axes | None
) -> Figure:
    shown = np.where(np.eye(len(names)), np.nan, indices)
    reach = max(float(np.abs(indices).max()), 0.05)
    cells = [["" if np.isnan(v) else f"{round(v, 2) + 0:.2f}" for v in row] for row in shown]
    return _heat_map(shown, names, names, cells, "RdBu", (-reach, reach), legend, axes)


def _percents(values: Floats, zero: str) -> list[list[str]]:
    def label(value: float) -> str:
        if not value > 0:
            return zero if value == 0 else ""
        return "<1" if value < 0.5 else ">99" if 99.5 <= value < 100 else f"{value:.0f}"

    return (
        [list(map(label, row)) for row in values.tolist()] if len(values) <= _MOST_ANNOTATED else []
    )


def _heat_map(
    values: Floats,
    rows: Sequence[str],
    columns: Sequence[str],
    cells: list[list[str]],
    colours: str,
    limits: tuple[float, float],
    legend: str,
    given: Axes | None,
    below_label: str = "",
) -> Figure:
    count, named = len(rows), len(rows) <= _MOST_NAMED
    rows, columns = ([shortened(name, 32) for name in names] for names in (rows, columns))
    wide, high = (min(max(0.45 * len(names), 2.6), 6.4) for names in (columns, rows))
    # Few columns are named, however many rows there are.
    are_named = named, len(columns) <= _MOST_NAMED
    left, below = (
        0.08 * max(map(len, names)) * named
        for names, named in zip((rows, columns), are_named, strict=True)
    )
    figure, axes = canvas(given, wide + left + 1.7, high + 0.75 * below + 0.7)
    axes.set_xlabel(below_label)
    edges = (0.5, len(columns) + 0.5, count + 0.5, 0.5)
    image = axes.imshow(
        values,
        cmap=colours,
        vmin=limits[0],
        vmax=limits[1],
        extent=edges,
        origin="upper",
        aspect="auto",
        interpolation="none",
    )
    axes.set_facecolor("#d9d9d9")
    if are_named[1]:
        slanted = max(map(len, columns)) > 3
        slant: dict[str, Any] = (
            {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
        )
        axes.set_xticks(range(1, len(columns) + 1), columns, fontsize=9, **LITERAL, **slant)
    if named:
        axes.set_yticks(range(1, count + 1), rows, fontsize=9, **LITERAL)
    else:
        axes.set_ylabel("Alternatives, by mean overall score")
    for i, row in enumerate(cells if count <= _MOST_ANNOTATED else []):
        for j, cell in enumerate(row):
            dark = sum(image.to_rgba(values[i, j])[:3]) < 1.5
            style: dict[str, Any] = {
                "color": "white" if dark else "black",
                "fontsize": 9 if count <= 12 else 7,
            }
            axes.text(j + 1, i + 1, cell, ha="center", va="center", **style)
    if legend:
        clipped = np.nan_to_num(values).max() > limits[1]
        figure.colorbar(
            image, ax=axes, label=legend, shrink=0.85, extend="max" if clipped else "neither"
        )
    return figure


def _importance(found: Findings, given: Axes | None) -> Figure:
    spread, n = found.shapley, len(found.criteria)
    order, places = np.argsort(spread.mean, kind="stable"), np.arange(n)
    figure, axes = canvas(given, 5.5, 1.1 + 0.32 * n)
    axes.axvline(1 / n, color="#888888", linestyle=":", linewidth=1)
    axes.hlines(places, spread.low[order], spread.high[order], color=INK, alpha=0.35, linewidth=8)
    axes.plot(spread.mean[order], places, "o", color=INK)
    axes.set_yticks(
        places, [shortened(found.criteria[j], 40) for j in order], fontsize=9, **LITERAL
    )
    axes.set(xlabel="Importance (Shapley value)", ylim=(-0.6, n - 0.4))
    axes.set_xlim(left=0)
    axes.spines[["top", "right"]].set_visible(False)
    return figure


def _categories(found: Findings, order: Ints, given: Axes | None, share: str) -> Figure:
    if not found.categories:
        raise ValueError("there are no categories; state them as in categories: reject < accept")
    count, is_named = len(order), len(order) <= _MOST_NAMED
    figure, axes = canvas(given, 6.4, 1.3 + 0.28 * min(count, _MOST_NAMED))
    shares = 100 * found.category_acceptability[order]
    colours = optional("matplotlib", "plot").colormaps["viridis_r"](
        np.linspace(0.05, 0.8, shares.shape[1])
    )
    lefts, bars = shares.cumsum(axis=1) - shares, []
    for widths, left, colour in zip(shares.T, lefts.T, colours, strict=True):
        bars.append(axes.barh(range(count), widths, 0.8 if is_named else 1, left, color=colour))
    if is_named:
        names = [shortened(found.alternatives[i], 32) for i in order]
        axes.set_yticks(range(count), names, fontsize=9, **LITERAL)
    else:
        axes.set_ylabel("Alternatives, by mean overall score")
    axes.set(xlim=(0, 100), ylim=(count - 0.5, -0.5), xlabel=share)
    # Matplotlib would drop a label that starts with an underscore, so the texts are set afterwards.
    place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "frameon": False}
    legend = axes.legend(bars, ["name"] * len(bars), ncols=min(len(bars), 4), **place)
    for label, name in zip(legend.get_texts(), found.categories, strict=True):
        label.set(text=shortened(name, 20), **LITERAL)
    return figure
