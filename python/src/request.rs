//! From what the package asks for to a job.

use crate::call::choose;
use crate::formula::Formula;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyInt, PyList, PyString};
use ramalog::{
    Argument, Digits, Error, ErrorKind, Expr, Function, IntoArgument, Job, Radix, Result, Round,
    Significant,
};
use std::path::PathBuf;

/// A job of at most this many digits and bytes of arguments is tried without a thread of its own.
pub const BRIEF_LENGTH: u64 = 10_000;

/// A word, text, `±numerator / denominator * 2^twos` with little-endian bytes, or a real and an imaginary part.
pub enum Number {
    Word(i64),
    Text(PyBackedStr),
    Binary((bool, PyBackedBytes, PyBackedBytes, i64)),
    Complex(Box<[Number; 2]>),
}

// A derived conversion would raise and drop an exception for each number of a later kind.
impl FromPyObject<'_, '_> for Number {
    type Error = PyErr;

    fn extract(x: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if x.is_instance_of::<PyInt>() {
            x.extract().map(Self::Word)
        } else if x.is_instance_of::<PyString>() {
            x.extract().map(Self::Text)
        } else if x.is_instance_of::<PyList>() {
            x.extract().map(|parts| Self::Complex(Box::new(parts)))
        } else {
            x.extract().map(Self::Binary)
        }
    }
}

pub fn limbs(bytes: &[u8]) -> Vec<u64> {
    let (whole, rest) = bytes.as_chunks();
    let last = rest.iter().rfold(0, |limb, &byte| limb << 8 | u64::from(byte));
    whole.iter().copied().map(u64::from_le_bytes).chain((last != 0).then_some(last)).collect()
}

pub fn complex(re: Argument, im: Argument) -> Argument {
    (Expr::from(re) + Expr::from(im) * Expr::i()).into()
}

/// The call of `name`, which may also be "calc" or a function that only complex values give a meaning.
pub fn call(name: &str, arguments: &[Argument], is_complex: bool) -> Result<Expr> {
    let z = match (name, arguments) {
        ("calc", [x]) => x.clone().into(),
        ("re", [x]) => Expr::from(x.clone()).re(),
        ("im", [x]) => Expr::from(x.clone()).im(),
        ("arg", [x]) => Expr::from(x.clone()).arg(),
        ("conj", [x]) => Expr::from(x.clone()).conj(),
        _ => Expr::call(name, arguments)?,
    };
    Ok(if is_complex { z.complex() } else { z })
}

/// The two parts of a complex value, or a real one.
pub fn parts(z: Expr) -> Vec<Argument> {
    if z.is_complex() { vec![z.clone().re().into(), z.im().into()] } else { vec![z.into()] }
}

impl Number {
    pub fn argument(&self) -> Result<Argument> {
        match self {
            Self::Word(word) => word.into_argument(),
            Self::Text(text) => text.parse(),
            Self::Binary((negative, above, below, twos)) => {
                Argument::from_limbs(*negative, limbs(above), limbs(below), *twos)
            }
            Self::Complex(parts) => Ok(complex(parts[0].argument()?, parts[1].argument()?)),
        }
    }

    pub fn length(&self) -> u64 {
        match self {
            Self::Word(_) => 8,
            Self::Text(text) => text.len() as u64,
            Self::Binary((_, above, below, _)) => (above.len() + below.len()) as u64,
            Self::Complex(parts) => parts.iter().map(Self::length).sum(),
        }
    }
}

/// The fields of `_messages.Request`.
#[derive(FromPyObject)]
pub struct Request {
    function: PyBackedStr,
    arguments: Vec<Number>,
    is_one_call: bool,
    is_negated: bool,
    primes: Option<u64>,
    span: Option<(u64, u64)>,
    base: Option<Number>,
    digits: u64,
    is_significant: bool,
    pub radix: u32,
    round: PyBackedStr,
    pub verify: bool,
    formula: Option<Py<Formula>>,
    pub output: Option<PathBuf>,
    is_complex: bool,
    pub complex_values: Option<Vec<bool>>,
}

impl Request {
    fn arguments(&self) -> Result<Vec<Argument>> {
        self.arguments.iter().map(Number::argument).collect()
    }

    /// The values at listed arguments, each as an expression.
    pub fn values(&self) -> Result<Vec<Expr>> {
        let base = Vec::from_iter(self.base.as_ref().map(Number::argument).transpose()?);
        if !base.is_empty() && self.function != "log" {
            return Err(Error::new(ErrorKind::Input, "only log takes a base"));
        }
        let value =
            |own: &[Argument]| call(&self.function, &[own, &base].concat(), self.is_complex);
        let arguments = self.arguments()?;
        match self.is_one_call {
            true => value(&arguments).map(|z| vec![if self.is_negated { -z } else { z }]),
            false => arguments.chunks(1).map(value).collect(),
        }
    }

    pub fn job(&self) -> Result<Job> {
        self.job_by(|name, arguments| match name {
            Some(name) => Job::call(name, arguments),
            None => Job::calc(arguments),
        })
    }

    /// The job, where `listed` makes that of a function of one argument, or without a name of expressions.
    pub fn job_by(&self, listed: fn(Option<&str>, Vec<Argument>) -> Result<Job>) -> Result<Job> {
        let is_by_parts = self.complex_values.is_some();
        let arguments = if is_by_parts { Vec::new() } else { self.arguments()? };
        let mut job = match (&*self.function, self.primes, self.span) {
            ("eval", ..) if let Some(formula) = &self.formula => {
                Job::of_formula(formula.get().0.clone())?
            }
            _ if is_by_parts => listed(None, self.values()?.into_iter().flat_map(parts).collect())?,
            ("log", Some(count), _) => Job::primes(Function::Log, count)?,
            ("atan", Some(count), _) => Job::primes(Function::Atan, count)?,
            (name, Some(_), _) => {
                let message = format!("{name}: only log and atan take primes");
                return Err(Error::new(ErrorKind::Input, message));
            }
            (_, _, Some((first, last))) => Job::range(first..=last)?,
            (name, ..) if self.is_one_call && arguments.is_empty() => Job::call(name, arguments)?,
            (name, ..) if self.is_one_call => {
                let call = Expr::call(name, arguments)?;
                listed(None, vec![if self.is_negated { -call } else { call }.into()])?
            }
            (name, ..) => listed(Some(name).filter(|&name| name != "calc"), arguments)?,
        };
        if let Some(base) = self.base.as_ref().filter(|_| !is_by_parts) {
            job = job.base(base.argument()?)?;
        }
        if let Some(formula) = self.formula.as_ref().filter(|_| &*self.function != "eval") {
            job = job.using(formula.get().0.clone())?;
        }
        Ok(job
            .precision(if self.is_significant { Significant } else { Digits }(self.digits))
            .radix(Radix::new(self.radix)?)
            .round(choose("round", &self.round, Round::NAMES)?)
            .verify(self.verify))
    }

    pub fn looks_brief(&self) -> bool {
        let lengths = self.arguments.iter().map(|number| number.length() + self.digits);
        self.output.is_none()
            && self.primes.is_none()
            && self.span.is_none()
            && lengths.fold(self.digits, u64::saturating_add) <= BRIEF_LENGTH
    }
}
