"""Advice in plain words: what to choose, how sure that is, and what would change it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._decisions.advice import Advice
from .._ground.names import counted
from . import verdict
from .verdict import FAMILY_WORDS, joined, percent

# A comparison is named once it is this doubtful, and twice as doubtful as any was at first.
_DOUBTFUL = 0.3
_MOST_DOUBTS = 5


def chance(share: float) -> str:
    """Draws from assumed models cannot tell a high chance from certainty."""
    return ">99%" if share > 0.99 else percent(share)


def _in_words(share: float) -> str:
    return chance(share).replace(">", "over ").replace("<", "under ")


def _favourites(found: Advice) -> list[int]:
    """The leader, and any that always tie with it."""
    leader, wins = found.order[0], found.pairwise_winning
    return [int(i) for i in found.order if not (wins[leader, i] or wins[i, leader])]


def _either(found: Advice, chosen: list[int]) -> str:
    return joined([found.labels[i] for i in chosen], "or")


def conclusion(found: Advice) -> list[str]:
    """A headline, and then the sentences that qualify it."""
    top = _favourites(found)
    share = _in_words(found.rank_acceptability[top[0], 0])
    if len(found.alternatives) == 1:
        return [f"Choose {found.labels[0]}, the only alternative."]
    who = _either(found, top) + (", which tie" if top[1:] else "")
    opening = f"Choose {who}." if found.settled else f"The best guess so far is {who}."
    headline = f"{opening} The chance that this is your best choice is {share}."
    return [headline, *_change(found, top), next_step(found), *_by_weights(found), *_slips(found)]


def _change(found: Advice, top: list[int]) -> Iterator[str]:
    rival = next((int(i) for i in found.order if i not in top), None)
    if rival is None:
        return
    name, share = found.labels[rival], found.rank_acceptability[rival, 0]
    if not share:
        is_ahead = (found.scores > found.scores[top[0]]).any()
        cause = "other scores, or a change in what you have said" if is_ahead else "other scores"
        if is_ahead and not (found.statements or found.assumptions.weights):
            cause = "other scores, or very unusual weights"
        yield f"No other alternative came first in any draw. That would take {cause}."
        return
    beliefs = verdict.beliefs(found, found.central_capacity[found.alternatives[rival]])
    causes = [", and if ".join(beliefs[:2])] if beliefs else []
    if found.scores_vary:
        causes.append("the uncertain scores turn out in its favour")
    how = f"It tends to win if {', or if '.join(causes)}." if causes else ""
    yield f"{name} follows with {_in_words(share)}. {how or 'Small changes of opinion would do.'}"


def next_step(found: Advice) -> str:
    """Whether to answer more questions, and why."""
    if found.settled:
        return "The choice is settled: you need not answer more questions."
    if found.question is not None:
        return (
            "The choice is still open, so answer a few questions. The command capgen ask puts "
            "them, and so does Decision.question in Python."
        )
    if len(found.twins) > 1:
        return (
            f"No more questions are needed: {joined([found.labels[i] for i in found.twins])} are "
            "so close that no answer would matter."
        )
    cause = "the scores are too uncertain" if found.scores_vary else "the leaders are too close"
    return f"More questions would not help, since {cause} for any answer to matter."


def _by_weights(found: Advice) -> Iterator[str]:
    given, plain = found.assumptions.weights, found.weighted_sum
    if given is None:
        return
    source = f"the weights in {given.origin}" if given.origin else "your weights"
    tolerance = found.assumptions.tolerance
    yield (
        f"This lets each importance lie within {100 * tolerance:.3g}% of {source}."
        if tolerance
        else f"This takes the importances to be exactly {source}."
    )
    best = joined([found.labels[i] for i in plain.best])
    line = (
        f"By a plain weighted sum with exactly those weights, {best} "
        f"{'tie for best' if plain.best[1:] else 'is best'}, with "
        f"{plain.values[plain.best[0]]:.3g}."
    )
    shifts = np.abs(plain.limits - plain.weights[:, None])
    shifts[np.array(plain.successors) < 0] = np.inf
    j, side = np.unravel_index(shifts.argmin(), shifts.shape)
    if plain.best[1:]:
        yield line
    elif np.isinf(shifts[j, side]):
        yield f"{line} No change of a single weight alters that."
    else:
        yield (
            f"{line} {found.labels[plain.successors[j][side]]} takes over if the weight of "
            f"{found.criteria[j]} {'rises' if side else 'falls'} from {plain.weights[j]:.1%} to "
            f"{plain.limits[j, side]:.1%}."
        )


def _slips(found: Advice) -> Iterator[str]:
    least = max(_DOUBTFUL, min(2 * found.assumptions.mistakes, 0.6))
    questioned = sorted(
        (text for text, doubt in found.doubt.items() if doubt >= least),
        key=lambda text: -found.doubt[text],
    )
    for text in questioned[:_MOST_DOUBTS]:
        yield (
            "Check this comparison, whose chance of being a slip is "
            f"{_in_words(found.doubt[text])}: {text}"
        )
    if rest := len(questioned[_MOST_DOUBTS:]):
        yield f"The report and the JSON list {counted(rest, 'more doubtful comparison')}."


def statements(found: Advice) -> list[str]:
    return [
        f"{text} (chance of a slip: {chance(found.doubt[text])})" if text in found.doubt else text
        for text in found.statements
    ]


def stable_weights(found: Advice) -> list[tuple[str, ...]]:
    """A header, and then a row for each criterion."""
    plain = found.weighted_sum
    rows: list[tuple[str, ...]] = [
        ("Criterion", "Weight", "From", "To", "Below that", "Above that")
    ]
    for name, weight, limits, successors in zip(
        found.criteria, plain.weights, plain.limits, plain.successors, strict=True
    ):
        shares = (f"{share:.1%}" for share in (weight, *limits))
        rows.append((name, *shares, *("" if i < 0 else found.alternatives[i] for i in successors)))
    return rows


def about_stable_weights(found: Advice) -> str:
    weights = "weights given" if found.assumptions.weights else "mean importances as weights"
    return (
        f"By a plain weighted sum with the {weights}, {found.labels[found.weighted_sum.best[0]]} "
        "stays best while any one weight moves within its range, and the others keep their "
        "proportions. The last two columns say who takes over."
    )


def models(found: Advice) -> list[tuple[str, ...]]:
    """A header, and then a row for each family."""
    leader = found.order[0]
    rows: list[tuple[str, ...]] = [("Model", "Its chance", "Leader is best")]
    for name, first in found.first_rank_by_family.items():
        figures = (
            ("no fit", "")
            if first is None
            else (chance(found.family_weight[name]), chance(first[leader]))
        )
        rows.append((FAMILY_WORDS.get(name, name), *figures))
    return rows
