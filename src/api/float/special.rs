//! Arguments outside the domain, exact values, and values too near to a short number for any interval.
//!
//! A value within `2^-(max(p, bits + 1) + 2)` of a number of `p` bits, in proportion, has no number of
//! `bits + 1` bits between itself and that one. Only its side then matters.

use super::decide::{ONE, Target, Written, ZERO};
use crate::error::{Error, Result};
use crate::short::{Float, FloatFunction, LazyEngine};
use ramalog_arith::Nat;

/// Below `2^MAX_EXP_BITS`, the exponent of `exp x` fits a [`Float`].
pub(super) const MAX_EXP_BITS: i64 = 62;

#[cold]
fn refuse<T>(function: FloatFunction, cause: &str) -> Result<T> {
    Err(Error::undefined(cause).about(format!("{function:?}").to_lowercase()))
}

/// Whether `x`, which is positive, is `10^twos`.
fn is_power_of_ten(x: Float<'_>, twos: i64, engine: LazyEngine<'_>) -> bool {
    // A power of ten has `twos log2(10)` bits, and `twos` is less than the length of `x`.
    let bits = (i128::from(twos)
        * const { (std::f64::consts::LOG2_10 * (1u64 << 50) as f64) as i128 })
        >> 50;
    let is_as_long = (i128::from(x.top()) - bits).abs() <= 2;
    let odd = || &Nat::from_limbs(x.limbs) >> (twos - x.exponent) as u64;
    let is_plausible =
        is_as_long && twos >= 0 && twos / 2 <= x.top() - twos && twos < x.top() - x.exponent;
    is_plausible && odd() == engine.with(|it| it.pow(&5.into(), twos as u64))
}

/// Writes the value if it is a special one. `x` has no high zero limbs.
#[inline(always)]
pub(super) fn write(
    function: FloatFunction,
    x: Float<'_>,
    target: &mut Target<'_>,
    engine: LazyEngine<'_>,
) -> Result<Option<Written>> {
    use FloatFunction::*;
    match function {
        Pi => return Ok(None),
        Log | Log2 | Log10 if x.negative || x.limbs.is_empty() => {
            return refuse(function, "the argument must be above 0");
        }
        Exp | Cos if x.limbs.is_empty() => return Ok(Some(target.exact(ONE))),
        _ if x.limbs.is_empty() => return Ok(Some(target.exact(x))),
        _ => {}
    }
    let (top, bits) = (x.top(), target.bits as i64);
    // Whether `|x|^power` is negligible beside a number of `length` bits.
    let vanishes = |power: i64, length: i64| target.ignores(top.saturating_mul(power), length);
    let is_own_image = |power| vanishes(power, 0) && vanishes(power, top - x.bottom());
    Ok(Some(match function {
        Log if top == 1 && x.bottom() == 0 => target.exact(ZERO),
        Log2 | Log10 => {
            let twos = x.bottom();
            if if function == Log2 { twos != top - 1 } else { !is_power_of_ten(x, twos, engine) } {
                return Ok(None);
            }
            target.exact(Float::new(twos < 0, &[twos.unsigned_abs()], 0))
        }
        Log1p if x.negative && top > 0 => return refuse(function, "the argument must be above -1"),
        Atanh if top > 0 => {
            return refuse(function, "the argument must lie strictly between -1 and 1");
        }
        // Here `|x| > bits + 4`.
        Expm1 if x.negative && top > i64::from((bits + 4).ilog2()) + 1 => {
            target.beside(Float { negative: true, ..ONE }, false)
        }
        Exp | Expm1 if top > MAX_EXP_BITS => {
            return Err(Error::input(
                "exp: the result's exponent is out of range; the argument must be below 2^62 in size",
            ));
        }
        Exp if vanishes(1, 1) => target.beside(ONE, !x.negative),
        Cos if vanishes(2, 1) => target.beside(ONE, false),
        Log1p | Expm1 if is_own_image(1) => target.beside(x, x.negative == (function == Log1p)),
        Sin | Atan if is_own_image(2) => target.beside(x, false),
        Tan | Atanh if is_own_image(2) => target.beside(x, true),
        _ => return Ok(None),
    }))
}
