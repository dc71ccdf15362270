//! Very large and very small arguments, whose values lie beside a short number or beyond the range of balls.
//!
//! All arguments are finite, not zero, and without high zero limbs. A relative change by `2^-(2^FAR_BITS)`
//! counts as none: only a value with that many equal bits in a row would show it, and no memory holds those.

use super::decide::{MAX_EXPONENT, ONE, Target, Written, signed};
use super::edges::{is_odd, is_unit};
use super::special::MAX_EXP_BITS;
use super::{definition, kernel};
use crate::context::Context;
use crate::error::Result;
use crate::expr::Expr;
use crate::functions::Symbol;
use crate::rounding::Round;
use crate::short::{Float, FloatFunction};
use FloatFunction::{Exp, Log, Log2, Pi};
use ramalog_arith::FloatGuard;

/// Definitions take exponents up to 2 to this power.
const FAR_BITS: i64 = 50;
const FAR: i64 = 1 << FAR_BITS;

/// Whether [`write`] has nothing to do at `x`.
#[inline]
pub(super) fn is_moderate(x: Float<'_>) -> bool {
    (-24..=5).contains(&x.top())
}

/// Writes a value whose exponent is beyond the limit.
fn out_of_range(is_large: bool, target: &mut Target<'_>) -> Written {
    target.beside(ONE, true).shifted(if is_large { 2 } else { -2 } * i128::from(MAX_EXPONENT))
}

fn with_top(x: Float<'_>, top: i64) -> Float<'_> {
    Float { exponent: x.exponent - x.top() + top, ..x }
}

/// `exp x`, at any `x`.
fn exp(x: Float<'_>, target: &mut Target<'_>, context: Option<&Context>) -> Result<Written> {
    match x.top() > MAX_EXP_BITS {
        true => Ok(out_of_range(!x.negative, target)),
        false => kernel::write(Exp, x, target, context),
    }
}

/// Writes the value, if a rule gives it.
pub(super) fn write(
    symbol: &'static Symbol,
    arguments: &[Float<'_>],
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Option<Written>> {
    let (name, x) = (symbol.name(), arguments[0]);
    let (top, size) = (x.top(), signed(false, x));
    let square_vanishes = |length| target.ignores(top.saturating_mul(2), length);
    Ok(Some(match (name, arguments) {
        ("asin" | "sinh" | "tanh" | "asinh", _) if square_vanishes(top - x.bottom()) => {
            target.beside(x, matches!(name, "asin" | "sinh"))
        }
        ("cosh", _) if square_vanishes(1) => target.beside(ONE, true),
        ("acos", _) if top < -FAR => kernel::write(Pi, ONE, target, context)?.shifted(-1),
        ("asin" | "acos", _) if top > 1 => target.exact(Float::NAN),
        ("acosh", _) if x.negative || top < 1 => target.exact(Float::NAN),
        // Here `2|x| > bits + 4`.
        ("tanh", _) if top > i64::from((target.bits + 4).ilog2()) => {
            target.beside(signed(x.negative, ONE), false)
        }
        ("exp", _) if top > MAX_EXP_BITS => exp(x, target, context)?,
        ("expm1", _) if top > MAX_EXP_BITS && !x.negative => exp(x, target, context)?,
        ("sinh" | "cosh", _) if top > FAR_BITS => target
            .signed(x.negative && name == "sinh", |target| exp(size, target, context))?
            .shifted(-1),
        ("asinh" | "acosh", _) if top > FAR => {
            let double = Float { exponent: x.exponent + 1, ..size };
            target.signed(x.negative, |target| kernel::write(Log, double, target, context))?
        }
        ("atan2", &[y, x]) => {
            let gap = i128::from(y.top()) - i128::from(x.top());
            let held = gap.clamp((-FAR).into(), FAR.into());
            let point = [with_top(y, held as i64), with_top(x, 0)];
            let angle = definition::write(symbol, &point, target, context)?;
            angle.shifted(if x.negative { 0 } else { (gap - held).min(0) })
        }
        ("pow", &[x, y]) if x.negative && y.bottom() < 0 => target.exact(Float::NAN),
        ("pow", &[x, y]) => target
            .signed(x.negative && is_odd(y), |target| power(symbol, size, y, target, context))?,
        _ => return Ok(None),
    }))
}

/// `x^y` for `x > 0`.
fn power(
    symbol: &'static Symbol,
    x: Float<'_>,
    y: Float<'_>,
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Written> {
    if is_unit(x) {
        return Ok(target.exact(ONE));
    } else if x.top().abs() < 1 << 20 && (-24..FAR_BITS - 20).contains(&y.top()) {
        return definition::write(symbol, &[x, y], target, context);
    }
    // `|y log2 x|` lies from `2^(top - 2)` to `2^top`.
    let mut room = [0];
    let (log, _) = kernel::round_into(Log2, x, 64, Round::Zero, &mut room)?;
    let (top, is_large) = (y.top() + log.top(), y.negative == log.negative);
    if target.ignores(top + 1, 1) {
        return Ok(target.beside(ONE, is_large));
    } else if top >= 65 {
        return Ok(out_of_range(is_large, target));
    }
    // With `x = 2^k m` and `n` near `y log2 x`, the value is `2^n m^y 2^(k y - n)`.
    let _guard = FloatGuard::new();
    let product = u128::from(log.limbs[0]) * u128::from(y.word(y.top()));
    let n = product.checked_shr((128 - top) as u32).unwrap_or(0) as i128;
    let n = if is_large { n } else { -n };
    let k = x.top() - i64::from(x.word(x.top()) < 3 << 62);
    let m = with_top(x, x.top() - k);
    let is_long = y.top() > FAR_BITS - 10 && !is_unit(m);
    let [m, y] = [definition::argument(m)?, definition::argument(y)?].map(Expr::from);
    let twos = y.clone() * k - n;
    let rest = match is_long {
        // Each factor may be out of range, and their product is not exact.
        true => (y * m.log() + twos * Expr::from(2).log()).exp(),
        false => m.pow(y) * Expr::from(2).pow(twos),
    };
    Ok(definition::by_graph(rest, target, context)?.shifted(n))
}
