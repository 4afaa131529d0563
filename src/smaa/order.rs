//! The order of the alternatives in each lane.
//!
//! Values are rounded so that they fit 32 bits together with their alternative's number, which
//! halves the work of sorting. Neighbours that rounding may have swapped, or that may be tied, are
//! then put in order by their true values.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u32x16};

use crate::error::{Result, try_filled};
use crate::simd::{LANES, Lanes, Reals, explicit};
use crate::sorting::sort_in_blocks;

type Keys = Lanes<u32, LANES>;

/// An alternative that is beaten by fewer others than come before it.
#[derive(Debug, Clone, Copy)]
pub struct Tie {
    pub lane: usize,
    pub alternative: usize,
    pub beaten_by: usize,
}

pub struct Order {
    /// Padded with keys that sort last.
    keys: Vec<Keys>,
    index_bits: u32,
    /// The places whose key is close to the one before, in any lane.
    close: Vec<usize>,
    run: Vec<(f64, usize)>,
    /// Each alternative's place, from the best down.
    pub places: Vec<[i16; LANES]>,
    pub ties: Vec<Tie>,
}

impl Order {
    pub fn new(count: usize) -> Result<Self> {
        Ok(Self {
            keys: try_filled(Keys::splat(u32::MAX), count.next_multiple_of(8))?,
            index_bits: count.next_power_of_two().ilog2().max(1),
            close: Vec::new(),
            run: Vec::new(),
            places: try_filled([0; LANES], count)?,
            ties: Vec::new(),
        })
    }

    /// Ranks the first `lanes` lanes. One value beats another if it is larger by more than
    /// `tolerance`.
    #[inline(always)]
    pub fn rank(&mut self, values: &[Reals], lanes: usize, tolerance: f64) {
        let reach = self.pack(values, tolerance);
        sort_in_blocks(&mut self.keys);
        let (bits, mask) = (self.index_bits, (1 << self.index_bits) - 1);
        for (place, key) in self.keys[..values.len()].iter().enumerate() {
            for lane in 0..LANES {
                self.places[(key.0[lane] & mask) as usize][lane] = place as i16;
            }
        }
        self.close.clear();
        self.ties.clear();
        find_close(&self.keys[..values.len()], reach, bits, &mut self.close);
        if !self.close.is_empty() {
            (0..lanes).for_each(|lane| self.settle(values, lane, reach.0[lane], tolerance));
        }
    }

    /// Fills the keys, and says how far apart those of tied values can be.
    #[inline(always)]
    fn pack(&mut self, values: &[Reals], tolerance: f64) -> Keys {
        let (mut low, mut high) = (values[0], values[0]);
        for &value in values {
            (low, high) = (low.min(value), high.max(value));
        }
        let (bits, steps) = (self.index_bits, f64::from(u32::MAX >> self.index_bits));
        let least_span = Reals::splat(tolerance.max(1e-200));
        let scale = (high - low).max(least_span).map(|span| (steps - 4.0) / span);
        fearless_simd::dispatch!(explicit(), simd => {
            for (alternative, (key, &value)) in self.keys.iter_mut().zip(values).enumerate() {
                let step = rounded(simd, (high - value) * scale);
                key.0 = (step << bits | alternative as u32).to_array();
            }
            Lanes(rounded(simd, scale * tolerance + 2.0).to_array())
        })
    }

    fn settle(&mut self, values: &[Reals], lane: usize, reach: u32, tolerance: f64) {
        let (keys, bits) = (&self.keys, self.index_bits);
        let step = |place: usize| keys[place].0[lane] >> bits;
        let mut close = self.close.iter().filter(|&&p| step(p) - step(p - 1) <= reach).peekable();
        while let Some(&second) = close.next() {
            let (first, mut last) = (second - 1, second);
            while close.next_if(|&&place| place == last + 1).is_some() {
                last += 1;
            }
            let members = keys[first..=last].iter().map(|key| key.0[lane] & ((1 << bits) - 1));
            self.run.clear();
            self.run.extend(members.map(|i| (values[i as usize].0[lane], i as usize)));
            self.run.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut better = 0;
            for (offset, &(value, alternative)) in self.run.iter().enumerate() {
                self.places[alternative][lane] = (first + offset) as i16;
                while better < offset && self.run[better].0 - tolerance > value {
                    better += 1;
                }
                if better < offset {
                    self.ties.push(Tie { lane, alternative, beaten_by: first + better });
                }
            }
        }
    }
}

#[inline(never)]
fn find_close(keys: &[Keys], reach: Keys, bits: u32, close: &mut Vec<usize>) {
    fearless_simd::dispatch!(explicit(), simd => {
        let reach = u32x16::load_array(simd, reach.0);
        let mut before = u32x16::load_array(simd, keys[0].0) >> bits;
        for (place, key) in keys.iter().enumerate().skip(1) {
            let step = u32x16::load_array(simd, key.0) >> bits;
            if (step - before).simd_le(reach).any_true() {
                close.push(place);
            }
            before = step;
        }
    });
}

/// To the nearest whole number. Adding 2^52 leaves it in the low bits, which vectorises.
#[inline(always)]
fn rounded<S: Simd>(simd: S, values: Reals) -> u32x16<S> {
    let shifted = values + 4_503_599_627_370_496.0;
    let low = f64x8::from_slice(simd, &shifted.0[..8]).to_bits();
    simd.narrow_u64x8(low, f64x8::from_slice(simd, &shifted.0[8..]).to_bits())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Seed;

    #[test]
    fn agrees_with_counting_where_rounding_merges_values() {
        let mut rng = Seed { key: [3; 32], batch: 0 }.lanes(0);
        for (count, spread) in [(1, 1.0), (2, 1e-11), (70, 1e-9), (70, 1e-6), (300, 1.0)] {
            let mut values: Vec<Reals> = (0..count).map(|_| rng.uniforms() * spread).collect();
            values[0] = rng.uniforms();
            let mut order = Order::new(count).unwrap();
            order.rank(&values, LANES, 1e-10);
            for tie in &order.ties {
                order.places[tie.alternative][tie.lane] = tie.beaten_by as i16;
            }
            for (value, places) in values.iter().zip(&order.places) {
                for (lane, &place) in places.iter().enumerate() {
                    let better =
                        values.iter().filter(|other| other.0[lane] - 1e-10 > value.0[lane]);
                    assert_eq!(place as usize, better.count());
                }
            }
        }
    }
}
