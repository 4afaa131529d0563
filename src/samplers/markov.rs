//! The Karzanov-Khachiyan chain on linear extensions. Each step rests with probability 1/2, and
//! otherwise swaps a random adjacent pair if the order allows. Each draw has a chain of its own.

use rand::distr::{Distribution, StandardUniform};
use rand::{Rng, RngExt};
use rand_distr::Binomial;

use crate::engine::{Source, Stop};
use crate::error::{Error, Result, require, try_filled};
use crate::poset::Poset;
use crate::random::{ScalarRng, Seed};

/// Swaps tried between two checks for cancellation.
const BLOCK: usize = 1024;

pub struct Markov {
    width: usize,
    start: Vec<u16>,
    /// Entry `a * width + b` is 0 if an edge puts `a` before `b`, and else all ones. Neighbours in
    /// an extension can only be comparable through a single edge, so no closure is needed.
    movable: Vec<i8>,
    steps: u64,
    /// The number of steps that do not rest.
    attempts: Binomial,
}

impl Markov {
    pub fn new(poset: &Poset, steps: u64) -> Result<Self> {
        let width = poset.width();
        require(width <= 1 << 12, "the chain is limited to 4096 nodes")?;
        let mut movable = try_filled(-1, width * width)?;
        for a in 0..width {
            poset.successors(a).iter().for_each(|&b| movable[a * width + b] = 0);
        }
        let start = poset.first_extension().iter().map(|&node| node as u16).collect();
        let attempts =
            Binomial::new(steps, 0.5).map_err(|_| Error::Invalid("steps is out of range"))?;
        Ok(Self { width, start, movable, steps, attempts })
    }

    fn run(&self, order: &mut [u16], rng: &mut ScalarRng, stop: &Stop) -> Result<()> {
        let pairs = order.len().saturating_sub(1);
        let mask = pairs.next_power_of_two() - 1;
        let mut attempts = if pairs == 0 { 0 } else { self.attempts.sample(rng) };
        let mut positions = [0u16; BLOCK];
        while attempts > 0 {
            stop.check()?;
            // Four candidates from each word; those beyond the last pair are overwritten.
            let mut found = 0;
            for _ in 0..(attempts / 4 + 1).min(BLOCK as u64 / 4) {
                let word = rng.next_u64();
                for shift in [0, 16, 32, 48] {
                    let position = (word >> shift) as usize & mask;
                    positions[found % BLOCK] = position as u16;
                    found += usize::from(position < pairs);
                }
            }
            let used = attempts.min(found as u64);
            attempts -= used;
            swap_where_allowed(order, &positions[..used as usize], &self.movable, self.width);
        }
        Ok(())
    }
}

/// A mask takes the place of a branch, which would be mispredicted half of the time.
#[inline(never)]
fn swap_where_allowed(order: &mut [u16], positions: &[u16], movable: &[i8], width: usize) {
    for &position in positions {
        let (left, right) = (usize::from(position), usize::from(position) + 1);
        let (a, b) = (order[left], order[right]);
        let change = (a ^ b) & movable[usize::from(a) * width + usize::from(b)] as u16;
        (order[left], order[right]) = (a ^ change, b ^ change);
    }
}

impl Source for Markov {
    fn width(&self) -> usize {
        self.width
    }

    fn proposals(&self) -> usize {
        (500_000 / self.steps.saturating_add(16 * self.width as u64)).max(1) as usize
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        let mut rng = seed.scalar(0);
        let (mut order, mut values) = (self.start.clone(), vec![0.0; self.start.len()]);
        for row in rows.chunks_exact_mut(self.width) {
            order.copy_from_slice(&self.start);
            self.run(&mut order, &mut rng, stop)?;
            values.fill_with(|| rng.sample(StandardUniform));
            values.sort_unstable_by(f64::total_cmp);
            order.iter().zip(&values).for_each(|(&node, &value)| row[usize::from(node)] = value);
        }
        super::write_ends(rows, self.width);
        Ok(self.proposals())
    }
}
