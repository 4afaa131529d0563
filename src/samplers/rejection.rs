//! Keeps the draws of another sampler that satisfy linear inequalities. What was uniform stays
//! uniform, on the smaller set.

use std::sync::Arc;

use crate::engine::{Source, Stop};
use crate::error::{Result, require};
use crate::random::Seed;
use crate::simd::{LANES, Reals};
use crate::sparse::{Matrix, dot_lanes};

pub struct Rejection {
    proposal: Arc<dyn Source>,
    /// A draw `y` is kept if `rows . y >= 0`.
    rows: Matrix,
}

impl Rejection {
    pub fn new(proposal: Arc<dyn Source>, rows: Matrix) -> Result<Self> {
        require(rows.columns == proposal.width(), "the inequalities do not fit the source")?;
        Ok(Self { proposal, rows })
    }
}

impl Source for Rejection {
    fn width(&self) -> usize {
        self.proposal.width()
    }

    fn proposals(&self) -> usize {
        self.proposal.proposals()
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        self.proposal.fill_within(&self.rows, seed, rows, stop)
    }
}

/// Writes the lanes of `point` that satisfy the inequalities to the first rows, and counts them.
/// Most proposals fail, so it pays to test them before they are written.
#[inline(always)]
pub fn write_accepted(point: &[Reals], inequalities: &Matrix, rows: &mut [f64]) -> usize {
    let mut least = Reals::splat(0.0);
    for (index, terms) in inequalities.rows.lists().enumerate() {
        least = least.min(dot_lanes(terms, point));
        if index % 4 == 3 && !least.any(|slack| slack >= 0.0) {
            return 0;
        }
    }
    let mut kept = 0;
    for lane in (0..LANES).filter(|&lane| least.0[lane] >= 0.0) {
        let row = &mut rows[kept * point.len()..][..point.len()];
        row.iter_mut().zip(point).for_each(|(value, column)| *value = column.0[lane]);
        kept += 1;
    }
    kept
}
