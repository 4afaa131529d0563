//! What the values drawn so far imply for the value and the rank of another subset.
//!
//! The paper counts a union of down-sets with the Poincaré sieve. A set lies in that union
//! exactly when some drawn superset of it is small enough, so keeping the least drawn superset of
//! every set turns the sieve into one pass.

use crate::error::{Result, require};

/// The paper's outer system: `largest[s * width + t]` bounds `mu(S) - mu(T)` from above.
#[derive(Debug, Clone)]
pub struct Outer {
    width: usize,
    largest: Vec<f64>,
    transposed: Vec<f64>,
}

impl Outer {
    pub fn new(width: usize, largest: Vec<f64>) -> Result<Self> {
        require(
            largest.len() == width * width && largest.iter().all(|d| d.is_finite()),
            "the outer system does not fit",
        )?;
        let transposed =
            (0..width * width).map(|i| largest[i % width * width + i / width]).collect();
        Ok(Self { width, largest, transposed })
    }

    /// For every T, the largest `mu(set) - mu(T)` and the largest `mu(T) - mu(set)`.
    #[inline(always)]
    fn around(&self, set: usize) -> (&[f64], &[f64]) {
        let row = set * self.width..(set + 1) * self.width;
        (&self.largest[row.clone()], &self.transposed[row])
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
    pub least_rank: usize,
    pub greatest_rank: usize,
}

/// A capacity of which some values are drawn.
pub struct Partial<'a> {
    outer: Option<&'a Outer>,
    /// For each set, the greatest value drawn for a subset of it, and the least for a superset.
    below: Vec<f64>,
    above: Vec<f64>,
    drawn: Vec<(usize, f64)>,
}

impl<'a> Partial<'a> {
    pub fn new(width: usize, outer: Option<&'a Outer>) -> Self {
        Self {
            outer,
            below: vec![f64::NEG_INFINITY; width],
            above: vec![f64::INFINITY; width],
            drawn: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.below.fill(f64::NEG_INFINITY);
        self.above.fill(f64::INFINITY);
        self.drawn.clear();
    }

    #[inline(always)]
    pub fn assign(&mut self, set: usize, value: f64) {
        self.drawn.push((set, value));
        for (other, (below, above)) in self.below.iter_mut().zip(&mut self.above).enumerate() {
            *below = if (other & set == set) & (value > *below) { value } else { *below };
            *above = if (other & set == other) & (value < *above) { value } else { *above };
        }
    }

    #[inline(always)]
    pub fn bounds(&self, set: usize) -> Bounds {
        let full = self.below.len() - 1;
        // The greatest drawn value known to rank before `set`, and the least known to rank after.
        let (mut before, mut after) = (self.below[set], self.above[set]);
        let (mut low, mut high) = (before.max(0.0), after.min(1.0));
        if let Some(outer) = self.outer {
            let (over, under) = outer.around(set);
            (low, high) = (low.max(-under[0]), high.min(over[0]));
            for &(other, value) in &self.drawn {
                (low, high) = (low.max(value - under[other]), high.min(value + over[other]));
                before = if under[other] <= 0.0 { before.max(value) } else { before };
                after = if over[other] <= 0.0 { after.min(value) } else { after };
            }
        }
        let (mut earlier, mut later) = (0, 0);
        for (other, (&below, &above)) in self.below.iter().zip(&self.above).enumerate() {
            earlier += usize::from((other & set == other) | (above <= before));
            later += usize::from((other & set == set) | (below >= after));
        }
        // Each count includes one end of the lattice, which has no rank among the inner sets.
        Bounds { low, high, least_rank: earlier - 1, greatest_rank: full + 1 - later }
    }
}
