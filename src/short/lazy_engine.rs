//! The engine of long products, which short calls never ask for.

use crate::context::Context;
use ramalog_arith::{Engine, FloatGuard};

/// A caller's engine, or by default the process's own on one thread. Making that one asks the processor for
/// its features, which takes 50 us in a virtual machine.
#[derive(Clone, Copy, Default)]
pub(crate) struct LazyEngine<'a>(Option<&'a Engine>);

impl<'a> From<&'a Engine> for LazyEngine<'a> {
    #[inline]
    fn from(engine: &'a Engine) -> Self {
        Self(Some(engine))
    }
}

impl LazyEngine<'_> {
    /// Runs `work` in the default floating-point state. All else in the kernels is integer arithmetic, so a
    /// short call need not spend 10 ns on setting that.
    pub(crate) fn with<T>(self, work: impl FnOnce(&Engine) -> T) -> T {
        let _guard = FloatGuard::new();
        work(self.0.unwrap_or_else(|| Context::serial().engine()))
    }
}
