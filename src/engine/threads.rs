//! Scoped worker threads. There is no pool, so a forked child inherits nothing that can hang.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Duration;

use crate::error::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(40);

#[derive(Debug, Default)]
pub struct Stop(AtomicBool);

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline(always)]
    pub fn check(&self) -> Result<()> {
        if self.0.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }
}

/// Asked now and then on the calling thread; `false` cancels the work.
pub type Poll<'a> = &'a mut dyn FnMut() -> bool;

pub struct Threads<'a> {
    /// With 0, the calling thread does the work, and nothing can cancel it. That suits a job that
    /// takes little longer than starting a thread would.
    pub workers: usize,
    pub poll: Poll<'a>,
}

impl Threads<'_> {
    /// Runs `job` on up to `most` threads and collects what each returns. The first error stops
    /// the others.
    pub fn run<T: Send>(
        &mut self,
        most: usize,
        job: impl Fn(&Stop) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let stop = Stop::default();
        if self.workers == 0 {
            return Ok(vec![job(&stop)?]);
        }
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            for started in 0..self.workers.min(most).max(1) {
                let (sender, job, stop) = (sender.clone(), &job, &stop);
                let work = move || drop(sender.send(job(stop)));
                if let Err(cause) = std::thread::Builder::new().spawn_scoped(scope, work) {
                    if started == 0 {
                        return Err(Error::Memory(format!("a worker thread ({cause})")));
                    }
                    break;
                }
            }
            drop(sender);
            let mut results = Vec::new();
            let failure = loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Ok(Ok(result)) => results.push(result),
                    Ok(Err(error)) => break error,
                    Err(mpsc::RecvTimeoutError::Disconnected) => return Ok(results),
                    Err(mpsc::RecvTimeoutError::Timeout) if (self.poll)() => {}
                    Err(mpsc::RecvTimeoutError::Timeout) => break Error::Interrupted,
                }
            };
            stop.raise();
            Err(failure)
        })
    }

    /// Runs one long job where it can be cancelled.
    pub fn once<T: Send>(&mut self, job: impl Fn(&Stop) -> Result<T> + Sync) -> Result<T> {
        Ok(self.run(1, job)?.swap_remove(0))
    }

    /// Shares `items` among the threads, each of which keeps a `state` of its own.
    pub fn for_each<I: Send, S: Send>(
        &mut self,
        items: impl ExactSizeIterator<Item = I> + Send,
        state: impl Fn() -> Result<S> + Sync,
        job: impl Fn(&mut S, I, &Stop) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let count = items.len();
        let items = Mutex::new(items);
        self.run(count, |stop| {
            let mut state = state()?;
            while let Some(item) = items.lock().ok().and_then(|mut items| items.next()) {
                stop.check()?;
                job(&mut state, item, stop)?;
            }
            Ok(state)
        })
    }
}
