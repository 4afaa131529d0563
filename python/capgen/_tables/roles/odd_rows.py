"""Rows of numbers that are no alternatives: weights, thresholds, totals and other summaries.

Where the label and the numbers agree, a row is set aside. Where only one speaks, it is questioned.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..._ground.types import Flags, Floats
from ..cells import vocabulary
from ..cells.precision import common_step, last_place

_STATISTICS: dict[str, Callable[[Floats], Floats]] = {
    "least": lambda rows: rows.min(axis=0),
    "greatest": lambda rows: rows.max(axis=0),
    "sum": lambda rows: rows.sum(axis=0),
    "mean": lambda rows: rows.mean(axis=0),
    "median": lambda rows: np.median(rows, axis=0),
    "standard deviation": lambda rows: rows.std(axis=0, ddof=1),
    "spread": lambda rows: rows.std(axis=0),
    "variance": lambda rows: rows.var(axis=0, ddof=1),
    "range": lambda rows: np.ptp(rows, axis=0),
}
# The statistics that each kind of label promises. A total row often averages its rates.
_PROMISES = {
    "least": ["least"],
    "greatest": ["greatest"],
    "ideal": ["least", "greatest"],
    "total": ["sum", "mean"],
    "mean": ["mean", "median"],
    "spread": ["standard deviation", "spread", "variance"],
}
# The letters of the outranking methods' parameters.
_LETTERS = {"w": "weights", "W": "weights", "q": "threshold", "p": "threshold", "v": "threshold"}
# Labels that people, products and options also bear, so that alone they say nothing.
_COMMON_NAMES = (
    "max",
    "min",
    "best",
    "target",
    "standard",
    "se",
    "sd",
    "dev",
    "ci",
    "var",
    "sigma",
    "som",
    "media",
)
# Numbers alone speak if ordinary scores would match like that less often than this.
_COINCIDENCE = 2e-3
_MOST_SUMMARIES = 8


class Finding(NamedTuple):
    row: int
    reason: str
    is_set_aside: bool
    is_doubtful: bool


def examine(values: Floats, labels: Sequence[str | None]) -> list[Finding]:
    """``values`` has NaN where a cell is no number. Labels are None if the table has no names."""
    kinds = [kind_of_row(label or "") for label in labels]
    complete = np.asarray(~np.isnan(values).any(axis=1))
    ordinary = complete & [
        kind is None and label != "" for kind, label in zip(kinds, labels, strict=True)
    ]
    labelled = [row for row, kind in enumerate(kinds) if kind]
    has_pair = {"least", "greatest"} <= set(kinds)
    found = []
    # An alternative called Max counts in the totals, so such rows are judged first.
    for row in sorted(labelled, key=lambda row: kinds[row] in ("total", "mean", "spread"))[
        : 4 * _MOST_SUMMARIES
    ]:
        is_at_edge = not (ordinary[:row].any() and ordinary[row:].any())
        finding = _judge(
            row, values[row], values[ordinary], labels[row] or "", is_at_edge, has_pair
        )
        if finding:
            found.append(finding)
        ordinary[row] = complete[row] and not (
            finding and (finding.is_set_aside or finding.is_doubtful)
        )
    rows = np.flatnonzero(ordinary | (complete & [label == "" for label in labels]))
    for place, reason in _by_numbers_alone(values[rows]):
        is_unnamed = labels[rows[place]] == ""
        found.append(Finding(int(rows[place]), reason, is_unnamed, not is_unnamed))
    return sorted(found)


def kind_of_row(label: str) -> str | None:
    kind = _LETTERS.get(label) or vocabulary.kind_of(label)
    return kind if kind in (*_PROMISES, "weights", "threshold") else None


def _judge(
    row: int, values: Floats, others: Floats, label: str, is_at_edge: bool, has_pair: bool
) -> Finding | None:
    kind, known = kind_of_row(label) or "", ~np.isnan(values)
    is_weak = label in _LETTERS or label.casefold().strip(". ") in _COMMON_NAMES
    values, others = values[known], others[:, known]
    what = {"weights": "weights", "threshold": "thresholds"}.get(kind, "a summary of the others")
    agreed, said = (
        Finding(row, f"holds {what}", True, False),
        Finding(row, f"is labelled like {what}", False, True),
    )
    if not known.all() or not len(others):
        return None if is_weak and (known.all() or kind not in ("least", "greatest")) else agreed
    if kind in ("weights", "threshold"):
        if _is_small(values, others) or (kind == "weights" and adds_up(values)):
            return agreed
        if is_weak:
            return None
        is_modest = bool(((values >= 0) & (values <= 100)).all())
        return agreed if is_modest or kind == "threshold" else said._replace(is_set_aside=True)
    if len(others) < 2:
        return agreed if kind in ("total", "mean") and not is_weak else None
    matches = np.any([_matches(values, others, name) for name in _PROMISES[kind]], axis=0)
    low, high = others.min(axis=0), others.max(axis=0)
    encloses = (values <= low).all() if kind == "least" else (values >= high).all()
    if matches.all() or (kind in ("least", "greatest") and has_pair and encloses):
        return agreed
    if is_weak and not (has_pair and kind in ("least", "greatest")):
        return None
    if kind == "total" and (2 * matches.sum() > len(matches) or (values > high).all()):
        return agreed
    could_be_mean = kind == "mean" and ((low <= values) & (values <= high)).all()
    return said._replace(is_set_aside=bool(could_be_mean and is_at_edge))


def _matches(values: Floats, others: Floats, statistic: str) -> Flags:
    is_exact = statistic in ("least", "greatest", "range")
    rounding = 0.0 if is_exact else 0.51 * last_place(values)
    return np.abs(values - _STATISTICS[statistic](others)) <= rounding + 1e-9 * np.abs(values)


def adds_up(values: Floats) -> bool:
    """To 1 or 100, as weights do, give or take their rounding."""
    total = values.sum()
    return (
        len(values) > 1
        and values.min() >= 0
        and min(abs(total - 1), abs(total / 100 - 1)) <= 0.0151
    )


def _is_small(values: Floats, others: Floats) -> bool:
    """Whether these are small numbers far below the columns' scale, as settings are."""
    low, high = others.min(axis=0), others.max(axis=0)
    size = np.abs(values)
    far = (size > 0) & (20 * size <= low) & (high <= 10 * low)
    return bool(size.max() <= 10 and far.any() and 2 * (3 * size <= low).sum() > len(values))


