//! Gibbs chains along fixed directions in a convex body, one chain to a lane.
//!
//! Every batch starts from the same warmed-up points, walks away from them with random numbers of
//! its own, and only then records. Batches therefore need nothing from each other.

mod chains;
mod moves;

pub use moves::Body;

use std::sync::Arc;

use chains::Chains;
use moves::Move;
use rand::seq::SliceRandom;

use crate::engine::{Source, Stop};
use crate::error::{Result, require};
use crate::random::Seed;
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows};
use crate::sparse::{Matrix, dot_lanes};

/// Sweeps between two fresh computations of the slacks.
const REFRESH: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    /// Sweeps before the first thinning interval.
    pub warmup: usize,
    /// Sweeps between two records.
    pub thin: usize,
    pub records: usize,
}

pub struct Kernel {
    body: Body,
    moves: Vec<Move>,
    /// Sweeps of reflections after each random sweep. They carry on in one direction where random
    /// steps would turn back, which is over-relaxation.
    reflections: usize,
    /// Whether each sweep takes the moves in a new order.
    shuffle: bool,
}

impl Kernel {
    pub fn new(
        body: Body,
        directions: &Matrix,
        reflections: usize,
        shuffle: bool,
        stop: &Stop,
    ) -> Result<Self> {
        require(directions.rows.lists().all(|terms| !terms.is_empty()), "a direction is zero")?;
        Ok(Self { moves: moves::compile(&body, directions, stop)?, body, reflections, shuffle })
    }

    pub fn width(&self) -> usize {
        self.body.rows.columns
    }

    /// Roughly the vector operations in one sweep.
    pub fn cost(&self) -> usize {
        self.moves.iter().map(Move::cost).sum()
    }

    /// Walks on from `points`, which it updates, and writes the value of every monitor at every
    /// record to `trace`, indexed by record, lane and monitor.
    pub fn trace(
        &self,
        points: &mut [f64],
        schedule: Schedule,
        monitors: &Matrix,
        seed: Seed,
        trace: &mut [f64],
        stop: &Stop,
    ) -> Result<()> {
        let count = monitors.rows.len();
        let fits = count > 0
            && monitors.columns == self.width()
            && trace.len() == schedule.records * LANES * count;
        require(fits && points.len() == LANES * self.width(), "the trace does not fit the walk")?;
        let mut slots = trace.chunks_exact_mut(LANES * count);
        let mut values = Vec::new();
        let end = self.run(points, schedule, seed, stop, &mut |point| {
            values.clear();
            values.extend(monitors.rows.lists().map(|terms| dot_lanes(terms, point)));
            slots.next().into_iter().for_each(|slot| lanes_to_rows(&values, slot));
        })?;
        lanes_to_rows(&end.point, points);
        Ok(())
    }

    fn run(
        &self,
        starts: &[f64],
        schedule: Schedule,
        seed: Seed,
        stop: &Stop,
        record: &mut dyn FnMut(&[Reals]),
    ) -> Result<Chains> {
        let mut chains = Chains::new(&self.body, starts)?;
        let mut order: Vec<&Move> = self.moves.iter().collect();
        dispatch(
            #[inline(always)]
            || {
                let (mut lanes, mut scalar) = (seed.lanes(0), seed.scalar(1));
                let mut sweep = 0;
                for index in 0..schedule.records {
                    let sweeps =
                        schedule.thin.saturating_add(if index == 0 { schedule.warmup } else { 0 });
                    for _ in 0..sweeps {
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
                    record(&chains.point);
                }
                Ok(())
            },
        )?;
        Ok(chains)
    }
}

/// Row `i` of a batch is record `i / LANES` of chain `i % LANES`.
pub struct Walk {
    kernel: Arc<Kernel>,
    starts: Vec<f64>,
    schedule: Schedule,
}

impl Walk {
    pub fn new(kernel: Arc<Kernel>, starts: Vec<f64>, schedule: Schedule) -> Result<Self> {
        require(starts.len() == LANES * kernel.width(), "each lane needs a starting point")?;
        require(
            schedule.thin > 0 && (1..=1 << 16).contains(&schedule.records),
            "the schedule is out of range",
        )?;
        Ok(Self { kernel, starts, schedule })
    }
}

impl Source for Walk {
    fn width(&self) -> usize {
        self.kernel.width()
    }

    fn proposals(&self) -> usize {
        LANES * self.schedule.records
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        let mut slots = rows.chunks_exact_mut(LANES * self.width());
        let mut record =
            |point: &[Reals]| slots.next().into_iter().for_each(|slot| lanes_to_rows(point, slot));
        self.kernel.run(&self.starts, self.schedule, seed, stop, &mut record)?;
        Ok(self.proposals())
    }
}
