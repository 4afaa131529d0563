//! The lower and the upper chain of every draw in a batch, and the Gibbs sweep that moves both.
//!
//! A tile is updated in three flat passes (noise, bounds, choice). Compilers vectorise those
//! reliably on every instruction set, which they do not for one fused loop.

use std::ops::Range;

use bytemuck::cast_slice;

use super::cells::{Cell, choose_all, choose_precisely};
use super::grid::{Grid, TILE, Tile};
use crate::engine::Stop;
use crate::error::{Result, try_filled};
use crate::random::Seed;
use crate::simd::{LANES, Reals, dispatch};

/// Purpose `s` gives the leading bits of stretch `s`, and `TRAILING_BITS + s` the rest.
const TRAILING_BITS: u8 = 64;
const CACHE_LINE: usize = 64;

pub struct Chains<'a, C, const N: usize> {
    grid: &'a Grid,
    seed: Seed,
    /// The lower chain, then the upper one, from `start` on so that vectors sit on cache lines.
    storage: Vec<C>,
    start: usize,
}

/// The bounds on one tile: by side, then by chain.
#[repr(C, align(64))]
struct Bounds<C, const N: usize>([[[[C; N]; TILE]; 2]; 2]);

impl<'a, C: Cell, const N: usize> Chains<'a, C, N> {
    /// Starts from the least and the greatest solution.
    pub fn new(grid: &'a Grid, seed: Seed) -> Result<Self> {
        let storage = try_filled(C::new(0), (2 * grid.slots.len() + 1) * N)?;
        let start = storage.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<C>();
        let mut chains = Self { grid, seed, storage, start };
        for (which, chain) in chains.both().into_iter().enumerate() {
            chain
                .iter_mut()
                .zip(&grid.extremes)
                .for_each(|(cells, ends)| *cells = [C::new(ends[which]); N]);
        }
        Ok(chains)
    }

    #[inline(always)]
    fn both(&mut self) -> [&mut [[C; N]]; 2] {
        let width = self.grid.slots.len();
        let (lower, upper) = self.storage[self.start..].as_chunks_mut().0.split_at_mut(width);
        [lower, &mut upper[..width]]
    }

    /// The lower chain at one slot, in the `group`th set of lanes.
    #[inline(always)]
    pub fn positions(&self, slot: usize, group: usize) -> Reals {
        let cells = &self.storage[self.start + slot * N + group * LANES..][..LANES];
        let mut positions = Reals::splat(0.0);
        for (position, &cell) in positions.0.iter_mut().zip(cells) {
            *position = f64::from(cell.into());
        }
        positions
    }

    pub fn have_met(&mut self) -> bool {
        let [lower, upper] = self.both();
        lower == upper
    }

    /// Runs `sweeps` sweeps on the random numbers of `stretch`. With `until_met`, it stops as soon
    /// as the chains have met, and says after how many sweeps.
    pub fn advance(
        &mut self,
        stretch: u8,
        sweeps: usize,
        until_met: bool,
        stop: &Stop,
    ) -> Result<Option<usize>> {
        let (grid, seed) = (self.grid, self.seed);
        let mut rng = seed.lanes(stretch);
        let mut bounds = Bounds([[[[C::new(0); N]; TILE]; 2]; 2]);
        dispatch(
            #[inline(always)]
            || {
                for sweep in 0..sweeps {
                    stop.check()?;
                    let [lower, upper] = self.both();
                    for tile in &grid.tiles {
                        let len = tile.len * N;
                        // Half a word for each choice.
                        let noise: &[C] = cast_slice(rng.words(len / 2));
                        let (first, second) = (&noise[..len], &noise[noise.len() - len..]);
                        gather(tile, 0, [lower, upper], &mut bounds.0[0], Ord::max);
                        gather(tile, 1, [lower, upper], &mut bounds.0[1], Ord::min);
                        for (which, chain) in [&mut *lower, &mut *upper].into_iter().enumerate() {
                            let out = chain[tile.first..][..tile.len].as_flattened_mut();
                            let [low, high] =
                                [0, 1].map(|side| bounds.0[side][which].as_flattened());
                            let inputs = [low, high, first, second];
                            if choose_all(inputs, out) {
                                let first = (sweep * grid.slots.len() + tile.first) * N;
                                let purpose = TRAILING_BITS + stretch;
                                settle(inputs, out, |i| seed.word_at(purpose, (first + i) as u64));
                            }
                        }
                    }
                    if until_met && self.have_met() {
                        return Ok(Some(sweep + 1));
                    }
                }
                Ok(None)
            },
        )
    }
}

/// The tightest bound that the neighbours on one side put on each slot of the tile.
#[inline(always)]
fn gather<C: Cell, const N: usize>(
    tile: &Tile,
    side: usize,
    [lower, upper]: [&[[C; N]]; 2],
    [lower_out, upper_out]: &mut [[[C; N]; TILE]; 2],
    tighter: impl Fn(C, C) -> C,
) {
    let tighten = |bound: &mut [C; N], other: &[C; N]| {
        for lane in 0..N {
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
            shifted.iter_mut().for_each(|cell| *cell = cell.shifted(by));
            tighten(&mut out[position], &shifted);
        }
    }
}

/// Makes the doubtful choices again, with more bits.
#[cold]
#[inline(never)]
fn settle<C: Cell>(
    [low, high, first, second]: [&[C]; 4],
    out: &mut [C],
    trailing_bits: impl Fn(usize) -> u64,
) {
    let inputs_at = |range: Range<usize>| [low, high, first, second].map(|all| &all[range.clone()]);
    // Choosing again, a part at a time, finds the few doubts at the speed of the vector code.
    for (part, out) in out.chunks_mut(64).enumerate() {
        let range = 64 * part..64 * part + out.len();
        if choose_all(inputs_at(range.clone()), out) {
            for (i, out) in range.zip(out) {
                if C::choose(low[i], high[i], first[i], second[i]).1.is_doubt() {
                    let leading = C::leading_bits(first[i], second[i]);
                    *out = C::new(choose_precisely(
                        low[i].into(),
                        high[i].into(),
                        leading,
                        trailing_bits(i),
                    ));
                }
            }
        }
    }
}
