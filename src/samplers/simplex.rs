//! Exact draws from a simplex: the gaps between sorted uniforms are a flat Dirichlet.

use super::rejection::write_accepted;
use crate::engine::{Source, Stop, cache_sized_rows};
use crate::error::{Result, require, try_filled};
use crate::random::Seed;
use crate::simd::{LANES, Lanes, Reals, dispatch, lanes_to_rows};
use crate::sorting::sorted_uniforms;
use crate::sparse::{Matrix, dot_lanes};

pub struct Simplex {
    /// Coordinate `i` becomes `y[i] + magnitudes[i] . |y|`.
    magnitudes: Matrix,
    /// Coordinates that get a fair random sign, which joins mirrored simplices of equal volume.
    signed: Vec<usize>,
}

impl Simplex {
    pub fn new(signed: Vec<usize>, magnitudes: Matrix) -> Result<Self> {
        let width = magnitudes.columns;
        let fits = magnitudes.rows.len() == width && signed.iter().all(|&i| i < width);
        require(width > 2 && fits, "the simplex's parts do not fit")?;
        Ok(Self { magnitudes, signed })
    }

    fn draw(
        &self,
        inequalities: Option<&Matrix>,
        seed: Seed,
        rows: &mut [f64],
        stop: &Stop,
    ) -> Result<usize> {
        let width = self.width();
        let mut gaps = try_filled(Reals::splat(0.0), width)?;
        let mut point = try_filled(Reals::splat(0.0), width)?;
        dispatch(
            #[inline(always)]
            || {
                let (mut rng, mut kept) = (seed.lanes(0), 0);
                for _ in 0..rows.len() / (LANES * width) {
                    stop.check()?;
                    sorted_uniforms(&mut rng, &mut gaps[1..width - 2]);
                    gaps[width - 2..].fill(Reals::splat(1.0));
                    for i in (1..width - 1).rev() {
                        gaps[i] = gaps[i] - gaps[i - 1];
                    }
                    for (i, terms) in self.magnitudes.rows.lists().enumerate() {
                        point[i] = gaps[i] + dot_lanes(terms, &gaps);
                    }
                    for &i in &self.signed {
                        point[i] =
                            point[i].zip(Lanes(bytemuck::cast(rng.lane_words())), f64::copysign);
                    }
                    let free = &mut rows[kept * width..][..LANES * width];
                    kept += if let Some(inequalities) = inequalities {
                        write_accepted(&point, inequalities, free)
                    } else {
                        lanes_to_rows(&point, free);
                        LANES
                    };
                }
                Ok(kept)
            },
        )
    }
}

impl Source for Simplex {
    fn width(&self) -> usize {
        self.magnitudes.columns
    }

    fn proposals(&self) -> usize {
        cache_sized_rows(self.width())
    }

    fn has_prefixes(&self) -> bool {
        true
    }

    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize> {
        self.draw(None, seed, rows, stop)
    }

    fn fill_within(
        &self,
        inequalities: &Matrix,
        seed: Seed,
        rows: &mut [f64],
        stop: &Stop,
    ) -> Result<usize> {
        self.draw(Some(inequalities), seed, rows, stop)
    }
}
