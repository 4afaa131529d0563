//! Counts how alternatives rank against each other over many rows.

use super::BLOCK;
use super::order::{Order, Tie};
use super::values::{Alternatives, Valuer, winning_line};
use crate::batch::Rows;
use crate::engine::{Stop, Threads};
use crate::error::{Result, require, try_filled};
use crate::simd::{LANES, Lanes, Reals, dispatch};

/// So many alternatives stay in the first-level cache while all the others stream past them.
const TILE: usize = 16;

type Places = Lanes<i16, BLOCK>;

/// Totals over rows, for `count` alternatives.
pub struct Totals<'a> {
    /// `[a * count + r]`: rows in which exactly `r` others beat `a`.
    pub ranks: &'a mut [i64],
    /// `[a * count + b]`: rows in which `a` beats `b`.
    pub wins: &'a mut [i64],
    /// `[a * width + j]`: the sum of column `j` over the rows in which nothing beats `a`.
    pub first_sums: &'a mut [f64],
    /// For each row, the first alternative that nothing beats.
    pub winners: &'a mut [i64],
}

struct Worker<'a> {
    valuer: Valuer<'a>,
    order: Order,
    counts: Counts,
}

struct Counts {
    ranks: Vec<u32>,
    wins: Vec<u32>,
    /// `(row, alternative)` wherever nothing beats the alternative.
    firsts: Vec<(u32, u16)>,
    /// Each alternative's place in the block's rows. Its lane in a tie counts within the block.
    places: Vec<Places>,
    ties: Vec<Tie>,
    /// The number of others that beat each one: `a` beats `b` if `places[a] < beaten_by[b]`.
    beaten_by: Vec<Places>,
    /// The least and the greatest of each one's places and ranks in the block.
    spans: Vec<(i16, i16)>,
}

fn check(rows: Rows, alternatives: &Alternatives) -> Result<usize> {
    let count = alternatives.count();
    require((1..1 << 13).contains(&count) && rows.count() < 1 << 31, "the table is too large")?;
    alternatives.check(rows).map(|()| count)
}

/// Adds `rows` to `totals`. One value beats another if it is larger by more than `tolerance`.
pub fn tally(
    rows: Rows,
    alternatives: &Alternatives,
    tolerance: f64,
    totals: Totals,
    threads: &mut Threads,
) -> Result<()> {
    let count = check(rows, alternatives)?;
    let lengths = [&*totals.ranks, totals.wins, totals.winners].map(<[i64]>::len);
    require(
        lengths == [count * count, count * count, rows.count()]
            && totals.first_sums.len() == count * rows.width,
        "the totals do not fit",
    )?;
    let new_worker = || {
        let valuer = Valuer::new(alternatives, rows.width)?;
        Ok(Worker { valuer, order: Order::new(count)?, counts: Counts::new(count)? })
    };
    let blocks = rows.values.chunks(BLOCK * rows.width).enumerate();
    let workers = threads.for_each(blocks, new_worker, |worker, (index, block), stop| {
        dispatch(
            #[inline(always)]
            || {
                worker.rank(index, block, tolerance, stop)?;
                worker.counts.compare(block.len() / rows.width, stop)
            },
        )
    })?;
    let mut firsts = Vec::new();
    for Worker { counts, .. } in workers {
        add(totals.ranks, &counts.ranks);
        add(totals.wins, &counts.wins);
        firsts.extend(counts.firsts);
    }
    // Summing in the order of the rows makes the rounding the same for any number of workers.
    firsts.sort_unstable();
    for &(row, alternative) in &firsts {
        let sums = &mut totals.first_sums[usize::from(alternative) * rows.width..][..rows.width];
        sums.iter_mut()
            .zip(&rows.values[row as usize * rows.width..])
            .for_each(|(sum, value)| *sum += value);
    }
    for &(row, alternative) in firsts.iter().rev() {
        totals.winners[row as usize] = alternative.into();
    }
    Ok(())
}

