//! AVX-512 IFMA: residues are integers modulo `2^52`, multiplied by Shoup's method.
//!
//! The multiplier ignores the top 12 bits of a lane, so they are never cleared. The bias is `4p`,
//! which puts a wide value into `0..8p`, below `2^52`. A lift is `p`.

mod basecase;
mod batch;
mod digits;
mod floats;

use super::{Costs, Field, Isa, LANES, Row, TableCache, Twiddle, vectors, vectors_mut, words};
use crate::modular::Prime;
use crate::{Limbs, Operand};
use std::arch::x86_64::*;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Ifma(());

impl Ifma {
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512ifma")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("bmi2");
        found.then_some(Self(()))
    }
}

/// Calls intrinsics from a method of [`Ifma`] or [`Integers`].
macro_rules! simd {
    ($($body:tt)*) => {
        // SAFETY: `self` descends from `Ifma::detect`, so the processor has the instructions.
        unsafe { $($body)* }
    };
}

// SAFETY: `__m512i` is eight words, takes any bits and is aligned to 64 bytes.
unsafe impl Isa for Ifma {
    type Vector = __m512i;
    type Field = Integers;
    type Floats = floats::Eight;
    const LANES: usize = 8;
    const ROW: usize = 2048;
    const COSTS: Costs = Costs {
        limb_product: 0.48,
        window_product: Some(0.48),
        karatsuba_from: usize::MAX,
        point_level: 0.28,
        recombine: 2.0,
        // Not timed. The FFT gets only the lengths where it wins even if eight lanes are no more than
        // 1.5 times as fast as four are on Zen 3.
        fft_point_level: 0.5,
        fft_bytes: 128 << 10,
        has_long_fft: false,
    };

    #[inline(always)]
    fn run<R>(self, job: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512ifma,avx512vbmi,avx512dq,bmi2")]
        #[inline(never)]
        fn enabled<R>(job: impl FnOnce() -> R) -> R {
            job()
        }
        simd!(enabled(job))
    }

    #[inline(always)]
    fn field(self, prime: &Prime) -> Integers {
        simd! {
            let p = _mm512_set1_epi64(prime.p as i64);
            let minus_p = _mm512_sub_epi64(_mm512_setzero_si512(), p);
            let bias = _mm512_slli_epi64::<2>(p);
            let to_small = _mm512_mullo_epi64(_mm512_setr_epi64(1, 2, 3, 4, 5, 6, 7, 8), minus_p);
            let inverse = _mm512_set1_epi64(prime.inverse as i64);
            Integers { p, minus_p, bias, to_small, to_biased: _mm512_add_epi64(to_small, bias), inverse }
        }
    }

    #[inline(always)]
    fn floats(self) -> Self::Floats {
        floats::Eight(self)
    }

    fn tables() -> &'static TableCache<__m512i> {
        static TABLES: TableCache<__m512i> = TableCache::new();
        &TABLES
    }

    #[inline(always)]
    fn column(self, a: &[Row], b: &[Row]) -> [Row; 2] {
        let mut halves = [Row([0; LANES]); 2];
        let [low, high] = &mut halves;
        let (low, high) = (vectors_mut::<Self>(&mut low.0), vectors_mut::<Self>(&mut high.0));
        for (a, b) in a.iter().zip(b.iter().rev()) {
            let (a, b) = (vectors::<Self>(&a.0), vectors::<Self>(&b.0));
            for i in 0..LANES / 8 {
                low[i] = simd!(_mm512_madd52lo_epu64(low[i], a[i], b[i]));
                high[i] = simd!(_mm512_madd52hi_epu64(high[i], a[i], b[i]));
            }
        }
        halves
    }

    #[inline(always)]
    fn add_product<const SUBTRACT: bool>(self, long: &[Row], run: &[Row], columns: &mut [Row]) {
        simd!(batch::add_product::<SUBTRACT>(long, run, columns));
    }

    #[inline(always)]
    fn recombine<const PRIMES: usize>(
        self,
        digits: [&[u64]; PRIMES],
        bits: usize,
        out: &mut [u64],
    ) {
        simd!(digits::recombine(digits, bits, out));
    }

    fn basecase(self, terms: &[(Operand<'_>, Operand<'_>)], window: Range<usize>) -> Limbs {
        simd!(basecase::sum_of_products(terms, window))
    }
}

