//! What each command does.

mod digits;

use super::options::{Cli, Command, Format, Options};
use super::output::{Output, failure};
use super::request::Identity;
use super::{formula, overwrite, parse, relation, report, values};
use ramalog::{Cancel, Context, Report, Result};
use std::io::Write;
use std::time::{Duration, Instant};

/// After a run this long, waiting for the disk costs little beside losing the result.
const LONG_RUN: Duration = Duration::from_secs(60);

pub fn run(cli: &Cli, cancel: &Cancel) -> Result<()> {
    let (start, Cli { command, options, words }) = (Instant::now(), cli);
    overwrite::refuse(cli)?;
    let record_path = options.report.as_deref().filter(|_| !options.dry_run);
    let record = record_path.map(|_| Report::new(shell_line(words)));
    let mut context = context(options, record.clone())?.with_cancel(cancel.clone());
    let mut out = Output::open(options.output.as_deref().filter(|_| !options.dry_run))?;
    let record_out = record_path.map(|path| Output::open(Some(path))).transpose()?;
    match command {
        Command::Values(request) => {
            let (jobs, identity) = request.jobs(options, &context)?;
            context = with_checkpoint(context, options, &identity, String::new)?;
            out.stop_at(cancel);
            match options.dry_run {
                true => values::forecast(jobs, options, &context, &mut out)?,
                false => values::print(jobs, options, &context, record.as_ref(), &mut out)?,
            }
        }
        Command::Formula { request } => formula::run(request, options, &context, &mut out)?,
        Command::Search { search, select } => {
            formula::search(search, *select, options, &context, &mut out)?
        }
        Command::Relation(args) => {
            let formats = [(Format::Text, "txt", false), (Format::Json, "json", true)];
            relation::run(args, options.digits, options.format(&formats)?, &context, &mut out)?
        }
        Command::Check { file, request } => {
            let (jobs, identity) = request.jobs(options, &context)?;
            let (job, digits) = (jobs.single("check")?, digits::open(file, options)?);
            let prefix = || format!("check {} places of ", digits.places().end());
            context = with_checkpoint(context, options, &identity, prefix)?;
            digits::print_verdict(file, &digits.compare(job, None, &context)?, &mut out)?;
        }
        Command::Digits(args) => digits::run(args, options, &context, &mut out)?,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut parse::tidy(), "ramalog", &mut script);
            out.write_all(&script).map_err(failure)?;
        }
    }
    let is_durable = options.checkpoint.is_some() || start.elapsed() > LONG_RUN;
    out.finish(is_durable)?;
    if let Some((record, mut out)) = record.zip(record_out) {
        out.write_all(record.to_json(&context).as_bytes()).map_err(failure)?;
        out.finish(is_durable)?;
    }
    context.finish_checkpoint()?;
    report::clear();
    if options.time {
        report::times(start.elapsed());
    }
    Ok(())
}

/// The command as a shell would take it.
fn shell_line(words: &[String]) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "+,-./:=@_".contains(c);
    words.iter().fold("ramalog".into(), |line, word| {
        match !word.is_empty() && word.chars().all(is_plain) {
            true => format!("{line} {word}"),
            false => format!("{line} '{}'", word.replace('\'', r"'\''")),
        }
    })
}

pub fn context(options: &Options, record: Option<Report>) -> Result<Context> {
    let mut context = Context::new();
    if let Some(threads) = options.threads {
        context = context.with_threads(threads)?;
    }
    if let Some(kernel) = options.kernel {
        context = context.with_kernel(kernel)?;
    }
    if let Some(bytes) = options.max_memory {
        context = context.with_max_memory(bytes);
    }
    if let Some(folder) = &options.swap {
        context = context.with_swap(folder);
    }
    if options.no_checks {
        context = context.with_checks(false);
    }
    let listener = report::listener(!options.quiet, options.time);
    Ok(context.with_progress(move |event| {
        record.iter().for_each(|record| record.add_event(event));
        listener(event);
    }))
}

/// Takes the checkpoint folder, once the job is known to be sound.
fn with_checkpoint(
    context: Context,
    options: &Options,
    identity: &Identity,
    prefix: impl Fn() -> String,
) -> Result<Context> {
    let Some(folder) = options.checkpoint.as_ref().filter(|_| !options.dry_run) else {
        return Ok(context);
    };
    let take = |job: String| {
        context.clone().with_checkpoint(folder, &(prefix() + &job), options.checkpoint_every)
    };
    // A folder of another job is refused untouched, so the second try succeeds only in one of 0.1.0.
    take(identity.text()).or_else(|error| take(identity.text_of_0_1()).map_err(|_| error))
}
