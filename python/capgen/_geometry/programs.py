"""Linear programs over a polytope, solved by SciPy's HiGHS."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._ground import subsets
from .._ground.errors import MethodError
from .._ground.libraries import optimize, sparse
from .._ground.types import Flags, Floats, Ints, Sparse
from .polytope import Polytope, no_rows, stack

_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-9}
MOST_SECONDS = 600
_LARGE = 20_000
_MANY_ROWS, _ROWS_PER_VARIABLE, _BOX = 1_500, 20, 1e3


@dataclass(frozen=True)
class Program:
    """``inequalities @ z >= 0`` and ``equalities @ z == 0``.

    ``z`` is a point followed by one variable for each absolute value. The inequalities are the
    polytope's edges and rows, then ``t >= y`` and then ``t >= -y`` for each such variable.
    """

    inequalities: Sparse
    equalities: Sparse
    width: int
    # The coordinates whose absolute values are used.
    bent: Ints
    # Whether every variable is known to lie in [0, 1], which speeds up the simplex method.
    boxed: bool = False

    @classmethod
    def of(cls, polytope: Polytope) -> Program:
        bent = np.unique(polytope.magnitudes.indices)
        if not len(bent):
            rows, boxed = polytope.inequalities, polytope.is_lattice
            return cls(rows, polytope.equalities, polytope.width, bent, boxed)
        weights = stack([no_rows(len(bent), len(polytope.edges)), polytope.magnitudes[:, bent]])
        picked = sparse.eye_array(polytope.width, format="csr")[bent]
        own = sparse.eye_array(len(bent))
        blocks = [[polytope.inequalities, -weights], [-picked, own], [picked, own]]
        equalities = widened(polytope.equalities, no_rows(len(bent), polytope.equalities.shape[0]))
        return cls(sparse.block_array(blocks, format="csr"), equalities, polytope.width, bent)

    def search(
        self, extra: Sparse = None, limits: tuple[float | None, float] = (0, 0)
    ) -> Floats | None:
        """A feasible ``z``, or None if there is none.

        With ``extra``, further variables within ``limits`` are appended, each inequality must
        reach ``extra @ those``, and their sum is maximised.
        """
        inequalities, equalities = self.inequalities, self.equalities
        costs, bounds = np.zeros(inequalities.shape[1]), self.bounds()
        if extra is not None:
            count = extra.shape[1]
            inequalities = widened(inequalities, -extra)
            equalities = widened(equalities, no_rows(count, equalities.shape[0]))
            costs = np.concatenate([costs, -np.ones(count)])
            lowest = -np.inf if limits[0] is None else limits[0]
            bounds = np.vstack([bounds, np.tile([lowest, limits[1]], (count, 1))])
        return _solve(costs, inequalities, equalities, bounds)

    def largest_margin(self, weights: Floats | Flags, most: float = 1.0) -> Floats | None:
        """Maximises the ``r``, given last, for which each inequality reaches ``weight * r``."""
        column = np.zeros((self.inequalities.shape[0], 1))
        column[: len(weights), 0] = weights
        return self.search(sparse.csr_array(column), (None, most))

    def optima(self, objectives: Floats) -> Floats:
        """For each row of ``objectives``, a point that maximises it. The program must be feasible.

        The copies are solved as one block-diagonal program, because a call to SciPy costs several
        times what HiGHS needs for one of them.
        """
        count, columns = len(objectives), self.inequalities.shape[1]
        costs = np.zeros((count, columns))
        costs[:, 1 : self.width - 1] = -objectives[:, 1:-1]
        costs /= np.maximum(np.abs(costs).max(axis=1, keepdims=True), 1e-300)
        copies = sparse.eye_array(count, format="csr")
        blocks = (sparse.kron(copies, part, "csr") for part in (self.inequalities, self.equalities))
        solution = _solve(
            costs.ravel(), next(blocks), next(blocks), np.tile(self.bounds(), (count, 1))
        )
        return solved(solution).reshape(count, columns)[:, : self.width]

    def bounds(self) -> Floats:
        bounds = np.tile(
            [0, 1.0] if self.boxed else [-np.inf, np.inf], (self.inequalities.shape[1], 1)
        )
        bounds[0], bounds[self.width - 1] = 0, 1
        return bounds


def widened(left: Sparse, right: Sparse) -> Sparse:
    return sparse.hstack([left, right], format="csr")


def solved(solution: Floats | None) -> Floats:
    if solution is None:
        raise MethodError(
            "the constraints are on the very edge of contradicting each other, closer than the "
            "solver's tolerance of 1e-10; loosen one, or use a smaller epsilon"
        )
    return solution


def _solve(
    costs: Floats, inequalities: Sparse, equalities: Sparse, bounds: Floats
) -> Floats | None:
    """With far more rows than variables, most rows are redundant. A few are then solved for, and
    those that the solution breaks join them, until it breaks none."""
    count, width = inequalities.shape
    if count < max(_MANY_ROWS, _ROWS_PER_VARIABLE * width):
        return _solve_whole(costs, inequalities, equalities, bounds)
    # A box that no point of any body comes near keeps the first programs bounded.
    bounds = np.where(np.isinf(bounds).all(axis=1, keepdims=True), [-_BOX, _BOX], bounds)
    active = np.diff(inequalities.indptr) <= 3
    if 2 * active.sum() > count:
        active[:] = False
    active[:: count // (2 * width) + 1] = True
    # Every round but the last adds a row, so this ends.
    while (point := _solve_whole(costs, inequalities[active], equalities, bounds)) is not None:
        slacks = np.where(active, 0, inequalities @ point)
        broken = np.count_nonzero(slacks < -_TOLERANCES["primal_feasibility_tolerance"])
        if not broken:
            break
        active[np.argsort(slacks, kind="stable")[: min(broken, 2 * width)]] = True
    return point


def _solve_whole(
    costs: Floats, inequalities: Sparse, equalities: Sparse, bounds: Floats
) -> Floats | None:
    system = {"A_ub": -inequalities, "b_ub": np.zeros(inequalities.shape[0])}
    if equalities.shape[0]:
        system |= {"A_eq": equalities, "b_eq": np.zeros(equalities.shape[0])}
    large = inequalities.nnz > _LARGE
    # Presolve gains nothing on small programs, and can misjudge very thin ones.
    attempts = [("highs-ds", False), ("highs-ipm", True)]
    for method, presolve in attempts:
        options = {**_TOLERANCES, "presolve": presolve, "time_limit": MOST_SECONDS}

        def run(method: str = method, options: dict[str, Any] = options) -> Any:
            return optimize.linprog(costs, **system, bounds=bounds, method=method, options=options)

        result = interruptibly(run) if large else run()
        if result.status in (0, 2):
            return result.x if result.status == 0 else None
    raise MethodError(f"the linear program could not be solved: {result.message}")


def interruptibly(job: Callable[[], Any], *, can_be_stopped: bool = False) -> Any:
    """Solvers never look for Ctrl-C, so the caller waits for them from another thread.

    The interpreter's exit waits for a job that the caller can stop, and abandons any other.
    """
    future: Future[Any] = Future()

    def work() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=not can_be_stopped).start()
    while not future.done():
        wait([future], 0.1)
    return future.result()


def projected(polytope: Polytope, also: Any = ()) -> tuple[Polytope, Ints]:
    """The polytope seen on the coordinates that its rows (and ``also``) touch, and those.

    Any values that respect inclusion extend to a capacity, so the other subsets can be left out
    of a program. At n = 16 that turns half a million rows into a few hundred.
    """
    everything = np.arange(polytope.width)
    if not polytope.is_lattice or polytope.width < 256:
        return polytope, everything
    touched = [polytope.rows.indices, polytope.equalities.indices, also, everything[[0, -1]]]
    kept = np.unique(np.concatenate(touched)).astype(np.int64)
    if len(kept) > min(polytope.width // 2, 3000):
        return polytope, everything
    below = ((kept[:, None] & ~kept == 0) & (kept[:, None] != kept)).astype(np.float32)
    return replace(
        polytope,
        edges=np.argwhere((below > 0) & (below @ below == 0)).astype(np.int64),
        rows=polytope.rows[:, kept],
        magnitudes=polytope.magnitudes[:, kept],
        equalities=polytope.equalities[:, kept],
        is_lattice=False,
    ), kept


def envelopes(values: Floats, kept: Ints, width: int) -> tuple[Floats, Floats]:
    """The least and the greatest capacity that take ``values`` at the subsets ``kept``."""
    least, greatest = np.zeros(width), np.ones(width)
    least[kept] = greatest[kept] = values
    return (
        subsets.over_subsets(least, np.maximum),
        subsets.over_subsets(greatest[::-1], np.minimum)[::-1],
    )


def extended(values: Floats, kept: Ints, width: int) -> Floats:
    """Undoes :func:`projected` for one point, with room left in every edge that can have any."""
    if len(kept) == width:
        return values
    n = width.bit_length() - 1
    least, greatest = envelopes(values, kept, width)
    return least + (greatest - least) * subsets.sizes(n) / n


def is_feasible(polytope: Polytope) -> bool:
    return Program.of(projected(polytope)[0]).search() is not None
