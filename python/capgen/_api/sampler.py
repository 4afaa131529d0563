"""The sampler, and the one-call function over it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, Literal, TypedDict, TypeVar, cast, overload

from numpy.typing import ArrayLike

from .._capacities.compact import CompactCapacities, Output
from .._ground import arguments as check
from .._ground.advice import advising_on_keywords
from .._ground.types import Floats, PathLike, Rng
from .._sampling.methods import Choice, Method
from .._sampling.plan import Guarantee
from .._sampling.supply import Supply
from .space import Space, as_space, region_of

if TYPE_CHECKING:
    import typing_extensions
    from typing_extensions import Unpack

    # The default keeps a bare `Sampler` valid as an annotation.
    _Draws = typing_extensions.TypeVar("_Draws", default=Any)
else:
    _Draws = TypeVar("_Draws")


class _Options(TypedDict, total=False):
    """The keywords that do not change the type of the draws."""

    method: Method
    rng: Rng
    workers: int | None
    progress: bool
    effort: float
    thin: int | None
    warmup: int | None
    steps: int | None
    tighten: bool | None
    rank_table: ArrayLike | PathLike | None


class Sampler(Generic[_Draws]):
    """Sets up once, then draws any number of capacities. See :func:`sample` for the arguments.

    One seed gives one endless sequence of draws, however it is split into calls, for any number
    of workers, and across pickling. Threads may share a sampler; their calls take turns.

    >>> sampler = Sampler(4, rng=0)
    >>> sampler.method, sampler.guarantee, sampler.draw(5).shape
    ('exact', 'exact', (5, 16))
    """

    @overload
    def __init__(
        self: Sampler[Floats],
        space: Space | int,
        *,
        compact: Literal[False] | None = None,
        **options: Unpack[_Options],
    ) -> None: ...
    @overload
    def __init__(
        self: Sampler[CompactCapacities],
        space: Space | int,
        *,
        compact: Literal[True],
        **options: Unpack[_Options],
    ) -> None: ...
    @overload
    def __init__(
        self: Sampler[Floats | CompactCapacities],
        space: Space | int,
        *,
        compact: bool | None,
        **options: Unpack[_Options],
    ) -> None: ...
    @advising_on_keywords
    def __init__(
        self,
        space: Space | int,
        *,
        method: Method = "auto",
        rng: Rng = None,
        workers: int | None = None,
        progress: bool = False,
        compact: bool | None = None,
        effort: float = 1.0,
        thin: int | None = None,
        warmup: int | None = None,
        steps: int | None = None,
        tighten: bool | None = None,
        rank_table: ArrayLike | PathLike | None = None,
    ) -> None:
        self._space = as_space(space)
        choice = Choice.of(
            method, thin=thin, warmup=warmup, steps=steps, tighten=tighten, rank_table=rank_table
        )
        self._progress = check.flag(progress, "progress")
        self._supply = Supply.open(
            region_of(self._space),
            choice,
            rng,
            workers=workers,
            compact=compact,
            effort=effort,
            progress=self._progress,
        )

    def __repr__(self) -> str:
        return f"<Sampler of {self._space.n} criteria: method={self.method!r}, {self.guarantee}>"

    @property
    def space(self) -> Space:
        return self._space

    @property
    def method(self) -> str:
        """The method in use; never ``"auto"``."""
        return self._supply.plan.method

    @property
    def guarantee(self) -> Guarantee:
        """``"exact"``, ``"asymptotic"`` (uniform in the limit) or ``"heuristic"`` (biased)."""
        return self._supply.plan.guarantee

    @property
    def diagnostics(self) -> dict[str, Any]:
        """A snapshot of ``algorithm``, ``simd``, ``draws`` and ``acceptance_rate``.

        A walk adds ``ess`` (for the draws so far), ``ess_per_draw`` and ``rhat``, each for the
        worst quantity watched, and ``thin``, ``warmup``, ``chains`` and ``chain_length``. Its
        ``start`` is ``"exact"`` if the chains began at exact draws, and otherwise ``"interior"``.
        """
        return self._supply.diagnostics()

    def draw(self, size: int) -> _Draws:
        """The next ``size`` capacities, as a ``(size, 2**n)`` array or as
        :class:`CompactCapacities`. A call that is interrupted uses up no draws."""
        rows = self._supply.draw(check.integer(size, "size"), self._progress)
        return cast(_Draws, self._supply.output.wrap(rows))


@overload
def sample(
    space: Space | int,
    size: int,
    *,
    compact: Literal[False] | None = None,
    **options: Unpack[_Options],
) -> Floats: ...
@overload
def sample(
    space: Space | int, size: int, *, compact: Literal[True], **options: Unpack[_Options]
) -> CompactCapacities: ...
@overload
def sample(
    space: Space | int, size: int, *, compact: bool | None, **options: Unpack[_Options]
) -> Floats | CompactCapacities: ...
@advising_on_keywords
def sample(
    space: Space | int,
    size: int,
    *,
    method: Method = "auto",
    rng: Rng = None,
    workers: int | None = None,
    progress: bool = False,
    compact: bool | None = None,
    effort: float = 1.0,
    thin: int | None = None,
    warmup: int | None = None,
    steps: int | None = None,
    tighten: bool | None = None,
    rank_table: ArrayLike | PathLike | None = None,
) -> Floats | CompactCapacities:
    """Draws ``size`` capacities uniformly from ``space``, a :class:`Space` or a number of criteria.

    The result has shape ``(size, 2**n)``. Column ``s`` holds mu(S), where bit i of ``s`` says
    that criterion i is in S.

    ``method`` is one of:

    - ``"auto"``: ``"exact"`` where that is affordable, and ``"walk"`` otherwise.
    - ``"exact"``: independent uniform draws, or a :class:`MethodError` where that is hopeless.
    - ``"walk"``: Markov chains for any space, thinned and diagnosed. Options: ``thin``, ``warmup``.
    - ``"ecg"``: exact, by listing linear extensions. Option: ``tighten``.
    - ``"markov"``: the Karzanov-Khachiyan chain. Options: ``steps``, ``tighten``.
    - ``"irng"``: **biased**; Sun, Grabisch and Labreuche's. Options: ``rank_table``, ``tighten``.
    - ``"random-node"``: **strongly biased**; Havens and Pinar's.

    ``rng`` is whatever ``numpy.random.default_rng`` takes. ``workers`` defaults to every available
    core and never changes the draws. ``compact=True`` returns k-additive models as
    :class:`CompactCapacities`, which is also the only form beyond 16 criteria. ``effort``
    multiplies every limit on work.

    >>> sample(3, 1000, rng=0).shape
    (1000, 8)
    """
    space = as_space(space)
    # Set-up can take seconds, so a size that cannot work is refused first.
    check.empty(
        (check.integer(size, "size"), Output.of(region_of(space).model, compact).width), "size"
    )
    return Sampler(
        space,
        method=method,
        rng=rng,
        workers=workers,
        progress=progress,
        compact=compact,
        effort=effort,
        thin=thin,
        warmup=warmup,
        steps=steps,
        tighten=tighten,
        rank_table=rank_table,
    ).draw(size)
