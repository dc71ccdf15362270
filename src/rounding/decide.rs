//! The decision which multiple of a unit stands for a value.
//!
//! A point `x` a little below the ball is expanded: `x = n + t` units, with `t` known to `2^-62`.
//! The magnitude of the value then lies strictly between `n + t` and `n + t + w`, where `w` is the
//! width of the ball and a little more. Unless that interval holds the boundary of the rounding
//! mode, it decides the result. If it does, exact knowledge of the value may, or a narrower ball.

use super::precision::{Radix, Round};
use crate::ball::{Ball, EXACT_BITS, Interval, Mag};
use crate::error::Result;
use crate::number::Near;
use crate::program::{Executor, Real};
use ramalog_arith::{Base, Engine};
use std::cmp::Ordering;

/// A ball is narrow if its radius is below `2^-NARROW_BITS` units, as it is from the second try on.
const NARROW_BITS: i64 = 100;
/// From this many bits on, threads share a shift.
const LONG_BITS: i64 = 1 << 24;

/// The multiples of `radix^-places`.
#[derive(Clone, Copy)]
pub(crate) struct Grid {
    pub(crate) radix: Radix,
    pub(crate) places: i64,
}

impl Grid {
    /// The unit lies between `2^-bits` and `2^(3 - bits)`.
    fn bits(self) -> i64 {
        self.radix.bits(self.places)
    }

    /// If the value is next to the point of `near`, and that is `h` half units for an integer `h`:
    /// whether `h = 3` modulo 4. That means nothing for an even `h`.
    fn tie_parity(self, near: &Near, engine: &Engine) -> Option<bool> {
        let (Base { mut odd, twos, .. }, mut point) = (self.radix.base(), near.point.clone());
        let fives = (0..)
            .take_while(|_| {
                odd % 5 == 0 && {
                    odd /= 5;
                    true
                }
            })
            .count() as i64;
        // A higher power of the rest divides no numerator, and changes nothing for a denominator.
        let count = self.places.unsigned_abs().min(point.length() + 1);
        let side = if self.places < 0 { &mut point.denominator } else { &mut point.numerator };
        let residue = if self.places % 2 == 0 { 1 } else { odd };
        // Modulo 4, neither 5 nor a square counts.
        let is_odd = side.word_at(0).wrapping_mul(residue) & 2 != 0;
        if odd > 1 {
            *side = engine.mul(side, &engine.pow(&odd.into(), count));
        }
        let other = if self.places < 0 { &point.numerator } else { &point.denominator };
        let is_on_grid = near.distance.shifted(self.bits()) < Mag::pow2(-2)
            && point.is_integer_times(twos as i64 * self.places + 1, fives * self.places, engine);
        is_on_grid.then_some(is_odd != (other.word_at(0) & 2 != 0))
    }
}

/// A ball that is being rounded.
pub(crate) struct Rounding<'a> {
    pub(crate) round: Round,
    /// The grid of the value.
    pub(crate) grid: Grid,
    /// The grid of the ball, which differs if that is the value times a power of the radix.
    pub(crate) ball_grid: Grid,
    pub(crate) near: &'a dyn Fn() -> Option<Near>,
    pub(crate) on: &'a dyn Executor,
}

/// The result is the expanded point, cut, plus `steps` units, with a sign.
pub(crate) struct Decision<T> {
    pub(crate) negative: bool,
    pub(crate) expansion: T,
    pub(crate) steps: u8,
}

