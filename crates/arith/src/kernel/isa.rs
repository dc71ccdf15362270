//! The small traits that the algorithms are written in, and what they do where a kernel adds nothing.

use super::floats::Floats;
use super::karatsuba;
use crate::modular::{Prime, recombine_scalar};
use crate::{Limbs, Operand};
use once_cell::race::OnceBox;
use std::ops::Range;

/// The most limbs in an operand of [`Isa::basecase`], its shift included.
pub const BASECASE_LIMBS: usize = 416;

/// The most products in an [`Isa::column`].
pub const COLUMN_RUN: usize = 16;

/// The numbers in a batch.
pub const LANES: usize = 16;

/// One digit of each number of a batch.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
pub struct Row(pub [u64; LANES]);

impl Row {
    pub const ZERO: Self = Self([0; LANES]);
}

/// A product of two batches, above this many zero digits.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub zeros: usize,
    pub factors: [&'a [Row]; 2],
}

/// A run adds at most `2^57` to a column, so twice this many stay below `2^63`.
const RUNS: usize = 24;

/// Times in cycles, by which the methods of multiplication are chosen. Fitted to `bench/run products`.
pub struct Costs {
    /// One limb by one limb in a whole product.
    pub limb_product: f32,
    /// The same in a vector basecase, which skips the products outside a window.
    pub window_product: Option<f32>,
    /// Karatsuba's method takes over from this many limbs in the shorter operand.
    pub karatsuba_from: usize,
    /// One point through one level of a transform.
    pub point_level: f32,
    /// Recombining one residue.
    pub recombine: f32,
    /// One complex point through one level of the FFT.
    pub fft_point_level: f32,
    /// The most work space of an FFT that is granted none. It takes twice that of the modular transform, and wins less as it
    /// outgrows the cache.
    pub fft_bytes: u64,
    /// Whether it also wins at greater lengths, where a caller grants it the space.
    pub has_long_fft: bool,
}

/// An instruction set. Holding a value proves that the processor has it.
///
/// # Safety
/// `Vector` must consist of `LANES` 64-bit words, of which every bit pattern is valid, and need
/// an alignment of at most 64 bytes.
pub unsafe trait Isa: Copy + Send + Sync {
    type Vector: Copy + Send + Sync + 'static;
    type Field: Field<Vector = Self::Vector>;
    type Floats: Floats;
    const LANES: usize;
    /// Points in a row: the part of a transform that runs from the nearest cache. `LANES * 4^k`.
    const ROW: usize;
    const COSTS: Costs;
    /// The bits in a digit of a batch.
    const DIGIT_BITS: usize = 52;

    /// Runs `job`, which must be `#[inline(always)]`, compiled for this instruction set.
    fn run<R>(self, job: impl FnOnce() -> R) -> R;

    fn field(self, prime: &Prime) -> Self::Field;

    fn floats(self) -> Self::Floats;

    /// Where the twiddle tables of this instruction set are kept.
    fn tables() -> &'static TableCache<Self::Vector>;

    /// Writes `sum_i x_i 2^(bits i)` to `out`, for `x_i = d_0[i] + p_0 (d_1[i] + p_1 (d_2[i] + ...))`.
    /// There are a multiple of 32 coefficients, and `out` has 32 limbs more than their bits fill.
    #[inline(always)]
    fn recombine<const PRIMES: usize>(
        self,
        digits: [&[u64]; PRIMES],
        bits: usize,
        out: &mut [u64],
    ) {
        recombine_scalar(digits, bits, out);
    }

    /// Limbs `window` of a sum of at most two products; perhaps one too small, if it starts above zero.
    fn basecase(self, terms: &[(Operand<'_>, Operand<'_>)], window: Range<usize>) -> Limbs {
        karatsuba::sum_of_products(terms, window, karatsuba::schoolbook)
    }

    /// The stored word of a digit of a batch.
    #[inline(always)]
    fn digit_word(value: u64) -> u64 {
        value
    }

    /// Undoes [`Self::digit_word`].
    #[inline(always)]
    fn digit_value(word: u64) -> u64 {
        word
    }

    /// In each lane, the sum of the products of `a` with `b` reversed, as `low + high 2^DIGIT_BITS`.
    /// A product adds at most `2^DIGIT_BITS` to the size of either, and `low` may be negative.
    fn column(self, a: &[Row], b: &[Row]) -> [Row; 2];

