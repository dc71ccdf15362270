//! Powers, roots and the absolute value.

use super::exponential::exp;
use super::logarithm::log;
use super::reals::Reals;
use super::symbol::make_symbols;
use crate::ball::MAX_ROOT_ORDER;
use crate::error::{Error, Result};
use crate::graph::{Call, Id, Operand, Primitive, Role};
use crate::number::Exact;
use crate::program::{Input, Operation, Program};
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The square root of x.
            sqrt(x) ["sqrt"], ("2") => "1.4142135623", " It refuses x below 0.";
            /// The real cube root of x.
            cbrt(x) ["cbrt"], ("-27") => "-3.0000000000", "";
            /// The real n-th root of x.
            root(x, n) ["root"], ("2", "12") => "1.0594630943",
                " It refuses n that is no integer from 1 to 2^32, and x below 0 if n is even.";
            /// x to the power y, also written x^y.
            pow(x, y) ["pow"], ("2", "pi") => "8.8249778270",
                " It refuses x below 0 unless y is an integer, and x of 0 if y is below 0.";
            /// The absolute value of x.
            abs(x) ["abs"], ("1-pi") => "2.1415926535", "";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

pub(crate) fn sqrt(on: &mut dyn Reals, x: Id) -> Result<Id> {
    real_root(on, x, 2)
}

pub(crate) fn cbrt(on: &mut dyn Reals, x: Id) -> Result<Id> {
    real_root(on, x, 3)
}

pub(crate) fn root(on: &mut dyn Reals, x: Id, n: Id) -> Result<Id> {
    let order = whole_number(on, n).filter(|order| (1..=MAX_ROOT_ORDER).contains(order));
    let refusal = || Error::input("the order of a root must be an integer from 1 to 2^32");
    real_root(on, x, order.ok_or_else(refusal)?)
}

fn real_root(on: &mut dyn Reals, x: Id, order: u64) -> Result<Id> {
    let sign = match order {
        1 => return Ok(x),
        _ if order.is_multiple_of(2) => {
            on.require(x, Ordering::is_ge, "the argument must not be below 0")?
        }
        _ => on.require(x, |_| true, "the sign of the argument must be known")?,
    };
    if sign.is_eq() {
        return on.integer(0);
    }
    let size = on.scale(x, sign as i64, 1)?;
    let root = on.power(size, 1, order)?;
    on.scale(root, sign as i64, 1)
}

pub(crate) fn pow(on: &mut dyn Reals, x: Id, y: Id) -> Result<Id> {
    if let Some(logarithm) = on.graph().and_then(|graph| graph.operand_of(Role::Exp, x)) {
        let product = on.multiply(logarithm, y)?;
        return exp_of_recognised(on, product);
    }
    let short = on.short_exponent(y);
    if let Some((whole, 1)) = short {
        return on.power(x, whole, 1);
    }
    let sign = match on.is_integer(y) {
        true => on.require(x, |_| true, "the sign of the base must be known")?,
        false => {
            let cause = "a base must not be below 0 unless the exponent is an integer (root(x, n) takes odd roots)";
            on.require(x, Ordering::is_ge, cause)?
        }
    };
    match short {
        _ if sign.is_eq() => {
            on.require(y, Ordering::is_gt, "a power of 0 needs an exponent above 0")?;
            on.integer(0)
        }
        Some((above, below)) => on.power(x, above, below),
        None => {
            let size = on.scale(x, sign as i64, 1)?;
            let logarithm = log(on, size)?;
            let product = on.multiply(logarithm, y)?;
            let power = exp_of_recognised(on, product)?;
            let flips = sign.is_lt() && on.rational(y).is_some_and(|y| y.twos == 0);
            on.scale(power, if flips { -1 } else { 1 }, 1)
        }
    }
}

/// The exponential of a product in which logarithms may have cancelled, as in `4^log2(3)`.
fn exp_of_recognised(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let x = on.graph().map_or(Ok(x), |graph| graph.recognise_rational(x))?;
    exp(on, x)
}

pub(crate) fn abs(on: &mut dyn Reals, x: Id) -> Result<Id> {
    match on.sign(x)? {
        // The short executor knows a value exactly only if it is a literal.
        Some(Ordering::Less)
            if on.graph().is_none()
                && let Some(x) = on.rational(x) =>
        {
            on.literal(Exact { negative: false, ..Exact::clone(&x) }.into())
        }
        Some(sign) => on.scale(x, sign as i64, 1),
        None => on.call(&Abs, &[x]),
    }
}

pub(super) fn whole_number(on: &dyn Reals, x: Id) -> Option<u64> {
    on.short_exponent(x).filter(|&(_, below)| below == 1)?.0.try_into().ok()
}

/// The absolute value of a number that cannot be told from zero: `||y| - |m|| <= |y - m|`.
struct Abs;

impl Primitive for Abs {
    fn name(&self) -> &'static str {
        "abs"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        operands[0].rough(engine).upper().log2_bound().max(-1 << 58)
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        Ok(program.push(Operation::Abs, call.inputs, call.bits))
    }
}
