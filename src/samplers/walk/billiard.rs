//! Billiards: a flight with a normal velocity and a random duration, reflected at each wall.
//!
//! A flight keeps volume and can be reversed, so it keeps the uniform law for any fixed axes. One
//! that bounces too often, or ends outside the body, stays where it began, which keeps it too.
//! That allows walls that are hardly ever hit to be left out of the flight.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Kernel, Schedule, Walked};
use crate::engine::Stop;
use crate::error::{Result, require, try_filled};
use crate::random::{ScalarRng, Seed};
use crate::simd::{LANES, Reals, explicit, rows_to_lanes};
use crate::sparse::{Matrix, dot};

/// Vectors are padded to a multiple of this.
const PADDING: usize = 8;
/// Bounces that a flight may make, for each wall and each coordinate.
const PATIENCE: usize = 100;
/// A longer time is split into several flights, each with a fresh velocity.
const SWEEPS_PER_FLIGHT: usize = 7;
/// Records between two fresh computations of the slacks, so that rounding cannot pile up in them.
const REFRESH: usize = 8;

/// The body is `rows . y >= magnitudes . |y|`, within the span of the axes through any start.
pub struct Table<'a> {
    pub rows: Matrix,
    pub magnitudes: Matrix,
    /// The rows without magnitudes that flights bounce off. They bounce off all rows with any.
    pub walls: Vec<usize>,
    /// One to a row. In their units the body should be roughly round.
    pub axes: &'a [f64],
    /// The time that counts as one sweep.
    pub duration: f64,
}

pub struct Billiard {
    rows: Matrix,
    magnitudes: Matrix,
    walls: Vec<usize>,
    bent: Vec<usize>,
    /// The rows that are not walls.
    others: Vec<usize>,
    duration: f64,
    /// A state is the walls' slacks, and from `split` on the coordinates, `len` numbers in all.
    split: usize,
    len: usize,
    /// How a state changes along each axis.
    axes: Vec<f64>,
    /// For each entry of a state, its covariance with all entries under a normal velocity. That
    /// is the change of their rates in a bounce off that entry.
    gram: Vec<f64>,
}

/// One chain's state, and its rate of change.
struct Flight {
    state: Vec<f64>,
    rates: Vec<f64>,
    /// The normal of a bent wall, and its row of the Gram matrix.
    normal: Vec<(usize, f64)>,
    push: Vec<f64>,
    /// Numbers read or written so far.
    work: usize,
}

#[derive(Clone, Copy)]
enum Hit {
    Nothing,
    Wall(usize),
    Bent(usize),
}

impl Billiard {
    pub fn new(table: Table, stop: &Stop) -> Result<Self> {
        let Table { rows, magnitudes, walls, axes, duration } = table;
        let (width, count) = (rows.columns, rows.rows.len());
        let fits = width > 0 && magnitudes.columns == width && magnitudes.rows.len() == count;
        require(fits && axes.len().is_multiple_of(width), "the body does not fit the axes")?;
        require(walls.is_sorted() && walls.last() < Some(&count), "a wall is out of range")?;
        require(duration > 0.0 && axes.iter().all(|x| x.is_finite()), "the axes are not finite")?;
        let bent = (0..count).filter(|&row| !magnitudes.rows.list(row).is_empty()).collect();
        let others = (0..count).filter(|row| walls.binary_search(row).is_err()).collect();
        let split = walls.len().next_multiple_of(PADDING);
        let len = split + width.next_multiple_of(PADDING);
        let mut billiard = Self {
            rows,
            magnitudes,
            walls,
            bent,
            others,
            duration,
            split,
            len,
            axes: Vec::new(),
            gram: Vec::new(),
        };
        let mut changes = try_filled(0.0, axes.len() / width * len)?;
        for (axis, change) in axes.chunks_exact(width).zip(changes.chunks_exact_mut(len)) {
            billiard.load(axis, change);
        }
        billiard.gram = try_filled(0.0, len * len)?;
        for (entry, row) in billiard.gram.chunks_exact_mut(len).enumerate() {
            stop.check()?;
            dispatch!(explicit(), simd => {
                for change in changes.chunks_exact(len) {
                    add_scaled(simd, row, change[entry], change);
                }
            });
        }
        billiard.axes = changes;
        Ok(billiard)
    }

