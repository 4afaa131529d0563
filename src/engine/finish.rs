//! From a sampler's own coordinates to the rows the caller asked for.

use crate::batch::transforms::{make_monotone, zeta};
use crate::error::{Result, require};
use crate::simd::dispatch;
use crate::sparse::{Matrix, dot};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Transform {
    None,
    /// Removes violations of monotonicity that are due to rounding.
    Tidy,
    /// Sums over subsets, then tidies.
    Zeta,
    /// Sums over subsets, takes the dual, then tidies.
    DualZeta,
}

/// An optional linear map, followed by a transform.
#[derive(Debug, Clone)]
pub struct Finish {
    map: Option<Matrix>,
    /// The rows of the map that have terms. Few do where masses are spread over all sets.
    used: Vec<usize>,
    transform: Transform,
    input: usize,
}

impl Finish {
    pub fn new(input: usize, map: Option<Matrix>, transform: Transform) -> Result<Self> {
        require(
            map.as_ref().is_none_or(|map| map.columns == input),
            "the map does not fit the source",
        )?;
        let lists = map.iter().flat_map(|map| map.rows.lists().enumerate());
        let used = lists.filter(|(_, terms)| !terms.is_empty()).map(|(row, _)| row).collect();
        let finish = Self { map, used, transform, input };
        require(finish.width() > 0, "rows must not be empty")?;
        require(
            transform == Transform::None || finish.width().is_power_of_two(),
            "a transform needs 2^n columns",
        )?;
        Ok(finish)
    }

    pub fn width(&self) -> usize {
        self.map.as_ref().map_or(self.input, |map| map.rows.len())
    }

    pub fn changes_nothing(&self) -> bool {
        self.map.is_none() && self.transform == Transform::None
    }

    pub fn apply(&self, rows: &[f64], out: &mut [f64]) {
        if self.changes_nothing() {
            return out.copy_from_slice(rows);
        }
        dispatch(
            #[inline(always)]
            || {
                for (row, out) in
                    rows.chunks_exact(self.input).zip(out.chunks_exact_mut(self.width()))
                {
                    self.apply_row(row, out);
                }
            },
        );
    }

    #[inline(always)]
    fn apply_row(&self, row: &[f64], out: &mut [f64]) {
        match &self.map {
            Some(map) => {
                out.fill(0.0);
                self.used.iter().for_each(|&i| out[i] = dot(map.rows.list(i), row));
            }
            None => out.copy_from_slice(row),
        }
        if matches!(self.transform, Transform::Zeta | Transform::DualZeta) {
            zeta(out);
        }
        if self.transform == Transform::DualZeta {
            out.reverse();
            out.iter_mut().for_each(|value| *value = 1.0 - *value);
        }
        if self.transform != Transform::None {
            make_monotone(out);
        }
    }
}
