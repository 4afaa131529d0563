//! The improved random node generator (IRNG) of Sun, Grabisch and Labreuche, and its revised
//! form for constraints. It is closer to uniform than the random node generator, but biased.

mod bounds;
mod mixture;

pub use bounds::{Bounds, Outer, Partial};

use mixture::Mixtures;
use rand::seq::SliceRandom;

use crate::engine::{Source, Stop};
use crate::error::{Result, require};
use crate::random::Seed;
use crate::simd::dispatch;
use crate::sparse::{Matrix, dot};

pub struct Irng {
    width: usize,
    /// Rank laws of `width` entries each, and which of them each subset has.
    laws: Vec<f64>,
    law_of: Vec<usize>,
    outer: Option<Outer>,
    /// Subsets that are not drawn but computed, each from one row of `equations`.
    eliminated: Vec<usize>,
    equations: Matrix,
    mixtures: Mixtures,
}

impl Irng {
    pub fn new(
        laws: Vec<f64>,
        law_of: Vec<usize>,
        outer: Option<Outer>,
        eliminated: Vec<usize>,
        equations: Matrix,
    ) -> Result<Self> {
        let width = law_of.len();
        require(width >= 2 && width.is_power_of_two(), "there must be 2^n subsets")?;
        let valid = law_of.iter().all(|&law| law < laws.len() / width)
            && laws.iter().all(|p| (0.0..=1.0).contains(p));
        require(valid, "the rank table does not fit")?;
        let fits = equations.columns == width && equations.rows.len() == eliminated.len();
        require(fits && eliminated.iter().all(|&set| set < width), "the equations do not fit")?;
        Ok(Self {
            width,
            laws,
            law_of,
            outer,
            eliminated,
            equations,
            mixtures: Mixtures::new(width - 2),
        })
    }
}

impl Source for Irng {
    fn width(&self) -> usize {
        self.width
    }

    fn proposals(&self) -> usize {
        (2048 / self.width).max(1)
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        let mut rng = seed.scalar(0);
        let mut order: Vec<usize> =
            (1..self.width - 1).filter(|set| !self.eliminated.contains(set)).collect();
        let mut partial = Partial::new(self.width, self.outer.as_ref());
        let mut scratch = Vec::new();
        super::write_ends(rows, self.width);
        dispatch(
            #[inline(always)]
            || {
                for row in rows.chunks_exact_mut(self.width) {
                    order.shuffle(&mut rng);
                    partial.clear();
                    for &set in &order {
                        stop.check()?;
                        let law = &self.laws[self.law_of[set] * self.width..][..self.width];
                        row[set] =
                            self.mixtures.draw(law, partial.bounds(set), &mut rng, &mut scratch);
                        partial.assign(set, row[set]);
                    }
                    for (&set, terms) in self.eliminated.iter().zip(self.equations.rows.lists()) {
                        row[set] = dot(terms, row);
                    }
                }
                Ok(self.proposals())
            },
        )
    }
}
