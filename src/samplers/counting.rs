//! Exact draws from a small order polytope. Each next node is chosen in proportion to the ways
//! to finish, and the order gets sorted uniforms: every order is a simplex of equal volume
//! (Stanley, 1986).

use super::rejection::write_accepted;
use super::write_ends;
use crate::engine::{Source, Stop, cache_sized_rows};
use crate::error::Result;
use crate::poset::downsets::DownSets;
use crate::random::{LaneRng, Seed};
use crate::simd::{LANES, Reals, dispatch};
use crate::sorting::sorted_uniforms;
use crate::sparse::Matrix;

/// A transition, with the slots of the state that it leads to.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(8))]
struct Step {
    first_slot: u32,
    slots: u8,
    node: u8,
    relabel: u16,
}

/// A cell of Walker's alias method, which chooses without a branch.
#[derive(Debug, Clone, Copy)]
struct Slot {
    threshold: u64,
    steps: [Step; 2],
}

pub struct Counting {
    width: usize,
    start: Step,
    slots: Vec<Slot>,
    /// Both are empty unless the table is reduced by symmetry.
    images: Vec<[u8; 64]>,
    products: Vec<u16>,
}

impl Counting {
    pub fn new(table: DownSets) -> Self {
        let mut entries = Vec::with_capacity(table.transitions.len());
        let mut first_slot = 0;
        for steps in table.transitions.lists() {
            entries.push(Step { first_slot, slots: steps.len() as u8, ..Step::default() });
            first_slot += steps.len() as u32;
        }
        let mut slots = Vec::with_capacity(first_slot as usize);
        for (state, steps) in table.transitions.lists().enumerate() {
            let step = |i: usize| Step {
                node: steps[i].node,
                relabel: steps[i].relabel,
                ..entries[steps[i].next]
            };
            let chances = steps.iter().map(|step| table.probability(state, step));
            slots.extend(alias_table(chances).into_iter().enumerate().map(
                |(own, (share, alias))| Slot {
                    threshold: (share * 2f64.powi(64)) as u64,
                    steps: [step(own), step(alias)],
                },
            ));
        }
        let (images, products) =
            table.symmetry.map(|group| (group.images, group.products)).unwrap_or_default();
        Self { width: table.width, start: entries[0], slots, images, products }
    }

    #[inline(always)]
    fn draw<const RELABEL: bool>(&self, seed: Seed, rows: &mut [f64]) {
        let mut rng = seed.lanes(0);
        let mut values = vec![Reals::splat(0.0); self.width - 2];
        for rows in rows.chunks_exact_mut(LANES * self.width) {
            sorted_uniforms(&mut rng, &mut values);
            let put = |node, lane, value| rows[lane * self.width + node] = value;
            place::<RELABEL>(self.start, self.tables(), &values, &mut rng, put);
            write_ends(rows, self.width);
        }
    }

    #[inline(always)]
    fn draw_within<const RELABEL: bool>(
        &self,
        inequalities: &Matrix,
        seed: Seed,
        rows: &mut [f64],
    ) -> usize {
        let (mut rng, mut kept) = (seed.lanes(0), 0);
        let mut values = vec![Reals::splat(0.0); self.width - 2];
        let mut point = [Reals::splat(0.0); 64];
        point[self.width - 1] = Reals::splat(1.0);
        for _ in 0..rows.len() / (LANES * self.width) {
            sorted_uniforms(&mut rng, &mut values);
            let put = |node: usize, lane: usize, value| point[node & 63].0[lane] = value;
            place::<RELABEL>(self.start, self.tables(), &values, &mut rng, put);
            kept +=
                write_accepted(&point[..self.width], inequalities, &mut rows[kept * self.width..]);
        }
        kept
    }

    #[inline(always)]
    fn tables(&self) -> (&[Slot], &[[u8; 64]], &[u16]) {
        (&self.slots, &self.images, &self.products)
    }
}

/// Gives each lane's sorted values to the nodes of a random extension. Lanes advance together, so
/// that their table look-ups overlap.
#[inline(never)]
fn place<const RELABEL: bool>(
    start: Step,
    (slots, images, products): (&[Slot], &[[u8; 64]], &[u16]),
    values: &[Reals],
    rng: &mut LaneRng,
    mut put: impl FnMut(usize, usize, f64),
) {
    let mut states = [start; LANES];
    let mut labels = [0u16; LANES];
    for value in values {
        for (state, &word) in states.iter_mut().zip(rng.words(LANES)) {
            let scaled = u128::from(word) * u128::from(state.slots);
            let slot = &slots[state.first_slot as usize + (scaled >> 64) as usize];
            *state = slot.steps[usize::from(scaled as u64 >= slot.threshold)];
        }
        for lane in 0..LANES {
            let Step { mut node, relabel, .. } = states[lane];
            if RELABEL {
                let label = usize::from(labels[lane]);
                node = images[label][usize::from(node & 63)];
                labels[lane] = products[usize::from(relabel) * images.len() + label];
            }
            put(usize::from(node), lane, value.0[lane]);
        }
    }
}

/// For each outcome, the share of its slot that it keeps and the outcome that gets the rest.
fn alias_table(chances: impl ExactSizeIterator<Item = f64>) -> Vec<(f64, usize)> {
    let len = chances.len();
    let mut table: Vec<(f64, usize)> = chances.map(|chance| chance * len as f64).zip(0..).collect();
    let (mut small, mut large): (Vec<usize>, Vec<usize>) =
        (0..len).partition(|&i| table[i].0 < 1.0);
    while let (Some(short), Some(&donor)) = (small.pop(), large.last()) {
        table[short].1 = donor;
        table[donor].0 = (table[donor].0 - 1.0) + table[short].0;
        if table[donor].0 < 1.0 {
            small.extend(large.pop());
        }
    }
    table
}

impl Source for Counting {
    fn width(&self) -> usize {
        self.width
    }

    fn proposals(&self) -> usize {
        cache_sized_rows(self.width)
    }

    fn fill_within(
        &self,
        inequalities: &Matrix,
        seed: Seed,
        rows: &mut [f64],
        _: &Stop,
    ) -> Result<usize> {
        Ok(dispatch(
            #[inline(always)]
            || {
                if self.images.is_empty() {
                    self.draw_within::<false>(inequalities, seed, rows)
                } else {
                    self.draw_within::<true>(inequalities, seed, rows)
                }
            },
        ))
    }

    fn has_prefixes(&self) -> bool {
        true
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], _: &Stop) -> Result<usize> {
        dispatch(
            #[inline(always)]
            || {
                if self.images.is_empty() {
                    self.draw::<false>(seed, rows)
                } else {
                    self.draw::<true>(seed, rows)
                }
            },
        );
        Ok(self.proposals())
    }
}

#[cfg(test)]
mod tests {
    use super::alias_table;

    #[test]
    fn alias_table_keeps_every_probability() {
        let chances = [0.5, 1e-12, 0.25, 0.05, 0.2 - 1e-12];
        let mut rebuilt = [0.0; 5];
        for (own, (share, alias)) in alias_table(chances.into_iter()).into_iter().enumerate() {
            rebuilt[own] += share / 5.0;
            rebuilt[alias] += (1.0 - share) / 5.0;
        }
        assert!(chances.iter().zip(rebuilt).all(|(a, b)| (a - b).abs() < 1e-15 * a.max(0.1)));
    }
}
