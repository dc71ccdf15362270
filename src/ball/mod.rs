//! Real numbers as a midpoint with a proven radius.
//!
//! Invariant: if the operands contain `x` and `y`, the result of an operation contains `x op y`.
//! An argument `bits` is relative: the rounding adds about `2^-bits` of the result to the radius.

mod arithmetic;
mod convert;
mod mag;
mod roots;
mod schoolbook_root;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::{Arithmetic, EXACT_BITS, InMemory, Interval, product_radius};
pub(crate) use convert::{as_limbs, to_nat, to_ubig};
pub(crate) use mag::Mag;
pub(crate) use roots::{MAX_ROOT_ORDER, inverse_root, root, sqrt};
pub(crate) use schoolbook_root::{MAX_ROOT_LIMBS, ROOT_ERROR, schoolbook_root};

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use ramalog_arith::{Engine, Nat};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::cmp::Ordering;

/// The interval `±mantissa * 2^exponent ± radius`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Ball {
    negative: bool,
    #[serde(with = "as_limbs")]
    mantissa: Nat,
    exponent: i64,
    radius: Mag,
}

impl From<Nat> for Ball {
    fn from(mantissa: Nat) -> Self {
        Self { mantissa, ..Self::ZERO }
    }
}

impl From<i64> for Ball {
    fn from(n: i64) -> Self {
        Self { negative: n < 0, ..Nat::from(n.unsigned_abs()).into() }
    }
}

impl From<&UBig> for Ball {
    fn from(n: &UBig) -> Self {
        to_nat(n).into()
    }
}

impl From<&IBig> for Ball {
    fn from(n: &IBig) -> Self {
        Self { negative: n.sign() == Sign::Negative, ..Self::from(&n.unsigned_abs()) }
    }
}

impl Ball {
    pub(crate) const ZERO: Self =
        Self { negative: false, mantissa: Nat::ZERO, exponent: 0, radius: Mag::ZERO };

    /// The point `±mantissa * 2^exponent`.
    pub(crate) fn point(negative: bool, mantissa: Nat, exponent: i64) -> Self {
        Self { negative, mantissa, exponent, radius: Mag::ZERO }
    }

    #[inline]
    pub(crate) fn new(negative: bool, mantissa: Nat, exponent: i64, radius: Mag) -> Self {
        Self { negative, mantissa, exponent, radius }
    }

    /// A number cut to `bits` bits without a copy of the rest.
    pub(crate) fn leading(n: &Nat, bits: u64) -> Self {
        let dropped = n.bit_len().saturating_sub(bits);
        let error = if dropped == 0 { Mag::ZERO } else { Mag::pow2(dropped as i64) };
        Self::point(false, n >> dropped, dropped as i64).widened(error)
    }

    /// The sign of the midpoint, which means nothing if that is zero.
    pub(crate) fn is_negative(&self) -> bool {
        self.negative
    }

    pub(crate) fn mantissa(&self) -> &Nat {
        &self.mantissa
    }

    pub(crate) fn into_mantissa(self) -> Nat {
        self.mantissa
    }

    pub(crate) fn exponent(&self) -> i64 {
        self.exponent
    }

    pub(crate) fn radius(&self) -> Mag {
        self.radius
    }

    /// The midpoint as an exact number, which need not contain what `self` does.
    pub(crate) fn midpoint(self) -> Self {
        Self { radius: Mag::ZERO, ..self }
    }

    /// The magnitude of the midpoint with the given sign, and the same radius.
    pub(crate) fn with_sign(self, negative: bool) -> Self {
        Self { negative, ..self }
    }

    /// How every point compares with zero, if all do alike.
    pub(crate) fn sign(&self) -> Option<Ordering> {
        match self.negative {
            _ if self.upper().is_zero() => Some(Ordering::Equal),
            _ if self.lower().is_zero() => None,
            true => Some(Ordering::Less),
            false => Some(Ordering::Greater),
        }
    }

    /// Whether every point is above zero.
    pub(crate) fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    /// At least the magnitude of the midpoint.
    pub(crate) fn midpoint_bound(&self) -> Mag {
        Mag::above(self.mantissa.limbs()).shifted(self.exponent)
    }

