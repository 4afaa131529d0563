"""From a table and some statements to a result."""

from __future__ import annotations

import collections
import numbers
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from typing import Any

from .. import _arguments as check
from .._files.tables import read_table
from .._progress import Progress
from .._sampling.sampler import Sampler
from .._types import Criterion, Rng
from .problem import Problem
from .result import SmaaResult
from .tally import PIECE, Questions, Tally, tally_piece

# Memory for the tallies of pieces that an executor has finished out of turn.
_BYTES_IN_FLIGHT = 1 << 29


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
    method: str = "auto",
    effort: float = 1.0,
    progress: bool = False,
) -> SmaaResult:
    """How often each alternative takes each rank, over all capacities that fit the preferences.

    ``table`` is the path of a CSV, TSV or xlsx file, a DataFrame, an array (with rows ``a1``,
    ``a2``, ... and columns ``c1``, ``c2``, ...), or a :class:`Table`. ``preferences`` holds
    statements or constraints, or is the path of a file of statements. ``criteria`` picks columns,
    and ``minimize`` names those where less is better.

    ``scale="auto"`` keeps scores that all lie in [0, 1], and otherwise acts like ``"minmax"``,
    which rescales each column. ``"common"`` keeps any scores as they are.

    An ``executor`` gets the draws in pieces of 16,384, each on ``workers`` threads (one by
    default). The result is the same with any executor as with none.

    >>> result = smaa([[0.9, 0.2], [0.5, 0.5], [0.1, 0.8]], ["a1 > a2"], rng=0)
    >>> result.ranking[0]
    'a1'
    """
    problem = Problem.of(
        read_table(table, criteria=criteria),
        preferences,
        family=family,
        minimize=minimize,
        scale=scale,
        epsilon=epsilon,
    )
    options = {"method": method, "effort": effort, "workers": workers}
    return analyse(problem, size, rng, executor, check.flag(progress, "progress"), **options)


def analyse(
    problem: Problem, size: int, rng: Rng, executor: Executor | None, progress: bool, **options: Any
) -> SmaaResult:
    size = check.integer(size, "size", 1)
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError("executor must be a concurrent.futures.Executor")
    if rng is None:
        # A seed that can be reported makes every run repeatable.
        rng = int(check.generator(None).integers(2**32))
    space = problem.space
    sampler = Sampler(space, rng=rng, compact=space._family.has_compact_form, **options)
    sampler._announce(size)
    questions = Questions.of(problem.scores, sampler._output.order)
    with Progress(size, progress) as bar:
        tallies = _tallies(sampler, questions, size, executor, options.get("workers"))
        total = next(tallies)
        bar.advance(total.count)
        for tally in tallies:
            total.add(tally)
            bar.advance(tally.count)
    seed = int(rng) if isinstance(rng, numbers.Integral) else None
    return SmaaResult(problem, total, sampler, seed)


def _tallies(
    sampler: Sampler,
    questions: Questions,
    size: int,
    executor: Executor | None,
    workers: int | None,
) -> Iterator[Tally]:
    """In the order of the pieces, whatever order they finish in."""
    pieces = ((i, min(PIECE, size - start)) for i, start in enumerate(range(0, size, PIECE)))
    if executor is None:
        yield from (tally_piece(sampler, questions, *piece, workers) for piece in pieces)
        return
    height = questions.values.height
    window = min(
        max(_BYTES_IN_FLIGHT // (8 * height * (2 * height + questions.values.width)), 2), 512
    )
    pending: collections.deque[Future[Tally]] = collections.deque()
    try:
        for piece in pieces:
            pending.append(executor.submit(tally_piece, sampler, questions, *piece, workers or 1))
            if len(pending) >= window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