impl Rounding<'_> {
    /// Decides, if the ball allows it. `expand` gives the digits of a point that is not negative,
    /// and the 64 bits that follow them.
    pub(crate) fn decide<T>(
        &self,
        ball: Real,
        expand: impl FnOnce(Real) -> Result<(T, u64)>,
    ) -> Result<Option<Decision<T>>> {
        let bits = self.ball_grid.bits();
        if ball.upper().shifted(bits) < Mag::pow2(-2) {
            let Some((negative, steps)) = self.next_to_zero(ball.outer()) else { return Ok(None) };
            return Ok(Some(Decision { negative, expansion: expand(Ball::ZERO.into())?.0, steps }));
        }
        // The margin is at least 2^-59 units, which covers the error of the tail.
        let below = ball.radius().add(Mag::pow2(-bits - 56));
        let width = below.shifted(bits + 66);
        if width >= Mag::pow2(58) {
            return Ok(None);
        }
        let negative = ball.outer().is_negative();
        // A ball that is much narrower than the margin can say more than the tail.
        let narrow = (ball.radius().shifted(bits) < Mag::pow2(-NARROW_BITS)).then(|| ball.clone());
        let (on, engine) = (self.on, self.on.context().engine());
        let (expansion, tail) =
            expand(engine.enter(bits >= LONG_BITS, || lowered(ball, below, on))?)?;
        let (low, high) =
            (u128::from(tail), u128::from(tail) + u128::from(width.ceil().word_at(0)));
        let boundary = if self.round.is_to_nearest() { 1 << 63 } else { 1 << 64 };
        let side = match narrow {
            _ if high <= boundary => Some((Ordering::Less, false)),
            _ if low >= boundary => Some((Ordering::Greater, false)),
            _ if let Some(side) = self.side_by_knowledge(negative) => Some(side),
            Some(ball) => self.side_by_product(ball)?,
            None => None,
        };
        let Some((side, is_odd)) = side else { return Ok(None) };
        let steps = match self.round {
            round if round.is_to_nearest() => u8::from(round.goes_up(negative, side, is_odd)),
            // The boundary is the next multiple.
            _ if side.is_eq() => 1,
            _ => u8::from(side.is_gt()) + u8::from(self.round.goes_up(negative, side, false)),
        };
        Ok(Some(Decision { negative, expansion, steps }))
    }

    /// How the magnitude compares with the boundary next to it, and whether in a tie the multiple
    /// below is odd.
    fn side_by_knowledge(&self, negative: bool) -> Option<(Ordering, bool)> {
        let near = (self.near)()?;
        let (side, is_odd) = (near.side, self.grid.tie_parity(&near, self.on.context().engine())?);
        Some((if negative { side.reverse() } else { side }, is_odd))
    }

    /// The same from the ball in half units, which is multiplied out in full.
    fn side_by_product(&self, ball: Real) -> Result<Option<(Ordering, bool)>> {
        let (on, base, places) = (self.on, self.ball_grid.radix.base(), self.ball_grid.places);
        let power = on.pow(&(base.odd as i64).into(), places as u64, EXACT_BITS)?;
        let halves = on
            .mul(&ball.with_sign(false), &{ power }, EXACT_BITS)?
            .shifted(base.twos as i64 * places + 1);
        let [boundary, _] =
            on.split(&on.add(&halves, &Ball::from(1).shifted(-1).into(), EXACT_BITS)?, 0)?;
        let is_odd = on.word_at(&boundary, 0)? & 2 != 0;
        Ok(on.sub(&halves, &boundary, EXACT_BITS)?.outer().sign().zip(Some(is_odd)))
    }

    /// The sign and the units of a value that is less than a quarter of a unit.
    fn next_to_zero(&self, ball: &Ball) -> Option<(bool, u8)> {
        let sign = ball
            .sign()
            .or_else(|| Some((self.near)().filter(|near| near.point.is_zero())?.side))?;
        Some((
            sign.is_lt(),
            u8::from(sign.is_ne() && self.round.goes_up(sign.is_lt(), Ordering::Less, false)),
        ))
    }
}

/// A point from `distance` to `1.5 distance` below the magnitude of the midpoint, which is larger.
fn lowered(ball: Real, distance: Mag, on: &dyn Executor) -> Result<Real> {
    let exponent = distance.log2_bound() - 4;
    let (step, bits) = (
        Ball::point(false, distance.shifted(-exponent).ceil(), exponent),
        (ball.top() - exponent) as u64,
    );
    Ok(on.sub(&ball.with_sign(false), &step.into(), bits)?.midpoint())
}
