"""What an analysis found."""

from __future__ import annotations

import json
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _arguments as check
from .._capacities.indices import pair_matrix
from .._files.atomic import replacing
from .._types import Flags, Floats, PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._sampling.sampler import Sampler
    from .problem import Problem
    from .relations import Relations
    from .tally import Tally

_PLAIN = (
    "alternatives criteria family minimize scale epsilon statements notes method guarantee seed "
    "size effective_size ranking robust_winner next_question rank_acceptability "
    "rank_acceptability_se pairwise_winning pairwise_winning_se expected_rank expected_rank_se "
    "best_rank worst_rank mean_capacity central_capacity shapley interaction scores"
)
_TABLES = (
    "summary",
    "rank_acceptability",
    "pairwise_winning",
    "shapley",
    "interaction",
    "necessary",
    "possible",
)


@dataclass(frozen=True, eq=False)
class Spread:
    """How a quantity varies over the compatible capacities. ``low`` and ``high`` are the 5% and
    95% quantiles; they and the ``median`` come from the first 16,384 draws."""

    mean: Floats
    sd: Floats
    low: Floats
    median: Floats
    high: Floats


class SmaaResult:
    """Made by :func:`smaa`. Arrays follow the order of ``alternatives`` and ``criteria``.

    An alternative's rank is 1 plus the number of strictly better ones, so ties share the better
    rank. Column ``r`` of ``rank_acceptability`` is the share of rank ``r + 1``.
    ``pairwise_winning[a, b]`` is the share in which ``a`` is strictly better than ``b``. Names
    that end in ``_se`` are Monte Carlo standard errors. ``central_capacity`` maps each alternative
    that is ever first to the mean of the capacities that make it so.
    """

    def __init__(self, problem: Problem, tally: Tally, sampler: Sampler, seed: int | None) -> None:
        self._problem, self._wins = problem, tally.wins
        self.space, self.scores = problem.space, problem.scores
        self.alternatives, self.criteria = problem.alternatives, problem.space.criteria
        self.family, self.epsilon = problem.space.family, problem.space.epsilon
        self.minimize, self.scale, self.notes = problem.minimize, problem.scale, problem.notes
        self.statements = tuple(map(str, problem.space.constraints))
        self.method, self.guarantee, self.seed = sampler.method, sampler.guarantee, seed
        self.size = tally.count
        self.effective_size: float = self.size * sampler.diagnostics.get("ess_per_draw", 1.0)
        if warning := sampler._mixing_complaint():
            self.notes += (f"Warning: {warning}",)

        self.rank_acceptability: Floats = tally.ranks / self.size
        self.pairwise_winning: Floats = tally.wins / self.size
        ranks, seen = np.arange(1, len(self.alternatives) + 1), tally.ranks > 0
        self.expected_rank: Floats = tally.ranks @ ranks / self.size
        variance = (self.rank_acceptability * (ranks - self.expected_rank[:, None]) ** 2).sum(
            axis=1
        )
        self.expected_rank_se: Floats = self._standard_error(variance)
        self.best_rank = seen.argmax(axis=1) + 1
        self.worst_rank = len(ranks) - seen[:, ::-1].argmax(axis=1)
        self._order = np.lexsort([self.expected_rank, -tally.ranks[:, 0]])
        self.ranking = tuple(self.alternatives[i] for i in self._order)

        output = sampler._output
        self.mean_capacity = output.plainest(tally.sums / self.size)
        self.central_capacity = {
            name: output.plainest(tally.first_sums[i] / tally.ranks[i, 0])
            for i, name in enumerate(self.alternatives)
            if tally.ranks[i, 0]
        }
        shift, square = tally.index_sums / self.size
        quantiles = np.quantile(tally.index_sample, [0.05, 0.5, 0.95], axis=0)
        spread = np.vstack(
            [tally.index_origin + shift, np.sqrt(np.maximum(square - shift**2, 0)), quantiles]
        )
        n = len(self.criteria)
        self.shapley = Spread(*spread[:, :n])
        self.interaction = Spread(*pair_matrix(spread[:, n:], n))

    def _standard_error(self, variance: Floats) -> Floats:
        return np.sqrt(variance / max(self.effective_size, 1))

    @property
    def rank_acceptability_se(self) -> Floats:
        return self._standard_error(self.rank_acceptability * (1 - self.rank_acceptability))

    @property
    def pairwise_winning_se(self) -> Floats:
        return self._standard_error(self.pairwise_winning * (1 - self.pairwise_winning))

    @cached_property
    def _relations(self) -> Relations:
        from .relations import Relations

        return Relations(self._problem, self._wins, self._order)

    @cached_property
    def necessary(self) -> Flags:
        """``[a, b]``: ``a`` is at least as good as ``b`` for every compatible capacity."""
        return self._relations.necessary()

    @cached_property
    def possible(self) -> Flags:
        """``[a, b]``: ``a`` is at least as good as ``b`` for some compatible capacity."""
        return self._relations.possible()

    @cached_property
    def robust_winner(self) -> str | None:
        """An alternative that no compatible capacity lets any other beat, proved by linear
        programs. Among several that always tie, it is the first."""
        for i in np.flatnonzero(self.worst_rank == 1):
            if self._relations.is_unbeatable(int(i)):
                return self.alternatives[i]
        return None

    @cached_property
    def next_question(self) -> tuple[str, str] | None:
        """The pair nearest to even, whose answer rules out most; None if the draws agree on all."""
        evenness = np.minimum(self._wins, self._wins.T)
        a, b = divmod(int(evenness.argmax()), len(evenness))
        return (self.alternatives[a], self.alternatives[b]) if evenness[a, b] else None

    def to_dict(self, *, relations: bool = False) -> dict[str, Any]:
        """Plain lists and numbers under the attributes' names. ``relations`` adds ``necessary``
        and ``possible``, which take linear programs."""
        names = _PLAIN.split() + ["necessary", "possible"] * relations
        return {name: plain_data(getattr(self, name)) for name in names}

    def to_json(self, *, relations: bool = False) -> str:
        return json.dumps(self.to_dict(relations=relations), allow_nan=False)

    def _summary(self) -> dict[str, Any]:
        return {
            "first_rank": self.rank_acceptability[:, 0],
            "first_rank_se": self.rank_acceptability_se[:, 0],
            "expected_rank": self.expected_rank,
            "best_rank": self.best_rank,
            "worst_rank": self.worst_rank,
        }

    def to_pandas(self, table: str = "summary") -> Any:
        """A DataFrame of ``"summary"``, ``"rank_acceptability"``, ``"pairwise_winning"``,
        ``"shapley"``, ``"interaction"`` (the means), ``"necessary"`` or ``"possible"``."""
        check.choice(table, "table", _TABLES)
        pandas = check.optional("pandas", "pandas")
        alternatives = pandas.Index(self.alternatives, name="alternative")
        criteria = pandas.Index(self.criteria, name="criterion")
        if table == "summary":
            return pandas.DataFrame(self._summary(), alternatives)
        if table == "shapley":
            return pandas.DataFrame(vars(self.shapley), criteria)
        if table == "interaction":
            return pandas.DataFrame(self.interaction.mean, criteria, self.criteria)
        ranks = pandas.RangeIndex(1, len(alternatives) + 1, name="rank")
        columns = ranks if table == "rank_acceptability" else self.alternatives
        return pandas.DataFrame(getattr(self, table), alternatives, columns)

    def plot(self, kind: str = "rank_acceptability", *, top: int | None = None) -> Figure:
        """A Matplotlib figure of ``"rank_acceptability"``, ``"pairwise_winning"``,
        ``"shapley"``, ``"interaction"`` or ``"necessary"``, for the ``top`` alternatives or all."""
        from .plots import draw

        return draw(self, kind, top)

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page for a decision maker, also written to ``path`` if given."""
        from .report import page

        html = page(self)
        if path is not None:
            with replacing(path) as file:
                file.write(html.encode())
        return html

    def __repr__(self) -> str:
        from .text import terminal_text

        return terminal_text(self)

    def _repr_html_(self) -> str:
        from .report import fragment

        return fragment(self)


def plain_data(value: Any) -> Any:
    """``value`` as the lists, dicts and numbers that JSON has."""
    if hasattr(value, "__dataclass_fields__"):
        public = (field.name for field in fields(value) if not field.name.startswith("_"))
        value = {name: getattr(value, name) for name in public}
    if isinstance(value, dict):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain_data(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
