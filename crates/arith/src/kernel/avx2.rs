//! AVX2 with FMA: four doubles in a register.

use super::doubles::{Lanes, OVERLAPPING, floats_of_lanes, intrinsics};
use super::karatsuba::{self, Schoolbook};
use super::{Costs, Floats, TableCache, adx};
use crate::Operand;
use std::arch::x86_64::*;
use std::mem::transmute;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("bmi2");
        found.then_some(Self(()))
    }
}

/// Applies an intrinsic on words to vectors of doubles.
macro_rules! on_words {
    ($intrinsic:expr, $($vector:expr),*) => {
        _mm256_castsi256_pd($intrinsic($(_mm256_castpd_si256($vector)),*))
    };
}

// SAFETY: `__m256d` is four words, takes any bits and is aligned to 32 bytes.
unsafe impl Floats for Avx2 {
    type Vector = __m256d;

    floats_of_lanes!();

    #[inline(always)]
    fn run<R>(self, job: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma,bmi2")]
        #[inline(never)]
        fn enabled<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { enabled(job) }
    }

    intrinsics! {
        fn splat(self, value: f64) -> __m256d { _mm256_set1_pd(value) }
        fn add(self, a: __m256d, b: __m256d) -> __m256d { _mm256_add_pd(a, b) }
        fn sub(self, a: __m256d, b: __m256d) -> __m256d { _mm256_sub_pd(a, b) }
        fn mul(self, a: __m256d, b: __m256d) -> __m256d { _mm256_mul_pd(a, b) }
        fn add_product(self, sum: __m256d, a: __m256d, b: __m256d) -> __m256d {
            _mm256_fmadd_pd(a, b, sum)
        }
        fn sub_product(self, sum: __m256d, a: __m256d, b: __m256d) -> __m256d {
            _mm256_fnmadd_pd(a, b, sum)
        }
        fn and(self, a: __m256d, b: __m256d) -> __m256d { _mm256_and_pd(a, b) }
        fn xor(self, a: __m256d, b: __m256d) -> __m256d { _mm256_xor_pd(a, b) }
        fn add_words(self, a: __m256d, b: __m256d) -> __m256d { on_words!(_mm256_add_epi64, a, b) }
    }
}

// SAFETY: the processor is little-endian.
unsafe impl Lanes for Avx2 {
    const COSTS: Costs = Costs {
        limb_product: 1.25,
        window_product: Some(0.86),
        karatsuba_from: karatsuba::FROM_LIMBS,
        point_level: 0.46,
        recombine: 4.0,
        fft_point_level: 0.3,
        fft_bytes: 16 << 20,
        has_long_fft: true,
    };

    /// With ADX, vectors win only where they skip much of a product or add up two (measured on Zen 2).
    /// Without, they win once a product pays for changing the radix (measured on Zen 3).
    #[inline(always)]
    fn scalars(terms: &[(Operand<'_>, Operand<'_>)], window: &Range<usize>) -> Option<Schoolbook> {
        let [(a, b)] = terms else { return None };
        let (a, b) = (a.limbs.len(), b.limbs.len());
        match adx::detect() {
            Some(base) => (a.min(b) < 48 || 5 * window.len() > 3 * (a + b)).then_some(base),
            None => (a.min(b) < 4 || a * b < 150).then_some(karatsuba::schoolbook),
        }
    }

    fn tables() -> &'static TableCache<__m256d> {
        static TABLES: TableCache<__m256d> = TableCache::new();
        &TABLES
    }

    intrinsics! {
        fn round(self, a: __m256d) -> __m256d {
            _mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(a)
        }
        fn is_negative(self, a: __m256d) -> __m256d {
            _mm256_cmp_pd::<_CMP_LT_OQ>(a, _mm256_setzero_pd())
        }

        fn or(self, a: __m256d, b: __m256d) -> __m256d { _mm256_or_pd(a, b) }
        fn sub_words(self, a: __m256d, b: __m256d) -> __m256d { on_words!(_mm256_sub_epi64, a, b) }
        fn shift_each_left(self, a: __m256d, counts: __m256d) -> __m256d {
            on_words!(_mm256_sllv_epi64, a, counts)
        }
        fn shift_each_right(self, a: __m256d, counts: __m256d) -> __m256d {
            on_words!(_mm256_srlv_epi64, a, counts)
        }
        fn is_within(self, a: __m256d, mask: __m256d) -> bool {
            _mm256_testc_si256(_mm256_castpd_si256(mask), _mm256_castpd_si256(a)) == 1
        }

        fn rotate(self, a: __m256d) -> __m256d { on_words!(_mm256_permute4x64_epi64::<0x93>, a) }
        fn with_first(self, a: __m256d, b: __m256d) -> __m256d {
            on_words!(_mm256_blend_epi32::<3>, a, b)
        }
        fn interleave(self, a: __m256d, b: __m256d) -> [__m256d; 2] {
            [_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)]
        }
        fn interleave_halves(self, a: __m256d, b: __m256d) -> [__m256d; 2] {
            [_mm256_permute2f128_pd::<0x20>(a, b), _mm256_permute2f128_pd::<0x31>(a, b)]
        }
        fn load_overlapping(self, low: &[u8; 16], high: &[u8; 16]) -> __m256d {
            let both = _mm256_loadu2_m128i(high.as_ptr().cast(), low.as_ptr().cast());
            let order = transmute::<[[u8; 16]; 2], __m256i>([OVERLAPPING; 2]);
            _mm256_castsi256_pd(_mm256_shuffle_epi8(both, order))
        }
        fn halves(self, a: __m256d) -> [[u8; 16]; 2] {
            let halves = [_mm256_castpd256_pd128(a), _mm256_extractf128_pd::<1>(a)];
            transmute::<[__m128d; 2], [[u8; 16]; 2]>(halves)
        }
    }
}

#[test]
fn lanes_are_as_documented() {
    Avx2::detect().into_iter().for_each(super::doubles::assert_lanes_are_as_documented);
}
