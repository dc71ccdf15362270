//! The hyperbolic functions and their inverses, in forms that lose no bits near 0.

use super::exponential::{exp, expm1, next_to_zero};
use super::logarithm::{log, log_by_root, log1p};
use super::power::sqrt;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny, is_zero};
use crate::ball::Ball;
use crate::elementary;
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, ONE, Operand, Primitive, Role};
use crate::number::{Exact, Near};
use dashu_ratio::RBig;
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
fn split_sign(graph: &mut Graph, x: Id) -> Result<(i64, Id)> {
    let sign = if graph.leans_negative(x)? { -1 } else { 1 };
    Ok((sign, if sign < 0 { graph.scale(x, -1, 1)? } else { x }))
}

/// `(exp x + sign * exp(-x)) / 2`, from one exponential.
fn mean_of_exponentials(graph: &mut Graph, x: Id, sign: i64) -> Result<Id> {
    let power = exp(graph, x)?;
    let inverse = graph.power(power, -1, 1)?;
    graph.sum([(Exact::quotient(1, 2), power), (Exact::quotient(sign, 2), inverse)])
}

fn sinh(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("asinh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(graph, x)?;
    let value = if is_tiny(graph, x)? {
        // (t + t / (t + 1)) / 2 for t = expm1 x
        let t = expm1(graph, size)?;
        let power = graph.combine([(1, t), (1, ONE)])?;
        let quotient = graph.divide(t, power)?;
        graph.sum([t, quotient].map(|term| (Exact::quotient(1, 2), term)))?
    } else {
        mean_of_exponentials(graph, size, -1)?
    };
    let value = graph.scale(value, sign, 1)?;
    let value = graph.with_origin(value, "sinh", x);
    tiny::next_to_argument(graph, value, x, Next::Plus(3))
}

fn cosh(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("acosh", x) {
        return Ok(y);
    }
    let (_, size) = split_sign(graph, x)?;
    let value = mean_of_exponentials(graph, size, 1)?;
    let value = graph.with_origin(value, "cosh", size);
    tiny::next_to_one(graph, value, x, Next::Plus(2))
}

/// `-t / (t + 2)` for `t = expm1(-2x)`, which is within `2 exp(-2x)` below 1.
fn tanh(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("atanh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(graph, x)?;
    let exponent = graph.scale(size, -2, 1)?;
    let t = expm1(graph, exponent)?;
    let below = graph.combine([(1, t), (2, ONE)])?;
    let quotient = graph.divide(t, below)?;
    let value = graph.scale(quotient, -sign, 1)?;
    let side = if sign < 0 { Ordering::Greater } else { Ordering::Less };
    let near = next_to_zero(graph, exponent, 2)?;
    let near = near.map(|near| Near { point: Exact::quotient(sign, 1), side, ..near });
    let value = graph.with_near(value, near)?;
    let value = graph.with_origin(value, "tanh", x);
    tiny::next_to_argument(graph, value, x, Next::Minus(3))
}

/// `log(x + r)` for `r = sqrt(x² + 1)`, which is `log1p(x + x² / (r + 1))`.
fn asinh(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("sinh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(graph, x)?;
    let square = graph.power(size, 2, 1)?;
    let sum = graph.combine([(1, square), (1, ONE)])?;
    let root = sqrt(graph, sum)?;
    let excess = if is_tiny(graph, x)? {
        let below = graph.combine([(1, root), (1, ONE)])?;
        let rest = graph.divide(square, below)?;
        graph.combine([(1, size), (1, rest)])?
    } else {
        graph.combine([(1, size), (1, root), (-1, ONE)])?
    };
    let value = log1p(graph, excess)?;
    let value = graph.scale(value, sign, 1)?;
    let value = graph.with_origin(value, "asinh", x);
    tiny::next_to_argument(graph, value, x, Next::Minus(3))
}

/// `log1p(d + sqrt(d (d + 2)))` for `d = x - 1`.
fn acosh(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("cosh", x) {
        return super::power::abs(graph, y);
    }
    let [d, above] = [graph.combine([(1, x), (-1, ONE)])?, graph.combine([(1, x), (1, ONE)])?];
    graph.require(d, Ordering::is_ge, "the argument must not be below 1")?;
    let product = graph.multiply(d, above)?;
    let root = sqrt(graph, product)?;
    let excess = graph.combine([(1, d), (1, root)])?;
    let value = log1p(graph, excess)?;
    Ok(graph.with_origin(value, "acosh", x))
}

/// `log((1 + x) / (1 - x)) / 2`, which is `log1p(2x / (1 - x)) / 2`.
fn atanh(graph: &mut Graph, x: Id) -> Result<Id> {
    const DOMAIN: &str = "the argument must lie strictly between -1 and 1";
    if is_zero(graph, x) {
        return Ok(x);
    } else if let Some(exact) = graph.rational(x) {
        let top = graph.top(x)?;
        if top > 8 || (top > 0 && !exact.excess(graph.engine()).negative) {
            return Err(Error::input(DOMAIN));
        }
        let value = graph.call(&Atanh, &[x])?;
        let value = graph.with_origin(value, "atanh", x);
        return tiny::next_to_argument(graph, value, x, Next::Plus(3));
    } else if let Some(y) = graph.origin("tanh", x) {
        return Ok(y);
    }
    let (sign, size) = split_sign(graph, x)?;
    let gap = graph.combine([(1, ONE), (-1, size)])?;
    graph.require(gap, Ordering::is_gt, DOMAIN)?;
    let twice = if is_tiny(graph, x)? {
        let two = graph.integer(2)?;
        let excess = graph.product([(two, RBig::ONE), (size, RBig::ONE), (gap, RBig::NEG_ONE)])?;
        log1p(graph, excess)?
    } else {
        let above = graph.combine([(1, ONE), (1, size)])?;
        let quotient = graph.divide(above, gap)?;
        log(graph, quotient)?
    };
    let value = graph.scale(twice, sign, 2)?;
    Ok(graph.with_origin(value, "atanh", x))
}

/// `atanh` of a rational, which formulas may name.
struct Atanh;

impl Atanh {
    /// `(1 + x) / (1 - x)`.
    fn quotient(&self, call: Call<'_>) -> Ball {
        let x = call.x().exact().expect("the operand is rational");
        x.atanh_ratio(call.engine()).ball(self.working_bits(call), call.engine())
    }
}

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

    fn working_bits(&self, call: Call<'_>) -> u64 {
        let zeros = -call.x().rough(call.engine()).top();
        call.bits + zeros.clamp(0, call.bits as i64 / 2) as u64 + 72
    }

    fn evaluate(&self, call: Call<'_>) -> Result<Ball> {
        match tiny::as_argument(call, 3) {
            Some(x) => Ok(x),
            None => Ok(elementary::log(&self.quotient(call), call.bits, call.calls, call.context)?
                .shifted(-1)),
        }
    }

    fn second(&self, call: Call<'_>) -> Result<Ball> {
        match tiny::as_argument(call, 3) {
            Some(x) => Ok(x),
            None => {
                Ok(log_by_root(&self.quotient(call), self.working_bits(call), call)?.shifted(-1))
            }
        }
    }
}
