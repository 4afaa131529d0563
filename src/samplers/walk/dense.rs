//! A dense matrix times a vector in each lane.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use itertools::izip;

use crate::simd::{Reals, explicit};

/// The sum of a matrix's rows, each times its factor.
pub fn combine(matrix: &[f64], factors: &[Reals]) -> Vec<Reals> {
    let width = matrix.len() / factors.len();
    let mut sums = vec![Reals::splat(0.0); width];
    fearless_simd::dispatch!(explicit(), simd => {
        let halves = |lanes: &Reals| {
            [f64x8::from_slice(simd, &lanes.0[..8]), f64x8::from_slice(simd, &lanes.0[8..])]
        };
        // Four rows at a time save most loads and stores of the sums.
        let (fours, rest) = factors.as_chunks::<4>();
        for ([a, b, c, d], rows) in fours.iter().zip(matrix.chunks_exact(4 * width)) {
            let [a, b, c, d] = [halves(a), halves(b), halves(c), halves(d)];
            let [p, q, r, s] = [0, 1, 2, 3].map(|row| &rows[row * width..][..width]);
            for (sum, &p, &q, &r, &s) in izip!(&mut sums, p, q, r, s) {
                for (i, half) in sum.0.as_chunks_mut::<8>().0.iter_mut().enumerate() {
                    let more = (a[i] * p + b[i] * q) + (c[i] * r + d[i] * s);
                    *half = (f64x8::load_array(simd, *half) + more).to_array();
                }
            }
        }
        for (&factor, row) in rest.iter().rev().zip(matrix.rchunks_exact(width)) {
            sums.iter_mut().zip(row).for_each(|(sum, &entry)| *sum = *sum + factor * entry);
        }
    });
    sums
}
