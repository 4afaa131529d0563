//! How often each alternative beats each other one.

use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::BLOCK;
use crate::engine::Stop;
use crate::error::{Result, try_filled};
use crate::simd::{Lanes, explicit};

pub type Places = Lanes<i16, BLOCK>;

/// Alternatives meet in groups of so many, which is what the registers hold.
pub const GROUP: usize = 4;
/// So many groups stay in the first-level cache while all the others stream past them.
const TILE: usize = 2;

type Square = [[u32; GROUP]; GROUP];

/// For each pair of groups in turn: the wins of the first's members over the second's, and back.
pub struct Duels {
    groups: usize,
    squares: Vec<[Square; 2]>,
}

fn pairs(groups: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..groups).step_by(TILE).flat_map(move |tile| {
        (tile..groups).flat_map(move |b| (tile..(b + 1).min(tile + TILE)).map(move |a| (a, b)))
    })
}

impl Duels {
    pub fn new(count: usize) -> Result<Self> {
        let groups = count.div_ceil(GROUP);
        Ok(Self { groups, squares: try_filled(Default::default(), groups * (groups + 1) / 2)? })
    }

    /// In a row, `a` beats `b` if `places[a] < beaten_by[b]`. Both must be 0 beyond `rows`.
    #[inline(never)]
    pub fn count(
        &mut self,
        [places, beaten_by]: [&[[Places; GROUP]]; 2],
        rows: u32,
        has_ties: &[bool],
        stop: &Stop,
    ) -> Result<()> {
        fearless_simd::dispatch!(explicit(), simd => {
            for ((a, b), [forwards, backwards]) in pairs(self.groups).zip(&mut self.squares) {
                stop.check()?;
                let won = count_less(simd, &places[a], &beaten_by[b]);
                let is_tied = has_ties[a] || has_ties[b];
                let lost = if is_tied { count_less(simd, &places[b], &beaten_by[a]) } else { won };
                for i in 0..GROUP {
                    for j in 0..GROUP {
                        forwards[i][j] += won[i][j];
                        backwards[i][j] += if is_tied { lost[j][i] } else { rows - won[i][j] };
                    }
                }
            }
            Ok(())
        })
    }

    /// Adds to the square matrix `wins`.
    pub fn add_to(&self, wins: &mut [i32], count: usize) {
        for ((first, second), [forwards, backwards]) in pairs(self.groups).zip(&self.squares) {
            for (i, j) in itertools::iproduct!(0..GROUP, 0..GROUP) {
                let (a, b) = (first * GROUP + i, second * GROUP + j);
                if a < b && b < count {
                    wins[a * count + b] += forwards[i][j] as i32;
                    wins[b * count + a] += backwards[i][j] as i32;
                }
            }
        }
    }
}

#[inline(always)]
fn count_less<S: Simd>(simd: S, left: &[Places; GROUP], right: &[Places; GROUP]) -> Square {
    let mut square = [[0; GROUP]; GROUP];
    for pair in (0..GROUP).step_by(2) {
        let mut sums = [[i16x16::splat(simd, 0); 2]; GROUP];
        for start in (0..BLOCK).step_by(16) {
            for j in 0..2 {
                let bound = i16x16::from_slice(simd, &right[pair + j].0[start..start + 16]);
                for i in 0..GROUP {
                    let place = i16x16::from_slice(simd, &left[i].0[start..start + 16]);
                    sums[i][j] -= bound.simd_gt(place).to_vector();
                }
            }
        }
        for (counts, sums) in square.iter_mut().zip(sums) {
            (counts[pair], counts[pair + 1]) =
                (sums[0].reduce_sum() as u32, sums[1].reduce_sum() as u32);
        }
    }
    square
}
