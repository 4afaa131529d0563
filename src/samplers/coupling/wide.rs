//! The two chains on a grid of up to 2^30 cells, for the largest and the thinnest systems.
//!
//! A tile is updated in three flat passes (noise, bounds, choice). Compilers vectorise those
//! reliably on every instruction set, which they do not for one fused loop.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::cells::{choose, choose_all, choose_precisely};
use super::grid::{Grid, TILE, Tile};
use super::{Pair, TRAILING_BITS};
use crate::engine::Stop;
use crate::error::{Result, try_filled};
use crate::random::Seed;
use crate::simd::{LANES, Lanes, Reals, dispatch};

/// One chain's lanes at one node, in a cache line.
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
struct Slot([u32; LANES]);

/// The bounds on one tile: by side, then by chain.
#[repr(C, align(64))]
struct Bounds([[[[u32; LANES]; TILE]; 2]; 2]);

#[derive(Clone)]
pub struct Wide<'a> {
    grid: &'a Grid,
    /// The lower chain, then the upper one.
    chains: [Vec<Slot>; 2],
}

impl<'a> Pair<'a> for Wide<'a> {
    fn new(grid: &'a Grid) -> Result<Self> {
        let chain = |which: usize| -> Result<Vec<Slot>> {
            let mut slots = try_filled(Slot([0; LANES]), grid.slots.len())?;
            for (slot, ends) in slots.iter_mut().zip(&grid.extremes) {
                *slot = Slot([ends[which]; LANES]);
            }
            Ok(slots)
        };
        Ok(Self { grid, chains: [chain(0)?, chain(1)?] })
    }

    fn advance(&mut self, seed: Seed, stretch: u8, sweeps: usize, stop: &Stop) -> Result<()> {
        let grid = self.grid;
        let mut rng = seed.lanes(stretch);
        let mut bounds = Bounds([[[[0; LANES]; TILE]; 2]; 2]);
        let [lower, upper] = self.chains.each_mut().map(|chain| cast_slice_mut(chain));
        dispatch(
            #[inline(always)]
            || {
                for sweep in 0..sweeps {
                    stop.check()?;
                    for tile in &grid.tiles {
                        let len = tile.len * LANES;
                        // Half a word for each choice.
                        let noise: &[u32] = cast_slice(rng.words(len / 2));
                        gather(tile, 0, [lower, upper], &mut bounds.0[0], Ord::max);
                        gather(tile, 1, [lower, upper], &mut bounds.0[1], Ord::min);
                        for (which, chain) in [&mut *lower, &mut *upper].into_iter().enumerate() {
                            let out = chain[tile.first..][..tile.len].as_flattened_mut();
                            let [low, high] =
                                [0, 1].map(|side| bounds.0[side][which].as_flattened());
                            let inputs = [low, high, noise];
                            if choose_all(inputs, out) {
                                let first = (sweep * grid.slots.len() + tile.first) * LANES;
                                let purpose = TRAILING_BITS + stretch;
                                settle(inputs, out, |i| seed.word_at(purpose, (first + i) as u64));
                            }
                        }
                    }
                }
                Ok(())
            },
        )
    }

    fn have_met(&self) -> bool {
        self.chains[0] == self.chains[1]
    }

    #[inline(always)]
    fn positions(&self, slot: usize) -> Reals {
        Lanes(self.chains[0][slot].0.map(f64::from))
    }
}

/// The tightest bound that the neighbours on one side put on each slot of the tile.
#[inline(always)]
fn gather(
    tile: &Tile,
    side: usize,
    [lower, upper]: [&[[u32; LANES]]; 2],
    [lower_out, upper_out]: &mut [[[u32; LANES]; TILE]; 2],
    tighter: impl Fn(u32, u32) -> u32,
) {
    let tighten = |bound: &mut [u32; LANES], other: &[u32; LANES]| {
        for lane in 0..LANES {
            bound[lane] = tighter(bound[lane], other[lane]);
        }
    };
    let upper = &upper[..lower.len()];
    let (neighbours, outs) =
        (&tile.neighbours[side][..], lower_out.iter_mut().zip(upper_out.iter_mut()));
    macro_rules! over {
        ($lists:expr) => {
            for (list, (lower_out, upper_out)) in $lists.zip(outs) {
                let (mut a, mut b) = (lower[usize::from(list[0])], upper[usize::from(list[0])]);
                for &other in &list[1..] {
                    tighten(&mut a, &lower[usize::from(other)]);
                    tighten(&mut b, &upper[usize::from(other)]);
                }
                (*lower_out, *upper_out) = (a, b);
            }
        };
    }
    // The lists are short, and a loop of constant length unrolls.
    match tile.degrees[side] {
        1 => over!(neighbours.as_chunks::<1>().0.iter()),
        2 => over!(neighbours.as_chunks::<2>().0.iter()),
        3 => over!(neighbours.as_chunks::<3>().0.iter()),
        4 => over!(neighbours.as_chunks::<4>().0.iter()),
        5 => over!(neighbours.as_chunks::<5>().0.iter()),
        6 => over!(neighbours.as_chunks::<6>().0.iter()),
        7 => over!(neighbours.as_chunks::<7>().0.iter()),
        degree => over!(neighbours.chunks(degree)),
    }
    for &(position, other, by) in &tile.shifted[side] {
        for (out, chain) in [(&mut *lower_out, lower), (&mut *upper_out, upper)] {
            let mut shifted = chain[usize::from(other)];
            shifted.iter_mut().for_each(|cell| *cell = cell.saturating_add_signed(by));
            tighten(&mut out[position], &shifted);
        }
    }
}

/// Makes the doubtful choices again, with more bits.
#[cold]
#[inline(never)]
fn settle(
    [low, high, leading]: [&[u32]; 3],
    out: &mut [u32],
    trailing_bits: impl Fn(usize) -> u64,
) {
    let inputs_at = |range: Range<usize>| [low, high, leading].map(|all| &all[range.clone()]);
    // Choosing again, a part at a time, finds the few doubts at the speed of the vector code.
    for (part, out) in out.chunks_mut(64).enumerate() {
        let range = 64 * part..64 * part + out.len();
        if choose_all(inputs_at(range.clone()), out) {
            for (i, out) in range.zip(out) {
                if choose(low[i], high[i], leading[i]).1 == u32::MAX {
                    *out = choose_precisely(low[i], high[i], leading[i], trailing_bits(i));
                }
            }
        }
    }
}
