//! The hyperbolic functions and their inverses, in forms that lose no bits near 0.

use super::exponential::{exp, expm1, next_to_zero};
use super::logarithm::{log, log1p, lower_log};
use super::power::sqrt;
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny, is_zero};
use crate::error::{Error, Result};
use crate::graph::{Call, Id, ONE, Operand, Primitive, Role};
use crate::number::{Exact, Near};
use crate::program::{Input, Program};
use crate::short::FloatFunction;

use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The hyperbolic sine of x.
            sinh(x) ["sinh"], ("1") => "1.1752011936", " It refuses x of 2^56 or more in size.";
            /// The hyperbolic cosine of x.
            cosh(x) ["cosh"], ("log(2)") => "1.2500000000", " It refuses x of 2^56 or more in size.";
            /// The hyperbolic tangent of x.
            tanh(x) ["tanh"], ("1") => "0.7615941559", "";
            /// The inverse hyperbolic sine of x.
            asinh(x) ["asinh", "arcsinh", "arsinh"], ("1") => "0.8813735870", "";
            /// The inverse hyperbolic cosine of x.
            acosh(x) ["acosh", "arccosh", "arcosh"], ("2") => "1.3169578969", " It refuses x below 1.";
            /// The inverse hyperbolic tangent of x.
            atanh(x) ["atanh", "arctanh", "artanh"], ("1/2") => "0.5493061443",
                " It refuses x that is not strictly between -1 and 1.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// A sign and `x` times it, which is positive unless it is near zero.
pub(crate) fn split_sign(on: &mut dyn Reals, x: Id) -> Result<(i64, Id)> {
    let sign = if on.midpoint_is_negative(x)? { -1 } else { 1 };
    Ok((sign, if sign < 0 { on.scale(x, -1, 1)? } else { x }))
}

/// `(exp x + sign * exp(-x)) / 2`, from one exponential.
fn mean_of_exponentials(on: &mut dyn Reals, x: Id, sign: i64) -> Result<Id> {
    let power = exp(on, x)?;
    let inverse = on.power(power, -1, 1)?;
    on.weighted_sum(&[(1, power), (sign, inverse)], 2)
}

