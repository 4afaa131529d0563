//! The two chains on a 16-bit grid, side by side in one vector.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use itertools::izip;

use super::cells::choose_precisely;
use super::grid::{Grid, TILE, Tile};
use super::steps::{Blocks, Both, Noise, choose, within_block};
use super::{Pair, TRAILING_BITS};
use crate::engine::Stop;
use crate::error::{Result, try_filled};
use crate::random::Seed;
use crate::simd::{LANES, Lanes, Reals, explicit};

/// The purpose of the block steps' proposals.
const BLOCK_PROPOSALS: u8 = 127;
/// The proposals in each block step.
const PROPOSALS: usize = 8;
/// Smaller blocks part more pairs of chains, and in larger ones fewer proposals fit.
const BLOCK_CELLS: u16 = 16_384;
/// From one sweep to the next, blocks move by the golden section, so no edge stays in place.
const BLOCK_SHIFT: u16 = 6258;

/// The lower chain's lanes, then the upper one's, in one cache line.
type Slot = Lanes<u16, { 2 * LANES }>;

#[derive(Clone)]
pub struct Narrow<'a> {
    grid: &'a Grid,
    /// Padded to a power of two, so that a mask can stand in for checking an index.
    slots: Vec<Slot>,
}

impl<'a> Pair<'a> for Narrow<'a> {
    fn new(grid: &'a Grid) -> Result<Self> {
        let mut slots = try_filled(Slot::splat(0), grid.slots.len().next_power_of_two())?;
        for (slot, ends) in slots.iter_mut().zip(&grid.extremes) {
            slot.0 = std::array::from_fn(|lane| ends[lane / LANES] as u16);
        }
        Ok(Self { grid, slots })
    }

    #[inline(never)]
    fn advance(&mut self, seed: Seed, stretch: u8, sweeps: usize, stop: &Stop) -> Result<()> {
        dispatch!(explicit(), simd => {
            let noise = Noise::new(simd, &mut seed.scalar(stretch));
            let mut step = Gibbs { noise, seed, purpose: TRAILING_BITS + stretch, updates: 0 };
            for _ in 0..sweeps {
                stop.check()?;
                self.sweep(simd, &mut step);
            }
            Ok(())
        })
    }

    #[inline(never)]
    fn finish(&mut self, seed: Seed) {
        // More nodes leave more stragglers, and each sweep merges only most of them.
        let sweeps = (self.slots.len() / 64).clamp(4, 14);
        dispatch!(explicit(), simd => {
            let noise = Noise::new(simd, &mut seed.scalar(BLOCK_PROPOSALS));
            let mut step = InBlocks { noise, blocks: Blocks { mask: BLOCK_CELLS - 1, offset: 0 } };
            for _ in 0..sweeps {
                self.sweep(simd, &mut step);
                step.blocks.offset = (step.blocks.offset + BLOCK_SHIFT) % BLOCK_CELLS;
            }
        });
    }

    fn have_met(&self) -> bool {
        self.slots.iter().all(|slot| slot.0[..LANES] == slot.0[LANES..])
    }

    #[inline(always)]
    fn positions(&self, slot: usize) -> Reals {
        Lanes(std::array::from_fn(|lane| self.slots[slot].0[lane].into()))
    }
}

