//! Balls whose midpoint is in chunks, their way from and to memory, and their sums.
//!
//! An argument `floor` is absolute: the rounding adds about `2^floor` to the radius.

use super::chunk::CREST;
use super::number::Number;
use super::space::Space;
use super::wire::wire_fields;
use crate::ball::{Ball, Mag};
use crate::error::Result;
use ramalog_arith::Nat;

/// A floor at which nothing is rounded.
pub(super) const EXACT: i64 = i64::MIN / 4;

/// The interval `±number ± radius`.
#[derive(Clone)]
pub(crate) struct DiskBall {
    pub(super) number: Number,
    /// The sign, and the first 128 bits of the number with the rest as their radius.
    lead: Ball,
    radius: Mag,
}

wire_fields!(DiskBall: number, lead, radius);

impl DiskBall {
    pub(crate) fn zero() -> Self {
        Self { number: Number::default(), lead: Ball::ZERO, radius: Mag::ZERO }
    }

    /// A short ball that contains this one.
    pub(crate) fn rough(&self) -> Ball {
        self.lead.clone().widened(self.radius)
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.lead.is_negative()
    }

    pub(crate) fn radius(&self) -> Mag {
        self.radius
    }

    /// The least `e` with `|midpoint| < 2^e`; far below any real exponent for zero.
    pub(crate) fn top(&self) -> i64 {
        self.lead.top()
    }

    /// At least the magnitude of the midpoint.
    pub(super) fn midpoint_bound(&self) -> Mag {
        self.lead.upper()
    }

    pub(super) fn midpoint(self) -> Self {
        Self { radius: Mag::ZERO, ..self }
    }

    pub(super) fn widened(self, error: Mag) -> Self {
        Self { radius: self.radius.add(error), ..self }
    }

    pub(super) fn with_sign(self, negative: bool) -> Self {
        Self { lead: self.lead.with_sign(negative), ..self }
    }

    pub(crate) fn negated(self) -> Self {
        Self { lead: self.lead.negated(), ..self }
    }
}

impl Space {
    /// The point `number`.
    pub(super) fn point(&self, number: Number) -> DiskBall {
        if number.is_zero() {
            return DiskBall::zero();
        }
        let (top, mut limbs) = self.leading(&number);
        limbs.reverse();
        let exponent = 64 * (top + 1 - CREST as i64);
        let lead = Ball::point(false, Nat::from_limbs(&limbs[..]), exponent);
        DiskBall { number, lead: lead.widened(Mag::pow2(exponent)).rounded(128), radius: Mag::ZERO }
    }

    /// `x` without the chunks that lie wholly below `2^floor`.
    pub(super) fn shortened(&self, x: &DiskBall, floor: i64) -> DiskBall {
        let (number, error) = self.cut(&x.number, floor);
        self.point(number).with_sign(x.is_negative()).widened(x.radius.add(error))
    }

    /// The chunks of `number` that reach up to `2^floor`, and a bound on the others.
    pub(super) fn cut(&self, number: &Number, floor: i64) -> (Number, Mag) {
        let first = self.chunk_of(floor);
        let is_whole = number.is_zero() || first <= number.range().start;
        let error = if is_whole { Mag::ZERO } else { Mag::pow2(first * self.chunk_bits()) };
        (number.within(first..i64::MAX), error)
    }

    pub(super) fn read_number(&self, number: &Number) -> Result<Ball> {
        let mantissa = Nat::from_limbs(&self.read_chunks(number.chunks().into())?[..]);
        Ok(Ball::point(false, mantissa, number.range().start * self.chunk_bits()))
    }

    /// Moves `ball` into chunks.
    pub(crate) fn store(&self, ball: Ball) -> Result<DiskBall> {
        let number = self.write_number(ball.mantissa().limbs(), ball.exponent())?;
        let radius = ball.radius();
        Ok(DiskBall { number, lead: ball.midpoint().rounded(128), radius })
    }

    /// `x` in memory, down to `2^floor`.
    pub(super) fn load(&self, x: &DiskBall, floor: i64) -> Result<Ball> {
        let x = self.shortened(x, floor);
        let ball = self.read_number(&x.number)?.cut_at(floor);
        Ok(ball.with_sign(x.is_negative()).widened(x.radius))
    }

    /// `a + b`.
    pub(crate) fn add(&self, a: &DiskBall, b: &DiskBall, floor: i64) -> Result<DiskBall> {
        let [(x, x_error), (y, y_error)] = [a, b].map(|ball| self.cut(&ball.number, floor));
        let (sum, is_swapped) = self.sum_numbers(&x, &y, a.is_negative() != b.is_negative())?;
        let radius = a.radius.add(b.radius).add(x_error.add(y_error));
        Ok(self.point(sum).with_sign(a.is_negative() != is_swapped).widened(radius))
    }
}
