//! Standard normal values, a lane's worth at a time, by Marsaglia and Tsang's ziggurat.
//!
//! rand_distr has the same method, but one value at a time, which took most of an analysis.

use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::sync::LazyLock;

use rand::{Rng, RngExt};
use rand_distr::Exp1;
use statrs::function::erf::erfc;

use crate::random::{LaneRng, ScalarRng};
use crate::simd::{LANES, Reals};

const LAYERS: usize = 256;
/// Where the tail begins, so that 256 layers of equal area end at the mode.
const TAIL: f64 = 3.654_152_885_361_009;

/// The half width of each layer, from the base up. The base counts the tail as part of its width.
static WIDTHS: LazyLock<[f64; LAYERS + 1]> = LazyLock::new(|| {
    let area = TAIL * bell(TAIL) + FRAC_PI_2.sqrt() * erfc(TAIL / SQRT_2);
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (area / bell(TAIL), TAIL);
    for i in 1..LAYERS - 1 {
        widths[i + 1] = (-2.0 * (area / widths[i] + bell(widths[i])).ln()).sqrt();
    }
    widths
});

fn bell(x: f64) -> f64 {
    (-0.5 * x * x).exp()
}

/// A layer from the low bits of a word, and a place in it from the high ones.
#[inline(always)]
fn propose(word: u64, widths: &[f64; LAYERS + 1]) -> (usize, f64) {
    let layer = word as usize % LAYERS;
    (layer, (f64::from_bits(word >> 12 | 2f64.to_bits()) - 3.0) * widths[layer])
}

#[inline(never)]
pub fn fill_normal(out: &mut Reals, lanes: &mut LaneRng, spare: &mut ScalarRng) {
    let widths = &*WIDTHS;
    for (value, &word) in out.0.iter_mut().zip(lanes.words(LANES)) {
        let (layer, x) = propose(word, widths);
        *value = if x.abs() < widths[layer + 1] { x } else { beyond_core(layer, x, spare) };
    }
}

/// Settles a proposal that may lie above the curve. Over 99% of them are kept in the end.
#[cold]
fn beyond_core(mut layer: usize, mut x: f64, rng: &mut ScalarRng) -> f64 {
    let widths = &*WIDTHS;
    while x.abs() >= widths[layer + 1] {
        if layer == 0 {
            let excess = rng.sample::<f64, _>(Exp1) / TAIL;
            if 2.0 * rng.sample::<f64, _>(Exp1) > excess * excess {
                return (TAIL + excess).copysign(x);
            }
            continue;
        }
        let (bottom, top) = (bell(widths[layer]), bell(widths[layer + 1]));
        if bottom + (top - bottom) * rng.random::<f64>() < bell(x) {
            break;
        }
        (layer, x) = propose(rng.next_u64(), widths);
    }
    x
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;
    use crate::random::Seed;

    /// A chi-squared test at the level 0.001, on bins of width 0.05 out to 4.5.
    fn is_normal(mut fill: impl FnMut(&mut Reals)) -> bool {
        let (rounds, mut counts, mut values) = (2_000_000, [0.0; 182], Reals::splat(0.0));
        for _ in 0..rounds {
            fill(&mut values);
            values.0.iter().for_each(|x| counts[((x * 20.0 + 91.0) as usize).min(181)] += 1.0);
        }
        let below = |bin: usize| match bin {
            0 => 0.0,
            182 => 1.0,
            _ => erfc((91.0 - bin as f64) / 20.0 / SQRT_2) / 2.0,
        };
        let expected = |bin| (below(bin + 1) - below(bin)) * (rounds * LANES) as f64;
        let excess = |bin: usize| (counts[bin] - expected(bin)).powi(2) / expected(bin);
        ChiSquared::new(181.0).unwrap().sf((0..182).map(excess).sum()) > 1e-3
    }

    #[test]
    fn the_law_is_normal_out_to_the_tails() {
        let seed = Seed { key: [4; 32], batch: 0 };
        let (mut lanes, mut spare) = (seed.lanes(0), seed.scalar(1));
        assert!(is_normal(|out| fill_normal(out, &mut lanes, &mut spare)));
        let unchecked = |word| propose(word, &WIDTHS).1;
        assert!(!is_normal(|out| out.0 = lanes.lane_words().map(unchecked)));
    }

    #[test]
    fn the_top_layer_has_the_area_of_the_others() {
        let area = |i: usize| WIDTHS[i] * (bell(WIDTHS[i + 1]) - bell(WIDTHS[i]));
        assert!((area(LAYERS - 1) / area(1) - 1.0).abs() < 1e-8);
    }
}
