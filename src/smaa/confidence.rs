//! How often an alternative is first under one capacity of its own, as the scores vary.

use super::BLOCK;
use super::scores::Scores;
use super::values::winning_line;
use crate::batch::Rows;
use crate::engine::{Stop, Threads};
use crate::error::{Result, require, try_filled};
use crate::simd::{LANES, Reals, dispatch, rows_to_lanes};
use crate::sparse::dot_lanes;

/// For each capacity, in how many of `draws` tables nothing beats the alternative that owns it.
/// All capacities meet the same tables, so each alternative's scores are sorted only once.
pub fn count_confident(
    capacities: Rows,
    owners: &[usize],
    scores: &Scores,
    draws: usize,
    tolerance: f64,
    threads: &mut Threads,
) -> Result<Vec<u64>> {
    scores.check(draws, capacities.width)?;
    let count = scores.alternatives();
    require(
        owners.len() == capacities.count() && owners.iter().all(|&owner| owner < count),
        "each capacity needs an owner",
    )?;
    let mut groups = Vec::new();
    for rows in capacities.values.chunks(LANES * capacities.width) {
        let mut group = try_filled(Reals::splat(0.0), capacities.width)?;
        rows_to_lanes(rows, &mut group);
        groups.push(group);
    }
    let judge = Judge { groups, owners, scores, tolerance };
    let blocks = (0..draws).step_by(BLOCK).map(|start| start..draws.min(start + BLOCK));
    let new_worker = || Ok(vec![0; owners.len()]);
    let workers = threads.for_each(blocks, new_worker, |seen, rows, stop| {
        dispatch(
            #[inline(always)]
            || judge.block(rows, seen, stop),
        )
    })?;
    Ok((0..owners.len()).map(|i| workers.iter().map(|seen| seen[i]).sum()).collect())
}

struct Judge<'a> {
    /// The capacities, one to a lane.
    groups: Vec<Vec<Reals>>,
    owners: &'a [usize],
    scores: &'a Scores<'a>,
    tolerance: f64,
}

impl Judge<'_> {
    #[inline(always)]
    fn block(&self, rows: std::ops::Range<usize>, seen: &mut [u64], stop: &Stop) -> Result<()> {
        let (n, count) = (self.scores.n(), self.scores.alternatives());
        let mut table = try_filled(Reals::splat(0.0), count * n)?;
        let mut values = try_filled(Reals::splat(0.0), count)?;
        let mut forms = vec![Vec::new(); count];
        let mut dealer = self.scores.dealer(rows.start / BLOCK);
        for start in rows.clone().step_by(LANES) {
            dealer.begin(start);
            for (alternative, cells) in table.chunks_exact_mut(n).enumerate() {
                dealer.deal(alternative, cells);
            }
            for lane in 0..LANES.min(rows.end - start) {
                stop.check()?;
                for (form, cells) in forms.iter_mut().zip(table.chunks_exact(n)) {
                    self.scores.integral.form(cells.iter().map(|cell| cell.0[lane]), form);
                }
                let shares = self.owners.chunks(LANES).zip(seen.chunks_mut(LANES));
                for (group, (owners, seen)) in self.groups.iter().zip(shares) {
                    for (value, form) in values.iter_mut().zip(&forms) {
                        *value = dot_lanes(form, group);
                    }
                    let line = winning_line(&values, self.tolerance);
                    for (i, (&owner, seen)) in owners.iter().zip(seen).enumerate() {
                        *seen += u64::from(values[owner].0[i] >= line.0[i]);
                    }
                }
            }
        }
        Ok(())
    }
}
