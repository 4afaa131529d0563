"""The conclusion of an analysis, how far it holds, and its reasons, in plain words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._capacities.batch import Capacities
from .._capacities.indices import interaction, shapley
from .._decisions.advice import Advice
from .._decisions.comparison import FAMILIES
from .._decisions.findings import Findings
from .._ground.types import Floats

FAMILY_WORDS = {
    "additive": "plain weights (additive)",
    "curved": "weights on bent scales (curved)",
    "2-additive": "interacting pairs (2-additive)",
    "general": "any interaction (general)",
}
# A leader this often first is all but certain.
NEAR_CERTAIN = 0.95
# A share that moves by more than this between families depends on the family.
_SENSITIVE = 0.1
# Smaller shifts of an importance or an interaction are not worth a sentence.
_LEAST_SHIFT = 0.02


def percent(share: float) -> str:
    """Never rounds to 0% or 100% what is neither."""
    if 0 < share < 0.0005:
        return "<0.1%"
    return ">99.9%" if 0.9995 <= share < 1 else f"{share:.1%}"


def joined(words: Sequence[str], link: str = "and") -> str:
    return f" {link} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def leaders(found: Findings) -> list[int]:
    """The alternatives that are first most often: one, unless they tie."""
    first = found.rank_acceptability[:, 0]
    return [int(i) for i in found.order if first[i] == first.max()]


def runner_up(found: Findings) -> int | None:
    """The best alternative that does not always tie with the leader."""
    leader, wins = found.order[0], found.pairwise_winning
    return next((int(i) for i in found.order if wins[leader, i] or wins[i, leader]), None)


def conclusion(found: Findings) -> list[str]:
    """A headline, and then the sentences that qualify it."""
    top, first = leaders(found), found.rank_acceptability[:, 0]
    who, fitting = joined([found.labels[i] for i in top]), found.first_rank_by_family.values()
    shares = [first[top[0]], *(other[top[0]] for other in fitting if other is not None)]
    low, high = percent(min(shares)), percent(max(shares))
    extent = f"{low} of the draws"
    if low != high:
        extent = f"{low} to {high} of the draws, depending on the family of capacities"
    headline = (
        f"{who} tie for first: each in {extent}." if top[1:] else f"{who} is first in {extent}."
    )
    if found.robust_winner is None:
        rest = [_certainty(found, top), *_follower(found, top), *_question(found)]
    else:
        if min(shares) == 1:
            status = "tie for first, as robust winners" if top[1:] else "is the robust winner"
            headline = f"{who} {status}."
        rest = [
            f"No {found.problem.region.model.family} weighting that fits the statements puts "
            f"another alternative above {found.robust_winner}."
        ]
    pointer = (
        "These shares count weightings, and believe every statement. For the chance that a choice "
        "is right for you, run capgen decide, or call capgen.decide in Python."
    )
    return [headline, *by_family(found), *rest, *[pointer] * (len(first) > 1)]


def _certainty(found: Findings, top: list[int]) -> str:
    share = found.rank_acceptability[top[0], 0]
    if found.scores_vary:
        name = found.alternatives[top[0]]
        return (
            "The scores are uncertain, so no winner can be proved. With the weights that suit it "
            f"best, {name} is first in {percent(found.confidence_factor[name])} of the draws."
        )
    others = (first for first in found.first_rank_by_family.values() if first is not None)
    if min([share, *(first[top[0]] for first in others)]) >= NEAR_CERTAIN:
        return (
            "That falls just short of a proof: a few weightings that fit the statements prefer "
            "another alternative."
        )
    return "The best choice depends on how the criteria are weighted."


def _follower(found: Findings, top: list[int]) -> list[str]:
    first, errors = found.rank_acceptability[:, 0], found.first_rank_se
    if len(top) == len(first) or not first[found.order[len(top)]]:
        return []
    a, b = top[0], found.order[len(top)]
    caveat = (
        ", which is too close to call" if first[a] - first[b] <= 2 * (errors[a] + errors[b]) else ""
    )
    family = found.problem.region.model.family
    return [
        f"With {family} capacities, {found.labels[b]} follows with {percent(first[b])}{caveat}."
    ]


def _question(found: Findings) -> list[str]:
    if not found.next_question:
        return []
    return ["Ask next: {} or {}?".format(*found.next_question)]


def by_family(found: Findings) -> list[str]:
    """The leader's share under each family, and whether the conclusion survives."""
    leader, shares = int(found.order[0]), found.first_rank_by_family
    name = found.alternatives[leader]
    if len(found.alternatives) == 1:
        return []

    def entry(family: str) -> str:
        if family not in shares:
            return f"not computed with {FAMILY_WORDS[family]}, which is out of reach"
        first = shares[family]
        return (
            f"{'no fit' if first is None else percent(first[leader])} with {FAMILY_WORDS[family]}"
        )

    lines = [f"How often {name} is first: {'; '.join(map(entry, FAMILIES))}."]
    fitting = {family: first for family, first in shares.items() if first is not None}
    lines += _survival(found, leader, fitting)
    if "additive" in shares and shares["additive"] is None:
        deeper = "2-additive" in shares and shares["2-additive"] is None
        lines.append(
            "No plain weights fit the statements, which shows that criteria "
            f"interact{', and not only in pairs' if deeper else ''}."
        )
    return lines


def _survival(found: Findings, leader: int, fitting: dict[str, Floats]) -> list[str]:
    name, own = found.alternatives[leader], found.rank_acceptability[:, 0]
    others = {
        family: first
        for family, first in fitting.items()
        if family != str(found.problem.region.model.family)
    }
    if not others:
        return []
    # Two standard errors of a difference between shares, at their largest.
    noise = 2 / min(found.effective_size, 2_000) ** 0.5
    rivals = {family: first for family, first in others.items() if first.max() > first[leader]}
    for family, first in rivals.items():
        rival = (
            f"{found.alternatives[int(first.argmax())]} comes first most often "
            f"({percent(first.max())})"
        )
        if first.max() - first[leader] > noise:
            return [
                f"The conclusion does not survive a change of model: with {FAMILY_WORDS[family]}, "
                f"{rival}."
            ]
    weakest = min(others, key=lambda family: others[family][leader])
    if rivals:
        return [
            "The conclusion may not survive a change of model: with "
            f"{FAMILY_WORDS[next(iter(rivals))]}, the lead is too narrow to tell."
        ]
    if own[leader] - others[weakest][leader] > _SENSITIVE:
        return [
            "The lead survives a change of model, but its certainty does not: that depends on the "
            f"family, and falls to {percent(others[weakest][leader])} with "
            f"{FAMILY_WORDS[weakest]}."
        ]
    return [f"The conclusion survives a change of model: {name} leads under each one that fits."]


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


def what_it_would_take(found: Findings, leader: int, rival: int) -> list[str]:
    """What one would have to believe for the rival to win."""
    a, b = found.alternatives[leader], found.alternatives[rival]
    strengths = [
        found.criteria[j] for j in np.flatnonzero(found.scores[rival] > found.scores[leader])
    ]
    if b not in found.central_capacity:
        if not strengths:
            cure = "its scores would have to be better than the table says"
            return [f"{b} is ahead of {a} on no criterion, so no weighting helps it: {cure}."]
        if not isinstance(found, Advice) and not found.can_beat(rival, leader):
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
