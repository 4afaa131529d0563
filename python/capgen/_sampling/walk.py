"""The plan for a walk: pilot runs choose its directions and its thinning, and then both freeze."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from .._geometry.polytope import stack
from .._ground import core, subsets
from .._ground.csr import Csr
from .._ground.libraries import sparse
from .._ground.types import Floats, Ints, Sparse
from .._model.bases import Terms, Values
from . import convergence, costs
from .directions import Frame, by_thinness, normalised
from .exact import single_point
from .plan import Plan, Recipe, Request

_REFLECTIONS = 3
# Sweeps from one random sweep to the next. Thinning is a multiple of it.
_CYCLE = _REFLECTIONS + 1
_PILOT_RECORDS = 96
_SETTLING_RECORDS = 24
# A pilot is trusted once its chains forget within this many records.
_TRUSTED_TIME = 6
# The pilot's time is the largest of many noisy estimates, so it runs high. This share of it
# leaves about 0.8 effective draws per draw.
_THINNING = 0.75
# Successive draws with this correlation are each worth 0.6 of an independent one.
_LOUDEST_ECHO = 0.25
# Thinning intervals that each batch walks before it records anything.
_WARMUP_INTERVALS = 6
# Beyond this many sweeps to an effective draw, other directions are worth a try.
_SLOW = 48
_MOST_LEARNING_ROUNDS = 5
# A row is thin if its slack is this small beside the most generous one.
_THIN, _FAIRLY_THIN = 0.004, 0.03
# Up to this dimension every coordinate is watched, and directions can be learnt.
_MOST_TRACED = 600
_WATCHED_SAMPLE = 48


@dataclass(frozen=True)
class _Pilot:
    kernel: Recipe[core.Kernel]
    frame: Frame
    # Sweeps to an effective draw in the slowest direction; only a lower bound unless `trusted`.
    time: float
    trusted: bool
    trace: Floats
    # Sweeps between two records, and the largest autocorrelation at each lag in records.
    spacing: int
    echoes: Floats

    @property
    def is_fast(self) -> bool:
        return self.trusted and self.time <= _SLOW

    def thinning(self) -> int:
        """Reflections make some quantities swing, so that they can echo at a lag beyond `time`."""
        thin, lags = (
            _whole_cycles(_THINNING * self.time),
            np.arange(len(self.echoes)) * self.spacing,
        )
        while thin < 2 * self.time + _CYCLE and np.interp(thin, lags, self.echoes) > _LOUDEST_ECHO:
            thin = _whole_cycles(1.1 * thin)
        return thin

    @property
    def work(self) -> float:
        return self.time * self.kernel.built.cost


class _Tuner:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.body = request.region.geometry.body
        self.polytope = self.body.polytope
        self.points = np.tile(self.body.point, (core.LANES, 1))
        self.summaries = self._summaries()
        self._runs = itertools.count()
        # Nominal seconds so far.
        self.spent = 0.0

    def _summaries(self) -> Sparse:
        """Forms that tend to be slow: the mean of each layer, and the user's own rows."""
        geometry = self.request.region.geometry
        basis, statements = geometry.basis, geometry.statements
        sizes: Ints = np.arange(basis.width)
        if isinstance(basis, Values | Terms):
            sizes = subsets.sizes(basis.n) if isinstance(basis, Values) else np.pad(basis.sizes, 1)
        inner = np.arange(1, basis.width - 1)
        layers = sparse.csr_array(
            (np.ones(len(inner)), (sizes[inner], inner)), (basis.n + 1, basis.width)
        )
        stated = statements.rows[~statements.equal]
        stated = stated[:: stated.shape[0] // 200 + 1]
        forms = self.body.pull_back(
            stack([layers, sparse.csr_array(layers.sum(axis=0)[None]), stated])
        )
        rates = abs(forms @ Frame.of(self.polytope).directions.T)
        return forms[rates.sum(axis=1) > 1e-10]

    def traced(self, frame: Frame) -> Sparse:
        count = frame.coordinates.shape[0]
        return frame.coordinates if count <= _MOST_TRACED else _spread_out(frame.coordinates)

    def kernel(self, directions: Sparse) -> Recipe[core.Kernel]:
        polytope, moves = self.polytope, normalised(directions)
        rows, magnitudes = Csr.from_scipy(polytope.rows), Csr.from_scipy(polytope.magnitudes)
        # Moves that share a pivot hand mass along in the order of the sweep, so that must vary.
        shuffle = bool(polytope.equalities.shape[0]) and moves.nnz > 1.5 * moves.shape[0]
        return Recipe(
            core.Kernel,
            polytope.edges,
            rows,
            magnitudes,
            Csr.from_scipy(moves),
            _REFLECTIONS,
            shuffle,
        )

    def run(self, kernel: Recipe[core.Kernel], thin: int, records: int, monitors: Sparse) -> Floats:
        trace = np.empty((records, core.LANES, monitors.shape[0]))
        key = self.request.key_for(f"tuning {next(self._runs)}")
        kernel.built.trace(self.points, thin, Csr.from_scipy(monitors), key, trace)
        self.spent += costs.walk(thin * records * kernel.built.cost)
        return trace

    def settle(self) -> tuple[Frame, Recipe[core.Kernel]]:
        """Leaves the starting point, and finds the thin rows. A chain can be stuck near a wall
        only because of a truly thin row, so each round frees some more."""
        frame = Frame.of(self.polytope)
        kernel = self.kernel(frame.directions)
        for _ in range(6):
            self.run(kernel, 32 * _CYCLE, 1, frame.coordinates[:1])
            thin = by_thinness(self.polytope, self.points, _THIN)
            if not len(thin) and not len(frame.held):
                break
            previous, frame = frame, Frame.of(self.polytope, thin)
            kernel = self.kernel(frame.directions)
            if len(previous.held) == len(frame.held) and np.isin(previous.held, thin).all():
                break
        return frame, kernel

    def measure(self, frame: Frame, kernel: Recipe[core.Kernel], most_time: float) -> _Pilot:
        """Runs ever longer pilots until one is long enough to trust, or the limit is reached."""
        traced = self.traced(frame)
        monitors = stack([traced, self.summaries])
        records = _SETTLING_RECORDS + _PILOT_RECORDS
        affordable = (
            costs.WALK_PILOT * self.request.effort / costs.walk(records * kernel.built.cost)
        )
        most_thin = min(most_time / _TRUSTED_TIME, max(affordable, 4 * _CYCLE))
        thin = _CYCLE
        while True:
            trace = self.run(kernel, thin, records, monitors)[_SETTLING_RECORDS:]
            time, echoes = _slowest(trace, traced.shape[0])
            if time <= _TRUSTED_TIME or thin >= most_thin:
                trusted = time <= 2 * _TRUSTED_TIME
                coordinates = trace[..., : traced.shape[0]]
                return _Pilot(kernel, frame, time * thin, trusted, coordinates, thin, echoes)
            thin = _whole_cycles(min(thin * min(max(time / 3, 2), 8), most_thin))

    def tune(self) -> _Pilot:
        frame, kernel = self.settle()
        # Learnt directions are dense, so a sparse sweep may be slow and still be the cheaper way.
        dense = 2 * self.body.dimension * (len(self.polytope.edges) + self.polytope.rows.shape[0])
        best = self.measure(frame, kernel, _SLOW * max(20, 2 * dense / kernel.built.cost))
        if not best.is_fast:
            frame = Frame.of(self.polytope, by_thinness(self.polytope, self.points, _FAIRLY_THIN))
            if len(frame.held) > len(best.frame.held):
                best = self.challenge(best, frame, frame.directions)
        for _ in range(_MOST_LEARNING_ROUNDS if self.body.dimension <= _MOST_TRACED else 0):
            if best.is_fast or self.spent > 2 * costs.WALK_PILOT * self.request.effort:
                break
            previous, best = best, self.challenge(best, best.frame, best.frame.learnt(best.trace))
            if previous.trusted and previous.work < 1.5 * best.work:
                break
        return best if best.trusted else self.measure(best.frame, best.kernel, math.inf)

    def challenge(self, best: _Pilot, frame: Frame, directions: Sparse) -> _Pilot:
        """Tries other directions. Unmixed chains have nothing to lose by taking them."""
        kernel = self.kernel(directions)
        most_time = best.work / kernel.built.cost if best.trusted else 20 * _SLOW
        if most_time < 3 * _CYCLE:
            return best
        other = self.measure(frame, kernel, most_time)
        return other if not best.trusted or (other.trusted and other.work < best.work) else best


def _spread_out(rows: Sparse) -> Sparse:
    # An odd stride meets subsets of every size.
    return rows[:: rows.shape[0] // _WATCHED_SAMPLE | 1]


def _whole_cycles(sweeps: float) -> int:
    return _CYCLE * max(math.ceil(sweeps / _CYCLE), 1)


def _slowest(trace: Floats, coordinates: int) -> tuple[float, Floats]:
    """Records to an effective draw for the slowest quantity that can be found, and the largest
    autocorrelation at each short lag."""
    halves = np.array_split(trace[..., :coordinates], 2, axis=1)
    # Directions found in one half of the chains are judged on the other, or noise would look slow.
    found = [halves[1 - i] @ convergence.slow_forms(halves[i]).T for i in range(2)]
    slow = np.concatenate([convergence.standardised(part)[0] for part in found], axis=1)
    scaled = convergence.standardised(trace)[0]
    if coordinates > 2 * _WATCHED_SAMPLE:
        jumps = (np.diff(scaled, axis=0) ** 2).mean(axis=(0, 1))
        scaled = scaled[..., np.argsort(jumps)[: 2 * _WATCHED_SAMPLE]]
    watched = np.concatenate([scaled, slow], axis=2)
    # Reflections can make a mean look fast while the distance from it lags, so squares count too.
    sizes = convergence.diagnose(np.concatenate([watched, watched**2], axis=2))[0]
    later = (
        np.einsum("rcq,rcq->q", watched[lag:], watched[: len(trace) - lag])
        / watched[lag:, :, 0].size
        for lag in range(2 * _TRUSTED_TIME)
    )
    return trace.shape[0] * trace.shape[1] / max(float(sizes.min()), 1.0), np.array(
        [q.max() for q in later]
    )


def _chains(
    kernel: Recipe[core.Kernel], starts: Floats, warmup: int, thin: int, records: int
) -> core.Source:
    return core.Source.walk(kernel.built, starts, warmup, thin, records)


def plan(request: Request, thin: int | None = None, warmup: int | None = None) -> Plan:
    body = request.region.geometry.body
    if body.dimension == 0:
        return single_point(body, "walk")
    tuner = _Tuner(request)
    pilot = tuner.tune()
    traced = tuner.traced(pilot.frame)
    slow = sparse.csr_array(convergence.slow_forms(pilot.trace)) @ traced
    needed = pilot.thinning()
    if not pilot.trusted:
        # Such a run ends in a warning, which should not be long in coming.
        sweep = costs.walk(pilot.kernel.built.cost)
        needed = min(
            needed, _whole_cycles(costs.WALK_PILOT * request.effort / _PILOT_RECORDS / sweep)
        )
    thin = needed if thin is None else thin
    warmup = _WARMUP_INTERVALS * needed if warmup is None else warmup
    records = min(max((1 << 18) // body.polytope.width, 16), 64)
    return Plan(
        "walk",
        "asymptotic",
        "over-relaxed Gibbs chains",
        Recipe(_chains, pilot.kernel, tuner.points, warmup, thin, records),
        cost=costs.walk(thin * pilot.kernel.built.cost) / core.LANES,
        embedding=body.embedding,
        untidy=True,
        monitors=Csr.from_scipy(stack([_spread_out(traced), tuner.summaries, slow])),
        details={"thin": thin, "warmup": warmup, "chains": core.LANES, "chain_length": records},
    )
