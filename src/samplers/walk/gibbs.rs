//! Gibbs sweeps along fixed directions, one chain to a lane.

use rand::seq::SliceRandom;

use super::chains::Chains;
use super::moves::{Body, Move, Moves};
use super::{Kernel, Schedule, Walked};
use crate::engine::Stop;
use crate::error::Result;
use crate::random::Seed;
use crate::simd::{Reals, dispatch};
use crate::sparse::Matrix;

/// Sweeps between two fresh computations of the slacks.
const REFRESH: usize = 64;

pub struct Gibbs {
    body: Body,
    moves: Moves,
    /// Sweeps of reflections after each random sweep. They carry on in one direction where random
    /// steps would turn back, which is over-relaxation.
    reflections: usize,
    /// Whether each sweep takes the moves in a new order.
    shuffle: bool,
}

impl Gibbs {
    pub fn new(
        body: Body,
        directions: &Matrix,
        reflections: usize,
        shuffle: bool,
        stop: &Stop,
    ) -> Result<Self> {
        Ok(Self { moves: Moves::new(&body, directions, stop)?, body, reflections, shuffle })
    }
}

impl Kernel for Gibbs {
    fn width(&self) -> usize {
        self.body.rows.columns
    }

    fn run(
        &self,
        starts: &[f64],
        schedule: Schedule,
        seed: Seed,
        stop: &Stop,
        record: &mut dyn FnMut(&[Reals]),
    ) -> Result<Walked> {
        let mut chains = Chains::new(&self.body, &self.moves, starts)?;
        let mut order: Vec<&Move> = self.moves.all.iter().collect();
        let sweeps = dispatch(
            #[inline(always)]
            || {
                let (mut lanes, mut scalar) = (seed.lanes(0), seed.scalar(1));
                let mut sweep = 0;
                for index in 0..schedule.records {
                    for _ in 0..schedule.sweeps_before(index) {
                        stop.check()?;
                        if sweep % REFRESH == 0 {
                            chains.refresh(&self.body);
                        }
                        let random = sweep % (self.reflections + 1) == 0;
                        if random && self.shuffle {
                            order.shuffle(&mut scalar);
                        }
                        for along in &order {
                            chains.step(along, if random { Some(lanes.uniforms()) } else { None });
                        }
                        sweep += 1;
                    }
                    record(chains.point());
                }
                Ok(sweep)
            },
        )?;
        let operations = self.moves.cost() as f64 * sweeps as f64;
        Ok(Walked { end: chains.point().to_vec(), operations })
    }
}
