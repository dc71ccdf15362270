//! One call into the library: without the interpreter's lock, open to Ctrl-C, with Python's errors.
//!
//! A long call has a context and threads of its own, and a brief one uses no threads. So a forked
//! process inherits no dead pool.

use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyRuntimeWarning, PyValueError};
use pyo3::prelude::*;
use ramalog::{
    Cancel, Context, Error, ErrorKind, Event, FloatGuard, Kernel, ProgressMeter, Result,
};
use std::cell::Cell;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The longest that a signal waits to be seen.
const POLL: Duration = Duration::from_millis(20);
/// After Ctrl-C, work that takes longer than this to stop is left to do so in the background.
const GRACE: Duration = Duration::from_millis(500);
/// Between two reports of progress.
const TICK: Duration = Duration::from_millis(100);
/// As much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The fields of `_messages.Settings`.
#[derive(Default, FromPyObject)]
pub struct Settings {
    threads: Option<usize>,
    max_memory: Option<u64>,
    checkpoint: Option<(PathBuf, String)>,
    progress: Option<Py<PyAny>>,
    swap: Option<PathBuf>,
    kernel: Option<String>,
}

/// What the library has reported, kept until Python can be told.
#[derive(Default)]
struct Reports {
    notices: Vec<String>,
    meter: ProgressMeter,
}

impl Reports {
    fn record(&mut self, event: Event<'_>) {
        match event {
            Event::Notice(text) => self.notices.push(text.into()),
            _ => self.meter.record(event),
        }
    }
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Settings {
    fn context(&self) -> Result<Context> {
        let mut context =
            self.max_memory.into_iter().fold(Context::new(), Context::with_max_memory);
        if let Some(threads) = self.threads {
            context = context.with_threads(threads)?;
        }
        if let Some(name) = &self.kernel {
            context = context.with_kernel(choose("kernel", name, Kernel::NAMES)?)?;
        }
        context = self.swap.iter().fold(context, Context::with_swap);
        if let Some((folder, job)) = &self.checkpoint {
            context = context.with_checkpoint(folder, job, None)?;
        }
        Ok(context)
    }

    /// Runs `work` by [`run_brief`] if it `looks_brief` and that keeps to these settings, and else by [`Self::run`].
    pub fn run_either<T: Send + 'static>(
        &self,
        py: Python<'_>,
        looks_brief: bool,
        work: impl Fn(&Context) -> Result<T> + Send + Sync + 'static,
    ) -> PyResult<T> {
        let is_brief = looks_brief
            && self.max_memory.is_none()
            && self.kernel.is_none()
            && self.checkpoint.is_none()
            && self.progress.is_none();
        let brief = if is_brief { run_brief(py, &work)? } else { None };
        brief.map_or_else(|| self.run(py, work), Ok)
    }

    /// Issues the notices as warnings, and tells the progress.
    fn tell(&self, py: Python<'_>, reports: &Mutex<Reports>, share: f64) -> PyResult<()> {
        let notices = std::mem::take(&mut lock(reports).notices);
        for text in notices {
            let category = py.get_type::<PyRuntimeWarning>();
            py.import("warnings")?.call_method1("warn", (text, category, 2))?;
        }
        self.progress.iter().try_for_each(|progress| progress.call1(py, (share,)).map(drop))
    }

    /// Runs `work` on another thread, while this one handles signals and reports.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.run_watched(py, |_| {}, work)
    }

    /// As [`Self::run`], and `watch` sees each event.
    pub fn run_watched<T: Send + 'static>(
        &self,
        py: Python<'_>,
        watch: impl Fn(Event<'_>) + Send + Sync + 'static,
        work: impl FnOnce(&Context) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        // This passes only if twice as much and 18 MB are left under `ulimit`, which holds the stack.
        check_memory("a long call", STACK_BYTES as u64 / 4)?;
        let (cancel, reports) = (Cancel::new(), Arc::<Mutex<Reports>>::default());
        let context =
            self.context().map_err(exception)?.with_cancel(cancel.clone()).with_progress({
                let reports = reports.clone();
                move |event| {
                    watch(event);
                    lock(&reports).record(event);
                }
            });
        let (sender, mut receiver) = mpsc::channel();
        let thread = move || {
            let _guard = FloatGuard::new();
            let result = work(&context);
            // The checkpoint folder is free before the caller goes on.
            drop(context);
            drop(sender.send(result));
        };
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(thread)
            .map_err(|error| PyRuntimeError::new_err(format!("cannot start a thread: {error}")))?;
        let mut wait = |time| {
            // A receiver may be sent to another thread, but not shared with one.
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(time))
        };
        let mut told = Instant::now();
        let interruption = loop {
            match wait(POLL) {
                Ok(result) => {
                    // The next call reuses its stack.
                    drop(py.detach(|| thread.join()));
                    let share = if result.is_ok() { 1.0 } else { lock(&reports).meter.fraction() };
                    return self.tell(py, &reports, share).and(result.map_err(exception));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("a bug in ramalog ended the computation"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let mut outcome = py.check_signals();
            if outcome.is_ok() && told.elapsed() >= TICK {
                let share = lock(&reports).meter.fraction();
                (outcome, told) = (self.tell(py, &reports, share), Instant::now());
            }
            if let Err(error) = outcome {
                break error;
            }
        };
        cancel.cancel();
        // Work with a checkpoint is awaited, so that the same call can resume. A second Ctrl-C leaves it.
        while matches!(wait(GRACE), Err(RecvTimeoutError::Timeout)) && self.checkpoint.is_some() {
            py.check_signals()?;
        }
        Err(interruption)
    }
}

/// A context on one thread, which gives up on long work and on anything that the user must hear of.
fn brief_context() -> (Context, Cancel) {
    let cancel = Cancel::new();
    let flag = cancel.clone();
    let context = Context::new().with_threads(1).expect("one thread is allowed");
    let context = context.with_cancel(cancel.clone()).with_progress(move |event| match event {
        Event::Planned(seconds) if seconds > POLL.as_secs_f64() => flag.cancel(),
        Event::Notice(_) => flag.cancel(),
        _ => {}
    });
    (context, cancel)
}

/// Runs work that looks brief on this thread, since another would cost more than the work. None if
/// it needs [`Settings::run`] after all.
pub fn run_brief<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Context) -> Result<T> + Send,
) -> PyResult<Option<T>> {
    thread_local! {
        /// It is kept for its tables, and since making one takes longer than a short value.
        static KEPT: Cell<Option<(Context, Cancel)>> = const { Cell::new(None) };
    }
    let (context, cancel) = KEPT.take().unwrap_or_else(brief_context);
    let result = py.detach(|| {
        let _guard = FloatGuard::new();
        work(&context)
    });
    if cancel.is_cancelled() {
        return Ok(None);
    }
    KEPT.set(Some((context, cancel)));
    result.map(Some).map_err(exception)
}

/// The bytes that this process can still get.
#[pyfunction]
pub fn available_memory() -> u64 {
    Context::new().available_memory()
}

/// Raises `MemoryError` unless this process can get the `bytes` that `subject` needs.
#[pyfunction]
pub fn check_memory(subject: &str, bytes: u64) -> PyResult<()> {
    let refusal = |error| PyMemoryError::new_err(format!("{subject} {error}"));
    Context::new().check_memory(bytes).map_err(refusal)
}

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::Memory => PyMemoryError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// The choice that is called `name`, or an error that lists the names.
pub fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        let message = format!("{what} '{name:.40}': it must be one of {}", names.join(", "));
        Error::new(ErrorKind::Input, message)
    })
}
