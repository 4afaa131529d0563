"""Pilot runs, which choose how a walk moves and how long it takes to forget."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from .._geometry.polytope import stack
from .._geometry.rounding import round_body
from .._ground import core, subsets
from .._ground.csr import Csr
from .._ground.libraries import sparse
from .._ground.types import Floats, Ints, Sparse
from .._model.bases import Terms, Values
from . import convergence, costs, kernels
from .directions import FAIRLY_THIN, THIN, Frame, by_thinness
from .kernels import Kernel
from .plan import Request

# A pilot is trusted once its chains forget within this many records.
_TRUSTED_TIME = 6
# Successive draws with this correlation are each worth 0.6 of an independent one.
_LOUDEST_ECHO = 0.25
# Within this many sweeps to an effective draw, nothing else is worth a try.
_FAST = 48
# Up to this dimension every coordinate is watched.
_MOST_TRACED = 600
_WATCHED_SAMPLE = 48


@dataclass(frozen=True)
class Pilot:
    kernel: Kernel
    # The coordinates that were watched, and their values.
    traced: Sparse
    trace: Floats
    # Where the chains ended.
    points: Floats
    # Vector operations in a sweep.
    cost: float
    # Sweeps to an effective draw in the slowest direction; only a lower bound unless `trusted`.
    time: float
    trusted: bool
    # Sweeps between two records, and the largest autocorrelation at each lag in records.
    spacing: int
    echoes: Floats

    def thinning(self) -> int:
        """Reflections make some quantities swing, so that they can echo at a lag beyond `time`."""
        cycle, lags = self.kernel.cycle, np.arange(len(self.echoes)) * self.spacing
        thin = whole_cycles(self.kernel.thinning * self.time, cycle)
        while thin < 2 * self.time + cycle and np.interp(thin, lags, self.echoes) > _LOUDEST_ECHO:
            thin = whole_cycles(1.1 * thin, cycle)
        return thin

    @property
    def work(self) -> float:
        """Operations to an effective draw of each chain."""
        return self.time * self.cost if self.trusted else math.inf


class Tuner:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.body = request.region.geometry.body
        self.polytope = self.body.polytope
        self.summaries = self._summaries()
        self._runs = itertools.count()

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

    def tune(self) -> Pilot:
        """Gibbs sweeps are given up as soon as they have shown to be dearer than billiards."""
        points = np.tile(self.body.point, (core.LANES, 1))
        frame, kernel = self._settle(points)
        size = kernels.rounded_size(self.body)
        if (
            size is None
            or costs.billiard_set_up(*size) > costs.BILLIARD_SET_UP * self.request.effort
        ):
            return self._without_billiards(frame, kernel, points)
        hope = costs.billiard_operations(size[0] + self.polytope.width, self.body.dimension)
        sweeps = self._measure(kernel, frame, points, hope)
        if sweeps.work <= max(hope, _FAST * sweeps.cost):
            return sweeps
        flights = self._billiards(frame)
        rival = flights.work if flights else math.inf
        if not sweeps.trusted and sweeps.time * sweeps.cost < rival:
            sweeps = self._measure(kernel, frame, points, rival, sweeps.spacing)
        return flights if flights and flights.work < sweeps.work else sweeps

    def _billiards(self, frame: Frame) -> Pilot | None:
        rounding = round_body(self.body, self.request.tick)
        kernel = rounding and kernels.billiard(self.polytope, rounding)
        if not (rounding and kernel):
            return None
        return self._measure(kernel, frame, np.tile(rounding.centre, (core.LANES, 1)), math.inf)

    def _without_billiards(self, frame: Frame, kernel: Kernel, points: Floats) -> Pilot:
        """All that is left to try is to run along more of the thin rows."""
        best = self._measure(kernel, frame, points, math.inf)
        if best.work > _FAST * best.cost:
            wider = Frame.of(self.polytope, by_thinness(self.polytope, points, FAIRLY_THIN))
            if len(wider.held) > len(frame.held):
                other = self._measure(
                    kernels.gibbs(self.polytope, wider), wider, points.copy(), best.work
                )
                return other if other.work < best.work else best
        return best

    def _run(
        self, kernel: Kernel, points: Floats, thin: int, records: int, monitors: Sparse
    ) -> tuple[Floats, float]:
        """Moves ``points``. Gives the trace of the monitors, and the operations in a sweep."""
        trace = np.empty((records, core.LANES, monitors.shape[0]))
        key = self.request.key_for(f"tuning {next(self._runs)}")
        operations = kernel.recipe.built.trace(points, thin, Csr.from_scipy(monitors), key, trace)
        self.request.tick()
        return trace, operations / (thin * records)

    def _settle(self, points: Floats) -> tuple[Frame, Kernel]:
        """Leaves the starting point, and finds the thin rows. A chain can be stuck near a wall
        only because of a truly thin row, so each round frees some more."""
        frame = Frame.of(self.polytope)
        kernel = kernels.gibbs(self.polytope, frame)
        for _ in range(6):
            self._run(kernel, points, 32 * kernel.cycle, 1, frame.coordinates[:1])
            thin = by_thinness(self.polytope, points, THIN)
            if not len(thin) and not len(frame.held):
                break
            previous, frame = frame, Frame.of(self.polytope, thin)
            kernel = kernels.gibbs(self.polytope, frame)
            if len(previous.held) == len(frame.held) and np.isin(previous.held, thin).all():
                break
        return frame, kernel

    def _measure(
        self, kernel: Kernel, frame: Frame, points: Floats, most_work: float, thin: int = 0
    ) -> Pilot:
        """Runs ever longer pilots until one is long enough to trust, or a limit is reached."""
        traced = (
            frame.coordinates
            if frame.coordinates.shape[0] <= _MOST_TRACED
            else spread_out(frame.coordinates)
        )
        monitors, records = stack([traced, self.summaries]), kernel.settling + kernel.records
        thin = thin or kernel.spacing
        while True:
            trace, cost = self._run(kernel, points, thin, records, monitors)
            trace = trace[kernel.settling :]
            time, echoes = _slowest(trace, traced.shape[0])
            affordable = costs.WALK_PILOT * self.request.effort / costs.walk(records * cost)
            most_thin = min(most_work / cost / _TRUSTED_TIME, max(affordable, 4 * kernel.cycle))
            if time <= _TRUSTED_TIME or thin >= most_thin:
                trusted, coordinates = time <= 2 * _TRUSTED_TIME, trace[..., : traced.shape[0]]
                return Pilot(
                    kernel,
                    traced,
                    coordinates,
                    points.copy(),
                    cost,
                    time * thin,
                    trusted,
                    thin,
                    echoes,
                )
            thin = whole_cycles(min(thin * min(max(time / 3, 2), 8), most_thin), kernel.cycle)


def spread_out(rows: Sparse) -> Sparse:
    # An odd stride meets subsets of every size.
    return rows[:: rows.shape[0] // _WATCHED_SAMPLE | 1]


def whole_cycles(sweeps: float, cycle: int) -> int:
    return cycle * max(math.ceil(sweeps / cycle), 1)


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
