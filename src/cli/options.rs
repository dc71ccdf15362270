//! The commands and their options.

use super::list::List;
use super::named::{self, Named};
use super::{examples, relation, search, units};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use ramalog::{FloatFormat, Kernel, Radix, Round};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

/// Logarithms, arctangents and the functions around them, with every digit proven
#[derive(Debug, Parser)]
#[command(name = "ramalog", version, after_help = examples::OVERVIEW, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
    /// The command line after the program's name.
    #[arg(skip)]
    pub words: Vec<String>,
}

#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Command {
    #[command(flatten)]
    Values(Request),
    /// Show or export the formula that a computation would use
    #[command(after_help = examples::FORMULA)]
    Formula {
        #[command(subcommand)]
        request: FormulaRequest,
    },
    /// Find the cheapest series for the logarithms of integers, or for arctangents
    #[command(after_help = search::EXAMPLES)]
    Search {
        #[command(flatten)]
        search: search::SearchArgs,
        /// Write only the formula for the Nth value, counted from 1 [y-cruncher: the last]
        #[arg(long, value_name = "N", value_parser = units::count)]
        select: Option<u64>,
    },
    /// Find integers m with m1 X + m2 Y + ... = 0; status 1 if there are none
    #[command(after_help = relation::EXAMPLES)]
    Relation(relation::RelationArgs),
    /// Compare a digit file (text, JSON or .ycd) with a value, and name the first wrong place
    #[command(after_help = examples::CHECK)]
    Check {
        /// The digit file, a folder of .ycd blocks, or - for standard input
        file: PathBuf,
        #[command(subcommand)]
        request: Request,
    },
    /// Print, search, count, compare or convert the digits of a file
    #[command(after_help = examples::DIGITS)]
    Digits(DigitsArgs),
    /// Print a completion script for a shell
    #[command(after_help = examples::COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum Request {
    /// Natural logarithms, or logarithms to a base
    #[command(after_help = examples::LOG, visible_aliases = named::aliases("log"))]
    Log {
        #[command(flatten)]
        list: List,
        /// The first N primes
        #[arg(long, value_name = "N", value_parser = units::count, group = "List")]
        primes: Vec<u64>,
        /// The integers from A to B, both included; may be repeated
        #[arg(long, value_name = "A..B", value_parser = units::range, group = "List")]
        range: Vec<RangeInclusive<u64>>,
        /// The base, above 0 and not 1: a number, or an expression such as e
        #[arg(long, value_name = "B")]
        base: Option<String>,
    },
    /// Arctangents, in radians
    #[command(after_help = examples::ATAN, visible_aliases = named::aliases("atan"))]
    Atan {
        #[command(flatten)]
        list: List,
        /// atan(b/a) for the first N Gaussian primes a+bi, 0 < a <= b, by norm
        #[arg(long, value_name = "N", value_parser = units::count, group = "List")]
        primes: Vec<u64>,
    },
    /// The values of expressions, such as 'exp(pi*sqrt(163))'; without any, a calculator
    #[command(after_help = examples::calc())]
    Calc(Expressions),
    /// The values of a formula file: y-cruncher's, ramalog's JSON, or a .pi file
    #[command(after_help = examples::EVAL)]
    Eval {
        /// The formula file, or - for standard input
        #[arg(value_name = "FILE")]
        source: PathBuf,
    },
    #[command(flatten)]
    Named(Named),
}

#[derive(Debug, Subcommand)]
#[command(defer = true)]
pub enum FormulaRequest {
    #[command(flatten)]
    Planned(Request),
    /// List the formulas of the paper, or show one
    Paper {
        /// Its number in the list
        #[arg(value_parser = units::count)]
        number: Option<u64>,
        /// Write only the formula for the Nth value, counted from 1 [y-cruncher: the last]
        #[arg(long, value_name = "N", value_parser = units::count, requires = "number")]
        select: Option<u64>,
    },
    /// Prove formula files, and name those that are wrong; status 1 if there are any
    Check {
        /// Files, or folders of .pi, .json and .cfg files
        #[arg(value_name = "FILE", required = true)]
        paths: Vec<PathBuf>,
    },
}

#[derive(Debug, Args)]
#[command(mut_group("List", |group| group.required(false)))]
#[group(skip)]
pub struct Expressions {
    #[command(flatten)]
    pub list: List,
}

