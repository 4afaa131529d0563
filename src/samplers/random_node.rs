//! The random node generator of Havens and Pinar: visit the subsets in random order, and draw
//! each value uniformly between the bounds that monotonicity leaves. It is far from uniform.

use rand::seq::SliceRandom;

use crate::engine::{Source, Stop, cache_sized_rows};
use crate::error::{Result, require};
use crate::random::Seed;
use crate::simd::{LANES, Lanes, Reals, dispatch, lanes_to_rows};

/// Up to this width, comparing every pair of subsets in lanes beats listing the comparable ones.
const WIDEST_IN_LANES: usize = 64;

pub struct RandomNode {
    width: usize,
}

impl RandomNode {
    pub fn new(n: usize) -> Result<Self> {
        require((1..=16).contains(&n), "n is out of range")?;
        Ok(Self { width: 1 << n })
    }
}

/// The subsets of `set`, itself and the empty set included.
fn subsets(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(set), move |&subset| (subset != 0).then(|| (subset - 1) & set))
}

/// The bounds on step `step` of each lane, from all its earlier steps.
#[inline(always)]
fn bounds_in_lanes(sets: &[Lanes<u64, LANES>], values: &[Reals], step: usize) -> (Reals, Reals) {
    let (mut low, mut high) = (Reals::splat(0.0), Reals::splat(1.0));
    let own = sets[step];
    for (earlier, value) in sets[..step].iter().zip(values) {
        let (mut below, mut above) = (*value, *value);
        for lane in 0..LANES {
            let shared = earlier.0[lane] & own.0[lane];
            below.0[lane] = if shared == earlier.0[lane] { value.0[lane] } else { 0.0 };
            above.0[lane] = if shared == own.0[lane] { value.0[lane] } else { 1.0 };
        }
        (low, high) = (low.max(below), high.min(above));
    }
    (low, high)
}

impl Source for RandomNode {
    fn width(&self) -> usize {
        self.width
    }

    fn proposals(&self) -> usize {
        cache_sized_rows(self.width)
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        let (width, full) = (self.width, self.width - 1);
        let (mut lanes, mut scalar) = (seed.lanes(0), seed.scalar(1));
        let mut order: Vec<u64> = (1..full as u64).collect();
        let mut sets = vec![Lanes::splat(0); order.len()];
        let mut values = vec![Reals::splat(0.0); order.len()];
        let mut point = vec![Reals::splat(0.0); width];
        dispatch(
            #[inline(always)]
            || {
                for rows in rows.chunks_exact_mut(LANES * width) {
                    for lane in 0..LANES {
                        order.shuffle(&mut scalar);
                        sets.iter_mut().zip(&order).for_each(|(sets, &set)| sets.0[lane] = set);
                    }
                    // NaN marks a value not drawn yet, which `f64::max` and `f64::min` pass over.
                    point.fill(Reals::splat(f64::NAN));
                    (point[0], point[full]) = (Reals::splat(0.0), Reals::splat(1.0));
                    for step in 0..sets.len() {
                        stop.check()?;
                        let (mut low, mut high) = (point[0], point[full]);
                        if width <= WIDEST_IN_LANES {
                            (low, high) = bounds_in_lanes(&sets, &values, step);
                        } else {
                            for lane in 0..LANES {
                                let set = sets[step].0[lane] as usize;
                                low.0[lane] =
                                    subsets(set).map(|s| point[s].0[lane]).fold(0.0, f64::max);
                                high.0[lane] = subsets(full ^ set)
                                    .map(|s| point[set | s].0[lane])
                                    .fold(1.0, f64::min);
                            }
                        }
                        values[step] = (low + lanes.uniforms() * (high - low)).min(high);
                        for lane in 0..LANES {
                            point[sets[step].0[lane] as usize].0[lane] = values[step].0[lane];
                        }
                    }
                    lanes_to_rows(&point, rows);
                }
                Ok(self.proposals())
            },
        )
    }
}
