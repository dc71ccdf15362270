//! The values of IEEE 754 where a definition has none, or no sign: at infinities, zeros and poles.
//!
//! No argument here has high zero limbs.

use super::decide::{ONE, ZERO, signed};
use crate::error::{Error, Result};
use crate::short::Float;

const INFINITY: Float<'_> = Float::INFINITY;
const NAN: Float<'_> = Float::NAN;

/// A value at an edge.
pub(super) enum Edge {
    Exact(Float<'static>),
    /// This many quarters of pi.
    Angle(i8),
}

pub(super) fn is_zero(x: Float<'_>) -> bool {
    x.limbs.is_empty() && x.is_finite()
}

pub(super) fn is_unit(x: Float<'_>) -> bool {
    !x.limbs.is_empty() && x.top() == 1 && x.bottom() == 0
}

fn is_below_one(x: Float<'_>) -> bool {
    x.is_finite() && (x.limbs.is_empty() || x.top() <= 0)
}

pub(super) fn is_odd(x: Float<'_>) -> bool {
    !x.limbs.is_empty() && x.bottom() == 0
}

/// The limit of a function at an infinity.
fn limit(name: &str, negative: bool) -> Edge {
    let odd = |size| [signed(true, size), size];
    let [below, above] = match name {
        "atan" => return Edge::Angle(if negative { -2 } else { 2 }),
        "asec" => return Edge::Angle(2),
        "log" | "log2" | "log10" | "log1p" | "sqrt" | "acosh" => [NAN, INFINITY],
        "gamma" | "factorial" | "harmonic" | "lambertw" => [NAN, INFINITY],
        "sinh" | "asinh" | "cbrt" | "floor" | "ceil" => odd(INFINITY),
        "tanh" | "coth" | "erf" => odd(ONE),
        "csch" | "acsc" | "acot" | "acsch" | "acoth" => odd(ZERO),
        "cosh" | "abs" => [INFINITY; 2],
        "sech" => [ZERO; 2],
        "exp" => [ZERO, INFINITY],
        "expm1" => [signed(true, ONE), INFINITY],
        "erfc" => [Float { exponent: 1, ..ONE }, ZERO],
        "zeta" => [NAN, ONE],
        _ => [NAN; 2],
    };
    Edge::Exact(if negative { below } else { above })
}

/// `x^y`, where one of the two is zero or not finite.
fn power(x: Float<'_>, y: Float<'_>) -> Float<'static> {
    let extreme = |is_large| if is_large { INFINITY } else { ZERO };
    if is_zero(y) || is_unit(x) && (!x.negative || y.is_infinite()) {
        ONE
    } else if x.is_nan() || y.is_nan() {
        NAN
    } else if y.is_infinite() {
        extreme(is_below_one(x) == y.negative)
    } else {
        signed(x.negative && is_odd(y), extreme(x.is_infinite() != y.negative))
    }
}

/// `atan2(y, x)`, where one of the two is zero or infinite.
fn angle(y: Float<'_>, x: Float<'_>) -> Edge {
    let quarters = match (y.is_infinite(), x.is_infinite()) {
        (true, true) => 1,
        _ if x.is_infinite() || is_zero(y) => 0,
        _ => 2,
    };
    match if x.negative { 4 - quarters } else { quarters } {
        0 => Edge::Exact(signed(y.negative, ZERO)),
        quarters => Edge::Angle(if y.negative { -quarters } else { quarters }),
    }
}

/// The value if some argument is zero or not finite, unless the definition gives it.
#[cold]
pub(super) fn value(name: &str, arguments: &[Float<'_>]) -> Result<Option<Edge>> {
    Ok(Some(match (name, arguments) {
        ("pow", &[x, y]) => Edge::Exact(power(x, y)),
        _ if arguments.iter().any(|x| x.is_nan()) => Edge::Exact(NAN),
        ("atan2", &[y, x]) => angle(y, x),
        (_, &[x]) if x.is_infinite() => limit(name, x.negative),
        ("log", &[x, base]) if x.is_infinite() => Edge::Exact(logarithm_at_an_end(x, base)),
        _ if arguments.iter().all(|x| x.is_finite()) => return Ok(None),
        _ => return Err(Error::input(format!("{name}: the arguments must be finite"))),
    }))
}

/// The logarithm of zero or an infinity.
fn logarithm_at_an_end(x: Float<'_>, base: Float<'_>) -> Float<'static> {
    let has_base = !(base.negative || base.limbs.is_empty() || is_unit(base));
    match has_base && !(x.is_infinite() && x.negative) {
        true => signed(is_below_one(x) != is_below_one(base), INFINITY),
        false => NAN,
    }
}

/// The value at finite arguments that the definition refuses: an infinity at a pole, and else NaN.
pub(super) fn outside_the_domain(name: &str, arguments: &[Float<'_>]) -> Float<'static> {
    let x = arguments[0];
    match (name, arguments) {
        ("log", &[_, base]) if is_zero(x) => logarithm_at_an_end(x, base),
        ("log" | "log2" | "log10", _) if is_zero(x) => signed(true, INFINITY),
        ("gamma" | "cot" | "csc" | "coth" | "csch" | "acsch", _) if is_zero(x) => {
            signed(x.negative, INFINITY)
        }
        ("log1p" | "atanh" | "acoth" | "zeta", _) if is_unit(x) => signed(x.negative, INFINITY),
        ("asech", _) if is_zero(x) => INFINITY,
        _ => NAN,
    }
}

/// Whether a value of zero is -0.
pub(super) fn is_zero_negative(name: &str, arguments: &[Float<'_>]) -> bool {
    match (name, arguments) {
        ("abs" | "im" | "arg", _) => false,
        (_, &[x]) => x.negative && (is_zero(x) || name == "ceil"),
        _ => false,
    }
}
