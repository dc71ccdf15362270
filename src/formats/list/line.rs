//! The rules for one line of a list. What has two readings is refused, and the message names both.

use crate::error::{Error, Result};
use crate::expr::Argument;
use crate::formats::text::{is_invisible, quoted};
use crate::number::literal_length;
use std::borrow::Cow;

/// What data tools write for a missing value.
const MISSING: [&str; 7] = ["na", "n/a", "nan", "inf", "infinity", "null", "none"];

pub(super) fn ambiguous(text: &str, readings: &str) -> Error {
    Error::input(format!("{} is ambiguous: it may be {readings}", quoted(text)))
}

/// Whether `word` is only digits and points. No rule applies to such a line, so long lists skip them.
pub(super) fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().fold(true, |all, c| all & (c.is_ascii_digit() | (c == b'.')))
}

fn is_digits(word: &str) -> bool {
    is_decimal(word) && !word.contains('.')
}

fn is_zero_padded(word: &str) -> bool {
    word.starts_with('0') && word.get(1..2).is_some_and(is_digits)
}

fn unsigned(word: &str) -> &str {
    word.strip_prefix(['-', '+']).unwrap_or(word)
}

/// Whether `word` has the form of a literal or of a fraction of two.
pub(super) fn is_number(word: &str) -> bool {
    word.splitn(2, '/').map(unsigned).all(|part| {
        part.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && literal_length(part) == part.len()
    })
}

/// The line without zero-width characters, and with an ASCII minus.
pub(super) fn visible(line: &str) -> Cow<'_, str> {
    if line.is_ascii() {
        return line.into();
    }
    let ascii = |c| if c == '\u{2212}' { '-' } else { c };
    line.chars().filter(|&c| !is_invisible(c)).map(ascii).collect()
}

/// The line without the blanks, empty cells and quotes around it, and its comment from the `#` on.
pub(super) fn split_comment(line: &str) -> (&str, Option<&str>) {
    let starts_word =
        |&at: &usize| line[..at].chars().next_back().is_none_or(|c| c.is_whitespace() || c == '"');
    let at = line.find('#').filter(starts_word);
    let text = line[..at.unwrap_or(line.len())].trim_start();
    // Spreadsheets keep a cell as text when it is written '1/3 or ="1/3".
    let text = text.strip_prefix("=\"").unwrap_or(text);
    let is_padding = |c: char| c.is_whitespace() || "\"';".contains(c);
    let text = text.trim_end_matches(|c| is_padding(c) || c == ',').trim_start_matches(is_padding);
    (text, at.map(|at| &line[at..]))
}

/// The words of the first cell of `text`.
fn first_cell(text: &str) -> impl Iterator<Item = &str> {
    text.split([';', ',', '\t', '"']).next().unwrap_or(text).split_whitespace()
}

/// Whether a comment is only a run of `#`: a ruler, or a number too wide for its cell.
pub(super) fn is_hashes(comment: &str) -> bool {
    comment.starts_with("###") && first_cell(comment).all(|word| word.bytes().all(|c| c == b'#'))
}

/// Whether a comment may be a spreadsheet's error cell, in any language: one word in capitals or
/// with a closing mark, such as `#N/A`, `#NV`, `#Н/Д`, `#¡DIV/0!` or `#Name?`.
pub(super) fn is_error_cell(comment: &str) -> bool {
    let mut words = first_cell(comment);
    let word = &words.next().unwrap_or("#")[1..];
    let is_capitals = word.contains(char::is_uppercase) && !word.contains(char::is_lowercase);
    let is_marked = word.len() > 1 && word.ends_with(['!', '?']);
    let is_cell = |word: &str| word.starts_with('#') || is_number(word);
    word == "N/A" || is_hashes(comment) || (is_capitals || is_marked) && words.all(is_cell)
}

/// Whether a line at the top starts with a letter and is no argument, or names an index as `i` does.
pub(super) fn is_heading(line: &str) -> bool {
    line.eq_ignore_ascii_case("i")
        || line.starts_with(char::is_alphabetic) && line.parse::<Argument>().is_err()
}

/// Whether a heading may also be a missing or mistyped value: `NaN`, `sqrt 2`, `sqr(2)`, `x = 2`,
/// or `l2` for 12. A label such as `x1` may not, nor `Column 1` if it is the first heading.
pub(super) fn may_be_value(heading: &str, is_first: bool) -> bool {
    let rest = heading.trim_start_matches(char::is_alphabetic);
    let name = &heading[..heading.len() - rest.len()];
    let end = if rest.starts_with('(') { rest.trim_end_matches(')') } else { rest };
    let last_word = heading.rsplit(char::is_whitespace).next().unwrap_or(heading);
    let is_label = last_word.chars().all(|c| c.is_alphanumeric() || c == '_')
        && (is_first || !is_digits(last_word))
        && !heading.contains(['=', '+', '*', '/', '^'])
        && !["l", "I", "O", "o"].contains(&name)
        && crate::functions::named(name).next().is_none();
    MISSING.iter().any(|word| heading.eq_ignore_ascii_case(word))
        || end.ends_with(|c: char| c.is_ascii_digit()) && !is_label
}

/// Whether an argument may also name a column, as `phi` and `E` do. `e` and `pi` are always values.
pub(super) fn may_be_heading(argument: &str) -> bool {
    argument.starts_with(char::is_alphabetic)
        && argument.chars().all(char::is_alphanumeric)
        && !["e", "π"].contains(&argument)
        && !argument.eq_ignore_ascii_case("pi")
}