impl Narrow<'_> {
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, step: &mut impl Step<S>) {
        let mask = self.slots.len() - 1;
        let slots = &mut self.slots[..=mask];
        let mut bounds: Bounds<S> = [[Both::splat(simd, 0); TILE]; 2];
        for tile in &self.grid.tiles {
            gather::<S, 0>(simd, tile, slots, &mut bounds[0]);
            gather::<S, 1>(simd, tile, slots, &mut bounds[1]);
            step.update(simd, &mut slots[tile.first..][..tile.len], &bounds);
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, slot: &Slot) -> Both<S> {
    Both::load_array(simd, slot.0)
}

#[inline(always)]
fn tighter<S: Simd, const SIDE: usize>(a: Both<S>, b: Both<S>) -> Both<S> {
    if SIDE == 0 { a.max(b) } else { a.min(b) }
}

/// The tightest bound that the neighbours on one side put on each slot of the tile.
#[inline(always)]
fn gather<S: Simd, const SIDE: usize>(
    simd: S,
    tile: &Tile,
    slots: &[Slot],
    out: &mut [Both<S>; TILE],
) {
    let (neighbours, mask) = (&tile.neighbours[SIDE][..], slots.len() - 1);
    macro_rules! over {
        ($lists:expr) => {
            for (list, out) in $lists.zip(&mut *out) {
                let mut bound = load(simd, &slots[usize::from(list[0]) & mask]);
                for &other in &list[1..] {
                    bound =
                        tighter::<S, SIDE>(bound, load(simd, &slots[usize::from(other) & mask]));
                }
                *out = bound;
            }
        };
    }
    // The lists are short, and a loop of constant length unrolls.
    match tile.degrees[SIDE] {
        2 => over!(neighbours.as_chunks::<2>().0.iter()),
        3 => over!(neighbours.as_chunks::<3>().0.iter()),
        4 => over!(neighbours.as_chunks::<4>().0.iter()),
        5 => over!(neighbours.as_chunks::<5>().0.iter()),
        6 => over!(neighbours.as_chunks::<6>().0.iter()),
        7 => over!(neighbours.as_chunks::<7>().0.iter()),
        8 => over!(neighbours.as_chunks::<8>().0.iter()),
        degree => over!(neighbours.chunks(degree)),
    }
    for &(position, other, by) in &tile.shifted[SIDE] {
        let (up, down) = (by.max(0) as u16, (-by).max(0) as u16);
        let shifted =
            load(simd, &slots[usize::from(other)]).saturating_add(up).saturating_sub(down);
        out[position] = tighter::<S, SIDE>(out[position], shifted);
    }
}

/// For each slot of a tile, the bound from below, and that from above.
type Bounds<S> = [[Both<S>; TILE]; 2];

trait Step<S: Simd> {
    fn update(&mut self, simd: S, tile: &mut [Slot], bounds: &Bounds<S>);
}

struct InBlocks<S: Simd> {
    noise: Noise<S>,
    blocks: Blocks,
}

impl<S: Simd> Step<S> for InBlocks<S> {
    #[inline(always)]
    fn update(&mut self, simd: S, tile: &mut [Slot], [lows, highs]: &Bounds<S>) {
        for (slot, &low, &high) in izip!(tile, lows, highs) {
            let (here, noise) = (load(simd, slot), &mut self.noise);
            slot.0 = within_block(here, low, high, self.blocks, PROPOSALS, noise).to_array();
        }
    }
}

struct Gibbs<S: Simd> {
    noise: Noise<S>,
    seed: Seed,
    /// With the count of updates, this addresses the further bits of any one uniform.
    purpose: u8,
    updates: u64,
}

impl<S: Simd> Step<S> for Gibbs<S> {
    #[inline(always)]
    fn update(&mut self, simd: S, tile: &mut [Slot], [lows, highs]: &Bounds<S>) {
        let (mut replay, mut worst) = (self.noise, Both::splat(simd, 0));
        for (slot, &low, &high) in izip!(&mut *tile, lows, highs) {
            let [chosen, flags] = choose(simd, low, high, self.noise.shared_bits());
            (slot.0, worst) = (chosen.to_array(), worst.max(flags));
        }
        let first = self.updates;
        self.updates += tile.len() as u64;
        if worst.simd_eq(u16::MAX).any_true() {
            for (update, slot, &low, &high) in izip!(first.., tile, lows, highs) {
                let bits = replay.shared_bits();
                let doubts = choose(simd, low, high, bits)[1].simd_eq(u16::MAX).to_bitmask();
                if doubts != 0 {
                    let inputs = [low, high, bits[0], bits[1]].map(|lanes| lanes.to_array());
                    settle(&mut slot.0, inputs, doubts, self.seed, self.purpose, update);
                }
            }
        }
    }
}

/// Makes the choices in the lanes of `doubts` again, with more bits.
#[cold]
#[inline(never)]
fn settle(
    chosen: &mut [u16; 2 * LANES],
    [low, high, first, second]: [[u16; 2 * LANES]; 4],
    doubts: u64,
    seed: Seed,
    purpose: u8,
    update: u64,
) {
    for i in (0..2 * LANES).filter(|i| doubts >> i & 1 == 1) {
        let leading = u32::from(first[i]) << 16 | u32::from(second[i]);
        let trailing = seed.word_at(purpose, update * LANES as u64 + (i % LANES) as u64);
        chosen[i] = choose_precisely(low[i].into(), high[i].into(), leading, trailing) as u16;
    }
}
