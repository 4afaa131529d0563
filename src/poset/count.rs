//! Exact counts of linear extensions.

use ethnum::U256;
use rustc_hash::FxHashMap;

use super::downsets::DownSets;
use super::{Poset, addable};
use crate::engine::Stop;
use crate::error::{Error, Result};

fn add(total: &mut U256, ways: U256) -> Result<()> {
    *total =
        total.checked_add(ways).ok_or_else(|| Error::Limit("the count exceeds 256 bits".into()))?;
    Ok(())
}

/// Counts paths through the down-sets, keeping those of only two sizes in memory.
pub fn count_extensions(poset: &Poset, stop: &Stop) -> Result<U256> {
    let predecessors = poset.predecessor_masks()?;
    let mut level = FxHashMap::from_iter([(0u64, U256::ONE)]);
    for _ in 0..poset.width() - 2 {
        let mut next = FxHashMap::default();
        for (placed, ways) in level {
            stop.check()?;
            next.try_reserve(64).map_err(|_| Error::Memory("the table of down-sets".into()))?;
            for node in addable(&predecessors, placed) {
                add(next.entry(placed | 1 << node).or_default(), ways)?;
            }
        }
        level = next;
    }
    Ok(level.into_values().sum())
}

/// The same count from a table, which is far quicker where the table uses symmetry.
pub fn count_from_table(table: &DownSets) -> Result<U256> {
    let mut ways = vec![U256::ZERO; table.transitions.len()];
    ways[0] = U256::ONE;
    for (state, steps) in table.transitions.lists().enumerate() {
        let here = ways[state];
        steps.iter().try_for_each(|step| add(&mut ways[step.next], here))?;
    }
    Ok(ways[ways.len() - 1])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// OEIS A046873.
    const COUNTS: [&str; 6] = [
        "1",
        "2",
        "48",
        "1680384",
        "14807804035657359360",
        "141377911697227887117195970316200795630205476957716480",
    ];

    #[test]
    fn both_ways_give_the_published_counts() -> Result<()> {
        let stop = Stop::default();
        for (n, expected) in (1..).zip(COUNTS) {
            assert_eq!(count_from_table(&DownSets::boolean(n, &stop)?)?.to_string(), expected);
            if n < 6 {
                assert_eq!(count_extensions(&Poset::boolean(n)?, &stop)?.to_string(), expected);
            }
        }
        Ok(())
    }
}