#[derive(Debug, Args)]
pub struct DigitsArgs {
    /// The digit file, a folder of .ycd blocks, or - for standard input
    pub file: PathBuf,
    /// Print the first place at which these digits stand; status 1 if there is none
    #[arg(long, value_name = "DIGITS", group = "tool")]
    pub find: Option<String>,
    /// Count each digit after the point
    #[arg(long, group = "tool")]
    pub stats: bool,
    /// Compare with another digit file, and name the first place that differs
    #[arg(long, value_name = "FILE", group = "tool")]
    pub against: Option<PathBuf>,
}

const DIGITS: &str = "Digits";
const OUTPUT: &str = "Output";
const COMPUTATION: &str = "Computation";

/// Options that may stand anywhere on the line.
#[derive(Clone, Debug, Args)]
#[command(about = None, long_about = None)]
pub struct Options {
    /// Places after the point: 1000000, 1e6, 1,000,000, 1M, 1B [default: 50]
    #[arg(short, long, global = true, help_heading = DIGITS, value_name = "N")]
    #[arg(value_parser = units::count)]
    pub digits: Option<u64>,
    /// Significant digits instead
    #[arg(short, long, global = true, help_heading = DIGITS, value_name = "N")]
    #[arg(value_parser = units::count)]
    pub significant: Option<u64>,
    /// The value as a float of IEEE 754 instead, written as C's %a; outside a domain, nan or inf
    #[arg(long, global = true, help_heading = DIGITS, value_name = "FORMAT")]
    #[arg(value_parser = named_value(FloatFormat::NAMES))]
    pub float: Option<FloatFormat>,
    /// The rounding [default: zero, and nearest (ties to even) with --significant or --float]
    #[arg(long, global = true, help_heading = DIGITS, value_name = "MODE")]
    #[arg(value_parser = named_value(Round::NAMES))]
    pub round: Option<Round>,
    /// The radix of the digits, from 2 to 36 [default: 10]
    #[arg(long, global = true, help_heading = DIGITS, value_parser = radix)]
    pub radix: Option<Radix>,
    /// Only the digits after the first N places, with no sign or point
    #[arg(long, global = true, help_heading = DIGITS, value_name = "N")]
    #[arg(value_parser = units::count)]
    pub offset: Option<u64>,
    /// The first N terms of the continued fraction instead, one a line
    #[arg(long, global = true, help_heading = DIGITS, value_name = "N")]
    #[arg(value_parser = units::count)]
    pub continued_fraction: Option<u64>,

    /// Values: text, json, csv, ycd, bfile. Formulas: text, json, y-cruncher, gp, flint, latex
    /// [default: by the ending of --output, else text]
    #[arg(long, global = true, help_heading = OUTPUT, hide_possible_values = true)]
    pub format: Option<Format>,
    /// Write to FILE, whole or not at all
    #[arg(short, long, global = true, help_heading = OUTPUT, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// End text without a newline, as y-cruncher's digit viewer needs
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub no_newline: bool,
    /// Write a record of the run to FILE, in JSON
    #[arg(long, global = true, help_heading = OUTPUT, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Print the plan with its predicted time and memory, and stop
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub dry_run: bool,
    /// Report the time of each phase on standard error
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub time: bool,
    /// Show no progress
    #[arg(short, long, global = true, help_heading = OUTPUT)]
    pub quiet: bool,

    /// Take every value as complex, so that sqrt(-1) is i
    #[arg(long, global = true, help_heading = COMPUTATION)]
    pub complex: bool,
    /// The number of threads [default: all cores]
    #[arg(short = 'j', long, global = true, help_heading = COMPUTATION, value_name = "N")]
    pub threads: Option<usize>,
    /// The instructions of the inner loops [default: auto]
    #[arg(long, global = true, help_heading = COMPUTATION)]
    #[arg(value_parser = named_value(Kernel::NAMES))]
    pub kernel: Option<Kernel>,
    /// Compute by this formula, which is first checked to give the value asked for
    #[arg(long, global = true, help_heading = COMPUTATION, value_name = "FILE")]
    pub formula: Option<PathBuf>,
    /// Compute again by a formula that shares no series, and compare
    #[arg(long, global = true, help_heading = COMPUTATION)]
    pub verify: bool,
    /// Stay within SIZE, such as 500MB or 2GiB [default: the free memory]
    #[arg(long, global = true, help_heading = COMPUTATION, value_name = "SIZE")]
    #[arg(value_parser = units::size)]
    pub max_memory: Option<u64>,
    /// Keep the numbers in a file in DIR if they do not fit in memory
    #[arg(long, global = true, help_heading = COMPUTATION, value_name = "DIR")]
    pub swap: Option<PathBuf>,
    /// Save progress in DIR; the same command resumes from there
    #[arg(long, global = true, help_heading = COMPUTATION, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,
    /// The least gap between saves; 0 saves at every chance [default: 0.25]
    #[arg(long, global = true, help_heading = COMPUTATION, value_name = "SECONDS")]
    #[arg(value_parser = units::seconds)]
    pub checkpoint_every: Option<Duration>,
    /// Skip the residue checks that catch hardware faults in long products
    #[arg(long, global = true, help_heading = COMPUTATION)]
    pub no_checks: bool,
}

