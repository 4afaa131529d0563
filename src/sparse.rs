//! Sparse matrices, stored by rows.

use crate::error::{Result, require};
use crate::simd::Reals;

/// Lists of varying length in one allocation.
#[derive(Debug, Clone)]
pub struct Ragged<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Ragged<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Ragged<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    #[inline(always)]
    pub fn list(&self, index: usize) -> &[T] {
        &self.items[self.starts[index]..self.starts[index + 1]]
    }

    #[inline(always)]
    pub fn lists(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// Collects `(list index, item)` pairs, keeping their order within each list.
    pub fn grouped(len: usize, pairs: impl IntoIterator<Item = (usize, T)>) -> Self {
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_by_key(|pair| pair.0);
        let mut starts = vec![0; len + 1];
        pairs.iter().for_each(|pair| starts[pair.0 + 1] += 1);
        (0..len).for_each(|list| starts[list + 1] += starts[list]);
        Self { starts, items: pairs.into_iter().map(|pair| pair.1).collect() }
    }
}

/// A column and its coefficient.
pub type Term = (usize, f64);

#[derive(Debug, Clone)]
pub struct Matrix {
    pub rows: Ragged<Term>,
    pub columns: usize,
}

impl Matrix {
    pub fn new<R: IntoIterator<Item = Term>>(
        columns: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Self> {
        let mut all = Ragged::default();
        rows.into_iter().for_each(|row| all.push(row));
        let valid = all.items.iter().all(|&(column, value)| column < columns && value.is_finite());
        require(valid, "a matrix entry is out of range or not finite")?;
        Ok(Self { rows: all, columns })
    }

    pub fn transposed(&self) -> Self {
        let entries = self.rows.lists().enumerate().flat_map(|(row, terms)| {
            terms.iter().map(move |&(column, value)| (column, (row, value)))
        });
        Self { rows: Ragged::grouped(self.columns, entries), columns: self.rows.len() }
    }
}

#[inline(always)]
pub fn dot(terms: &[Term], point: &[f64]) -> f64 {
    terms.iter().fold(0.0, |sum, &(column, value)| sum + value * point[column])
}

#[inline(always)]
pub fn dot_lanes(terms: &[Term], points: &[Reals]) -> Reals {
    let mut sum = Reals::splat(0.0);
    for &(column, value) in terms {
        sum = sum + points[column] * value;
    }
    sum
}