    fn load(&self, point: &[f64], state: &mut [f64]) {
        for (slack, &wall) in state.iter_mut().zip(&self.walls) {
            *slack = dot(self.rows.rows.list(wall), point);
        }
        state[self.split..][..point.len()].copy_from_slice(point);
    }

    fn contains(&self, state: &[f64]) -> bool {
        let (slacks, point) = state.split_at(self.split);
        let holds = |&row: &usize| {
            let sizes = self.magnitudes.rows.list(row).iter();
            dot(self.rows.rows.list(row), point)
                >= sizes.map(|&(j, weight)| weight * point[j].abs()).sum()
        };
        slacks.iter().all(|&slack| slack >= 0.0) && self.others.iter().all(holds)
    }

    #[inline(always)]
    fn fly<S: Simd>(
        &self,
        simd: S,
        flight: &mut Flight,
        state: &mut [f64],
        duration: f64,
        rng: &mut ScalarRng,
        stop: &Stop,
    ) -> Result<()> {
        flight.state.copy_from_slice(state);
        flight.rates.fill(0.0);
        for axis in self.axes.chunks_exact(self.len) {
            add_scaled(simd, &mut flight.rates, rng.sample(StandardNormal), axis);
        }
        flight.work += self.axes.len() / 2;
        let mut left = duration * (0.5 + rng.random::<f64>());
        let (mut time, mut hit) = self.advance(simd, flight, 0.0, Hit::Nothing, left);
        for _ in 0..PATIENCE * self.len {
            stop.check()?;
            (time, hit) = self.earlier_bent(flight, time, hit);
            left -= time;
            if let Hit::Nothing = hit {
                add_scaled(simd, &mut flight.state, time, &flight.rates);
                if self.contains(&flight.state) {
                    state.copy_from_slice(&flight.state);
                }
                break;
            }
            (time, hit) = self.advance(simd, flight, time, hit, left);
        }
        Ok(())
    }

    /// Moves on by `time`, bounces, and finds the first wall within the time that is `left`.
    #[inline(always)]
    fn advance<S: Simd>(
        &self,
        simd: S,
        flight: &mut Flight,
        time: f64,
        hit: Hit,
        left: f64,
    ) -> (f64, Hit) {
        let (push, factor) = match hit {
            Hit::Nothing => (&self.gram[..self.len], 0.0),
            Hit::Wall(wall) => {
                let push = &self.gram[wall * self.len..][..self.len];
                (push, -2.0 * flight.rates[wall] / push[wall])
            }
            Hit::Bent(row) => {
                let factor = self.bent_push(simd, flight, row, time);
                (&flight.push[..], factor)
            }
        };
        let (mut first, mut next) = (left, Hit::Nothing);
        let parts = flight
            .state
            .as_chunks_mut::<PADDING>()
            .0
            .iter_mut()
            .zip(flight.rates.as_chunks_mut::<PADDING>().0);
        for (part, ((state, rates), push)) in parts.zip(push.as_chunks::<PADDING>().0).enumerate() {
            let before = f64x8::load_array(simd, *rates);
            let moved = f64x8::load_array(simd, *state) + before * time;
            let after = before + f64x8::load_array(simd, *push) * factor;
            (*state, *rates) = (moved.to_array(), after.to_array());
            if part * PADDING < self.split && (moved + after * first).simd_lt(0.0).any_true() {
                for (lane, (&slack, &rate)) in state.iter().zip(&*rates).enumerate() {
                    if rate < 0.0 && slack + rate * first < 0.0 {
                        (first, next) = (slack.max(0.0) / -rate, Hit::Wall(part * PADDING + lane));
                    }
                }
            }
        }
        flight.work += self.len + 300;
        (first, next)
    }

