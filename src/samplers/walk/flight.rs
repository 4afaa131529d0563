//! One chain's flight between the walls, followed in their slacks alone.
//!
//! Each number is in units of its own standard deviation, so single precision places a wall to
//! about 1e-5 of that, however thin the body. It also keeps the Gram matrix in the cache.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::dense::combine;
use crate::engine::Stop;
use crate::error::{Result, try_filled};
use crate::simd::{Lanes, Reals, explicit};
use crate::sparse::Ragged;

pub const BLOCK: usize = 16;
type Block = Lanes<f32, BLOCK>;

/// Rows of the Gram matrix whose sums fit in the first-level cache together.
const STRIP: usize = 8 * BLOCK;
/// Bounces that a flight may make, for each entry.
const PATIENCE: usize = 100;
/// The vector operations that a bounce is worth, apart from its passes over the entries.
const BOUNCE_WORK: usize = 30;

/// The entries of a state are the hinges, and from `split` on the walls' slacks. The first walls
/// are bent: each adds `weight * min(hinge, 0)` for some of the hinges.
pub struct Walls {
    split: usize,
    blocks: usize,
    /// For each entry, its covariance with all entries under a normal velocity. That is the
    /// change of their rates in a bounce off that entry.
    gram: Vec<Block>,
    bends: Ragged<(usize, f32)>,
    /// The same weights for a block of bent walls at a time, by hinge.
    dense_bends: Vec<Block>,
}

pub struct Flight {
    state: Vec<Block>,
    rates: Vec<Block>,
    /// For each entry, the bounces off it, each times the time that it had left to act.
    pub impulses: Vec<f64>,
    /// The normal of a bent wall, and its row of the Gram matrix.
    normal: Vec<(usize, f32)>,
    push: Vec<Block>,
    /// The hinges' negative parts at the next straight wall.
    folded: Vec<Block>,
    /// Vector operations so far.
    pub work: usize,
}

#[derive(Clone, Copy)]
enum Hit {
    Nothing,
    Wall(usize),
    Bent(usize),
}

#[inline(always)]
fn at(blocks: &[Block], entry: usize) -> f32 {
    blocks[entry / BLOCK].0[entry % BLOCK]
}

#[inline(always)]
fn load<S: Simd>(simd: S, block: &Block) -> f32x16<S> {
    f32x16::load_array(simd, block.0)
}

fn write(blocks: &mut [Block], values: impl Iterator<Item = f64>) {
    let entries = blocks.iter_mut().flat_map(|block| &mut block.0);
    entries.zip(values).for_each(|(entry, value)| *entry = value as f32);
}

impl Flight {
    pub fn new(walls: &Walls) -> Result<Self> {
        let zeros = |blocks| try_filled(Block::splat(0.0), blocks);
        Ok(Self {
            state: zeros(walls.blocks)?,
            rates: zeros(walls.blocks)?,
            impulses: try_filled(0.0, walls.blocks * BLOCK)?,
            normal: Vec::new(),
            push: zeros(walls.blocks)?,
            folded: zeros(walls.split / BLOCK)?,
            work: 0,
        })
    }

    pub fn place(&mut self, state: impl Iterator<Item = f64>) {
        write(&mut self.state, state);
        self.impulses.fill(0.0);
    }

    pub fn aim(&mut self, rates: impl Iterator<Item = f64>) {
        write(&mut self.rates, rates);
    }
}

impl Walls {
    /// `changes` has a row for each axis: how all `len` entries change along it.
    pub fn new(
        changes: &[f64],
        split: usize,
        len: usize,
        bends: Ragged<(usize, f32)>,
        stop: &Stop,
    ) -> Result<Self> {
        let blocks = len / BLOCK;
        let mut gram = try_filled(Block::splat(0.0), len * blocks)?;
        // The matrix is symmetric, so a square of it is computed once, and written twice.
        let part = |first: usize, count: usize| {
            changes.chunks_exact(len).map(move |row| &row[first..][..count])
        };
        for first in (0..len).step_by(STRIP) {
            let count = STRIP.min(len - first);
            let strip: Vec<f64> = part(first, count).flatten().copied().collect();
            for block in 0..(first + count) / BLOCK {
                stop.check()?;
                let lanes = |row: &[f64]| Lanes(std::array::from_fn(|lane| row[lane]));
                let factors: Vec<Reals> = part(block * BLOCK, BLOCK).map(lanes).collect();
                for (sums, entry) in combine(&strip, &factors).iter().zip(first..) {
                    let sums = Lanes(sums.0.map(|sum| sum as f32));
                    gram[entry * blocks + block] = sums;
                    for (&sum, other) in sums.0.iter().zip(block * BLOCK..) {
                        gram[other * blocks + entry / BLOCK].0[entry % BLOCK] = sum;
                    }
                }
            }
        }
        let mut dense_bends = try_filled(Block::splat(0.0), bends.len().div_ceil(BLOCK) * split)?;
        for (wall, terms) in bends.lists().enumerate() {
            for &(hinge, weight) in terms {
                dense_bends[wall / BLOCK * split + hinge].0[wall % BLOCK] = weight;
            }
        }
        Ok(Self { split, blocks, gram, bends, dense_bends })
    }

