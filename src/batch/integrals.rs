//! The integrals of many rows of scores under one capacity, with a row in each lane.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::indices::MOST_CRITERIA;
use crate::simd::explicit;

const ROWS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Integral {
    Choquet,
    Sipos,
    Sugeno,
}

impl Integral {
    /// Whether the integral is defined for all these scores.
    #[inline(always)]
    pub fn takes(self, scores: &[f64]) -> bool {
        let (least, most) = if self == Self::Sugeno { (0.0, 1.0) } else { (f64::MIN, f64::MAX) };
        scores.iter().fold(true, |fit, &score| fit & (least <= score) & (score <= most))
    }

    /// `scores` holds a row for each entry of `out`.
    #[inline(never)]
    pub fn apply(self, mu: &[f64], scores: &[f64], out: &mut [f64]) {
        // With a constant number of criteria, the sort stays in registers.
        macro_rules! by_criteria {
            ($($n:literal)*) => {
                match mu.len().ilog2() {
                    $($n => fearless_simd::dispatch!(explicit(), simd => self.run(simd, $n, mu, scores, out)),)*
                    n => fearless_simd::dispatch!(explicit(), simd => self.run(simd, n as usize, mu, scores, out)),
                }
            };
        }
        by_criteria!(2 3 4 5 6 7 8)
    }

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, n: usize, mu: &[f64], scores: &[f64], out: &mut [f64]) {
        let (whole, rest) = out.as_chunks_mut::<ROWS>();
        for (rows, out) in scores.chunks_exact(ROWS * n).zip(whole.iter_mut()) {
            *out = self.of_rows(simd, n, mu, rows);
        }
        if !rest.is_empty() {
            let mut padded = [0.0; ROWS * MOST_CRITERIA];
            padded[..rest.len() * n].copy_from_slice(&scores[whole.len() * ROWS * n..]);
            rest.copy_from_slice(&self.of_rows(simd, n, mu, &padded[..ROWS * n])[..rest.len()]);
        }
    }

    #[inline(always)]
    fn of_rows<S: Simd>(self, simd: S, n: usize, mu: &[f64], rows: &[f64]) -> [f64; ROWS] {
        let zero = f64x8::splat(simd, 0.0);
        // An insertion sort from the best score down. Each score has its criterion's bit beside it.
        let (mut levels, mut bits) = ([zero; MOST_CRITERIA + 1], [zero; MOST_CRITERIA]);
        for i in 0..n {
            let column: [f64; ROWS] = std::array::from_fn(|row| rows[row * n + i]);
            let mut level = f64x8::load_array(simd, column);
            let mut bit = f64x8::splat(simd, f64::from(1u32 << i));
            for k in 0..i {
                let is_better = level.simd_gt(levels[k]);
                (bits[k], bit) = (is_better.select(bit, bits[k]), is_better.select(bits[k], bit));
                (levels[k], level) = (level.max(levels[k]), level.min(levels[k]));
            }
            (levels[i], bits[i]) = (level, bit);
        }
        let mut set = f64x8::splat(simd, WHOLE);
        let mut total = f64x8::splat(simd, if self == Self::Sugeno { f64::MIN } else { 0.0 });
        for k in 0..n {
            let above = set;
            set += bits[k];
            let weight = weights(simd, mu, set, 0);
            total = match self {
                Self::Choquet => total + (levels[k] - levels[k + 1]) * weight,
                Self::Sugeno => total.max(levels[k].min(weight)),
                Self::Sipos => {
                    // A loss counts with the weight of the criteria that are at least as bad.
                    let better = if k == 0 { zero } else { levels[k - 1].min(zero) };
                    let loss = (better - levels[k].min(zero)) * weights(simd, mu, above, !0);
                    total + (levels[k].max(zero) - levels[k + 1].max(zero)) * weight - loss
                }
            };
        }
        total.to_array()
    }
}

/// Whole numbers that are added to this stand in the lowest bits of the sum.
const WHOLE: f64 = (1u64 << 52) as f64;

/// The weights of these sets, or of their complements if `flip` has all bits.
#[inline(always)]
fn weights<S: Simd>(simd: S, mu: &[f64], sets: f64x8<S>, flip: usize) -> f64x8<S> {
    let (sets, mut found) = (sets.to_array(), [0.0; ROWS]);
    for (weight, set) in found.iter_mut().zip(sets) {
        *weight = mu[(set.to_bits() as usize ^ flip) & (mu.len() - 1)];
    }
    f64x8::load_array(simd, found)
}
