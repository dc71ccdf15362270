//! Lists of arguments, as editors, spreadsheets and printed tables have them.

mod line;

use super::text::{self, io_failure, quoted};
use crate::context::{Context, Event};
use crate::error::{Error, Result};
use crate::expr::Argument;
use crate::job::SMALL_BYTES;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Room for an argument of a billion digits in UTF-16.
const MAX_BYTES: u64 = 1 << 31;

/// A title, a separator line of Excel's and the name of the column.
const MAX_HEADINGS: usize = 3;

/// So many rows of two whose first numbers count up are a numbered list.
const NUMBERED_ROWS: u64 = 3;

/// Reads a list of arguments and gives each to `take`. An error names its line.
///
/// A line holds a number, an expression, or several numbers between blanks. Blank lines,
/// `#` comments, quotes and empty cells are passed over. So is a heading, with an
/// [`Event::Notice`]. A line with two readings, such as `1,5`, `1 000` or `2 -3`, is refused.
///
/// Only one line is held at a time, so if `take` returns `()`, a list of any length needs no memory.
///
/// ```
/// let text = "# primes\n2 3 5\n2^7 - 1\n";
/// let context = ramalog::Context::new();
/// let list = ramalog::read_list(text.as_bytes(), &context, str::parse::<ramalog::Argument>)?;
/// assert_eq!((list.len(), list[3].to_string()), (4, "2^7 - 1".into()));
/// # Ok::<(), ramalog::Error>(())
/// ```
///
/// # Errors
///
/// Also refuses an empty list, a spreadsheet's mark of a missing value, more than 2 GiB, a line that
/// the memory cannot hold, and what `take` refuses.
pub fn read_list<T>(
    source: impl Read,
    context: &Context,
    mut take: impl FnMut(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let (mut items, mut reader) = (Vec::new(), Reader::default());
    let may_hold = |bytes: f64| {
        let room = context.require_memory(context.overhead_for(0.0) + bytes);
        room.map_err(|error| error.about("reading this far"))
    };
    let mut take = |entry: &str| {
        let bytes = Argument::bytes_for(entry) as f64;
        if bytes > SMALL_BYTES {
            may_hold(bytes)?;
        }
        take(entry).map(|item| items.push(item))
    };
    let each = |number, text: &str| reader.line(number, text, &mut take);
    text::for_each_line(source, MAX_BYTES, |length| may_hold(2.0 * length as f64), each)?;
    for (number, heading) in reader.finish()? {
        context.report(Event::Notice(&format!("line {number}, {heading}, is a heading")));
    }
    Ok(items)
}

/// [`read_list`] from the file at `path`, which is refused unread if it is too large.
pub fn read_list_file<T>(
    path: impl AsRef<Path>,
    context: &Context,
    take: impl FnMut(&str) -> Result<T>,
) -> Result<Vec<T>> {
    let file = File::open(path).map_err(io_failure)?;
    text::require_file_size(&file, MAX_BYTES)?;
    read_list(file, context, take)
}

/// What the lines so far say about the next.
#[derive(Default)]
struct Reader {
    /// Their numbers, and their text in quotes.
    headings: Vec<(u64, String)>,
    /// Whether the last heading is rather a bad entry, if the list starts right after it.
    is_doubtful: bool,
    /// The lines with entries, and the most entries on one.
    rows: u64,
    width: usize,
    /// While all rows are an index and a number, the last index.
    index: Option<i64>,
    after_comment: bool,
    /// A line of `#` with no comment above it. Unless one follows, it was a cell too narrow to show.
    hashes: Option<u64>,
    /// A line of `""`, as CSV writers give an empty cell. If an entry follows, a value is missing there.
    empty_cell: Option<u64>,
}

impl Reader {
    fn line(
        &mut self,
        number: u64,
        text: &str,
        take: &mut impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let here = |error: Error| error.about(format_args!("line {number}"));
        if self.rows > 0 && self.hashes.or(self.empty_cell).is_none() && line::is_bare_decimal(text)
        {
            (self.rows, self.index, self.after_comment) = (self.rows + 1, None, false);
            return take(text).map_err(here);
        }
        let text = line::visible(text);
        self.empty_cell = self.empty_cell.or((text.trim() == "\"\"").then_some(number));
        let (text, comment) = line::split(&text);
        let is_comment = text.is_empty() && comment.is_some();
        let after_comment = std::mem::replace(&mut self.after_comment, is_comment);
        if is_comment && comment.is_some_and(line::is_hashes) {
            self.after_comment = after_comment;
            self.hashes = self.hashes.or((!after_comment).then_some(number));
            return Ok(());
        } else if is_comment {
            self.hashes = None;
        }
        self.refuse_hashes()?;
        if comment.is_some_and(line::is_error_cell) {
            return Err(here(error_cell(comment.unwrap_or_default())));
        } else if text.is_empty() {
            return Ok(());
        } else if self.rows == 0 && self.headings.len() < MAX_HEADINGS && line::is_heading(text) {
            self.headings.push((number, quoted(text)));
            (self.is_doubtful, self.empty_cell) = (line::is_doubtful_heading(text), None);
            return Ok(());
        } else if let Some(number) = self.empty_cell {
            let cause = "\"\" stands for a missing value; fill it in or delete the line";
            return Err(Error::input(format!("line {number}: {cause}")));
        }
        self.refuse_heading(self.is_doubtful)?;
        let mut width = 0;
        for entry in line::entries(text, self.width).map_err(here)? {
            take(entry).map_err(here)?;
            width += 1;
        }
        let index = text.split_whitespace().next().and_then(|word| word.parse::<i64>().ok());
        let counts_up = |index: &i64| self.rows == 0 || self.index == index.checked_sub(1);
        self.index = index.filter(|index| width == 2 && counts_up(index));
        (self.rows, self.width) = (self.rows + 1, self.width.max(width));
        if self.index.is_some() && self.rows == NUMBERED_ROWS {
            let cause = "the first column may count the lines; give one number a line";
            return Err(here(Error::input(cause)));
        }
        Ok(())
    }

    fn refuse_hashes(&self) -> Result<()> {
        let refusal = |number| error_cell("###").about(format_args!("line {number}"));
        self.hashes.map(refusal).map_or(Ok(()), Err)
    }

    fn refuse_heading(&self, is_bad: bool) -> Result<()> {
        match self.headings.last().filter(|_| is_bad) {
            Some((number, text)) => {
                Err(Error::input(format!("line {number}: {text} is not a number")))
            }
            None => Ok(()),
        }
    }

    /// The headings.
    fn finish(self) -> Result<Vec<(u64, String)>> {
        self.refuse_hashes()?;
        self.refuse_heading(self.rows == 0)?;
        if self.rows == 0 { Err(Error::input("the list is empty")) } else { Ok(self.headings) }
    }
}

fn error_cell(text: &str) -> Error {
    Error::input(format!(
        "{} stands for a missing value in a spreadsheet; for a comment, write # and a blank",
        quoted(text.trim_end())
    ))
}
