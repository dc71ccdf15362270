//! Binary floating-point numbers on borrowed limbs.

/// The number `±limbs * 2^exponent`, on borrowed limbs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Float<'a> {
    /// Whether the number is below zero.
    pub negative: bool,
    /// An integer, least significant limb first. It need not be normalised.
    pub limbs: &'a [u64],
    /// The weight of the lowest bit of the first limb is two to this power.
    pub exponent: i64,
}

impl<'a> Float<'a> {
    /// Infinity, which has the largest exponent. Only the calls that say so take or give it.
    pub const INFINITY: Self = Self { negative: false, limbs: &[], exponent: i64::MAX };
    /// Not a number, which has the least exponent. Only the calls that say so take or give it.
    pub const NAN: Self = Self { negative: false, limbs: &[], exponent: i64::MIN };

    /// `±limbs * 2^exponent`.
    #[inline]
    pub fn new(negative: bool, limbs: &'a [u64], exponent: i64) -> Self {
        Self { negative, limbs, exponent }
    }

    /// Whether it is infinity, of either sign.
    #[inline]
    pub fn is_infinite(self) -> bool {
        self.exponent == Self::INFINITY.exponent
    }

    /// Whether it is not a number.
    #[inline]
    pub fn is_nan(self) -> bool {
        self.exponent == Self::NAN.exponent
    }

    /// Whether it is neither of the two.
    #[inline]
    pub fn is_finite(self) -> bool {
        !self.is_infinite() && !self.is_nan()
    }

    /// The least `e` with `|self| < 2^e`, for a number whose last limb is not zero.
    #[inline(always)]
    pub(crate) fn top(self) -> i64 {
        let zeros = self.limbs.last().map_or(0, |limb| limb.leading_zeros());
        self.exponent + 64 * self.limbs.len() as i64 - i64::from(zeros)
    }

    /// The exponent of the lowest bit that is set, for a number that is not zero.
    #[inline]
    pub(crate) fn bottom(self) -> i64 {
        let lowest = self.limbs.iter().position(|&limb| limb != 0).unwrap_or(0);
        self.exponent + 64 * lowest as i64 + i64::from(self.limbs[lowest].trailing_zeros())
    }

    /// Fills `out` with the bits of the magnitude just below `2^end`.
    #[inline(always)]
    pub(crate) fn read(self, end: i64, out: &mut [u64]) {
        let start = end - self.exponent - 64 * out.len() as i64;
        let (first, shift) = (start >> 6, start as u32 % 64);
        let limb = |index: i64| {
            if (index as u64) < self.limbs.len() as u64 { self.limbs[index as usize] } else { 0 }
        };
        let mut low = limb(first);
        for (i, word) in out.iter_mut().enumerate() {
            let high = limb(first + 1 + i as i64);
            *word = ((u128::from(high) << 64 | u128::from(low)) >> shift) as u64;
            low = high;
        }
    }

    /// The 64 bits of the magnitude just below `2^end`.
    #[inline(always)]
    pub(crate) fn word(self, end: i64) -> u64 {
        let mut word = [0];
        self.read(end, &mut word);
        word[0]
    }

    /// How many bits from `2^(end - 1)` down equal `bit`. Zeros are counted only above the last limb's end.
    #[inline]
    pub(crate) fn run(self, bit: bool, end: i64) -> i64 {
        let (flip, mut count) = (u64::from(bit).wrapping_neg(), 0);
        loop {
            let word = self.word(end - count) ^ flip;
            count += i64::from(word.leading_zeros());
            if word != 0 || end - count <= self.exponent && !bit {
                return count;
            }
        }
    }
}

/// A number that lies within `error` units of the lowest bit of `middle`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval<'a> {
    pub(crate) middle: Float<'a>,
    pub(crate) error: u64,
}
