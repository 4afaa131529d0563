//! Sorting within each lane, without a branch on the data.

use crate::random::LaneRng;
use crate::simd::{LANES, Lanes, Reals};

/// Batcher's merge exchange, which works for any length.
#[inline(always)]
pub fn sort_lanes<T: Copy + PartialOrd>(values: &mut [Lanes<T, LANES>]) {
    let len = values.len();
    let top = len.next_power_of_two() / 2;
    let mut run = top;
    while run > 0 {
        let (mut merge, mut first, mut distance) = (top, 0, run);
        loop {
            let mut low = first;
            while low + distance < len {
                let (a, b) = (values[low], values[low + distance]);
                values[low] = a.min(b);
                values[low + distance] = a.max(b);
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
