//! exp, sin and cos of an exact rational. A short one needs a single series.
//!
//! With `t = x / 2^h = u/v` below 1, `exp t = 1 + sum_{k>=1} prod_{j<=k} u / (v j)` and
//! `sin t = t (1 + sum_{k>=1} prod_{j<=k} -u^2 / (2 v^2 j (2j + 1)))`. Then come `h` squarings.

use super::complex::Complex;
use super::fraction::Number;
use super::sin_cos::other_leg;
use super::{GUARD_BITS, cos, exp, sin};
use crate::ball::Ball;
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::Result;
use crate::series::{Factored, Polynomial, Series};
use crate::short::{self, FloatFunction};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

/// Below this precision the general method is as fast.
const MIN_BITS: u64 = 2000;

/// A numerator is short up to this many bits more than the leading zeros of the ratio.
const SHORT_BITS: i64 = 64;

/// From this many calls on, the general method shares its table. Up to this precision it then beats
/// the series of a numerator of more than this many bits (`bench/lengths`, on Zen 3).
const SHARING_CALLS: usize = 4;
const MAX_SHARING_BITS: u64 = 1 << 18;
const SHARED_SHORT_BITS: i64 = 32;

/// A ratio of more bits before the point is not worth halving.
const MAX_HALVINGS: i64 = 32;

/// `numerator / denominator`, and the precision that is asked of a function of it.
struct Ratio<'a> {
    numerator: &'a IBig,
    denominator: &'a UBig,
    bits: u64,
    context: &'a Context,
}

impl Ratio<'_> {
    /// The ratio is below `2^top`.
    fn top(&self) -> i64 {
        self.length() - self.denominator.bit_len() as i64 + 1
    }

    fn length(&self) -> i64 {
        self.numerator.unsigned_abs().bit_len() as i64
    }

    /// Whether a series can serve, for a numerator of at most `longest` bits beyond the leading zeros.
    fn is_short(&self, longest: i64) -> bool {
        let zeros = (-self.top()).max(0);
        self.bits >= MIN_BITS.max(16 * zeros as u64)
            && self.top() <= MAX_HALVINGS
            && (1..=longest + zeros).contains(&self.length())
    }

    /// Whether its series is the fastest way for one of `calls` calls. A checkpoint may hold that series.
    fn takes_series(&self, function: FloatFunction, calls: usize) -> bool {
        let Self { bits, context, .. } = *self;
        let is_free = calls > 1 && context.checkpoint().is_none();
        let shares = is_free && calls >= SHARING_CALLS && bits <= MAX_SHARING_BITS;
        self.is_short(if shares { SHARED_SHORT_BITS } else { SHORT_BITS })
            && !(is_free && short::serves(function, bits, calls, context))
    }

    /// The ratio to `2^-bits`, both of its size and of 1.
    fn ball(&self) -> Ball {
        let bits = self.bits + GUARD_BITS + self.top().max(0) as u64;
        Ball::ratio(self.numerator, self.denominator, bits, self.context.engine())
    }

    /// The halvings `h`, the denominator `v` of the halved ratio, and the precision to work at.
    fn halved(&self) -> (u64, UBig, u64) {
        let halvings = self.top().max(0) as u64;
        let bits = self.bits + GUARD_BITS + 2 * self.top().unsigned_abs();
        (halvings, self.denominator << halvings as usize, bits)
    }

    /// The series of `exp t - 1`, or else of `sin t / t - 1`.
    fn series(&self, is_exp: bool) -> Series {
        let (u, v) = (self.numerator, self.halved().1);
        let (r, q) = match is_exp {
            true => (u.clone(), Factored::new(v, &[(1, 0)])),
            false => (-IBig::from(u.sqr()), Factored::new(v.sqr() * 2u8, &[(1, 0), (2, 1)])),
        };
        let (p, r) = (Polynomial::new([r.clone()]), Factored::new(r, &[]));
        Series { numerator: IBig::ONE, denominator: UBig::ONE, p, q, r }
    }

    fn exp(&self) -> Result<Ball> {
        let (halvings, _, bits) = self.halved();
        let root = self.series(true).sum(bits, self.context)?.add(&Ball::from(1), bits);
        root.doubled(halvings, bits, self.context)
    }

    /// The sine of the halved ratio.
    fn halved_sin(&self) -> Result<Ball> {
        let (_, v, bits) = self.halved();
        let sum = self.series(false).sum(bits, self.context)?.add(&Ball::from(1), bits);
        Ok(sum.scaled(self.numerator, &v, bits, self.context.engine()))
    }

    fn rotation(&self) -> Result<Complex> {
        let ((halvings, _, bits), im) = (self.halved(), self.halved_sin()?);
        let re = other_leg(&Ball::from(1), &im, bits, self.context.engine());
        Complex { re, im }.doubled(halvings, bits, self.context)
    }
}

