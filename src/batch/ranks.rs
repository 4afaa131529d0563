//! Counts how linear forms rank against each other over many rows.

use super::Rows;
use crate::engine::{Stop, Threads};
use crate::error::{Result, require, try_filled};
use crate::simd::{LANES, Lanes, Reals, dispatch, rows_to_lanes};
use crate::sorting::sort_lanes;
use crate::sparse::{Matrix, dot_lanes};

/// Rows whose ranks are compared together.
const BLOCK: usize = 512;
/// The low bits of a value carry its form's number through the sort. They are worth 2^-39.
const INDEX_MASK: u64 = (1 << 13) - 1;

type Places = Lanes<i16, BLOCK>;

/// Totals over rows, for `count` forms.
pub struct Totals<'a> {
    /// `[a * count + r]`: rows in which exactly `r` forms beat form `a`.
    pub ranks: &'a mut [i64],
    /// `[a * count + b]`: rows in which form `a` beats form `b`.
    pub wins: &'a mut [i64],
    /// `[a * width + j]`: the sum of column `j` over the rows in which nothing beats form `a`.
    pub first_sums: &'a mut [f64],
}

struct Worker {
    ranks: Vec<u32>,
    wins: Vec<u32>,
    /// `(row, form)` wherever nothing beats the form.
    firsts: Vec<(u32, u16)>,
    point: Vec<Reals>,
    keys: Vec<Reals>,
    /// Each form's position in the sorted order, and the number of forms that beat it. Form `a`
    /// beats form `b` exactly when `position[a] < beaten_by[b]`.
    position: Vec<Places>,
    beaten_by: Vec<Places>,
}

/// Adds `rows` to `totals`. The forms take values in [0, 1], and one beats another if it is
/// larger by more than `tolerance`.
pub fn tally(
    rows: Rows,
    forms: &Matrix,
    tolerance: f64,
    totals: Totals,
    threads: &mut Threads,
) -> Result<()> {
    let count = forms.rows.len();
    require(
        (1..=INDEX_MASK as usize).contains(&count) && rows.count() < 1 << 31,
        "too many forms or rows",
    )?;
    let fits = totals.ranks.len() == count * count && totals.wins.len() == count * count;
    require(
        fits && forms.columns == rows.width && totals.first_sums.len() == count * rows.width,
        "the totals do not fit",
    )?;
    let new_worker = || {
        Ok(Worker {
            ranks: try_filled(0, count * count)?,
            wins: try_filled(0, count * count)?,
            firsts: Vec::new(),
            point: try_filled(Reals::splat(0.0), rows.width)?,
            keys: try_filled(Reals::splat(0.0), count)?,
            position: try_filled(Places::splat(0), count)?,
            beaten_by: try_filled(Places::splat(0), count)?,
        })
    };
    let blocks = rows.values.chunks(BLOCK * rows.width).enumerate();
    let workers = threads.for_each(blocks, new_worker, |worker, (index, block), stop| {
        dispatch(
            #[inline(always)]
            || {
                let tied = worker.rank(block, index * BLOCK, forms, tolerance, stop)?;
                worker.compare(block.len() / rows.width, tied, stop)
            },
        )
    })?;
    let mut firsts = Vec::new();
    for worker in workers {
        totals
            .ranks
            .iter_mut()
            .zip(worker.ranks)
            .for_each(|(total, part)| *total += i64::from(part));
        totals.wins.iter_mut().zip(worker.wins).for_each(|(total, part)| *total += i64::from(part));
        firsts.extend(worker.firsts);
    }
    // Summing in the order of the rows makes the rounding the same for any number of workers.
    firsts.sort_unstable();
    for (row, form) in firsts {
        let sums = &mut totals.first_sums[usize::from(form) * rows.width..][..rows.width];
        sums.iter_mut()
            .zip(&rows.values[row as usize * rows.width..])
            .for_each(|(sum, value)| *sum += value);
    }
    Ok(())
}

impl Worker {
    /// Ranks the forms in each row of the block, and says whether any two were tied.
    #[inline(always)]
    fn rank(
        &mut self,
        block: &[f64],
        first_row: usize,
        forms: &Matrix,
        tolerance: f64,
        stop: &Stop,
    ) -> Result<bool> {
        let (count, width) = (self.keys.len(), self.point.len());
        let mut tied = false;
        if block.len() < BLOCK * width {
            self.beaten_by.fill(Places::splat(0));
        }
        for (group, rows) in block.chunks(LANES * width).enumerate() {
            stop.check()?;
            rows_to_lanes(rows, &mut self.point);
            for (form, (key, terms)) in self.keys.iter_mut().zip(forms.rows.lists()).enumerate() {
                let pack = |value: f64| {
                    f64::from_bits((2.5 - value).to_bits() & !INDEX_MASK | form as u64)
                };
                *key = dot_lanes(terms, &self.point).map(pack);
            }
            sort_lanes(&mut self.keys);
            let mut better = [0; LANES];
            for (position, key) in self.keys.iter().enumerate() {
                for (lane, better) in better.iter_mut().enumerate().take(rows.len() / width) {
                    let beats = |other: usize| self.keys[other].0[lane] < key.0[lane] - tolerance;
                    if position > 0 && beats(position - 1) {
                        *better = position;
                    }
                    while *better < position && beats(*better) {
                        *better += 1;
                    }
                    tied |= *better < position;
                    let (form, row) =
                        ((key.0[lane].to_bits() & INDEX_MASK) as usize, group * LANES + lane);
                    self.position[form].0[row] = position as i16;
                    self.beaten_by[form].0[row] = *better as i16;
                    if *better == 0 {
                        self.firsts.push(((first_row + row) as u32, form as u16));
                    }
                }
            }
        }
        for (ranks, beaten_by) in self.ranks.chunks_exact_mut(count).zip(&self.beaten_by) {
            beaten_by.0[..block.len() / width].iter().for_each(|&rank| ranks[rank as usize] += 1);
        }
        Ok(tied)
    }

    #[inline(always)]
    fn compare(&mut self, rows: usize, tied: bool, stop: &Stop) -> Result<()> {
        let count = self.keys.len();
        // A tile of forms stays in the first-level cache while all the others stream past it.
        for tile in (0..count).step_by(16) {
            stop.check()?;
            for b in tile + 1..count {
                for a in tile..b.min(tile + 16) {
                    let forwards = count_less(&self.position[a], &self.beaten_by[b]);
                    let backwards = if tied {
                        count_less(&self.position[b], &self.beaten_by[a])
                    } else {
                        rows as u32 - forwards
                    };
                    self.wins[a * count + b] += forwards;
                    self.wins[b * count + a] += backwards;
                }
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn count_less(left: &Places, right: &Places) -> u32 {
    left.0
        .iter()
        .zip(&right.0)
        .fold(0u16, |sum, (&a, &b)| sum.wrapping_add(a.wrapping_sub(b) as u16 >> 15))
        .into()
}
