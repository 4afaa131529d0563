//! Uncertain scores, drawn afresh for each row.

use rand_distr::{Beta, Distribution, LogNormal, Triangular};

use super::integral::Integral;
use super::normal::fill_normal;
use crate::batch::Rows;
use crate::error::{Error, Result, require};
use crate::random::{Key, LaneRng, ScalarRng, Seed};
use crate::simd::{LANES, Reals};
use crate::sorting::sorted_uniforms;

#[derive(Debug, Clone, Copy)]
pub enum Law {
    Zero,
    /// On [0, 1], as the triangular law is.
    Uniform,
    Normal,
    LogNormal(LogNormal<f64>),
    Triangular(Triangular<f64>),
    Beta(Beta<f64>),
    /// One of the sorted uniforms that a criterion's inner levels share, counted from 0.
    Level(usize),
    /// A column of the samples that the caller supplies.
    Supplied(usize),
}

impl Law {
    pub fn new(name: &str, [first, second]: [f64; 2]) -> Result<Self> {
        let law = match name {
            "fixed" => Some(Self::Zero),
            "uniform" => Some(Self::Uniform),
            "normal" => Some(Self::Normal),
            "lognormal" => LogNormal::new(0.0, first).ok().map(Self::LogNormal),
            "triangular" => Triangular::new(0.0, 1.0, first).ok().map(Self::Triangular),
            "beta" => Beta::new(first, second).ok().map(Self::Beta),
            "level" => Some(Self::Level(first as usize)),
            "supplied" => Some(Self::Supplied(first as usize)),
            _ => None,
        };
        law.ok_or(Error::Invalid("a law of a score is unknown or has a bad parameter"))
    }
}

/// A score: `offset + gain * x`, where `x` follows the law.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    pub law: Law,
    pub offset: f64,
    pub gain: f64,
}

/// The cells of a table, row by row, and where their randomness comes from.
pub struct Scores<'a> {
    pub cells: Vec<Cell>,
    /// For each criterion, the number of levels between its worst and its best.
    pub inner_levels: Vec<usize>,
    pub integral: Integral,
    pub samples: Rows<'a>,
    /// The sample that goes with each row; empty if no cell is supplied.
    pub picks: &'a [i64],
    pub key: Key,
}

impl Scores<'_> {
    pub fn n(&self) -> usize {
        self.inner_levels.len()
    }

    pub fn alternatives(&self) -> usize {
        self.cells.len() / self.n().max(1)
    }

    /// Whether these scores can serve so many rows of this width.
    pub fn check(&self, rows: usize, width: usize) -> Result<()> {
        let n = self.n();
        require(n > 0 && self.cells.len().is_multiple_of(n), "the cells are no table")?;
        require(self.integral.width(n)? == width, "the rows do not fit the criteria")?;
        let has_picks = self.picks.len() == rows
            && self.picks.iter().all(|&pick| (pick as usize) < self.samples.count());
        let fits = |(i, cell): (usize, &Cell)| match cell.law {
            Law::Level(level) => level < self.inner_levels[i % n],
            Law::Supplied(column) => has_picks && column < self.samples.width,
            _ => true,
        };
        require(self.cells.iter().enumerate().all(fits), "a level or a sample is out of range")
    }

    pub fn dealer(&self, block: usize) -> Dealer<'_> {
        let seed = Seed { key: self.key, batch: block as u64 };
        let levels = self.inner_levels.iter().map(|&count| vec![Reals::splat(0.0); count]);
        Dealer {
            scores: self,
            scalar: seed.scalar(0),
            lanes: seed.lanes(1),
            levels: levels.collect(),
            first_row: 0,
        }
    }
}

/// Deals the scores of one block, for `LANES` rows at a time.
pub struct Dealer<'a> {
    scores: &'a Scores<'a>,
    scalar: ScalarRng,
    lanes: LaneRng,
    levels: Vec<Vec<Reals>>,
    first_row: usize,
}

impl Dealer<'_> {
    /// Draws what the alternatives share in the rows from `first_row` on.
    #[inline(always)]
    pub fn begin(&mut self, first_row: usize) {
        self.first_row = first_row;
        for levels in &mut self.levels {
            sorted_uniforms(&mut self.lanes, levels);
        }
    }

    #[inline(always)]
    pub fn deal(&mut self, alternative: usize, out: &mut [Reals]) {
        let n = self.scores.n();
        for (j, cell) in self.scores.cells[alternative * n..][..n].iter().enumerate() {
            let drawn = match cell.law {
                Law::Zero => Reals::splat(0.0),
                Law::Uniform => self.lanes.uniforms(),
                Law::Normal => {
                    fill_normal(&mut out[j], &mut self.lanes, &mut self.scalar);
                    out[j]
                }
                Law::LogNormal(law) => self.each_lane(law),
                Law::Triangular(law) => self.each_lane(law),
                Law::Beta(law) => self.each_lane(law),
                Law::Level(level) => self.levels[j][level],
                Law::Supplied(column) => self.supplied(column),
            };
            out[j] = drawn * cell.gain + cell.offset;
        }
    }

    #[inline(always)]
    fn each_lane(&mut self, law: impl Distribution<f64>) -> Reals {
        // A local copy of the generator stays in registers.
        let (mut rng, mut values) = (self.scalar.clone(), Reals::splat(0.0));
        for value in &mut values.0 {
            *value = law.sample(&mut rng);
        }
        self.scalar = rng;
        values
    }

    fn supplied(&self, column: usize) -> Reals {
        let (samples, mut values) = (self.scores.samples, Reals::splat(0.0));
        for (lane, &pick) in self.scores.picks[self.first_row..].iter().take(LANES).enumerate() {
            values.0[lane] = samples.values[pick as usize * samples.width + column];
        }
        values
    }
}