    /// Flies for `duration`, and says whether that took few enough bounces.
    #[inline(never)]
    pub fn fly(&self, flight: &mut Flight, duration: f64, stop: &Stop) -> Result<bool> {
        dispatch!(explicit(), simd => {
            let (mut left, mut time, mut hit) = (duration, 0.0, Hit::Nothing);
            for _ in 0..PATIENCE * BLOCK * self.blocks {
                stop.check()?;
                (time, hit) = self.advance(simd, flight, time, hit, left);
                if self.split > 0 {
                    (time, hit) = self.earlier_bent(simd, flight, time, hit);
                }
                if let Hit::Nothing = hit {
                    self.advance(simd, flight, time, hit, 0.0);
                    return Ok(true);
                }
                left = (left - f64::from(time)).max(0.0);
            }
            Ok(false)
        })
    }

    #[inline(always)]
    fn gram_row(&self, entry: usize) -> &[Block] {
        &self.gram[entry * self.blocks..][..self.blocks]
    }

    /// Moves on by `time`, bounces, and finds the first wall within the time that is `left`.
    #[inline(always)]
    fn advance<S: Simd>(
        &self,
        simd: S,
        flight: &mut Flight,
        time: f32,
        hit: Hit,
        left: f64,
    ) -> (f32, Hit) {
        let (push, factor) = match hit {
            Hit::Nothing => (self.gram_row(0), 0.0),
            Hit::Wall(entry) => {
                let push = self.gram_row(entry);
                let factor = -2.0 * at(&flight.rates, entry) / at(push, entry);
                flight.impulses[entry] += f64::from(factor) * left;
                (push, factor)
            }
            Hit::Bent(wall) => {
                let factor = self.bent_push(simd, flight, wall, time, left);
                (&flight.push[..], factor)
            }
        };
        flight.work += self.blocks + BOUNCE_WORK;
        let mut blocks = flight.state.iter_mut().zip(&mut flight.rates).zip(push);
        for ((state, rates), push) in blocks.by_ref().take(self.split / BLOCK) {
            state.0 = (load(simd, state) + load(simd, rates) * time).to_array();
            rates.0 = (load(simd, rates) + load(simd, push) * factor).to_array();
        }
        // Two races take turns, so that neither waits for its own last comparison.
        let [mut race, mut other] = [Race::new(simd, left as f32); 2];
        let mut place = f32x16::splat(simd, self.split as f32);
        for ((state, rates), push) in blocks {
            let slacks = (load(simd, state) + load(simd, rates) * time).max(0.0);
            let after = load(simd, rates) + load(simd, push) * factor;
            (state.0, rates.0) = (slacks.to_array(), after.to_array());
            (race, other) = (other, race.with(Race { slacks, rates: after, places: place }));
            place += BLOCK as f32;
        }
        race.with(other).winner(left as f32)
    }

    /// A bent wall's slack is concave along the flight, so it holds all the way if it holds at
    /// the end.
    #[inline(always)]
    fn earlier_bent<S: Simd>(
        &self,
        simd: S,
        flight: &mut Flight,
        time: f32,
        hit: Hit,
    ) -> (f32, Hit) {
        let Flight { state, rates, folded, work, .. } = flight;
        let end = |block: usize| load(simd, &state[block]) + load(simd, &rates[block]) * time;
        for (block, folded) in folded.iter_mut().enumerate() {
            folded.0 = end(block).min(0.0).to_array();
        }
        let mut first = (time, hit);
        for (block, weights) in self.dense_bends.chunks_exact(self.split).enumerate() {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (hinges, weights) in folded.iter().zip(weights.as_chunks::<BLOCK>().0) {
                for i in 0..BLOCK {
                    sums[i % 4] += load(simd, &weights[i]) * hinges.0[i];
                }
            }
            let slacks =
                end(self.split / BLOCK + block) + (sums[0] + sums[1]) + (sums[2] + sums[3]);
            let mut crossed = slacks.simd_lt(0.0).to_bitmask();
            while crossed != 0 {
                let wall = block * BLOCK + crossed.trailing_zeros() as usize;
                crossed &= crossed - 1;
                if wall < self.bends.len() {
                    first = self.crossing(state, rates, wall, first);
                    *work += 2 * self.bends.list(wall).len();
                }
            }
        }
        *work += self.dense_bends.len() / 4;
        first
    }

