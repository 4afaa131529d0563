//! The endless sequence of rows made by batch 0, batch 1, and so on.
//!
//! Batches may lose rows to rejection, so where one lands is known only once all earlier ones
//! are done. Workers make batches in any order and hand them out in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::{Finish, Source, Stop, Threads};
use crate::error::{Error, Result, require};
use crate::random::{Key, Seed};
use crate::simd::LANES;

/// How many batches each worker may run ahead of the oldest unfinished one.
const LOOKAHEAD: u64 = 4;
/// Give up when no row came where this many were expected.
const PATIENCE: f64 = 500.0;
/// Output values written between two checks for cancellation.
const WRITE_STEP: usize = 1 << 18;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    pub batch: u64,
    /// Rows of that batch already handed out.
    pub row: usize,
}

type Ready = BTreeMap<u64, Arc<Vec<f64>>>;

pub struct Stream {
    source: Arc<dyn Source>,
    finish: Finish,
    key: Key,
    /// The share of proposals expected to survive. It guides scheduling, and when to give up.
    acceptance: f64,
    pub position: Position,
    /// Batches made early. Only a cache: any of them can be made again.
    ready: Ready,
    /// The buffer of an old batch. Fresh memory would cost about as much as walking through it.
    spare: Option<Vec<f64>>,
}

/// One call of [`Stream::fill`] in progress.
struct Queue<'a> {
    position: Position,
    ready: Ready,
    unfilled: &'a mut [f64],
    next_batch: u64,
    empty_run: u64,
    spare: Vec<Vec<f64>>,
}

/// Rows of a batch, from `first` on, and the place that they go.
struct Delivery<'a> {
    batch: Arc<Vec<f64>>,
    first: usize,
    out: &'a mut [f64],
}

impl Stream {
    pub fn new(source: Arc<dyn Source>, finish: Finish, key: Key, acceptance: f64) -> Self {
        let acceptance = acceptance.clamp(1e-15, 1.0);
        Self {
            source,
            finish,
            key,
            acceptance,
            position: Position::default(),
            ready: Ready::new(),
            spare: None,
        }
    }

    pub fn width(&self) -> usize {
        self.finish.width()
    }

    pub fn source_width(&self) -> usize {
        self.source.width()
    }

    /// Batches `range` in the source's own coordinates. They are kept for `fill` if `keep` is set.
    pub fn preview(
        &mut self,
        range: std::ops::Range<u32>,
        keep: bool,
        threads: &mut Threads,
    ) -> Result<Vec<Arc<Vec<f64>>>> {
        let made = threads.for_each(
            range.map(u64::from),
            || Ok(Ready::new()),
            |made, batch, stop| {
                let mut rows =
                    self.source.batch(Seed { key: self.key, batch }, Vec::new(), stop)?;
                rows.shrink_to_fit();
                made.insert(batch, Arc::new(rows));
                Ok(())
            },
        )?;
        let made: Ready = made.into_iter().flatten().collect();
        if keep {
            self.ready.extend(made.clone());
        }
        Ok(made.into_values().collect())
    }

    /// Writes the next rows to `out`, counting them in `written`. After an error the stream is
    /// where it was before the call.
    pub fn fill(
        &mut self,
        out: &mut [f64],
        written: &AtomicUsize,
        threads: &mut Threads,
    ) -> Result<()> {
        require(out.len().is_multiple_of(self.width()), "the output does not hold whole rows")?;
        let rows = out.len() / self.width();
        let mut queue = Queue {
            position: self.position,
            ready: std::mem::take(&mut self.ready),
            unfilled: out,
            next_batch: self.position.batch,
            empty_run: 0,
            spare: self.spare.take().into_iter().collect(),
        };
        if queue.unfilled.len() <= WRITE_STEP {
            // A small request is often met from the cache, with no need to start a thread.
            while let Some(delivery) = self.next_delivery(&mut queue)? {
                queue.spare.extend(self.deliver(delivery, written, &Stop::default())?);
            }
        }
        if !queue.unfilled.is_empty() {
            let most = ((rows as f64 / self.rows_per_batch()).ceil() as usize).max(1);
            let lookahead = LOOKAHEAD * threads.workers.clamp(1, most) as u64;
            let shared = (Mutex::new(queue), Condvar::new());
            threads.run(most, |stop| self.work(&shared, lookahead, written, stop))?;
            queue = shared.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        }
        self.spare = queue.spare.pop();
        (self.position, self.ready) = (queue.position, queue.ready);
        Ok(())
    }

    /// Writes the next rows if that is quick, and says whether it did. It is quick if they are
    /// ready in the current batch, or if they are the first few of a source that can stop there.
    pub fn fill_at_once(&mut self, out: &mut [f64]) -> Result<bool> {
        let Position { batch, row } = self.position;
        let (width, end) = (self.source.width(), row + out.len() / self.width());
        if let Some(rows) = self.ready.get(&batch).filter(|rows| end * width < rows.len()) {
            self.finish.apply(&rows[row * width..end * width], out);
        } else if (batch, row) == (0, 0)
            && self.source.has_prefixes()
            && 4 * end <= self.source.proposals()
        {
            let mut rows = vec![0.0; end.next_multiple_of(LANES) * width];
            self.source.fill(Seed { key: self.key, batch }, &mut rows, &Stop::default())?;
            self.finish.apply(&rows[..end * width], out);
        } else {
            return Ok(false);
        }
        self.position.row = end;
        Ok(true)
    }

