//! The binary formats of IEEE 754, and their numbers.

use crate::rounding::Round;
use crate::short::Float;
use ramalog_arith::limbs;
use std::cmp::Ordering;
use std::fmt;

/// A binary floating-point format of IEEE 754.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FloatFormat {
    /// `f32`, with 24 significant bits.
    Binary32,
    /// `f64`, with 53 significant bits.
    Binary64,
    /// Quadruple precision, with 113 significant bits.
    Binary128,
}

impl FloatFormat {
    /// Each format with its name, as the program takes it.
    pub const NAMES: &[(&str, Self)] = &[
        ("binary32", Self::Binary32),
        ("binary64", Self::Binary64),
        ("binary128", Self::Binary128),
    ];

    /// The bits of the stored fraction, and of the exponent.
    #[inline]
    fn widths(self) -> (u32, u32) {
        match self {
            Self::Binary32 => (23, 8),
            Self::Binary64 => (52, 11),
            Self::Binary128 => (112, 15),
        }
    }

    #[inline]
    pub(super) fn precision(self) -> u64 {
        u64::from(self.widths().0) + 1
    }

    /// The largest exponent of a leading bit. The least of a normal number is `1 - bias`.
    #[inline]
    fn bias(self) -> i64 {
        (1 << (self.widths().1 - 1)) - 1
    }

    /// Whether `y` is neither zero nor large enough to keep all its bits.
    #[inline]
    pub(super) fn underflows(self, y: Float<'_>) -> bool {
        !limbs::trimmed(y.limbs).is_empty() && y.top() <= 1 - self.bias()
    }

    /// The number for a value that `round` has taken to `y`, of the format's precision, in this `direction`.
    #[inline]
    pub(super) fn pack(self, (y, direction): (Float<'_>, Ordering), round: Round) -> MachineFloat {
        let ((fraction, width), bias) = (self.widths(), self.bias());
        let infinity = ((1 << width) - 1) << fraction;
        let significand = || {
            let mut words = [0; 2];
            y.read(y.top(), &mut words);
            (u128::from(words[1]) << 64 | u128::from(words[0])) >> (127 - fraction)
        };
        let size = if y.is_nan() {
            infinity | 1 << (fraction - 1)
        } else if limbs::trimmed(y.limbs).is_empty() {
            if y.is_infinite() { infinity } else { 0 }
        } else if y.top() > bias + 1 {
            infinity - u128::from(!round.goes_up(y.negative, Ordering::Greater, false))
        } else if self.underflows(y) {
            // Only a tie can show the first rounding, and then its direction tells the side.
            let shift = (2 - bias - y.top()).min(i64::from(fraction) + 2);
            let (kept, rest) = (significand() >> shift, significand() & ((1 << shift) - 1));
            let side = if y.negative { direction } else { direction.reverse() };
            let half = rest.cmp(&(1 << (shift - 1))).then(side);
            kept + u128::from(rest != 0 && round.goes_up(y.negative, half, kept & 1 == 1))
        } else {
            (((y.top() + bias - 2) as u128) << fraction) + significand()
        };
        let sign = u128::from(y.negative && !y.is_nan()) << (fraction + width);
        MachineFloat { format: self, bits: sign | size }
    }
}

/// A number of a [`FloatFormat`]. It displays as C's `%a` writes it, such as `0x1.62e42fefa39efp-1`, `-inf` or `nan`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MachineFloat {
    format: FloatFormat,
    bits: u128,
}

impl MachineFloat {
    /// The encoding in the low bits, as `f32::from_bits` or `f64::from_bits` takes it.
    #[inline]
    pub fn to_bits(self) -> u128 {
        self.bits
    }

    #[inline]
    pub(super) fn of(x: f64) -> Self {
        Self { format: FloatFormat::Binary64, bits: x.to_bits().into() }
    }

    /// The same number on the limbs `room`.
    #[inline]
    pub(super) fn unpack(self, room: &mut [u64; 2]) -> Float<'_> {
        let (fraction, width) = self.format.widths();
        let (negative, stored) =
            (self.bits >> (fraction + width) == 1, self.bits & ((1 << fraction) - 1));
        let biased = (self.bits >> fraction) as i64 & ((1 << width) - 1);
        if biased == (1 << width) - 1 {
            return Float { negative, ..if stored == 0 { Float::INFINITY } else { Float::NAN } };
        }
        let significand = stored | u128::from(biased > 0) << fraction;
        *room = [significand as u64, (significand >> 64) as u64];
        let exponent = biased.max(1) - self.format.bias() - i64::from(fraction);
        Float::new(negative, limbs::trimmed(room), exponent)
    }
}

impl fmt::Display for MachineFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut room = [0; 2];
        let x = self.unpack(&mut room);
        let sign = if x.negative { "-" } else { "" };
        if x.limbs.is_empty() {
            let word = if x.is_nan() {
                "nan"
            } else if x.is_infinite() {
                "inf"
            } else {
                "0x0p+0"
            };
            return write!(f, "{sign}{word}");
        }
        // C widens a float to a double, in which none is subnormal.
        let point = match self.format {
            FloatFormat::Binary32 => x.top() - 1,
            format => x.exponent + i64::from(format.widths().0),
        };
        let fraction = u128::from(x.word(point)) << 64 | u128::from(x.word(point - 64));
        let digits = format!(".{fraction:032x}");
        let (lead, digits) = (x.word(point + 64), digits.trim_end_matches('0'));
        write!(f, "{sign}0x{lead}{}p{point:+}", digits.trim_end_matches('.'))
    }
}
