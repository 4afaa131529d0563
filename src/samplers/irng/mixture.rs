//! A mixture of the Beta laws of the order statistics, restricted to a window of ranks and
//! truncated to an interval of values.

use std::hint::select_unpredictable;

use rand::{Rng, RngExt};
use statrs::function::beta::beta_reg;
use statrs::function::factorial::ln_binomial;

use super::bounds::Bounds;
use crate::random::ScalarRng;

/// Rejections after which inverting the distribution function is the quicker way.
const TRIALS: usize = 48;

pub struct Mixtures {
    /// The number of inner sets; rank `r` has the law Beta(r, count + 1 - r).
    count: usize,
    ln_choose: Vec<f64>,
}

impl Mixtures {
    pub fn new(count: usize) -> Self {
        Self {
            count,
            ln_choose: (0..=count).map(|k| ln_binomial(count as u64, k as u64)).collect(),
        }
    }

    /// `law[r]` is the probability of rank `r`.
    #[inline(always)]
    pub fn draw(
        &self,
        law: &[f64],
        bounds: Bounds,
        rng: &mut ScalarRng,
        scratch: &mut Vec<f64>,
    ) -> f64 {
        let Bounds { low, high, least_rank, greatest_rank } = bounds;
        if high <= low {
            return low;
        }
        // Tied values can make the two rank bounds cross.
        let (first, last) = (least_rank.min(greatest_rank), least_rank.max(greatest_rank));
        let window = &law[first..=last];
        accumulate(window.iter().copied(), scratch);
        // An estimated law may have seen none of these ranks; they then count alike.
        let unseen = scratch[scratch.len() - 1] == 0.0;
        if unseen {
            accumulate(window.iter().map(|_| 1.0), scratch);
        }
        for _ in 0..TRIALS {
            let value = order_statistic(first + pick(scratch, rng), self.count, rng);
            if low < value && value < high {
                return value;
            }
        }
        let weights = window.iter().map(|&chance| if unseen { 1.0 } else { chance });
        self.invert(first, weights, low, high, rng, scratch)
    }

    /// The same truncated mixture without rejection: a rank in proportion to its mass inside the
    /// interval, then a quantile of that rank's law.
    fn invert(
        &self,
        first: usize,
        weights: impl Iterator<Item = f64>,
        low: f64,
        high: f64,
        rng: &mut ScalarRng,
        scratch: &mut Vec<f64>,
    ) -> f64 {
        let (at_low, at_high) = (self.tails(low), self.tails(high));
        // Subtracting in the smaller tail keeps the precision.
        let upper_tail = |rank: usize| at_low[rank].0 > 0.5;
        let mass = |rank: usize| {
            if upper_tail(rank) {
                at_low[rank].1 - at_high[rank].1
            } else {
                at_high[rank].0 - at_low[rank].0
            }
        };
        accumulate(
            weights.zip(first..).map(|(weight, rank)| weight * mass(rank).max(0.0)),
            scratch,
        );
        let u: f64 = rng.random();
        if scratch[scratch.len() - 1] < f64::MIN_POSITIVE {
            // The interval is too narrow, or too far out, for its mass to be represented.
            return (low + u * (high - low)).min(high);
        }
        let rank = first + pick(scratch, rng);
        if upper_tail(rank) {
            let mirrored = self.quantile(
                self.count + 1 - rank,
                at_high[rank].1 + u * mass(rank),
                1.0 - high,
                1.0 - low,
            );
            (1.0 - mirrored).clamp(low, high)
        } else {
            self.quantile(rank, at_low[rank].0 + u * mass(rank), low, high)
        }
    }

    /// For every rank, the chances that its value is below and above `x`: the two tails of the
    /// binomial number of uniforms below `x`.
    fn tails(&self, x: f64) -> Vec<(f64, f64)> {
        let x = x.clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON / 2.0);
        let mode = (x * self.count as f64) as usize;
        let mut chances = vec![0.0; self.count + 1];
        chances[mode] = self.binomial(mode, x);
        let ratio = |k: usize| x / (1.0 - x) * (self.count - k) as f64 / (k + 1) as f64;
        (mode..self.count).for_each(|k| chances[k + 1] = chances[k] * ratio(k));
        (0..mode).rev().for_each(|k| chances[k] = chances[k + 1] / ratio(k));
        let mut tails = vec![(0.0, 0.0); self.count + 2];
        (0..=self.count).for_each(|k| tails[k + 1].1 = tails[k].1 + chances[k]);
        (0..=self.count).rev().for_each(|k| tails[k].0 = tails[k + 1].0 + chances[k]);
        tails
    }

    fn binomial(&self, k: usize, x: f64) -> f64 {
        (self.ln_choose[k] + k as f64 * x.ln() + (self.count - k) as f64 * (-x).ln_1p()).exp()
    }

    /// Newton's method on the logarithm of the distribution function, kept inside a bracket.
    fn quantile(&self, rank: usize, target: f64, mut low: f64, mut high: f64) -> f64 {
        let tolerance = 1e-10 * (high - low);
        let mut x = 0.5 * (low + high);
        for _ in 0..100 {
            let below = beta_reg(rank as f64, (self.count + 1 - rank) as f64, x);
            *(if below < target { &mut low } else { &mut high }) = x;
            let density = self.binomial(rank, x) * rank as f64 / x;
            let newton = x - (below / target).ln() * below / density;
            let next = if (low..=high).contains(&newton) { newton } else { 0.5 * (low + high) };
            if (next - std::mem::replace(&mut x, next)).abs() <= tolerance {
                break;
            }
        }
        x
    }
}

