//! The chance of a person's answer, as a function of the lead that the answer claims.

use crate::simd::{Lanes, Reals};

/// More slack than any step can use up.
pub const OPEN: f64 = 1e30;

/// How the chance depends on the lead, which is the least value of an answer's rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    /// It jumps where the lead reaches 0.
    Step,
    /// It rises along a logistic curve.
    Rising,
    /// It is the difference of two logistic curves. The lead is minus the size of a difference.
    Band,
    /// It is the chance that logistic noise leaves a value between two boundaries. The two rows
    /// say how far inside each of them the value lies.
    Between,
}

/// A chance that runs from `floor` to at most `floor + height`, in each lane.
#[derive(Debug, Clone, Copy)]
pub struct Curve {
    floor: Reals,
    height: Reals,
    shift: Reals,
    width: Reals,
}

impl Curve {
    /// `parameters` gives the floor, the height, the shift and the width of a lane.
    #[inline(always)]
    pub fn new(parameters: impl Fn(usize) -> [f64; 4]) -> Self {
        let field = |k: usize| Lanes(std::array::from_fn(|lane| parameters(lane)[k]));
        Self { floor: field(0), height: field(1), shift: field(2), width: field(3) }
    }

    #[inline(always)]
    pub fn at(&self, shape: Shape, rows: &[Reals]) -> Reals {
        let lead = least(rows);
        let share = match shape {
            Shape::Step => lead.map(|lead| if lead >= 0.0 { 1.0 } else { 0.0 }),
            Shape::Rising => self.logistic(lead + self.shift),
            Shape::Band => self.logistic(lead + self.shift) - self.logistic(lead - self.shift),
            Shape::Between => {
                (self.logistic(rows[0]) - self.logistic(rows[1] * -1.0)).max(Reals::splat(0.0))
            }
        };
        self.floor + self.height * share
    }

    /// Turns the values of an answer's rows into their slacks in a random convex set. `share` says
    /// how far up the present chance the level lies.
    #[inline(always)]
    pub fn slice(&self, shape: Shape, rows: &mut [Reals], share: Reals) {
        let level = self.at(shape, rows) * share;
        let open = Reals::splat(OPEN);
        if shape != Shape::Between {
            let bound = self.least_lead(shape, level).min(least(rows));
            rows.iter_mut().for_each(|value| *value = (*value - bound).min(open));
            return;
        }
        // A level above the floor picks the noise, and the value with that noise must stay inside.
        let excess = (level - self.floor) / self.height;
        let noise = self.width * logit(self.logistic(rows[1] * -1.0) + excess);
        for (value, bound) in rows.iter_mut().zip([noise, noise * -1.0]) {
            let slack = (*value - bound).max(Reals::splat(0.0));
            *value = slack.zip(excess, |slack, excess| if excess > 0.0 { slack } else { OPEN });
        }
    }

    /// The least lead whose chance is above `level`, or minus infinity if every lead's is.
    #[inline(always)]
    fn least_lead(&self, shape: Shape, level: Reals) -> Reals {
        let one = Reals::splat(1.0);
        let excess = (level - self.floor) / self.height;
        let share = excess.max(Reals::splat(1e-100));
        let lead = match shape {
            Shape::Step => Reals::splat(0.0),
            Shape::Rising | Shape::Between => self.width * logit(share) - self.shift,
            Shape::Band => {
                let up = (self.shift / self.width).exp();
                let down = one / up;
                let cosh = (((up - down) / share - up - down) * 0.5).max(one);
                (cosh + (cosh * cosh - 1.0).map(f64::sqrt)).ln() * self.width * -1.0
            }
        };
        lead.zip(excess, |lead, excess| if excess > 0.0 { lead } else { f64::NEG_INFINITY })
    }

    #[inline(always)]
    fn logistic(&self, lead: Reals) -> Reals {
        Reals::splat(1.0) / ((lead / self.width * -1.0).exp() + 1.0)
    }
}

#[inline(always)]
fn logit(share: Reals) -> Reals {
    let rest = (Reals::splat(1.0) - share).max(Reals::splat(f64::EPSILON));
    (share.max(Reals::splat(1e-100)) / rest).ln()
}

#[inline(always)]
fn least(values: &[Reals]) -> Reals {
    let mut found = values[0];
    for &value in &values[1..] {
        found = found.min(value);
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_lead_undoes_the_chance() {
        let curve = Curve::new(|_| [0.03, 0.9, 0.01, 0.02]);
        let leads = Lanes(std::array::from_fn(|lane| -0.005 - 0.01 * lane as f64));
        for shape in [Shape::Rising, Shape::Band] {
            let back = curve.least_lead(shape, curve.at(shape, &[leads]));
            assert!(!(back - leads).any(|error| error.abs() > 1e-9));
            assert!(!curve.least_lead(shape, Reals::splat(0.02)).any(f64::is_finite));
        }
    }
}
