//! Formula files, in any format, as jobs.

mod machin;

use super::{json, text, ycruncher};
use crate::api::Job;
use crate::ball::Ball;
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::expr::{BYTES_PER_PART, Expr};
use crate::formula::Formula;
use crate::graph::Graph;
use crate::job::{self, Request, Value};
use dashu_base::BitTest;
use ramalog_arith::FloatGuard;
use std::path::Path;

const MAX_Y_CRUNCHER_BYTES: u64 = 1 << 20;

/// The memory of a parsed token other than a bracket.
const BYTES_PER_ENTRY: u64 = 200;

/// The precision at which series with no known sum are compared with the base.
const TRIAL_BITS: u64 = 256;

/// A formula file: ramalog's JSON, y-cruncher's `.cfg`, or a `.pi` file of machin-like.org.
#[derive(Clone, Debug)]
pub struct FormulaFile {
    name: String,
    contents: Contents,
}

#[derive(Clone, Debug)]
enum Contents {
    /// With whether its identity is proven.
    Series(Box<Formula>, bool),
    /// With the name that the file gives its value.
    YCruncher(Option<String>, Expr),
}

impl FormulaFile {
    /// The size of the largest file that is read. One of y-cruncher's may have a 64th of it.
    pub const MAX_BYTES: u64 = 64 << 20;

    /// About the memory that it takes to read a file with these `contents` and to make a job of it.
    pub fn bytes_for(contents: &[u8]) -> u64 {
        let brackets = contents.iter().filter(|byte| b"{[".contains(byte)).count() as u64;
        let entries = contents.split(|byte| b", \t\r\n".contains(byte)).filter(|it| !it.is_empty());
        3 * contents.len() as u64
            + BYTES_PER_PART * brackets
            + BYTES_PER_ENTRY * entries.count() as u64
    }

    /// Reads the file at `path`. Its contents tell the format.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let file = std::fs::File::open(path).map_err(text::io_failure);
        let text = file.and_then(|file| text::read(file, Self::MAX_BYTES));
        Self::parse(&name, &text.map_err(|error| error.about(&name))?)
    }

    /// Reads `text`, which messages call `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let _guard = FloatGuard::new();
        let contents = Contents::parse(&text::normalized(text));
        Ok(Self { name: name.into(), contents: contents.map_err(|error| error.about(name))? })
    }

    /// The formula, unless the file is y-cruncher's.
    pub fn formula(&self) -> Option<&Formula> {
        if let Contents::Series(formula, _) = &self.contents { Some(formula) } else { None }
    }

    /// Whether an exact identity proves that the series give the values which the file names.
    pub fn is_proven(&self) -> bool {
        matches!(self.contents, Contents::Series(_, true))
    }

    /// The job that computes the file's values: one for each base entry, or y-cruncher's one.
    pub fn job(&self, context: &Context) -> Result<Job> {
        let _guard = FloatGuard::new();
        match &self.contents {
            Contents::Series(formula, is_proven) => {
                if !is_proven {
                    compare_with_base(formula, context).map_err(|error| self.named(error))?;
                }
                Job::of_formula(Formula::clone(formula))
            }
            Contents::YCruncher(name, value) => {
                let graph = &mut Graph::new(context, value.bytes() as f64);
                value.add_to(graph).map_err(|error| self.named(error))?;
                let name = name.as_deref().unwrap_or(&self.name);
                Ok(Job(Request::list([Value::Named(name.into(), value.clone())].into())))
            }
        }
    }

    /// Makes `job` compute by this formula, which is refused unless it gives the job's values.
    ///
    /// Where no exact identity proves that, the job also computes them in its own way and compares.
    pub fn apply(&self, job: Job, context: &Context) -> Result<Job> {
        let _guard = FloatGuard::new();
        let wanted = job::formula::constants(&job.0);
        match &self.contents {
            Contents::Series(formula, is_proven) if *is_proven || formula.constants.is_empty() => {
                job.using(Formula::clone(formula))
            }
            Contents::Series(formula, _) => {
                let row = |constant| formula.constants.iter().position(|own| own == constant);
                let rows = wanted.as_ref().and_then(|all| all.iter().map(row).collect());
                let rows: Vec<_> = rows.unwrap_or_else(|| (0..formula.constants.len()).collect());
                job.0.against(Job::of_formula(formula.rows(&rows))?.0).map(Job)
            }
            Contents::YCruncher(_, value) => {
                match wanted
                    .filter(|all| all.len() == 1)
                    .zip(ycruncher::combination(value, context))
                {
                    Some((constants, (members, weights))) => {
                        job.using(Formula::new(constants, members, vec![weights])?)
                    }
                    None => job.0.against(self.job(context)?.0).map(Job),
                }
            }
        }
        .map_err(|error| self.named(error))
    }

    fn named(&self, error: Error) -> Error {
        match error.kind() {
            ErrorKind::Input | ErrorKind::Memory => error.about(&self.name),
            _ => error,
        }
    }
}

impl Contents {
    fn parse(text: &str) -> Result<Self> {
        let is_machin = machin::is_formula(text);
        if is_machin || json::is_formula(text) {
            text::require_size(text.len(), FormulaFile::MAX_BYTES)?;
            let formula = if is_machin { machin::read(text) } else { json::read(text) }?;
            let is_proven = formula.check()?;
            return Ok(Self::Series(Box::new(formula), is_proven));
        }
        text::require_size(text.len(), MAX_Y_CRUNCHER_BYTES)?;
        ycruncher::read(text).map(|(name, value)| Self::YCruncher(name, value))
    }
}

/// Refuses a formula whose sums differ from its base's values at a short precision.
fn compare_with_base(formula: &Formula, context: &Context) -> Result<()> {
    let weights = formula.coefficients.iter().flatten();
    let bits = TRIAL_BITS + weights.map(|w| w.numerator().bit_len()).max().unwrap_or(0) as u64;
    let sums = formula.members.iter().map(|member| member.series.sum(bits, context));
    let sums: Vec<Ball> = sums.collect::<Result<_>>()?;
    for (constant, weights) in formula.constants.iter().zip(&formula.coefficients) {
        let mut rest = crate::linear::constant(constant, bits, context)?;
        for (sum, w) in sums.iter().zip(weights) {
            rest =
                rest.sub(&sum.scaled(w.numerator(), w.denominator(), bits, context.engine()), bits);
        }
        if !rest.lower().is_zero() {
            return Err(Error::input(format!("the formula's series do not sum to {constant}")));
        }
    }
    Ok(())
}
