//! Lists of arguments, as editors, spreadsheets and printed tables have them.

mod jobs;
mod line;

use super::text::{self, io_failure, quoted};
use crate::context::{Context, Event};
use crate::error::{Error, Result};
use crate::expr::Argument;
use crate::job::SMALL_BYTES;
use ramalog_arith::FloatGuard;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Room for an argument of a billion digits in UTF-16.
const MAX_BYTES: u64 = 1 << 31;

/// Room for a title, Excel's `sep=` line and the name of the column.
const MAX_HEADINGS: usize = 3;

/// The columns that are watched for a counter.
const WATCHED_COLUMNS: usize = 16;

/// Reads a list of arguments and gives each to `take`. An error names its line.
///
/// A line holds a number, an expression, or several numbers between blanks. Blank lines,
/// `#` comments, quotes and empty cells are skipped. So is a heading, with an
/// [`Event::Notice`]. A line with two readings, such as `1,5`, `1 000`, `2 -3` or `2024-01-03`, is refused.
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
    let mut items = Vec::new();
    read_entries(source, context, |number, entry, _| {
        // `take` may change the floating-point state.
        let _guard = FloatGuard::new();
        take(entry).map(|item| items.push(item)).map_err(|error| at_line(number, error))
    })?;
    Ok(items)
}

/// Gives `take` each entry, after the number of its line and before [`Argument::bytes_for`] it.
fn read_entries(
    source: impl Read,
    context: &Context,
    mut take: impl FnMut(u64, &str, u64) -> Result<()>,
) -> Result<()> {
    let (_guard, mut reader) = (FloatGuard::new(), Reader::default());
    let reserve = |bytes: f64| {
        let room = context.require_memory(context.overhead_for(0.0) + bytes);
        room.map_err(|error| error.about("reading this far"))
    };
    let each = |number, text: &str| {
        reader.line(number, text, &mut |entry| {
            let bytes = Argument::bytes_for(entry);
            if bytes as f64 > SMALL_BYTES {
                reserve(bytes as f64).map_err(|error| at_line(number, error))?;
            }
            take(number, entry, bytes)
        })
    };
    text::for_each_line(source, MAX_BYTES, |length| reserve(2.0 * length as f64), each)?;
    for (number, heading) in reader.finish()? {
        context.report(Event::Notice(&format!("line {number}, {heading}, is a heading")));
    }
    Ok(())
}

fn at_line(number: u64, error: Error) -> Error {
    error.about(format_args!("line {number}"))
}

/// [`read_list`] from the file at `path`, which is refused unread if it is too large.
pub fn read_list_file<T>(
    path: impl AsRef<Path>,
    context: &Context,
    take: impl FnMut(&str) -> Result<T>,
) -> Result<Vec<T>> {
    read_list(open(path.as_ref())?, context, take)
}

fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(io_failure)?;
    text::require_file_size(&file, MAX_BYTES).map(|()| file)
}

/// The rules that depend on other lines.
#[derive(Default)]
struct Reader {
    /// Line numbers, and the text in quotes.
    headings: Vec<(u64, String)>,
    /// The lines with arguments, and the most arguments on one.
    lines: u64,
    width: usize,
    /// The rows of several numbers, and the last value of each column that has counted them so far.
    rows: u64,
    counters: Vec<Option<f64>>,
    after_comment: bool,
    /// The error for a line of `#` with no comment above it, unless a comment follows.
    unless_comment: Option<Error>,
    /// The error for a line of `""` or a doubtful heading, unless a heading follows.
    unless_heading: Option<Error>,
    /// The error for a first line such as `phi`, if a plain number follows.
    if_number: Option<Error>,
}

