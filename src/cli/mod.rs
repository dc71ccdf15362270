//! The `ramalog` program: it parses, reports and prints, and the library does the rest.
//!
//! It uses only the public interface, under the name `ramalog`.

mod calculator;
mod commands;
mod examples;
mod formula;
mod hints;
mod interrupts;
mod list;
mod memory;
mod named;
mod options;
mod output;
mod overwrite;
mod parse;
mod relation;
mod report;
mod request;
mod search;
mod units;
mod values;

use options::Command;
use ramalog::{Error, ErrorKind, FloatGuard};
use std::ffi::OsString;

/// Runs the program with `words`, of which the first is its name, and returns its exit status.
/// After Ctrl-C it ends the process instead.
pub fn run(words: Vec<OsString>) -> u8 {
    let _guard = FloatGuard::new();
    let cancel = interrupts::renew();
    let result = parse::command_line(words).and_then(|cli| {
        memory::prepare_for_threads();
        if cli.command.is_calculator() {
            return calculator::run(&cli);
        }
        let is_search = matches!(cli.command, Command::Search { .. } | Command::Relation(_));
        interrupts::handle(is_search || cli.options.checkpoint.is_some());
        commands::run(&cli, &cancel).map(|()| 0)
    });
    report::clear();
    if let Err(error) = &result {
        report::notice(&error.to_string());
    }
    match result.map_err(|error| error.kind()) {
        _ if cancel.is_cancelled() => interrupts::exit(),
        Ok(status) => status,
        Err(ErrorKind::Input | ErrorKind::Memory) => 2,
        Err(_) => 1,
    }
}

fn refusal(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Input, message)
}

/// `error`, with `subject: ` before its message.
fn about(subject: &str, error: &Error) -> Error {
    Error::new(error.kind(), format!("{subject}: {error}"))
}
