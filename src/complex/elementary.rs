//! Roots, powers, exp, log and the circular functions of `z = x + iy`, in forms whose parts do not cancel.

use super::arithmetic::{Complex, dot};
use crate::error::{Error, Result};
use crate::functions::Reals;
use crate::functions::hyperbolic::split_sign;
use crate::functions::{circular, exponential, hyperbolic, inverse_circular, logarithm, power};
use crate::graph::{Id, ONE};
use crate::number::Exact;
use std::cmp::Ordering;
use std::sync::Arc;

/// A higher whole power goes by the logarithm.
const MAX_SQUARED: u64 = 1 << 20;

pub(super) const ON_CUT: &str = "the side of the branch cut must be known";

/// The cosine and the sine. On a graph the larger follows from the other by a root.
fn cos_sin(on: &mut dyn Reals, angle: Id) -> Result<[Id; 2]> {
    let (sign, angle) = split_sign(on, angle)?;
    let mut legs = [circular::cos(on, angle)?, circular::sin(on, angle)?];
    if on.graph().is_some_and(|graph| !graph.is_algebraic(legs[0]) && !graph.is_algebraic(legs[1]))
    {
        let larger = usize::from(on.rough(legs[1])?.lower() > on.rough(legs[0])?.lower());
        // Next to 1, more is known of the function than of a root.
        if let Some(side) = on.sign(legs[larger])?
            && on.top(legs[1 - larger])? > -32
        {
            let other = legs[1 - larger];
            let square = dot(on, [(1, ONE, ONE), (-1, other, other)])?;
            legs[larger] =
                power::sqrt(on, square).and_then(|root| on.scale(root, side as i64, 1))?;
        }
    }
    Ok([legs[0], on.scale(legs[1], sign, 1)?])
}

pub(super) fn abs(on: &mut dyn Reals, z: Complex) -> Result<Id> {
    let Some(y) = z.im else { return power::abs(on, z.re) };
    if on.sign(z.re)? == Some(Ordering::Equal) {
        return power::abs(on, y);
    }
    let norm = z.norm(on)?;
    power::sqrt(on, norm)
}

pub(super) fn arg(on: &mut dyn Reals, z: Complex) -> Result<Id> {
    let [x, y] = z.parts(on)?;
    if z.im.is_none() {
        on.require(x, Ordering::is_ne, "the argument must not be 0")?;
    } else if on.sign(x)? != Some(Ordering::Greater) {
        on.require(y, |_| true, ON_CUT)?;
    }
    inverse_circular::atan2(on, y, x)
}

/// The larger part is `sqrt((|z| + |x|) / 2)`, and twice the product of the parts is `y`.
pub(super) fn sqrt(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let Some(y) = z.im else {
        let sign = on.require(z.re, |_| true, ON_CUT)?;
        let root = on.scale(z.re, sign as i64, 1).and_then(|size| power::sqrt(on, size))?;
        return Complex::from(root).turned(on, sign.is_lt().into());
    };
    let ((sign, size), modulus) = (split_sign(on, z.re)?, abs(on, z)?);
    let mut larger =
        on.weighted_sum(&[(1, modulus), (1, size)], 2).and_then(|it| power::sqrt(on, it))?;
    if sign < 0 {
        let side = on.require(y, Ordering::is_ne, ON_CUT)?;
        larger = on.scale(larger, side as i64, 1)?;
    }
    let other = on.divide(y, larger).and_then(|it| on.scale(it, 1, 2))?;
    if sign < 0 { Complex::new(on, other, larger) } else { Complex::new(on, larger, other) }
}

pub(super) fn exp(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let size =
        if on.sign(z.re)? == Some(Ordering::Equal) { ONE } else { exponential::exp(on, z.re)? };
    let Some(y) = z.im else { return Ok(size.into()) };
    let [cos, sin] = cos_sin(on, y)?;
    let (re, im) = (dot(on, [(1, size, cos)])?, dot(on, [(1, size, sin)])?);
    Complex::new(on, re, im)
}

/// Near 0 the real part is `expm1(x) cos y - 2 sin²(y/2)`.
pub(super) fn expm1(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let (power, [x, y]) = (exp(on, z)?, z.parts(on)?);
    if on.top(x)?.max(on.top(y)?) > -8 {
        return Complex::sum(on, &[(1, power), (-1, ONE.into())]);
    }
    let (excess, cos) = (exponential::expm1(on, x)?, circular::cos(on, y)?);
    let sine = on.scale(y, 1, 2).and_then(|half| circular::sin(on, half))?;
    Ok(Complex { re: dot(on, [(1, excess, cos), (-2, sine, sine)])?, ..power })
}

pub(super) fn log(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let angle = arg(on, z)?;
    let re = match z.im {
        None => power::abs(on, z.re).and_then(|size| logarithm::log(on, size))?,
        Some(_) => {
            let norm = z.norm(on)?;
            let norm = on.graph().map_or(Ok(norm), |graph| graph.recognise_rational(norm))?;
            logarithm::log(on, norm).and_then(|twice| on.scale(twice, 1, 2))?
        }
    };
    Complex::new(on, re, angle)
}

