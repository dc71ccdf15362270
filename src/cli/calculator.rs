//! `ramalog calc` without an expression: it answers each line of standard input as it comes.

mod lines;
mod names;

use super::options::{Cli, Format, Options};
use super::output::{Output, failure};
use super::request::Jobs;
use super::{about, commands, examples, interrupts, overwrite, refusal, report, units, values};
use lines::Lines;
use names::Names;
use ramalog::{Context, Error, ErrorKind, Expr, Result, Round};
use std::io::Write;
use std::ops::ControlFlow::{self, Break, Continue};

/// The words that start a statement of their own.
const KEYWORDS: [&str; 6] = ["digits", "significant", "round", "help", "quit", "exit"];

struct Calculator {
    options: Options,
    names: Names,
    out: Output,
}

/// Runs to the end of the input, and returns the exit status.
pub fn run(cli: &Cli) -> Result<u8> {
    overwrite::refuse(cli)?;
    // A bar would be drawn over the prompt.
    let options = Options { quiet: true, ..checked(&cli.options)?.clone() };
    let (context, mut lines) = (commands::context(&options, None)?, Lines::open(&KEYWORDS)?);
    let (out, is_terminal) = (Output::open(options.output.as_deref())?, lines.is_terminal());
    let mut calculator = Calculator { options, names: Names::default(), out };
    let (mut status, mut number) = (0, 0);
    interrupts::handle(is_terminal);
    'input: while let Some(line) = lines.next(&calculator.names)? {
        number += 1;
        let cancel = interrupts::renew();
        let context = context.clone().with_cancel(cancel.clone());
        calculator.out.stop_at(&cancel);
        let code = line.split('#').next().unwrap_or_default();
        for statement in code.split([';', '\n', '\r']).map(str::trim).filter(|it| !it.is_empty()) {
            let outcome = calculator.statement(statement, &context);
            calculator.out.flush().map_err(failure)?;
            match outcome {
                Ok(Break(())) => break 'input,
                Ok(Continue(())) => {}
                Err(_) if cancel.is_cancelled() => {
                    report::line("");
                    report::notice("interrupted");
                    break;
                }
                Err(error) if error.kind() == ErrorKind::Failure => return Err(error),
                Err(error) if is_terminal => report::notice(&error.to_string()),
                Err(error) => {
                    report::notice(&about(&format!("line {number}"), &error).to_string());
                    status = 2;
                }
            }
        }
        interrupts::renew();
    }
    if status == 0 {
        calculator.out.finish(false)?;
    }
    Ok(status)
}

/// The options, unless one is meant for a whole run.
fn checked(options: &Options) -> Result<&Options> {
    let format = options.format(&[(Format::Text, "txt", ())]);
    let others = [
        ("format", format.is_err()),
        ("offset", options.offset.is_some()),
        ("continued-fraction", options.continued_fraction.is_some()),
        ("no-newline", options.no_newline),
        ("report", options.report.is_some()),
        ("dry-run", options.dry_run),
        ("time", options.time),
        ("formula", options.formula.is_some()),
        ("checkpoint", options.checkpoint.is_some()),
    ];
    others.iter().find(|it| it.1).map_or(Ok(options), |(name, _)| {
        Err(refusal(format!("--{name} needs an expression, or a list with --input -")))
    })
}

impl Calculator {
    fn statement(&mut self, text: &str, context: &Context) -> Result<ControlFlow<()>> {
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        let (word, rest) = (&text[..end], text[end..].trim_start());
        let assigned = rest.strip_prefix('=').map(str::trim_start);
        let (setting, options) = (assigned.unwrap_or(rest), &mut self.options);
        let count = |least| match units::count(setting) {
            Ok(count) if count >= least => Ok(Some(count)),
            Ok(_) => Err(refusal(format!("{word}: the count must be at least {least}"))),
            Err(cause) => Err(refusal(format!("{word}: {cause}"))),
        };
        match (word, assigned) {
            ("quit" | "exit", None) if ["", "()"].contains(&rest) => return Ok(Break(())),
            ("help", None) => writeln!(self.out, "{}", examples::syntax()).map_err(failure)?,
            ("digits", _) => {
                (options.digits, options.significant, options.float) = (count(0)?, None, None)
            }
            ("significant", _) => (options.significant, options.float) = (count(1)?, None),
            ("round", _) if !rest.starts_with('(') => options.round = Some(rounding(setting)?),
            ("scale", _) => return Err(refusal(format!("for bc's scale, write digits {setting}"))),
            ("obase", _) => return Err(refusal("for bc's obase, start calc with --radix")),
            ("ibase", _) => {
                return Err(refusal("for bc's ibase, write numbers such as 0xff or 0b101"));
            }
            (_, Some(_)) if KEYWORDS.contains(&word) => {
                return Err(refusal(format!("{word} is a statement; choose another name")));
            }
            (name, Some(text)) => self.names.define(name, text, options)?,
            _ => self.print(text, context)?,
        }
        Ok(Continue(()))
    }

    fn print(&mut self, text: &str, context: &Context) -> Result<()> {
        let Self { options, names, out } = self;
        let print =
            |x: &Expr| values::print(Jobs::of(x.clone(), options)?, options, context, None, out);
        names.evaluate(text, options, context, print)
    }
}

fn rounding(name: &str) -> Result<Round, Error> {
    Round::NAMES.iter().find(|it| it.0 == name).map(|it| it.1).ok_or_else(|| {
        let names: Vec<_> = Round::NAMES.iter().map(|it| it.0).collect();
        refusal(format!("round: expected one of {}", names.join(", ")))
    })
}
