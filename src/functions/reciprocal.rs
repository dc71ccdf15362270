//! The reciprocals of the circular and hyperbolic functions, and their inverses.

use super::circular::{cos, sin, tan};
use super::constants::pi;
use super::exponential::{exp, next_to_zero};
use super::hyperbolic::{acosh, asinh, atanh, sinh, tanh};
use super::inverse_circular::{acos, asin, atan};
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny, is_zero};
use crate::error::Result;
use crate::graph::{Id, ONE};
use crate::number::{Exact, Near};
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The secant of x radians.
            sec(x) ["sec"], ("1") => "1.8508157176", " It refuses odd multiples of pi/2.";
            /// The cosecant of x radians.
            csc(x) ["csc", "cosec"], ("1") => "1.1883951057", " It refuses multiples of pi.";
            /// The cotangent of x radians.
            cot(x) ["cot", "cotan"], ("1") => "0.6420926159", " It refuses multiples of pi.";
            /// The hyperbolic secant of x.
            sech(x) ["sech"], ("1") => "0.6480542736", "";
            /// The hyperbolic cosecant of x.
            csch(x) ["csch", "cosech"], ("1") => "0.8509181282", " It refuses x of 0.";
            /// The hyperbolic cotangent of x.
            coth(x) ["coth", "cotanh"], ("1") => "1.3130352854", " It refuses x of 0.";
            /// The inverse secant acos(1/x), in radians.
            asec(x) ["asec", "arcsec"], ("2") => "1.0471975511", " It refuses x strictly between -1 and 1.";
            /// The inverse cosecant asin(1/x), in radians.
            acsc(x) ["acsc", "arccsc"], ("2") => "0.5235987755", " It refuses x strictly between -1 and 1.";
            /// The inverse cotangent atan(1/x), in radians, which is pi/2 at 0.
            acot(x) ["acot", "arccot"], ("239") => "0.0041840760", "";
            /// The inverse hyperbolic secant acosh(1/x).
            asech(x) ["asech", "arcsech", "arsech"], ("1/2") => "1.3169578969",
                " It refuses x of 0 or below, and above 1.";
            /// The inverse hyperbolic cosecant asinh(1/x).
            acsch(x) ["acsch", "arccsch", "arcsch"], ("1") => "0.8813735870", " It refuses x of 0.";
            /// The inverse hyperbolic cotangent atanh(1/x).
            acoth(x) ["acoth", "arccoth", "arcoth"], ("2") => "0.5493061443", " It refuses x from -1 to 1.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

const NOT_ZERO: &str = "the argument must not be 0";
const NO_MULTIPLE: &str = "the argument must not be a multiple of pi";

/// `1/x`, or a refusal for this `cause`.
fn inverse(on: &mut dyn Reals, x: Id, cause: &str) -> Result<Id> {
    on.require(x, Ordering::is_ne, cause)?;
    on.power(x, -1, 1)
}

/// Notes that `value` is `1/x` and a `next` term, if `x` is a tiny rational.
fn next_to_inverse(on: &mut dyn Reals, value: Id, x: Id, next: Next) -> Result<Id> {
    let Some(graph) = on.graph() else { return Ok(value) };
    let Some(point) = graph.rational(x) else { return Ok(value) };
    let near = next.after(Exact::clone(&point).reciprocal(), &*graph.rough(x)?);
    graph.with_near(value, near)
}

pub(crate) fn sec(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let cosine = cos(on, x)?;
    let value = inverse(on, cosine, "the argument must not be an odd multiple of pi/2")?;
    tiny::next_to_one(on, value, x, Next::Plus(2))
}

pub(crate) fn csc(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let sine = sin(on, x)?;
    let value = inverse(on, sine, NO_MULTIPLE)?;
    next_to_inverse(on, value, x, Next::Plus(1))
}

pub(crate) fn cot(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if on.graph().is_some() {
        let (sine, cosine) = (sin(on, x)?, cos(on, x)?);
        on.require(sine, Ordering::is_ne, NO_MULTIPLE)?;
        if on.sign(cosine)?.is_none_or(Ordering::is_eq) {
            return on.divide(cosine, sine);
        }
    }
    let tangent = tan(on, x)?;
    let value = on.power(tangent, -1, 1)?;
    next_to_inverse(on, value, x, Next::Minus(1))
}

