//! Natural numbers and their linear-time operations.

use crate::{Limbs, limbs};
use std::cmp::Ordering;
use std::ops::{AddAssign, Shl, ShlAssign, Shr, ShrAssign, SubAssign};

/// A natural number: little-endian 64-bit limbs, the last of which is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Nat(pub(crate) Limbs);

impl Nat {
    /// Zero.
    pub const ZERO: Self = Self(Limbs::new());

    /// Takes little-endian limbs, which may end in zeros.
    #[inline]
    pub fn from_limbs(limbs: impl Into<Limbs>) -> Self {
        let mut n = Self(limbs.into());
        n.trim();
        n
    }

    /// The limbs; none for zero.
    #[inline]
    pub fn limbs(&self) -> &[u64] {
        &self.0
    }

    /// The limbs, by value.
    pub fn into_limbs(self) -> Limbs {
        self.0
    }

    /// Whether this is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of bits up to the highest one.
    #[inline]
    pub fn bit_len(&self) -> u64 {
        limbs::bit_len(&self.0)
    }

    /// The exponent of two in this number; zero for zero.
    pub fn trailing_zeros(&self) -> u64 {
        let lowest = self.0.iter().position(|&limb| limb != 0);
        lowest.map_or(0, |i| 64 * i as u64 + u64::from(self.0[i].trailing_zeros()))
    }

    /// Bits `start..start + 64`; those below bit 0 are zeros.
    pub fn word_at(&self, start: i64) -> u64 {
        limbs::word_at(&self.0, start)
    }

    /// `self mod 2^bits`.
    pub fn low_bits(&self, bits: u64) -> Self {
        let whole = limbs::whole_limbs(bits);
        let mut low = Limbs::from(&self.0[..self.0.len().min(whole + 1)]);
        if let Some(top) = low.get_mut(whole) {
            *top &= (1 << (bits % 64)) - 1;
        }
        Self::from_limbs(low)
    }

    /// `floor(self * 2^shift)`.
    pub fn times_power_of_two(&self, shift: i64) -> Self {
        if shift < 0 { self >> shift.unsigned_abs() } else { self << shift as u64 }
    }

    /// `self = self * factor + addend`.
    #[inline]
    pub fn mul_add_limb(&mut self, factor: u64, addend: u64) {
        if factor == 0 {
            self.0.resize(0);
        }
        let carry = limbs::mul_limb(&mut self.0, factor, addend);
        self.push_carry(carry);
    }

    /// `self += other * factor`.
    #[inline]
    pub fn add_mul_limb(&mut self, other: &Self, factor: u64) {
        if factor != 0 {
            self.widen(other.0.len());
            let carry = limbs::add_mul_limb(&mut self.0, &other.0, factor);
            let carry = limbs::add_limb(&mut self.0[other.0.len()..], carry);
            self.push_carry(carry);
        }
    }

    /// Divides by `divisor`, which is not zero, and returns the remainder.
    pub fn div_limb(&mut self, divisor: u64) -> u64 {
        let remainder = limbs::div_limb(&mut self.0, divisor);
        self.trim();
        remainder
    }

    /// Replaces `self` by `|self - other|`, and returns whether `other` was the larger.
    pub fn sub_abs(&mut self, other: &Self) -> bool {
        self.widen(other.0.len());
        let negative = limbs::sub(&mut self.0, &other.0) != 0;
        if negative {
            limbs::negate(&mut self.0);
        }
        self.trim();
        negative
    }

    /// `self += other << shift`, in time that follows the length of `other`.
    pub fn add_shifted(&mut self, other: &Self, shift: u64) {
        if other.is_zero() {
            return;
        }
        if !shift.is_multiple_of(64) {
            return self.add_shifted(&(other << (shift % 64)), shift - shift % 64);
        }
        let offset = limbs::whole_limbs(shift);
        self.widen(offset + other.0.len());
        let carry = limbs::add(&mut self.0[offset..], &other.0);
        self.push_carry(carry);
    }

    /// The value modulo `2^61 - 1`.
    pub fn residue(&self) -> u64 {
        limbs::residue(&self.0)
    }

    #[inline]
    fn widen(&mut self, len: usize) {
        if self.0.len() < len {
            self.0.resize(len);
        }
    }

    #[inline]
    fn push_carry(&mut self, carry: u64) {
        if carry != 0 {
            self.0.push(carry);
        }
    }

    #[inline]
    fn trim(&mut self) {
        self.0.resize(limbs::trimmed(&self.0).len());
    }
}

impl From<u64> for Nat {
    fn from(value: u64) -> Self {
        Self::from_limbs(vec![value])
    }
}

impl Ord for Nat {
    fn cmp(&self, other: &Self) -> Ordering {
        limbs::compare(&self.0, &other.0)
    }
}

impl PartialOrd for Nat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl AddAssign<&Nat> for Nat {
    #[inline]
    fn add_assign(&mut self, other: &Nat) {
        self.add_shifted(other, 0);
    }
}

impl SubAssign<&Nat> for Nat {
    /// Panics if `other` is the larger.
    fn sub_assign(&mut self, other: &Nat) {
        assert!(!self.sub_abs(other), "subtraction of a larger natural number");
    }
}

impl Shl<u64> for &Nat {
    type Output = Nat;

    fn shl(self, shift: u64) -> Nat {
        let Some(&top) = self.0.last() else { return Nat::ZERO };
        let (whole, bits) = (limbs::whole_limbs(shift), shift % 64);
        let mut out = Limbs::with_capacity(whole + self.0.len() + 2);
        out.resize(whole);
        out.push(self.0[0] << bits);
        out.extend_by_pairs(&self.0, move |low, high| high << bits | low >> 1 >> (63 - bits));
        out.push(top >> 1 >> (63 - bits));
        Nat::from_limbs(out)
    }
}

impl Shr<u64> for &Nat {
    type Output = Nat;

    fn shr(self, shift: u64) -> Nat {
        let (kept, bits) = (self.0.get(limbs::whole_limbs(shift)..).unwrap_or(&[]), shift % 64);
        let Some(&top) = kept.last() else { return Nat::ZERO };
        let mut out = Limbs::with_capacity(kept.len() + 1);
        out.extend_by_pairs(kept, move |low, high| low >> bits | high << 1 << (63 - bits));
        out.push(top >> bits);
        Nat::from_limbs(out)
    }
}

impl ShlAssign<u64> for Nat {
    fn shl_assign(&mut self, shift: u64) {
        if shift != 0 {
            *self = &*self << shift;
        }
    }
}

impl ShrAssign<u64> for Nat {
    fn shr_assign(&mut self, shift: u64) {
        if shift != 0 {
            *self = &*self >> shift;
        }
    }
}
