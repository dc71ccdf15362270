//! The memory that exact arithmetic and proofs take before a job can be predicted.
//!
//! Each step asks here before it runs, so a job that is too large is refused within its limit.

use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use std::cell::Cell;

/// Less is lost in the overhead of any limit.
const FREE_BYTES: f64 = 3e5;
/// So is this much, unless addresses are limited.
const CHECK_BYTES: f64 = 2e6;
/// Beside what is counted, in lengths of the longest number: the operands and results of one product,
/// division or comparison, and the work space that it can use.
const WORK_LENGTHS: f64 = 5.0;
const SCRATCH_LENGTHS: f64 = 8.5;
/// The allocator leaves gaps between numbers, and the arena takes a whole huge page for its first.
const GAPS: f64 = 1.125;
const HUGE_PAGE_BYTES: f64 = 2.1e6;

/// What an account came to, in bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    /// The numbers that are kept.
    pub(crate) held: f64,
    /// The least limit under which every step is allowed; zero if any is.
    pub(crate) limit: f64,
}

#[derive(Default)]
pub(crate) struct Account {
    /// Whose limit counts. Without one, only what fits every limit is allowed.
    context: Option<Context>,
    /// What the caller holds meanwhile.
    beside: f64,
    held: Cell<u64>,
    /// The results since the last release. Some of them are gone already.
    passing: Cell<u64>,
    longest: Cell<u64>,
    granted: Cell<f64>,
}

impl Account {
    /// An account within the limit of `context`, of which the caller takes `beside` bytes.
    pub(crate) fn new(context: &Context, beside: f64) -> Self {
        Self { context: Some(context.clone()), beside, ..Self::default() }
    }

    pub(crate) fn usage(&self) -> Usage {
        Usage { held: self.held.get() as f64, limit: self.granted.get() }
    }

    /// Counts `bytes` for good, among which the longest number has `longest`.
    pub(crate) fn hold(&self, bytes: u64, longest: u64) -> Result<()> {
        self.held.update(|held| held + bytes);
        self.longest.update(|before| before.max(longest));
        self.require(0.0)
    }

    /// Asks for a result of `bits` bits, which counts until the next release.
    pub(super) fn compute(&self, bits: u64) -> Result<()> {
        self.passing.update(|passing| passing + bits / 8);
        self.hold(0, bits / 8)
    }

    /// Notes that all results are held or gone.
    pub(crate) fn release(&self) {
        self.passing.set(0);
    }

    /// Asks for work of `bytes` that leaves nothing behind.
    pub(crate) fn require(&self, bytes: f64) -> Result<()> {
        let longest = self.longest.get() as f64;
        let counted = GAPS * (self.held.get() + self.passing.get()) as f64;
        let (own, scratch) = (counted + bytes + WORK_LENGTHS * longest, SCRATCH_LENGTHS * longest);
        if own + scratch < FREE_BYTES {
            return Ok(());
        }
        let Some(context) = &self.context else { return self.allow_check(own + scratch) };
        let beside = context.overhead_for(0.0) + HUGE_PAGE_BYTES + self.beside;
        let needed = Context::least_limit(beside + own, scratch);
        if needed > self.granted.get() {
            // The system is asked once for each megabyte.
            let needed = (needed / 1e6).ceil() * 1e6;
            context.require_memory(needed).map_err(|error| error.about("planning this far"))?;
            self.granted.set(needed);
        }
        Ok(())
    }

    fn allow_check(&self, bytes: f64) -> Result<()> {
        if self.granted.get() == 0.0 && ramalog_arith::free_addresses().is_none() {
            self.granted.set(CHECK_BYTES);
        }
        match bytes <= self.granted.get() {
            true => Ok(()),
            false => {
                Err(Error::new(ErrorKind::Memory, "it is too long to work out without a limit"))
            }
        }
    }
}