/// Adds to `firsts` the rows in which nothing beats each alternative, which needs no ranking.
pub fn count_firsts(
    rows: Rows,
    alternatives: &Alternatives,
    tolerance: f64,
    firsts: &mut [i64],
    threads: &mut Threads,
) -> Result<()> {
    let count = check(rows, alternatives)?;
    require(firsts.len() == count, "the totals do not fit")?;
    let new_worker = || Ok((Valuer::new(alternatives, rows.width)?, vec![0; count]));
    let blocks = rows.values.chunks(BLOCK * rows.width).enumerate();
    let workers =
        threads.for_each(blocks, new_worker, |(valuer, seen), (index, block), stop| {
            dispatch(
                #[inline(always)]
                || {
                    valuer.each_group(
                        index,
                        block,
                        stop,
                        #[inline(always)]
                        |_, lanes, values| {
                            each_first(values, lanes, tolerance, |_, a| seen[a] += 1)
                        },
                    )
                },
            )
        })?;
    workers.iter().for_each(|(_, seen)| add(firsts, seen));
    Ok(())
}

fn add(totals: &mut [i64], parts: &[u32]) {
    totals.iter_mut().zip(parts).for_each(|(total, &part)| *total += i64::from(part));
}

/// Calls `visit` with each lane and alternative where nothing beats it.
#[inline(always)]
fn each_first(values: &[Reals], lanes: usize, tolerance: f64, mut visit: impl FnMut(usize, usize)) {
    let line = winning_line(values, tolerance);
    for (alternative, &value) in values.iter().enumerate() {
        let lead = value - line;
        if lead.any(|lead| lead >= 0.0) {
            (0..lanes)
                .filter(|&lane| lead.0[lane] >= 0.0)
                .for_each(|lane| visit(lane, alternative));
        }
    }
}

impl Worker<'_> {
    #[inline(always)]
    fn rank(&mut self, index: usize, block: &[f64], tolerance: f64, stop: &Stop) -> Result<()> {
        let Self { valuer, order, counts } = self;
        counts.ties.clear();
        valuer.each_group(
            index,
            block,
            stop,
            #[inline(always)]
            |start, lanes, values| {
                order.rank(values, lanes, tolerance);
                for (all, group) in counts.places.iter_mut().zip(&order.places) {
                    all.0[start..start + LANES].copy_from_slice(group);
                }
                counts.ties.extend(order.ties.iter().map(|&t| Tie { lane: start + t.lane, ..t }));
                each_first(values, lanes, tolerance, |lane, alternative| {
                    counts.firsts.push(((index * BLOCK + start + lane) as u32, alternative as u16));
                });
            },
        )
    }
}

impl Counts {
    fn new(count: usize) -> Result<Self> {
        Ok(Self {
            ranks: try_filled(0, count * count)?,
            wins: try_filled(0, count * count)?,
            firsts: Vec::new(),
            places: try_filled(Places::splat(0), count)?,
            ties: Vec::new(),
            beaten_by: try_filled(Places::splat(0), count)?,
            spans: try_filled((0, 0), count)?,
        })
    }

    #[inline(always)]
    fn count_ranks(&mut self, rows: usize) {
        let count = self.places.len();
        self.places.iter_mut().for_each(|places| places.0[rows..].fill(0));
        self.beaten_by.copy_from_slice(&self.places);
        for tie in &self.ties {
            self.beaten_by[tie.alternative].0[tie.lane] = tie.beaten_by as i16;
        }
        for (a, ranks) in self.ranks.chunks_exact_mut(count).enumerate() {
            let (beaten_by, places) = (&self.beaten_by[a].0[..rows], &self.places[a].0[..rows]);
            beaten_by.iter().for_each(|&rank| ranks[rank as usize] += 1);
            self.spans[a] = (
                beaten_by.iter().fold(i16::MAX, |least, &rank| least.min(rank)),
                places.iter().fold(0, |greatest, &place| greatest.max(place)),
            );
        }
    }

    #[inline(always)]
    fn compare(&mut self, rows: usize, stop: &Stop) -> Result<()> {
        self.count_ranks(rows);
        let (count, all) = (self.places.len(), rows as u32);
        let mut is_tied = vec![false; count];
        self.ties.iter().for_each(|tie| is_tied[tie.alternative] = true);
        for tile in (0..count).step_by(TILE) {
            stop.check()?;
            for b in tile + 1..count {
                for a in tile..b.min(tile + TILE) {
                    // Many pairs never come near each other.
                    let (forwards, backwards) = if self.spans[a].1 < self.spans[b].0 {
                        (all, 0)
                    } else if self.spans[b].1 < self.spans[a].0 {
                        (0, all)
                    } else {
                        let forwards = count_less(&self.places[a], &self.beaten_by[b]);
                        if is_tied[a] || is_tied[b] {
                            (forwards, count_less(&self.places[b], &self.beaten_by[a]))
                        } else {
                            (forwards, all - forwards)
                        }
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
