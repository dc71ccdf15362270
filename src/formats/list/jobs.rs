//! From a list to checked jobs, on all threads.

use super::{at_line, open, read_entries};
use crate::api::Job;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::Argument;
use crate::job::Request;
use std::io::Read;
use std::path::Path;

/// The memory of a value in a job, besides its argument.
const BYTES_PER_VALUE: u64 = 500;
/// A part ends when it takes this much. Its check may take eight times as much again.
const PART_BYTES: u64 = 1 << 18;
/// The parts that each thread gets at a time.
const PARTS_PER_THREAD: u64 = 16;

/// Entries that one thread parses.
#[derive(Default)]
struct Part {
    text: String,
    /// Where each ends in the text, and the number of its line.
    entries: Vec<(usize, u64)>,
    bytes: u64,
}

impl Part {
    fn texts(&self) -> Vec<&str> {
        let next = |start: &mut usize, &(end, _): &(usize, u64)| {
            Some(&self.text[std::mem::replace(start, end)..end])
        };
        self.entries.iter().scan(0, next).collect()
    }
}

impl Job {
    /// For the program: reads the list at `path`, or else standard input, as [`read_list`](crate::read_list) does.
    /// `make` gives the job for some arguments, on any thread. `take` gets each checked job in order, with
    /// the texts of its arguments and about the bytes that it takes to run.
    #[doc(hidden)]
    pub fn read_parts<T: AsRef<Self> + Send>(
        path: Option<&Path>,
        context: &Context,
        make: impl Fn(&[Argument]) -> Result<T> + Sync,
        mut take: impl FnMut(T, &[&str], u64) -> Result<()>,
    ) -> Result<()> {
        let source: Box<dyn Read> = match path {
            Some(path) => Box::new(open(path)?),
            None => Box::new(std::io::stdin()),
        };
        let job_of =
            |texts: &[&str]| make(&texts.iter().map(|it| it.parse()).collect::<Result<Vec<_>>>()?);
        let checked =
            |job: Result<T>| job.and_then(|job| job.as_ref().check(context).map(|()| job));
        let alone = |text: &str, line| checked(job_of(&[text])).map_err(|it| at_line(line, it));
        let mut finish = |parts: &mut Vec<Part>, long: Option<(&str, u64, u64)>| {
            let jobs =
                context.engine().map(true, parts.len(), |index| job_of(&parts[index].texts()));
            for (part, job) in std::mem::take(parts).into_iter().zip(jobs) {
                let texts = part.texts();
                let blame = |error: Error| {
                    let mut entries = texts.iter().zip(&part.entries);
                    entries.find_map(|(text, &(_, line))| alone(text, line).err()).unwrap_or(error)
                };
                take(checked(job).map_err(blame)?, &texts, part.bytes)?;
            }
            long.map_or(Ok(()), |(text, line, bytes)| take(alone(text, line)?, &[text], bytes))
        };
        let most = (PARTS_PER_THREAD * context.engine().threads() as u64)
            .min(context.available_memory() / (64 * PART_BYTES));
        let mut parts = Vec::<Part>::new();
        let read = read_entries(source, context, |line, text, bytes| {
            let bytes = bytes + BYTES_PER_VALUE;
            if bytes > PART_BYTES {
                return finish(&mut parts, Some((text, line, bytes)));
            } else if parts.last().is_none_or(|part| part.bytes + bytes > PART_BYTES) {
                if parts.len() as u64 >= most {
                    finish(&mut parts, None)?;
                }
                parts.push(Part::default());
            }
            let part = parts.last_mut().expect("there is a part with room");
            part.text.push_str(text);
            part.entries.push((part.text.len(), line));
            part.bytes += bytes;
            Ok(())
        });
        // A bad argument may lie before the line that was refused.
        finish(&mut parts, None).and(read)
    }

    /// For the program: one job for the values of `parts`, which differ only in their lists.
    #[doc(hidden)]
    pub fn joined(parts: &[impl AsRef<Self>]) -> Self {
        Self(Request::joined(parts.iter().map(|part| &part.as_ref().0)))
    }
}