    /// At least the magnitude of every point.
    pub(crate) fn upper(&self) -> Mag {
        self.midpoint_bound().add(self.radius)
    }

    /// At most the magnitude of every point: zero if the ball may contain zero.
    pub(crate) fn lower(&self) -> Mag {
        Mag::below(self.mantissa.limbs()).shifted(self.exponent).sub_down(self.radius)
    }

    /// The least `e` with `|midpoint| < 2^e`; far below any real exponent for zero.
    pub(crate) fn top(&self) -> i64 {
        if self.mantissa.is_zero() {
            i64::MIN / 4
        } else {
            self.exponent + self.mantissa.bit_len() as i64
        }
    }

    /// The midpoint, roughly; infinite or zero outside the range of a double.
    pub(crate) fn to_f64(&self) -> f64 {
        let dropped = self.mantissa.bit_len() as i64 - 64;
        let scale = ((self.exponent + dropped + 64) as f64).exp2();
        let magnitude = if self.mantissa.is_zero() {
            0.0
        } else {
            self.mantissa.word_at(dropped) as f64 / 2f64.powi(64) * scale
        };
        if self.negative { -magnitude } else { magnitude }
    }

    /// `|midpoint| / 2^top`, from 1/2 to 1, for a midpoint that is not zero.
    pub(crate) fn significand(&self) -> f64 {
        self.mantissa.word_at(self.mantissa.bit_len() as i64 - 64) as f64 / 2f64.powi(64)
    }

    /// An exact number next to `x`, which is below 4 in size.
    pub(crate) fn from_f64(x: f64) -> Self {
        Self::from((x * 2f64.powi(60)) as i64).shifted(-60)
    }

    /// About how many leading bits of the value the ball determines.
    pub(crate) fn accuracy(&self) -> i64 {
        match self.radius.is_zero() {
            true => i64::MAX,
            false => self.lower().log2_bound() - self.radius.log2_bound(),
        }
    }

    pub(crate) fn negated(self) -> Self {
        Self { negative: !self.negative, ..self }
    }

    /// `self * 2^shift`, exactly.
    pub(crate) fn shifted(self, shift: i64) -> Self {
        Self { exponent: self.exponent + shift, radius: self.radius.shifted(shift), ..self }
    }

    /// The same midpoint with `error` more radius.
    pub(crate) fn widened(self, error: Mag) -> Self {
        Self { radius: self.radius.add(error), ..self }
    }

    /// Drops the bits of the midpoint below `2^exponent`.
    pub(crate) fn cut_at(self, exponent: i64) -> Self {
        match self.view_from(exponent) {
            Cow::Borrowed(_) => self,
            Cow::Owned(cut) => cut,
        }
    }

    /// The same number with exactly this exponent, cut if it had a lower one.
    pub(crate) fn aligned(self, exponent: i64) -> Self {
        let mut ball = self.cut_at(exponent);
        ball.mantissa <<= (ball.exponent - exponent).max(0) as u64;
        Self { exponent, ..ball }
    }

    /// The midpoint's bits from `2^exponent` up and those below, both exact and with its sign.
    pub(crate) fn split(&self, exponent: i64) -> [Self; 2] {
        let cut = (exponent - self.exponent).max(0) as u64;
        let high = Self::point(self.negative, &self.mantissa >> cut, self.exponent + cut as i64);
        [high, Self::point(self.negative, self.mantissa.low_bits(cut), self.exponent)]
    }

    /// Keeps `bits` bits of the midpoint.
    pub(crate) fn rounded(self, bits: u64) -> Self {
        let exponent = self.top() - bits as i64;
        self.cut_at(exponent)
    }

