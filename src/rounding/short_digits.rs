//! The decimal digits of a short value, straight from a kernel's limbs.
//!
//! Multiplying the fraction by powers of ten gives its digits exactly, and leaves a tail in `[0, 1)`. The error,
//! times the same power, decides the rounding unless it reaches from the tail to 0, 1/2 or 1.

use super::precision::{Precision, Radix};
use super::text::{Rounded, Style, ascii};
use crate::ball::Ball;
use crate::context::Context;
use crate::number::Near;
use crate::program::Memory;
use crate::short::{Float, Interval};
use ramalog_arith::limbs;
use std::f64::consts::LOG10_2;

/// The most places. The time is quadratic in them.
const MAX_PLACES: u64 = 4000;
const LIMB_DIGITS: usize = 19;
const HALF: u64 = 1 << 63;

/// The eight decimal digits of `n < 10^8`, the first in the low byte. Each step divides the lanes of a word at once, by a reciprocal.
#[inline(always)]
fn eight_digits(n: u64) -> u64 {
    let fours = (n / 10_000) | ((n % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((twos - 10 * tens) << 8) | 0x3030_3030_3030_3030
}

/// Appends the last `count <= 20` decimal digits of `n`.
#[inline(always)]
fn push_word(n: u64, count: usize, digits: &mut Vec<u8>) {
    const EIGHT: u64 = 100_000_000;
    for (below, group) in [(16, n / (EIGHT * EIGHT)), (8, n / EIGHT % EIGHT), (0, n % EIGHT)] {
        if count > below {
            // A copy of constant length needs no call.
            let skipped = 8usize.saturating_sub(count - below);
            digits.extend_from_slice(&(eight_digits(group) >> (8 * skipped)).to_le_bytes());
            digits.truncate(digits.len() - skipped);
        }
    }
}

/// Appends a zero and the digits of `|x| < 2^64`, cut to `places`. Returns the first 64 bits of the tail. Limbs
/// that lie two or more below the last digit are dropped, which makes the tail too small by less than 2.
fn expand(x: Float<'_>, places: usize, digits: &mut Vec<u8>) -> u64 {
    let needed = |places: usize| places.div_ceil(LIMB_DIGITS) + 2;
    let len = needed(places).min(limbs::whole_limbs(x.exponent.unsigned_abs() + 63));
    let (mut short, mut long) = ([0; 8], Vec::new());
    let mut fraction = short.get_mut(..len).unwrap_or_else(|| {
        long.resize(len, 0);
        &mut long
    });
    x.read(0, fraction);
    let whole = x.word(64);
    // Room for a sign, a point, the longest integer and one more word.
    digits.reserve(places + 48);
    digits.push(b'0');
    push_word(whole, whole.checked_ilog10().unwrap_or(0) as usize + 1, digits);
    for left in (1..=places).rev().step_by(LIMB_DIGITS) {
        let (dropped, count) = (fraction.len().saturating_sub(needed(left)), left.min(LIMB_DIGITS));
        fraction = &mut fraction[dropped..];
        push_word(limbs::mul_limb(fraction, POWERS_OF_TEN[count], 0), count, digits);
    }
    fraction[fraction.len() - 1]
}

const POWERS_OF_TEN: [u64; LIMB_DIGITS + 1] = {
    let (mut powers, mut i) = ([1; LIMB_DIGITS + 1], 1);
    while i <= LIMB_DIGITS {
        (powers[i], i) = (10 * powers[i - 1], i + 1);
    }
    powers
};

impl Style {
    /// The digits of the value in `interval`, if that or its `exact` value decides them.
    pub(crate) fn round_short<'a>(
        self,
        interval: Interval<'_>,
        exact: &dyn Fn() -> Option<Near>,
        context: &'a Context,
    ) -> Option<Rounded<'a>> {
        let (ball, memory) = (Ball::from(interval).into(), Memory::new(context));
        let mut rounded = self.round(ball, exact, &memory, context).ok()??;
        rounded.hold_digits().ok().map(|()| rounded)
    }

    /// The text of the value in `interval`, if it decides that and is a short decimal without an exponent.
    pub(crate) fn short_text(self, interval: Interval<'_>) -> Option<String> {
        let mut text = Vec::new();
        let places = self.plain_decimal(interval, &mut text)?;
        let point = text.len() - places as usize;
        let zeros = text[..point - 1].iter().take_while(|&&digit| digit == b'0').count();
        if places > 0 {
            text.insert(point, b'.');
        }
        text.splice(..zeros, interval.middle.negative.then_some(b'-'));
        Some(ascii(text))
    }

    /// Appends the digits of such a decimal, and returns how many lie after the point. A failure may leave some.
    pub(crate) fn plain_decimal(
        self,
        Interval { middle, error }: Interval<'_>,
        text: &mut Vec<u8>,
    ) -> Option<u64> {
        let length = limbs::bit_len(middle.limbs);
        let top = middle.exponent + length as i64;
        // The sign must be known too.
        if length < u64::from((error | 1).ilog2()) + 2 {
            return None;
        }
        if self.radix != Radix::Decimal || top > 64 || middle.exponent >= 0 {
            return None;
        }
        let (count, is_significant) = (
            self.precision.digits(self.radix),
            matches!(self.precision, Precision::Significant(_)),
        );
        // A wrong guess at the first digit's place shows in the count of significant digits.
        let first =
            || ((middle.word(top) as f64).log10() + (top - 64) as f64 * LOG10_2).floor() as i64;
        let places = match is_significant {
            true => u64::try_from(count as i64 - 1 - Some(first()).filter(|&first| first >= -4)?)
                .ok()?,
            false => count,
        };
        let is_exact = error == 0 && middle.bottom() >= -(places as i64);
        let error_bits = middle.exponent + i64::from((error | 1).ilog2()) + 1;
        let margin_bits = (64 + error_bits + self.radix.bits(places as i64)).max(0);
        let margin = (margin_bits < 62 && places <= MAX_PLACES).then(|| (1 << margin_bits) + 2)?;
        let start = text.len();
        let (tail, digits) = (expand(middle, places as usize, text), &mut text[start..]);
        let has_count = |digits: &[u8]| {
            !is_significant
                || digits.iter().skip_while(|&&digit| digit == b'0').count() as u64 == count
        };
        let is_open = tail % HALF <= margin || tail % HALF >= HALF - 1 - margin;
        if is_open && !is_exact || !has_count(digits) {
            return None;
        }
        if !is_exact && self.round.goes_up(middle.negative, tail.cmp(&HALF), false) {
            let last = digits.iter().rposition(|&digit| digit != b'9')?;
            digits[last] += 1;
            digits[last + 1..].fill(b'0');
        }
        has_count(digits).then_some(places)
    }
}
