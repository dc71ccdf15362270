//! Formulas as JSON. Integers that can exceed 2^53 are strings.

mod expression;
mod number;
mod row;

pub(super) use number::rational;

use super::text::Position;
use crate::error::{Error, Result};
use crate::formula::{Base, Constant, Exponents, Family, Formula, KnownSeries, Method, Timing};
use dashu_ratio::RBig;
use expression::NamedValue;
use number::{Number, ratio};
use row::Row;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::HashMap;

/// A file is in the second format only if it holds expressions, or values of several functions.
const LINEAR: u64 = 1;
const EXPRESSIONS: u64 = 2;
pub(super) const MAX_SERIES: usize = 2000;
/// The largest matrix of exponents that is inverted.
const MAX_INVERTED: usize = 96;

#[derive(Deserialize)]
#[serde(expecting = "a formula in braces")]
struct Versioned {
    format: u64,
}

#[derive(Deserialize, Serialize)]
struct Document {
    format: u64,
    function: Function,
    base: Vec<Entry>,
    digits: Option<u64>,
    bits: Option<u32>,
    method: Option<String>,
    fastest_at: Option<u64>,
    lehmer: Option<f64>,
    searched: Option<String>,
    #[serde(default)]
    optimal: bool,
    optimal_up_to: Option<u32>,
    cost: Option<f64>,
    factors: Option<Vec<Entry>>,
    exponents: Option<Exponents>,
    series: Option<Vec<Row>>,
    coefficients: Option<Vec<Vec<Number>>>,
}

#[derive(Deserialize, Serialize)]
struct Expressions {
    format: u64,
    digits: Option<u64>,
    cost: Option<f64>,
    values: Vec<NamedValue>,
    series: Vec<Row>,
    #[serde(skip_deserializing)]
    within: Option<Vec<Row>>,
}

#[derive(Clone, Copy, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Function {
    Log,
    Atanh,
    Atan,
    Pi,
}

/// An entry of the base: `"x"`, `["a", "b"]` for `b/a`, or `"pi"`.
#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "a base entry is a number in quotes, a pair of them, or \"pi\"")]
enum Entry {
    Pair([Number; 2]),
    Plain(Number),
    Name(String),
}

impl Function {
    fn at(self, x: RBig) -> Constant {
        match self {
            Self::Log => Constant::Log(x),
            Self::Atanh => Constant::Atanh(x),
            Self::Atan => Constant::Atan(x),
            Self::Pi => Constant::Pi,
        }
    }

    fn of_factors(self) -> Self {
        if self.of_series() == Self::Atan { Self::Atan } else { Self::Log }
    }

    /// What a series with `d` and `t` sums to.
    fn of_series(self) -> Self {
        if matches!(self, Self::Atan | Self::Pi) { Self::Atan } else { Self::Atanh }
    }
}

fn six_places(x: f64) -> f64 {
    (x * 1e6).round() / 1e6
}

pub(super) fn write(formula: &Formula) -> String {
    let Timing { digits, seconds, inner } = &formula.timing;
    let cost = Some(six_places(formula.cost()));
    let series = |function| {
        let row = |(j, member)| Row::of(member, function).timed(member, seconds.get(j).copied());
        formula.members.iter().enumerate().map(row).collect()
    };
    let (functions, base): (Vec<_>, Vec<_>) = formula.constants.iter().map(Entry::of).unzip();
    let function = functions.first().copied().unwrap_or(Function::Log);
    if base.is_empty() && formula.count() > 0 || functions.iter().any(|&other| other != function) {
        let values = formula.values().map(NamedValue::of).collect();
        let row =
            |(_, member, seconds): &(_, _, _)| Row::of(member, None).timed(member, Some(*seconds));
        let within = (!inner.is_empty()).then(|| inner.iter().map(row).collect());
        let (format, digits, series) = (EXPRESSIONS, *digits, series(None));
        return lines(Expressions { format, digits, cost, values, series, within });
    }
    let numbers = |row: &Vec<RBig>| row.iter().cloned().map(Number).collect();
    let entries = |base: &Base| base.constants().iter().map(|it| Entry::of(it).1).collect();
    let document = Document {
        format: LINEAR,
        function,
        base,
        digits: *digits,
        bits: formula.bits,
        method: formula.method.map(|method| method.name().into()),
        fastest_at: formula.fastest_at,
        lehmer: formula.lehmer_measure().filter(|_| formula.by_lehmer).map(six_places),
        searched: formula.bases.clone(),
        optimal: formula.optimal,
        optimal_up_to: formula.optimal_up_to,
        cost,
        factors: formula.factors.as_ref().map(entries),
        exponents: formula.exponents.clone(),
        series: Some(series(Some(function))),
        coefficients: Some(formula.coefficients.iter().map(numbers).collect()),
    };
    lines(document)
}

