//! Residues as integers held exactly in doubles.
//!
//! Sizes below are in units of `p`. A twiddle is at most 0.5. For `|a| < 8`, the quotient
//! `q = round(a * (w/p))` is off by at most `0.5 + |a|/16`, and `a w - q p` is formed exactly from the
//! rounded product and its error. So forward transforms keep values below 1.76, and inverse ones take
//! values up to 1.92 and give values below 1.5.

use super::lanes::Lanes;
use super::split::{ROUNDER, Split};
use crate::kernel::{Field, Twiddle};
use crate::modular::Prime;
use std::ops::Range;

/// The high half of a sum of eight products of residues starts here. They are below `2^101` together.
const SUM_START: f64 = (3u128 << 101) as f64;

#[derive(Clone, Copy)]
pub struct Doubles<L: Lanes> {
    lanes: L,
    p: L::Vector,
    reciprocal: L::Vector,
}

impl<L: Lanes> Doubles<L> {
    #[inline(always)]
    pub fn new(lanes: L, prime: &Prime) -> Self {
        let p = prime.p as i64 as f64;
        Self { lanes, p: lanes.splat(p), reciprocal: lanes.splat(1.0 / p) }
    }

    /// `round(a * b)`, with one rounding.
    #[inline(always)]
    fn round_product(self, a: L::Vector, b: L::Vector) -> L::Vector {
        let rounder = self.lanes.splat(ROUNDER);
        self.sub(self.lanes.add_product(rounder, a, b), rounder)
    }
}

#[derive(Clone, Copy)]
pub struct Reader<V> {
    offsets: [u8; 8],
    /// For each part: the bits of its low and its high words, and the doubles that give those their weight.
    masks: [[V; 2]; 2],
    scales: [[V; 2]; 2],
}

impl<L: Lanes> Field for Doubles<L> {
    type Vector = L::Vector;
    type Reader = Reader<L::Vector>;
    type Sum = Split<L::Vector>;
    const SHIFT: u32 = 0;
    const HIGH_MUL_LATENCY: bool = true;
    const RANGES: [Range<f64>; 3] = [-1.76..1.76, -1.92..1.92, -1.5..1.5];

    #[inline(always)]
    fn extremes(self, a: L::Vector, _: bool) -> [f64; 2] {
        let [a, b, c, d] = self.lanes.words(self.lanes.mul(a, self.reciprocal)).map(f64::from_bits);
        [a.min(b).min(c.min(d)), a.max(b).max(c.max(d))]
    }

    #[inline(always)]
    fn splat_word(self, word: u64) -> L::Vector {
        self.lanes.splat_word(word)
    }

    #[inline(always)]
    fn word_of(residue: u64) -> u64 {
        (residue as i64 as f64).to_bits()
    }

    #[inline(always)]
    fn add(self, a: L::Vector, b: L::Vector) -> L::Vector {
        self.lanes.add(a, b)
    }

    #[inline(always)]
    fn sub(self, a: L::Vector, b: L::Vector) -> L::Vector {
        self.lanes.sub(a, b)
    }

    #[inline(always)]
    fn bias(self, a: L::Vector) -> L::Vector {
        a
    }

    #[inline(always)]
    fn reduce(self, a: L::Vector) -> L::Vector {
        self.lanes.sub_product(a, self.round_product(a, self.reciprocal), self.p)
    }

    #[inline(always)]
    fn reduce_pair(self, a: L::Vector) -> L::Vector {
        a
    }

    #[inline(always)]
    fn settle(self, a: L::Vector) -> L::Vector {
        self.reduce(a)
    }

    #[inline(always)]
    fn mul(self, a: L::Vector, by: Twiddle<L::Vector>) -> L::Vector {
        let l = self.lanes;
        let rounded = l.mul(a, by.factor);
        let excess = l.sub_product(rounded, a, by.factor);
        l.sub(l.sub_product(rounded, self.round_product(a, by.helper), self.p), excess)
    }

    #[inline(always)]
    fn cofactor(self, a: L::Vector) -> L::Vector {
        self.reduce(a)
    }

    #[inline(always)]
    fn empty_sum(self) -> Self::Sum {
        Split { high: self.lanes.splat(SUM_START), low: self.lanes.splat(-0.0) }
    }

    /// The factors are below 1.76 and 0.54, and each rest is at most `2^49`.
    #[inline(always)]
    fn mul_add(self, sum: Self::Sum, a: L::Vector, b: L::Vector) -> Self::Sum {
        sum.mul_add(self.lanes, a, b)
    }

    /// The quotient is below `7.6 * 2^49` and is rounded three times, so it is off by less than 1.92.
    #[inline(always)]
    fn finish(self, sum: Self::Sum) -> L::Vector {
        let l = self.lanes;
        let high = l.sub(sum.high, l.splat(SUM_START));
        let quotient = l.round(l.mul(l.add(high, sum.low), self.reciprocal));
        l.add(l.sub_product(high, quotient, self.p), sum.low)
    }

    #[inline(always)]
    fn twiddle(self, seed: L::Vector) -> Twiddle<L::Vector> {
        let factor = self.reduce(seed);
        Twiddle { factor, helper: self.lanes.mul(factor, self.reciprocal) }
    }

    #[inline(always)]
    fn digit(self, a: L::Vector, last: bool) -> L::Vector {
        let l = self.lanes;
        if last { l.add(a, l.and(self.p, l.is_negative(a))) } else { a }
    }

    #[inline(always)]
    fn transpose(self, v: &mut [L::Vector]) {
        self.lanes.transpose(v);
    }

    #[inline(always)]
    fn reader(self, bits: usize, phase: usize) -> Self::Reader {
        let lanes = |part: usize, word: &dyn Fn(usize) -> u64| {
            self.lanes.four(&std::array::from_fn(|i| word((phase + bits * (4 * part + i)) % 8)))
        };
        let power = |exponent: usize| (1023 + exponent as u64) << 52;
        let masks = |part| {
            [lanes(part, &|s| (1 << 48) - (1 << s)), lanes(part, &|s| (1 << (bits + s - 48)) - 1)]
        };
        let scales = |part| [lanes(part, &|s| power(52 - s)), lanes(part, &|s| power(100 - s))];
        Reader {
            offsets: std::array::from_fn(|i| ((phase + bits * i) / 8) as u8),
            masks: [masks(0), masks(1)],
            scales: [scales(0), scales(1)],
        }
    }

    /// Six bytes and the rest of a coefficient become doubles where they lie, without a shift.
    #[inline(always)]
    fn read(
        self,
        reader: &Self::Reader,
        bytes: &[u8; 128],
        part: usize,
        _: Twiddle<L::Vector>,
    ) -> L::Vector {
        let (l, masks, scales) = (self.lanes, reader.masks[part], reader.scales[part]);
        let at = |i: usize| {
            let offset = usize::from(reader.offsets[4 * part + i]).min(112);
            bytes[offset..].first_chunk().expect("16 bytes are left")
        };
        let [low, high] =
            l.interleave(l.load_overlapping(at(0), at(2)), l.load_overlapping(at(1), at(3)));
        let low = l.sub(l.or(l.and(low, masks[0]), scales[0]), scales[0]);
        let high = l.sub(l.or(l.and(high, masks[1]), scales[1]), scales[1]);
        l.add(low, self.reduce(high))
    }
}
