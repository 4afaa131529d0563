"""Effective sample size and R-hat, for many quantities at once.

Both use split chains, as in Vehtari et al. (2021). Every quantity here is bounded, so ranks are
not needed. A trace is indexed by record, chain and quantity.
"""

from __future__ import annotations

import numpy as np

from .._ground.types import Floats


def _split(trace: Floats) -> Floats:
    half = len(trace) // 2
    return np.concatenate([trace[:half], trace[len(trace) - half :]], axis=1)


def diagnose(trace: Floats) -> tuple[Floats, Floats]:
    """The effective sample size and R-hat of each quantity. One that never moves has 0 and a huge
    R-hat."""
    chains = _split(trace)
    length, count = chains.shape[:2]
    means = chains.mean(axis=0)
    centred = np.ascontiguousarray((chains - means).transpose(2, 0, 1))
    # Sums along the diagonals of the matrix of products give the covariance at every lag.
    products = centred @ centred.transpose(0, 2, 1)
    lags = [np.trace(products, lag, axis1=1, axis2=2) for lag in range(length)]
    covariances = np.array(lags) / (length * count)
    within = covariances[0] * length / (length - 1)
    pooled = covariances[0] + means.var(axis=0, ddof=1)
    moving = within > 0
    within, pooled = np.where(moving, within, 1), np.where(moving, pooled, 1)
    correlations = 1 - (within - covariances) / pooled
    correlations[0] = 1
    time = np.maximum(_integrated_time(correlations), 1 / np.log10(length * count))
    return np.where(moving, length * count / time, 0), np.where(
        moving, (pooled / within) ** 0.5, 1e9
    )


def _integrated_time(correlations: Floats) -> Floats:
    """Geyer's initial monotone sequence: pairs of lags count until one pair is not positive."""
    count = max((len(correlations) - 1) // 2, 1)
    even, odd = correlations[0 : 2 * count : 2], correlations[1 : 2 * count : 2]
    pairs = even + odd
    counted = np.cumprod(pairs > 0, axis=0).astype(bool)
    counted[-1] = False
    ending = np.take_along_axis(even, counted.sum(axis=0)[None], axis=0)[0]
    monotone = np.minimum.accumulate(pairs, axis=0)
    return 2 * (monotone * counted).sum(axis=0) - 1 + np.maximum(ending, 0)


def standardised(trace: Floats) -> tuple[Floats, Floats]:
    """The trace with mean 0 and deviation 1 in each quantity, and the deviations."""
    centred = trace - trace.mean(axis=(0, 1))
    spread = np.sqrt((centred**2).mean(axis=(0, 1)))
    spread = np.where(spread > 0, spread, 1)
    return centred / spread, spread


def _principal_axes(trace: Floats) -> tuple[Floats, Floats, Floats]:
    """The deviations, then the variances and axes of the standardised trace, widest first."""
    scaled, spread = standardised(trace)
    flat = scaled.reshape(-1, scaled.shape[2])
    variances, axes = np.linalg.eigh(flat.T @ flat / len(flat))
    return spread, variances[::-1], axes[:, ::-1]


def slow_forms(trace: Floats, count: int = 3, among: int = 48) -> Floats:
    """The combinations of the quantities that change least from record to record, one to a row."""
    spread, variances, axes = _principal_axes(trace)
    usable = np.flatnonzero(variances[:among] > 1e-10)
    whitening = axes[:, usable] / np.sqrt(variances[usable]) / spread[:, None]
    steps = np.diff(trace @ whitening, axis=0).reshape(len(trace[1:]) * trace.shape[1], -1)
    return (whitening @ np.linalg.eigh(steps.T @ steps)[1][:, :count]).T