    /// A bent row's slack is concave along the flight. So it holds all the way if it holds at
    /// the end, and otherwise Newton's method from there lands on its zero, piece by piece.
    #[inline(always)]
    fn earlier_bent(&self, flight: &mut Flight, mut time: f64, mut hit: Hit) -> (f64, Hit) {
        let (point, rates) = (&flight.state[self.split..], &flight.rates[self.split..]);
        for &row in &self.bent {
            let (terms, sizes) = (self.rows.rows.list(row), self.magnitudes.rows.list(row));
            for _ in 0..=sizes.len() {
                let (mut slack, mut rate) = (dot(terms, point), dot(terms, rates));
                for &(j, weight) in sizes {
                    let signed = weight.copysign(point[j] + time * rates[j]);
                    (slack, rate) = (slack - signed * point[j], rate - signed * rates[j]);
                }
                flight.work += 5 * sizes.len();
                let root = slack.max(0.0) / -rate;
                if rate >= 0.0 || root >= time {
                    break;
                }
                (time, hit) = (root, Hit::Bent(row));
            }
        }
        (time, hit)
    }

    /// Leaves the Gram row of the facet that is hit after `time` in `push`, and gives its factor.
    #[inline(always)]
    fn bent_push<S: Simd>(&self, simd: S, flight: &mut Flight, row: usize, time: f64) -> f64 {
        let Flight { state, rates, normal, push, work } = flight;
        let (point, rates) = (&state[self.split..], &rates[self.split..]);
        normal.clear();
        normal.extend(self.rows.rows.list(row));
        for &(j, weight) in self.magnitudes.rows.list(row) {
            normal.push((j, -weight.copysign(point[j] + time * rates[j])));
        }
        push.fill(0.0);
        for &(j, weight) in &*normal {
            add_scaled(simd, push, weight, &self.gram[(self.split + j) * self.len..][..self.len]);
        }
        *work += normal.len() * self.len / 2;
        -2.0 * dot(normal, rates) / dot(normal, &push[self.split..])
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in
        sums.as_chunks_mut::<PADDING>().0.iter_mut().zip(terms.as_chunks::<PADDING>().0)
    {
        *sum = (f64x8::load_array(simd, *sum) + f64x8::load_array(simd, *term) * factor).to_array();
    }
}

impl Kernel for Billiard {
    fn width(&self) -> usize {
        self.rows.columns
    }

    fn run(
        &self,
        starts: &[f64],
        schedule: Schedule,
        seed: Seed,
        stop: &Stop,
        record: &mut dyn FnMut(&[Reals]),
    ) -> Result<Walked> {
        let zeros = || try_filled(0.0, self.len);
        let mut flight = Flight {
            state: zeros()?,
            rates: zeros()?,
            normal: Vec::new(),
            push: zeros()?,
            work: 0,
        };
        let (mut points, mut rng) = (starts.to_vec(), seed.scalar(0));
        let mut states = try_filled(0.0, LANES * self.len)?;
        let mut lanes = try_filled(Reals::splat(0.0), self.width())?;
        for index in 0..schedule.records {
            let sweeps = schedule.sweeps_before(index);
            let flights = sweeps.div_ceil(SWEEPS_PER_FLIGHT);
            let duration = self.duration * sweeps as f64 / flights as f64;
            let chains =
                points.chunks_exact_mut(self.width()).zip(states.chunks_exact_mut(self.len));
            for (point, state) in chains {
                if index % REFRESH == 0 {
                    self.load(point, state);
                }
                for _ in 0..flights {
                    dispatch!(explicit(), simd => self.fly(simd, &mut flight, state, duration, &mut rng, stop))?;
                }
                point.copy_from_slice(&state[self.split..][..self.width()]);
            }
            rows_to_lanes(&points, &mut lanes);
            record(&lanes);
        }
        // Four numbers here take about as long as one vector operation of a Gibbs sweep.
        Ok(Walked { end: lanes, operations: flight.work as f64 / 4.0 })
    }
}
