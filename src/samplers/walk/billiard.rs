//! Billiards: flights with a normal velocity and a random duration, reflected at each wall.
//!
//! A flight keeps volume and can be reversed, so it keeps the uniform law for any fixed axes. A
//! round of flights that bounces too often, or ends outside the body, stays where it began, which
//! keeps it too. That allows walls that are hardly ever hit to be left out of the flights.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::dense::combine;
use super::flight::{BLOCK, Flight, Walls};
use super::{Kernel, Schedule, Walked};
use crate::engine::Stop;
use crate::error::{Result, require, try_filled};
use crate::random::{ScalarRng, Seed};
use crate::simd::{LANES, Lanes, Reals, dispatch, rows_to_lanes};
use crate::sparse::{Matrix, Ragged, dot, dot_lanes};

/// A longer time is split into several flights, each with a fresh velocity.
const SWEEPS_PER_FLIGHT: usize = 4;
/// After each round the slacks are computed afresh, so that rounding cannot pile up in them.
const FLIGHTS_PER_ROUND: usize = 4;
/// Stands in for the standard deviation of a form that is constant in the body.
const LEAST_DEVIATION: f64 = 1e-12;

/// The body is `rows . y + bends . min(hinges . y, 0) >= 0`, within the span of the axes through
/// any start. Only the first rows have bends.
pub struct Table<'a> {
    pub rows: &'a Matrix,
    pub hinges: &'a Matrix,
    pub bends: &'a Matrix,
    /// How many of the first rows flights bounce off.
    pub walls: usize,
    /// One to a row. In their units the body should be roughly round.
    pub axes: &'a [f64],
    /// The time that counts as one sweep.
    pub duration: f64,
}

pub struct Billiard {
    /// The hinges, and from `split` on the rows.
    forms: Matrix,
    split: usize,
    bends: Matrix,
    /// For each form that flights follow, one over its standard deviation.
    scales: Vec<f64>,
    walls: Walls,
    axes: Vec<f64>,
    transposed_axes: Vec<f64>,
    duration: f64,
}

impl Billiard {
    pub fn new(table: Table, stop: &Stop) -> Result<Self> {
        let Table { rows, hinges, bends, walls, axes, duration } = table;
        let width = rows.columns;
        let fits = width > 0 && hinges.columns == width && bends.columns == hinges.rows.len();
        require(fits && axes.len().is_multiple_of(width), "the body does not fit the axes")?;
        let in_range = (bends.rows.len().max(1)..=rows.rows.len()).contains(&walls);
        require(in_range && !axes.is_empty(), "the walls or the axes are out of range")?;
        require(duration > 0.0 && axes.iter().all(|x| x.is_finite()), "the axes are not finite")?;

        let split = hinges.rows.len().next_multiple_of(BLOCK);
        let padded = hinges.rows.lists().chain(std::iter::repeat(&[][..])).take(split);
        let forms = Matrix::new(width, padded.chain(rows.rows.lists()).map(<[_]>::to_vec))?;
        let len = (split + walls).next_multiple_of(BLOCK);
        let mut changes = try_filled(0.0, axes.len() / width * len)?;
        let mut scales = Vec::new();
        for (entry, terms) in forms.rows.lists().take(split + walls).enumerate() {
            stop.check()?;
            let rates: Vec<f64> = axes.chunks_exact(width).map(|axis| dot(terms, axis)).collect();
            let deviation = rates.iter().map(|rate| rate * rate).sum::<f64>().sqrt();
            let scale = deviation.max(LEAST_DEVIATION).recip();
            for (change, rate) in changes.chunks_exact_mut(len).zip(rates) {
                change[entry] = rate * scale;
            }
            scales.push(scale);
        }
        let mut scaled_bends = Ragged::default();
        for (terms, scale) in bends.rows.lists().zip(&scales[split..]) {
            let scaled = |&(hinge, weight): &_| (hinge, (weight * scale / scales[hinge]) as f32);
            scaled_bends.push(terms.iter().map::<(usize, f32), _>(scaled));
        }
        let columns = (0..width).flat_map(|column| axes[column..].iter().step_by(width));
        Ok(Self {
            walls: Walls::new(&changes, split, len, scaled_bends, stop)?,
            forms,
            split,
            bends: bends.clone(),
            scales,
            transposed_axes: columns.copied().collect(),
            axes: axes.to_vec(),
            duration,
        })
    }

