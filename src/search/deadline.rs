//! The time limit, cancellation and progress of one search.

use crate::context::{Context, Event};
use crate::error::{Error, Result};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Progress is a fraction of the time limit, capped at this.
const MAX_PLANNED_SECONDS: f64 = 1e7;

/// Predictions are too rough to refuse work shorter than this.
const MIN_REFUSED_SECONDS: f64 = 0.1;

/// A proof is tried if predicted to take less than this many times the time left.
const MAX_OVERRUN: f64 = 3.0;

/// A predicted time for a message.
pub(super) fn format_seconds(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("about {seconds:.1} s"),
        ..1e4 => format!("about {seconds:.0} s"),
        _ => format!("about {seconds:.0e} s"),
    }
}

/// Reports the time limit as planned work, and all of it as done when dropped.
pub(crate) struct Deadline<'a> {
    pub(super) context: &'a Context,
    start: Instant,
    limit: f64,
    reported: Mutex<f64>,
}

impl<'a> Deadline<'a> {
    pub(crate) fn new(context: &'a Context, limit: Duration) -> Self {
        let limit = limit.as_secs_f64();
        context.report(Event::Planned(limit.min(MAX_PLANNED_SECONDS)));
        Self { context, start: Instant::now(), limit, reported: Mutex::new(0.0) }
    }

    /// The seconds left.
    pub(super) fn remaining(&self) -> f64 {
        self.limit - self.start.elapsed().as_secs_f64()
    }

    /// The number of threads, capped at the number of cores.
    pub(super) fn workers(&self) -> f64 {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.context.engine().threads().min(cores) as f64
    }

    /// The longest proof worth trying, in predicted seconds on one thread.
    pub(super) fn max_proof_seconds(&self) -> f64 {
        MAX_OVERRUN * self.remaining() * self.workers()
    }

    /// Refuses a `task` that is predicted to take more `seconds` than are left.
    pub(super) fn require_time(&self, task: &str, seconds: f64) -> Result<()> {
        if seconds <= self.remaining().max(MIN_REFUSED_SECONDS) {
            return Ok(());
        }
        let needed = format_seconds(seconds);
        Err(Error::input(format!(
            "{task} needs {needed}, more than the time limit; use method exact"
        )))
    }

    /// Whether the search must stop now.
    pub(crate) fn is_expired(&self) -> bool {
        let elapsed = self.start.elapsed().as_secs_f64();
        self.report_progress(elapsed / self.limit.clamp(1e-9, MAX_PLANNED_SECONDS));
        elapsed >= self.limit || self.context.proceed().is_err()
    }

    /// Reports that at least this fraction of the search is done.
    pub(super) fn report_progress(&self, fraction: f64) {
        let mut reported = self.reported.lock().unwrap_or_else(PoisonError::into_inner);
        let step = fraction.min(1.0) - *reported;
        if step >= 1e-3 || (fraction >= 1.0 && step > 0.0) {
            *reported += step;
            drop(reported);
            self.context.report(Event::Advanced(step * self.limit.min(MAX_PLANNED_SECONDS)));
        }
    }
}

impl Drop for Deadline<'_> {
    fn drop(&mut self) {
        self.report_progress(1.0);
    }
}
