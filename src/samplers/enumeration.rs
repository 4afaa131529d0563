//! The exact capacity generator (ECG) of Sun, Grabisch and Labreuche: list every linear
//! extension, pick one, and give it sorted uniforms.

use rand::distr::{Distribution, Uniform};

use super::write_ends;
use crate::engine::{Source, Stop, cache_sized_rows};
use crate::error::{Error, Result, try_filled};
use crate::poset::Poset;
use crate::poset::downsets::DownSets;
use crate::poset::extensions::Extensions;
use crate::random::Seed;
use crate::simd::{LANES, Reals, dispatch};
use crate::sorting::sorted_uniforms;

const MOST_EXTENSIONS: f64 = 1e7;
/// A poset with this many down-sets has far more than `MOST_EXTENSIONS` extensions, or nearly so.
const MOST_DOWNSETS: usize = 200_000;

pub struct Enumeration {
    width: usize,
    list: Vec<u8>,
    choice: Uniform<usize>,
}

impl Enumeration {
    pub fn new(poset: &Poset, stop: &Stop) -> Result<Self> {
        let count = DownSets::new(poset, MOST_DOWNSETS, stop)?.completions[0];
        if count > MOST_EXTENSIONS {
            return Err(Error::Limit(format!(
                "{count:.3e} linear extensions are too many to list (the limit is {MOST_EXTENSIONS:e})"
            )));
        }
        let (count, len) = (count as usize, poset.width() - 2);
        let mut list = try_filled(0, count * len)?;
        let mut extensions = Extensions::new(poset)?;
        let mut filled = 0;
        while let Some(order) = extensions.advance() {
            stop.check()?;
            list[filled..filled + len].copy_from_slice(order);
            filled += len;
        }
        let choice =
            Uniform::new(0, count).map_err(|_| Error::Invalid("the order has no extension"))?;
        Ok(Self { width: poset.width(), list, choice })
    }
}

impl Source for Enumeration {
    fn width(&self) -> usize {
        self.width
    }

    fn proposals(&self) -> usize {
        cache_sized_rows(self.width)
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], _: &Stop) -> Result<usize> {
        let len = self.width - 2;
        let (mut lanes, mut scalar) = (seed.lanes(0), seed.scalar(1));
        let mut values = vec![Reals::splat(0.0); len];
        dispatch(
            #[inline(always)]
            || {
                for rows in rows.chunks_exact_mut(LANES * self.width) {
                    let starts = [(); LANES].map(|()| self.choice.sample(&mut scalar) * len);
                    sorted_uniforms(&mut lanes, &mut values);
                    // Rank by rank, so that the cache misses of all lanes overlap.
                    for (rank, value) in values.iter().enumerate() {
                        for (lane, start) in starts.into_iter().enumerate() {
                            rows[lane * self.width + usize::from(self.list[start + rank])] =
                                value.0[lane];
                        }
                    }
                }
            },
        );
        write_ends(rows, self.width);
        Ok(self.proposals())
    }
}