/// The `rank`th smallest of `count` uniforms, which is a Beta value. It halves the interval and
/// lets coin flips say how many uniforms fall in the lower half, which needs no logarithm.
#[inline(always)]
fn order_statistic(mut rank: usize, mut count: usize, rng: &mut ScalarRng) -> f64 {
    let (mut cell, mut cells) = (0u64, 1u64);
    while count > 1 && cells < 1 << 53 {
        let mut lower = (rng.next_u64() & ((1 << (count % 64)) - 1)).count_ones() as usize;
        for _ in 0..count / 64 {
            lower += rng.next_u64().count_ones() as usize;
        }
        let above = rank > lower;
        (rank, count) =
            select_unpredictable(above, (rank.wrapping_sub(lower), count - lower), (rank, lower));
        (cell, cells) = (2 * cell + u64::from(above), 2 * cells);
    }
    (cell as f64 + rng.random::<f64>()) / cells as f64
}

#[inline(always)]
fn accumulate(weights: impl Iterator<Item = f64>, sums: &mut Vec<f64>) {
    let mut sum = 0.0;
    sums.clear();
    sums.extend(weights.map(|weight| {
        sum += weight;
        sum
    }));
}

#[inline(always)]
fn pick(sums: &[f64], rng: &mut ScalarRng) -> usize {
    let target = rng.random::<f64>() * sums[sums.len() - 1];
    sums[..sums.len() - 1].partition_point(|&sum| sum <= target)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Seed;

    /// Kolmogorov-Smirnov at level 0.001, in the bulk and in both far tails.
    #[test]
    fn inversion_follows_the_truncated_mixture() {
        let (mixtures, weights, size) = (Mixtures::new(30), [0.2, 0.0, 0.5, 0.3], 20_000);
        let mut rng = Seed { key: [3; 32], batch: 0 }.scalar(0);
        for (low, high) in [(0.2, 0.6), (0.0, 0.01), (0.9, 1.0)] {
            let tail = |x: f64| -> f64 {
                let beta = |r: f64| {
                    if low > 0.5 {
                        -beta_reg(31.0 - r, r, 1.0 - x)
                    } else {
                        beta_reg(r, 31.0 - r, x)
                    }
                };
                weights.iter().zip(10..).map(|(weight, rank)| weight * beta(f64::from(rank))).sum()
            };
            let distance = |mut values: Vec<f64>| {
                values.sort_by(f64::total_cmp);
                let cdf =
                    values.into_iter().map(|x| (tail(x) - tail(low)) / (tail(high) - tail(low)));
                cdf.zip(0..)
                    .map(|(p, i)| (p - f64::from(i) / f64::from(size)).abs())
                    .fold(0.0, f64::max)
            };
            let critical = 1.95 / f64::from(size).sqrt();
            let drawn = (0..size).map(|_| {
                mixtures.invert(10, weights.into_iter(), low, high, &mut rng, &mut Vec::new())
            });
            assert!(distance(drawn.collect()) < critical);
            assert!(distance((0..size).map(|_| rng.random_range(low..high)).collect()) > critical);
        }
    }

    /// A z test at level 0.001 for each of six quantiles.
    #[test]
    fn order_statistics_have_beta_laws() {
        let (mut rng, size) = (Seed { key: [4; 32], batch: 0 }.scalar(0), 100_000);
        for (rank, count, x) in [
            (1, 14, 0.02),
            (9, 14, 0.7),
            (64, 64, 0.99),
            (3, 128, 0.02),
            (500, 1022, 0.48),
            (1, 1, 0.3),
        ] {
            let truth = |rank: usize| beta_reg(rank as f64, (count + 1 - rank) as f64, x);
            let below = (0..size).filter(|_| order_statistic(rank, count, &mut rng) < x).count();
            let fits = |p: f64| {
                (below as f64 / f64::from(size) - p).abs()
                    < 3.29 * (p * (1.0 - p) / f64::from(size)).sqrt()
            };
            assert!(fits(truth(rank)));
            assert!(rank == 1 || !fits(truth(rank - 1)));
        }
    }
}
