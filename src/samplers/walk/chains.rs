//! One chain in each lane, and a step along one direction.

use super::moves::{BentLimit, Body, Move};
use crate::error::{Result, try_filled};
use crate::simd::{LANES, Reals, rows_to_lanes};
use crate::sparse::dot_lanes;

const ZERO: Reals = Reals::splat(0.0);
/// Longer than any chord: coordinates are of order 1, and so is each direction's largest entry.
const FAR: f64 = 1e6;

pub struct Chains {
    pub point: Vec<Reals>,
    pub slack: Vec<Reals>,
}

impl Chains {
    pub fn new(body: &Body, starts: &[f64]) -> Result<Self> {
        let mut point = try_filled(ZERO, body.rows.columns)?;
        rows_to_lanes(starts, &mut point);
        Ok(Self { point, slack: try_filled(ZERO, body.rows.rows.len())? })
    }

    /// Computes the slacks afresh, so that rounding errors cannot pile up in them.
    #[inline(always)]
    pub fn refresh(&mut self, body: &Body) {
        for (row, slack) in self.slack.iter_mut().enumerate() {
            let mut sum = dot_lanes(body.rows.rows.list(row), &self.point);
            for &(column, weight) in body.magnitudes.rows.list(row) {
                sum = sum - self.point[column].map(f64::abs) * weight;
            }
            *slack = sum;
        }
    }

    /// Moves to the given fraction of the chord, or with `None` to the mirror image of the
    /// current point about the chord's middle. Both keep the uniform law.
    #[inline(always)]
    pub fn step(&mut self, along: &Move, fraction: Option<Reals>) {
        let (point, slack) = (&mut self.point[..], &mut self.slack[..]);
        let (mut back, mut ahead) = (Reals::splat(-FAR), Reals::splat(FAR));
        for &other in &along.neighbours[0] {
            back = back.max(point[other as usize]);
        }
        for &other in &along.neighbours[1] {
            ahead = ahead.min(point[other as usize]);
        }
        let here = point[along.direction[0].0];
        (back, ahead) = (back - here, ahead - here);
        for edge in &along.edges[0] {
            back = back.max((point[edge.high as usize] - point[edge.low as usize]) * edge.reach);
        }
        for edge in &along.edges[1] {
            ahead = ahead.min((point[edge.high as usize] - point[edge.low as usize]) * edge.reach);
        }
        for limit in &along.rows[0] {
            back = back.max(slack[limit.row] * limit.reach);
        }
        for limit in &along.rows[1] {
            ahead = ahead.min(slack[limit.row] * limit.reach);
        }
        for limit in &along.bent {
            slack[limit.row] = slack[limit.row] + magnitude(limit, point);
            back = shorten(limit, point, slack[limit.row], back * -1.0, -1.0) * -1.0;
            ahead = shorten(limit, point, slack[limit.row], ahead, 1.0);
        }
        // A slack that rounding has made negative must not push the point further.
        (back, ahead) = (back.min(ZERO), ahead.max(ZERO));
        let step = match fraction {
            Some(fraction) => back + fraction * (ahead - back),
            None => back + ahead,
        };
        for &(column, change) in &along.direction {
            point[column] = point[column] + step * change;
        }
        for side in &along.rows {
            for limit in side {
                slack[limit.row] = slack[limit.row] + step * limit.rate;
            }
        }
        for limit in &along.bent {
            slack[limit.row] = slack[limit.row] + step * limit.rate - magnitude(limit, point);
        }
    }
}

#[inline(always)]
fn magnitude(limit: &BentLimit, point: &[Reals]) -> Reals {
    let mut sum = ZERO;
    for &(column, weight, _) in &limit.kinks {
        sum = sum + point[column].map(f64::abs) * weight;
    }
    sum
}

/// Cuts the step `length` (taken in the sense `sign`) down to where a bent row allows it.
///
/// The slack is concave and piecewise linear along the line, so Newton's method from outside
/// lands on its zero within as many rounds as there are pieces.
#[inline(always)]
fn shorten(
    limit: &BentLimit,
    point: &[Reals],
    linear_slack: Reals,
    mut length: Reals,
    sign: f64,
) -> Reals {
    for _ in 0..=limit.kinks.len() {
        let (mut intercept, mut descent) = (linear_slack, Reals::splat(-sign * limit.rate));
        for &(column, weight, change) in &limit.kinks {
            let signed =
                (point[column] + length * (sign * change)).map(|value| weight.copysign(value));
            intercept = intercept - signed * point[column];
            descent = descent + signed * (sign * change);
        }
        let excess = descent * length - intercept;
        if !excess.min(descent).any(|value| value > 1e-17) {
            break;
        }
        let mut zero = length;
        for lane in 0..LANES {
            let root = intercept.0[lane] / descent.0[lane];
            zero.0[lane] = if descent.0[lane] > 0.0 { root } else { FAR };
        }
        let shorter = length.min(zero);
        if !(length - shorter).any(|gain| gain > 0.0) {
            break;
        }
        length = shorter;
    }
    length
}