    fn view_from(&self, exponent: i64) -> Cow<'_, Self> {
        if exponent <= self.exponent || self.mantissa.is_zero() {
            return Cow::Borrowed(self);
        }
        let dropped = (exponent - self.exponent) as u64;
        let error =
            if self.mantissa.trailing_zeros() >= dropped { Mag::ZERO } else { Mag::pow2(exponent) };
        Cow::Owned(Self {
            mantissa: &self.mantissa >> dropped,
            exponent,
            radius: self.radius.add(error),
            ..*self
        })
    }

    /// At least `bits` bits of `self`, copied only if that saves much.
    fn operand(&self, bits: u64) -> Cow<'_, Self> {
        if self.mantissa.bit_len() <= bits + bits / 64 + 128 {
            return Cow::Borrowed(self);
        }
        self.view_from(self.top() - bits as i64 - 8)
    }

    /// `self + other`, rounded at `2^-bits` of the larger operand.
    pub(crate) fn add(&self, other: &Self, bits: u64) -> Self {
        self.add_signed(other, other.negative, bits)
    }

    /// `self - other`, rounded at `2^-bits` of the larger operand.
    pub(crate) fn sub(&self, other: &Self, bits: u64) -> Self {
        self.add_signed(other, !other.negative, bits)
    }

    fn add_signed(&self, other: &Self, other_negative: bool, bits: u64) -> Self {
        let floor = self.top().max(other.top()) - bits as i64 - 2;
        let (a, b) = (self.view_from(floor), other.view_from(floor));
        let radius = a.radius.add(b.radius);
        if b.mantissa.is_zero() {
            return Self { radius, ..a.into_owned() };
        }
        if a.mantissa.is_zero() {
            return Self { radius, negative: other_negative, ..b.into_owned() };
        }
        let (a, b) = ((&*a, self.negative), (&*b, other_negative));
        let ((coarse, coarse_negative), (fine, fine_negative)) =
            if a.0.exponent >= b.0.exponent { (a, b) } else { (b, a) };
        let mut mantissa = &coarse.mantissa << (coarse.exponent - fine.exponent) as u64;
        let mut negative = coarse_negative;
        if coarse_negative == fine_negative {
            mantissa += &fine.mantissa;
        } else {
            negative ^= mantissa.sub_abs(&fine.mantissa);
        }
        Self { negative, mantissa, exponent: fine.exponent, radius }
    }

    /// `self * other`.
    pub(crate) fn mul(&self, other: &Self, bits: u64, engine: &Engine) -> Self {
        let a = self.operand(bits);
        // A square passes one operand twice, which saves a transform.
        let b = if std::ptr::eq(self, other) { Cow::Borrowed(&*a) } else { other.operand(bits) };
        let mut radius =
            product_radius([a.midpoint_bound(), a.radius], [b.midpoint_bound(), b.radius]);
        let dropped = (a.mantissa.bit_len() + b.mantissa.bit_len()).saturating_sub(bits + 4) / 64;
        let exponent = a.exponent + b.exponent + 64 * dropped as i64;
        let mantissa = if dropped == 0 {
            engine.mul(&a.mantissa, &b.mantissa)
        } else {
            radius = radius.add(Mag::pow2(exponent + 1));
            engine.mul_high(&a.mantissa, &b.mantissa, dropped as usize)
        };
        Self { negative: a.negative != b.negative, mantissa, exponent, radius }
    }

    /// `self / other`, unless `other` may be zero.
    pub(crate) fn div(&self, other: &Self, bits: u64, engine: &Engine) -> Option<Self> {
        Self::quotient(Cow::Borrowed(self), other, bits, engine)
    }

    /// The same, but an `a` that is owned is dropped before the work begins.
    pub(crate) fn quotient(a: Cow<'_, Self>, b: &Self, bits: u64, engine: &Engine) -> Option<Self> {
        if b.lower().is_zero() {
            return None;
        }
        // |x/y - a/b| <= (r_a + |a/b| r_b) / (|b| - r_b)
        let ratio = a.midpoint_bound().div(Mag::below(b.mantissa.limbs()).shifted(b.exponent));
        let radius = a.radius.add(ratio.mul(b.radius)).div(b.lower());
        if a.mantissa.is_zero() {
            return Some(Self::ZERO.widened(radius));
        }
        let shift = bits as i64 + 3 + b.mantissa.bit_len() as i64 - a.mantissa.bit_len() as i64;
        let exponent = a.exponent - b.exponent - shift;
        let negative = a.negative != b.negative;
        let dividend = match a {
            Cow::Borrowed(a) => Cow::Borrowed(&a.mantissa),
            Cow::Owned(a) => Cow::Owned(a.mantissa),
        };
        Some(Self {
            negative,
            mantissa: engine.div_approx_taking(dividend, shift, &b.mantissa),
            exponent,
            radius: radius.add(Mag::pow2(exponent + 1)),
        })
    }
}
