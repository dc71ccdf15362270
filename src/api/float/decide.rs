//! Rounding to a number of significant bits.

use crate::ball::Ball;
use crate::error::{Error, Result};
use crate::rounding::Round;
use crate::short::{Float, Interval};
use ramalog_arith::{Nat, limbs};
use std::cmp::Ordering;

/// The largest exponent of an argument, in size. It covers all results, and all of MPFR's numbers.
pub(super) const MAX_EXPONENT: i64 = 3 << 61;

pub(super) const ZERO: Float<'_> = Float { negative: false, limbs: &[], exponent: 0 };
pub(super) const ONE: Float<'_> = Float { negative: false, limbs: &[1], exponent: 0 };

pub(super) const fn signed(negative: bool, x: Float<'_>) -> Float<'_> {
    Float { negative, ..x }
}

/// `x` without high zero limbs, if its exponent is within the limit.
#[inline]
pub(super) fn checked(x: Float<'_>) -> Result<Float<'_>> {
    match x.exponent.unsigned_abs() <= MAX_EXPONENT as u64 {
        true => Ok(Float { limbs: limbs::trimmed(x.limbs), ..x }),
        false => {
            Err(Error::input(format!("the exponent {} is above 1.5 * 2^62 in size", x.exponent)))
        }
    }
}

/// What is known of a rounded value beside its limbs.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub(super) negative: bool,
    pub(super) exponent: i64,
    /// How it compares with the true value.
    pub(super) direction: Ordering,
}

impl Written {
    /// The value times `2^twos`. An exponent beyond the limit stands at the limit.
    pub(super) fn shifted(self, twos: i128) -> Self {
        let limit = i128::from(MAX_EXPONENT);
        Self { exponent: (i128::from(self.exponent) + twos).clamp(-limit, limit) as i64, ..self }
    }
}

/// Where a value goes: `bits` significant bits, at the top of just enough limbs.
pub(super) struct Target<'a> {
    pub(super) limbs: &'a mut [u64],
    pub(super) bits: u64,
    pub(super) round: Round,
}

#[cold]
fn no_room(bits: u64, room: usize) -> Error {
    Error::input(match bits {
        0 => "0 significant bits: the count must be at least 1".to_owned(),
        _ => format!("{bits} bits need {} limbs, and there is room for {room}", bits.div_ceil(64)),
    })
}

impl<'a> Target<'a> {
    #[inline]
    pub(super) fn new(bits: u64, round: Round, out: &'a mut [u64]) -> Result<Self> {
        if bits == 0 || bits.div_ceil(64) > out.len() as u64 {
            return Err(no_room(bits, out.len()));
        }
        Ok(Self { limbs: &mut out[..bits.div_ceil(64) as usize], bits, round })
    }

    /// The rounded value, and how it compares with the true one.
    #[inline]
    pub(super) fn finish(self, written: Written) -> (Float<'a>, Ordering) {
        (Float::new(written.negative, self.limbs, written.exponent), written.direction)
    }