impl Reader {
    fn line(
        &mut self,
        number: u64,
        text: &str,
        take: &mut impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let at_line = |error| at_line(number, error);
        if self.lines > 1
            && self.unless_comment.is_none()
            && self.unless_heading.is_none()
            && line::is_decimal(text.strip_prefix('-').unwrap_or(text))
        {
            (self.lines, self.after_comment) = (self.lines + 1, false);
            return take(text);
        }
        let text = line::visible(text);
        // CSV writers give an empty cell so.
        if text.trim() == "\"\"" {
            let cause = "\"\" stands for a missing value; fill it in or delete the line";
            self.unless_heading.get_or_insert(at_line(Error::input(cause)));
        }
        let (text, comment) = line::split_comment(&text);
        let is_comment = text.is_empty() && comment.is_some();
        if is_comment && comment.is_some_and(line::is_hashes) {
            if !self.after_comment {
                self.unless_comment.get_or_insert(at_line(error_cell("###")));
            }
            return Ok(());
        }
        self.after_comment = is_comment;
        raise(self.unless_comment.take().filter(|_| !is_comment))?;
        raise(comment.filter(|it| line::is_error_cell(it)).map(error_cell).map(at_line))?;
        if text.is_empty() {
            return Ok(());
        } else if self.lines == 0 && self.headings.len() < MAX_HEADINGS && line::is_heading(text) {
            self.headings.push((number, quoted(text)));
            let readings = "a heading, or a missing or mistyped value; put # before a heading";
            self.unless_heading = line::may_be_value(text, self.headings.len() == 1)
                .then(|| at_line(line::ambiguous(text, readings)));
            return Ok(());
        }
        raise(self.unless_heading.take())?;
        raise(self.if_number.take().filter(|_| text.split_whitespace().all(line::is_number)))?;
        if self.lines == 0 && line::may_be_heading(text) {
            let readings =
                "a heading, or the constant; put # before a heading, or brackets around a constant";
            self.if_number = Some(at_line(line::ambiguous(text, readings)));
        }
        let mut arguments = line::arguments(text, self.width).map_err(at_line)?;
        let width = arguments.clone().count();
        (self.lines, self.width) = (self.lines + 1, self.width.max(width));
        if let Some(column) = (width > 1).then(|| self.counting_column(text)).flatten() {
            let readings = format!(
                "a row of values, or column {column} may count the lines; give one number a line"
            );
            return Err(at_line(line::ambiguous(text, &readings)));
        }
        arguments.try_for_each(take)
    }

    /// A column, counted from 1, that has risen by one on each of three rows, or of two from 0 or 1.
    fn counting_column(&mut self, row: &str) -> Option<usize> {
        let values = row.split_whitespace().take(WATCHED_COLUMNS);
        let values = values.map(|word| word.parse().ok().filter(|x: &f64| x.fract() == 0.0));
        let counted = |(last, x): (&Option<f64>, Option<f64>)| {
            x.filter(|x| last.is_some_and(|last| x - last == 1.0))
        };
        self.counters = match self.rows {
            0 => values.collect(),
            _ => self.counters.iter().zip(values).map(counted).collect(),
        };
        self.rows += 1;
        let is_counter = |x: f64| self.rows > 2 || self.rows == 2 && (x == 1.0 || x == 2.0);
        self.counters.iter().position(|x| x.is_some_and(is_counter)).map(|index| index + 1)
    }

    /// The headings.
    fn finish(self) -> Result<Vec<(u64, String)>> {
        raise(self.unless_comment)?;
        match self.headings.last() {
            _ if self.lines > 0 => Ok(self.headings),
            Some((number, text)) => {
                Err(Error::input(format!("line {number}: {text} is not a number")))
            }
            None => Err(Error::input("the list is empty")),
        }
    }
}

fn raise(error: Option<Error>) -> Result<()> {
    error.map_or(Ok(()), Err)
}

fn error_cell(text: &str) -> Error {
    Error::input(format!(
        "{} stands for a missing value in a spreadsheet; for a comment, write # and a blank",
        quoted(text.trim_end())
    ))
}
