//! Gibbs sweeps for many points at once, under a law that leans towards some statements.
//!
//! The law is uniform in a body, times one factor for each soft row. Before a sweep, each point
//! draws a height under each factor. Where the factor stays above that height is a half-space or
//! everything, so the sweep is an ordinary one in a smaller body (Edwards and Sokal, 1988).

use super::chains::Chains;
use super::moves::{Body, Moves};
use crate::engine::{Stop, Threads};
use crate::error::{Result, require};
use crate::random::{Key, Seed};
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows};
use crate::sparse::Matrix;

/// More slack than any step can use up.
const OPEN: f64 = 1e30;
/// Sweeps of reflections that follow each random sweep.
const REFLECTIONS: usize = 1;

#[derive(Debug, Clone, Copy)]
pub enum Factor {
    /// 1 where the row holds, and this much where it does not.
    Step(f64),
    /// One over the size of the row's value, which must be negative throughout the body.
    Reciprocal,
}

impl Factor {
    /// The slack that is left, if the height is the share `uniform` of the factor.
    #[inline(always)]
    fn slack(self, value: Reals, uniform: Reals) -> Reals {
        match self {
            Self::Step(odds) => {
                value.zip(uniform, |value, u| if value >= 0.0 && u > odds { value } else { OPEN })
            }
            Self::Reciprocal => value.zip(uniform, |value, u| value - value / u),
        }
    }
}

pub struct Mover {
    body: Body,
    moves: Moves,
    /// One for each of the body's last rows.
    factors: Vec<Factor>,
}

impl Mover {
    pub fn new(body: Body, directions: &Matrix, factors: Vec<Factor>, stop: &Stop) -> Result<Self> {
        require(factors.len() <= body.rows.rows.len(), "a factor has no row")?;
        Ok(Self { moves: Moves::new(&body, directions, stop)?, body, factors })
    }

    /// Roughly the vector operations in one cycle of `LANES` points.
    pub fn cost(&self) -> usize {
        (1 + REFLECTIONS) * (self.moves.cost() + 2 * self.body.rows.rows.item_count())
    }

    /// Moves every point by `cycles` cycles, each a random sweep and then its reflections.
    pub fn advance(
        &self,
        points: &mut [f64],
        cycles: usize,
        key: Key,
        threads: &mut Threads,
    ) -> Result<()> {
        let group = LANES * self.body.rows.columns;
        require(group > 0 && points.len().is_multiple_of(group), "the points fill no lanes")?;
        let groups = points.chunks_exact_mut(group).enumerate();
        let job = |(): &mut (), (batch, points): (usize, &mut [f64]), stop: &Stop| {
            dispatch(
                #[inline(always)]
                || self.advance_group(points, cycles, Seed { key, batch: batch as u64 }, stop),
            )
        };
        threads.for_each(groups, || Ok(()), job).map(drop)
    }

    #[inline(always)]
    fn advance_group(
        &self,
        points: &mut [f64],
        cycles: usize,
        seed: Seed,
        stop: &Stop,
    ) -> Result<()> {
        let (mut chains, mut rng) = (Chains::new(&self.body, &self.moves, points)?, seed.lanes(0));
        let first = self.body.rows.rows.len() - self.factors.len();
        for sweep in 0..cycles * (1 + REFLECTIONS) {
            stop.check()?;
            chains.refresh(&self.body);
            for (slack, factor) in chains.slack[first..].iter_mut().zip(&self.factors) {
                *slack = factor.slack(*slack, rng.uniforms());
            }
            let random = sweep % (1 + REFLECTIONS) == 0;
            for along in &self.moves.all {
                chains.step(along, if random { Some(rng.uniforms()) } else { None });
            }
        }
        lanes_to_rows(chains.point(), points);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sparse::Ragged;

    fn matrix(rows: &[&[(usize, f64)]]) -> Matrix {
        let entries = rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |&t| (i, t)));
        Matrix { rows: Ragged::grouped(rows.len(), entries), columns: 3 }
    }

    /// The share of points below a half, for a law on [0, 1] with one soft row.
    fn share_below_half(row: &[(usize, f64)], factor: Factor) -> f64 {
        let edges = vec![(0, 1), (1, 2)];
        let body = Body { edges, rows: matrix(&[row]), magnitudes: matrix(&[&[]]) };
        let mover = Mover::new(body, &matrix(&[&[(1, 1.0)]]), vec![factor], &Stop::default());
        let mut points = [0.0, 0.9, 1.0].repeat(40_000);
        let mut threads = Threads { workers: 2, poll: &mut || true };
        mover.unwrap().advance(&mut points, 40, [1; 32], &mut threads).unwrap();
        points.chunks(3).filter(|point| point[1] < 0.5).count() as f64 / 40_000.0
    }

    #[test]
    fn each_factor_gives_its_law() {
        // Four standard errors, which is a level below 1e-4. The uniform law would give a half.
        let stepped = share_below_half(&[(1, 1.0), (2, -0.5)], Factor::Step(0.25));
        assert!((stepped - 0.2).abs() < 0.01);
        let reciprocal = share_below_half(&[(1, -1.0), (2, -0.5)], Factor::Reciprocal);
        assert!((reciprocal - 2f64.ln() / 3f64.ln()).abs() < 0.01);
    }
}
