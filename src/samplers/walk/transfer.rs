//! Moving weight from one block of coordinates to another, while each keeps its proportions.
//!
//! Where weight is shared out from the top down, the law along such a line is uniform. A fixed
//! direction would instead meet a density that falls as a high power of the block's weight.

use std::collections::BTreeMap;

use super::moves::Body;
use crate::error::{Result, require};
use crate::simd::Reals;
use crate::sparse::{Matrix, Term, dot_lanes};

/// Each coordinate, with its coefficient in the block's weight.
pub type Block = Vec<Term>;

/// The terms of one row that lie in each of the two blocks.
#[derive(Default)]
struct Part {
    linear: [Vec<Term>; 2],
    magnitudes: [Vec<Term>; 2],
}

pub struct Transfer {
    blocks: [Block; 2],
    parts: Vec<(usize, Part)>,
}

impl Transfer {
    /// No edge of the body may touch either block.
    pub fn all(body: &Body, pairs: &[[Block; 2]]) -> Result<Vec<Self>> {
        let (linear, magnitudes) = (body.rows.transposed(), body.magnitudes.transposed());
        let is_free = |&(column, _): &Term| {
            column < body.rows.columns
                && body.edges.iter().all(|&(a, b)| a != column && b != column)
        };
        require(pairs.iter().flatten().flatten().all(is_free), "a block does not fit the body")?;
        Ok(pairs.iter().map(|blocks| Self::new(&linear, &magnitudes, blocks)).collect())
    }

    /// The matrices are stored by column.
    fn new(linear: &Matrix, magnitudes: &Matrix, blocks: &[Block; 2]) -> Self {
        let mut parts = BTreeMap::<usize, Part>::new();
        for (side, block) in blocks.iter().enumerate() {
            for &(column, _) in block {
                for &(row, value) in linear.rows.list(column) {
                    parts.entry(row).or_default().linear[side].push((column, value));
                }
                for &(row, value) in magnitudes.rows.list(column) {
                    parts.entry(row).or_default().magnitudes[side].push((column, value));
                }
            }
        }
        Self { blocks: blocks.clone(), parts: parts.into_iter().collect() }
    }

    /// Roughly its vector operations.
    pub fn cost(&self) -> usize {
        let terms = |part: &Part| part.linear.iter().chain(&part.magnitudes).map(Vec::len).sum();
        self.parts.iter().map(|(_, part)| -> usize { terms(part) }).sum::<usize>()
            + 12 * self.parts.len()
    }

    /// Moves to this fraction of the chord. `rates` is a work area.
    #[inline(always)]
    pub fn step(
        &self,
        point: &mut [Reals],
        slack: &mut [Reals],
        fraction: Reals,
        rates: &mut Vec<Reals>,
    ) {
        let zero = Reals::splat(0.0);
        let first = dot_lanes(&self.blocks[0], point).max(Reals::splat(1e-150));
        let second = dot_lanes(&self.blocks[1], point).max(Reals::splat(1e-150));
        let growth = [Reals::splat(1.0) / first, Reals::splat(-1.0) / second];
        let (mut back, mut ahead) = (first * -1.0, second);
        rates.clear();
        for (row, part) in &self.parts {
            let mut rate = zero;
            for (side, &growth) in growth.iter().enumerate() {
                let mut own = dot_lanes(&part.linear[side], point);
                for &(column, weight) in &part.magnitudes[side] {
                    own = own - point[column].map(f64::abs) * weight;
                }
                rate = rate + own * growth;
            }
            let end = slack[*row].max(zero) / rate * -1.0;
            back = back.max(end.zip(rate, |end, rate| if rate > 0.0 { end } else { -1.0 }));
            ahead = ahead.min(end.zip(rate, |end, rate| if rate < 0.0 { end } else { 1.0 }));
            rates.push(rate);
        }
        let step = back + fraction * (ahead - back);
        for ((row, _), &rate) in self.parts.iter().zip(rates.iter()) {
            slack[*row] = slack[*row] + step * rate;
        }
        for (block, growth) in self.blocks.iter().zip(growth) {
            let factor = step * growth + 1.0;
            for &(column, _) in block {
                point[column] = point[column] * factor;
            }
        }
    }
}
