//! The kernel and the threads that long operations run on.

use crate::kernel::{Isa, dispatch};
use crate::memory::{address_limit, available_memory};
use crate::threads::Threads;
use crate::{Faults, Kernel};
use std::sync::Arc;

/// The FFT takes more memory than the modular transform. Beyond the space that it is granted, it runs only
/// where this many times its work space is allowed, so that it does not set the peak of a job.
pub(crate) const FFT_ROOM: u64 = 16;

/// Runs products, divisions and conversions. Clones share threads, which start when first needed.
#[derive(Clone, Debug)]
pub struct Engine {
    kernel: Kernel,
    /// By default half of the free memory.
    scratch_limit: Option<u64>,
    /// What a convolution may take in order to use the FFT at any length.
    fft_space: u64,
    checked: bool,
    /// Whether the caller checks what the FFT wraps around.
    may_wrap: bool,
    uses_fft: bool,
    threads: Threads,
    faults: Arc<Faults>,
}

impl Default for Engine {
    /// The fastest kernel on all cores.
    fn default() -> Self {
        Self {
            kernel: Kernel::fastest(),
            scratch_limit: None,
            fft_space: 0,
            checked: true,
            may_wrap: false,
            uses_fft: true,
            threads: Threads::default(),
            faults: Arc::default(),
        }
    }
}

impl Engine {
    /// An engine on `threads` threads (by default all cores), if the processor has the kernel.
    pub fn new(kernel: Kernel, threads: Option<usize>) -> Option<Self> {
        let engine = Self::default().with_kernel(kernel)?;
        Some(threads.map(|threads| engine.with_threads(threads)).unwrap_or(engine))
    }

    /// The same on another kernel, if the processor has it.
    pub fn with_kernel(&self, kernel: Kernel) -> Option<Self> {
        let kernel = if kernel == Kernel::Auto { Kernel::fastest() } else { kernel };
        kernel.is_supported().then(|| Self { kernel, ..self.clone() })
    }

    /// The same on `threads` threads of its own.
    pub fn with_threads(&self, threads: usize) -> Self {
        Self { threads: Threads::new(threads), faults: Arc::default(), ..*self }
    }

    /// The same, but cutting products into parts whose transforms take at most `bytes`.
    pub fn with_scratch_limit(&self, bytes: u64) -> Self {
        Self { scratch_limit: Some(bytes), ..self.clone() }
    }

    /// The same, but taking the FFT for long products too, with at most `bytes` for each. It is faster than
    /// the modular transform on some kernels, and needs five times the length of a product for each operand.
    pub fn with_fft_space(&self, bytes: u64) -> Self {
        Self { fft_space: bytes, ..self.clone() }
    }

    /// The same, with or without residue checks on long products.
    pub fn with_checks(&self, checked: bool) -> Self {
        Self { checked, ..self.clone() }
    }

    /// The same for a caller that checks its own result. The FFT may then wrap around at any length.
    pub(crate) fn wrapping(&self) -> Self {
        Self { may_wrap: true, ..self.clone() }
    }

    /// For tests: the same, with the modular transform in place of the floating-point one.
    pub fn without_fft(&self) -> Self {
        Self { uses_fft: false, ..self.clone() }
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        self.threads.count()
    }

    /// Whether [`Self::with_fft_space`] makes a difference.
    pub fn has_long_fft(&self) -> bool {
        fn of<I: Isa>(_: I) -> bool {
            I::COSTS.has_long_fft
        }
        self.uses_fft && dispatch!(self.kernel, isa => of(isa))
    }

    /// Whether long products get residue checks.
    pub fn is_checked(&self) -> bool {
        self.checked
    }

    /// What the residue checks have found.
    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    /// Whether a convolution may take `bytes` of work space.
    pub(crate) fn has_room(&self, bytes: u64) -> bool {
        let is_allowed = || match self.scratch_limit {
            Some(limit) => bytes <= limit,
            None => bytes <= 64 << 20 || bytes <= available_memory() / 2,
        };
        bytes <= 1 << 20 || is_allowed() && address_limit().is_none_or(|limit| bytes <= limit / 4)
    }

    /// What an FFT of any length may take.
    pub(crate) fn fft_space(&self) -> u64 {
        let is_used = self.fft_space > 0 && self.has_long_fft();
        if is_used { self.fft_space.min(self.scratch_limit.unwrap_or(u64::MAX)) } else { 0 }
    }

    /// What an FFT may take where nothing has counted it.
    pub(crate) fn spare_fft_space(&self) -> u64 {
        self.scratch_limit.map_or(u64::MAX, |limit| limit / FFT_ROOM)
    }

    pub(crate) fn may_wrap(&self) -> bool {
        self.may_wrap
    }

    pub(crate) fn uses_fft(&self) -> bool {
        self.uses_fft
    }

    /// Whether a product should offer parts of itself to other threads.
    pub(crate) fn shares_products(&self) -> bool {
        self.threads.want_work()
    }

    /// Runs `job`, on one of this engine's threads if `parallel`. There it hands out work sooner, and
    /// the threads share its long sums, shifts and copies too.
    pub fn enter<R: Send>(&self, parallel: bool, job: impl FnOnce() -> R + Send) -> R {
        if parallel { self.threads.enter(job) } else { job() }
    }

    /// Runs both jobs, side by side if `parallel`.
    #[inline]
    pub fn join<A: Send, B: Send>(
        &self,
        parallel: bool,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        self.threads.join(parallel, a, b)
    }

    /// The results of `job` for `0..count`, computed side by side if `parallel`.
    pub fn map<R: Send>(
        &self,
        parallel: bool,
        count: usize,
        job: impl Fn(usize) -> R + Sync,
    ) -> Vec<R> {
        self.map_each(parallel, (0..count).collect(), job)
    }

    /// The results of `job` for each item, computed side by side if `parallel`.
    pub fn map_each<T: Send, R: Send>(
        &self,
        parallel: bool,
        items: Vec<T>,
        job: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        self.threads.map_each(parallel, items, job)
    }
}