/// Transposes the square of the first eight vectors.
///
/// # Safety
/// The processor must have AVX-512.
#[inline(always)]
unsafe fn transpose(v: &mut [__m512i]) {
    simd! {
        for i in [0, 2, 4, 6] {
            (v[i], v[i + 1]) = (_mm512_unpacklo_epi64(v[i], v[i + 1]), _mm512_unpackhi_epi64(v[i], v[i + 1]));
        }
        for (i, j) in [(0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
            (v[i], v[j]) = (_mm512_shuffle_i64x2::<0x88>(v[i], v[j]), _mm512_shuffle_i64x2::<0xdd>(v[i], v[j]));
        }
    }
}

#[derive(Clone, Copy)]
pub struct Integers {
    p: __m512i,
    minus_p: __m512i,
    bias: __m512i,
    /// Lane `i` is `-(i + 1) p`: it takes a value whose top three bits are `i` into `[-p, p/64)`.
    to_small: __m512i,
    to_biased: __m512i,
    /// `1/p mod 2^52`
    inverse: __m512i,
}

impl Integers {
    /// Small to `0..p`.
    #[inline(always)]
    fn canonical(self, a: __m512i) -> __m512i {
        simd!(_mm512_mask_add_epi64(
            a,
            _mm512_test_epi64_mask(a, _mm512_set1_epi64(1 << 51)),
            a,
            self.p
        ))
    }

    /// `a` plus the lane of `table` that bits 49 to 51 of `a` select.
    #[inline(always)]
    fn add_by_top_bits(self, a: __m512i, table: __m512i) -> __m512i {
        simd!(_mm512_add_epi64(a, _mm512_permutexvar_epi64(_mm512_srli_epi64::<49>(a), table)))
    }
}

#[derive(Clone, Copy)]
pub struct Reader {
    low_bytes: __m512i,
    high_bytes: __m512i,
    shifts: __m512i,
    high_mask: __m512i,
}

impl Field for Integers {
    type Vector = __m512i;
    type Reader = Reader;
    /// The low and the high halves of the products.
    type Sum = [__m512i; 2];
    const SHIFT: u32 = 52;
    const RANGES: [Range<f64>; 3] = [1.0..7.0, -1.0..1.0, -1.0..1.0];

    fn extremes(self, a: __m512i, biased: bool) -> [f64; 2] {
        let (both, p) = ([a], words::<Ifma>(&[self.p])[0] as f64);
        let value = |&word: &u64| match biased {
            true => (word << 12 >> 12) as f64 / p,
            false => ((word << 12) as i64 >> 12) as f64 / p,
        };
        let values = || words::<Ifma>(&both).iter().map(value);
        [values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max)]
    }

    #[inline(always)]
    fn splat_word(self, word: u64) -> __m512i {
        simd!(_mm512_set1_epi64(word as i64))
    }

    #[inline(always)]
    fn word_of(residue: u64) -> u64 {
        residue
    }

    #[inline(always)]
    fn add(self, a: __m512i, b: __m512i) -> __m512i {
        simd!(_mm512_add_epi64(a, b))
    }

    #[inline(always)]
    fn sub(self, a: __m512i, b: __m512i) -> __m512i {
        simd!(_mm512_sub_epi64(a, b))
    }

    #[inline(always)]
    fn bias(self, a: __m512i) -> __m512i {
        self.add(a, self.bias)
    }

    #[inline(always)]
    fn reduce(self, a: __m512i) -> __m512i {
        self.add_by_top_bits(a, self.to_small)
    }

    #[inline(always)]
    fn settle(self, a: __m512i) -> __m512i {
        self.add_by_top_bits(a, self.to_biased)
    }

    /// With `helper = floor(factor 2^52 / p)`, `a factor - q p` lies in `0..2p` for any `a < 2^52`.
    #[inline(always)]
    fn mul(self, a: __m512i, by: Twiddle<__m512i>) -> __m512i {
        simd! {
            let quotient = _mm512_madd52hi_epu64(_mm512_setzero_si512(), a, by.helper);
            _mm512_madd52lo_epu64(_mm512_madd52lo_epu64(self.minus_p, a, by.factor), quotient, self.minus_p)
        }
    }

    #[inline(always)]
    fn settle_low(self, a: __m512i) -> __m512i {
        self.add_by_top_bits(a, self.lift(self.lift(self.to_small)))
    }

    #[inline(always)]
    fn lift(self, a: __m512i) -> __m512i {
        self.add(a, self.p)
    }

    #[inline(always)]
    fn empty_sum(self) -> [__m512i; 2] {
        [self.splat_word(0), self.p]
    }

    /// Both factors are below `3.02 p`, so this adds less than `1.15 p` to the high half.
    #[inline(always)]
    fn mul_add(self, [low, high]: [__m512i; 2], a: __m512i, b: __m512i) -> [__m512i; 2] {
        simd!([_mm512_madd52lo_epu64(low, a, b), _mm512_madd52hi_epu64(high, a, b)])
    }

    /// Montgomery's reduction leaves a value in `0..11 p`, whose top four bits select a multiple of `p`.
    #[inline(always)]
    fn finish(self, [low, high]: [__m512i; 2]) -> __m512i {
        simd! {
            let zero = _mm512_setzero_si512();
            let multiple = _mm512_madd52hi_epu64(zero, _mm512_madd52lo_epu64(zero, low, self.inverse), self.p);
            let x = self.sub(self.add(high, _mm512_srli_epi64::<52>(low)), multiple);
            let upper = self.sub(self.to_small, self.add(self.bias, self.bias));
            self.add(x, _mm512_permutex2var_epi64(self.to_small, _mm512_srli_epi64::<49>(x), upper))
        }
    }

    /// `factor 2^52 = helper p + seed` gives `helper` modulo `2^52`, and then `factor`.
    #[inline(always)]
    fn twiddle(self, seed: __m512i) -> Twiddle<__m512i> {
        simd! {
            let zero = _mm512_setzero_si512();
            let helper = _mm512_madd52lo_epu64(zero, self.canonical(seed), _mm512_sub_epi64(zero, self.inverse));
            Twiddle { factor: _mm512_madd52hi_epu64(_mm512_set1_epi64(1), helper, self.p), helper }
        }
    }

    #[inline(always)]
    fn digit(self, a: __m512i, _: bool) -> __m512i {
        simd!(_mm512_and_si512(self.canonical(a), _mm512_set1_epi64((1 << 52) - 1)))
    }

    #[inline(always)]
    fn transpose(self, v: &mut [__m512i]) {
        simd!(transpose(v));
    }

    #[inline(always)]
    fn reader(self, bits: usize, phase: usize) -> Reader {
        simd! {
            let (low_bytes, shifts) = digits::read_pattern(bits, phase);
            let high_bytes = _mm512_add_epi8(low_bytes, _mm512_set1_epi8(6));
            Reader { low_bytes, high_bytes, shifts, high_mask: _mm512_set1_epi64((1 << (bits - 48)) - 1) }
        }
    }

    #[inline(always)]
    fn read(
        self,
        reader: &Reader,
        bytes: &[u8; 128],
        _: usize,
        two_48: Twiddle<__m512i>,
    ) -> __m512i {
        let at = bytes.as_ptr().cast::<__m512i>();
        // SAFETY: the processor has AVX-512, as `self` proves, and the loads read the 128 bytes.
        let (first, second) = unsafe { (_mm512_loadu_si512(at), _mm512_loadu_si512(at.add(1))) };
        simd! {
            let low = _mm512_srlv_epi64(_mm512_permutex2var_epi8(first, reader.low_bytes, second), reader.shifts);
            let high = _mm512_srlv_epi64(_mm512_permutex2var_epi8(first, reader.high_bytes, second), reader.shifts);
            let low = self.bias(_mm512_and_si512(low, _mm512_set1_epi64((1 << 48) - 1)));
            self.add(low, self.mul(_mm512_and_si512(high, reader.high_mask), two_48))
        }
    }
}
