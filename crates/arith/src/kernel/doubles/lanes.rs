//! What an instruction set must offer to compute in doubles.

use crate::Operand;
use crate::kernel::karatsuba::Schoolbook;
use crate::kernel::{Costs, Floats, TableCache};
use std::ops::Range;

/// [`Floats`] of four lanes with fused products, and what else the modular arithmetic needs of them.
///
/// # Safety
/// `Vector` must consist of four little-endian words.
pub unsafe trait Lanes: Floats {
    const COSTS: Costs;

    /// The scalar product, if that is the faster for limbs `window` of the sum of `terms`.
    fn scalars(terms: &[(Operand<'_>, Operand<'_>)], window: &Range<usize>) -> Option<Schoolbook>;
    /// As [`Isa::tables`](crate::kernel::Isa::tables).
    fn tables() -> &'static TableCache<Self::Vector>;

    /// The nearest integer.
    fn round(self, a: Self::Vector) -> Self::Vector;
    /// All bits set where `a` is below zero, and none elsewhere.
    fn is_negative(self, a: Self::Vector) -> Self::Vector;

    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each word shifted by its own count, which is below 64.
    fn shift_each_left(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shift_each_right(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    /// Whether `a` has no bit outside `mask`.
    fn is_within(self, a: Self::Vector, mask: Self::Vector) -> bool;

    /// `[a3, a0, a1, a2]`
    fn rotate(self, a: Self::Vector) -> Self::Vector;
    /// `[b0, a1, a2, a3]`
    fn with_first(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `[a0, b0, a2, b2]` and `[a1, b1, a3, b3]`
    fn interleave(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// `[a0, a1, b0, b1]` and `[a2, a3, b2, b3]`
    fn interleave_halves(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// The words that start at bytes 0 and 6 of `low`, and those of `high`.
    fn load_overlapping(self, low: &[u8; 16], high: &[u8; 16]) -> Self::Vector;
    /// The bytes of the lower two lanes, and of the upper two.
    fn halves(self, a: Self::Vector) -> [[u8; 16]; 2];

    #[inline(always)]
    fn splat_word(self, word: u64) -> Self::Vector {
        self.splat(f64::from_bits(word))
    }

    #[inline(always)]
    fn four(self, words: &[u64; 4]) -> Self::Vector {
        // SAFETY: by the contract, any four words are a vector. The copy needs no alignment.
        unsafe { std::mem::transmute_copy(words) }
    }

    #[inline(always)]
    fn words(self, a: Self::Vector) -> [u64; 4] {
        // SAFETY: by the contract, a vector is four words.
        unsafe { std::mem::transmute_copy(&a) }
    }
}

/// The bytes that [`Lanes::load_overlapping`] takes from each half.
pub const OVERLAPPING: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 6, 7, 8, 9, 10, 11, 12, 13];

/// Defines the items of [`Floats`] that follow from [`Lanes`].
macro_rules! floats_of_lanes {
    () => {
        const WIDTH: usize = 4;
        const FUSED: bool = true;

        #[inline(always)]
        fn shift_left(self, a: Self::Vector, count: u32) -> Self::Vector {
            self.shift_each_left(a, self.splat_word(count.into()))
        }

        #[inline(always)]
        fn shift_right(self, a: Self::Vector, count: u32) -> Self::Vector {
            self.shift_each_right(a, self.splat_word(count.into()))
        }

        #[inline(always)]
        fn transpose(self, v: &mut [Self::Vector]) {
            let ([a, b], [c, d]) = (self.interleave(v[0], v[1]), self.interleave(v[2], v[3]));
            ([v[0], v[2]], [v[1], v[3]]) =
                (self.interleave_halves(a, c), self.interleave_halves(b, d));
        }
    };
}
pub(crate) use floats_of_lanes;

/// Defines methods whose bodies call intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($self:ident $(, $argument:ident: $type:ty)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name($self $(, $argument: $type)*) -> $result {
            // SAFETY: `self` proves that the processor has the instructions. A load reads the 16
            // bytes of its array, and a transmutation is between plain bits of one size.
            unsafe { $body }
        }
    )*};
}
pub(crate) use intrinsics;

#[cfg(test)]
pub fn assert_lanes_are_as_documented<L: Lanes>(l: L) {
    let (a, b) = (l.four(&[10, 11, 12, 13]), l.four(&[0, 1, 2, 63]));
    let both = |pair: [L::Vector; 2]| pair.map(|vector| l.words(vector));
    assert_eq!(both([l.rotate(a), l.with_first(a, b)]), [[13, 10, 11, 12], [0, 11, 12, 13]]);
    assert_eq!(both(l.interleave(a, b)), [[10, 0, 12, 2], [11, 1, 13, 63]]);
    assert_eq!(both(l.interleave_halves(a, b)), [[10, 11, 0, 1], [12, 13, 2, 63]]);
    let shifted = [l.shift_each_left(a, b), l.shift_each_right(l.splat_word(1 << 63), b)];
    assert_eq!(both(shifted), [[10, 22, 48, 1 << 63], [1 << 63, 1 << 62, 1 << 61, 1]]);
    for bit in 0..256 {
        let one = l.four(&std::array::from_fn(|i| u64::from(i == bit / 64) << (bit % 64)));
        assert_eq!(l.is_within(one, l.splat_word((1 << 40) - 1)), bit % 64 < 40);
    }
    let loaded = l.load_overlapping(b"abcdefghijklmnop", b"ABCDEFGHIJKLMNOP");
    assert_eq!(l.halves(loaded), [*b"abcdefghghijklmn", *b"ABCDEFGHGHIJKLMN"]);

    let doubles = |values: [f64; 4]| l.four(&values.map(f64::to_bits));
    let x = doubles([-0.0, -1.6, 0.4, 7.7]);
    assert_eq!(l.words(l.round(x)).map(f64::from_bits), [0.0, -2.0, 0.0, 8.0]);
    assert_eq!(l.words(l.is_negative(x)), [0, u64::MAX, 0, 0]);
    // (2^30 + 1)^2 ends in a one that a rounded product would lose.
    let (root, rounded) = (l.splat(f64::from((1 << 30) + 1)), ((1u64 << 60) + (1 << 31)) as f64);
    let rests =
        [l.add_product(l.splat(-rounded), root, root), l.sub_product(l.splat(rounded), root, root)];
    assert_eq!(both(rests), [[1f64.to_bits(); 4], [(-1f64).to_bits(); 4]]);
}
