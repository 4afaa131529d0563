//! Everything that is computed from one capacity alone, for any number of capacities.

use super::indices::{self, Coefficients, Index, Number};
use super::transforms;
use crate::error::{Result, try_filled};
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows, rows_to_lanes};

/// Up to this width, a row is too short to fill vectors by itself.
const NARROW: usize = 256;

pub enum Tool {
    Index(Box<Coefficients>),
    EveryInteraction,
    Entropy,
    Variance,
    Mobius,
    Zeta,
    Dual,
}

impl Tool {
    pub fn named(name: &str, n: usize) -> Option<Self> {
        let index = |index| Self::Index(Box::new(Coefficients::new(index, n)));
        Some(match name {
            "shapley" => index(Index::Shapley),
            "banzhaf" => index(Index::Banzhaf),
            "veto" => index(Index::Veto),
            "favor" => index(Index::Favor),
            "orness" => index(Index::Orness),
            "interaction" => index(Index::Interaction),
            "every interaction" => Self::EveryInteraction,
            "entropy" => Self::Entropy,
            "variance" => Self::Variance,
            "mobius" => Self::Mobius,
            "zeta" => Self::Zeta,
            "dual" => Self::Dual,
            _ => return None,
        })
    }

    /// The shape of the result for one capacity of this width.
    pub fn shape(&self, width: usize) -> Vec<usize> {
        match self {
            Self::Index(coefficients) => coefficients.shape(),
            Self::Entropy | Self::Variance => vec![],
            _ => vec![width],
        }
    }

    /// `out` holds a result for each of the rows.
    pub fn apply(&self, rows: &[f64], width: usize, out: &mut [f64]) -> Result<()> {
        let length = out.len() / (rows.len() / width);
        let is_linear = matches!(self, Self::Index(_) | Self::EveryInteraction);
        if is_linear && width <= NARROW && rows.len() >= LANES * width {
            return self.apply_in_lanes(rows, width, out, length);
        }
        let mut work = try_filled(0.0, if is_linear { width } else { 0 })?;
        dispatch(
            #[inline(always)]
            || {
                for (mu, out) in rows.chunks_exact(width).zip(out.chunks_exact_mut(length)) {
                    match self {
                        Self::Entropy => out[0] = indices::entropy(mu),
                        Self::Variance => out[0] = indices::variance(mu),
                        Self::Dual => transforms::dual(mu, out),
                        Self::Mobius => {
                            out.copy_from_slice(mu);
                            transforms::mobius(out);
                        }
                        Self::Zeta => {
                            out.copy_from_slice(mu);
                            transforms::zeta(out);
                        }
                        _ => self.linear(mu, &mut work, out),
                    }
                }
            },
        );
        Ok(())
    }

    fn apply_in_lanes(
        &self,
        rows: &[f64],
        width: usize,
        out: &mut [f64],
        length: usize,
    ) -> Result<()> {
        let zeros = |length| try_filled(Reals::splat(0.0), length);
        let (mut mu, mut work, mut results) = (zeros(width)?, zeros(width)?, zeros(length)?);
        dispatch(
            #[inline(always)]
            || {
                for (rows, out) in rows.chunks(LANES * width).zip(out.chunks_mut(LANES * length)) {
                    rows_to_lanes(rows, &mut mu);
                    self.linear(&mu, &mut work, &mut results);
                    lanes_to_rows(&results, out);
                }
            },
        );
        Ok(())
    }

    #[inline(always)]
    fn linear<T: Number>(&self, mu: &[T], work: &mut [T], out: &mut [T]) {
        match self {
            Self::Index(coefficients) => coefficients.apply(mu, work, out),
            _ => indices::every_interaction(mu, work, out),
        }
    }
}
