//! The arguments of `--input`: all are validated first, and then computed in batches that fit in memory.

use super::batch::Batch;
use crate::cli::output::failure;
use crate::cli::{about, report};
use ramalog::{Argument, Context, Error, Job, Result};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

/// The library plans this many values together, so longer batches would gain nothing.
const MAX_BATCH: u64 = 1 << 14;

/// The jobs that are held may take the memory divided by this.
const MEMORY_DIVISOR: u64 = 8;

/// The jobs of some lists.
#[derive(Default)]
pub struct Lists {
    /// The values in all, and whether any is complex.
    pub count: u64,
    pub has_complex: bool,
    /// The first batches, each in parts.
    held: Vec<Vec<Batch>>,
    /// The text of the later ones, in a temporary file: an argument a line, and an empty line before each batch.
    overflow: Option<BufWriter<File>>,
    /// The bytes that may be held, and those that are.
    max_bytes: u64,
    held_bytes: u64,
    /// The values and the bytes of the last batch.
    last: (u64, u64),
}

fn spill_error(error: io::Error) -> Error {
    about("cannot keep the list in a temporary file", &failure(error))
}

impl Lists {
    /// Reads the lists at `paths`, in order. `make` refuses a bad argument, and `note` sees the text of each.
    pub fn read(
        paths: &[PathBuf],
        max_memory: Option<u64>,
        context: &Context,
        make: impl Fn(&[Argument]) -> Result<Batch> + Sync,
        mut note: impl FnMut(&[&str]),
    ) -> Result<Self> {
        let memory = max_memory.unwrap_or(u64::MAX).min(Context::new().available_memory());
        let mut all = Self { max_bytes: memory / MEMORY_DIVISOR, ..Self::default() };
        for path in paths {
            let path = Some(&**path).filter(|&path| path != Path::new("-"));
            let name = path.map_or("standard input".into(), |path| path.display().to_string());
            let context = &context.clone().with_progress(report::notices_about(name.clone()));
            let take = |part, texts: &[&str], bytes| {
                note(texts);
                all.add(part, texts, bytes).map_err(spill_error)
            };
            Job::read_parts(path, context, &make, take).map_err(|error| about(&name, &error))?;
        }
        Ok(all)
    }

    fn add(&mut self, part: Batch, texts: &[&str], bytes: u64) -> io::Result<()> {
        let (is_first, longer) =
            (self.count == 0, (self.last.0 + part.count(), self.last.1 + bytes));
        let starts_overflow =
            !is_first && self.overflow.is_none() && self.held_bytes + bytes > self.max_bytes;
        let starts_batch =
            is_first || starts_overflow || longer.0 > MAX_BATCH || longer.1 > self.max_bytes;
        self.last = if starts_batch { (part.count(), bytes) } else { longer };
        self.count += part.count();
        self.has_complex |= part.has_complex();
        if starts_overflow {
            self.overflow = Some(BufWriter::new(tempfile::tempfile()?));
        }
        if let Some(file) = &mut self.overflow {
            let mut lines = starts_batch.then_some(&"").into_iter().chain(texts);
            return lines.try_for_each(|text| writeln!(file, "{text}"));
        }
        self.held_bytes += bytes;
        match self.held.last_mut().filter(|batch| !starts_batch && batch[0].is_like(&part)) {
            Some(batch) => batch.push(part),
            None => self.held.push(vec![part]),
        }
        Ok(())
    }

    /// `make` is as for [`Self::read`].
    pub fn batches(
        self,
        make: impl Fn(&[Argument]) -> Result<Batch>,
    ) -> Result<impl Iterator<Item = Result<Batch>>> {
        let rewound = |mut writer: BufWriter<File>| {
            writer.rewind()?;
            Ok(BufReader::new(writer.into_parts().0).lines())
        };
        let lines = self.overflow.map(rewound).transpose().map_err(spill_error)?;
        let mut lines = lines.into_iter().flatten().skip(1).peekable();
        let later = std::iter::from_fn(move || {
            lines.peek()?;
            let batch =
                lines.by_ref().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
            Some(
                batch
                    .map(|line| line.map_err(spill_error)?.parse())
                    .collect::<Result<Vec<_>>>()
                    .and_then(|it| make(&it)),
            )
        });
        Ok(self.held.into_iter().map(|parts| Ok(Batch::joined(parts))).chain(later))
    }
}
