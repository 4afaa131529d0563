//! The ways to finish a linear extension depend only on the down-set placed so far, so a uniform
//! extension is a Markov chain on down-sets.

use rustc_hash::FxHashMap;

use super::symmetry::Relabellings;
use super::{Poset, addable};
use crate::engine::Stop;
use crate::error::{Error, Result, require};
use crate::sparse::Ragged;

#[derive(Debug, Clone, Copy)]
pub struct Transition {
    /// The node placed, in the labels of the state that it leaves.
    pub node: u8,
    pub next: usize,
    /// Maps the labels of the next state to those of this one.
    pub relabel: u16,
}

/// States are numbered by size, from the empty down-set to the full one.
#[derive(Debug, Clone)]
pub struct DownSets {
    pub width: usize,
    pub transitions: Ragged<Transition>,
    /// The number of ways to finish from each state, rounded to 53 bits.
    pub completions: Vec<f64>,
    pub symmetry: Option<Relabellings>,
}

impl DownSets {
    pub fn new(poset: &Poset, most_states: usize, stop: &Stop) -> Result<Self> {
        Self::build(poset, None, most_states, stop)
    }

    /// The Boolean lattice, up to relabelling where that makes the table fit the cache.
    pub fn boolean(n: usize, stop: &Stop) -> Result<Self> {
        require(n <= 6, "down-sets are tabulated up to n = 6")?;
        Self::build(&Poset::boolean(n)?, (n >= 5).then(|| Relabellings::new(n)), usize::MAX, stop)
    }

    fn build(
        poset: &Poset,
        symmetry: Option<Relabellings>,
        most_states: usize,
        stop: &Stop,
    ) -> Result<Self> {
        let predecessors = poset.predecessor_masks()?;
        let mut states = vec![0u64];
        let mut numbers = FxHashMap::default();
        let mut transitions = Ragged::default();
        while let Some(&placed) = states.get(transitions.len()) {
            stop.check()?;
            if states.len() > most_states {
                return Err(Error::Limit(format!("the order has over {most_states} down-sets")));
            }
            transitions.push(addable(&predecessors, placed).map(|node| {
                let grown = placed | 1 << node;
                let (form, relabel) =
                    symmetry.as_ref().map_or((grown, 0), |group| group.standardise(grown));
                let next = *numbers.entry(form).or_insert_with(|| {
                    states.push(form);
                    states.len() - 1
                });
                Transition { node: node as u8, next, relabel }
            }));
        }
        let mut completions = vec![1.0; states.len()];
        for state in (0..states.len() - 1).rev() {
            completions[state] =
                transitions.list(state).iter().map(|step| completions[step.next]).sum();
        }
        Ok(Self { width: poset.width(), transitions, completions, symmetry })
    }

    pub fn probability(&self, state: usize, step: &Transition) -> f64 {
        self.completions[step.next] / self.completions[state]
    }

    /// For a Boolean lattice: entry `[k][r]` is the chance that rank `r` goes to a set of size `k`.
    pub fn layer_rank_law(&self) -> Vec<Vec<f64>> {
        let n = self.width.ilog2() as usize;
        let mut law = vec![vec![0.0; self.width]; n + 1];
        (law[0][0], law[n][self.width - 1]) = (1.0, 1.0);
        let mut reached = vec![(0.0, 0); self.completions.len()];
        reached[0].0 = 1.0;
        for (state, steps) in self.transitions.lists().enumerate() {
            let (chance, size) = reached[state];
            for step in steps {
                let flow = chance * self.probability(state, step);
                law[step.node.count_ones() as usize][size + 1] += flow;
                reached[step.next] = (reached[step.next].0 + flow, size + 1);
            }
        }
        law
    }
}