pub(crate) fn sinh(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.origin("asinh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(on, x)?;
    let value = if is_tiny(on, x)? {
        // (t + t / (t + 1)) / 2 for t = expm1 x
        let t = expm1(on, size)?;
        let power = on.combine([(1, t), (1, ONE)])?;
        let quotient = on.divide(t, power)?;
        on.weighted_sum(&[(1, t), (1, quotient)], 2)?
    } else {
        mean_of_exponentials(on, size, -1)?
    };
    let value = on.scale(value, sign, 1)?;
    let value = on.with_origin(value, "sinh", x);
    tiny::next_to_argument(on, value, x, Next::Plus(3))
}

pub(crate) fn cosh(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.origin("acosh", x) {
        return Ok(y);
    }
    let (_, size) = split_sign(on, x)?;
    let value = mean_of_exponentials(on, size, 1)?;
    let value = on.with_origin(value, "cosh", size);
    tiny::next_to_one(on, value, x, Next::Plus(2))
}

/// `-t / (t + 2)` for `t = expm1(-2x)`, which is within `2 exp(-2x)` below 1.
pub(crate) fn tanh(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.origin("atanh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(on, x)?;
    let exponent = on.scale(size, -2, 1)?;
    let t = expm1(on, exponent)?;
    let below = on.combine([(1, t), (2, ONE)])?;
    let quotient = on.divide(t, below)?;
    let value = on.scale(quotient, -sign, 1)?;
    if let Some(graph) = on.graph() {
        let side = if sign < 0 { Ordering::Greater } else { Ordering::Less };
        let near = next_to_zero(&*graph.rough(exponent)?, 2);
        graph.with_near(
            value,
            near.map(|near| Near { point: Exact::quotient(sign, 1), side, ..near }),
        )?;
    }
    let value = on.with_origin(value, "tanh", x);
    tiny::next_to_argument(on, value, x, Next::Minus(3))
}

/// `log(x + r)` for `r = sqrt(x² + 1)`, which is `log1p(x + x² / (r + 1))`.
pub(crate) fn asinh(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.origin("sinh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(on, x)?;
    let square = on.power(size, 2, 1)?;
    let sum = on.combine([(1, square), (1, ONE)])?;
    let root = sqrt(on, sum)?;
    let excess = if is_tiny(on, x)? {
        let below = on.combine([(1, root), (1, ONE)])?;
        let rest = on.divide(square, below)?;
        on.combine([(1, size), (1, rest)])?
    } else {
        on.combine([(1, size), (1, root), (-1, ONE)])?
    };
    let value = log1p(on, excess)?;
    let value = on.scale(value, sign, 1)?;
    let value = on.with_origin(value, "asinh", x);
    tiny::next_to_argument(on, value, x, Next::Minus(3))
}

/// `log1p(d + sqrt(d (d + 2)))` for `d = x - 1`.
pub(crate) fn acosh(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.origin("cosh", x) {
        return super::power::abs(on, y);
    }
    let [d, above] = [on.combine([(1, x), (-1, ONE)])?, on.combine([(1, x), (1, ONE)])?];
    on.require(d, Ordering::is_ge, "the argument must not be below 1")?;
    let product = on.multiply(d, above)?;
    let root = sqrt(on, product)?;
    let excess = on.combine([(1, d), (1, root)])?;
    let value = log1p(on, excess)?;
    Ok(on.with_origin(value, "acosh", x))
}

/// `log((1 + x) / (1 - x)) / 2`, which is `log1p(2x / (1 - x)) / 2`.
pub(crate) fn atanh(on: &mut dyn Reals, x: Id) -> Result<Id> {
    const DOMAIN: &str = "the argument must lie strictly between -1 and 1";
    if let Some(y) = on.by_kernel(FloatFunction::Atanh, x) {
        return Ok(y);
    } else if is_zero(on, x) {
        return Ok(x);
    } else if let Some(graph) = on.graph()
        && let Some(exact) = graph.rational(x)
    {
        let top = graph.top(x)?;
        if top > 8 || (top > 0 && !exact.excess(graph.engine()).negative) {
            return Err(Error::undefined(DOMAIN));
        }
        let value = on.call(&Atanh, &[x])?;
        let value = on.with_origin(value, "atanh", x);
        return tiny::next_to_argument(on, value, x, Next::Plus(3));
    } else if let Some(y) = on.origin("tanh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(on, x)?;
    let gap = on.combine([(1, ONE), (-1, size)])?;
    on.require(gap, Ordering::is_gt, DOMAIN)?;
    let twice = if is_tiny(on, x)? {
        let two = on.integer(2)?;
        let excess = on.power_product(&[(two, 1), (size, 1), (gap, -1)], 1)?;
        log1p(on, excess)?
    } else {
        let above = on.combine([(1, ONE), (1, size)])?;
        let quotient = on.divide(above, gap)?;
        log(on, quotient)?
    };
    let value = on.scale(twice, sign, 2)?;
    Ok(on.with_origin(value, "atanh", x))
}

/// `atanh` of a rational, which formulas may name.
struct Atanh;

impl Primitive for Atanh {
    fn name(&self) -> &'static str {
        "atanh"
    }

    fn role(&self) -> Role {
        Role::Atanh
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        tiny::magnitude_like_argument(operands[0], engine)
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        if let Some(x) = tiny::as_argument(call, 3, program) {
            return Ok(x);
        }
        let (zeros, x) =
            (tiny::leading_zeros(call), call.x().exact().expect("the operand is rational"));
        let bits = call.bits + zeros + 8;
        // Near 1, the difference must be exact. Near 0 it would be long.
        let quotient = if zeros < 8 {
            x.atanh_ratio(call.engine).into()
        } else {
            let (above, below) =
                (program.add(1, call.input(), bits), program.sub(1, call.input(), bits));
            program.div(above, below, bits)
        };
        let log = lower_log(quotient, zeros, call, program);
        Ok(program.mul(log, Exact::quotient(1, 2), call.bits + 4))
    }
}
