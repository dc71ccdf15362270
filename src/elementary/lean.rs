//! exp, log, sin, cos and atan on any executor, with few numbers alive at once.
//!
//! `exp x` and `exp ix` go by the plain bit-burst method: `x` is cut into pieces that are twice as long as
//! their leading zeros, and each has a series. The logarithm and the arctangent are a Newton step of
//! high order on these.

use super::complex::Complex;
use super::exp::exp_minus_one_bound;
use super::ratio::Ratio;
use super::sin_cos::{other_leg, reduced};
use super::taylor::leading_zeros;
use super::terms::Taylor;
use super::{Function, GUARD_BITS};
use crate::ball::{Ball, EXACT_BITS, Interval, Mag, to_ubig};
use crate::error::Result;
use crate::program::{Executor, Outline, Real};
use dashu_int::{IBig, UBig};
use std::ops::ControlFlow::Continue;
use std::ops::Range;

/// The places of the first piece. Each further one ends twice as far from the point.
const FIRST_PLACES: u64 = 32;
/// A guess at a logarithm or an arctangent has at least this share of the places, and less than twice that.
const GUESS_SHARE: u64 = 32;
/// The most terms of the series that corrects it, and the least common multiple of their odd denominators.
const ODD_TERMS: u64 = 18;
const ODD_MULTIPLE: i64 = 4_512_611_027_925;

/// The work of [`value`], in products at this precision (from its traffic on disk).
pub(super) fn outline(function: Function, bits: u64) -> Outline {
    let pieces = (bits as f64 / FIRST_PLACES as f64).log2().max(1.0);
    let products = match function {
        Function::Exp | Function::Log => 4.5 * pieces,
        Function::Sin | Function::Cos | Function::Atan => 9.0 * pieces,
    };
    Outline { products, held: 8, ..Outline::default() }
}

/// The function at a narrow ball inside its domain, as accurate as its form in memory.
pub(super) fn value(function: Function, x: &Real, bits: u64, on: &dyn Executor) -> Result<Real> {
    let (bits, radius, point) = (bits + GUARD_BITS, x.radius(), x.clone().midpoint());
    let zeros = leading_zeros(x.outer());
    let places = bits + zeros.min(bits);
    Ok(match function {
        // Both differ from x by less than |x|^3.
        Function::Sin | Function::Atan if zeros > bits / 2 => x.clone().widened(x.upper().pow(3)),
        Function::Exp => {
            let (y, distance) = exponential(point, Taylor::Exp, bits, on)?;
            let error = y.re.upper().mul(exp_minus_one_bound(distance.add(radius)));
            y.re.widened(error)
        }
        Function::Sin | Function::Cos => {
            let bits = if function == Function::Sin { places } else { bits };
            let rest = reduced(point, bits, on)?;
            let radius = radius.add(rest.radius());
            let (z, distance) = exponential(rest.midpoint(), Taylor::Sin, bits, on)?;
            if function == Function::Sin { z.im } else { z.re }.widened(distance.add(radius))
        }
        Function::Log => log(point, bits, on)?.widened(radius.div(x.lower())),
        Function::Atan => {
            let steep = x.lower().max(Mag::pow2(0));
            inverse(function, &point, places, on)?.widened(radius.div(steep).div(steep))
        }
    })
}

