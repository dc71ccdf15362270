//! What all calls share: C's enumerations, the chosen kernel, and errors as statuses.

use ramalog::{Context, Error, ErrorKind, Kernel, Result, Round};
use std::cell::RefCell;
use std::ffi::{CString, c_int, c_uint};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

/// `ramalog_rounding`, in order.
pub const ROUNDINGS: [Round; 6] =
    [Round::Nearest, Round::Zero, Round::Ceiling, Round::Floor, Round::Away, Round::HalfUp];

/// The index in [`Kernel::NAMES`] of what `ramalog_set_kernel` chose. The first is `auto`.
pub static KERNEL: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    pub static LAST_ERROR: RefCell<CString> = RefCell::default();
}

#[cold]
pub fn bad_input(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, message)
}

/// The value of a C enumeration.
#[inline]
pub fn chosen<T: Copy>(values: &[T], code: c_int, kind: &str) -> Result<T> {
    let value = values.get(code as usize).copied();
    value.ok_or_else(|| bad_input(format!("{code} is not a {kind}")))
}

/// Keeps the message for `ramalog_last_error`, and returns the `ramalog_status`.
#[cold]
fn report(error: &Error) -> c_int {
    let message = CString::new(error.to_string().replace('\0', " ")).unwrap_or_default();
    // A thread that is ending has nobody left to read the message.
    let _ = LAST_ERROR.try_with(|last| last.replace(message));
    match error.kind() {
        ErrorKind::Input => 1,
        ErrorKind::Memory => 2,
        _ => 3,
    }
}

/// The chosen kernel on `threads` threads, or on all cores for 0.
#[cold]
pub fn context(threads: c_uint) -> Result<Context> {
    let context = Context::new().with_kernel(Kernel::NAMES[KERNEL.load(Ordering::Relaxed)].1)?;
    if threads == 0 { Ok(context) } else { context.with_threads(threads as usize) }
}

/// Runs a call so that no panic reaches C, and returns its `ramalog_status`.
#[inline]
pub fn status(call: impl FnOnce() -> Result<()>) -> c_int {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => 0,
        Ok(Err(error)) => report(&error),
        Err(_) => report(&Error::new(ErrorKind::Failure, "an internal error in ramalog")),
    }
}
