//! Values as text, JSON, CSV, a `.ycd` file or a b-file, written as they arrive.

mod forecast;
mod style;

pub use forecast::forecast;

use super::options::{Options, name_of};
use super::output::{Output, failure};
use super::request::{Batch, Jobs, Label};
use super::{refusal, report};
use ramalog::{
    Argument, Context, Excerpt, FloatFormat, Job, Report, Result, Round, Rounded, Summary,
};
use serde_json::json;
use std::io::{self, Write};
use style::Style;

const JSON_VERSION: u32 = 1;

/// A real part of up to this many digits waits for the imaginary one, so that a refusal leaves no half line.
const MAX_HELD_DIGITS: u64 = 1_000_000;

/// Runs the jobs and prints their values.
pub fn print(
    jobs: Jobs,
    options: &Options,
    context: &Context,
    record: Option<&Report>,
    out: &mut Output,
) -> Result<()> {
    let (style, count, is_terminal) = (Style::of(&jobs, options)?, jobs.count, out.is_terminal());
    if style == Style::Ycd && is_terminal {
        return Err(refusal("a .ycd file is binary: give --output \"NAME - 0.ycd\""));
    }
    let out: Box<dyn Write> = match record {
        Some(record) => Box::new(record.hashing(out)),
        None => Box::new(out),
    };
    let (has_complex, labels, held) = (jobs.has_complex, Vec::new().into_iter(), None);
    let (out, part) = (Holder { out, held }, Part::Whole);
    let mut printer = Printer {
        options,
        record,
        style,
        out,
        is_terminal,
        done: 0,
        count,
        has_complex,
        labels,
        part,
    };
    for batch in jobs.each() {
        let batch = batch?;
        report::expect((printer.done + batch.count()) as f64 / count as f64);
        let (Batch { job, labels }, mut indices) = (batch, 0..);
        printer.labels = labels.into_iter();
        if let Some(record) = record {
            record.add_job(&job, &forecast::of(&job, options, context)?);
        }
        match (options.continued_fraction, options.offset) {
            _ if let Some(format) = options.float => printer.floats(&job, format, context),
            (Some(terms), _) => printer.terms(&job, terms, context),
            (_, Some(offset)) => {
                job.digits_after(offset, context, |it| printer.excerpt(&it).map_err(failure))
            }
            _ => job.run(context, |value| {
                let checked = match options.verify || record.is_some() {
                    true => job.check_last_bits(indices.next().unwrap_or(0), &value, context)?,
                    false => None,
                };
                printer.value(&value, checked).map_err(failure)
            }),
        }?;
    }
    printer.out.write_all(if style == Style::Json { b"\n]}\n" } else { b"" }).map_err(failure)
}

struct Printer<'a> {
    options: &'a Options,
    record: Option<&'a Report>,
    style: Style,
    out: Holder<'a>,
    is_terminal: bool,
    /// The values so far, and in all.
    done: u64,
    count: u64,
    has_complex: bool,
    /// Those of the job's values to come, if it has any, and the part of a value that is being written.
    labels: std::vec::IntoIter<Label>,
    part: Part,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Whole,
    Re,
    Im,
}

/// A writer that can hold text back.
struct Holder<'a> {
    out: Box<dyn Write + 'a>,
    held: Option<Vec<u8>>,
}

