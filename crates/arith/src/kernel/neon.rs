//! NEON: four doubles in two registers. There are 32 of those, so as many vectors fit as with AVX2,
//! and each step has two independent halves.

use super::doubles::{Lanes, OVERLAPPING, floats_of_lanes, intrinsics};
use super::karatsuba::{self, Schoolbook};
use super::{Costs, Floats, TableCache};
use crate::Operand;
use std::arch::aarch64::*;
use std::mem::transmute;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        cfg!(all(target_feature = "neon", target_endian = "little")).then_some(Self(()))
    }
}

type Pair = [float64x2_t; 2];

/// Applies an intrinsic to both halves.
macro_rules! on_doubles {
    ($intrinsic:expr, $($pair:expr),*) => {
        [$intrinsic($($pair[0]),*), $intrinsic($($pair[1]),*)]
    };
}

/// Applies an intrinsic on words to both halves.
macro_rules! on_words {
    ($intrinsic:expr, $($pair:expr),*) => {{
        let words = on_doubles!($intrinsic, $(on_doubles!(vreinterpretq_u64_f64, $pair)),*);
        on_doubles!(vreinterpretq_f64_u64, words)
    }};
}

// SAFETY: a pair is four words, takes any bits and is aligned to 16 bytes.
unsafe impl Floats for Neon {
    type Vector = Pair;

    floats_of_lanes!();

    #[inline(never)]
    fn run<R>(self, job: impl FnOnce() -> R) -> R {
        job()
    }

    intrinsics! {
        fn splat(self, value: f64) -> Pair { [vdupq_n_f64(value); 2] }
        fn add(self, a: Pair, b: Pair) -> Pair { on_doubles!(vaddq_f64, a, b) }
        fn sub(self, a: Pair, b: Pair) -> Pair { on_doubles!(vsubq_f64, a, b) }
        fn mul(self, a: Pair, b: Pair) -> Pair { on_doubles!(vmulq_f64, a, b) }
        fn add_product(self, sum: Pair, a: Pair, b: Pair) -> Pair { on_doubles!(vfmaq_f64, sum, a, b) }
        fn sub_product(self, sum: Pair, a: Pair, b: Pair) -> Pair { on_doubles!(vfmsq_f64, sum, a, b) }
        fn and(self, a: Pair, b: Pair) -> Pair { on_words!(vandq_u64, a, b) }
        fn xor(self, a: Pair, b: Pair) -> Pair { on_words!(veorq_u64, a, b) }
        fn add_words(self, a: Pair, b: Pair) -> Pair { on_words!(vaddq_u64, a, b) }
    }
}

// SAFETY: `detect` checks the order of the bytes.
unsafe impl Lanes for Neon {
    /// Not measured: those of AVX2, for registers half as wide.
    const COSTS: Costs = Costs {
        limb_product: 1.72,
        window_product: Some(1.72),
        karatsuba_from: usize::MAX,
        point_level: 0.92,
        recombine: 8.0,
        fft_point_level: 0.6,
        fft_bytes: 16 << 20,
        has_long_fft: true,
    };

    /// Not timed. From here on the change of radix hardly shows in `bench/instructions`. Vectors still
    /// take a third more instructions than scalars, but none waits for a carry or the integer multiplier.
    #[inline(always)]
    fn scalars(terms: &[(Operand<'_>, Operand<'_>)], _: &Range<usize>) -> Option<Schoolbook> {
        let [(a, b)] = terms else { return None };
        let (a, b) = (a.limbs.len(), b.limbs.len());
        (a.min(b) < 12 || a * b < 1000).then_some(karatsuba::schoolbook)
    }

    fn tables() -> &'static TableCache<Pair> {
        static TABLES: TableCache<Pair> = TableCache::new();
        &TABLES
    }

    intrinsics! {
        fn round(self, a: Pair) -> Pair { on_doubles!(vrndnq_f64, a) }
        fn is_negative(self, a: Pair) -> Pair {
            on_doubles!(vreinterpretq_f64_u64, on_doubles!(vcltzq_f64, a))
        }

        fn or(self, a: Pair, b: Pair) -> Pair { on_words!(vorrq_u64, a, b) }
        fn sub_words(self, a: Pair, b: Pair) -> Pair { on_words!(vsubq_u64, a, b) }
        fn shift_each_left(self, a: Pair, counts: Pair) -> Pair {
            on_words!(|a, counts| vshlq_u64(a, vreinterpretq_s64_u64(counts)), a, counts)
        }
        fn shift_each_right(self, a: Pair, counts: Pair) -> Pair {
            on_words!(|a, counts| vshlq_u64(a, vnegq_s64(vreinterpretq_s64_u64(counts))), a, counts)
        }
        fn is_within(self, a: Pair, mask: Pair) -> bool {
            let [low, high] = on_words!(vbicq_u64, a, mask);
            vmaxvq_u32(vorrq_u32(vreinterpretq_u32_f64(low), vreinterpretq_u32_f64(high))) == 0
        }

        fn rotate(self, a: Pair) -> Pair { on_doubles!(vextq_f64::<1>, [a[1], a[0]], a) }
        fn with_first(self, a: Pair, b: Pair) -> Pair { [vcopyq_laneq_f64::<0, 0>(a[0], b[0]), a[1]] }
        fn interleave(self, a: Pair, b: Pair) -> [Pair; 2] {
            [on_doubles!(vzip1q_f64, a, b), on_doubles!(vzip2q_f64, a, b)]
        }
        fn load_overlapping(self, low: &[u8; 16], high: &[u8; 16]) -> Pair {
            let both = on_doubles!(vld1q_u8, [low.as_ptr(), high.as_ptr()]);
            let order = [vld1q_u8(OVERLAPPING.as_ptr()); 2];
            on_doubles!(vreinterpretq_f64_u8, on_doubles!(vqtbl1q_u8, both, order))
        }
        fn halves(self, a: Pair) -> [[u8; 16]; 2] { transmute::<Pair, [[u8; 16]; 2]>(a) }
    }

    #[inline(always)]
    fn interleave_halves(self, a: Pair, b: Pair) -> [Pair; 2] {
        [[a[0], b[0]], [a[1], b[1]]]
    }
}

#[test]
fn lanes_are_as_documented() {
    super::doubles::assert_lanes_are_as_documented(Neon::detect().unwrap());
}
