//! The Karzanov-Khachiyan chain on linear extensions. Each step rests with probability 1/2, and
//! otherwise swaps a random adjacent pair if the order allows. Each draw has a chain of its own.

use std::hint::select_unpredictable;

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
    /// Entry `a * width + b` says that an edge puts `a` before `b`. Neighbours in an extension
    /// can only be comparable through a single edge, so no closure is needed.
    blocked: Vec<bool>,
    steps: u64,
    /// The number of steps that do not rest.
    attempts: Binomial,
}

impl Markov {
    pub fn new(poset: &Poset, steps: u64) -> Result<Self> {
        let width = poset.width();
        require(width <= 1 << 12, "the chain is limited to 4096 nodes")?;
        let mut blocked = try_filled(false, width * width)?;
        for a in 0..width {
            poset.successors(a).iter().for_each(|&b| blocked[a * width + b] = true);
        }
        let start = poset.first_extension().iter().map(|&node| node as u16).collect();
        let attempts =
            Binomial::new(steps, 0.5).map_err(|_| Error::Invalid("steps is out of range"))?;
        Ok(Self { width, start, blocked, steps, attempts })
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
            for &position in &positions[..used as usize] {
                if let [a, b, ..] = &mut order[usize::from(position)..] {
                    let stay = self.blocked[usize::from(*a) * self.width + usize::from(*b)];
                    let change = select_unpredictable(stay, 0, *a ^ *b);
                    (*a, *b) = (*a ^ change, *b ^ change);
                }
            }
        }
        Ok(())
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
