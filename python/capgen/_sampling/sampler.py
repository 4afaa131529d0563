"""The sampler, and the one-call function over it."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from typing import Any, Literal, overload

import numpy as np

from .. import _arguments as check
from .. import _core
from .._capacities.compact import CompactCapacities, Output
from .._csr import Csr
from .._errors import ConvergenceWarning, MethodError
from .._model.space import Space, as_space
from .._progress import Progress
from .._types import Floats, Rng
from . import convergence, exact, paper
from .pilot import check_affordable
from .plan import Guarantee, Plan, Request, derived_key

# The methods, and the options that each of them takes.
METHODS = {
    "auto": ("thin", "warmup"),
    "exact": (),
    "walk": ("thin", "warmup"),
    "ecg": ("tighten",),
    "markov": ("steps", "tighten"),
    "irng": ("rank_table", "tighten"),
    "random-node": (),
}
_PIECE_VALUES = 1 << 21
_WORST_RHAT = 1.05
# The aim is a half; an estimate for the worst of many quantities can fall somewhat short of it.
_LEAST_EFFICIENCY = 0.35


class Sampler:
    """Sets up once, then draws any number of capacities. See :func:`sample` for the arguments.

    One seed gives one endless sequence of draws, however it is split into calls, for any number
    of workers, and across pickling. Threads may share a sampler; their calls take turns.

    >>> sampler = Sampler(4, rng=0)
    >>> sampler.method, sampler.guarantee, sampler.draw(5).shape
    ('exact', 'exact', (5, 16))
    """

    def __init__(
        self,
        space: Space | int,
        *,
        method: str = "auto",
        rng: Rng = None,
        workers: int | None = None,
        progress: bool = False,
        compact: bool | None = None,
        effort: float = 1.0,
        thin: int | None = None,
        warmup: int | None = None,
        steps: int | None = None,
        tighten: bool | None = None,
        rank_table: Any = None,
    ) -> None:
        self._space = as_space(space)
        options = method_options(
            method, thin=thin, warmup=warmup, steps=steps, tighten=tighten, rank_table=rank_table
        )
        self._workers = workers
        self._progress = check.flag(progress, "progress")
        self._effort = min(check.real(effort, "effort", 1e-6), 1e6)
        self._output = Output.of(self._space, compact)
        count = check.worker_count(workers)
        self._key = check.generator(rng).bytes(32)
        self._plan = _plan(method, Request(self._space, self._key, count, self._effort), options)
        self._drawn = 0
        self._open((0, 0))
        self._mixing = self._judge_chains(count)

    def _open(self, position: tuple[int, int]) -> None:
        plan, (to_output, transform) = self._plan, (self._output.map, self._output.transform)
        if plan.embedding is not None:
            whole = plan.embedding if to_output is None else to_output.to_scipy() @ plan.embedding
            to_output = Csr.from_scipy(whole)
        if transform == "tidy" and not plan.untidy:
            transform = "none"
        self._stream = _core.Stream(
            plan.recipe.built, self._key, plan.acceptance, to_output, transform
        )
        self._position = position
        self._lock, self._process = threading.Lock(), os.getpid()

    def _judge_chains(self, workers: int) -> tuple[float, float] | None:
        """Effective draws per draw and R-hat, from the first batches that will be handed out."""
        plan = self._plan
        if plan.monitors is None:
            return None
        batches = self._stream.preview(0, 4 if plan.cost < 1e-4 else 2, True, workers)
        monitors = plan.monitors.to_scipy()
        shape = (-1, _core.LANES, monitors.shape[0])
        traces = [
            (rows.reshape(-1, monitors.shape[1]) @ monitors.T).reshape(shape) for rows in batches
        ]
        trace = np.concatenate(traces, axis=1)
        sizes, rhats = convergence.diagnose(trace)
        return float(sizes.min()) / (trace.shape[0] * trace.shape[1]), float(rhats.max())

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_stream", "_lock")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._open(self._position)

    def __repr__(self) -> str:
        return f"<Sampler of {self._space.n} criteria: method={self.method!r}, {self.guarantee}>"

    @property
    def space(self) -> Space:
        return self._space

    @property
    def method(self) -> str:
        """The method in use; never ``"auto"``."""
        return self._plan.method

    @property
    def guarantee(self) -> Guarantee:
        """``"exact"``, ``"asymptotic"`` (uniform in the limit) or ``"heuristic"`` (biased)."""
        return self._plan.guarantee

    @property
    def diagnostics(self) -> dict[str, Any]:
        """A snapshot of ``algorithm``, ``simd``, ``draws`` and ``acceptance_rate``.

        A walk adds ``ess`` (for the draws so far), ``ess_per_draw`` and ``rhat``, each for the
        worst quantity watched, and ``thin``, ``warmup``, ``chains`` and ``chain_length``.
        """
        plan, (batches, extra) = self._plan, self._position
        proposed = batches * plan.recipe.built.proposals
        found = {
            "algorithm": plan.algorithm,
            "simd": _core.simd(),
            "draws": self._drawn,
            "acceptance_rate": (self._drawn - extra) / proposed if proposed else plan.acceptance,
            **plan.details,
        }
        if self._mixing:
            efficiency, rhat = min(self._mixing[0], 1.0), self._mixing[1]
            found |= {"ess": efficiency * self._drawn, "ess_per_draw": efficiency, "rhat": rhat}
        return found

    def draw(self, size: int) -> Any:
        """The next ``size`` capacities, as a ``(size, 2**n)`` array or as
        :class:`CompactCapacities`. A call that is interrupted uses up no draws."""
        out = check.empty((check.integer(size, "size"), self._output.width), "size")
        self._announce(size)
        with Progress(size, self._progress) as progress:
            self._fill(out, progress)
        return self._output.wrap(out)

    def _pieces(self, size: int, step: int | None = None) -> Iterator[Floats]:
        """``size`` rows in constant memory. Each piece overwrites the one before."""
        check_affordable(self._plan, size, self._effort)
        workers, width = check.worker_count(self._workers), self._output.width
        busy = min(workers * self._plan.recipe.built.proposals, 8 * _PIECE_VALUES // width)
        step = step or max(_PIECE_VALUES // width, busy)
        buffer = check.empty((min(step, size), width), "workers")
        with Progress(size, self._progress) as progress:
            for start in range(0, size, step):
                piece = buffer[: size - start]
                self._fill(piece, progress)
                yield piece

    def _announce(self, size: int) -> None:
        """Raises or warns about what can be foreseen for a request of this size."""
        check_affordable(self._plan, size, self._effort)
        if size and (complaint := self._mixing_complaint()):
            _warn(complaint)

    def _mixing_complaint(self) -> str | None:
        if self._mixing is None:
            return None
        (efficiency, rhat), details = self._mixing, self._plan.details
        # R-hat is noisier on the short chains of a very large space.
        worst = max(_WORST_RHAT, 1 + 1.6 / details["chain_length"])
        if rhat <= worst and efficiency >= _LEAST_EFFICIENCY:
            return None
        return (
            f"the walk has not mixed (R-hat {rhat:.3f}, {efficiency:.3f} effective draws per "
            "draw), so the draws may be far from uniform. Leave thin= unset and raise effort=, or "
            f"set thin= well above {details['thin']}. Stating near-equalities as equalities also "
            "helps."
        )

    def _fill(self, out: Floats, progress: Progress) -> None:
        if self._process != os.getpid():
            # Another thread of the parent may have held the lock at the moment of the fork.
            self._open(self._position)
        with self._lock:
            self._stream.position = self._position
            try:
                self._stream.fill(out, check.worker_count(self._workers), progress.preview)
            except _core.LimitError as error:
                message = f'method={self.method!r} gave up: {error}. Use method="walk".'
                raise MethodError(message) from None
            self._position, self._drawn = self._stream.position, self._drawn + len(out)
        progress.advance(len(out))

    def _branch(self, index: int, workers: int | None) -> Sampler:
        """A sampler with the same set-up, at the start of an independent stream. Branch 0 is this
        sampler's own stream."""
        branch = object.__new__(Sampler)
        key = derived_key(self._key, f"branch {index}") if index else self._key
        changes = {"_key": key, "_position": (0, 0), "_drawn": 0, "_workers": workers}
        branch.__setstate__(self.__getstate__() | changes)
        return branch


