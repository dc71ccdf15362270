//! The swap file: extents of words, each with a checksum.
//!
//! The file has no name, so the system reclaims it however a run ends, and runs can share a folder.
//! The checksum of an extent is its value modulo `2^61 - 1`. It stays in memory, so it also tells stale
//! or misplaced words, and it serves the residue checks of products.

use crate::error::{Error, Result};
use ramalog_arith::Engine;
use ramalog_arith::chunked::{as_bytes, as_bytes_mut};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Extents start at multiples of this many bytes, so that none shares a page with another.
const PAGE: u64 = 4096;

/// Bytes that several threads can read and write at any place.
pub(super) trait Medium: Send + Sync {
    fn read(&self, bytes: &mut [u8], at: u64) -> io::Result<()>;
    fn write(&self, bytes: &[u8], at: u64) -> io::Result<()>;
}

#[cfg(unix)]
impl Medium for File {
    fn read(&self, bytes: &mut [u8], at: u64) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, bytes, at)
    }

    fn write(&self, bytes: &[u8], at: u64) -> io::Result<()> {
        std::os::unix::fs::FileExt::write_all_at(self, bytes, at)
    }
}

#[cfg(not(unix))]
impl Medium for Mutex<File> {
    fn read(&self, bytes: &mut [u8], at: u64) -> io::Result<()> {
        let file = &mut *locked(self);
        io::Seek::seek(file, io::SeekFrom::Start(at))?;
        io::Read::read_exact(file, bytes)
    }

    fn write(&self, bytes: &[u8], at: u64) -> io::Result<()> {
        let file = &mut *locked(self);
        io::Seek::seek(file, io::SeekFrom::Start(at))?;
        io::Write::write_all(file, bytes)
    }
}

pub(super) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The bytes that a run takes on disk, and those that it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    pub(crate) peak: f64,
    pub(crate) read: f64,
    pub(crate) written: f64,
}

/// The unused stretches of the file, of which no two touch.
#[derive(Default)]
struct Gaps {
    by_start: BTreeMap<u64, u64>,
    by_len: BTreeSet<(u64, u64)>,
    /// The length of the file.
    end: u64,
}

impl Gaps {
    /// The start of `len` bytes: in the tightest gap, or else at the end.
    fn take(&mut self, len: u64) -> u64 {
        let Some(&(gap, start)) = self.by_len.range((len, 0)..).next() else {
            self.end += len;
            return self.end - len;
        };
        self.remove(start, gap);
        if gap > len {
            self.give(start + len, gap - len);
        }
        start
    }

    fn give(&mut self, mut start: u64, mut len: u64) {
        if let Some(&after) = self.by_start.get(&(start + len)) {
            self.remove(start + len, after);
            len += after;
        }
        if let Some((&before, &gap)) = self.by_start.range(..start).next_back()
            && before + gap == start
        {
            self.remove(before, gap);
            (start, len) = (before, len + gap);
        }
        self.by_start.insert(start, len);
        self.by_len.insert((len, start));
    }

    fn remove(&mut self, start: u64, len: u64) {
        self.by_start.remove(&start);
        self.by_len.remove(&(len, start));
    }
}

pub(super) struct SwapFile {
    medium: Box<dyn Medium>,
    /// The folder, for messages.
    name: String,
    engine: Engine,
    gaps: Mutex<Gaps>,
    read: AtomicU64,
    written: AtomicU64,
}

/// Words in the file, whose room is free again when this is dropped.
pub(super) struct Extent {
    file: Arc<SwapFile>,
    start: u64,
    len: usize,
    residue: u64,
}

pub(super) fn about(folder: &Path) -> String {
    format!("swap folder {}", folder.display())
}

/// A new file without a name in `folder`, which is made if it is missing.
pub(super) fn create(folder: &Path) -> Result<Box<dyn Medium>> {
    let file = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    let file = file.map_err(|cause| Error::failure(cause.to_string()).about(about(folder)))?;
    #[cfg(not(unix))]
    let file = Mutex::new(file);
    Ok(Box::new(file))
}

/// The bytes that are free for files in `folder`, if the system says.
pub(super) fn free_bytes(folder: &Path) -> Option<u64> {
    #[cfg(unix)]
    return rustix::fs::statvfs(folder)
        .ok()
        .map(|disk| disk.f_bavail.saturating_mul(disk.f_frsize));
    #[cfg(windows)]
    return fs4::available_space(folder).ok();
    #[cfg(not(any(unix, windows)))]
    folder.exists().then_some(u64::MAX)
}

/// The bytes that an extent of this many words takes.
pub(super) fn room(words: usize) -> u64 {
    (8 * words as u64).next_multiple_of(PAGE)
}

impl SwapFile {
    pub(super) fn new(medium: Box<dyn Medium>, folder: &Path, engine: &Engine) -> Arc<Self> {
        let (gaps, read, written) = Default::default();
        Arc::new(Self { medium, name: about(folder), engine: engine.clone(), gaps, read, written })
    }

    /// Stores `words`, of which there is at least one.
    pub(super) fn put(self: &Arc<Self>, words: &[u64]) -> Result<Extent> {
        let start = locked(&self.gaps).take(room(words.len()));
        let residue = self.engine.residue(words);
        let extent = Extent { file: self.clone(), start, len: words.len(), residue };
        self.written.fetch_add(8 * words.len() as u64, Relaxed);
        match self.medium.write(as_bytes(words), start) {
            Ok(()) => Ok(extent),
            Err(cause) => Err(self.failure(format!("cannot write: {cause}"))),
        }
    }

    pub(super) fn usage(&self) -> Usage {
        let [read, written] = [&self.read, &self.written].map(|bytes| bytes.load(Relaxed) as f64);
        Usage { peak: locked(&self.gaps).end as f64, read, written }
    }

    fn failure(&self, cause: String) -> Error {
        Error::failure(format!("{cause}; with a checkpoint, the same command resumes"))
            .about(&self.name)
    }
}

impl Extent {
    pub(super) fn residue(&self) -> u64 {
        self.residue
    }

    /// Fills `words` with the extent and zeros. A wrong checksum gets a second reading.
    pub(super) fn get(&self, words: &mut [u64]) -> Result<()> {
        let (file, (words, rest)) = (&self.file, words.split_at_mut(self.len));
        rest.fill(0);
        for _ in 0..2 {
            file.read.fetch_add(8 * self.len as u64, Relaxed);
            let read = file.medium.read(as_bytes_mut(words), self.start);
            read.map_err(|cause| file.failure(format!("cannot read: {cause}")))?;
            if file.engine.residue(words) == self.residue {
                return Ok(());
            }
        }
        Err(file.failure("a chunk fails its checksum, so the disk may be faulty".into()))
    }
}

impl Drop for Extent {
    fn drop(&mut self) {
        locked(&self.file.gaps).give(self.start, room(self.len));
    }
}
