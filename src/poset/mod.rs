//! Partial orders and their linear extensions.

pub mod count;
pub mod downsets;
pub mod extensions;
mod symmetry;

use crate::error::{Error, Result, require};
use crate::sparse::Ragged;

/// An order on `0..width`, in which node 0 is least and the last node is greatest. Extensions
/// list the inner nodes only.
#[derive(Debug, Clone)]
pub struct Poset {
    /// Direct predecessors, ends left out.
    below: Ragged<usize>,
    /// Direct successors, ends left out.
    above: Ragged<usize>,
    /// The inner nodes by depth, which is one linear extension.
    sorted: Vec<usize>,
}

impl Poset {
    /// Each edge `(a, b)` puts `a` before `b`.
    pub fn new(width: usize, edges: &[(usize, usize)]) -> Result<Self> {
        require((2..=1 << 16).contains(&width), "a poset has 2 to 65536 nodes")?;
        require(
            edges.iter().all(|&(a, b)| a < width - 1 && 0 < b && b < width),
            "an edge is out of range",
        )?;
        let inner = || edges.iter().copied().filter(|&(a, b)| a != 0 && b != width - 1);
        let below = Ragged::grouped(width, inner().map(|(a, b)| (b, a)));
        let above = Ragged::grouped(width, inner());
        let mut waiting: Vec<usize> = below.lists().map(<[_]>::len).collect();
        let mut sorted: Vec<usize> = (1..width - 1).filter(|&node| waiting[node] == 0).collect();
        let mut visited = 0;
        while let Some(&node) = sorted.get(visited) {
            visited += 1;
            for &next in above.list(node) {
                waiting[next] -= 1;
                if waiting[next] == 0 {
                    sorted.push(next);
                }
            }
        }
        require(sorted.len() == width - 2, "the order has a cycle")?;
        Ok(Self { below, above, sorted })
    }

    /// The subsets of `n` elements under inclusion.
    pub fn boolean(n: usize) -> Result<Self> {
        require((1..=16).contains(&n), "n is out of range")?;
        Self::new(1 << n, &boolean_covers(n))
    }

    pub fn width(&self) -> usize {
        self.below.len()
    }

    pub fn first_extension(&self) -> &[usize] {
        &self.sorted
    }

    pub fn successors(&self, node: usize) -> &[usize] {
        self.above.list(node)
    }

    /// Each node's direct predecessors as a bit set.
    fn predecessor_masks(&self) -> Result<Vec<u64>> {
        if self.width() > 64 {
            return Err(Error::Limit("counting is limited to 64 subsets (6 criteria)".into()));
        }
        Ok(self
            .below
            .lists()
            .map(|nodes| nodes.iter().fold(0, |mask, node| mask | 1 << node))
            .collect())
    }
}

pub fn boolean_covers(n: usize) -> Vec<(usize, usize)> {
    let covers = move |set: usize| (0..n).map(move |i| (set, set | 1 << i)).filter(|(a, b)| a != b);
    (0..1 << n).flat_map(covers).collect()
}

/// The members of a bit set.
fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// The inner nodes that may come next once the down-set `placed` is placed.
fn addable(predecessors: &[u64], placed: u64) -> impl Iterator<Item = usize> {
    let ready = (1..predecessors.len() - 1)
        .fold(0, |set, node| set | u64::from(predecessors[node] & !placed == 0) << node);
    members(ready & !placed)
}
