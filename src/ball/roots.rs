//! Roots by an iteration that triples the bits, each step with its own proof.
//!
//! For any `y > 0` and `e = 1 - x y^n`, `x^(-1/n) = y (1 - e)^(-1/n) = y (1 + (e + (n + 1) e^2 / 2n + d)/n)`,
//! where `|d| <= 2 |e|^3` if `|e| <= 1/2`: the coefficients of the binomial series are at most `1/n`.

use super::arithmetic::{Arithmetic, Interval};
use super::schoolbook_root::{MAX_ROOT_LIMBS, ROOT_ERROR, schoolbook_root};
use super::{Ball, Mag};
use crate::error::Result;
use dashu_int::IBig;
use ramalog_arith::Nat;

/// The highest order of a root. Up to it, a double is a start from which the steps converge.
pub(crate) const MAX_ROOT_ORDER: u64 = 1 << 32;

/// The bits of a root that a double gives.
const SEED_BITS: u64 = 46;

/// `x^(1/n)`, if `x` is wholly positive, for `n` of either sign up to `2^32` in size.
pub(crate) fn root<A: Arithmetic + ?Sized>(
    on: &A,
    x: &A::Ball,
    n: i64,
    bits: u64,
) -> Result<Option<A::Ball>> {
    if n == 2 {
        return sqrt(on, x, bits);
    }
    match inverse_root(on, x, n.unsigned_abs(), bits)? {
        Some(inverse) if n > 0 => on.div(&Ball::from(1).into(), &inverse, bits),
        inverse => Ok(inverse),
    }
}

/// `x^(-1/n)`, if `x` is wholly positive and `n` is from 1 to `2^32`.
pub(crate) fn inverse_root<A: Arithmetic + ?Sized>(
    on: &A,
    x: &A::Ball,
    n: u64,
    bits: u64,
) -> Result<Option<A::Ball>> {
    if !x.outer().is_positive() || !(1..=MAX_ROOT_ORDER).contains(&n) {
        return Ok(None);
    }
    let root = newton(on, &x.clone().rounded(bits + 8).midpoint(), n, bits + 2)?;
    // The midpoint lost at most t = radius + rounding, and (1 - t/m)^(-1/n) <= 1 + t / (n (m - t)).
    let change = x.radius().div(x.outer().lower()).add(Mag::pow2(-(bits as i64) - 4));
    let error = root.outer().upper().mul(change).div(Mag::below(&[n]));
    Ok(Some(root.widened(error)))
}

/// `sqrt x`, if `x` is wholly positive or exactly zero.
///
/// For any `s >= 0` and `t = (x - s^2) / sqrt x`, `sqrt x = s + t/2 + d` with `0 <= d <= t^2 / (2 sqrt x)`.
pub(crate) fn sqrt<A: Arithmetic + ?Sized>(
    on: &A,
    x: &A::Ball,
    bits: u64,
) -> Result<Option<A::Ball>> {
    if x.outer().upper().is_zero() {
        return Ok(Some(Ball::ZERO.into()));
    } else if bits + 8 < 64 * MAX_ROOT_LIMBS as u64 && x.outer().radius() == x.radius() {
        return Ok(short_sqrt(x.outer(), bits).map(Into::into));
    }
    let half = bits / 2 + 8;
    let Some(inverse) = inverse_root(on, x, 2, half)? else { return Ok(None) };
    let s = on.mul(x, &inverse, half)?.midpoint();
    let t = on.mul(&on.sub(x, &on.mul(&s, &s, bits + 4)?, bits + 4)?, &inverse, half)?;
    let error = t.outer().upper().pow(2).mul(inverse.outer().upper());
    Ok(Some(on.add(&s, &t.shifted(-1), bits + 4)?.widened(error)))
}

/// `sqrt x`, if `x` is wholly positive. A radius `r` moves `sqrt m` by at most `r / 2(m - r)` of itself, and
/// cutting `m` adds less than a unit.
fn short_sqrt(x: &Ball, bits: u64) -> Option<Ball> {
    let (len, top) =
        (((bits + 8) / 64 + 1).max(2) as i64, x.is_positive().then(|| (x.top() + 1) >> 1)?);
    let start = 2 * top + 1 - 64 * (len + 2) - x.exponent;
    let mut rest: Vec<_> = (0..len + 2).map(|i| x.mantissa.word_at(start + 64 * i)).collect();
    let mut root = rest[2..].to_vec();
    schoolbook_root(&mut root, &mut rest);
    let root = Ball::point(false, Nat::from_limbs(root), top - 64 * len)
        .widened(Mag::from_u64(ROOT_ERROR + 1).shifted(top - 64 * len));
    let error = root.upper().mul(x.radius.div(x.lower())).shifted(-1);
    Some(root.widened(error))
}

/// An enclosure of `x^(-1/n)`, for an exact `x > 0`.
fn newton<A: Arithmetic + ?Sized>(on: &A, x: &A::Ball, n: u64, bits: u64) -> Result<A::Ball> {
    debug_assert!(x.radius().is_zero() && x.outer().is_positive());
    if let Some(root) = on.base_root(x, n, bits)? {
        return Ok(root);
    }
    let third = (bits + 2 * u64::from(n.ilog2())) / 3 + 4;
    let y = match third {
        ..=SEED_BITS => seed(x.outer(), n).into(),
        _ => newton(on, x, n, third)?.rounded(third + 2).midpoint(),
    };
    let bits = bits + 4;
    let e = on.sub(&Ball::from(1).into(), &on.mul(x, &on.pow(&y, n, bits)?, bits)?, bits)?;
    assert!(e.outer().upper() <= Mag::pow2(-1), "the iteration starts near the root");
    let error = e.outer().upper().pow(3).mul(y.outer().upper()).shifted(1);
    let linear = on.mul(&y, &e, 2 * third)?;
    let mut square = on.mul(&linear, &{ e }, third)?;
    if n > 1 {
        square = on.scaled(&square, &(n + 1).into(), &(2 * n).into(), third)?;
    }
    let step = on.add(&{ linear }, &{ square }, 2 * third)?.widened(error);
    let step = match n.is_power_of_two() {
        true => step.shifted(-i64::from(n.ilog2())),
        false => on.scaled(&{ step }, &IBig::ONE, &n.into(), 2 * third)?,
    };
    on.add(&y, &step, bits)
}

/// `x^(-1/n)` to [`SEED_BITS`], as an exact number.
fn seed(x: &Ball, n: u64) -> Ball {
    let (whole, rest) = (x.top().div_euclid(n as i64), x.top().rem_euclid(n as i64));
    let root = (-(rest as f64 + x.significand().log2()) / n as f64).exp2();
    Ball::from_f64(root).shifted(-whole)
}
