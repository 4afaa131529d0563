//! The value of every alternative in each row.

use super::BLOCK;
use super::scores::Scores;
use crate::batch::Rows;
use crate::engine::{Stop, Threads};
use crate::error::{Result, require, try_filled};
use crate::simd::{LANES, Reals, dispatch, lanes_to_rows, rows_to_lanes};
use crate::sparse::{Matrix, dot_lanes};

pub enum Alternatives<'a> {
    /// A linear form for each.
    Fixed(Matrix),
    Drawn(Scores<'a>),
}

impl Alternatives<'_> {
    pub fn count(&self) -> usize {
        match self {
            Self::Fixed(forms) => forms.rows.len(),
            Self::Drawn(scores) => scores.alternatives(),
        }
    }

    pub fn check(&self, rows: Rows) -> Result<()> {
        match self {
            Self::Fixed(forms) => require(forms.columns == rows.width, "the forms do not fit"),
            Self::Drawn(scores) => scores.check(rows.count(), rows.width),
        }
    }
}

/// One worker's room for evaluating alternatives.
pub struct Valuer<'a> {
    alternatives: &'a Alternatives<'a>,
    capacity: Vec<Reals>,
    work: Vec<Reals>,
    values: Vec<Reals>,
}

impl<'a> Valuer<'a> {
    pub fn new(alternatives: &'a Alternatives<'a>, width: usize) -> Result<Self> {
        let zeros = |len| try_filled(Reals::splat(0.0), len);
        let work = match alternatives {
            Alternatives::Fixed(_) => 0,
            Alternatives::Drawn(scores) => scores.integral.work_len(scores.n()),
        };
        let values = zeros(alternatives.count())?;
        Ok(Self { alternatives, capacity: zeros(width)?, work: zeros(work)?, values })
    }

    /// For each `LANES` rows of block number `index`, gives `visit` the first one's place in the
    /// block, their number, and the alternatives' values.
    #[inline(always)]
    pub fn each_group(
        &mut self,
        index: usize,
        block: &[f64],
        stop: &Stop,
        mut visit: impl FnMut(usize, usize, &[Reals]),
    ) -> Result<()> {
        let width = self.capacity.len();
        let mut drawn = match self.alternatives {
            Alternatives::Fixed(_) => None,
            Alternatives::Drawn(scores) => Some((scores, scores.dealer(index))),
        };
        for (group, rows) in block.chunks(LANES * width).enumerate() {
            stop.check()?;
            rows_to_lanes(rows, &mut self.capacity);
            if let Alternatives::Fixed(forms) = self.alternatives {
                for (value, terms) in self.values.iter_mut().zip(forms.rows.lists()) {
                    *value = dot_lanes(terms, &self.capacity);
                }
            }
            if let Some((scores, dealer)) = &mut drawn {
                dealer.begin(index * BLOCK + group * LANES);
                for (alternative, value) in self.values.iter_mut().enumerate() {
                    dealer.deal(alternative, &mut self.work);
                    *value = scores.integral.of_lanes(&mut self.work, &self.capacity);
                }
            }
            visit(group * LANES, rows.len() / width, &self.values);
        }
        Ok(())
    }
}

/// Writes each row's values of the alternatives to a row of `output`.
pub fn evaluate(
    rows: Rows,
    alternatives: &Alternatives,
    output: &mut [f64],
    threads: &mut Threads,
) -> Result<()> {
    let count = alternatives.count();
    require(count > 0 && output.len() == rows.count() * count, "the output does not fit")?;
    alternatives.check(rows)?;
    let blocks = rows.values.chunks(BLOCK * rows.width).zip(output.chunks_mut(BLOCK * count));
    let new_worker = || Valuer::new(alternatives, rows.width);
    threads
        .for_each(blocks.enumerate(), new_worker, |valuer, (index, (block, output)), stop| {
            dispatch(
                #[inline(always)]
                || {
                    valuer.each_group(
                        index,
                        block,
                        stop,
                        #[inline(always)]
                        |start, _, values| lanes_to_rows(values, &mut output[start * count..]),
                    )
                },
            )
        })
        .map(drop)
}

/// The least that a value may be and still tie for first, in each lane.
#[inline(always)]
pub fn winning_line(values: &[Reals], tolerance: f64) -> Reals {
    let mut best = Reals::splat(f64::NEG_INFINITY);
    for &value in values {
        best = best.max(value);
    }
    best - tolerance
}
