//! The kernels for the functions of balls, and the ways between balls and intervals.

use super::fixed::{Fixed, Heap};
use super::float::{Float, Interval};
use super::kernels::{FloatFunction, evaluate, limbs_for};
use super::tables::MAX_LIMBS;
use super::workspace::{MAX_ERROR, scaled_error};
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::number::FixedPoint;
use ramalog_arith::{Nat, limbs};

/// The function at the midpoint of `x`, to `2^-bits` of its size, or for a sine or cosine of
/// `min(1, |x|)` or 1. The arguments and None are as for [`evaluate`].
pub(crate) fn at_midpoint(
    function: FloatFunction,
    x: &Ball,
    bits: u64,
    calls: usize,
    context: &Context,
) -> Option<Ball> {
    let x = Float::new(x.is_negative(), x.mantissa().limbs(), x.exponent());
    if x.limbs.is_empty() || context.is_long_path_only() {
        return None;
    }
    let len = limbs_for(bits + function.lost_bits(x));
    evaluate(function, x, len, calls, context.engine().into(), |value| value.into())
}

/// Whether `calls` calls for `bits` bits would go to a kernel.
pub(crate) fn serves(function: FloatFunction, bits: u64, calls: usize, context: &Context) -> bool {
    !context.is_long_path_only() && super::tables::pays(function.table(), limbs_for(bits), calls)
}

impl From<Interval<'_>> for Ball {
    #[inline(always)]
    fn from(Interval { middle, error }: Interval<'_>) -> Self {
        let mantissa = Nat::from_limbs(limbs::trimmed(middle.limbs));
        let radius = Mag::from_u64(error).shifted(middle.exponent);
        Self::new(middle.negative, mantissa, middle.exponent, radius)
    }
}

impl Interval<'_> {
    /// The multiple of `2^-bits` that is nearest to every point, if there is one and it is short.
    #[inline]
    pub(crate) fn nearest_fixed_point(self, bits: u64) -> Option<FixedPoint> {
        let (Self { middle, error }, most) = (self, 64 * MAX_LIMBS as i64);
        let places = i64::try_from(bits).ok().filter(|&it| it <= most && middle.top() <= most)?;
        let (tail, margin) =
            (middle.word(-places), scaled_error(error, middle.exponent + places + 64));
        if margin == MAX_ERROR || tail.abs_diff(1 << 63) <= margin + 1 {
            return None;
        }
        let mut whole = Heap::zero((middle.top() + places).max(0) as usize / 64 + 1);
        middle.read(64 * whole.len() as i64 - places, &mut whole);
        limbs::add_limb(&mut whole, tail >> 63);
        whole.truncate(limbs::trimmed(&whole).len());
        Some(FixedPoint::new(middle.negative && !whole.is_empty(), whole, bits))
    }
}

impl Ball {
    /// The same on borrowed limbs, unless the radius is most of a limb or more.
    #[inline]
    pub(crate) fn interval(&self) -> Option<Interval<'_>> {
        let (mantissa, exponent) = self.radius().parts();
        let error = scaled_error(mantissa, exponent - self.exponent());
        let middle = Float::new(self.is_negative(), self.mantissa().limbs(), self.exponent());
        (error < MAX_ERROR).then_some(Interval { middle, error })
    }

    /// Shows `read` the same ball times `2^twos`, with about `bits` bits at most. Only a point has no error.
    pub(crate) fn as_interval<T>(
        &self,
        twos: i64,
        bits: u64,
        read: impl FnOnce(Interval<'_>) -> T,
    ) -> T {
        let exponent = (self.radius().log2_bound() - 32).max(self.top() - bits as i64);
        let ball = self.clone().aligned(exponent);
        let middle = Float::new(ball.is_negative(), ball.mantissa().limbs(), exponent + twos);
        read(Interval { middle, error: ball.radius().shifted(-exponent).ceil().word_at(0) })
    }
}