/// Near 0 the real part is `log1p(2x + x² + y²) / 2`.
pub(super) fn log1p(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let (sum, [x, y]) = (Complex::sum(on, &[(1, z), (1, ONE.into())])?, z.parts(on)?);
    if on.top(x)?.max(on.top(y)?) > -8 {
        return log(on, sum);
    }
    let excess = dot(on, [(2, x, ONE), (1, x, x), (1, y, y)])?;
    let re = logarithm::log1p(on, excess).and_then(|twice| on.scale(twice, 1, 2))?;
    arg(on, sum).and_then(|angle| Complex::new(on, re, angle))
}

/// The numerator and the denominator of an exponent, if it is a short fraction.
fn short_ratio(on: &dyn Reals, w: Complex) -> Option<(i64, u64)> {
    on.short_exponent(w.re).filter(|_| w.im.is_none())
}

pub(super) fn pow(on: &mut dyn Reals, z: Complex, w: Complex) -> Result<Complex> {
    if z.im.is_none() && on.require(z.re, |_| true, "the sign of the base must be known")?.is_eq() {
        on.require(
            w.re,
            Ordering::is_gt,
            "a power of 0 needs an exponent whose real part is above 0",
        )?;
        return Ok(z);
    }
    match short_ratio(on, w).filter(|(n, _)| n.unsigned_abs() <= MAX_SQUARED) {
        Some((n, 1)) => z.whole_power(on, n),
        Some((n, 2)) => sqrt(on, z)?.whole_power(on, n),
        Some((n, 4)) => sqrt(on, z).and_then(|root| sqrt(on, root))?.whole_power(on, n),
        _ => log(on, z)?.mul(on, w).and_then(|product| exp(on, product)),
    }
}

/// The principal root.
pub(super) fn root(on: &mut dyn Reals, z: Complex, n: Complex) -> Result<Complex> {
    let Some((order @ 1.., 1)) = short_ratio(on, n) else {
        return Err(Error::input("the order of a root must be a positive integer"));
    };
    let exponent = on.literal(Arc::new(Exact::quotient(1, order as u64)))?;
    pow(on, z, exponent.into())
}

/// `cosh y` and `sinh y`.
fn cosh_sinh(on: &mut dyn Reals, y: Id) -> Result<[Id; 2]> {
    Ok([hyperbolic::cosh(on, y)?, hyperbolic::sinh(on, y)?])
}

/// `sin x cosh y + i cos x sinh y`.
pub(super) fn sin(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let Some(y) = z.im else { return circular::sin(on, z.re).map(Complex::from) };
    let ([cos, sin], [cosh, sinh]) = (cos_sin(on, z.re)?, cosh_sinh(on, y)?);
    let (re, im) = (dot(on, [(1, sin, cosh)])?, dot(on, [(1, cos, sinh)])?);
    Complex::new(on, re, im)
}

/// `cos x cosh y - i sin x sinh y`.
pub(super) fn cos(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let Some(y) = z.im else { return circular::cos(on, z.re).map(Complex::from) };
    let ([cos, sin], [cosh, sinh]) = (cos_sin(on, z.re)?, cosh_sinh(on, y)?);
    let (re, im) = (dot(on, [(1, cos, cosh)])?, dot(on, [(-1, sin, sinh)])?);
    Complex::new(on, re, im)
}

/// `(sin x cos x + i sinh y cosh y) / (cos²x + sinh²y)`. For a large `y`, with `t = exp(-2y)` and
/// `c = cos 2x`, that is `i + 2t (sin 2x - i (t + c)) / (1 + 2tc + t²)`.
pub(super) fn tan(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let Some(y) = z.im else { return circular::tan(on, z.re).map(Complex::from) };
    if on.sign(z.re)? == Some(Ordering::Equal) {
        return hyperbolic::tanh(on, y).and_then(|im| Complex::new(on, z.re, im));
    }
    let [cos, sin] = cos_sin(on, z.re)?;
    if on.top(y)? <= 4 {
        let [cosh, sinh] = cosh_sinh(on, y)?;
        let (re, im) = (dot(on, [(1, sin, cos)])?, dot(on, [(1, sinh, cosh)])?);
        let below = dot(on, [(1, cos, cos), (1, sinh, sinh)])?;
        return Complex::new(on, re, im)?.div(on, below.into());
    }
    let (sign, size) = split_sign(on, y)?;
    let t = on.scale(size, -2, 1).and_then(|it| exponential::exp(on, it))?;
    let c = dot(on, [(1, ONE, ONE), (-2, sin, sin)])?;
    let [sum, twice] = [1, 2].map(|n| on.combine([(1, t), (n, c)]));
    let below = dot(on, [(1, ONE, ONE), (1, t, twice?)])?;
    let (share, product) = (on.divide(t, below)?, dot(on, [(1, sin, cos)])?);
    let (re, im) =
        (dot(on, [(4, share, product)])?, dot(on, [(sign, ONE, ONE), (-2 * sign, share, sum?)])?);
    Complex::new(on, re, im)
}
