"""Advice in plain words: what to choose, how sure that is, and what would change it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._decisions.recommendation import Recommendation
from ..._ground.names import counted
from ..text import aligned, joined, percent
from .explanations import FAMILY_WORDS, beliefs
from .tables import Cells
from .view import Section, View

# A comparison is named once it is this doubtful, and twice as doubtful as any was at first.
_DOUBTFUL = 0.3
_MOST_DOUBTS = 5


class DecisionView(View):
    found: Recommendation

    def conclusion(self) -> list[str]:
        return _conclusion(self.found)

    def standing(self) -> str:
        found, leader = self.found, self.found.order[0]
        return (
            f"With {counted(len(found.statements), 'statement')}, {found.alternatives[leader]} "
            f"leads. Its chance of being best is {_chance(found.rank_acceptability[leader, 0])}."
        )

    def ending(self) -> str:
        return _next_step(self.found) if self.found.is_done else super().ending()

    def drawn(self) -> str:
        return f"{counted(len(self.found.family), 'model')} of the person{self.worth()}"

    def about_ranking(self) -> str:
        return (
            "\u201cFirst\u201d is the chance that an alternative is the best one for the decision "
            "maker. It is estimated from random draws, and \u00b1 is its standard error."
        )

    def share(self, share: float) -> str:
        return _chance(share)

    def notes(self) -> list[str]:
        percentage = f"{100 * self.found.assumptions.mistakes:.3g}%"
        assumed = f"Each comparison was taken to be a slip with a chance of {percentage} at first."
        return [*super().notes(), *([assumed] if self.found.doubt else [])]

    def statements(self) -> list[str]:
        doubt = self.found.doubt
        return [
            f"{text} (chance of a slip: {_chance(doubt[text])})" if text in doubt else text
            for text in self.found.statements
        ]

    def tells_criteria_apart(self) -> bool:
        return bool(self.found.statements or self.found.assumptions.weights)

    def opening(self, read: list[str], concluded: list[str]) -> list[str]:
        return [*concluded, "", *read]

    def own_fields(self) -> dict[str, Any]:
        found, given, question = self.found, self.found.assumptions, self.found.question
        return {
            "settled": found.settled,
            "family_weight": found.family_weight,
            "doubt": found.doubt,
            "stable_weights": found.stable_weights,
            "best_by_weighted_sum": found.alternatives[found.weighted_sum.best[0]],
            "question": question
            and {
                "first": question.first.scores,
                "second": question.second.scores,
                "statements": {choice: question.statement(choice) for choice in question.choices},
            },
            "weights": given.weights and given.weights.values,
            "tolerance": given.tolerance,
            "mistakes": given.mistakes,
        }

    def own_lines(self) -> list[str]:
        found, lines = self.found, list[str]()
        if found.assumptions.weights:
            lines += [_about_stable_weights(found), *aligned(_stable_weights(found), 0), ""]
        return [*lines, *aligned(_models(found), 0), ""]

    def own_sections(self) -> Iterator[Section]:
        if len(self.found.alternatives) == 1:
            return
        yield Section(
            "How far each weight can move",
            _about_stable_weights(self.found),
            tables=[Cells.of("figures", _stable_weights(self.found))],
        )
        yield Section(
            "Models of the decision maker",
            "People combine criteria in different ways. Each model counts by how well it explains "
            "the comparisons. The last column is the leader's chance if that model is the right "
            "one.",
            tables=[Cells.of("figures", _models(self.found))],
        )


def _chance(share: float) -> str:
    """Draws from assumed models cannot tell a high chance from certainty."""
    return ">99%" if share > 0.99 else percent(share)


def _in_words(share: float) -> str:
    if share > 0.99:
        return "over 99%"
    return "under 0.1%" if 0 < share < 0.0005 else percent(share)


def _favourites(found: Recommendation) -> list[int]:
    """The leader, and any that always tie with it."""
    leader, wins = found.order[0], found.pairwise_winning
    return [int(i) for i in found.order if not (wins[leader, i] or wins[i, leader])]


def _either(found: Recommendation, chosen: list[int]) -> str:
    return joined([found.labels[i] for i in chosen], "or")


def _conclusion(found: Recommendation) -> list[str]:
    top = _favourites(found)
    share = _in_words(found.rank_acceptability[top[0], 0])
    if len(found.alternatives) == 1:
        return [f"Choose {found.labels[0]}, the only alternative."]
    who = _either(found, top) + (", which tie" if top[1:] else "")
    opening = f"Choose {who}." if found.settled else f"The best guess so far is {who}."
    headline = f"{opening} The chance that {found.goal.claim} is {share}."
    return [headline, *_change(found, top), _next_step(found), *_by_weights(found), *_slips(found)]


def _change(found: Recommendation, top: list[int]) -> Iterator[str]:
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
    shifts = beliefs(found, found.central_capacity[found.alternatives[rival]])
    causes = [", and if ".join(shifts[:2])] if shifts else []
    if found.scores_vary:
        causes.append("the uncertain scores turn out in its favour")
    how = f"It tends to win if {', or if '.join(causes)}." if causes else ""
    yield f"{name} follows with {_in_words(share)}. {how or 'Small changes of opinion would do.'}"


def _next_step(found: Recommendation) -> str:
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


def _by_weights(found: Recommendation) -> Iterator[str]:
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


def _slips(found: Recommendation) -> Iterator[str]:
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


def _stable_weights(found: Recommendation) -> list[tuple[str, ...]]:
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


def _about_stable_weights(found: Recommendation) -> str:
    weights = "weights given" if found.assumptions.weights else "mean importances as weights"
    return (
        f"By a plain weighted sum with the {weights}, {found.labels[found.weighted_sum.best[0]]} "
        "stays best while any one weight moves within its range, and the others keep their "
        "proportions. The last two columns say who takes over."
    )


def _models(found: Recommendation) -> list[tuple[str, ...]]:
    """A header, and then a row for each family."""
    leader = found.order[0]
    rows: list[tuple[str, ...]] = [("Model", "Its chance", "Leader is best")]
    for name, first in found.first_rank_by_family.items():
        figures = (
            ("no fit", "")
            if first is None
            else (_chance(found.family_weight[name]), _chance(first[leader]))
        )
        rows.append((FAMILY_WORDS.get(name, name), *figures))
    return rows