    fn rows_per_batch(&self) -> f64 {
        self.acceptance * self.source.proposals() as f64
    }

    fn work(
        &self,
        shared: &(Mutex<Queue>, Condvar),
        lookahead: u64,
        written: &AtomicUsize,
        stop: &Stop,
    ) -> Result<()> {
        let (mutex, changed) = shared;
        let mut queue = lock(mutex);
        loop {
            stop.check()?;
            if let Some(delivery) = self.next_delivery(&mut queue)? {
                drop(queue);
                changed.notify_all();
                let buffer = self.deliver(delivery, written, stop)?;
                queue = lock(mutex);
                queue.spare.extend(buffer);
            } else if queue.unfilled.is_empty() {
                return Ok(());
            } else if let Some((batch, out)) = self.claim_in_place(&mut queue) {
                drop(queue);
                let made = self.source.fill(Seed { key: self.key, batch }, out, stop)?;
                written.fetch_add(made, Relaxed);
                queue = lock(mutex);
            } else if let Some(batch) = self.claim(&mut queue, lookahead) {
                let buffer = queue.spare.pop().unwrap_or_default();
                drop(queue);
                let rows = self.source.batch(Seed { key: self.key, batch }, buffer, stop)?;
                queue = lock(mutex);
                queue.ready.insert(batch, Arc::new(rows));
            } else {
                let waited = changed.wait_timeout(queue, Duration::from_millis(20));
                queue = waited.unwrap_or_else(PoisonError::into_inner).0;
            }
        }
    }

    /// The next batch and its part of the output, if it can be made right there.
    fn claim_in_place<'a>(&self, queue: &mut Queue<'a>) -> Option<(u64, &'a mut [f64])> {
        let (Position { batch, row }, length) =
            (queue.position, self.source.proposals() * self.width());
        let is_next = row == 0 && queue.next_batch <= batch && length <= queue.unfilled.len();
        if !(is_next && self.source.keeps_all() && self.finish.changes_nothing()) {
            return None;
        }
        let out;
        (out, queue.unfilled) = std::mem::take(&mut queue.unfilled).split_at_mut(length);
        queue.position.batch += 1;
        Some((batch, out))
    }

    /// The next batch to make, unless those under way may already suffice.
    fn claim(&self, queue: &mut Queue, lookahead: u64) -> Option<u64> {
        queue.next_batch = queue.next_batch.max(queue.position.batch);
        while queue.ready.contains_key(&queue.next_batch) {
            queue.next_batch += 1;
        }
        let ahead = queue.next_batch - queue.position.batch;
        let promised = (ahead as f64 * self.rows_per_batch()) as usize;
        let wanted = queue.unfilled.len() / self.width() + queue.position.row;
        (ahead < lookahead && promised < wanted).then(|| {
            queue.next_batch += 1;
            queue.next_batch - 1
        })
    }

    fn next_delivery<'a>(&self, queue: &mut Queue<'a>) -> Result<Option<Delivery<'a>>> {
        let Position { batch: index, row: first } = queue.position;
        let Some(batch) = queue.ready.get(&index).filter(|_| !queue.unfilled.is_empty()).cloned()
        else {
            return Ok(None);
        };
        queue.empty_run = if batch.is_empty() { queue.empty_run + 1 } else { 0 };
        if queue.empty_run as f64 * self.rows_per_batch().min(1.0) > PATIENCE {
            let proposals = queue.empty_run * self.source.proposals() as u64;
            return Err(Error::Limit(format!("{proposals} proposals in a row were rejected")));
        }
        let available = (batch.len() / self.source.width()).saturating_sub(first);
        let taken = available.min(queue.unfilled.len() / self.width());
        let (out, rest) = std::mem::take(&mut queue.unfilled).split_at_mut(taken * self.width());
        queue.unfilled = rest;
        queue.position.row += taken;
        if taken == available {
            queue.ready.remove(&index);
            queue.position = Position { batch: index + 1, row: 0 };
        }
        Ok(Some(Delivery { batch, first, out }))
    }

    /// Returns the batch's buffer if nothing else needs it.
    fn deliver(
        &self,
        delivery: Delivery,
        written: &AtomicUsize,
        stop: &Stop,
    ) -> Result<Option<Vec<f64>>> {
        let (input, width) = (self.source.width(), self.width());
        let mut row = delivery.first;
        for out in delivery.out.chunks_mut(WRITE_STEP.next_multiple_of(width)) {
            stop.check()?;
            let count = out.len() / width;
            self.finish.apply(&delivery.batch[row * input..(row + count) * input], out);
            written.fetch_add(count, Relaxed);
            row += count;
        }
        Ok(Arc::into_inner(delivery.batch))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
