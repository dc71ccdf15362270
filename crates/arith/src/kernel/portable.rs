//! 64-bit scalars, with signed Montgomery multiplication.
//!
//! Values have 14 bits to spare, so forward transforms never reduce: a level adds about `p/2`.

use super::{Arrays, Costs, Field, Isa, LANES, Row, TableCache, Twiddle, karatsuba};
use crate::modular::Prime;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Portable;

// SAFETY: `i64` is one word and takes any bits.
unsafe impl Isa for Portable {
    type Vector = i64;
    type Field = Scalars;
    type Floats = Arrays<2, false>;
    const LANES: usize = 1;
    const ROW: usize = 1024;
    const COSTS: Costs = Costs {
        limb_product: 2.2,
        window_product: None,
        karatsuba_from: karatsuba::FROM_LIMBS,
        point_level: 2.0,
        recombine: 14.0,
        fft_point_level: 0.85,
        fft_bytes: 16 << 20,
        has_long_fft: false,
    };

    #[inline(never)]
    fn run<R>(self, job: impl FnOnce() -> R) -> R {
        job()
    }

    #[inline(always)]
    fn field(self, prime: &Prime) -> Scalars {
        Scalars { p: prime.p as i64, inverse: prime.inverse as i64 }
    }

    #[inline(always)]
    fn floats(self) -> Self::Floats {
        Arrays
    }

    fn tables() -> &'static TableCache<i64> {
        static TABLES: TableCache<i64> = TableCache::new();
        &TABLES
    }

    #[inline(always)]
    fn column(self, a: &[Row], b: &[Row]) -> [Row; 2] {
        let mut halves = [Row([0; LANES]); 2];
        for first in (0..LANES).step_by(4) {
            let mut sums = [0; 4];
            for (a, b) in a.iter().zip(b.iter().rev()) {
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum += u128::from(a.0[first + i]) * u128::from(b.0[first + i]);
                }
            }
            for (i, sum) in sums.into_iter().enumerate() {
                halves[0].0[first + i] = sum as u64 & ((1 << Self::DIGIT_BITS) - 1);
                halves[1].0[first + i] = (sum >> Self::DIGIT_BITS) as u64;
            }
        }
        halves
    }
}

#[derive(Clone, Copy)]
pub struct Scalars {
    p: i64,
    /// `1/p mod 2^64`
    inverse: i64,
}

#[inline(always)]
fn mul_high(a: i64, b: i64) -> i64 {
    ((i128::from(a) * i128::from(b)) >> 64) as i64
}

impl Field for Scalars {
    type Vector = i64;
    /// The bits of a coefficient, and the phase.
    type Reader = (usize, usize);
    type Sum = i128;
    const SHIFT: u32 = 64;
    const RANGES: [Range<f64>; 3] = [-32.0..32.0, -1.0..1.0, -1.0..1.0];

    #[inline(always)]
    fn extremes(self, a: i64, _: bool) -> [f64; 2] {
        [a as f64 / self.p as f64; 2]
    }

    #[inline(always)]
    fn splat_word(self, word: u64) -> i64 {
        word as i64
    }

    #[inline(always)]
    fn word_of(residue: u64) -> u64 {
        residue
    }

    #[inline(always)]
    fn add(self, a: i64, b: i64) -> i64 {
        a + b
    }

    #[inline(always)]
    fn sub(self, a: i64, b: i64) -> i64 {
        a - b
    }

    #[inline(always)]
    fn bias(self, a: i64) -> i64 {
        a
    }

    #[inline(always)]
    fn reduce(self, a: i64) -> i64 {
        a - ((a + (1 << 48)) >> 49) * self.p
    }

    #[inline(always)]
    fn settle(self, a: i64) -> i64 {
        a
    }

    /// The result is at most `p/2 + |a * factor| / 2^64` in size: below `p` for operands below `2^55`.
    #[inline(always)]
    fn mul(self, a: i64, by: Twiddle<i64>) -> i64 {
        mul_high(a, by.factor) - mul_high(a.wrapping_mul(by.helper), self.p)
    }

    #[inline(always)]
    fn empty_sum(self) -> i128 {
        0
    }

    #[inline(always)]
    fn mul_add(self, sum: i128, a: i64, b: i64) -> i128 {
        sum + i128::from(a) * i128::from(b)
    }

    /// Eight products of values below `2^54` stay below `2^64 p/2`.
    #[inline(always)]
    fn finish(self, sum: i128) -> i64 {
        (sum >> 64) as i64 - mul_high((sum as i64).wrapping_mul(self.inverse), self.p)
    }

    #[inline(always)]
    fn twiddle(self, seed: i64) -> Twiddle<i64> {
        Twiddle { factor: seed, helper: seed.wrapping_mul(self.inverse) }
    }

    #[inline(always)]
    fn digit(self, a: i64, _: bool) -> i64 {
        a + (a >> 63 & self.p)
    }

    #[inline(always)]
    fn transpose(self, _: &mut [i64]) {}

    #[inline(always)]
    fn reader(self, bits: usize, phase: usize) -> (usize, usize) {
        (bits, phase)
    }

    #[inline(always)]
    fn read(
        self,
        &(bits, phase): &(usize, usize),
        bytes: &[u8; 128],
        part: usize,
        two_48: Twiddle<i64>,
    ) -> i64 {
        let start = phase + bits * part;
        let word = |at: usize| {
            i64::from_le_bytes(*bytes[at..].first_chunk().expect("coefficients end by byte 96"))
        };
        let (low, high) = (word(start / 8) >> (start % 8), word(start / 8 + 6) >> (start % 8));
        (low & ((1 << 48) - 1)) + self.mul(high & ((1 << (bits - 48)) - 1), two_48)
    }
}
