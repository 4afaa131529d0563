//! The effective sample size and R-hat of Markov chains, with split chains as in Vehtari et al.
//! (2021). Every quantity here is bounded, so ranks are not needed.

use crate::error::{Result, require, try_filled};
use crate::simd::{LANES, Reals, dispatch};

/// What a quantity that never moves gets as its R-hat.
const STUCK: f64 = 1e9;

/// For each quantity of a trace that is indexed by record, chain and quantity: its effective sample
/// size, and its R-hat.
pub fn diagnose(trace: &[f64], [records, chains, quantities]: [usize; 3]) -> Result<Vec<[f64; 2]>> {
    let fits = trace.len() == records * chains * quantities;
    require(fits && records >= 4 && chains > 0, "the trace is too short")?;
    let (length, count) = (records / 2, 2 * chains);
    let mut halves = try_filled(Reals::splat(0.0), length * count)?;
    let mut found = Vec::with_capacity(quantities);
    for first in (0..quantities).step_by(LANES) {
        let lanes = LANES.min(quantities - first);
        for (index, half) in halves.chunks_exact_mut(length).enumerate() {
            let (chain, start) = (index / 2, index % 2 * (records - length));
            for (record, value) in (start..).zip(half) {
                let row = &trace[(record * chains + chain) * quantities + first..];
                *value = Reals::splat(0.0);
                value.0[..lanes].copy_from_slice(&row[..lanes]);
            }
        }
        let figures = dispatch(
            #[inline(always)]
            || of_halves(&mut halves, length),
        );
        found.extend(&figures[..lanes]);
    }
    Ok(found)
}

/// `halves` holds one half of a chain after another, with a quantity in each lane.
#[inline(always)]
fn of_halves(halves: &mut [Reals], length: usize) -> [[f64; 2]; LANES] {
    let (draws, count) = (halves.len() as f64, halves.len() / length);
    let mut deviations = Vec::with_capacity(count);
    for half in halves.chunks_exact_mut(length) {
        deviations.push(centre(half));
    }
    centre(&mut deviations);
    let between = products(&deviations, count, 0) / (count - 1) as f64;
    let variance = products(halves, length, 0) / draws;
    let (within, pooled) = (variance * (length as f64 / (length - 1) as f64), variance + between);
    let mut sums = within.0.map(|within| Geyer { is_open: within > 0.0, ..Geyer::START });
    let pairs = ((length - 1) / 2).max(1);
    for pair in 0..pairs {
        let mut correlations = [Reals::splat(1.0); 2];
        for lag in (2 * pair).max(1)..2 * pair + 2 {
            let covariance = products(halves, length, lag) / draws;
            correlations[lag % 2] = Reals::splat(1.0) - (within - covariance) / pooled;
        }
        for (lane, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| sum.is_open) {
            sum.add(correlations.map(|correlation| correlation.0[lane]), pair + 1 == pairs);
        }
        if !sums.iter().any(|sum| sum.is_open) {
            break;
        }
    }
    std::array::from_fn(|lane| {
        let (within, time) = (within.0[lane], sums[lane].time.max(1.0 / draws.log10()));
        if within > 0.0 { [draws / time, (pooled.0[lane] / within).sqrt()] } else { [0.0, STUCK] }
    })
}

/// Geyer's initial monotone sequence: pairs of lags count until one pair is not positive.
#[derive(Clone, Copy)]
struct Geyer {
    /// The integrated autocorrelation time so far.
    time: f64,
    least_pair: f64,
    is_open: bool,
}

impl Geyer {
    const START: Self = Self { time: -1.0, least_pair: f64::INFINITY, is_open: true };

    fn add(&mut self, [even, odd]: [f64; 2], is_last: bool) {
        self.is_open = even + odd > 0.0 && !is_last;
        self.least_pair = self.least_pair.min(even + odd);
        self.time += if self.is_open { 2.0 * self.least_pair } else { even.max(0.0) };
    }
}

/// Takes their mean from the values, and returns it.
#[inline(always)]
fn centre(values: &mut [Reals]) -> Reals {
    let mut total = Reals::splat(0.0);
    for &value in &*values {
        total = total + value;
    }
    let mean = total / values.len() as f64;
    for value in values {
        *value = *value - mean;
    }
    mean
}

/// The sum of the products of values that lie `lag` apart in one run of `length`.
#[inline(always)]
fn products(values: &[Reals], length: usize, lag: usize) -> Reals {
    let mut total = Reals::splat(0.0);
    for run in values.chunks_exact(length) {
        let mut own = Reals::splat(0.0);
        for (&early, &late) in run.iter().zip(&run[lag..]) {
            own = own + early * late;
        }
        total = total + own;
    }
    total
}
