//! The functions that have a kernel of their own.

use super::decide::{Target, Written, checked};
use super::{general, special};
use crate::context::Context;
use crate::error::Result;
use crate::rounding::Round;
use crate::short::{self, Float, FloatFunction, LazyEngine};
use ramalog_arith::FloatGuard;
use std::cmp::Ordering;

/// The kernels get this many tries, each with half as many limbs more.
const TRIES: usize = 4;

/// Computes `function` at `x`, correctly rounded to `bits` significant bits, into the limbs `out`.
///
/// Returns the rounded value and how it compares with the true one. The value takes the first
/// `bits.div_ceil(64)` limbs of `out`. Unless it is zero, the highest bit of the last is set, and the bits
/// left over in the first are zeros. The call runs on the calling thread, and up to 1500 bits it allocates
/// only for new table entries and for rare arguments.
///
/// ```
/// use ramalog::{Float, FloatFunction, Round};
///
/// let (three_halves, mut out) = (Float::new(false, &[3], -1), [0]);
/// let (y, side) = ramalog::round_into(FloatFunction::Log, three_halves, 53, Round::Nearest, &mut out)?;
/// assert_eq!(y.limbs[0] as f64 * 2f64.powi(y.exponent as i32), 0.4054651081081644);
/// assert!(side.is_gt());
/// # Ok::<(), ramalog::Error>(())
/// ```
///
/// # Errors
/// If `x` is outside the function's domain or at a pole, `bits` is zero or `out` too short, the exponent
/// of `x` is above `1.5 * 2^62` in size, the argument of an exponential is `2^62` or more in size, or an
/// angle `2^(2^32)` or more.
#[inline]
pub fn round_into<'a>(
    function: FloatFunction,
    x: Float<'_>,
    bits: u64,
    round: Round,
    out: &'a mut [u64],
) -> Result<(Float<'a>, Ordering)> {
    round_with(None, function, x, bits, round, out)
}

impl Context {
    /// [`round_into`] with this context's kernel, threads and limits.
    pub fn round_into<'a>(
        &self,
        function: FloatFunction,
        x: Float<'_>,
        bits: u64,
        round: Round,
        out: &'a mut [u64],
    ) -> Result<(Float<'a>, Ordering)> {
        round_with(Some(self), function, x, bits, round, out)
    }
}

fn round_with<'a>(
    context: Option<&Context>,
    function: FloatFunction,
    x: Float<'_>,
    bits: u64,
    round: Round,
    out: &'a mut [u64],
) -> Result<(Float<'a>, Ordering)> {
    let mut target = Target::new(bits, round, out)?;
    write(function, checked(x)?, &mut target, context).map(|written| target.finish(written))
}

#[inline]
fn engine(context: Option<&Context>) -> LazyEngine<'_> {
    context.map_or_else(LazyEngine::default, |context| context.engine().into())
}

/// Writes the value at a finite `x` without high zero limbs.
pub(super) fn write(
    function: FloatFunction,
    x: Float<'_>,
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Written> {
    let engine = engine(context);
    if let Some(written) = special::write(function, x, target, engine)? {
        return Ok(written);
    }
    let mut len = short::limbs_for(target.bits + function.lost_bits(x));
    for _ in 0..TRIES {
        match short::evaluate(function, x, len, 1, engine, |it| target.decide(it)) {
            Some(Some(written)) => return Ok(written),
            Some(None) => len += len / 2,
            None => break,
        }
    }
    let _guard = FloatGuard::new();
    general::write(function, x, target, context)
}

/// Writes those of the sine and the cosine of `x` that one try of their common kernel decides.
pub(super) fn sin_and_cos(
    x: Float<'_>,
    [sine, cosine]: &mut [Target<'_>; 2],
    context: Option<&Context>,
) -> Option<[Option<Written>; 2]> {
    let x = checked(x).ok().filter(|x| !x.limbs.is_empty())?;
    let len =
        short::limbs_for(cosine.bits.max(sine.bits) + FloatFunction::Sin.lost_bits(x).min(64));
    short::sin_and_cos(x, len, engine(context), |[s, c]| [sine.decide(s), cosine.decide(c)])
}
