//! Short floating-point bounds on magnitudes. Every operation rounds in a stated direction.

use dashu_int::{IBig, Word};
use ramalog_arith::Nat;
use std::cmp::Ordering;

const BITS: u32 = 31;

/// `mantissa * 2^exponent`, with a mantissa of exactly 31 bits unless it is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct Mag {
    mantissa: u64,
    exponent: i64,
}

impl Mag {
    pub(crate) const ZERO: Self = Self { mantissa: 0, exponent: 0 };

    #[inline]
    fn rounded(value: u64, exponent: i64, up: bool) -> Self {
        if value == 0 {
            return Self::ZERO;
        }
        let zeros = value.leading_zeros();
        let value = value << zeros;
        let mantissa = (value >> (64 - BITS)) + u64::from(up && value << BITS != 0);
        let overflow = mantissa >> BITS;
        let exponent = exponent + i64::from(64 - BITS) - i64::from(zeros) + overflow as i64;
        debug_assert!((mantissa >> overflow).ilog2() == BITS - 1);
        Self { mantissa: mantissa >> overflow, exponent }
    }

    /// `2^exponent`.
    pub(crate) fn pow2(exponent: i64) -> Self {
        Self::rounded(1, exponent, true)
    }

    /// At least `value`.
    #[inline]
    pub(crate) fn from_u64(value: u64) -> Self {
        Self::rounded(value, 0, true)
    }

    /// At least the number with these limbs.
    pub(crate) fn above(limbs: &[u64]) -> Self {
        let dropped = ramalog_arith::limbs::bit_len(limbs).saturating_sub(63) as i64;
        let top = ramalog_arith::limbs::word_at(limbs, dropped);
        Self::rounded(top + u64::from(dropped > 0), dropped, true)
    }

    /// At most the number with these limbs.
    pub(crate) fn below(limbs: &[u64]) -> Self {
        let dropped = ramalog_arith::limbs::bit_len(limbs).saturating_sub(63) as i64;
        Self::rounded(ramalog_arith::limbs::word_at(limbs, dropped), dropped, false)
    }

    /// At most and at least `|n|`.
    pub(crate) fn around(n: &IBig) -> (Self, Self) {
        let words = n.as_sign_words().1;
        let dropped = words.len().saturating_sub((u128::BITS / Word::BITS) as usize);
        let top = words[dropped..]
            .iter()
            .rev()
            .fold(0, |top, &word| top << Word::BITS | u128::from(word));
        let (limbs, shift) =
            ([top as u64, (top >> 64) as u64], dropped as i64 * i64::from(Word::BITS));
        // With words dropped, `top` has over 63 bits, and `above` allows for all that follows those.
        (Self::below(&limbs).shifted(shift), Self::above(&limbs).shifted(shift))
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.mantissa == 0
    }

    /// The exact value, as a mantissa and an exponent of two.
    #[inline]
    pub(crate) fn parts(self) -> (u64, i64) {
        (self.mantissa, self.exponent)
    }

    /// The least `e` with `self < 2^e`; far below any real exponent for zero.
    #[inline]
    pub(crate) fn log2_bound(self) -> i64 {
        if self.is_zero() { i64::MIN / 4 } else { self.exponent + i64::from(BITS) }
    }

    /// An estimate of the logarithm to base two.
    pub(crate) fn log2(self) -> f64 {
        (self.mantissa as f64).log2() + self.exponent as f64
    }

    /// The least integer that is at least `self`.
    pub(crate) fn ceil(self) -> Nat {
        match u64::try_from(self.exponent) {
            Ok(shift) => &Nat::from(self.mantissa) << shift,
            Err(_) => Nat::from(self.mantissa.div_ceil(1 << self.exponent.unsigned_abs().min(63))),
        }
    }

    /// `self * 2^shift`, exactly.
    #[inline]
    pub(crate) fn shifted(self, shift: i64) -> Self {
        if self.is_zero() { self } else { Self { exponent: self.exponent + shift, ..self } }
    }

    /// `other`, which is no larger than `self`, in units of `2^(self.exponent - 32)`, rounded up.
    #[inline]
    fn aligned(self, other: Self) -> u64 {
        (other.mantissa << 32).div_ceil(1 << (self.exponent - other.exponent).clamp(0, 63))
    }

    /// At least `self + other`.
    #[inline]
    pub(crate) fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        Self::rounded((large.mantissa << 32) + large.aligned(small), large.exponent - 32, true)
    }

    /// At most `max(self - other, 0)`.
    pub(crate) fn sub_down(self, other: Self) -> Self {
        if other >= self {
            return Self::ZERO;
        }
        Self::rounded((self.mantissa << 32) - self.aligned(other), self.exponent - 32, false)
    }

    /// At least `self * other`.
    #[inline]
    pub(crate) fn mul(self, other: Self) -> Self {
        Self::rounded(self.mantissa * other.mantissa, self.exponent + other.exponent, true)
    }

    /// At least `self / other`, for `other` not zero.
    pub(crate) fn div(self, other: Self) -> Self {
        Self::rounded(
            (self.mantissa << 32).div_ceil(other.mantissa),
            self.exponent - 32 - other.exponent,
            true,
        )
    }

    /// At least `self^exponent`.
    pub(crate) fn pow(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::pow2(0), |power, bit| {
            let square = power.mul(power);
            if exponent >> bit & 1 == 1 { square.mul(self) } else { square }
        })
    }
}

impl Ord for Mag {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (self.log2_bound(), self.mantissa).cmp(&(other.log2_bound(), other.mantissa))
    }
}

impl PartialOrd for Mag {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
