//! A sparse matrix applied to many rows, with one row in each lane.

use crate::error::{Result, try_filled};
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows, rows_to_lanes};
use crate::sparse::{Matrix, Term, dot_lanes};

/// The ordinary product.
pub fn sum_of_products(matrix: &Matrix, rows: &[f64], out: &mut [f64]) -> Result<()> {
    apply(matrix, rows, out, dot_lanes)
}

/// The product with maximum for sum and minimum for product.
pub fn max_of_minima(matrix: &Matrix, rows: &[f64], out: &mut [f64]) -> Result<()> {
    apply(
        matrix,
        rows,
        out,
        #[inline(always)]
        |terms, point| {
            let mut best = Reals::splat(f64::NEG_INFINITY);
            for &(column, level) in terms {
                best = best.max(point[column].min(Reals::splat(level)));
            }
            best
        },
    )
}

fn apply(
    matrix: &Matrix,
    rows: &[f64],
    out: &mut [f64],
    combine: impl Fn(&[Term], &[Reals]) -> Reals,
) -> Result<()> {
    let mut point = try_filled(Reals::splat(0.0), matrix.columns)?;
    let mut values = try_filled(Reals::splat(0.0), matrix.rows.len())?;
    dispatch(
        #[inline(always)]
        || {
            for (rows, out) in
                rows.chunks(LANES * point.len()).zip(out.chunks_mut(LANES * values.len()))
            {
                rows_to_lanes(rows, &mut point);
                for (value, terms) in values.iter_mut().zip(matrix.rows.lists()) {
                    *value = combine(terms, &point);
                }
                lanes_to_rows(&values, out);
            }
        },
    );
    Ok(())
}
