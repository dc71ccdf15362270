//! How many digits, of which radix, rounded which way.

use crate::ball::Interval;
use crate::error::{Error, Result};
use ramalog_arith::Base;
use std::cmp::Ordering;

/// The most digits that may be asked for. The series of log 2 reaches them within its limit of terms.
const MAX_DIGITS: u64 = 10_000_000_000_000;
/// Even a value far below the last place gets this many bits, which tell its sign.
pub(crate) const LEAST_BITS: u64 = 16;
/// How much of a value is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// This many places after the point.
    Digits(u64),
    /// This many significant digits, at least one.
    Significant(u64),
    /// This many binary places after the point. Text has the places that these determine.
    Bits(u64),
}

/// Which neighbour stands for a value that has more digits than are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Round {
    /// The one nearer to zero: the digits are cut.
    Zero,
    /// The nearer one, or in a tie the even one.
    Nearest,
    /// The lower one.
    Floor,
    /// The higher one.
    Ceiling,
    /// The one farther from zero.
    Away,
    /// The nearer one, or in a tie the one farther from zero.
    HalfUp,
}

impl Round {
    /// Each rounding with its name, as the program and Python take it.
    pub const NAMES: &[(&str, Self)] = &[
        ("zero", Self::Zero),
        ("nearest", Self::Nearest),
        ("floor", Self::Floor),
        ("ceiling", Self::Ceiling),
        ("away", Self::Away),
        ("half-up", Self::HalfUp),
    ];

    /// Whether it takes the nearer neighbour, so that its boundaries are the ties.
    pub(crate) fn is_to_nearest(self) -> bool {
        matches!(self, Self::Nearest | Self::HalfUp)
    }

    /// Whether a magnitude strictly between two neighbours goes to the upper one. `half` is how it
    /// compares with their mean, and `is_odd` whether the lower one is odd.
    #[inline(always)]
    pub(crate) fn goes_up(self, negative: bool, half: Ordering, is_odd: bool) -> bool {
        match self {
            Self::Zero => false,
            Self::Nearest => half.is_gt() | (half.is_eq() & is_odd),
            Self::Floor => negative,
            Self::Ceiling => !negative,
            Self::Away => true,
            Self::HalfUp => half.is_ge(),
        }
    }
}

/// Declares [`Radix`]. Its variants have no fields, so that programs can cast them.
macro_rules! radixes {
    ($($name:ident $value:literal)*) => {
        /// The base of written digits. Letters are in lower case.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Radix {
            /// Ten.
            #[default]
            Decimal,
            /// Sixteen.
            Hexadecimal,
            /// Two.
            Binary,
            $(#[doc(hidden)] $name,)*
        }

        /// Each radix with its value, in the order of the variants.
        const RADIXES: [(Radix, u32); 35] =
            [(Radix::Decimal, 10), (Radix::Hexadecimal, 16), (Radix::Binary, 2), $((Radix::$name, $value),)*];
    };
}

radixes! {
    R3 3 R4 4 R5 5 R6 6 R7 7 R8 8 R9 9 R11 11 R12 12 R13 13 R14 14
    R15 15 R17 17 R18 18 R19 19 R20 20 R21 21 R22 22 R23 23 R24 24 R25 25 R26 26
    R27 27 R28 28 R29 29 R30 30 R31 31 R32 32 R33 33 R34 34 R35 35 R36 36
}

impl Radix {
    /// The radix with this value.
    ///
    /// ```
    /// # use ramalog::*;
    /// let third = calc("1/3", Digits(4))?;
    /// assert_eq!(third.to_digits(Round::Zero, Radix::new(3)?)?.to_string(), "0.1000");
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Refuses a value that is not from 2 to 36.
    pub fn new(value: u32) -> Result<Self> {
        let found = RADIXES.iter().find(|it| it.1 == value).map(|it| it.0);
        found.ok_or_else(|| Error::input(format!("radix {value}: it must be from 2 to 36")))
    }

    /// The number of different digits.
    #[inline]
    pub fn value(self) -> u32 {
        RADIXES[self as usize].1
    }

    #[inline]
    pub(crate) fn base(self) -> Base {
        Base::new(self.value())
    }

    /// An integer from 0 to 3 above `log2(radix^digits)`, for `|digits| < 2^58`.
    #[inline]
    pub(crate) fn bits(self, digits: i64) -> i64 {
        self.base().bits(digits) + if self.base().odd == 1 { 0 } else { 2 }
    }
}

/// A bound on the radius of an enclosure: `2^-bits`, or that part of the value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy {
    pub(crate) bits: u64,
    pub(crate) is_relative: bool,
}

impl Accuracy {
    pub(crate) fn raised(self, bits: u64) -> Self {
        Self { bits: self.bits.saturating_add(bits), ..self }
    }

    /// The bits by which `ball` falls short.
    pub(crate) fn missing(self, ball: &impl Interval) -> u64 {
        let radius = ball.radius().log2_bound();
        let scale = if self.is_relative { (ball.outer().top() - 1).max(radius) } else { 0 };
        (radius - scale).saturating_add_unsigned(self.bits).max(0) as u64
    }

    /// The significant bits needed of a value near `2^magnitude`.
    pub(crate) fn relative(self, magnitude: i64) -> u64 {
        self.bits
            .saturating_add_signed(if self.is_relative { 0 } else { magnitude })
            .max(LEAST_BITS)
    }
}

impl Precision {
    /// Refuses a count beyond the limit.
    pub(crate) fn accuracy(self, radix: Radix) -> Result<Accuracy> {
        let (count, unit) = match self {
            Self::Digits(count) => (count, "digits"),
            Self::Significant(count) => (count, "significant digits"),
            Self::Bits(count) => (count, "bits"),
        };
        let is_relative = matches!(self, Self::Significant(_));
        let least = u64::from(is_relative);
        let most = if let Self::Bits(_) = self { 4 * MAX_DIGITS } else { MAX_DIGITS };
        if !(least..=most).contains(&count) {
            return Err(Error::input(format!(
                "{count} {unit}: the count must be from {least} to {most:e}, where memory and series end"
            )));
        }
        let bits = if let Self::Bits(_) = self { count } else { radix.bits(count as i64) as u64 };
        Ok(Accuracy { bits, is_relative })
    }

    /// The digits of the text: after the point, or in all if they are significant.
    pub(crate) fn digits(self, radix: Radix) -> u64 {
        match self {
            Self::Digits(count) | Self::Significant(count) => count,
            Self::Bits(bits) => radix.base().digits(bits),
        }
    }

    /// Digits are cut, as in digit records, and significant ones rounded to the nearest.
    pub(crate) fn usual_rounding(self) -> Round {
        if let Self::Significant(_) = self { Round::Nearest } else { Round::Zero }
    }
}
