//! Sugeno's lambda-measure with given weights on the single criteria, which are its densities.

use super::transforms::make_monotone;
use crate::simd::{LANES, Lanes, Reals};

/// Writes the measure to `mu`, and says whether there is one.
#[inline(always)]
pub fn lambda_measure(densities: &[f64], mu: &mut [f64]) -> bool {
    let Some(lambda) = lambda(densities) else { return false };
    let mut positive = 0;
    mu[0] = 0.0;
    for (i, &density) in densities.iter().enumerate() {
        let (without, with) = mu[..2 << i].split_at_mut(1 << i);
        for (larger, &smaller) in with.iter_mut().zip(&*without) {
            *larger = joined(smaller, density, lambda, 1.0);
        }
        positive |= usize::from(density > 0.0) << i;
    }
    // Rounding must leave neither a total below 1 nor a set that outweighs a larger one.
    mu[positive] = 1.0;
    make_monotone(mu);
    true
}

/// The weight of a set with one more criterion. Unlike the usual closed form, this never divides by
/// lambda, so it loses nothing near 0.
#[inline(always)]
fn joined(weight: f64, density: f64, lambda: f64, most: f64) -> f64 {
    let joined = weight + density * (1.0 + lambda * weight);
    if joined < most { joined } else { most }
}

/// The weight of all criteria. Any total above 1 is too much, and a cap keeps it finite.
#[inline(always)]
fn totals(densities: &[f64], lambdas: Reals) -> Reals {
    let mut total = Reals::splat(0.0);
    for &density in densities {
        total = total.zip(lambdas, |total, lambda| joined(total, density, lambda, 1.0 + 1e-9));
    }
    total
}

/// The total rises with lambda. Narrowing the range of its bits finds it at any magnitude.
#[inline(always)]
fn lambda(densities: &[f64]) -> Option<f64> {
    if !densities.iter().all(|density| (0.0..=1.0).contains(density)) {
        return None;
    }
    let room = 1.0 - densities.iter().sum::<f64>();
    if room == 0.0 {
        return Some(0.0);
    }
    let (sign, limit) = if room > 0.0 { (1.0, f64::MAX) } else { (-1.0, 1.0) };
    if room > 0.0 && totals(densities, Reals::splat(limit)).0[0] < 1.0 - 1e-12 {
        return None;
    }
    // Any smaller lambda is lost when it is added to 1, and subnormal products are slow.
    let (mut low, mut high) = (1e-20f64.to_bits(), limit.to_bits());
    while high - low > 1 {
        let step = (high - low).div_ceil(LANES as u64 + 1);
        let trial = |lane: usize| high.min(low + step * (lane as u64 + 1));
        let lambdas = Lanes(std::array::from_fn(|lane| sign * f64::from_bits(trial(lane))));
        let reached =
            totals(densities, lambdas).0.iter().position(|total| sign * (total - 1.0) >= 0.0);
        let first = reached.unwrap_or(LANES);
        (low, high) = (if first == 0 { low } else { trial(first - 1) }, trial(first));
    }
    Some(sign * f64::from_bits(high))
}
