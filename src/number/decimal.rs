//! Decimals whose digits fit one limb. They need no allocation, and are what long lists hold.

use super::exact::Exact;
use std::fmt;

/// The most fives in one limb.
pub(crate) const LIMB_FIVES: u8 = 27;

/// `±digits / 10^places`. It displays as it was typed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal {
    pub(crate) digits: u64,
    pub(crate) negative: bool,
    /// At most [`LIMB_FIVES`].
    pub(crate) places: u8,
    /// The least number of digits that are written before the point.
    width: u8,
}

impl Decimal {
    #[inline]
    pub(crate) fn integer(negative: bool, size: u64) -> Self {
        Self { digits: size, negative, places: 0, width: 1 }
    }

    /// The value of digits with at most a minus before them and a point among them, if it fits.
    #[inline]
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix('-').unwrap_or(text).as_bytes();
        let (mut digits, mut point) = (0u64, None);
        let length = u8::try_from(unsigned.len()).ok().filter(|&length| length > 0)?;
        for (index, &c) in (0..length).zip(unsigned) {
            match c {
                b'0'..=b'9' if digits < 10u64.pow(18) => digits = 10 * digits + u64::from(c - b'0'),
                b'.' if point.is_none() && index + 1 < length => point = Some(index),
                _ => return None,
            }
        }
        let (width, places) = point.map_or((length, 0), |point| (point, length - point - 1));
        let negative = unsigned.len() < text.len();
        (places <= LIMB_FIVES).then_some(Self { digits, negative, places, width })
    }

    /// The numerator and the denominator in lowest terms, if they fit.
    pub(crate) fn ratio(self) -> Option<(i64, u64)> {
        let twos = self.digits.trailing_zeros().min(self.places.into());
        let (mut above, mut fives) = (self.digits >> twos, u32::from(self.places));
        while fives > 0 && above.is_multiple_of(5) {
            (above, fives) = (above / 5, fives - 1);
        }
        let below = 5u64.pow(fives).checked_mul(1 << (u32::from(self.places) - twos))?;
        i64::try_from(above).ok().map(|above| (if self.negative { -above } else { above }, below))
    }

    pub(crate) fn is_integer(self) -> bool {
        let unit = 10u64.checked_pow(self.places.into());
        unit.map_or(self.digits == 0, |unit| self.digits.is_multiple_of(unit))
    }
}

impl From<Decimal> for Exact {
    fn from(Decimal { mut digits, negative, places, .. }: Decimal) -> Self {
        let mut tens = -i64::from(places);
        while digits > 0 && digits.is_multiple_of(10) {
            (digits, tens) = (digits / 10, tens + 1);
        }
        let twos = digits.trailing_zeros() % 64;
        Self::new(negative, (digits >> twos).into(), 1.into(), tens + i64::from(twos), tens)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{:01$}", self.digits, usize::from(self.width + self.places));
        let (whole, fraction) = text.split_at(text.len() - usize::from(self.places));
        let sign = if self.negative { "-" } else { "" };
        write!(f, "{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
    }
}