    /// Writes the positive value that `write` gives, with a sign.
    pub(super) fn signed(
        &mut self,
        negative: bool,
        write: impl FnOnce(&mut Target<'_>) -> Result<Written>,
    ) -> Result<Written> {
        let round = match self.round {
            Round::Floor if negative => Round::Ceiling,
            Round::Ceiling if negative => Round::Floor,
            round => round,
        };
        let size = write(&mut Target { limbs: self.limbs, round, ..*self })?;
        let direction = if negative { size.direction.reverse() } else { size.direction };
        Ok(Written { negative, direction, ..size })
    }

    /// Whether a proportion below `2^top` is negligible beside a number of `length` bits.
    pub(super) fn ignores(&self, top: i64, length: i64) -> bool {
        top.saturating_neg() >= length.max(self.bits as i64 + 1) + 3
    }

    /// Writes the value in `ball` times `2^twos`, if the ball decides it.
    pub(super) fn ball(&mut self, ball: &Ball, twos: i64) -> Option<Written> {
        let bits = ball.mantissa().bit_len().max(self.bits) + 64;
        match ball.interval().filter(|_| twos == 0) {
            Some(interval) => self.interval(interval),
            None => ball.as_interval(twos, bits, |interval| self.interval(interval)),
        }
    }

    /// As [`Self::decide`], for an interval that may be a point.
    #[inline]
    pub(super) fn interval(
        &mut self,
        it @ Interval { middle, error }: Interval<'_>,
    ) -> Option<Written> {
        match error {
            0 => Some(self.exact(Float { limbs: limbs::trimmed(middle.limbs), ..middle })),
            _ => self.decide(it),
        }
    }

    /// Writes the value in `interval`, if no number of `bits + 1` bits lies in it. Those are all the
    /// results and all the ties.
    #[inline(never)]
    pub(super) fn decide(&mut self, Interval { middle, error }: Interval<'_>) -> Option<Written> {
        let length = limbs::bit_len(middle.limbs);
        let tail = length.checked_sub(self.bits + 2)? + 1;
        let mask = u64::MAX >> 64u64.saturating_sub(tail);
        let low = middle.limbs[0] & mask;
        // A borrow or a carry out of the lowest limb is harmless if the rest of the tail stops it.
        let stops = |bit| middle.run(bit, middle.exponent + tail as i64) + 64 < tail as i64;
        let is_clear = (low > error || stops(false)) && (mask - low >= error || stops(true));
        is_clear.then(|| self.write(middle, middle.exponent + length as i64, true))
    }

    /// Writes an exact value, which need not be finite.
    pub(super) fn exact(&mut self, x: Float<'_>) -> Written {
        if limbs::trimmed(x.limbs).is_empty() {
            self.limbs.fill(0);
            let exponent = if x.is_finite() { 0 } else { x.exponent };
            return Written { negative: x.negative, exponent, direction: Ordering::Equal };
        }
        self.write(x, x.top(), (x.top() - x.bottom()) as u64 > self.bits + 1)
    }

    /// Writes a value that is a little farther from zero than `x`, or nearer: by so little that no number
    /// of `bits + 1` bits lies between them.
    pub(super) fn beside(&mut self, x: Float<'_>, is_farther: bool) -> Written {
        if is_farther {
            return self.write(x, x.top(), true);
        }
        let mut nearer = &Nat::from_limbs(x.limbs) << (self.bits + 2);
        nearer -= &1.into();
        let nearer = Float::new(x.negative, nearer.limbs(), x.exponent - self.bits as i64 - 2);
        self.write(nearer, nearer.top(), true)
    }

    /// Writes the value that starts with the first `bits + 1` bits of `x`, and may have more.
    #[inline(always)]
    fn write(&mut self, x: Float<'_>, top: i64, has_more: bool) -> Written {
        x.read(top, self.limbs);
        let last_place = 1 << (self.bits.wrapping_neg() % 64);
        self.limbs[0] &= !(last_place - 1);
        let has_half = x.word(top - self.bits as i64) >> 63 == 1;
        let is_inexact = has_half | has_more;
        let half = (u8::from(has_half) * (1 + u8::from(has_more))).cmp(&1);
        let goes_up =
            is_inexact & self.round.goes_up(x.negative, half, self.limbs[0] & last_place != 0);
        let (mut exponent, carry) =
            (top - 64 * self.limbs.len() as i64, u64::from(goes_up) * last_place);
        let overflows;
        (self.limbs[0], overflows) = self.limbs[0].overflowing_add(carry);
        if overflows && limbs::add_limb(&mut self.limbs[1..], 1) != 0 {
            self.limbs[self.limbs.len() - 1] = 1 << 63;
            exponent += 1;
        }
        let direction = if is_inexact {
            (goes_up ^ x.negative).cmp(&(goes_up == x.negative))
        } else {
            Ordering::Equal
        };
        Written { negative: x.negative, exponent, direction }
    }
}
