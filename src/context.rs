//! What a computation runs with: kernel, threads, memory limit, progress and cancellation.

mod memory;
mod progress;

pub use memory::show_bytes;
pub use progress::{Event, ProgressMeter};
pub use ramalog_arith::{FloatGuard, Kernel};

use crate::error::{Error, ErrorKind, Result};
use crate::storage::checkpoint::{Name, Store};
use memory::{MOST_MEMORY, SCRATCH_SHARE};
use once_cell::race::OnceBox;
use ramalog_arith::Engine;
use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// The most threads that a context takes.
const MAX_THREADS: usize = 4096;
/// Whether there are files and a clock. In WebAssembly, asking for the time or the temporary folder can panic.
pub(crate) const HAS_SYSTEM: bool = !cfg!(target_family = "wasm");

/// A flag that stops the computations of a [`Context`] from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raises the flag: computations end with [`ErrorKind::Interrupted`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

type Listener = dyn Fn(Event<'_>) + Send + Sync;

/// The settings of computations, and what they keep between calls.
///
/// Clones share threads and kept values, and any number of threads may use one context at once.
#[derive(Clone, Default)]
pub struct Context(Arc<Settings>);

/// Every enclosure holds a context, so a clone must cost less than a short value does.
#[derive(Clone, Default)]
struct Settings {
    engine: Engine,
    max_memory: Option<u64>,
    first_address_limit: OnceLock<u64>,
    cancel: Cancel,
    checkpoint: Option<Arc<Store>>,
    swap: Option<Arc<Path>>,
    listener: Option<Arc<Listener>>,
    kept: Arc<Mutex<Vec<Arc<dyn Any + Send + Sync>>>>,
    is_long_path_only: bool,
}

impl std::fmt::Debug for Context {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context")
            .field("kernel", &self.0.engine.kernel())
            .field("threads", &self.0.engine.threads())
            .field("max_memory", &self.0.max_memory)
            .finish_non_exhaustive()
    }
}

impl Context {
    /// The fastest kernel, all cores and the free memory.
    pub fn new() -> Self {
        Self::default()
    }

    fn settings(self) -> Settings {
        Arc::unwrap_or_clone(self.0)
    }

    /// Uses `threads` threads, from 1 to 4096, or as many of them as `ulimit -v` and `ulimit -d` leave room for.
    pub fn with_threads(self, threads: usize) -> Result<Self> {
        if !(1..=MAX_THREADS).contains(&threads) {
            return Err(Error::input(format!(
                "{threads} threads: the count must be from 1 to {MAX_THREADS}"
            )));
        }
        Ok(Self(Arc::new(Settings {
            engine: self.0.engine.with_threads(threads),
            ..self.settings()
        })))
    }

    /// Uses `kernel`, which is refused if the processor lacks it.
    pub fn with_kernel(self, kernel: Kernel) -> Result<Self> {
        let name = || format!("{kernel:?}").to_lowercase();
        let lacking = || {
            Error::input(format!(
                "kernel {}: this processor lacks its instructions; use auto",
                name()
            ))
        };
        Ok(Self(Arc::new(Settings {
            engine: self.0.engine.with_kernel(kernel).ok_or_else(lacking)?,
            ..self.settings()
        })))
    }

    /// Keeps each computation within `bytes` of memory, or refuses it before it starts.
    pub fn with_max_memory(self, bytes: u64) -> Self {
        let bytes = bytes.min(MOST_MEMORY);
        let engine = self.0.engine.with_scratch_limit(bytes / SCRATCH_SHARE);
        Self(Arc::new(Settings { max_memory: Some(bytes), engine, ..self.settings() }))
    }

    /// Lets a job whose digits do not fit in memory keep its numbers in a file in `folder`.
    ///
    /// The file has no name, so none is left behind and runs can share a folder. A job that fits in
    /// memory does not touch it.
    pub fn with_swap(self, folder: impl AsRef<Path>) -> Self {
        Self(Arc::new(Settings { swap: Some(folder.as_ref().into()), ..self.settings() }))
    }

    /// Saves progress in `folder`, and resumes from what an earlier run of the same `job` saved there.
    ///
    /// `job` is any text that tells this computation from others. Saves are at least `least_gap` apart,
    /// by default a quarter of a second. A folder that holds anything else, or that a live run is
    /// using, is refused.
    pub fn with_checkpoint(
        self,
        folder: impl AsRef<Path>,
        job: &str,
        least_gap: Option<Duration>,
    ) -> Result<Self> {
        if !HAS_SYSTEM {
            return Err(Error::input("a checkpoint needs files, which WebAssembly lacks"));
        }
        let store =
            Store::open(folder.as_ref(), job, least_gap.unwrap_or(Duration::from_millis(250)))?;
        Ok(Self(Arc::new(Settings { checkpoint: Some(Arc::new(store)), ..self.settings() })))
    }