    /// Puts the `len` digits of the sum of one or two `terms` into `rows`, which is empty. The last argument
    /// is work space.
    #[inline(always)]
    fn sum_rows(self, terms: &[Term<'_>], len: usize, rows: &mut Vec<Row>, _: &mut Vec<Row>) {
        // Columns are summed as signed integers, and carried at the end.
        for _ in 0..len {
            rows.push(Row::ZERO);
        }
        for &Term { zeros, factors: [a, b] } in terms {
            let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
            for (index, run) in short.chunks(COLUMN_RUN).enumerate() {
                if index % RUNS == RUNS - 1 {
                    carry_columns(rows, Self::DIGIT_BITS);
                }
                let columns = &mut rows[zeros + index * COLUMN_RUN..][..long.len() + run.len()];
                self.add_product::<false>(long, run, columns);
            }
        }
        carry_columns(rows, Self::DIGIT_BITS);
        for word in rows.iter_mut().flat_map(|row| &mut row.0) {
            *word = Self::digit_word(*word);
        }
    }

    /// Adds `long * run` to the signed `columns` without carries, or subtracts it. `run` has from one
    /// to [`COLUMN_RUN`] digits, and there are as many columns as digits in both.
    #[inline(always)]
    fn add_product<const SUBTRACT: bool>(self, long: &[Row], run: &[Row], columns: &mut [Row]) {
        let add = if SUBTRACT { u64::wrapping_sub } else { u64::wrapping_add };
        for c in 0..columns.len() - 1 {
            let (from, to) = ((c + 1).saturating_sub(long.len()), run.len().min(c + 1));
            let halves = self.column(&run[from..to], &long[c + 1 - to..c + 1 - from]);
            for (column, half) in columns[c..c + 2].iter_mut().zip(&halves) {
                for lane in 0..LANES {
                    column.0[lane] = add(column.0[lane], half.0[lane]);
                }
            }
        }
    }
}

/// Moves all but a digit of each signed column into the next, which keeps their sum.
#[inline(always)]
fn carry_columns(columns: &mut [Row], digit_bits: usize) {
    let (mut carry, Some((last, columns))) = (Row::ZERO, columns.split_last_mut()) else { return };
    for row in columns {
        for lane in 0..LANES {
            let sum = row.0[lane].wrapping_add(carry.0[lane]);
            (row.0[lane], carry.0[lane]) =
                (sum & ((1 << digit_bits) - 1), (sum as i64 >> digit_bits) as u64);
        }
    }
    for lane in 0..LANES {
        last.0[lane] = last.0[lane].wrapping_add(carry.0[lane]);
    }
}

/// A constant factor, prepared for [`Field::mul`].
#[derive(Clone, Copy)]
pub struct Twiddle<V> {
    pub factor: V,
    /// What the kernel needs to estimate the quotient by the prime.
    pub helper: V,
}

/// The twiddle tables of one instruction set, by length, prime and direction, built on first use.
/// Racing threads each build one: a lock could stay held in a forked child.
pub struct TableCache<V>(pub [[OnceBox<[Table<V>; 3]>; 4]; 3]);

impl<V> TableCache<V> {
    pub const fn new() -> Self {
        Self([const { [const { OnceBox::new() }; 4] }; 3])
    }
}

/// Twiddles, a lane for each node.
pub struct Table<V> {
    /// `W[j] R`, for the nodes of one run.
    pub seeds: Vec<V>,
    pub factors: Vec<V>,
    pub helpers: Vec<V>,
}

/// Lazy arithmetic on a vector of residues.
///
/// A *small* value lies in `[-p, p)`. A *wide* value is a sum or difference of up to four small ones,
/// plus one bias. The bias lets a kernel with unsigned multipliers see a positive number.
pub trait Field: Copy {
    type Vector: Copy;
    /// The state for cutting a bit string into coefficients.
    type Reader: Copy;
    /// A sum of products that is not yet reduced.
    type Sum: Copy;
    /// `R = 2^SHIFT`: the factor that [`Self::finish`] and [`Self::twiddle`] divide by.
    const SHIFT: u32;
    /// Whether [`Self::mul`] has so high a latency that butterflies should be interleaved.
    const HIGH_MUL_LATENCY: bool = false;
    /// In multiples of `p`: what forward butterflies take and give, what inverse ones take, and what they give.
    const RANGES: [Range<f64>; 3];

    /// The least and the greatest lane, in multiples of `p`. Values are `biased` in a forward transform.
    fn extremes(self, a: Self::Vector, biased: bool) -> [f64; 2];

    /// A word of a stored vector in every lane.
    fn splat_word(self, word: u64) -> Self::Vector;
    /// The stored word of the small value `residue`, which lies in `0..p`.
    fn word_of(residue: u64) -> u64;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn bias(self, a: Self::Vector) -> Self::Vector;
    /// Wide to small.
    fn reduce(self, a: Self::Vector) -> Self::Vector;
    /// The sum of two products plus the bias, to an input of the inverse transform.
    #[inline(always)]
    fn reduce_pair(self, a: Self::Vector) -> Self::Vector {
        self.reduce(a)
    }
    /// Wide to small plus bias, in forward transforms. A kernel with bits to spare may do nothing.
    fn settle(self, a: Self::Vector) -> Self::Vector;
    /// Wide, or in `0..p` without a bias, times a constant; small.
    fn mul(self, a: Self::Vector, by: Twiddle<Self::Vector>) -> Self::Vector;
    /// Wide to small plus two lifts, for the one level inside vectors of eight lanes.
    #[inline(always)]
    fn settle_low(self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// Makes a small value fit to be either factor of [`Self::mul_add`].
    #[inline(always)]
    fn lift(self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// Makes an output of a forward transform fit to be the second factor of [`Self::mul_add`].
    #[inline(always)]
    fn cofactor(self, a: Self::Vector) -> Self::Vector {
        a
    }
    fn empty_sum(self) -> Self::Sum;
    /// `sum + a * b`, for `a` from a forward transform. A sum takes eight products.
    fn mul_add(self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// `sum / R`, as an input of the inverse transform.
    fn finish(self, sum: Self::Sum) -> Self::Vector;
    /// The constant `seed / R`, for a small `seed` that is not zero.
    fn twiddle(self, seed: Self::Vector) -> Twiddle<Self::Vector>;
    /// A small value as a digit for [`Isa::recombine`]: in `0..p`, or, unless it is the `last`, at
    /// most `0.7 p` in size. [`Self::mul`] takes it without a bias.
    fn digit(self, a: Self::Vector, last: bool) -> Self::Vector;
    /// Transposes a square of `LANES` vectors.
    fn transpose(self, square: &mut [Self::Vector]);

    /// Prepares for coefficients of `bits` bits, of which the first starts at bit `phase < 8` of its byte.
    fn reader(self, bits: usize, phase: usize) -> Self::Reader;
    /// Vector `part` of the eight coefficients at the start of `bytes`, as inputs of the forward transform.
    fn read(
        self,
        reader: &Self::Reader,
        bytes: &[u8; 128],
        part: usize,
        two_48: Twiddle<Self::Vector>,
    ) -> Self::Vector;
}