/// `exp y`, or for the sine's series `exp iy`, and how far `y` may be from the exact `x`.
fn exponential(
    x: Real,
    series: Taylor,
    bits: u64,
    on: &dyn Executor,
) -> Result<(Complex<Real>, Mag)> {
    let halvings = (x.top() + 1).max(0) as u64;
    let bits = bits + 2 * halvings + 8;
    let count = u64::from(bits.div_ceil(FIRST_PLACES).next_power_of_two().ilog2()) + 1;
    let start = vec![x.shifted(-(halvings as i64)), 1.into(), 0.into()];
    let last = on.iterate(
        &format!("bit burst {series:?} {bits}"),
        count,
        start,
        &mut |index, mut state| {
            let places = bits.min(FIRST_PLACES << index);
            let (im, re) = (state.remove(2), state.remove(1));
            let ([piece, rest], mut product) =
                (on.split(&state.remove(0), -(places as i64))?, Complex { re, im });
            if !piece.upper().is_zero() {
                let factor = of_piece(piece, places, series, bits, on)?;
                match series {
                    Taylor::Exp => product.re = on.mul(&product.re, &factor.re, bits)?,
                    _ => product = product.mul(&factor, bits, on)?,
                }
            }
            Ok(Continue(vec![rest, product.re, product.im]))
        },
    )?;
    let Ok([rest, re, im]) = <[Real; 3]>::try_from(last) else {
        unreachable!("the state has three numbers")
    };
    let power = match series {
        Taylor::Exp => Complex { re: on.pow(&re, 1 << halvings, bits)?, im },
        _ => Complex { re, im }.squared(halvings, bits, on)?,
    };
    Ok((power, rest.upper().shifted(halvings as i64)))
}

/// The exponential of an exact `|x| < 1/2` that has at most `places` places.
fn of_piece(
    x: Real,
    places: u64,
    series: Taylor,
    bits: u64,
    on: &dyn Executor,
) -> Result<Complex<Real>> {
    debug_assert!(x.radius().is_zero() && x.top() < 0);
    let real = |re| Complex { re, im: 0.into() };
    if places <= on.memory_bits() / 8 {
        let x = on.load(&x, places + 8)?.into_owned().midpoint().aligned(-(places as i64));
        let numerator = &IBig::from_parts(x.is_negative().into(), to_ubig(x.mantissa()));
        let x = Ratio { numerator, denominator: &(UBig::ONE << places as usize), bits };
        return if series == Taylor::Exp {
            x.value(Function::Exp, on).map(real)
        } else {
            x.rotation(on)
        };
    }
    let w = if series == Taylor::Exp { x.clone() } else { on.mul(&x, &x, bits)?.negated() };
    let zeros = leading_zeros(w.outer()).clamp(1, bits);
    let terms = series.terms(bits, zeros).max(2);
    let [t, q, _] = Splitting { series, w: &w, zeros, terms, bits, on }.node(1..terms)?;
    let sum =
        on.over(&t.widened(w.upper().pow(terms).shifted(1)), &q, (bits + 8).saturating_sub(zeros))?;
    if series == Taylor::Exp {
        return on.add(&1.into(), &sum, bits).map(real);
    }
    let im = on.add(&x, &on.mul(&x, &sum, bits - zeros + 8)?, bits)?;
    Ok(Complex { re: other_leg(&1.into(), &im, bits, on)?, im })
}

/// Binary splitting of `sum_{0<k<terms} w^k / (q(1) ... q(k))`, for `|w| <= 2^-zeros`.
struct Splitting<'a> {
    series: Taylor,
    w: &'a Real,
    zeros: u64,
    terms: u64,
    bits: u64,
    on: &'a dyn Executor,
}

impl Splitting<'_> {
    /// The terms of `range` sum to `t / q`, and weigh later ones by `r / q`.
    fn node(&self, range: Range<u64>) -> Result<[Real; 3]> {
        let Range { start, end } = range;
        if end - start == 1 {
            return Ok([
                self.w.clone(),
                Ball::from(&UBig::from(self.series.q(start))).into(),
                self.w.clone(),
            ]);
        }
        let (on, middle) = (self.on, start.midpoint(end));
        let bits = |k: u64| self.bits.saturating_sub(k * self.zeros) + 32;
        let ([t1, q1, r1], [t2, q2, r2]) = (self.node(start..middle)?, self.node(middle..end)?);
        let t = on.add(
            &on.mul(&{ t1 }, &q2, bits(start))?,
            &on.mul(&r1, &{ t2 }, bits(middle))?,
            bits(start),
        )?;
        let r = if end < self.terms { on.mul(&r1, &r2, bits(end))? } else { 0.into() };
        Ok([t, on.mul(&q1, &q2, bits(start))?, r])
    }
}

