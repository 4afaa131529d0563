//! The walk on the bare Boolean lattice, in 32-bit integers, which take half the work of doubles.
//!
//! A value is a cell of a fine grid and a fraction within that cell. A move changes only the cell,
//! by a map that is its own inverse and that keeps it between the cells of the neighbours. If it
//! lands in a neighbour's cell, the fractions decide whether the point is still a capacity, and the
//! move is refused if not. That is a Metropolis step on the real values, so it keeps their law
//! exactly, whatever the grid.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::{Kernel, Schedule, Walked};
use crate::engine::Stop;
use crate::error::{Result, require, try_filled};
use crate::random::{LaneRng, Seed};
use crate::simd::{LANES, Lanes, Reals, dispatch, explicit};

const CELLS: i32 = 1 << 30;
/// Together with the cells, these give a value the 53 bits of a double.
const FRACTIONS: i32 = 1 << 23;
/// The sets that differ only in the first four criteria are moved together.
const BLOCK_CRITERIA: usize = 4;
const BLOCK: usize = 1 << BLOCK_CRITERIA;

type Integers = Lanes<i32, LANES>;

pub struct Lattice {
    n: usize,
    /// Sweeps of reflections after each random sweep.
    reflections: usize,
    cells: i32,
}

struct Chains {
    cells: Vec<Integers>,
    fractions: Vec<Integers>,
}

impl Lattice {
    pub fn new(n: usize, reflections: usize) -> Result<Self> {
        require((BLOCK_CRITERIA..=16).contains(&n), "this walk takes 4 to 16 criteria")?;
        Ok(Self { n, reflections, cells: CELLS })
    }

    fn start(&self, starts: &[f64]) -> Result<Chains> {
        let zeros = || try_filled(Integers::splat(0), self.width());
        let mut chains = Chains { cells: zeros()?, fractions: zeros()? };
        for set in 0..self.width() {
            for lane in 0..LANES {
                let scaled = starts[lane * self.width() + set] * f64::from(self.cells);
                let cell = scaled as i32;
                chains.cells[set].0[lane] = cell;
                chains.fractions[set].0[lane] =
                    ((scaled - f64::from(cell)) * f64::from(FRACTIONS)) as i32;
            }
        }
        Ok(chains)
    }

    #[inline(never)]
    fn sweep(&self, chains: &mut Chains, rng: Option<&mut LaneRng>) {
        match rng {
            Some(rng) => {
                fearless_simd::dispatch!(explicit(), simd => self.sweep_with(simd, chains, Some(rng)))
            }
            None => {
                fearless_simd::dispatch!(explicit(), simd => self.sweep_with(simd, chains, None))
            }
        }
    }

    #[inline(always)]
    fn sweep_with<S: Simd>(&self, simd: S, chains: &mut Chains, mut rng: Option<&mut LaneRng>) {
        let zero = i32x16::splat(simd, 0);
        for start in (0..self.width()).step_by(BLOCK) {
            let mut lows = [zero; BLOCK];
            let mut highs = [i32x16::splat(simd, self.cells); BLOCK];
            for criterion in BLOCK_CRITERIA..self.n {
                let others = &chains.cells[start ^ 1 << criterion..][..BLOCK];
                if start >> criterion & 1 == 1 {
                    for (low, other) in lows.iter_mut().zip(others) {
                        *low = low.max(i32x16::load_array(simd, other.0));
                    }
                } else {
                    for (high, other) in highs.iter_mut().zip(others) {
                        *high = high.min(i32x16::load_array(simd, other.0));
                    }
                }
            }
            let mut random = [[0; LANES]; BLOCK];
            if let Some(rng) = rng.as_deref_mut() {
                random.copy_from_slice(bytemuck::cast_slice(rng.words(BLOCK * LANES / 2)));
            }
            macro_rules! each_member {
                ($($member:literal)*) => {$(
                    if !(($member == 0 || $member == BLOCK - 1) && [0, self.width() - 1].contains(&(start + $member))) {
                        let random = rng.is_some().then_some(random[$member]);
                        self.update(simd, chains, start, $member, [lows[$member], highs[$member]], random);
                    }
                )*};
            }
            each_member!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        }
    }

    /// `low` and `high` come from the neighbours in other blocks.
    #[inline(always)]
    fn update<S: Simd>(
        &self,
        simd: S,
        chains: &mut Chains,
        start: usize,
        member: usize,
        [mut low, mut high]: [i32x16<S>; 2],
        random: Option<[i32; LANES]>,
    ) {
        let block = &chains.cells[start..][..BLOCK];
        for criterion in 0..BLOCK_CRITERIA {
            let other = i32x16::load_array(simd, block[member ^ 1 << criterion].0);
            if member >> criterion & 1 == 1 { low = low.max(other) } else { high = high.min(other) }
        }
        let here = i32x16::load_array(simd, block[member].0);
        let mut next = low + (high - here);
        if let Some(random) = random {
            // The mirror image is turned on, round the ends, by a random share of the whole range.
            let range = high - low + 1;
            let turned = next + (range >> 15) * (i32x16::load_array(simd, random) & 0x7fff);
            next = turned.simd_gt(high).select(turned - range, turned);
        }
        if (next.simd_eq(low) | next.simd_eq(high)).any_true() {
            return self.update_near_wall(chains, start + member, next.to_array());
        }
        chains.cells[start + member].0 = next.to_array();
    }