    /// The first `count` forms.
    fn evaluate(&self, points: &[Reals], count: usize) -> Vec<Reals> {
        let mut values = Vec::with_capacity(count);
        dispatch(
            #[inline(always)]
            || {
                for terms in self.forms.rows.lists().take(count) {
                    values.push(dot_lanes(terms, points));
                }
            },
        );
        values
    }

    /// One lane of what flights follow, in their units.
    fn scaled<'a>(&'a self, values: &'a [Reals], lane: usize) -> impl Iterator<Item = f64> + 'a {
        values.iter().zip(&self.scales).map(move |(value, scale)| value.0[lane] * scale)
    }

    /// Which lanes lie in the body, from the values of all forms.
    fn contains(&self, values: &[Reals]) -> [bool; LANES] {
        let (hinges, rows) = values.split_at(self.split);
        let folded: Vec<Reals> = hinges.iter().map(|hinge| hinge.min(Reals::splat(0.0))).collect();
        let mut bends = self.bends.rows.lists();
        let mut inside = [true; LANES];
        for &row in rows {
            let slack = bends.next().map_or(row, |terms| row + dot_lanes(terms, &folded));
            inside.iter_mut().zip(slack.0).for_each(|(inside, slack)| *inside &= slack >= 0.0);
        }
        inside
    }

    /// How far the bounces have moved each chain from its straight course.
    fn deflections(&self, flights: &[Flight]) -> Vec<Reals> {
        let mut pulls = vec![Reals::splat(0.0); self.width()];
        dispatch(
            #[inline(always)]
            || {
                for (entry, (terms, &scale)) in
                    self.forms.rows.lists().zip(&self.scales).enumerate()
                {
                    let impulse: Reals =
                        Lanes(std::array::from_fn(|lane| flights[lane].impulses[entry]));
                    for &(column, weight) in terms {
                        pulls[column] = pulls[column] + impulse * (weight * scale);
                    }
                }
            },
        );
        combine(&self.axes, &combine(&self.transposed_axes, &pulls))
    }

    /// Moves `chains` by `count` flights of about `duration` each.
    fn round(&self, chains: &mut Chains, count: usize, duration: f64, stop: &Stop) -> Result<()> {
        let Chains { points, values, flights, rng } = chains;
        for (lane, flight) in flights.iter_mut().enumerate() {
            flight.place(self.scaled(values, lane));
        }
        let (mut ends, mut landed) = (points.clone(), [true; LANES]);
        for _ in 0..count {
            let durations = Lanes([(); LANES].map(|()| duration * (0.5 + rng.random::<f64>())));
            let normal = |_| Lanes([(); LANES].map(|()| rng.sample(StandardNormal)));
            let normals: Vec<Reals> = (0..self.axes.len() / self.width()).map(normal).collect();
            let velocities = combine(&self.axes, &normals);
            let rates = self.evaluate(&velocities, self.scales.len());
            for (lane, flight) in flights.iter_mut().enumerate() {
                flight.aim(self.scaled(&rates, lane));
                landed[lane] &= self.walls.fly(flight, durations.0[lane], stop)?;
            }
            ends.iter_mut().zip(velocities).for_each(|(end, rate)| *end = *end + rate * durations);
        }
        ends.iter_mut().zip(self.deflections(flights)).for_each(|(end, by)| *end = *end + by);
        let mut end_values = self.evaluate(&ends, values.len());
        let inside = self.contains(&end_values);
        for lane in (0..LANES).filter(|&lane| !(landed[lane] && inside[lane])) {
            let pairs = ends.iter_mut().zip(&*points).chain(end_values.iter_mut().zip(&*values));
            pairs.for_each(|(end, start)| end.0[lane] = start.0[lane]);
        }
        (*points, *values) = (ends, end_values);
        Ok(())
    }
}

