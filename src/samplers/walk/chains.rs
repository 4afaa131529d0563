//! One chain in each lane, and a step along one direction.

use super::moves::{BentLimit, Body, Hub, Kind, Move, Moves};
use super::transfer::Transfer;
use crate::error::{Result, try_filled};
use crate::simd::{LANES, Reals, rows_to_lanes};
use crate::sparse::dot_lanes;

const ZERO: Reals = Reals::splat(0.0);
/// Longer than any chord: coordinates are of order 1, and so is each direction's largest entry.
const FAR: f64 = 1e6;

pub struct Chains<'a> {
    moves: &'a Moves,
    /// The coordinates, and then the further slots that the moves use.
    slots: Vec<Reals>,
    pub slack: Vec<Reals>,
}

impl<'a> Chains<'a> {
    pub fn new(body: &Body, moves: &'a Moves, starts: &[f64]) -> Result<Self> {
        let mut slots = try_filled(ZERO, moves.width + 2 + 2 * moves.hubs.len())?;
        rows_to_lanes(starts, &mut slots[..moves.width]);
        (slots[moves.width], slots[moves.width + 1]) = (Reals::splat(-FAR), Reals::splat(FAR));
        moves.hubs.iter().for_each(|hub| fence(hub, &moves.indices, &mut slots));
        Ok(Self { moves, slots, slack: try_filled(ZERO, body.rows.rows.len())? })
    }

    #[inline(always)]
    pub fn point(&self) -> &[Reals] {
        &self.slots[..self.moves.width]
    }

    #[inline(always)]
    pub fn transfer(&mut self, along: &Transfer, fraction: Reals, rates: &mut Vec<Reals>) {
        along.step(&mut self.slots, &mut self.slack, fraction, rates);
    }

    /// Computes the slacks afresh, so that rounding errors cannot pile up in them.
    #[inline(always)]
    pub fn refresh(&mut self, body: &Body) {
        for (row, slack) in self.slack.iter_mut().enumerate() {
            let mut sum = dot_lanes(body.rows.rows.list(row), &self.slots);
            for &(column, weight) in body.magnitudes.rows.list(row) {
                sum = sum - self.slots[column].map(f64::abs) * weight;
            }
            *slack = sum;
        }
    }

    /// Moves to the given fraction of the chord, or with `None` to the mirror image of the
    /// current point about the chord's middle. Both keep the uniform law.
    #[inline(always)]
    pub fn step(&mut self, along: &Move, fraction: Option<Reals>) {
        match along.kind {
            Kind::Plain => self.step_between(along, fraction),
            Kind::Straight => self.step_along::<false>(along, fraction),
            Kind::Intricate => self.step_along::<true>(along, fraction),
        }
    }

    /// The new value lies between the neighbours exactly, whatever the rounding.
    #[inline(always)]
    fn step_between(&mut self, along: &Move, fraction: Option<Reals>) {
        let (moves, point) = (self.moves, &mut self.slots[..]);
        let between = &moves.between[along.between.range().start];
        let low = greatest(&moves.indices[between.neighbours[0].range()], point);
        let high = least(&moves.indices[between.neighbours[1].range()], point);
        let rise = match fraction {
            Some(fraction) => fraction * (high - low),
            None => high - point[between.column],
        };
        point[between.column] = (low + rise).max(low).min(high);
    }

