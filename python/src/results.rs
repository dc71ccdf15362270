//! Where the values of a request go: to texts, to binary numbers or to a file.

use crate::request::Request;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString};
use ramalog::{Error, ErrorKind, OutputFile, Result, Rounded};
use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;

pub enum Results {
    Texts(Vec<Vec<u8>>),
    /// As `_messages.Binary`.
    Binary(Vec<(bool, Vec<u8>, i64)>),
    /// With the kinds of the values to come, if some are parts of complex ones.
    File(BufWriter<OutputFile>, PathBuf, std::vec::IntoIter<Part>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Whole,
    Re,
    Im,
}

/// The library's error inside `error`, or else that of the system about `subject`.
pub fn failure(subject: impl std::fmt::Display, error: io::Error) -> Error {
    error
        .downcast()
        .unwrap_or_else(|other| Error::new(ErrorKind::Failure, format!("{subject}: {other}")))
}

/// Makes room for `count` more items, or fails where a plain allocation would abort.
fn reserve<T>(items: &mut Vec<T>, count: usize, value: &Rounded<'_>) -> Result<()> {
    items.try_reserve(count).map_err(|_| {
        Error::new(ErrorKind::Memory, format!("{}: no memory is left for its digits", value.name()))
    })
}

fn digit_count(value: &Rounded<'_>) -> usize {
    value.integer_digits().len() + value.places() as usize
}

fn text(value: &Rounded<'_>) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    // A sign, a point and an exponent fit in the last term.
    reserve(&mut text, digit_count(value) + 24, value)?;
    value.write_to(&mut text).map_err(|error| failure(value.name(), error))?;
    Ok(text)
}

/// The binary digits of `value`, eight to a byte.
fn packed(value: &Rounded<'_>) -> Result<(bool, Vec<u8>, i64)> {
    let (mut bytes, count) = (Vec::new(), digit_count(value));
    reserve(&mut bytes, count.div_ceil(8), value)?;
    // Zeros in front fill the first byte.
    let (mut byte, mut filled) = (0u8, count.wrapping_neg() % 8);
    let mut take = |digits: &[u8]| {
        for digit in digits {
            (byte, filled) = (byte << 1 | digit & 1, (filled + 1) % 8);
            if filled == 0 {
                bytes.push(byte);
            }
        }
        Ok(())
    };
    take(value.integer_digits().as_bytes())
        .and_then(|()| value.write_fraction(&mut take))
        .map_err(|error| failure(value.name(), error))?;
    Ok((value.is_negative(), bytes, value.exponent().unwrap_or(0) - value.places() as i64))
}

impl Results {
    pub fn new(request: &Request) -> Result<Self> {
        Ok(match &request.output {
            Some(path) => {
                let refusal =
                    |cause| Error::new(ErrorKind::Input, format!("{}: {cause}", path.display()));
                let parts = request.complex_values.iter().flatten().flat_map(|&is_complex| {
                    if is_complex { &[Part::Re, Part::Im][..] } else { &[Part::Whole] }
                });
                let file = BufWriter::new(OutputFile::create(path).map_err(refusal)?);
                Self::File(file, path.clone(), Vec::from_iter(parts.copied()).into_iter())
            }
            None if request.radix == 2 => Self::Binary(Vec::new()),
            None => Self::Texts(Vec::new()),
        })
    }

    pub fn add(&mut self, value: &Rounded<'_>) -> Result<()> {
        match self {
            Self::Texts(texts) => {
                reserve(texts, 1, value).and(text(value)).map(|it| texts.push(it))
            }
            Self::Binary(all) => reserve(all, 1, value).and(packed(value)).map(|it| all.push(it)),
            Self::File(file, path, parts) => {
                let [before, after] = match parts.next().unwrap_or(Part::Whole) {
                    Part::Whole => ["", "\n"],
                    Part::Re => ["", ""],
                    // From radix 19 on, `i` is a digit.
                    Part::Im => [
                        if value.is_negative() { "" } else { "+" },
                        if value.radix().value() > 18 { "*i\n" } else { "i\n" },
                    ],
                };
                let written = write!(file, "{before}")
                    .and_then(|()| value.write_to(file))
                    .and_then(|()| write!(file, "{after}"));
                written.map_err(|error| failure(path.display(), error))
            }
        }
    }

    /// Completes the file, if there is one. It must survive a power cut, since the checkpoint goes next.
    pub fn finish(self) -> Result<Self> {
        let Self::File(file, path, _) = self else { return Ok(self) };
        let file = file.into_inner().map_err(io::Error::from);
        file.and_then(|file| file.finish(true)).map_err(|error| failure(path.display(), error))?;
        Ok(Self::Texts(Vec::new()))
    }

    /// Each result is freed once it is copied, and a failed copy is a `MemoryError`.
    pub fn into_list(self, py: Python<'_>) -> PyResult<Bound<'_, PyList>> {
        let list = PyList::empty(py);
        match self {
            Self::Texts(texts) => {
                texts
                    .into_iter()
                    .try_for_each(|text| list.append(PyString::from_bytes(py, &text)?))?;
            }
            Self::Binary(all) => {
                for (negative, bytes, twos) in all {
                    let copy =
                        |room: &mut [u8]| bytes.as_slice().read_exact(room).map_err(PyErr::from);
                    list.append((negative, PyBytes::new_with(py, bytes.len(), copy)?, twos))?;
                }
            }
            Self::File(..) => {}
        }
        Ok(list)
    }
}
