//! `--dry-run`: the plan with its predicted time and memory, as text or JSON.

use super::style::Style;
use crate::cli::memory;
use crate::cli::options::{Format, Options};
use crate::cli::output::{Output, failure};
use crate::cli::request::Jobs;
use crate::cli::units::show_seconds;
use ramalog::{Context, Forecast, Job, Result, show_bytes};
use serde_json::json;
use std::io::Write;

const JSON_VERSION: u32 = 1;

/// The forecast of what the options ask of `job`.
pub fn of(job: &Job, options: &Options, context: &Context) -> Result<Forecast> {
    match (options.continued_fraction, options.offset) {
        (Some(count), _) => job.forecast_continued_fraction(count, context),
        (_, Some(offset)) => job.forecast_after(offset, context),
        _ => job.forecast(context),
    }
}

/// Prints the plan of the jobs.
pub fn forecast(jobs: Jobs, options: &Options, context: &Context, out: &mut Output) -> Result<()> {
    Style::of(&jobs, options)?;
    let (mut seconds, mut bytes, mut disk_bytes, mut fits) = (0.0, 0, 0, true);
    let (mut read, mut written, mut plan) = (0u64, 0u64, Vec::new());
    let mut disk_shortage = None;
    let is_json = options.format == Some(Format::Json);
    for batch in jobs.each() {
        let forecast = of(&batch?.job, options, context)?;
        match is_json {
            true => plan.extend(forecast.description.lines().map(String::from)),
            false => writeln!(out, "{}", forecast.description.trim_end()).map_err(failure)?,
        }
        (seconds, fits) = (seconds + forecast.seconds, fits && forecast.fits);
        (bytes, disk_bytes) = (forecast.bytes.max(bytes), forecast.disk_bytes.max(disk_bytes));
        disk_shortage = disk_shortage.or(forecast.disk_shortage);
        read = read.saturating_add(forecast.read_bytes);
        written = written.saturating_add(forecast.written_bytes);
    }
    let text = if is_json {
        let document = json!({
            "format": JSON_VERSION,
            "plan": plan,
            "seconds": seconds,
            "bytes": bytes,
            "fits": fits,
            "disk_bytes": disk_bytes,
            "read_bytes": read,
            "written_bytes": written,
        });
        format!("{document:#}")
    } else {
        let (time, memory) = (show_seconds(seconds), show_bytes(bytes));
        let mut text = format!("\npredicted time: {time}\npredicted memory: {memory}");
        if disk_bytes > 0 {
            text += &format!("\npredicted temporary file: {}", show_bytes(disk_bytes));
        }
        if written > 0 {
            let (read, written) = (show_bytes(read), show_bytes(written));
            text += &format!("\npredicted traffic: {read} read, {written} written");
        }
        text
    };
    writeln!(out, "{text}").map_err(failure)?;
    if fits {
        return Ok(());
    }
    out.flush().map_err(failure)?;
    Err(disk_shortage
        .unwrap_or_else(|| memory::shortage("the job will not fit: it", bytes, options.max_memory)))
}