    /// Newton's method from beyond the zero of a concave slack lands on it, piece by piece.
    #[inline(always)]
    fn crossing(
        &self,
        state: &[Block],
        rates: &[Block],
        wall: usize,
        (mut time, mut hit): (f32, Hit),
    ) -> (f32, Hit) {
        let terms = self.bends.list(wall);
        for _ in 0..=terms.len() {
            let (mut slack, mut rate) =
                (at(state, self.split + wall), at(rates, self.split + wall));
            for &(hinge, weight) in terms {
                let (value, change) = (at(state, hinge), at(rates, hinge));
                let weight = weight * f32::from(value + time * change < 0.0);
                (slack, rate) = (slack + weight * value, rate + weight * change);
            }
            let root = slack.max(0.0) / -rate;
            if rate >= 0.0 || root >= time {
                break;
            }
            (time, hit) = (root, Hit::Bent(wall));
        }
        (time, hit)
    }

    /// Leaves the Gram row of the facet that is hit after `time` in `push`, and gives its factor.
    #[inline(always)]
    fn bent_push<S: Simd>(
        &self,
        simd: S,
        flight: &mut Flight,
        wall: usize,
        time: f32,
        left: f64,
    ) -> f32 {
        let Flight { state, rates, impulses, normal, push, work, .. } = flight;
        // Half the hinges come and go at random, so they are picked without a branch.
        let (terms, mut count) = (self.bends.list(wall), 0);
        normal.resize(terms.len(), (0, 0.0));
        for &(hinge, weight) in terms {
            normal[count] = (hinge, weight);
            count += usize::from(at(state, hinge) + time * at(rates, hinge) < 0.0);
        }
        normal.truncate(count);
        push.copy_from_slice(self.gram_row(self.split + wall));
        for &(hinge, weight) in &*normal {
            for (sum, term) in push.iter_mut().zip(self.gram_row(hinge)) {
                sum.0 = (load(simd, sum) + load(simd, term) * weight).to_array();
            }
        }
        normal.push((self.split + wall, 1.0));
        *work += normal.len() * self.blocks / 2;
        let along = |blocks: &[Block]| -> f32 {
            normal.iter().map(|&(entry, weight)| weight * at(blocks, entry)).sum()
        };
        let factor = -2.0 * along(rates) / along(push);
        for &(entry, weight) in &*normal {
            impulses[entry] += f64::from(factor * weight) * left;
        }
        factor
    }
}

/// In each lane, the wall that is hit first so far, with the first entry of its block.
#[derive(Clone, Copy)]
struct Race<S: Simd> {
    slacks: f32x16<S>,
    rates: f32x16<S>,
    places: f32x16<S>,
}

impl<S: Simd> Race<S> {
    /// The end of the flight runs as a wall in no place.
    #[inline(always)]
    fn new(simd: S, left: f32) -> Self {
        let [slacks, rates, places] = [left, -1.0, -1.0].map(|x| f32x16::splat(simd, x));
        Self { slacks, rates, places }
    }

    /// Compares times crosswise, since a division is far slower.
    #[inline(always)]
    fn with(self, other: Self) -> Self {
        let is_sooner = (other.rates * self.slacks).simd_lt(self.rates * other.slacks);
        Self {
            slacks: is_sooner.select(other.slacks, self.slacks),
            rates: is_sooner.select(other.rates, self.rates),
            places: is_sooner.select(other.places, self.places),
        }
    }

    #[inline(always)]
    fn winner(self, left: f32) -> (f32, Hit) {
        let times = self.slacks / -self.rates;
        let time = times.reduce_min();
        let lane = times.simd_eq(time).to_bitmask().trailing_zeros() as usize % BLOCK;
        let place = self.places.to_array()[lane];
        if place < 0.0 { (left, Hit::Nothing) } else { (time, Hit::Wall(place as usize + lane)) }
    }
}