/// The cost of [`exp_ratio`], or else of [`sin_ratio`] or [`cos_ratio`], if one series does it.
pub(crate) fn ratio_estimate(
    is_exp: bool,
    numerator: &IBig,
    denominator: &UBig,
    bits: u64,
    context: &Context,
) -> Option<Estimate> {
    let x = Ratio { numerator, denominator, bits, context };
    x.is_short(SHORT_BITS).then(|| {
        let (halvings, _, bits) = x.halved();
        let (sum, product) =
            (x.series(is_exp).estimate(bits, context), Estimate::product(bits, context));
        // A squaring, or a root and complex squarings.
        let products = if is_exp { 0.7 * halvings as f64 } else { 3.0 + 2.0 * halvings as f64 };
        // A complex squaring runs two products at once.
        let at_once = if is_exp { 1.0 } else { 2.25 };
        Estimate {
            seconds: sum.seconds + products * product.seconds,
            bytes: sum.bytes.max(context.overhead_for(bits as f64 / 8.0) + at_once * product.bytes),
        }
    })
}

/// [`exp`] of `numerator / denominator`, for a denominator that is not zero.
pub(crate) fn exp_ratio(
    numerator: &IBig,
    denominator: &UBig,
    bits: u64,
    calls: usize,
    context: &Context,
) -> Result<Ball> {
    let x = Ratio { numerator, denominator, bits, context };
    if x.takes_series(FloatFunction::Exp, calls) {
        x.exp()
    } else {
        exp(&x.ball(), bits, calls, context)
    }
}

/// [`sin`] of `numerator / denominator`, for a denominator that is not zero.
pub(crate) fn sin_ratio(
    numerator: &IBig,
    denominator: &UBig,
    bits: u64,
    calls: usize,
    context: &Context,
) -> Result<Ball> {
    let x = Ratio { numerator, denominator, bits, context };
    match x.takes_series(FloatFunction::Sin, calls) {
        true if x.top() <= 0 => x.halved_sin(),
        true => Ok(x.rotation()?.im),
        false => sin(&x.ball(), bits, calls, context),
    }
}

/// [`cos`] of `numerator / denominator`, for a denominator that is not zero.
pub(crate) fn cos_ratio(
    numerator: &IBig,
    denominator: &UBig,
    bits: u64,
    calls: usize,
    context: &Context,
) -> Result<Ball> {
    let x = Ratio { numerator, denominator, bits, context };
    if x.takes_series(FloatFunction::Cos, calls) {
        Ok(x.rotation()?.re)
    } else {
        cos(&x.ball(), bits, calls, context)
    }
}

#[test]
fn several_calls_leave_longer_numerators_to_the_general_method() {
    let context = &Context::new().long_path_only();
    let takes_series = |length: usize, bits, calls| {
        let (numerator, denominator) = (&((IBig::ONE << length) - 1), &(UBig::ONE << length));
        Ratio { numerator, denominator, bits, context }.takes_series(FloatFunction::Exp, calls)
    };
    assert!(takes_series(64, 1 << 18, 3) && !takes_series(65, 1 << 18, 3));
    assert!(takes_series(32, 1 << 18, 4) && !takes_series(33, 1 << 18, 4));
    assert!(takes_series(64, (1 << 18) + 1, 4));
}
