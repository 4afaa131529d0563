//! Exact draws from any difference system, by coupling from the past (Propp and Wilson, 1996).
//!
//! The Gibbs update on the integer grid is monotone, so when the chains from the least and the
//! greatest solution agree at time zero, they hold an exactly uniform cell. A uniform point of
//! that cell, rejected if it lies outside the real system, is exactly uniform in the system. The
//! grid's size therefore affects speed only, and 16-bit lanes lose nothing.

mod cells;
mod grid;
mod narrow;
mod steps;
mod wide;

pub use grid::Difference;

use grid::Grid;
use narrow::Narrow;
use wide::Wide;

use crate::engine::{Source, Stop, retain_rows};
use crate::error::{Error, Result, require, try_filled};
use crate::random::Seed;
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows};

/// Each restart reaches a quarter further back, so the last one is some 260 times the first.
const MOST_RESTARTS: u8 = 25;
/// Purpose `s` gives the leading bits of stretch `s`, and `TRAILING_BITS + s` the rest.
const TRAILING_BITS: u8 = 64;
/// The chains use the purposes below this one.
const JITTER: u8 = 128;

/// The lower and the upper chain, for a draw in each lane.
trait Pair<'a>: Clone {
    /// Starts from the least and the greatest solution.
    fn new(grid: &'a Grid) -> Result<Self>;

    /// Runs `sweeps` Gibbs sweeps on the random numbers of `stretch`.
    fn advance(&mut self, seed: Seed, stretch: u8, sweeps: usize, stop: &Stop) -> Result<()>;

    /// Any further steps between stretch 0 and time zero. They are the same in every attempt.
    fn finish(&mut self, _: Seed) {}

    fn have_met(&self) -> bool;

    /// The lower chain at one slot.
    fn positions(&self, slot: usize) -> Reals;
}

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

    /// Sweeps after which every lane meets when run forwards, or `None` beyond `most`. That is
    /// about the depth needed from the past, so it tells how far back to start.
    pub fn meeting_time(&self, seed: Seed, most: usize, stop: &Stop) -> Result<Option<usize>> {
        if self.is_narrow() {
            self.run_forwards::<Narrow>(seed, most, stop)
        } else {
            self.run_forwards::<Wide>(seed, most, stop)
        }
    }

    fn run_forwards<'a, P: Pair<'a>>(
        &'a self,
        seed: Seed,
        most: usize,
        stop: &Stop,
    ) -> Result<Option<usize>> {
        let (mut chains, mut sweeps) = (P::new(&self.grid)?, 0);
        while sweeps < most {
            let seed = Seed { batch: seed.batch << 32 | sweeps as u64, ..seed };
            let more = 1 + sweeps / 16;
            chains.advance(seed, 0, more, stop)?;
            sweeps += more;
            let mut finished = chains.clone();
            finished.finish(seed);
            if finished.have_met() {
                return Ok(Some(sweeps));
            }
        }
        Ok(None)
    }

    /// Stretch 0 is the last before time zero, and each further one ends where the one before it
    /// starts. A stretch always uses the same random numbers.
    fn couple<'a, P: Pair<'a>>(&'a self, seed: Seed, stop: &Stop) -> Result<P> {
        let mut stretches = vec![self.sweeps];
        for _ in 0..=MOST_RESTARTS {
            let chains: P = self.attempt(seed, &stretches, stop)?;
            if chains.have_met() {
                return Ok(chains);
            }
            stretches.push(stretches.iter().sum::<usize>().div_ceil(4));
        }
        let depth: usize = stretches[..stretches.len() - 1].iter().sum();
        Err(Error::Limit(format!("the coupled chains had not met after {depth} sweeps")))
    }

    fn attempt<'a, P: Pair<'a>>(
        &'a self,
        seed: Seed,
        stretches: &[usize],
        stop: &Stop,
    ) -> Result<P> {
        let mut chains = P::new(&self.grid)?;
        for (stretch, &sweeps) in stretches.iter().enumerate().rev() {
            chains.advance(seed, stretch as u8, sweeps, stop)?;
        }
        chains.finish(seed);
        Ok(chains)
    }

    /// A uniform point of each lane's cell, if it lies in the system.
    fn draw<'a>(&self, chains: &impl Pair<'a>, seed: Seed, rows: &mut [f64]) -> Result<usize> {
        let (width, cells) = (self.width(), f64::from(self.grid.cells));
        let mut rng = seed.lanes(JITTER);
        let mut point = try_filled(Reals::splat(0.0), width)?;
        point[width - 1] = Reals::splat(1.0);
        let excess = dispatch(
            #[inline(always)]
            || {
                for (x, &slot) in point.iter_mut().zip(&self.grid.slots).take(width - 1).skip(1) {
                    *x = (chains.positions(slot) + rng.uniforms()).map(|x| x / cells);
                }
                let mut excess = Reals::splat(0.0);
                for d in &self.differences {
                    excess = excess.max(point[d.low] - (point[d.high] + d.gap));
                }
                lanes_to_rows(&point, rows);
                excess
            },
        );
        let mut excesses = excess.0.into_iter();
        Ok(retain_rows(rows, width, |_| excesses.next() == Some(0.0)))
    }
}

impl Source for Coupling {
    fn width(&self) -> usize {
        self.grid.extremes.len()
    }

    fn proposals(&self) -> usize {
        LANES
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        if self.is_narrow() {
            self.draw(&self.couple::<Narrow>(seed, stop)?, seed, rows)
        } else {
            self.draw(&self.couple::<Wide>(seed, stop)?, seed, rows)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poset::boolean_covers;

    /// What makes the draw exact: once the chains meet, no earlier start changes where.
    fn a_longer_past_finds_the_same_cell<'a, P: Pair<'a>>(coupling: &'a Coupling, first: usize) {
        let (stop, mut met) = (Stop::default(), 0);
        for batch in 0..200 {
            let seed = Seed { key: [6; 32], batch };
            let short: P = coupling.attempt(seed, &[first], &stop).unwrap();
            let long: P = coupling.attempt(seed, &[first, 7, 200], &stop).unwrap();
            if short.have_met() {
                assert!((0..32).all(|slot| short.positions(slot) == long.positions(slot)));
                met += 1;
            }
        }
        assert!((10..190).contains(&met), "{met} met, so the start was not a narrow escape");
    }

    fn lattice(cells: u32) -> Coupling {
        let covers = boolean_covers(5).into_iter();
        let differences = covers.map(|(low, high)| Difference { low, high, gap: 0.0 }).collect();
        let order: Vec<_> = (1..31).collect();
        Coupling::new(differences, &order, cells, 1, &Stop::default()).unwrap()
    }

    #[test]
    fn the_cell_does_not_depend_on_the_start() {
        a_longer_past_finds_the_same_cell::<Narrow>(&lattice(65_535), 30);
        a_longer_past_finds_the_same_cell::<Wide>(&lattice(1 << 20), 75);
    }
}
