//! Streams, threads and cancellation, shared by every sampler.

mod finish;
mod stream;
mod threads;

pub use finish::{Finish, Transform};
pub use stream::{Position, Stream};
pub use threads::{Poll, Stop, Threads};

use crate::error::{Result, try_resize};
use crate::random::Seed;
use crate::simd::LANES;
use crate::sparse::{Matrix, dot};

/// A sampler. A batch is a pure function of its seed, which is what makes draws independent of
/// the number of threads, of how requests are split, and of pickling.
pub trait Source: Send + Sync {
    fn width(&self) -> usize;

    /// The rows in a batch before any are rejected.
    fn proposals(&self) -> usize;

    /// Overwrites `rows`, which has room for `proposals` rows, and returns how many of the first
    /// ones are draws. Long loops check `stop`.
    fn fill(&self, seed: Seed, rows: &mut [f64], stop: &Stop) -> Result<usize>;

    /// The same, but keeps only the draws `y` with `inequalities . y >= 0`.
    fn fill_within(
        &self,
        inequalities: &Matrix,
        seed: Seed,
        rows: &mut [f64],
        stop: &Stop,
    ) -> Result<usize> {
        let proposed = self.fill(seed, rows, stop)? * self.width();
        Ok(retain_rows(&mut rows[..proposed], self.width(), |y| {
            inequalities.rows.lists().all(|terms| dot(terms, y) >= 0.0)
        }))
    }

    /// Whether every proposal is a draw, so that a batch's place is known before it is made.
    fn keeps_all(&self) -> bool {
        self.has_prefixes()
    }

    /// Whether `fill` also takes room for any multiple of `LANES` rows, and then makes just the
    /// first rows of the batch.
    fn has_prefixes(&self) -> bool {
        false
    }

    /// Makes one batch in `buffer`, reusing its allocation.
    fn batch(&self, seed: Seed, mut buffer: Vec<f64>, stop: &Stop) -> Result<Vec<f64>> {
        try_resize(&mut buffer, self.proposals() * self.width(), 0.0)?;
        let kept = self.fill(seed, &mut buffer, stop)?;
        buffer.truncate(kept * self.width());
        Ok(buffer)
    }
}

/// Rows per batch for cheap samplers: enough to hide the cost of seeding and locking, few enough
/// to stay in the second-level cache.
pub fn cache_sized_rows(width: usize) -> usize {
    (16_384 / width).clamp(1, 1024).next_multiple_of(LANES)
}

/// Moves the rows that pass `test` to the front, and counts them.
#[inline(always)]
pub fn retain_rows(rows: &mut [f64], width: usize, mut test: impl FnMut(&[f64]) -> bool) -> usize {
    let mut kept = 0;
    for start in (0..rows.len()).step_by(width) {
        if test(&rows[start..start + width]) {
            if kept * width < start {
                rows.copy_within(start..start + width, kept * width);
            }
            kept += 1;
        }
    }
    kept
}