/// The arguments on a line: the line itself, or each word if all are numbers.
/// Earlier lines had up to `width` of them.
pub(super) fn arguments(line: &str, width: usize) -> Result<impl Iterator<Item = &str> + Clone> {
    let is_row = line.contains(char::is_whitespace) && line.split_whitespace().all(is_number);
    let readings =
        two_readings(line).or_else(|| is_row.then(|| two_readings_of_row(line, width))?);
    if let Some(readings) = readings {
        return Err(ambiguous(line, readings));
    }
    Ok(line.split(move |c: char| is_row && c.is_whitespace()).filter(|word| !word.is_empty()))
}

fn two_readings(line: &str) -> Option<&'static str> {
    let mut depth = 0i64;
    let has_bare_comma = line.bytes().any(|c| {
        depth += i64::from(matches!(c, b'(' | b'[')) - i64::from(matches!(c, b')' | b']'));
        c == b',' && depth <= 0
    });
    let mut words = line.split_whitespace();
    let first = words.next()?;
    let bracketed = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    if line.contains([';', '\t']) {
        Some("a row of values, or columns that mean different things; give one number a line")
    } else if has_bare_comma {
        Some(
            "one number with a comma, or several columns; give one number a line, with a point for decimals",
        )
    } else if first == "-" && line != first {
        Some("a negative number, or an item after a bullet; leave out the blank or the bullet")
    } else if bracketed.is_some_and(|inner| is_number(inner) && !inner.contains(['-', '/'])) {
        Some("positive, or negative as in accounts; leave out the brackets")
    } else if line != first
        && words.all(|word| word.starts_with(['-', '+']))
        && line.split_whitespace().all(|word| word.parse::<Argument>().is_ok())
    {
        Some("a sum, or several numbers; put a blank after the sign, or give one number a line")
    } else {
        // In `1 + 2-3` the lone operator shows that the words are no columns.
        let is_table = line.split_whitespace().all(|word| !unsigned(word).is_empty());
        line.split_whitespace().filter(|_| is_table).find_map(two_readings_of_word)
    }
}

/// Digits around `-`, `+` or `/` with no blanks, as other notations have them.
fn two_readings_of_word(word: &str) -> Option<&'static str> {
    let is_date = |separator| {
        let lengths = word.split(separator).map(|part| is_digits(part).then_some(part.len()));
        let lengths: Option<Vec<_>> = lengths.take(4).collect();
        matches!(lengths.as_deref(), Some([4, 1 | 2, 1 | 2] | [1 | 2, 1 | 2, 2 | 4]))
    };
    let (left, right) = unsigned(word).split_once(['-', '+']).unwrap_or_default();
    let is_month =
        word.contains('/') && word.split('/').all(is_digits) && word.split('/').any(is_zero_padded);
    if is_date('-') || is_date('/') || is_month {
        Some("a date, or arithmetic; for arithmetic, put blanks around the operators")
    } else if is_decimal(left) && left.contains('.') && is_digits(right) && right.len() == 3 {
        Some(
            "a number with an exponent as Fortran writes it, or a sum; add the E, or put blanks around the sign",
        )
    } else if word.contains('-') && word.split('-').all(is_decimal) {
        Some("a range or a date, or a difference; for a difference, put blanks around the minus")
    } else {
        None
    }
}

fn two_readings_of_row(row: &str, width: usize) -> Option<&'static str> {
    let words = || row.split_whitespace();
    // Wide gaps, or a row as wide above it, show that `101 103 107` belongs to a table.
    let is_table = words().count() <= width || row.contains("  ");
    if words().next()?.strip_suffix('.').is_some_and(is_digits) {
        Some("a numbered item, or several numbers; leave out the item's number, or its point")
    } else if words().skip(1).any(is_zero_padded) || !is_table && is_grouped(unsigned(row)) {
        Some(
            "one number in groups of digits, or several; join its digits, or give one number a line",
        )
    } else {
        None
    }
}

/// Whether a row has the form of `12 345.678 9`, `3.14159 26535`, `1 234e5` or `1 1/2`.
fn is_grouped(row: &str) -> bool {
    let lengths =
        |part| str::split_whitespace(part).map(|group| is_digits(group).then_some(group.len()));
    if let Some((whole, denominator)) = row.split_once('/') {
        return is_digits(denominator)
            && lengths(whole).all(|length| length.is_some())
            && lengths(whole).count() == 2;
    }
    let (mantissa, exponent) = row.split_once(['e', 'E']).unwrap_or((row, ""));
    let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // Read from the point outwards, every group has `size` digits, but the last may have fewer.
    let is_regular = |lengths: &mut dyn Iterator<Item = Option<usize>>, size| {
        let rest: Vec<_> = lengths.skip_while(|&length| length == Some(size)).take(2).collect();
        matches!(rest[..], []) || matches!(rest[..], [Some(last)] if last < size)
    };
    let size = lengths(fraction).next().flatten().unwrap_or(0).max(3);
    !exponent.contains(char::is_whitespace)
        && (!integer.contains(char::is_whitespace) || is_regular(&mut lengths(integer).rev(), 3))
        && is_regular(&mut lengths(fraction), size)
}
