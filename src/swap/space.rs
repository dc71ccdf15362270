//! Where a run takes place: who keeps its words, its sizes and its threads.

use super::extent::{Extent, Part, Place};
use super::file::{SwapFile, Usage, locked};
use super::link::Link;
use super::sizes::Sizes;
use super::threads::{self, Lanes, Turns};
use super::wire::{Message, Wire};
use crate::context::{Context, Event};
use crate::error::{Error, Result};
use ramalog_arith::Engine;
use ramalog_arith::chunked::{as_bytes, as_bytes_mut};
use std::sync::{Arc, Mutex};

/// The transforms of a product in memory take this many of its lengths.
const SCRATCH_LENGTHS: u64 = 4;

pub(crate) struct Space {
    pub(super) context: Context,
    /// For the work in memory.
    pub(super) engine: Engine,
    pub(super) sizes: Sizes,
    pub(super) keeper: Keeper,
    pub(super) saves: Mutex<Saves>,
    /// For the computing part of a task. The other threads read and write meanwhile.
    pub(super) turns: Turns,
    pub(super) lanes: Lanes,
    progress: Mutex<Progress>,
}

pub(super) enum Keeper {
    Disk(Arc<SwapFile>),
    /// The client of a cluster. It keeps short numbers in memory, and sends them with the tasks.
    Client(Link),
    /// One task, whose parts this function makes.
    Worker(fn(&[u8]) -> Arc<dyn Part>),
}

/// The keys of the run's saves in the checkpoint folder.
#[derive(Default)]
pub(super) struct Saves {
    /// Those that are needed, the latest last.
    pub(super) live: Vec<u64>,
    /// Those that the latest save replaces, once it is safe.
    pub(super) replaced: Vec<u64>,
}

/// Progress follows the bytes that are written.
#[derive(Default)]
struct Progress {
    seconds_per_byte: f64,
    reported_bytes: f64,
}

impl Space {
    pub(super) fn new(keeper: Keeper, sizes: Sizes, context: &Context) -> Self {
        let held_bytes = sizes.held as u64 * sizes.format.chunk_bits() / 8;
        Self {
            context: context.clone(),
            engine: context.engine().with_scratch_limit(SCRATCH_LENGTHS * held_bytes),
            sizes,
            keeper,
            saves: Mutex::default(),
            turns: Turns::new(context.engine().threads()),
            lanes: Lanes::new(sizes.spread.map_or(1, |spread| spread.lanes())),
            progress: Mutex::default(),
        }
    }

    pub(super) fn is_on_disk(&self) -> bool {
        matches!(self.keeper, Keeper::Disk(_))
    }

    /// Stores `words`, of which there is at least one.
    pub(super) fn put(&self, words: &[u64]) -> Result<Extent> {
        let residue = self.engine.residue(words);
        let place = match &self.keeper {
            Keeper::Disk(file) => Place::File(Arc::new(file.put(words)?)),
            Keeper::Client(_) => Place::Memory(Arc::new(as_bytes(words).to_vec())),
            Keeper::Worker(make) => Place::Memory(make(as_bytes(words))),
        };
        Ok(Extent { place, len: words.len(), residue })
    }

    /// Fills `words`, which are as many as `extent` has.
    pub(super) fn get(&self, extent: &Extent, words: &mut [u64]) -> Result<()> {
        let is_right = |words: &[u64]| self.engine.residue(words) == extent.residue;
        match &extent.place {
            Place::File(slot) => return slot.read(words, is_right),
            Place::Memory(part) if (**part).as_ref().len() == 8 * words.len() => {
                as_bytes_mut(words).copy_from_slice((**part).as_ref());
                if is_right(words) {
                    return Ok(());
                }
            }
            _ => {}
        }
        Err(Error::failure("a chunk fails its checksum, so a worker or the network may be faulty"))
    }

    /// `value`, with extents that [`Self::get`] can reach.
    pub(super) fn fetched<T: Wire>(&self, value: T) -> Result<T> {
        let Keeper::Client(link) = &self.keeper else { return Ok(value) };
        let mut message = Message::of(value);
        self.proceed().and_then(|()| link.fetch(&mut message))?;
        message.take()
    }

    /// What the run has taken so far. A cluster counts only the bytes of the numbers that it makes.
    pub(crate) fn usage(&self) -> Usage {
        match &self.keeper {
            Keeper::Disk(file) => file.usage(),
            Keeper::Client(link) => Usage { written: link.written() as f64, ..Usage::default() },
            Keeper::Worker(_) => Usage::default(),
        }
    }

    /// Announces work of `seconds`, in which `bytes` are written.
    pub(super) fn announce(&self, seconds: f64, bytes: f64) {
        locked(&self.progress).seconds_per_byte = seconds / bytes.max(1.0);
        self.context.report(Event::Planned(seconds));
    }

    /// Reports progress, and fails if the run was cancelled or a product stayed wrong.
    pub(super) fn proceed(&self) -> Result<()> {
        let seconds = {
            let (mut progress, bytes) = (locked(&self.progress), self.usage().written);
            let before = std::mem::replace(&mut progress.reported_bytes, bytes);
            (bytes - before) * progress.seconds_per_byte
        };
        if seconds > 0.0 {
            self.context.report(Event::Advanced(seconds));
        }
        self.context.check_faults().and_then(|()| self.context.proceed())
    }

    /// The results of `task` for each item, on the threads of this process.
    pub(super) fn on_threads<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        task: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let helpers = self.sizes.tasks.min(items.len()).saturating_sub(1);
        threads::share(helpers, items, |item| self.proceed().and_then(|()| task(item)), || ())
    }
}
