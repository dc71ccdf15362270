//! Exact rationals whose cost follows the length of an exponent, not its value.
//!
//! They are not kept in lowest terms, since a greatest common divisor takes quadratic time.

use crate::ball::{Arithmetic, Ball, InMemory, Interval, to_nat, to_ubig};
use crate::context::Context;
use crate::error::Result;
use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
use ramalog_arith::{Engine, Nat};
use std::cmp::Ordering;

/// `±numerator / denominator * 2^twos * 5^fives`. Both numbers are odd, or the value is zero.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Exact {
    pub(crate) negative: bool,
    pub(crate) numerator: Nat,
    pub(crate) denominator: Nat,
    pub(crate) twos: i64,
    pub(crate) fives: i64,
}

impl From<&RBig> for Exact {
    fn from(x: &RBig) -> Self {
        let numerator = to_nat(&x.numerator().unsigned_abs());
        Self::new(x.sign() == Sign::Negative, numerator, to_nat(x.denominator()), 0, 0)
    }
}

/// The engine for work that has no context: reading and checking arguments.
pub(crate) fn single_thread() -> Engine {
    Context::serial().engine().clone()
}

/// `n * 5^fives`.
pub(super) fn times_fives(n: &Nat, fives: u64, engine: &Engine) -> Nat {
    if fives == 0 { n.clone() } else { engine.mul(n, &engine.pow(&Nat::from(5), fives)) }
}

impl Exact {
    /// For a denominator that is not zero.
    pub(crate) fn new(
        negative: bool,
        mut numerator: Nat,
        mut denominator: Nat,
        twos: i64,
        fives: i64,
    ) -> Self {
        if numerator.is_zero() {
            return Self { negative: false, numerator, denominator: 1.into(), twos: 0, fives: 0 };
        }
        let (above, below) = (numerator.trailing_zeros(), denominator.trailing_zeros());
        numerator >>= above;
        denominator >>= below;
        Self { negative, numerator, denominator, twos: twos + above as i64 - below as i64, fives }
    }

    pub(crate) fn integer(n: u64) -> Self {
        Self::new(false, n.into(), 1.into(), 0, 0)
    }

    /// `above / below`, for `below` not zero.
    pub(crate) fn quotient(above: i64, below: u64) -> Self {
        Self::new(above < 0, above.unsigned_abs().into(), below.into(), 0, 0)
    }

