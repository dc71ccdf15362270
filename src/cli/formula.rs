//! The commands that write formulas: `formula`, and the result of `search`.

use super::options::{Format, FormulaRequest, Options, Request};
use super::output::{Output, failure};
use super::request::readable;
use super::search::SearchArgs;
use super::{about, refusal, report};
use ramalog::{Context, Error, ErrorKind, Formula, FormulaFile, FormulaFormat, Precision, Result};
use std::io::Write;
use std::path::{Path, PathBuf};

/// What `formula --help` lists. The other functions are left to `calc`.
pub const LISTED: [&str; 12] = [
    "log",
    "atan",
    "atanh",
    "pi",
    "e",
    "zeta3",
    "catalan",
    "lemniscate",
    "calc",
    "eval",
    "paper",
    "check",
];

const FORMATS: [(Format, &str, FormulaFormat); 6] = [
    (Format::Text, "txt", FormulaFormat::Text),
    (Format::Json, "json", FormulaFormat::Json),
    (Format::YCruncher, "cfg", FormulaFormat::YCruncher),
    (Format::Gp, "gp", FormulaFormat::Gp),
    (Format::Flint, "c", FormulaFormat::Flint),
    (Format::Latex, "tex", FormulaFormat::Latex),
];

/// The fastest formula depends on the precision, and matters only at a long one.
const DEFAULT_PRECISION: Precision = Precision::Digits(100_000_000);

pub fn run(
    request: &FormulaRequest,
    options: &Options,
    context: &Context,
    out: &mut Output,
) -> Result<()> {
    let has_precision = options.digits.or(options.significant).is_some();
    let text = match request {
        FormulaRequest::Planned(request) => planned(request, has_precision, options, context)?,
        _ if has_precision || options.formula.is_some() => {
            return Err(refusal(
                "--digits, --significant and --formula apply only to a computation",
            ));
        }
        FormulaRequest::Paper { number: Some(number), select } => {
            let all = Formula::of_paper();
            let found =
                (1..).zip(&all).find(|(other, _)| other == number).map(|(_, entry)| &entry.1);
            let missing =
                || format!("{number}: formula paper lists the numbers, from 1 to {}", all.len());
            selected(found.ok_or_else(|| refusal(missing()))?, *select, options.format(&FORMATS)?)?
        }
        FormulaRequest::Paper { .. } => options.format(&FORMATS[..1]).map(|_| paper())?,
        FormulaRequest::Check { paths } => {
            options.format(&FORMATS[..1])?;
            return check(&files(paths)?, context, out);
        }
    };
    out.write_all(text.as_bytes()).map_err(failure)
}

pub fn search(
    args: &SearchArgs,
    select: Option<u64>,
    options: &Options,
    context: &Context,
    out: &mut Output,
) -> Result<()> {
    let format = options.format(&FORMATS)?;
    let formula = super::search::run(args, context, options.digits)?;
    out.write_all(selected(&formula, select, format)?.as_bytes()).map_err(failure)
}

fn planned(
    request: &Request,
    has_precision: bool,
    options: &Options,
    context: &Context,
) -> Result<String> {
    let format = options.format(&FORMATS)?;
    let job = request.jobs(options, context)?.0.single("formula")?;
    let job = if has_precision { job } else { job.precision(DEFAULT_PRECISION) };
    match format {
        FormulaFormat::YCruncher => job.formula_within(64, context),
        _ => job.formula(context),
    }?
    .export(format)
}

/// The whole formula, or that of one value.
fn selected(formula: &Formula, select: Option<u64>, format: FormulaFormat) -> Result<String> {
    let count = formula.count() as u64;
    let number = match select {
        Some(number) if (1..=count).contains(&number) => number,
        Some(number) => {
            return Err(refusal(format!("--select {number}: there are {count} values")));
        }
        None if format == FormulaFormat::YCruncher && count > 1 => {
            report::notice("a y-cruncher file holds one value: this is the last; see --select");
            count
        }
        None => return formula.export(format),
    };
    formula.select(number as usize - 1)?.export(format)
}

/// The list of the paper's formulas.
fn paper() -> String {
    let line = |(number, (source, formula)): (u32, (&str, Formula))| {
        let base = formula.factors().into_iter().flatten().map(|(n, _)| n.to_string());
        let base = base.collect::<Vec<_>>().join(" ");
        format!("{number:>2}  {source:<21}  cost {:.6}  logarithms of {base}\n", formula.cost())
    };
    (1..).zip(Formula::of_paper()).map(line).collect()
}

/// The paths, with the formula files of each folder in its place.
pub fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let is_formula = |path: &PathBuf| {
        let ending = path.extension().unwrap_or_default();
        ["pi", "json", "cfg"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let (name, start) = (path.display().to_string(), files.len());
        let entries = path.read_dir().and_then(|all| all.map(|it| Ok(it?.path())).collect());
        let entries: Vec<_> = entries.map_err(|error| about(&name, &failure(error)))?;
        files.extend(entries.into_iter().filter(is_formula));
        if files.len() == start {
            return Err(refusal(format!("{name}: the folder has no .pi, .json or .cfg file")));
        }
        files[start..].sort();
    }
    Ok(files)
}

/// None if the file is proven, and else why it is not. A wrong one is refused.
fn doubt(path: &Path, context: &Context) -> Result<Option<&'static str>> {
    let file = FormulaFile::open(&*readable(path)?)?;
    if file.is_proven() {
        return Ok(None);
    }
    file.job(context)?;
    Ok(Some(match file.formula().is_some_and(|formula| !formula.coefficients().is_empty()) {
        true => "it holds to 256 bits, but has a series whose sum is not known",
        false => "it claims no value; to compare it with X, run calc X --formula FILE",
    }))
}

/// Prints a line for each file that is not proven, then the counts.
fn check(files: &[PathBuf], context: &Context, out: &mut Output) -> Result<()> {
    let (mut open, mut refused) = (0, 0);
    for path in files {
        let line = match doubt(path, context) {
            Ok(None) => continue,
            Ok(Some(doubt)) => {
                open += 1;
                format!("{}: {doubt}", path.display())
            }
            Err(error) => {
                refused += 1;
                error.to_string()
            }
        };
        writeln!(out, "{}", report::one_line(&line)).map_err(failure)?;
    }
    let counts = format!(
        "{} proven, {open} unproven, {refused} wrong or unreadable",
        files.len() - open - refused
    );
    if refused == 0 {
        return writeln!(out, "{counts}").map_err(failure);
    }
    out.flush().map_err(failure)?;
    Err(Error::new(ErrorKind::Failure, counts))
}