/// `2t / (1 + weight t²)` for `t = exp(-|x|)`, with the sign of `x` if the weight is -1. It takes any large `x`.
fn from_decay(on: &mut dyn Reals, x: Id, weight: i64) -> Result<Id> {
    let sign = if on.midpoint_is_negative(x)? { -1 } else { 1 };
    let exponent = on.scale(x, -sign, 1)?;
    let t = exp(on, exponent)?;
    let square = on.power(t, 2, 1)?;
    let below = on.combine([(1, ONE), (weight, square)])?;
    let half = on.divide(t, below)?;
    if let Some(graph) = on.graph() {
        let near = next_to_zero(&*graph.rough(exponent)?, 2);
        graph.with_near(half, near)?;
    }
    on.scale(half, if weight < 0 { 2 * sign } else { 2 }, 1)
}

pub(crate) fn sech(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let value = from_decay(on, x, 1)?;
    tiny::next_to_one(on, value, x, Next::Minus(2))
}

pub(crate) fn csch(on: &mut dyn Reals, x: Id) -> Result<Id> {
    on.require(x, Ordering::is_ne, NOT_ZERO)?;
    if !is_tiny(on, x)? {
        return from_decay(on, x, -1);
    }
    let sine = sinh(on, x)?;
    let value = on.power(sine, -1, 1)?;
    next_to_inverse(on, value, x, Next::Minus(1))
}

/// Far from 0 it is within `3 exp(-2|x|)` beyond `±1`.
pub(crate) fn coth(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let side = on.require(x, Ordering::is_ne, NOT_ZERO)?;
    let tangent = tanh(on, x)?;
    let value = on.power(tangent, -1, 1)?;
    if let Some(graph) = on.graph() {
        let near = next_to_zero(&graph.rough(x)?.as_ref().clone().with_sign(true).shifted(1), 3);
        let point = Exact::quotient(side as i64, 1);
        graph.with_near(value, near.map(|near| Near { point, side, ..near }))?;
    }
    next_to_inverse(on, value, x, Next::Plus(1))
}

/// `1/x`, after the check that `|x| - 1` has an `allowed` sign.
fn checked_inverse(
    on: &mut dyn Reals,
    x: Id,
    allowed: fn(Ordering) -> bool,
    cause: &str,
) -> Result<Id> {
    let sign = if on.midpoint_is_negative(x)? { -1 } else { 1 };
    let excess = on.combine([(sign, x), (-1, ONE)])?;
    on.require(excess, allowed, cause)?;
    inverse(on, x, cause)
}

const OUTSIDE: &str = "the argument must be at least 1 in size";

pub(crate) fn asec(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let cosine = checked_inverse(on, x, Ordering::is_ge, OUTSIDE)?;
    acos(on, cosine)
}

pub(crate) fn acsc(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let sine = checked_inverse(on, x, Ordering::is_ge, OUTSIDE)?;
    asin(on, sine)
}

pub(crate) fn acot(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if is_zero(on, x) {
        let pi = pi(on)?;
        return on.scale(pi, 1, 2);
    }
    let tangent = inverse(on, x, "the sign of the argument must be known")?;
    atan(on, tangent)
}

pub(crate) fn asech(on: &mut dyn Reals, x: Id) -> Result<Id> {
    const DOMAIN: &str = "the argument must be above 0 and at most 1";
    on.require(x, Ordering::is_gt, DOMAIN)?;
    let cosine = checked_inverse(on, x, Ordering::is_le, DOMAIN)?;
    acosh(on, cosine)
}

pub(crate) fn acsch(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let sine = inverse(on, x, NOT_ZERO)?;
    asinh(on, sine)
}

pub(crate) fn acoth(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let tangent = checked_inverse(on, x, Ordering::is_gt, "the argument must be above 1 in size")?;
    atanh(on, tangent)
}