def _warn(message: str) -> None:
    """Blames the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("capgen."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ConvergenceWarning, stacklevel=level)


def method_options(method: str, **given: Any) -> dict[str, Any]:
    """The options that are set, checked against the method."""
    allowed = METHODS[check.choice(method, "method", METHODS)]
    options = {name: value for name, value in given.items() if value is not None}
    for name, value in options.items():
        if name not in allowed:
            takers = " or ".join(repr(other) for other in METHODS if name in METHODS[other])
            raise ValueError(f"{name} does not apply to method={method!r}, only to {takers}")
        if name == "tighten":
            options[name] = check.flag(value, name)
        elif name != "rank_table":
            options[name] = check.integer(value, name, int(name == "thin"), 10**15)
    return options


def _plan(method: str, request: Request, options: dict[str, Any]) -> Plan:
    if method == "auto" and (found := exact.plan_if_affordable(request)):
        return found
    if method in ("auto", "walk"):
        from . import walk

        return walk.plan(request, **options)
    planners: dict[str, Any] = {
        "exact": exact.plan,
        "ecg": paper.ecg,
        "markov": paper.markov,
        "irng": paper.irng,
        "random-node": paper.random_node,
    }
    return planners[method](request, **options)


@overload
def sample(
    space: Space | int,
    size: int,
    *,
    method: str = ...,
    rng: Rng = ...,
    workers: int | None = ...,
    progress: bool = ...,
    compact: Literal[True],
    **options: Any,
) -> CompactCapacities: ...
@overload
def sample(
    space: Space | int,
    size: int,
    *,
    method: str = ...,
    rng: Rng = ...,
    workers: int | None = ...,
    progress: bool = ...,
    compact: Literal[False] | None = ...,
    **options: Any,
) -> Floats: ...
def sample(
    space: Space | int,
    size: int,
    *,
    method: str = "auto",
    rng: Rng = None,
    workers: int | None = None,
    progress: bool = False,
    compact: bool | None = None,
    **options: Any,
) -> Floats | CompactCapacities:
    """Draws ``size`` capacities uniformly from ``space``, a :class:`Space` or a number of criteria.

    The result has shape ``(size, 2**n)``. Column ``s`` holds mu(S), where bit i of ``s`` says
    that criterion i is in S.

    ``method`` is one of:

    - ``"auto"``: ``"exact"`` where that is affordable, and ``"walk"`` otherwise.
    - ``"exact"``: independent uniform draws, or a :class:`MethodError` where that is hopeless.
    - ``"walk"``: Gibbs chains for any space, thinned and diagnosed. Options: ``thin``, ``warmup``.
    - ``"ecg"``: exact, by listing linear extensions. Option: ``tighten``.
    - ``"markov"``: the Karzanov-Khachiyan chain. Options: ``steps``, ``tighten``.
    - ``"irng"``: **biased**; Sun, Grabisch and Labreuche's. Options: ``rank_table``, ``tighten``.
    - ``"random-node"``: **strongly biased**; Havens and Pinar's.

    ``rng`` is whatever ``numpy.random.default_rng`` takes. ``workers`` defaults to every available
    core and never changes the draws. ``compact=True`` returns k-additive models as
    :class:`CompactCapacities`, which is also the only form beyond 16 criteria. The option
    ``effort`` multiplies every limit on work.

    >>> sample(3, 1000, rng=0).shape
    (1000, 8)
    """
    space = as_space(space)
    # Set-up can take seconds, so a size that cannot work is refused first.
    check.empty((check.integer(size, "size"), Output.of(space, compact).width), "size")
    return Sampler(
        space,
        method=method,
        rng=rng,
        workers=workers,
        progress=progress,
        compact=compact,
        **options,
    ).draw(size)
