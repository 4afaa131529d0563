//! Exact draws from any difference system, by coupling from the past (Propp and Wilson, 1996).
//!
//! The Gibbs update on the integer grid is monotone, so when the chains from the least and the
//! greatest solution agree at time zero, they hold an exactly uniform cell. A uniform point of
//! that cell, rejected if it lies outside the real system, is exactly uniform in the system. The
//! grid's size therefore affects speed only, and 16-bit lanes lose nothing.

mod cells;
mod chains;
mod grid;

pub use grid::Difference;

use cells::Cell;
use chains::Chains;
use grid::Grid;

use crate::engine::{Source, Stop, retain_rows};
use crate::error::{Error, Result, require, try_filled};
use crate::random::Seed;
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows};

/// Draws in a batch, with 16-bit and with 32-bit positions.
const NARROW: usize = 32;
const WIDE: usize = 16;
/// Each restart reaches a quarter further back, so the last one is some 260 times the first.
const MOST_RESTARTS: u8 = 25;
/// The chains use the purposes below this one.
const JITTER: u8 = 128;

pub struct Coupling {
    differences: Vec<Difference>,
    grid: Grid,
    /// Sweeps in the first attempt. Any positive number gives the same law.
    sweeps: usize,
}

impl Coupling {
    pub fn new(
        differences: Vec<Difference>,
        order: &[usize],
        cells: u32,
        sweeps: usize,
        stop: &Stop,
    ) -> Result<Self> {
        require(sweeps > 0, "sweeps must be positive")?;
        Ok(Self { grid: Grid::new(&differences, order, cells, stop)?, differences, sweeps })
    }

    fn is_narrow(&self) -> bool {
        self.grid.cells <= u32::from(u16::MAX)
    }

    /// Sweeps until every lane has met when run forwards, or `None` beyond `most`. That number
    /// has the same law as the depth needed from the past, so it tells how far back to start.
    pub fn meeting_time(&self, seed: Seed, most: usize, stop: &Stop) -> Result<Option<usize>> {
        if self.is_narrow() {
            Chains::<u16, NARROW>::new(&self.grid, seed)?.advance(0, most, true, stop)
        } else {
            Chains::<u32, WIDE>::new(&self.grid, seed)?.advance(0, most, true, stop)
        }
    }

    /// Stretch 0 ends at time zero, and each further one ends where the one before it starts.
    /// A stretch always uses the same random numbers.
    fn couple<C: Cell, const N: usize>(&self, seed: Seed, stop: &Stop) -> Result<Chains<'_, C, N>> {
        let mut stretches = vec![self.sweeps];
        for oldest in 0..=MOST_RESTARTS {
            let mut chains = Chains::new(&self.grid, seed)?;
            for stretch in (0..=oldest).rev() {
                chains.advance(stretch, stretches[usize::from(stretch)], false, stop)?;
            }
            if chains.have_met() {
                return Ok(chains);
            }
            stretches.push(stretches.iter().sum::<usize>().div_ceil(4));
        }
        let depth: usize = stretches[..stretches.len() - 1].iter().sum();
        Err(Error::Limit(format!("the coupled chains had not met after {depth} sweeps")))
    }

    fn draw<C: Cell, const N: usize>(
        &self,
        seed: Seed,
        rows: &mut [f64],
        stop: &Stop,
    ) -> Result<usize> {
        let chains = self.couple::<C, N>(seed, stop)?;
        let (width, cells) = (self.width(), f64::from(self.grid.cells));
        let mut rng = seed.lanes(JITTER);
        let mut point = try_filled(Reals::splat(0.0), width)?;
        point[width - 1] = Reals::splat(1.0);
        let mut excesses = Vec::with_capacity(N);
        dispatch(
            #[inline(always)]
            || {
                for (group, rows) in rows.chunks_exact_mut(LANES * width).enumerate() {
                    for (x, &slot) in point.iter_mut().zip(&self.grid.slots).take(width - 1).skip(1)
                    {
                        *x = (chains.positions(slot, group) + rng.uniforms()).map(|x| x / cells);
                    }
                    let mut excess = Reals::splat(0.0);
                    for d in &self.differences {
                        excess = excess.max(point[d.low] - (point[d.high] + d.gap));
                    }
                    excesses.extend(excess.0);
                    lanes_to_rows(&point, rows);
                }
            },
        );
        let mut excesses = excesses.into_iter();
        Ok(retain_rows(rows, width, |_| excesses.next() == Some(0.0)))
    }
}

impl Source for Coupling {
    fn width(&self) -> usize {
        self.grid.extremes.len()
    }

    fn proposals(&self) -> usize {
        if self.is_narrow() { NARROW } else { WIDE }
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        if self.is_narrow() {
            self.draw::<u16, NARROW>(seed, rows, stop)
        } else {
            self.draw::<u32, WIDE>(seed, rows, stop)
        }
    }
}
