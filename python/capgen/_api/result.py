"""The result of an analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._analysis.findings import Findings
from .._files.atomic import replacing
from .._ground.types import Flags, Floats, PathLike
from .._presentation import data, plots, report, text
from .space import Space

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SmaaResult:
    """Made by :func:`smaa`. Arrays follow the order of ``alternatives`` and ``criteria``.

    An alternative's rank is 1 plus the number of strictly better ones, so ties share the better
    rank. Column ``r`` of ``rank_acceptability`` is the share of rank ``r + 1``.
    ``pairwise_winning[a, b]`` is the share in which ``a`` is strictly better than ``b``. Names
    that end in ``_se`` are Monte Carlo standard errors. ``central_capacity`` maps each alternative
    that is ever first to the mean of the capacities that make it so.
    """

    def __init__(self, space: Space, found: Findings) -> None:
        self.space, self._found = space, found
        self.alternatives = found.alternatives
        self.criteria = found.criteria
        self.scores = found.scores
        self.family = found.family
        self.epsilon = found.epsilon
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
        self.pairwise_winning = found.pairwise_winning
        self.expected_rank = found.expected_rank
        self.expected_rank_se = found.expected_rank_se
        self.best_rank = found.best_rank
        self.worst_rank = found.worst_rank
        self.ranking = found.ranking
        self.mean_capacity = found.mean_capacity
        self.central_capacity = found.central_capacity
        self.shapley = found.shapley
        self.interaction = found.interaction

    @property
    def rank_acceptability_se(self) -> Floats:
        return self._found.rank_acceptability_se

    @property
    def pairwise_winning_se(self) -> Floats:
        return self._found.pairwise_winning_se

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
        programs. Among several that always tie, it is the first."""
        return self._found.robust_winner

    @property
    def next_question(self) -> tuple[str, str] | None:
        """The pair nearest to even, whose answer rules out most; None if the draws agree on all."""
        return self._found.next_question

    def to_dict(self, *, relations: bool = False) -> dict[str, Any]:
        """Plain lists and numbers under the attributes' names. ``relations`` adds ``necessary``
        and ``possible``, which take linear programs."""
        return data.as_dict(self._found, relations)

    def to_json(self, *, relations: bool = False) -> str:
        return data.as_json(self._found, relations)

    def to_pandas(self, table: str = "summary") -> Any:
        """A DataFrame of ``"summary"``, ``"rank_acceptability"``, ``"pairwise_winning"``,
        ``"shapley"``, ``"interaction"`` (the means), ``"necessary"`` or ``"possible"``."""
        return data.as_frame(self._found, table)

    def plot(self, kind: str = "rank_acceptability", *, top: int | None = None) -> Figure:
        """A Matplotlib figure of ``"rank_acceptability"``, ``"pairwise_winning"``,
        ``"shapley"``, ``"interaction"`` or ``"necessary"``, for the ``top`` alternatives or all."""
        return plots.draw(self._found, kind, top)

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