/// `log x` for an exact `x > 0`, to about `2^-bits` of its size.
fn log(x: Real, bits: u64, on: &dyn Executor) -> Result<Real> {
    debug_assert!(x.radius().is_zero() && x.outer().is_positive());
    // Next to 1 the difference is exact, however many zeros it has.
    let excess = on.sub(&x, &1.into(), if (0..=1).contains(&x.top()) { EXACT_BITS } else { 64 })?;
    let zeros = leading_zeros(excess.outer());
    if zeros >= bits {
        // |log(1 + d) - d| <= d^2 for |d| <= 1/2
        let rest = excess.upper().pow(2);
        return Ok(excess.widened(rest));
    }
    drop(excess);
    inverse(Function::Log, &x, bits + zeros, on)
}

/// The logarithm or the arctangent of an exact `x`, to about `2^-places`.
///
/// For a guess `y`, `log x = y + 2 atanh t` with `t = (x - exp y) / (x + exp y)`, and `atan x = y + atan t` with
/// `t = (x cos y - sin y) / (cos y + x sin y)`. For `|t| <= 1/2`, both series in `t` are within `|t|^(2n+1)` of `n` terms.
fn inverse(function: Function, x: &Real, places: u64, on: &dyn Executor) -> Result<Real> {
    // A logarithm has up to 64 bits before the point.
    let (short, bits) = ((places / GUESS_SHARE + 8).next_power_of_two(), places + 64);
    if bits + GUARD_BITS <= on.memory_bits() {
        return Ok(function.in_memory()(&*on.load(x, bits)?, bits, 1, on.context())?.into());
    }
    let [y, _] = on.split(&inverse(function, x, short + 4, on)?, -(short as i64))?;
    let is_log = function == Function::Log;
    let (z, distance) =
        exponential(y.clone(), if is_log { Taylor::Exp } else { Taylor::Sin }, bits, on)?;
    let (above, below) = if is_log {
        let error = z.re.upper().mul(exp_minus_one_bound(distance));
        let power = z.re.widened(error);
        (on.sub(x, &power, bits)?, on.add(x, &power, bits)?)
    } else {
        let (cos, sin) = (z.re.widened(distance), z.im.widened(distance));
        (on.sub(&on.mul(x, &cos, bits)?, &sin, bits)?, on.add(&on.mul(x, &sin, bits)?, &cos, bits)?)
    };
    let t = on.over(&{ above }, &{ below }, bits - short)?;
    assert!(t.upper() <= Mag::pow2(-1), "the guess is near the value");
    let step = odd_series(&t, is_log, bits, on)?;
    on.add(&y, &step.shifted(is_log.into()), bits)
}

/// `atanh t`, or else `atan t`, to about `2^-places`, by Horner's rule at falling precision.
fn odd_series(t: &Real, is_hyperbolic: bool, places: u64, on: &dyn Executor) -> Result<Real> {
    let zeros = leading_zeros(t.outer()).clamp(1, places);
    let terms = places.div_ceil(2 * zeros).min(ODD_TERMS);
    let coefficient = |j: u64| Real::from(ODD_MULTIPLE / (2 * j as i64 + 1));
    // What is needed of a factor of t^n.
    let bits = |n: u64| places.saturating_sub(n * zeros) + 16;
    let (square, mut sum) = (on.mul(t, t, bits(3))?, coefficient(terms - 1));
    for j in (0..terms - 1).rev() {
        let later = on.mul(&square, &sum, bits(2 * j + 3))?;
        sum = on.add_signed(&coefficient(j), &later, !is_hyperbolic, bits(2 * j + 1))?;
    }
    let sum = on.over(&on.mul(t, &sum, bits(1))?, &ODD_MULTIPLE.into(), bits(1))?;
    Ok(sum.widened(t.upper().pow(2 * terms + 1)))
}
