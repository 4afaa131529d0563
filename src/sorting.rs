//! Sorting within each lane, without a branch on the data.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u32x8, u32x16};

use crate::random::LaneRng;
use crate::simd::{LANES, Lanes, Reals, explicit};

/// Batcher's merge exchange, which works for any length.
#[inline(never)]
pub fn sort_lanes(values: &mut [Reals]) {
    fearless_simd::dispatch!(explicit(), simd => merge_exchange(simd, values));
}

#[inline(always)]
fn merge_exchange<S: Simd>(simd: S, values: &mut [Reals]) {
    let len = values.len();
    let top = len.next_power_of_two() / 2;
    let mut run = top;
    while run > 0 {
        let (mut merge, mut first, mut distance) = (top, 0, run);
        loop {
            let mut low = first;
            while low + distance < len {
                for half in [0..8, 8..16] {
                    let a = f64x8::from_slice(simd, &values[low].0[half.clone()]);
                    let b = f64x8::from_slice(simd, &values[low + distance].0[half.clone()]);
                    a.min(b).store_slice(&mut values[low].0[half.clone()]);
                    a.max(b).store_slice(&mut values[low + distance].0[half]);
                }
                low += 1;
                // Visit only the positions whose `run` bit equals that of `first`.
                low += (low ^ first) & run;
            }
            if merge == run {
                break;
            }
            (distance, merge, first) = (merge - run, merge / 2, run);
        }
        run /= 2;
    }
}

type Keys = Lanes<u32, LANES>;

/// Orders each of the listed pairs in a block of eight, which stays in registers meanwhile.
macro_rules! exchange {
    ($simd:expr, $block:expr, $(($i:literal, $j:literal))*) => {
        for half in [0..8, 8..16] {
            let mut x = [u32x8::splat($simd, 0); 8];
            for (x, keys) in x.iter_mut().zip(&*$block) {
                *x = u32x8::from_slice($simd, &keys.0[half.clone()]);
            }
            $((x[$i], x[$j]) = (x[$i].min(x[$j]), x[$i].max(x[$j]));)*
            for (x, keys) in x.iter().zip(&mut *$block) {
                x.store_slice(&mut keys.0[half.clone()]);
            }
        }
    };
}

/// A bitonic sort for a multiple of eight keys. It makes more comparisons than [`sort_lanes`],
/// but in runs without index arithmetic, and three rounds at once among neighbours.
#[inline(never)]
pub fn sort_in_blocks(keys: &mut [Keys]) {
    fearless_simd::dispatch!(explicit(), simd => bitonic(simd, keys));
}

#[inline(always)]
fn bitonic<S: Simd>(simd: S, keys: &mut [Keys]) {
    for block in keys.as_chunks_mut::<8>().0 {
        exchange!(
            simd,
            block,
            (0, 1)(2, 3)(0, 2)(1, 3)(1, 2)(4, 5)(6, 7)(4, 6)(5, 7)(5, 6)(0, 4)(1, 5)(2, 6)(3, 7)(
                2, 4
            )(3, 5)(1, 2)(3, 4)(5, 6)
        );
    }
    let mut run = 8;
    while run < keys.len() {
        for part in keys.chunks_mut(2 * run) {
            if part.len() > run {
                let (low, high) = part.split_at_mut(run);
                for (a, b) in low.iter_mut().rev().zip(high) {
                    order(simd, a, b);
                }
                merge(simd, part, run / 2);
            }
        }
        run *= 2;
    }
}

/// Sorts each bitonic run of `2 * distance` keys. The last may lack keys that would come last.
#[inline(always)]
fn merge<S: Simd>(simd: S, keys: &mut [Keys], mut distance: usize) {
    while distance >= 8 {
        for part in keys.chunks_mut(2 * distance) {
            let (low, high) = part.split_at_mut(distance.min(part.len()));
            for (a, b) in low.iter_mut().zip(high) {
                order(simd, a, b);
            }
        }
        distance /= 2;
    }
    for block in keys.as_chunks_mut::<8>().0 {
        exchange!(
            simd,
            block,
            (0, 4)(2, 6)(1, 5)(3, 7)(0, 2)(1, 3)(0, 1)(2, 3)(4, 6)(5, 7)(4, 5)(6, 7)
        );
    }
}

#[inline(always)]
fn order<S: Simd>(simd: S, low: &mut Keys, high: &mut Keys) {
    let (a, b) = (u32x16::load_array(simd, low.0), u32x16::load_array(simd, high.0));
    (low.0, high.0) = (a.min(b).to_array(), a.max(b).to_array());
}

/// The order statistics of independent uniforms. Unlike exponential spacings they need no
/// logarithm, whose last bit differs between platforms.
#[inline(always)]
pub fn sorted_uniforms(rng: &mut LaneRng, values: &mut [Reals]) {
    for value in values.iter_mut() {
        *value = rng.uniforms();
    }
    sort_lanes(values);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Seed;

    #[test]
    fn sorting_in_blocks_agrees_with_the_network() {
        let mut rng = Seed { key: [1; 32], batch: 1 }.lanes(0);
        for len in (0..40).map(|blocks| 8 * blocks).chain([504, 1032]) {
            let key = |_| Lanes(rng.lane_words().map(|word| word as u32 % 500));
            let mut first: Vec<Keys> = (0..len).map(key).collect();
            let mut second: Vec<Reals> =
                first.iter().map(|keys| Lanes(keys.0.map(f64::from))).collect();
            sort_in_blocks(&mut first);
            sort_lanes(&mut second);
            assert!(first.iter().zip(second).all(|(keys, reals)| keys.0.map(f64::from) == reals.0));
        }
    }

    #[test]
    fn agrees_with_the_standard_sort_at_every_length() {
        let mut rng = Seed { key: [1; 32], batch: 0 }.lanes(0);
        for len in (0..70).chain([254, 500, 1025]) {
            let input: Vec<Reals> = (0..len).map(|_| rng.uniforms()).collect();
            let mut sorted = input.clone();
            sort_lanes(&mut sorted);
            for lane in 0..LANES {
                let mut expected: Vec<f64> = input.iter().map(|v| v.0[lane]).collect();
                expected.sort_by(f64::total_cmp);
                assert!(sorted.iter().map(|v| v.0[lane]).eq(expected));
            }
        }
    }
}
