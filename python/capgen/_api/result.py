"""The result of an analysis."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._decisions.findings import Findings
from .._decisions.parts import Spread
from .._files.atomic import replacing
from .._ground import arguments as check
from .._ground.names import Names
from .._ground.types import Flags, Floats, PathLike
from .._presentation import data, plots, report, text
from .space import Space

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Result:
    """What :class:`SmaaResult` and :class:`Decision` have in common."""

    def __init__(self, found: Findings) -> None:
        self._found = found
        self.alternatives = found.alternatives
        self.criteria = found.criteria
        self.scores = found.scores
        self.minimize = found.minimize
        self.scale = found.scale
        self.notes = found.notes
        self.warnings = found.warnings
        self.statements = found.statements
        self.method = found.method
        self.guarantee = found.guarantee
        self.seed = found.seed
        self.size = found.size
        self.effective_size = found.effective_size
        self.rank_acceptability = found.rank_acceptability
        self.expected_rank = found.expected_rank
        self.expected_rank_se = found.expected_rank_se
        self.best_rank = found.best_rank
        self.worst_rank = found.worst_rank
        self.ranking = found.ranking

    @cached_property
    def pairwise_winning(self) -> Floats:
        """``[a, b]``: the share of the draws in which ``a`` is strictly better than ``b``."""
        return self._found.pairwise_winning

    @cached_property
    def shapley(self) -> Spread:
        """The importance of each criterion, and how it varies over the draws."""
        return self._found.shapley

    @cached_property
    def interaction(self) -> Spread:
        """The interaction of each pair of criteria, and how it varies over the draws."""
        return self._found.interaction

    @property
    def rank_acceptability_se(self) -> Floats:
        return self._found.rank_acceptability_se

    @property
    def pairwise_winning_se(self) -> Floats:
        return self._found.pairwise_winning_se

    @property
    def confidence_factor(self) -> dict[str, float]:
        """For each alternative with a central capacity, the chance that it is first under it. That
        is 1 unless scores are uncertain."""
        return self._found.confidence_factor

    def explain(self, a: str | int, b: str | int) -> Floats:
        """What each criterion adds to the lead of ``a`` over ``b``, which are names or positions.

        The numbers add up to the mean of a's value less b's, at their mean scores. They are the
        Shapley values of the game in which a set of criteria has a's scores and the rest b's.
        """
        return self._found.explain(self._position(a, "a"), self._position(b, "b"))

    def _position(self, alternative: str | int, name: str) -> int:
        if isinstance(alternative, str):
            return self.alternatives.index(
                Names(self.alternatives, "alternative").require(alternative)
            )
        return check.integer(alternative, name, 0, len(self.alternatives) - 1)

    def to_dict(self, *, relations: bool = False) -> dict[str, Any]:
        """Plain lists and numbers under the attributes' names. ``relations`` adds ``necessary``
        and ``possible``, which take linear programs."""
        return data.as_dict(self._found, relations)

    def to_json(self, *, relations: bool = False) -> str:
        return "".join(data.json_pieces(self._found, relations))

    def to_pandas(self, table: str = "summary") -> Any:
        """A DataFrame of ``"summary"``, ``"rank_acceptability"``, ``"pairwise_winning"``,
        ``"shapley"``, ``"interaction"`` (the means), ``"necessary"``, ``"possible"`` or
        ``"scores"`` (on the common scale)."""
        return data.as_frame(self._found, table)

    def plot(
        self, kind: str = "rank_acceptability", *, top: int | None = None, ax: Axes | None = None
    ) -> Figure:
        """A Matplotlib figure of ``"rank_acceptability"``, ``"pairwise_winning"``,
        ``"shapley"``, ``"interaction"`` or ``"necessary"``, for the ``top`` alternatives or all.
        With ``ax`` it is drawn there, and the figure of those axes is returned."""
        return plots.draw(self._found, kind, top, ax)

    def to_html(self, path: PathLike | None = None) -> str:
        """One self-contained page for a decision maker, also written to ``path`` if given."""
        if path is not None:
            report.check_name(path)
        html = report.page(self._found)
        if path is not None:
            with replacing(path) as file:
                file.write(html.encode())
        return html

    def __repr__(self) -> str:
        return text.terminal_text(self._found)

    def _repr_html_(self) -> str:
        return report.fragment(self._found)


class SmaaResult(Result):
    """Made by :func:`smaa`. Arrays follow the order of ``alternatives`` and ``criteria``.

    An alternative's rank is 1 plus the number of strictly better ones, so ties share the better
    rank. Column ``r`` of ``rank_acceptability`` is the share of rank ``r + 1``.
    ``pairwise_winning[a, b]`` is the share in which ``a`` is strictly better than ``b``. Names
    that end in ``_se`` are Monte Carlo standard errors. ``central_capacity`` maps each alternative
    that is ever first to the mean of the capacities that make it so.
    """

    def __init__(self, space: Space, found: Findings) -> None:
        super().__init__(found)
        self.space, self.family, self.epsilon = space, found.family, found.epsilon
        self.mean_capacity = found.mean_capacity
        self.central_capacity = found.central_capacity

    @property
    def necessary(self) -> Flags:
        """``[a, b]``: ``a`` is at least as good as ``b`` for every compatible capacity."""
        return self._found.necessary

    @property
    def possible(self) -> Flags:
        """``[a, b]``: ``a`` is at least as good as ``b`` for some compatible capacity."""
        return self._found.possible

    @property
    def robust_winner(self) -> str | None:
        """An alternative that no compatible capacity lets any other beat, proved by linear
        programs. Among several that always tie, it is the first. None if scores are uncertain."""
        return self._found.robust_winner

    @property
    def next_question(self) -> tuple[str, str] | None:
        """The pair whose comparison tells most about the winner. Once all draws agree on the
        winner it is the pair nearest to even, and None once they agree on every pair."""
        return self._found.next_question

    @property
    def first_rank_by_family(self) -> dict[str, Floats | None]:
        """The shares of first ranks under ``"additive"``, ``"2-additive"`` and ``"general"``, with
        the same statements. They are None where those do not fit, and absent where a family is
        out of reach. Other families get up to 10,000 draws, on first use."""
        return self._found.first_rank_by_family
