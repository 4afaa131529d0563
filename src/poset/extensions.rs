//! Every linear extension, once each, by depth-first search from the top down.

use super::{Poset, members};
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Extensions {
    predecessors: Vec<u64>,
    successors: Vec<u64>,
    order: Vec<u8>,
    /// One frame for each position being filled, the highest position first.
    stack: Vec<Frame>,
}

#[derive(Debug, Clone, Copy)]
struct Frame {
    remaining: u64,
    maximal: u64,
    untried: u64,
}

impl Extensions {
    pub fn new(poset: &Poset) -> Result<Self> {
        let predecessors = poset.predecessor_masks()?;
        let inner = 1..poset.width() - 1;
        let mask = |nodes: &mut dyn Iterator<Item = usize>| {
            nodes.fold(0u64, |mask, node| mask | 1 << node)
        };
        let successors: Vec<u64> = (0..poset.width())
            .map(|node| mask(&mut poset.successors(node).iter().copied()))
            .collect();
        let maximal = mask(&mut inner.clone().filter(|&node| successors[node] == 0));
        let root = Frame { remaining: mask(&mut inner.clone()), maximal, untried: maximal };
        Ok(Self { predecessors, successors, order: vec![0; inner.len()], stack: vec![root] })
    }

    /// The next extension, lowest node first.
    pub fn advance(&mut self) -> Option<&[u8]> {
        if self.order.is_empty() {
            return self.stack.pop().map(|_| &self.order[..]);
        }
        loop {
            let depth = self.stack.len();
            let frame = self.stack.last_mut()?;
            let Some(node) = members(frame.untried).next() else {
                self.stack.pop();
                continue;
            };
            frame.untried ^= 1 << node;
            let position = self.order.len() - depth;
            self.order[position] = node as u8;
            if position == 0 {
                return Some(&self.order);
            }
            let remaining = frame.remaining ^ 1 << node;
            let freed = members(self.predecessors[node])
                .map(|below| u64::from(self.successors[below] & remaining == 0) << below);
            let maximal = freed.fold(frame.maximal ^ 1 << node, |set, bit| set | bit);
            self.stack.push(Frame { remaining, maximal, untried: maximal });
        }
    }
}
