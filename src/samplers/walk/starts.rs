//! Where the chains of a batch begin.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use rand::Rng;

use crate::engine::{Source, Stop};
use crate::error::{Error, Result, require};
use crate::random::{Key, Seed};
use crate::simd::LANES;

/// No kernel uses this purpose of a seed.
const PURPOSE: u8 = 200;
/// Batches of a source that may pass without a full set of starts.
const PATIENCE: u64 = 1 << 20;
const REMEMBERED: usize = 2;

type Points = Arc<Vec<f64>>;

pub enum Starts {
    /// The same warmed-up points for every batch.
    Fixed(Points),
    /// Exact draws, so that every record is exact too. A group of batches shares one supply of
    /// them, and takes turns with its sets.
    Drawn { source: Arc<dyn Source>, group: u64, latest: Mutex<VecDeque<(Key, Points)>> },
}

impl Starts {
    pub fn drawn(source: Arc<dyn Source>, group: u64) -> Result<Self> {
        require(group > 0, "a group must hold a batch")?;
        Ok(Self::Drawn { source, group, latest: Mutex::default() })
    }

    pub fn fit(&self, width: usize) -> bool {
        match self {
            Self::Fixed(points) => points.len() == LANES * width,
            Self::Drawn { source, .. } => source.width() == width,
        }
    }

    /// One point for each lane. They are a pure function of the seed.
    pub fn of_batch(&self, seed: Seed, width: usize, stop: &Stop) -> Result<Vec<f64>> {
        let supply = self.supply(seed, stop)?;
        let set = seed.batch as usize % (supply.len() / (LANES * width));
        Ok(supply[set * LANES * width..][..LANES * width].to_vec())
    }

    /// At least one set of points.
    fn supply(&self, seed: Seed, stop: &Stop) -> Result<Points> {
        let (source, group, latest) = match self {
            Self::Fixed(points) => return Ok(points.clone()),
            Self::Drawn { source, group, latest } => (source.as_ref(), *group, latest),
        };
        let mut key = Key::default();
        Seed { batch: seed.batch / group, ..seed }.scalar(PURPOSE).fill_bytes(&mut key);
        // The lock is never held while drawing, so nothing can wait on it for long, or across a
        // fork. Workers that find nothing each draw the same points, in time they would have lost.
        let lock = || latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, points)) = lock().iter().find(|(known, _)| *known == key) {
            return Ok(points.clone());
        }
        let points = Arc::new(draw(source, key, stop)?);
        let mut latest = lock();
        latest.retain(|(known, _)| *known != key);
        latest.push_front((key, points.clone()));
        latest.truncate(REMEMBERED);
        Ok(points)
    }
}

fn draw(source: &dyn Source, key: Key, stop: &Stop) -> Result<Vec<f64>> {
    let (mut points, mut buffer, wanted) = (Vec::new(), Vec::new(), LANES * source.width());
    for batch in 0..PATIENCE {
        stop.check()?;
        buffer = source.batch(Seed { key, batch }, buffer, stop)?;
        points.extend(&buffer);
        if points.len() >= wanted {
            return Ok(points);
        }
    }
    Err(Error::Limit("too few exact draws were found to start from".into()))
}
