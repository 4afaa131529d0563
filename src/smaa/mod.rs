//! How alternatives rank over many capacities, with scores that are fixed or drawn afresh.

pub mod confidence;
mod duels;
pub mod integral;
mod normal;
mod order;
pub mod scores;
pub mod tally;
pub mod values;

/// Rows that share a seed for their scores, and whose ranks are compared together.
const BLOCK: usize = 1024;