    /// Empties the checkpoint folder, if there is one. Call it when the results are safe.
    pub fn finish_checkpoint(&self) -> Result<()> {
        self.checkpoint().map_or(Ok(()), Store::clear)
    }

    /// Turns off the residue checks on long products, or on again. They catch faults of the hardware.
    pub fn with_checks(self, checked: bool) -> Self {
        Self(Arc::new(Settings { engine: self.0.engine.with_checks(checked), ..self.settings() }))
    }

    /// Stops computations when `cancel` is raised.
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self(Arc::new(Settings { cancel, ..self.settings() }))
    }

    /// Reports to `listener`, from any thread.
    pub fn with_progress(self, listener: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Settings { listener: Some(Arc::new(listener)), ..self.settings() }))
    }

    /// One thread of the same kernel, which is cancelled alike but reports and saves nothing.
    pub(crate) fn for_short_work(&self) -> Self {
        let (engine, cancel) = (self.0.engine.with_threads(1), self.0.cancel.clone());
        Self(Arc::new(Settings { engine, cancel, ..Settings::default() }))
    }

    /// The process's own context on one thread, for short work that is given none.
    pub(crate) fn serial() -> &'static Self {
        static SERIAL: OnceBox<Context> = OnceBox::new();
        SERIAL.get_or_init(|| Box::new(Self::new().for_short_work()))
    }

    #[inline]
    pub(crate) fn engine(&self) -> &Engine {
        &self.0.engine
    }

    /// The same without the short kernels, so that they have something to be compared with.
    #[cfg(test)]
    pub(crate) fn long_path_only(self) -> Self {
        Self(Arc::new(Settings { is_long_path_only: true, ..self.settings() }))
    }

    pub(crate) fn is_long_path_only(&self) -> bool {
        self.0.is_long_path_only
    }

    /// Fails if the computation was cancelled.
    #[inline]
    pub(crate) fn proceed(&self) -> Result<()> {
        if self.0.cancel.is_cancelled() {
            Err(Error::new(ErrorKind::Interrupted, "interrupted"))
        } else {
            Ok(())
        }
    }

    /// Fails if a product stayed wrong, and reports those that were put right.
    pub(crate) fn check_faults(&self) -> Result<()> {
        let faults = self.0.engine.faults();
        for _ in 0..faults.take_corrected() {
            self.report(Event::Notice("a product failed its residue check and was computed again; the hardware may be faulty"));
        }
        if faults.is_persistent() {
            return Err(Error::failure(
                "a product failed its residue check three times; the hardware may be faulty",
            ));
        }
        Ok(())
    }

    pub(crate) fn swap_folder(&self) -> Option<&Path> {
        self.0.swap.as_deref().filter(|_| HAS_SYSTEM)
    }

    pub(crate) fn checkpoint(&self) -> Option<&Store> {
        self.0.checkpoint.as_deref()
    }

    /// What `read` makes of a save and its length, if the checkpoint has it. Damage is reported.
    pub(crate) fn load_saved<T>(
        &self,
        name: Name,
        read: impl FnOnce(&std::fs::File, u64) -> std::io::Result<T>,
    ) -> Option<T> {
        let store = self.checkpoint()?;
        let (saved, notice) = match store.load(name, read) {
            Ok(None) => (None, None),
            Ok(saved) => (saved, store.resumption()),
            Err(damage) => (None, Some(damage)),
        };
        notice.inspect(|text| self.report(Event::Notice(text)));
        saved
    }

    /// Where finished results wait, if they `spill`: in the checkpoint folder or the temporary one.
    pub(crate) fn spill_folder(&self, spill: bool) -> Option<PathBuf> {
        spill.then(|| self.checkpoint().map_or_else(std::env::temp_dir, |it| it.folder().into()))
    }

    pub(crate) fn has_listener(&self) -> bool {
        self.0.listener.is_some()
    }

    pub(crate) fn report(&self, event: Event<'_>) {
        if let Some(listener) = &self.0.listener {
            // The listener may change the floating-point state.
            let _guard = FloatGuard::new();
            listener(event);
        }
    }

    /// Runs `job` and reports its time under `name`.
    pub(crate) fn phase<T>(&self, name: impl std::fmt::Display, job: impl FnOnce() -> T) -> T {
        if !self.has_listener() {
            return job();
        }
        let start = HAS_SYSTEM.then(Instant::now);
        let result = job();
        let time = start.map_or(Duration::ZERO, |start| start.elapsed());
        self.report(Event::Finished(&name.to_string(), time));
        result
    }

    /// The one value of type `T` that this context keeps for a higher layer.
    pub(crate) fn kept<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut kept = self.0.kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.iter().find_map(|value| value.clone().downcast().ok()).unwrap_or_else(|| {
            let value = Arc::new(T::default());
            kept.push(value.clone());
            value
        })
    }
}