    pub(crate) fn midpoint(ball: &Ball) -> Self {
        Self::new(ball.is_negative(), ball.mantissa().clone(), 1.into(), ball.exponent(), 0)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub(crate) fn sign(&self) -> Ordering {
        match self.negative {
            _ if self.is_zero() => Ordering::Equal,
            true => Ordering::Less,
            false => Ordering::Greater,
        }
    }

    /// Whether the value is 1.
    pub(crate) fn is_one(&self, engine: &Engine) -> bool {
        match self.fives {
            _ if self.negative || self.twos != 0 => false,
            0 => self.numerator == self.denominator,
            _ => self.equals(&Self::integer(1), engine),
        }
    }

    /// `log2 |self|` within 3, for a value that is not zero.
    pub(crate) fn magnitude(&self) -> i64 {
        /// `log2(5) * 2^61`.
        const LOG2_FIVE: i128 = 5_354_001_665_492_895_103;
        let lengths = self.numerator.bit_len() as i64 - self.denominator.bit_len() as i64;
        lengths + self.twos + ((i128::from(self.fives) * LOG2_FIVE) >> 61) as i64
    }

    /// The same for equal values, however they are written: the value without its twos, modulo `2^64`.
    pub(crate) fn fingerprint(&self) -> (i64, u64) {
        // Each step doubles the right bits of the inverse, from three.
        let inverse = |odd: u64| {
            (0..5).fold(odd, |y, _| y.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(y))))
        };
        let five = if self.fives < 0 { inverse(5) } else { 5 };
        let size = self.fives.unsigned_abs();
        let fives = (0..u64::BITS - size.leading_zeros()).rev().fold(1u64, |power, bit| {
            power.wrapping_mul(power).wrapping_mul(if size >> bit & 1 == 1 { five } else { 1 })
        });
        let ratio = self.numerator.word_at(0).wrapping_mul(inverse(self.denominator.word_at(0)));
        (self.twos, ratio.wrapping_mul(fives) ^ u64::from(self.negative))
    }

    /// The bits of the longer of the two numbers.
    pub(crate) fn length(&self) -> u64 {
        self.numerator.bit_len().max(self.denominator.bit_len())
    }

    /// The bytes of the two numbers.
    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        (self.numerator.bit_len() + self.denominator.bit_len()) / 8
    }

    /// At least the bits of the two numbers of [`Exact::fraction`].
    pub(crate) fn side_lengths(&self) -> [u64; 2] {
        [(&self.numerator, 1), (&self.denominator, -1)].map(|(n, sign)| {
            n.bit_len()
                + (sign * self.twos).max(0) as u64
                + ((sign * self.fives).max(0) as u64 * 7).div_ceil(3)
        })
    }

    /// At least the bits of the longer number of [`Exact::fraction`].
    pub(crate) fn full_length(&self) -> u64 {
        let [above, below] = self.side_lengths();
        above.max(below)
    }

    /// The magnitude as a numerator and a denominator, with the powers multiplied in.
    pub(crate) fn fraction(&self, engine: &Engine) -> [Nat; 2] {
        [(&self.numerator, 1), (&self.denominator, -1)].map(|(n, sign)| {
            let mut n = times_fives(n, (sign * self.fives).max(0) as u64, engine);
            n <<= (sign * self.twos).max(0) as u64;
            n
        })
    }

    /// The value in lowest terms, in time quadratic in the full length.
    pub(crate) fn ratio(&self, engine: &Engine) -> RBig {
        let [above, below] = self.fraction(engine).map(|n| to_ubig(&n));
        RBig::from_parts(if self.negative { -above } else { IBig::from(above) }, below)
    }

    /// The value in lowest terms, if its full length is at most `bits`.
    pub(crate) fn short_ratio(&self, bits: u64, engine: &Engine) -> Option<RBig> {
        (self.full_length() <= bits).then(|| self.ratio(engine))
    }

    /// An enclosure with `bits` significant bits.
    pub(crate) fn ball(&self, bits: u64, engine: &Engine) -> Ball {
        InMemory(engine).run(|it| self.times(None, bits, it))
    }

    /// An enclosure of `self`, times `factor` if there is one. It takes linear time if `self` is short.
    pub(crate) fn times<A: Arithmetic + ?Sized>(
        &self,
        factor: Option<&A::Ball>,
        bits: u64,
        on: &A,
    ) -> Result<A::Ball> {
        let bits = bits + 4;
        let [mut above, mut below] =
            [&self.numerator, &self.denominator].map(|n| A::Ball::from(Ball::leading(n, bits)));
        if self.fives != 0 {
            let side = if self.fives > 0 { &mut above } else { &mut below };
            *side = on.mul(
                side,
                &on.pow(&Ball::from(5).into(), self.fives.unsigned_abs(), bits)?,
                bits,
            )?;
        }
        if let Some(factor) = factor {
            above = on.mul(factor, &above, bits)?;
        }
        if self.fives < 0 || self.denominator.limbs() != [1] {
            above = on.over(&above, &below, bits)?;
        }
        let negative = self.negative != above.outer().is_negative();
        Ok(above.shifted(self.twos).with_sign(negative))
    }

    /// `|self| - 1`, for a magnitude within a few bits of 1.
    pub(crate) fn excess(&self, engine: &Engine) -> Self {
        let [mut above, below] = self.fraction(engine);
        let negative = above.sub_abs(&below);
        Self::new(negative, above, below, 0, 0)
    }

    /// `(1 + self) / (1 - self)`, for a magnitude below 1.
    pub(crate) fn atanh_ratio(&self, engine: &Engine) -> Self {
        let [above, mut difference] = self.fraction(engine);
        let mut sum = difference.clone();
        sum += &above;
        difference -= &above;
        if self.negative {
            std::mem::swap(&mut sum, &mut difference);
        }
        Self::new(false, sum, difference, 0, 0)
    }

    /// Whether `self * 2^twos * 5^fives` is an integer.
    pub(crate) fn is_integer_times(&self, twos: i64, fives: i64, engine: &Engine) -> bool {
        let fives = self.fives + fives;
        if self.twos + twos < 0 || -fives > self.numerator.bit_len() as i64 {
            return self.is_zero();
        }
        // More fives than the denominator has bits change nothing.
        let fives = fives.min(self.denominator.bit_len() as i64);
        let [above, below] = Self { twos: 0, fives, ..self.clone() }.fraction(engine);
        engine.div_rem(&above, &below).1.is_zero()
    }

    pub(crate) fn equals(&self, other: &Self, engine: &Engine) -> bool {
        let fives = self.fives - other.fives;
        if (self.negative, self.twos) != (other.negative, other.twos)
            || fives.unsigned_abs() > self.length() + other.length()
        {
            return false;
        }
        let side = |a: &Self, b: &Self, fives: i64| {
            times_fives(&engine.mul(&a.numerator, &b.denominator), fives.max(0) as u64, engine)
        };
        side(self, other, fives) == side(other, self, -fives)
    }
}
