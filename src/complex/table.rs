//! Which formula each function has for complex arguments.

use super::arithmetic::Complex;
use super::elementary::{abs, arg, cos, exp, expm1, log, log1p, pow, root, sin, sqrt, tan};
use super::identities::{note, undone};
use super::inverse::{acos, acosh, asin, atanh};
use crate::error::{Error, ErrorKind, Result};
use crate::functions::{Reals, Symbol};
use crate::graph::Id;

/// The functions that only complex values give a meaning.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Projection {
    Re,
    Im,
    Arg,
    Conj,
}

impl Projection {
    pub(crate) const ALL: [Self; 4] = [Self::Re, Self::Im, Self::Arg, Self::Conj];

    /// Its name, and another that people write.
    pub(crate) fn names(self) -> [&'static str; 2] {
        [["re", "real"], ["im", "imag"], ["arg", "phase"], ["conj", "conjugate"]][self as usize]
    }

    pub(crate) fn of(self, on: &mut dyn Reals, z: Complex) -> Result<Complex> {
        match self {
            Self::Re => Ok(z.re.into()),
            Self::Im => Ok(z.parts(on)?[1].into()),
            Self::Arg => match undone(on, "log", z)? {
                Some(log) => Self::Im.of(on, log),
                None => arg(on, z).map(Complex::from),
            },
            Self::Conj => z.conj(on),
        }
    }
}

type Formula = fn(&mut dyn Reals, Complex) -> Result<Complex>;

/// A formula `f` and two counts of quarter turns, for `i^after f(i^before z)`.
fn turned_formula(name: &str) -> Option<(Formula, i64, i64)> {
    Some(match name {
        "sqrt" => (sqrt, 0, 0),
        "exp" => (exp, 0, 0),
        "expm1" => (expm1, 0, 0),
        "log" => (log, 0, 0),
        "log1p" => (log1p, 0, 0),
        "sin" => (sin, 0, 0),
        "cos" => (cos, 0, 0),
        "tan" => (tan, 0, 0),
        "sinh" => (sin, 1, -1),
        "cosh" => (cos, 1, 0),
        "tanh" => (tan, 1, -1),
        "asin" => (asin, 0, 0),
        "acos" => (acos, 0, 0),
        "atan" => (atanh, 1, -1),
        "asinh" => (asin, -1, 1),
        "acosh" => (acosh, 0, 0),
        "atanh" => (atanh, 0, 0),
        _ => return None,
    })
}

/// Each function, and the one whose reciprocal it is.
const RECIPROCALS: [[&str; 2]; 6] = [
    ["sec", "cos"],
    ["csc", "sin"],
    ["cot", "tan"],
    ["sech", "cosh"],
    ["csch", "sinh"],
    ["coth", "tanh"],
];

/// The value of the function `name`, if it has a complex formula.
fn by_formula(on: &mut dyn Reals, name: &str, operands: &[Complex]) -> Option<Result<Complex>> {
    let other = |name| Some(RECIPROCALS.iter().find(|pair| pair[0] == name)?[1]);
    let log_base =
        |on: &mut dyn Reals, z, base| log(on, base).and_then(|below| log(on, z)?.div(on, below));
    Some(match (name, operands) {
        (_, &[z]) if let Some((formula, before, after)) = turned_formula(name) => {
            z.turned(on, before).and_then(|z| formula(on, z)?.turned(on, after))
        }
        ("abs", &[z]) => abs(on, z).map(Complex::from),
        ("pow", &[z, w]) => pow(on, z, w),
        ("root", &[z, n]) => root(on, z, n),
        ("cbrt", &[z]) => on.integer(3).and_then(|n| root(on, z, n.into())),
        ("log", &[z, base]) => log_base(on, z, base),
        ("log2", &[z]) => on.integer(2).and_then(|base| log_base(on, z, base.into())),
        ("log10", &[z]) => on.integer(10).and_then(|base| log_base(on, z, base.into())),
        (_, &[z]) if let Some(name) = other(name) => {
            by_formula(on, name, &[z])?.and_then(|it| it.recip(on))
        }
        (_, &[z]) => {
            let name = format!("a{}", other(name.strip_prefix('a')?)?);
            match z.recip(on) {
                Ok(inverse) => by_formula(on, &name, &[inverse])?,
                Err(_) if name == "atanh" && z.im.is_none() => acoth_of_zero(on, z.re),
                refusal => refusal,
            }
        }
        _ => return None,
    })
}

/// `acoth 0 = i pi/2`.
fn acoth_of_zero(on: &mut dyn Reals, x: Id) -> Result<Complex> {
    on.require(x, std::cmp::Ordering::is_eq, super::elementary::ON_CUT)?;
    acosh(on, x.into())
}

impl Complex {
    /// A function at `operands`. Within its real domain it keeps its real definition, but roots are principal.
    pub(crate) fn call(on: &mut dyn Reals, function: &Symbol, operands: &[Self]) -> Result<Self> {
        if let &[z] = operands
            && let Some(value) = undone(on, function.name(), z)?
        {
            return Ok(value);
        }
        let mut refusal = Error::input("the function takes only real arguments");
        let reals: Option<Vec<_>> =
            operands.iter().map(|z| z.im.is_none().then_some(z.re)).collect();
        if let Some(reals) = reals.filter(|_| !matches!(function.name(), "cbrt" | "root")) {
            match function.define(on, &reals) {
                Err(error) if error.kind() == ErrorKind::Input => refusal = error,
                value => return value.map(Self::from),
            }
        }
        let value = by_formula(on, function.name(), operands).unwrap_or(Err(refusal))?;
        if let &[z] = operands {
            note(on, value, function.name(), z)?;
        }
        Ok(value)
    }
}