impl Command {
    pub fn is_calculator(&self) -> bool {
        matches!(self, Self::Values(Request::Calc(Expressions { list })) if list.arguments.is_empty() && list.input.is_empty())
    }
}

/// Whether `command` has a use for the shared option `id`.
pub fn applies(command: &str, id: &str) -> bool {
    let unused: &[&str] = match command {
        "completions" => return id == "output",
        "check" => &[
            "float",
            "significant",
            "continued_fraction",
            "format",
            "no_newline",
            "report",
            "dry_run",
            "verify",
        ],
        "digits" => {
            let used = ["digits", "offset", "radix", "format", "output", "no_newline"];
            return used.contains(&id) || ["time", "quiet", "threads", "max_memory"].contains(&id);
        }
        "formula" => &[
            "complex",
            "float",
            "offset",
            "continued_fraction",
            "report",
            "no_newline",
            "dry_run",
            "verify",
            "swap",
            "checkpoint",
            "checkpoint_every",
            "no_checks",
        ],
        "search" | "relation" => {
            let used = ["format", "output", "time", "quiet", "threads", "kernel", "max_memory"];
            return used.contains(&id) || id == "digits";
        }
        "eval" => &["formula", "complex"],
        _ => &[],
    };
    !unused.contains(&id)
}

/// Each shared option with those that it excludes.
pub const CONFLICTS: [(&str, &[&str]); 3] = [
    ("significant", &["digits", "offset"]),
    ("continued_fraction", &["digits", "significant", "offset", "round", "radix", "float"]),
    ("float", &["digits", "significant", "offset", "radix", "report", "dry_run", "checkpoint"]),
];

/// The name of `value` among `names`.
pub fn name_of<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
    names.iter().find(|it| it.1 == value).map_or("", |it| it.0)
}

fn named_value<T: Copy + Send + Sync>(
    names: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = |word: String| names.iter().find(|it| it.0 == word).expect("clap checked it").1;
    PossibleValuesParser::new(names.iter().map(|it| it.0)).map(value)
}

fn radix(text: &str) -> Result<Radix, &'static str> {
    text.parse()
        .ok()
        .and_then(|value| Radix::new(value).ok())
        .ok_or("expected a radix from 2 to 36")
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Csv,
    Ycd,
    Bfile,
    YCruncher,
    Gp,
    Flint,
    Latex,
}

/// The word for `value` on the command line.
fn word(value: Format) -> String {
    value.to_possible_value().map_or_else(String::new, |value| value.get_name().into())
}

impl Options {
    pub fn precision(&self) -> ramalog::Precision {
        self.significant.map_or(ramalog::Digits(self.digits()), ramalog::Significant)
    }

    pub fn digits(&self) -> u64 {
        self.digits.unwrap_or(50)
    }

    pub fn round(&self) -> Round {
        let is_rounded = self.float.is_some()
            || self.significant.is_some() && self.format != Some(Format::Bfile);
        self.round.unwrap_or(if is_rounded { Round::Nearest } else { Round::Zero })
    }

    pub fn radix(&self) -> Radix {
        self.radix.unwrap_or(Radix::Decimal)
    }

    /// The entry of `formats` that was asked for, or that the output's ending stands for, or else
    /// the first. Each entry has a format, its ending and its meaning.
    pub fn format<T: Copy>(&self, formats: &[(Format, &str, T)]) -> ramalog::Result<T> {
        let Some(asked) = self.format else {
            let ending = self.output.as_ref().and_then(|path| path.extension()).unwrap_or_default();
            let implied = formats.iter().find(|entry| ending.eq_ignore_ascii_case(entry.1));
            return Ok(implied.unwrap_or(&formats[0]).2);
        };
        formats.iter().find(|entry| entry.0 == asked).map(|entry| entry.2).ok_or_else(|| {
            let words: Vec<_> = formats.iter().map(|entry| word(entry.0)).collect();
            super::refusal(format!(
                "--format {}: this command writes {}",
                word(asked),
                words.join(", ")
            ))
        })
    }
}
