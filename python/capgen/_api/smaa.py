"""From a table and some statements to a result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from .._decisions.run import analyse
from .._ground import arguments as check
from .._ground.advice import Remarks, advising_on_keywords
from .._ground.names import costs_of, several
from .._ground.types import Criterion, Rng
from .._problem.problem import Problem
from .._problem.scaling import Scaled
from .._sampling.methods import Method
from .._tables.reading import Reading
from .._tables.request import Request
from .result import SmaaResult
from .space import Space, region_of, with_preferences
from .table import reading_of


@advising_on_keywords
def smaa(
    table: Any,
    preferences: Any = (),
    *,
    family: str | Sequence[str] = "general",
    minimize: Criterion | Iterable[Criterion] = (),
    scale: str = "auto",
    epsilon: float = 1e-3,
    size: int = 10_000,
    rng: Rng = None,
    workers: int | None = None,
    executor: Executor | None = None,
    criteria: Criterion | Iterable[Criterion] | None = None,
    method: Method = "auto",
    effort: float = 1.0,
    progress: bool = False,
    ranges: Mapping[str, tuple[float, float]] | None = None,
) -> SmaaResult:
    """How often each alternative takes each rank, over all capacities that fit the preferences.

    ``table`` is whatever :func:`read_table` takes or gives: a file, a frame, or an array (with rows
    ``a1``, ``a2``, ... and columns ``c1``, ``c2``, ...). ``preferences`` holds
    statements or constraints, or is the path of a file of statements. ``criteria`` picks columns,
    and ``minimize`` names those where less is better.

    ``scale="auto"`` keeps scores that all lie in [0, 1], and otherwise acts like ``"minmax"``,
    which rescales each column. ``"common"`` keeps any scores as they are. ``ranges`` fixes the raw
    scores at the ends of a criterion's scale, and clips nothing. Uncertain scores are drawn afresh
    in every draw.

    An ``executor`` gets the draws in pieces of 16,384, each on ``workers`` threads (one by
    default). The result is the same with any executor as with none.

    >>> result = smaa([[0.9, 0.2], [0.5, 0.5], [0.1, 0.8]], ["a1 > a2"], rng=0)
    >>> result.ranking[0]
    'a1'
    """
    minimize = costs_of(minimize)
    read = reading_of(table, Request.of(criteria=criteria, vouched=[*minimize, *several(ranges)]))
    unconstrained = Space(read.criteria, family=family, epsilon=epsilon)
    space, problem = pose(
        unconstrained, read, preferences, minimize=minimize, scale=scale, ranges=ranges
    )
    found = analyse(
        problem,
        size,
        rng=rng,
        method=method,
        workers=workers,
        effort=effort,
        executor=executor,
        progress=check.flag(progress, "progress"),
    )
    return SmaaResult(space, found)


def pose(
    space: Space,
    table: Reading,
    preferences: Any,
    *,
    minimize: Any,
    scale: str,
    ranges: Any,
    encoding: str | None = None,
) -> tuple[Space, Problem]:
    """Scales the table, and narrows the space by statements, which may name its alternatives."""
    scaling = Remarks()
    scaled = Scaled.of(table, minimize, scale, ranges, scaling)
    scaling.raise_warnings()
    space, stating = with_preferences(space, preferences, scaled.by_name, encoding)
    notes = (*table.notes, *stating.notes, *scaling.notes)
    return space, Problem(
        scaled, region_of(space), notes, (*table.warnings, *scaling.doubts, *stating.doubts)
    )