    #[cold]
    #[inline(never)]
    fn update_near_wall(&self, chains: &mut Chains, set: usize, cells: [i32; LANES]) {
        for (lane, cell) in cells.into_iter().enumerate() {
            let value = (cell, chains.fractions[set].0[lane]);
            let fits = |other: usize| {
                let bound = (chains.cells[other].0[lane], chains.fractions[other].0[lane]);
                if other < set { bound <= value } else { value <= bound }
            };
            if (0..self.n).all(|criterion| fits(set ^ 1 << criterion)) {
                chains.cells[set].0[lane] = cell;
            }
        }
    }

    /// A Gibbs step on each fraction that no neighbour constrains, so that chains with a common
    /// start share none.
    #[inline(always)]
    fn renew_fractions(&self, chains: &mut Chains, rng: &mut LaneRng) {
        for set in 1..self.width() - 1 {
            let mut kept = Integers::splat(0);
            for criterion in 0..self.n {
                let other = chains.cells[set ^ 1 << criterion];
                kept =
                    kept.zip(other.zip(chains.cells[set], |a, b| i32::from(a == b)), |a, b| a | b);
            }
            let fresh: &[i32] = bytemuck::cast_slice(rng.words(LANES / 2));
            for ((fraction, fresh), kept) in
                chains.fractions[set].0.iter_mut().zip(fresh).zip(kept.0)
            {
                *fraction = if kept == 0 { fresh & (FRACTIONS - 1) } else { *fraction };
            }
        }
    }

    #[inline(always)]
    fn write(&self, chains: &Chains, point: &mut [Reals]) {
        let (cell, fraction) = (1.0 / f64::from(self.cells), 1.0 / f64::from(FRACTIONS));
        for (value, (cells, fractions)) in
            point.iter_mut().zip(chains.cells.iter().zip(&chains.fractions))
        {
            // Otherwise the compiler makes vectors across the sets, and must gather them.
            let value = std::hint::black_box(value);
            for lane in 0..LANES {
                value.0[lane] =
                    (f64::from(cells.0[lane]) + f64::from(fractions.0[lane]) * fraction) * cell;
            }
        }
    }
}

impl Kernel for Lattice {
    fn width(&self) -> usize {
        1 << self.n
    }

    fn run(
        &self,
        starts: &[f64],
        schedule: Schedule,
        seed: Seed,
        stop: &Stop,
        record: &mut dyn FnMut(&[Reals]),
    ) -> Result<Walked> {
        require(starts.iter().all(|value| (0.0..=1.0).contains(value)), "a start is no capacity")?;
        let (mut chains, mut rng) = (self.start(starts)?, seed.lanes(0));
        let (mut point, mut sweep) = (try_filled(Reals::splat(0.0), self.width())?, 0);
        for index in 0..schedule.records {
            for _ in 0..schedule.sweeps_before(index) {
                stop.check()?;
                self.sweep(&mut chains, (sweep % (self.reflections + 1) == 0).then_some(&mut rng));
                sweep += 1;
            }
            dispatch(
                #[inline(always)]
                || {
                    if index == 0 {
                        self.renew_fractions(&mut chains, &mut rng);
                    }
                    self.write(&chains, &mut point);
                },
            );
            record(&point);
        }
        let operations = (self.width() * (self.n + 8) / 3) as f64 * sweep as f64;
        Ok(Walked { end: point, operations })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Source;
    use crate::poset::downsets::DownSets;
    use crate::samplers::counting::Counting;
    use crate::simd::lanes_to_rows;

    /// The mean weight of one criterion in a uniform capacity on four, and its standard error.
    fn mean_single(draws: &[f64]) -> (f64, f64) {
        let singles = || draws.chunks(16).map(|mu| (mu[1] + mu[2] + mu[4] + mu[8]) / 4.0);
        let count = singles().count() as f64;
        let mean = singles().sum::<f64>() / count;
        (mean, (singles().map(|x| (x - mean).powi(2)).sum::<f64>()).sqrt() / count)
    }

    #[test]
    fn even_a_coarse_grid_keeps_the_law() {
        let (stop, seed) = (Stop::default(), |batch| Seed { key: [5; 32], batch });
        let exact = Counting::new(DownSets::boolean(4, &stop).unwrap());
        let batches = (0..200).map(|batch| exact.batch(seed(batch), Vec::new(), &stop).unwrap());
        let before: Vec<f64> = batches.flatten().collect();
        let (walk, mut after) = (Lattice { n: 4, reflections: 1, cells: 8 }, before.clone());
        for (batch, points) in after.chunks_mut(16 * LANES).enumerate() {
            let schedule = Schedule { warmup: 0, thin: 9, records: 1 };
            let end = walk.run(points, schedule, seed(1000 + batch as u64), &stop, &mut |_| ());
            lanes_to_rows(&end.unwrap().end, points);
        }
        let is_monotone = |mu| crate::batch::transforms::worst_drop(mu, 0.0).is_none();
        assert!(after.chunks(16).all(is_monotone) && before != after);
        // Four standard errors of the difference, which is a level below 1e-4.
        let ((truth, error), (mean, _)) = (mean_single(&before), mean_single(&after));
        assert!((mean - truth).abs() < 4.0 * 2f64.sqrt() * error);
        // Moving the same draws to the middles of their cells is a bias that the test sees.
        let rounded: Vec<f64> = before.iter().map(|x| ((x * 8.0).floor() + 0.5) / 8.0).collect();
        assert!((mean_single(&rounded).0 - truth).abs() > 4.0 * 2f64.sqrt() * error);
    }
}