/// One key a line, and one series or row a line.
fn lines(document: impl Serialize) -> String {
    let document = serde_json::to_value(document).expect("a formula has only string keys");
    let fields = non_null_fields(&document).into_iter().map(|(key, value)| match value {
        Value::Array(rows) if key != "base" && key != "factors" && !rows.is_empty() => {
            let rows: Vec<_> = rows.iter().map(inline).collect();
            format!("  \"{key}\": [\n    {}\n  ]", rows.join(",\n    "))
        }
        _ => format!("  \"{key}\": {}", inline(value)),
    });
    format!("{{\n{}\n}}\n", fields.collect::<Vec<_>>().join(",\n"))
}

fn non_null_fields(object: &Value) -> Vec<(&String, &Value)> {
    object.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()).collect()
}

fn inline(value: &Value) -> String {
    let field = |(key, value)| format!("\"{key}\": {}", inline(value));
    match value {
        Value::Array(all) => format!("[{}]", all.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Value::Object(_) => {
            format!(
                "{{{}}}",
                non_null_fields(value).into_iter().map(field).collect::<Vec<_>>().join(", ")
            )
        }
        _ => value.to_string(),
    }
}

/// Whether `text` is meant as a formula of ours, and not as one of y-cruncher's, which may be JSON too.
pub(super) fn is_formula(text: &str) -> bool {
    if let Ok(keys) = serde_json::from_str::<HashMap<String, IgnoredAny>>(text) {
        let has = |key: &str| keys.contains_key(key);
        return has("format") || !["Formula", "Constant", "NameShort"].into_iter().any(has);
    }
    // For a malformed file, this decides which parser reports the error.
    let first_key = text.trim_start().strip_prefix('{').unwrap_or("").trim_start();
    (first_key.starts_with('"') || text.contains("\"coefficients\"") || text.contains("\"series\""))
        && !text.contains("Formula")
}

fn syntax_error(error: serde_json::Error) -> Error {
    let at = Position { line: error.line() as u64, column: error.column().max(1) as u64 };
    let message: String = error.to_string().replace(char::is_control, " ");
    let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
    at.error(cause.chars().take(200).collect::<String>())
}

/// The formula in `text`, whose parts agree with each other. Its identity is not yet checked.
pub(super) fn read(text: &str) -> Result<Formula> {
    let Versioned { format } = serde_json::from_str(text).map_err(syntax_error)?;
    match format {
        LINEAR => read_linear(serde_json::from_str(text).map_err(syntax_error)?),
        EXPRESSIONS => read_expressions(serde_json::from_str(text).map_err(syntax_error)?),
        _ => Err(Error::input(format!(
            "format {format} is not known: this version reads formats {LINEAR} and {EXPRESSIONS}"
        ))),
    }
}

fn timing(digits: Option<u64>, series: &[Row]) -> Timing {
    let seconds = series.iter().map_while(|row| row.seconds).collect();
    Timing { digits, seconds, inner: Vec::new() }
}

fn read_expressions(Expressions { digits, values, series, .. }: Expressions) -> Result<Formula> {
    if values.is_empty() || values.len().max(series.len()) > MAX_SERIES {
        return Err(Error::input(format!(
            "a formula has from 1 to {MAX_SERIES} values, and at most as many series"
        )));
    }
    let timing = timing(digits, &series);
    let members = read_each("series", series, |row| row.member(Function::Log))?;
    let values = read_each("value", values, |value| value.read(members.len()))?;
    Ok(Formula { timing, ..Formula::of_expressions(members, values) })
}

fn read_linear(document: Document) -> Result<Formula> {
    let Document { function, base, series, exponents, bits, fastest_at, .. } = document;
    if base.is_empty() || base.len().max(series.as_ref().map_or(0, Vec::len)) > MAX_SERIES {
        return Err(Error::input(format!(
            "a formula has from 1 to {MAX_SERIES} base entries, and at most as many series"
        )));
    }
    let constants = read_each("base entry", base, |entry| entry.constant(function))?;
    let factor = |entry: Entry| entry.constant(function.of_factors());
    let factors = document.factors.map(|all| Base::of(&read_each("factor", all, factor)?));
    let factors = factors.transpose()?.filter(|_| exponents.is_some());
    let timing = timing(document.digits, series.as_deref().unwrap_or_default());
    let members =
        series.map(|all| read_each("series", all, |row| row.member(function))).transpose()?;
    let rationals = |row: Vec<Number>| row.into_iter().map(|number| number.0).collect();
    let coefficients = document.coefficients.map(|rows| rows.into_iter().map(rationals).collect());
    let (members, coefficients) = match (members, coefficients, &exponents) {
        (Some(members), Some(coefficients), _) => (members, coefficients),
        (_, _, None) => {
            return Err(Error::input("give exponents, or both series and coefficients"));
        }
        _ if factors.is_some() => {
            return Err(Error::input("with factors, give both series and coefficients"));
        }
        _ if constants.len() > MAX_INVERTED => {
            return Err(Error::input(format!(
                "a base of more than {MAX_INVERTED} entries needs series and coefficients"
            )));
        }
        (members, coefficients, Some(exponents)) => {
            let implied = Formula::from_exponents(&Base::of(&constants)?, exponents.clone())?;
            (members.unwrap_or(implied.members), coefficients.unwrap_or(implied.coefficients))
        }
    };
    let formula = Formula { factors, timing, ..Formula::new(constants, members, coefficients)? };
    if let Some(exponents) = &exponents {
        check_exponents(&formula, exponents)?;
    }
    let method = Method::ALL.into_iter().find(|m| Some(m.name()) == document.method.as_deref());
    let (optimal, optimal_up_to) = (document.optimal, document.optimal_up_to);
    let by_lehmer = document.lehmer.is_some();
    let bases = document.searched.map(|text| text.replace(char::is_control, " "));
    Ok(Formula {
        exponents,
        bits,
        method,
        fastest_at,
        by_lehmer,
        bases,
        optimal,
        optimal_up_to,
        ..formula
    })
}

fn read_each<T, U>(name: &str, all: Vec<T>, read: impl Fn(T) -> Result<U>) -> Result<Vec<U>> {
    let read = |(item, n)| read(item).map_err(|error| error.about(format_args!("{name} {n}")));
    all.into_iter().zip(1..).map(read).collect()
}

fn check_exponents(formula: &Formula, exponents: &Exponents) -> Result<()> {
    let base = formula.factors.clone().map_or_else(|| Base::of(&formula.constants), Ok)?;
    if exponents.len() != formula.members.len() {
        return Err(Error::input("exponents need a row for each series"));
    }
    let differs = |(row, member): (&Vec<i64>, &KnownSeries)| {
        member.family == Family::Paper && base.constant(row) != member.constant
    };
    match exponents.iter().zip(&formula.members).position(differs) {
        Some(i) => Err(Error::input(format!("series {} does not match its exponents", i + 1))),
        None => Ok(()),
    }
}

impl Entry {
    fn of(constant: &Constant) -> (Function, Self) {
        match constant {
            Constant::Log(x) => (Function::Log, Self::Plain(Number(x.clone()))),
            Constant::Atanh(x) => (Function::Atanh, Self::Plain(Number(x.clone()))),
            Constant::Atan(x) => {
                let (b, a) = x.clone().into_parts();
                (Function::Atan, Self::Pair([Number(a.into()), Number(b.into())]))
            }
            Constant::Pi => (Function::Pi, Self::Name("pi".into())),
        }
    }

    fn constant(self, function: Function) -> Result<Constant> {
        let constant = match (self, function) {
            (Self::Name(name), Function::Pi) if name == "pi" => Constant::Pi,
            (_, Function::Pi) => return Err(Error::input("expected \"pi\"")),
            (Self::Pair([a, b]), Function::Atan) => function.at(ratio(&b, &a)?),
            (Self::Plain(x), _) => function.at(x.0),
            _ => return Err(Error::input("expected an integer or a fraction")),
        };
        match &constant {
            Constant::Log(x) if *x <= RBig::ZERO => Err(Error::input("log needs a number above 0")),
            Constant::Atanh(x) if x.sqr() >= RBig::ONE => {
                Err(Error::input("atanh needs a number between -1 and 1"))
            }
            _ => Ok(constant),
        }
    }
}
