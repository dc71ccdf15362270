//! The calculator's input: a pipe or a file, or a terminal with editing, history and completion.

use super::names::{Names, functions};
use crate::cli::output::failure;
use crate::cli::{about, refusal};
use encoding_rs_io::DecodeReaderBytes;
use ramalog::{Error, ErrorKind, Result, symbols};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::PathBuf;

/// The longest line, in bytes.
const MAX_LINE: u64 = 1 << 26;
const HISTORY_LINES: usize = 1000;

pub enum Lines {
    Stream(Box<dyn BufRead>),
    /// With the file of its history.
    Terminal(Box<Editor<Words, FileHistory>>, Option<PathBuf>),
}

/// What Tab completes: the words that are always known, and the user's names.
pub struct Words(Vec<String>, Vec<String>);

impl rustyline::Helper for Words {}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let words = self.0.iter().chain(&self.1).filter(|word| word.starts_with(&line[start..end]));
        let mut words: Vec<_> = words.cloned().collect();
        words.sort();
        words.dedup();
        Ok((start, words))
    }
}

fn unreadable(error: impl ToString) -> Error {
    about("standard input", &Error::new(ErrorKind::Failure, error.to_string()))
}

impl Lines {
    pub fn open(keywords: &[&str]) -> Result<Self> {
        if io::stdin().is_terminal() {
            return Self::terminal(keywords).map_err(unreadable);
        }
        // The decoder waits for three bytes, which a first line may not have. A byte-order mark is not ASCII.
        let mut input = io::stdin().lock();
        Ok(Self::Stream(match input.fill_buf().map_err(failure)?.first() {
            Some(128..) => Box::new(BufReader::new(DecodeReaderBytes::new(input))),
            _ => Box::new(input),
        }))
    }

    fn terminal(keywords: &[&str]) -> rustyline::Result<Self> {
        // The prompt stays out of output that goes elsewhere.
        let behavior =
            if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().max_history_size(HISTORY_LINES)?.auto_add_history(true);
        let config = config.completion_type(CompletionType::List).behavior(behavior);
        let mut editor = Editor::with_config(config.build())?;
        let constants = symbols().filter(|it| it.arity() == 0).map(|it| it.name().into());
        let names = constants.chain(functions().map(|name| format!("{name}(")));
        let others = keywords.iter().map(|&word| word.into());
        editor.set_helper(Some(Words(names.chain(others).collect(), Vec::new())));
        let history = std::env::home_dir().map(|home| home.join(".ramalog_history"));
        // A calculator is of use without a history.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Self::Terminal(Box::new(editor), history))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal(..))
    }

    /// The next line, as soon as it is complete.
    pub fn next(&mut self, names: &Names) -> Result<Option<String>> {
        match self {
            Self::Stream(input) => {
                let mut line = Vec::new();
                let length =
                    input.take(MAX_LINE + 1).read_until(b'\n', &mut line).map_err(unreadable)?;
                if length as u64 > MAX_LINE {
                    return Err(refusal(
                        "a line may have at most 64 MiB; --input takes longer ones",
                    ));
                }
                Ok((length > 0)
                    .then(|| String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').into()))
            }
            Self::Terminal(editor, history) => {
                if let Some(Words(_, own)) = editor.helper_mut() {
                    *own = names.all().map(String::from).collect();
                }
                let line = match editor.readline("> ") {
                    Err(ReadlineError::Eof) => return Ok(None),
                    Err(ReadlineError::Interrupted) => String::new(),
                    line => line.map_err(unreadable)?,
                };
                let _ = history.as_ref().map(|path| editor.append_history(path));
                Ok(Some(line))
            }
        }
    }
}