    #[inline(always)]
    fn step_along<const INTRICATE: bool>(&mut self, along: &Move, fraction: Option<Reals>) {
        let (back, ahead) = self.chord::<INTRICATE>(along);
        // A slack that rounding has made negative must not push the point further.
        let (back, ahead) = (back.min(ZERO), ahead.max(ZERO));
        let step = match fraction {
            Some(fraction) => back + fraction * (ahead - back),
            None => back + ahead,
        };
        let (moves, point, slack) = (self.moves, &mut self.slots[..], &mut self.slack[..]);
        for &(column, change) in &moves.terms[along.terms.range()] {
            point[column] = point[column] + step * change;
        }
        for limit in &moves.rows[along.rows[0].range().start..along.rows[1].range().end] {
            slack[limit.row] = slack[limit.row] + step * limit.rate;
        }
        if !INTRICATE {
            return;
        }
        for bundle in &moves.bundles[along.bundles.range()] {
            let change = step * bundle.rate;
            for &row in &moves.indices[bundle.rows.range()] {
                slack[row as usize] = slack[row as usize] + change;
            }
        }
        for limit in &moves.bent[along.bent.range()] {
            slack[limit.row] = slack[limit.row] + step * limit.rate - magnitude(limit, point);
        }
        for &hub in &moves.indices[along.hubs.range()] {
            fence(&moves.hubs[hub as usize], &moves.indices, point);
        }
    }

    /// How far the point can go backwards and forwards. This leaves the moving absolute values out
    /// of the slacks of bent rows, for `step` to put back.
    #[inline(always)]
    fn chord<const INTRICATE: bool>(&mut self, along: &Move) -> (Reals, Reals) {
        let (moves, point, slack) = (self.moves, &self.slots[..], &mut self.slack[..]);
        let (mut back, mut ahead) = (Reals::splat(-FAR), Reals::splat(FAR));
        for (i, between) in moves.between[along.between.range()].iter().enumerate() {
            let (here, [below, above]) = (point[between.column], between.neighbours);
            let down = (greatest(&moves.indices[below.range()], point) - here) * between.reach;
            let up = (least(&moves.indices[above.range()], point) - here) * between.reach;
            let (first, last) = if between.reach > 0.0 { (down, up) } else { (up, down) };
            (back, ahead) = if i == 0 { (first, last) } else { (back.max(first), ahead.min(last)) };
        }
        for fenced in &moves.fenced[along.fenced.range()] {
            let here = point[fenced.column];
            back = back.max((point[fenced.ends[0] as usize] - here) * fenced.reach);
            ahead = ahead.min((point[fenced.ends[1] as usize] - here) * fenced.reach);
        }
        for limit in &moves.rows[along.rows[0].range()] {
            back = back.max(slack[limit.row] * limit.reach);
        }
        for limit in &moves.rows[along.rows[1].range()] {
            ahead = ahead.min(slack[limit.row] * limit.reach);
        }
        if !INTRICATE {
            return (back, ahead);
        }
        for bundle in &moves.bundles[along.bundles.range()] {
            let end = least(&moves.indices[bundle.rows.range()], slack) * (-1.0 / bundle.rate);
            if bundle.rate > 0.0 { back = back.max(end) } else { ahead = ahead.min(end) }
        }
        for edge in &moves.edges[along.edges.range()] {
            let end = (point[edge.high] - point[edge.low]) * edge.reach;
            if edge.reach < 0.0 { back = back.max(end) } else { ahead = ahead.min(end) }
        }
        for limit in &moves.bent[along.bent.range()] {
            slack[limit.row] = slack[limit.row] + magnitude(limit, point);
            back = shorten(limit, point, slack[limit.row], back * -1.0, -1.0) * -1.0;
            ahead = shorten(limit, point, slack[limit.row], ahead, 1.0);
        }
        (back, ahead)
    }
}

#[inline(always)]
fn greatest(chosen: &[u32], values: &[Reals]) -> Reals {
    let mut found = values[chosen[0] as usize];
    for &other in &chosen[1..] {
        found = found.max(values[other as usize]);
    }
    found
}

#[inline(always)]
fn least(chosen: &[u32], values: &[Reals]) -> Reals {
    let mut found = values[chosen[0] as usize];
    for &other in &chosen[1..] {
        found = found.min(values[other as usize]);
    }
    found
}

#[inline(always)]
fn fence(hub: &Hub, indices: &[u32], slots: &mut [Reals]) {
    slots[hub.fences] = greatest(&indices[hub.neighbours[0].range()], slots);
    slots[hub.fences + 1] = least(&indices[hub.neighbours[1].range()], slots);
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