struct Chains {
    points: Vec<Reals>,
    /// Of all forms, at the points.
    values: Vec<Reals>,
    flights: Vec<Flight>,
    rng: ScalarRng,
}

impl Kernel for Billiard {
    fn width(&self) -> usize {
        self.forms.columns
    }

    fn run(
        &self,
        starts: &[f64],
        schedule: Schedule,
        seed: Seed,
        stop: &Stop,
        record: &mut dyn FnMut(&[Reals]),
    ) -> Result<Walked> {
        let mut points = try_filled(Reals::splat(0.0), self.width())?;
        rows_to_lanes(starts, &mut points);
        let mut chains = Chains {
            values: self.evaluate(&points, self.forms.rows.len()),
            points,
            flights: (0..LANES).map(|_| Flight::new(&self.walls)).collect::<Result<_>>()?,
            rng: seed.scalar(0),
        };
        let mut products = 0;
        for index in 0..schedule.records {
            let sweeps = schedule.sweeps_before(index);
            let mut flights = sweeps.div_ceil(SWEEPS_PER_FLIGHT);
            let duration = self.duration * sweeps as f64 / flights as f64;
            while flights > 0 {
                let count = flights.min(FLIGHTS_PER_ROUND);
                self.round(&mut chains, count, duration, stop)?;
                (flights, products) = (flights - count, products + count + 2);
            }
            record(&chains.points);
        }
        let bounces: usize = chains.flights.iter().map(|flight| flight.work).sum();
        let terms = self.axes.len() / 2 + self.forms.rows.item_count();
        Ok(Walked { end: chains.points, operations: (bounces + products * terms) as f64 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A simplex of 60 dimensions whose axes differ a billionfold. Rounding in the flights must
    /// hardly ever leave a chain outside, and a chain must not notice the units.
    #[test]
    fn flights_land_inside_a_thin_body() {
        let (width, stop) = (61, Stop::default());
        let unit = |j: usize| 10f64.powi(-(j as i32 % 10));
        let cap = (0..60).map(|j| (j, -1.0 / unit(j))).chain([(60, 1.0)]).collect();
        let rows = Matrix::new(width, (0..60).map(|j| vec![(j, 1.0)]).chain([cap])).unwrap();
        let none = |columns| Matrix::new(columns, [[(0, 0.0)]; 0]).unwrap();
        let mut axes = vec![0.0; 60 * width];
        (0..60).for_each(|j| axes[j * width + j] = unit(j) / 61.0);
        let (hinges, bends) = (&none(width), &none(0));
        let table = Table { rows: &rows, hinges, bends, walls: 61, axes: &axes, duration: 0.5 };
        let start: Vec<f64> = (0..60).map(|j| unit(j) / 61.0).chain([1.0]).collect();
        let (schedule, mut seen) = (Schedule { warmup: 40, thin: 40, records: 500 }, Vec::new());
        let mut record = |point: &[Reals]| seen.extend(point[9].0.map(|x| x / unit(9)));
        let (billiard, seed) =
            (Billiard::new(table, &stop).unwrap(), Seed { key: [1; 32], batch: 0 });
        billiard.run(&start.repeat(LANES), schedule, seed, &stop, &mut record).unwrap();

        let stayed = seen.iter().zip(&seen[LANES..]).filter(|(a, b)| a == b).count();
        assert!(stayed <= seen.len() / 1000, "{stayed} rounds ended outside");
        // The coordinate is Beta(1, 60). Four standard errors make the level about 1e-4.
        let mean = seen.iter().sum::<f64>() / seen.len() as f64;
        assert!((61.0 * mean - 1.0).abs() < 4.0 / (seen.len() as f64).sqrt());
    }
}
