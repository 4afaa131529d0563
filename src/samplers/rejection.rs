//! Keeps the draws of another sampler that satisfy linear inequalities. What was uniform stays
//! uniform, on the smaller set.

use std::sync::Arc;

use crate::engine::{Source, Stop, retain_rows};
use crate::error::{Result, require};
use crate::random::Seed;
use crate::sparse::{Matrix, dot};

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
        let proposed = self.proposal.fill(seed, rows, stop)? * self.width();
        Ok(retain_rows(&mut rows[..proposed], self.width(), |y| {
            self.rows.rows.lists().all(|terms| dot(terms, y) >= 0.0)
        }))
    }
}
