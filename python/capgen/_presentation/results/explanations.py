"""Why the leader is ahead, and what it would take for a rival to win."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._capacities.batch import Capacities
from ..._capacities.indices import interaction, shapley
from ..._decisions.findings import Findings
from ..text import joined, percent

FAMILY_WORDS = {
    "additive": "plain weights (additive)",
    "curved": "weights on bent scales (curved)",
    "2-additive": "interacting pairs (2-additive)",
    "general": "any interaction (general)",
}
# Smaller shifts of an importance or an interaction are not worth a sentence.
_LEAST_SHIFT = 0.02


def runner_up(found: Findings) -> int | None:
    """The best alternative that does not always tie with the leader."""
    leader, wins = found.order[0], found.pairwise_winning
    return next((int(i) for i in found.order if wins[leader, i] or wins[i, leader]), None)


def why(found: Findings, leader: int, rival: int) -> str:
    gains = found.explain(leader, rival)
    order = np.argsort(-np.abs(gains), kind="stable")
    least = 0.02 * np.abs(gains).max()
    ahead, behind = (
        [found.criteria[j] for j in order if sign * gains[j] > least][:4] for sign in (1, -1)
    )
    a, b = found.alternatives[leader], found.alternatives[rival]
    if not ahead:
        return f"At their mean scores, {a} is ahead of {b} on no criterion."
    rest = f"; {b} makes up ground on {joined(behind)}" if behind else ""
    return f"{a} gains on {b} through {joined(ahead)}{rest}."


def what_it_would_take(
    found: Findings, leader: int, rival: int, is_ruled_out: Callable[[int, int], bool]
) -> list[str]:
    """What one would have to believe for the rival to win."""
    a, b = found.alternatives[leader], found.alternatives[rival]
    strengths = [
        found.criteria[j] for j in np.flatnonzero(found.scores[rival] > found.scores[leader])
    ]
    if b not in found.central_capacity:
        if not strengths:
            cure = "its scores would have to be better than the table says"
            return [f"{b} is ahead of {a} on no criterion, so no weighting helps it: {cure}."]
        if is_ruled_out(rival, leader):
            return [
                f"No weighting that fits the statements puts {b} above {a}. One would have to "
                f"withdraw a statement, and value {joined(strengths)} more."
            ]
        return [
            f"{b} was first in no draw. One would have to put far more weight on "
            f"{joined(strengths)} than any draw did."
        ]
    shifts = beliefs(found, found.central_capacity[b])
    lines = [f"{b} is first in {percent(found.rank_acceptability[rival, 0])} of the draws."]
    if shifts:
        lines.append(
            "One would have to believe, as those draws do on average, that "
            f"{'; that '.join(shifts)}."
        )
    elif not found.scores_vary:
        lines.append(
            "Its weights hardly differ from the average ones, so small changes of opinion decide."
        )
    if found.scores_vary:
        lines.append(
            "It also needs luck with the scores: with the weights that suit it best, it is first "
            f"in {percent(found.confidence_factor[b])} of the draws."
        )
    return lines


def beliefs(found: Findings, central: Capacities) -> list[str]:
    """The largest shifts from the mean capacity to this one."""
    importance, usual, names = shapley(central), found.shapley.mean, found.criteria
    shifts = [
        (
            abs(new - old),
            f"{name} matters {'more' if new > old else 'less'} (an importance of {new:.0%}, not "
            f"{old:.0%})",
        )
        for name, new, old in zip(names, importance, usual, strict=True)
    ]
    change = interaction(central) - found.interaction.mean
    for i, j in zip(*np.triu_indices(len(names), 1), strict=True):
        relation = "are needed together" if change[i, j] > 0 else "can make up for each other"
        # An interaction shifts a value half as much as an importance does.
        shifts.append(
            (abs(change[i, j]) / 2, f"{names[i]} and {names[j]} {relation} more than usual")
        )
    shifts.sort(key=lambda shift: -shift[0])
    return [words for size, words in shifts[:3] if size >= min(_LEAST_SHIFT, 0.15 / len(names))]