def _are_weights(values: Floats, others: Floats) -> bool:
    if not adds_up(values) or np.mean([adds_up(row) for row in others[:50]]) > 0.3:
        return False
    low, high = others.min(axis=0), others.max(axis=0)
    outside = (values < low) | (values > high)
    far = (3 * values < low) | (values > 3 * high)
    is_light = len(values) > 2 and values.sum() < 0.7 * others.sum(axis=1).min()
    return bool(2 * outside.sum() >= len(values) and (far.any() or is_light))


def _chance(values: Floats, others: Floats, statistic: str) -> float:
    """Roughly how often a row like the others would equal this statistic in every column."""
    both = np.vstack([others, values])
    if statistic in ("least", "greatest"):
        step = last_place(both).min(axis=0)
        ties = ((others == values).sum(axis=0) - 1) / len(others)
    else:
        step = np.maximum(common_step(both), last_place(values))
        ties = (others == values).mean(axis=0)
        # A whole number among fractions of 1 could be nearly anything, rounded.
        ties[last_place(values) >= np.ptp(both, axis=0)] = 1
    if (
        statistic == "sum"
        and len(others) > 2
        and len(values) > 1
        and (values > others.max(axis=0)).all()
    ):
        return 0.0
    return float(np.prod(np.clip(np.maximum(step / (np.ptp(both, axis=0) + step), ties), 0, 1)))


def _explain(values: Floats, others: Floats) -> tuple[str, float] | None:
    if _are_weights(values, others):
        return f"adds up to {round(values.sum())} far off the columns' scale, as weights do", 0.0
    if _is_small(values, others):
        return "is far below the columns' scale, as weights and thresholds are", 0.0
    for statistic in _STATISTICS:
        if _matches(values, others, statistic).all():
            # A copy of the best or the middle alternative is only a tie.
            is_copy = (others == values).all(axis=1).any()
            return f"equals each column's {statistic}", 1.0 if is_copy else _chance(
                values, others, statistic
            )
    return None


def _by_numbers_alone(values: Floats) -> Iterator[tuple[int, str]]:
    """The longest run at either end whose rows are all explained by the rest."""
    rows = list(range(len(values)))
    for _ in range(2):
        for count in range(min(_MOST_SUMMARIES, len(rows) - 2), 0, -1):
            others, chance = values[rows[:-count]], 1.0
            reasons: list[tuple[int, str]] = []
            for row in rows[-count:]:
                explained = _explain(values[row], others)
                if explained is None:
                    break
                # Similar rows match the same statistic together, which is no further evidence.
                if all(reason != explained[0] for _, reason in reasons):
                    chance *= explained[1]
                reasons.append((row, explained[0]))
            if len(reasons) == count and chance < _COINCIDENCE:
                yield from reasons
                del rows[-count:]
                break
        rows.reverse()
