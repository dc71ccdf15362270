//! Text files as people save them: UTF-8, or UTF-16 with a byte-order mark, with any line ending.

use crate::error::{Error, Result};
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// The size of a read buffer.
pub(super) const CHUNK: usize = 1 << 16;

/// The message for a zero byte, which binary files, UTF-32 and UTF-16 without a byte-order mark have.
pub(super) const NOT_TEXT: &str =
    "a zero byte: this is not a text file, or is in an encoding that is not read; save it as UTF-8";

/// A line and a column, both counted from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Position {
    pub(super) line: u64,
    pub(super) column: u64,
}

impl Position {
    pub(super) const START: Self = Self { line: 1, column: 1 };

    /// Moves past `c`.
    pub(super) fn advance(&mut self, c: char) {
        *self = match c {
            '\n' => Self { line: self.line + 1, column: 1 },
            _ => Self { column: self.column + 1, ..*self },
        };
    }

    /// An input error at this position.
    pub(super) fn error(self, cause: impl fmt::Display) -> Error {
        Error::input(format!("{self}: {cause}"))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// `source` as UTF-8 without a byte-order mark. Only UTF-16 is transcoded; all else passes through.
///
/// Refuses what the first four bytes show to be an archive, or no text.
pub(super) fn decoded(source: impl Read) -> Result<impl Read> {
    let mut text =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source);
    let head = head(&mut text)?;
    if head.contains(&0) { Err(Error::input(NOT_TEXT)) } else { Ok(Cursor::new(head).chain(text)) }
}

/// Whether a file that starts with `head` has the byte-order mark of UTF-16.
pub(super) fn is_utf16(head: &[u8]) -> bool {
    matches!(head, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
}

/// The first four bytes, unless they are the signature of a workbook or an archive.
pub(super) fn head(source: impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(4).read_to_end(&mut head).map_err(io_failure)?;
    let signatures: [&[u8]; 6] =
        [b"PK\x03\x04", b"\xD0\xCF\x11\xE0", b"\x1F\x8B", b"\xFD7zX", b"7z\xBC\xAF", b"(\xB5/\xFD"];
    if signatures.iter().any(|signature| head.starts_with(signature)) {
        return Err(Error::input("this is a workbook or an archive; save it as plain text"));
    }
    Ok(head)
}

/// `text` with `\n` line endings, and without the Ctrl-Z of DOS or byte-order marks.
pub(super) fn normalized(text: &str) -> String {
    text.replace("\r\n", "\n").replace(['\r', '\u{1A}'], "\n").replace('\u{FEFF}', "")
}

/// Calls `each` on every line of `source`, with its number from 1. Only one line is held, and
/// `reserve` is called with its length as a long one grows. More than `limit` bytes are refused.
///
/// Invalid UTF-8 becomes U+FFFD, which is harmless in a comment and refused in a number.
pub(super) fn for_each_line(
    source: impl Read,
    limit: u64,
    reserve: impl Fn(usize) -> Result<()>,
    mut each: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let mut source = source.take(limit + 1);
    let mut reader = BufReader::with_capacity(CHUNK, decoded(&mut source)?);
    let (mut line, mut number, mut after_cr) = (Vec::new(), 1, false);
    loop {
        let at_line = |error: Error| error.about(format_args!("line {number}"));
        let chunk = reader.fill_buf().map_err(io_failure)?;
        let length = memchr::memchr3(b'\n', b'\r', 0x1A, chunk);
        let end = length.map(|length| chunk[length]);
        let text = &chunk[..length.unwrap_or(chunk.len())];
        if chunk.is_empty() {
            break;
        } else if memchr::memchr(0, text).is_some() {
            return Err(at_line(Error::input(NOT_TEXT)));
        } else if line.len() >= CHUNK {
            reserve(line.len() + text.len()).map_err(at_line)?;
        }
        line.extend(text);
        let (used, is_lf_of_crlf) = (text.len(), after_cr && chunk[0] == b'\n');
        reader.consume(used + usize::from(end.is_some()));
        after_cr = end == Some(b'\r');
        if end.is_some() && !is_lf_of_crlf {
            each(number, &String::from_utf8_lossy(&line))?;
            line.clear();
            line.shrink_to(CHUNK);
            number += 1;
        }
    }
    drop(reader);
    if source.limit() == 0 {
        return Err(too_large(limit));
    }
    each(number, &String::from_utf8_lossy(&line))
}

/// All of `file` as text, unless it has more than `limit` bytes.
pub(super) fn read(file: File, limit: u64) -> Result<String> {
    require_file_size(&file, limit)?;
    let mut bytes = Vec::new();
    decoded(file)?.take(limit + 1).read_to_end(&mut bytes).map_err(io_failure)?;
    require_size(bytes.len(), limit)?;
    if bytes.contains(&0) {
        return Err(Error::input(NOT_TEXT));
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Refuses a file of more than `limit` bytes unread. A pipe does not tell its size, and passes.
pub(super) fn require_file_size(file: &File, limit: u64) -> Result<()> {
    if file.metadata().map_err(io_failure)?.len() > limit { Err(too_large(limit)) } else { Ok(()) }
}

/// Refuses a text of more than `limit` bytes.
pub(super) fn require_size(bytes: usize, limit: u64) -> Result<()> {
    if bytes as u64 > limit { Err(too_large(limit)) } else { Ok(()) }
}

fn too_large(limit: u64) -> Error {
    let (count, unit) = if limit < 1 << 30 { (limit >> 20, "MiB") } else { (limit >> 30, "GiB") };
    Error::input(format!("the file is too large: the limit is {count} {unit}"))
}

/// Zero-width characters: byte-order and direction marks, soft hyphens and joiners.
pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}')
        || matches!(c, '\u{2060}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

pub(crate) fn io_failure(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(|error| Error::failure(error.to_string()))
}

/// Text from a file, quoted for a message: short, on one line and free of control characters.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "..." } else { "" })
}