impl Write for Holder<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.held {
            Some(held) => held.write(bytes),
            None => self.out.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

impl Printer<'_> {
    /// The keys of the JSON that say how its values are written.
    fn settings(&self) -> String {
        let options = self.options;
        let round = name_of(Round::NAMES, options.round());
        if let Some(format) = options.float {
            return format!(
                r#""float": "{}", "round": "{round}""#,
                name_of(FloatFormat::NAMES, format)
            );
        }
        let precision = match (options.continued_fraction, options.significant, options.offset) {
            (Some(count), ..) => return format!(r#""continued_fraction": {count}"#),
            (_, Some(count), _) => format!(r#""significant": {count}"#),
            (.., Some(offset)) => format!(r#""offset": {offset}, "digits": {}"#, options.digits()),
            _ => format!(r#""digits": {}"#, options.digits()),
        };
        format!(r#"{precision}, "radix": {}, "round": "{round}""#, options.radix().value())
    }

    /// Writes what stands before the digits of a value, or of a part of a complex one.
    fn begin_digits(
        &mut self,
        name: &str,
        argument: Option<&Argument>,
        negative: bool,
    ) -> io::Result<()> {
        if self.part == Part::Re {
            self.part = Part::Im;
            let held = self.out.held.take().unwrap_or_default();
            self.out.write_all(&held)?;
            return self.out.write_all(match self.style {
                Style::Json => br#", "im": ""#,
                Style::Csv => b",",
                _ if negative => b"",
                _ => b"+",
            });
        }
        let Some(Label { name, argument, is_complex }) = self.labels.next() else {
            self.part = Part::Whole;
            return self.begin(name, argument, r#""value": ""#);
        };
        let is_held = is_complex
            && self.options.significant.unwrap_or(self.options.digits()) <= MAX_HELD_DIGITS;
        (self.part, self.out.held) =
            (if is_complex { Part::Re } else { Part::Whole }, is_held.then(Vec::new));
        self.begin(&name, Some(&argument), if is_complex { r#""re": ""# } else { r#""value": ""# })
    }

    /// Writes what stands before a value, which in JSON ends with `key`. The opening waits for the
    /// first value, so that a refused job prints nothing.
    fn begin(&mut self, name: &str, argument: Option<&Argument>, key: &str) -> io::Result<()> {
        let (is_first, argument) = (self.done == 0, || argument.map(ToString::to_string));
        self.done += 1;
        match self.style {
            Style::Json => {
                let before = match is_first {
                    true => {
                        format!(r#"{{"format": {JSON_VERSION}, {}, "values": ["#, self.settings())
                    }
                    false => ",".into(),
                };
                let (name, argument) = (json!(name), json!(argument()));
                write!(self.out, "{before}\n  {{\"name\": {name}, \"argument\": {argument}, {key}")
            }
            Style::Csv => {
                let argument = argument().unwrap_or_default();
                let argument = match is_number(&argument) {
                    true => argument.replace(char::is_whitespace, ""),
                    false => cell(&argument),
                };
                let heading = match self.has_complex {
                    _ if !is_first => "",
                    true => "name,argument,re,im\n",
                    false => "name,argument,value\n",
                };
                write!(self.out, "{heading}{},{argument},", cell(name))
            }
            Style::Text | Style::Ycd | Style::Bfile => Ok(()),
        }
    }

    /// Writes what closes the digits of a value, which in JSON may have `more` keys.
    fn end(&mut self, more: &str) -> io::Result<()> {
        let is_bare = self.options.no_newline && self.done == self.count;
        match (self.style, self.part) {
            (Style::Json, Part::Re) => return write!(self.out, "\"{more}"),
            (_, Part::Re) => return Ok(()),
            // From radix 19 on, `i` is a digit.
            (Style::Text, Part::Im) if self.options.radix().value() > 18 => {
                self.out.write_all(b"*i")?
            }
            (Style::Text, Part::Im) => self.out.write_all(b"i")?,
            (Style::Csv, Part::Whole) if self.has_complex => self.out.write_all(b",0")?,
            _ => {}
        }
        match self.style {
            Style::Text | Style::Csv if !is_bare => self.out.write_all(b"\n")?,
            Style::Json => write!(self.out, "\"{more}}}")?,
            _ => {}
        }
        if self.is_terminal || self.options.verify { self.out.flush() } else { Ok(()) }
    }

    fn tell_verified(&self, name: &str) {
        if self.options.verify {
            report::line(&format!("verified {name}: two computations agree"));
        }
    }

    /// `checked` is the last binary place that a BBP formula has confirmed.
    fn value(&mut self, value: &Rounded<'_>, checked: Option<u64>) -> io::Result<()> {
        // Making a name would take a tenth of the time of a short value.
        let name = if matches!(self.style, Style::Json | Style::Csv) { value.name() } else { "" };
        self.begin_digits(name, value.argument(), value.is_negative())?;
        let text: Option<&mut dyn Write> = match self.style {
            Style::Ycd => value.write_ycd(&mut self.out).map(|()| None)?,
            Style::Bfile => value.write_bfile(&mut self.out).map(|()| None)?,
            _ => Some(&mut self.out),
        };
        let sink = &mut io::sink();
        let summary = match self.record {
            Some(record) => Some(record.write_value(value, checked, text.unwrap_or(sink))?),
            None if self.options.verify => Some(value.write_with_summary(text.unwrap_or(sink))?),
            None => text.map(|out| value.write_to(out)).transpose().map(|_| None)?,
        };
        let Some(Summary { last_digits, residue, .. }) = summary.filter(|_| self.options.verify)
        else {
            return self.end("");
        };
        let of = match self.part {
            Part::Whole => "",
            Part::Re => "re_",
            Part::Im => "im_",
        };
        self.end(&format!(r#", "{of}last_digits": "{last_digits}", "{of}residue": "{residue}""#))?;
        let (radix, places) = (value.radix().value(), value.places());
        self.tell_verified(value.name());
        report::line(&format!("  last digits: {last_digits}"));
        report::line(&format!("  residue: |x| * {radix}^{places} mod (2^61 - 1) = {residue}"));
        if let Some(place) = checked {
            report::line(&format!("  last bits: a BBP formula agrees, up to binary place {place}"));
        }
        Ok(())
    }

    fn floats(&mut self, job: &Job, format: FloatFormat, context: &Context) -> Result<()> {
        let (mut indices, is_named) = (0.., self.style != Style::Text || self.options.verify);
        job.floats(format, context, |value| {
            let label = indices.next().filter(|_| is_named).map(|index| job.label(index));
            let ((name, argument), text) = (label.unwrap_or_default(), value.to_string());
            self.begin_digits(&name, argument.as_ref(), text.starts_with('-'))
                .and_then(|()| self.out.write_all(text.as_bytes()))
                .and_then(|()| self.end(""))
                .map(|()| self.tell_verified(&name))
                .map_err(failure)
        })
    }

    fn excerpt(&mut self, excerpt: &Excerpt<'_>) -> io::Result<()> {
        self.begin_digits(excerpt.name(), excerpt.argument(), false)?;
        match self.record {
            Some(record) => record.write_excerpt(excerpt, &mut self.out)?,
            None => excerpt.write_to(&mut self.out)?,
        }
        self.end("").map(|()| self.tell_verified(excerpt.name()))
    }

    fn terms(&mut self, job: &Job, count: u64, context: &Context) -> Result<()> {
        let fraction = job.continued_fraction(count, context)?;
        let (name, found) = (fraction.name(), fraction.count());
        self.record.inspect(|record| record.add_continued_fraction(&fraction));
        self.begin(name, fraction.argument(), r#""terms": ["#).map_err(failure)?;
        let out = &mut self.out;
        match self.style {
            Style::Bfile => fraction.write_bfile(out),
            Style::Json => (fraction.terms().enumerate())
                .try_for_each(|(i, term)| {
                    write!(out, r#"{}"{term}""#, if i > 0 { ", " } else { "" })
                })
                .and_then(|()| write!(out, r#"], "complete": {}}}"#, fraction.is_complete())),
            _ => fraction.write_to(out),
        }
        .and_then(|()| out.flush())
        .map_err(failure)?;
        if found < count {
            let terms = if found == 1 { "term" } else { "terms" };
            report::notice(&format!(
                "{name} is rational: its continued fraction ends after {found} {terms}"
            ));
        }
        self.tell_verified(name);
        Ok(())
    }
}

/// A CSV cell that a spreadsheet keeps as text, be it an expression or a name from a file.
fn cell(text: &str) -> String {
    let text = report::one_line(text);
    let shield = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    match text.contains([',', ';', '"']) {
        true => format!("\"{shield}{}\"", text.replace('"', "\"\"")),
        false => format!("{shield}{text}"),
    }
}

/// Whether an argument is a decimal number or a fraction of two, and no longer expression.
fn is_number(text: &str) -> bool {
    let is_sign = |c| matches!(c, '+' | '-' | '\u{2212}');
    let is_plain = |text: &str| {
        let digits = text.strip_prefix(is_sign).unwrap_or(text);
        !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_digit() || b"._".contains(&c))
    };
    text.splitn(2, '/').all(|part| part.trim().splitn(2, ['e', 'E']).all(is_plain))
}
