//! Fixed-point numbers in `[0, 1)`, in three kinds of storage.
//!
//! A number has `n` limbs, and errors are counted in its *unit*, `2^(-64 n)`. Every kernel is written
//! once, for any [`Fixed`]. On [`Registers`] all lengths are constants, and the compiler unrolls it.

use super::float::{Float, Interval};
use super::lazy_engine::LazyEngine;
use ramalog_arith::fraction::{self, Multiplier, UNROLLED_LIMBS};
use ramalog_arith::{Nat, limbs};
use std::cell::Cell;
use std::ops::{Deref, DerefMut};

/// The most limbs on the [`Stack`].
pub(super) const STACK_LIMBS: usize = UNROLLED_LIMBS;
/// The most numbers that a kernel makes. Both sine and cosine of a huge angle take the most.
const STACK_NUMBERS: usize = 30;
/// From this many products of limbs on, the engine divides: the rows then cost about four of its products.
const ENGINE_DIVISION: usize = 20_000;

/// At most 7 limbs.
#[derive(Clone)]
pub(super) struct Registers<const LEN: usize>([u64; LEN]);

/// A number in an [`Arena`], so that moving it copies no limbs.
pub(super) struct Stack<'a> {
    limbs: &'a mut [u64],
    arena: &'a Arena<'a>,
}

/// Zeroed room for the numbers of one call. None of it is used twice.
pub(super) struct Arena<'a> {
    len: usize,
    free: Cell<&'a mut [u64]>,
}

pub(super) type Heap = Vec<u64>;

impl Arena<'_> {
    /// Runs `job` with room for numbers of `len <= STACK_LIMBS` limbs.
    #[inline(never)]
    pub(super) fn with<T>(len: usize, job: impl for<'a> FnOnce(&'a Arena<'a>) -> T) -> T {
        const HALF: usize = STACK_NUMBERS * STACK_LIMBS / 2;
        let (mut small, mut large);
        let free: &mut [u64] = if 2 * len <= STACK_LIMBS {
            small = [0; HALF];
            &mut small
        } else {
            large = [0; 2 * HALF];
            &mut large
        };
        job(&Arena { len, free: Cell::new(&mut free[..STACK_NUMBERS * len]) })
    }
}

impl<const LEN: usize> Deref for Registers<LEN> {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl<const LEN: usize> DerefMut for Registers<LEN> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }
}

impl Deref for Stack<'_> {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        self.limbs
    }
}

impl DerefMut for Stack<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u64] {
        self.limbs
    }
}

impl Clone for Stack<'_> {
    fn clone(&self) -> Self {
        Self::leading(self, self.arena)
    }
}

impl<const LEN: usize> Fixed for Registers<LEN> {
    type Size = ();
    const UNROLLED_LIMBS: usize = LEN;

    #[inline(always)]
    fn zero((): ()) -> Self {
        Self([0; LEN])
    }

    #[inline(always)]
    fn size(&self) {}

    #[inline(always)]
    fn high_product(out: &mut [u64], a: &[u64], b: &[u64]) {
        fraction::inline_high_product::<LEN>(out, a, b);
    }
}

impl<'a> Fixed for Stack<'a> {
    type Size = &'a Arena<'a>;

    #[inline(always)]
    fn zero(arena: Self::Size) -> Self {
        let (limbs, free) = arena.free.take().split_at_mut(arena.len);
        arena.free.set(free);
        Self { limbs, arena }
    }

    #[inline(always)]
    fn size(&self) -> Self::Size {
        self.arena
    }
}

impl Fixed for Heap {
    type Size = usize;
    const IS_LONG: bool = true;

    fn zero(len: usize) -> Self {
        // `vec![0; len]` would call `calloc`, which bypasses glibc's cache of the thread.
        let mut number = std::hint::black_box(Self::with_capacity(len));
        number.resize(len, 0);
        number
    }

    fn size(&self) -> usize {
        self.len()
    }
}

/// A product of `len` limbs is too small by less than this many units.
///
/// The scalar product of `m <= len` limbs leaves out less than `min(m + 3, len)`, and the engine's
/// less than 4, the cut operands included.
#[inline(always)]
pub(super) fn product_error(len: usize) -> u64 {
    len.min(UNROLLED_LIMBS + 3) as u64
}

/// The high word of `a * b`: the product of two fractions of one limb.
#[inline(always)]
pub(super) fn high_word(a: u64, b: u64) -> u64 {
    a.carrying_mul(b, 0).1
}

/// The last `len` limbs.
#[inline(always)]
pub(super) fn top(limbs: &[u64], len: usize) -> &[u64] {
    &limbs[limbs.len() - len..]
}

/// The zero limbs below the lowest other one.
#[inline]
pub(super) fn low_zero_limbs(a: &[u64]) -> usize {
    a.iter().position(|&limb| limb != 0).unwrap_or(a.len())
}

/// Sets `out`, which is zero, to `a * b`. All have one length. Zero limbs at either end save work.
pub(super) fn multiply(out: &mut [u64], a: &[u64], b: &[u64], engine: LazyEngine<'_>) {
    let (len, a_end, b_end) = (out.len(), limbs::trimmed(a).len(), limbs::trimmed(b).len());
    if a_end + b_end <= len {
        return;
    }
    let (a_start, b_start, end) = (low_zero_limbs(a), low_zero_limbs(b), a_end + b_end - len);
    let size = end.min(a_end - a_start + b_end - b_start);
    let (out, a, b) = (&mut out[end - size..end], &a[a_end - size..a_end], &b[b_end - size..b_end]);
    if size <= UNROLLED_LIMBS {
        return fraction::high_product(out, a, b);
    }
    let (a, b) = (top(a, size.min(a_end - a_start)), top(b, size.min(b_end - b_start)));
    let total = a.len() + b.len();
    out.copy_from_slice(&engine.with(|it| it.mul_window(a, b, total - size..total)));
}

/// A fraction of a length that stays the same through a kernel.
pub(super) trait Fixed: Clone + DerefMut<Target = [u64]> {
    /// What it takes to make a number.
    type Size: Copy;
    /// The length if it is a constant, and else zero.
    const UNROLLED_LIMBS: usize = 0;
    const IS_UNROLLED: bool = Self::UNROLLED_LIMBS > 0;
    /// Whether the length may be above [`STACK_LIMBS`].
    const IS_LONG: bool = false;

    fn zero(size: Self::Size) -> Self;

    fn size(&self) -> Self::Size;

    /// Runs `step` on `0..count`, for a count of at most the length. If unrolled, each gets its own code.
    #[inline(always)]
    fn repeat(count: usize, mut step: impl FnMut(usize)) {
        macro_rules! steps {
            ($($index:literal)*) => {$(
                if const { $index < Self::UNROLLED_LIMBS } && $index < count {
                    step($index)
                }
            )*};
        }
        steps!(0 1 2 3 4 5 6);
        if !Self::IS_UNROLLED {
            for index in 0..count {
                step(index);
            }
        }
    }

    /// The fraction whose highest limb is `word`.
    #[inline(always)]
    fn from_word(word: u64, size: Self::Size) -> Self {
        let mut number = Self::zero(size);
        let last = number.len() - 1;
        number[last] = word;
        number
    }

    /// The fractional part of `|x| / 2^scale`, too small by less than one unit.
    #[inline(always)]
    fn cut(x: Float<'_>, scale: i64, size: Self::Size) -> Self {
        let mut number = Self::zero(size);
        x.read(scale, &mut number);
        number
    }

    /// The top of `limbs`.
    #[inline(always)]
    fn leading(limbs: &[u64], size: Self::Size) -> Self {
        let mut number = Self::zero(size);
        let len = number.len();
        number.copy_from_slice(top(limbs, len));
        number
    }

    /// `2^-places` for `places >= 1`, or zero if that is below the unit.
    #[inline(always)]
    fn power_of_half(places: i64, size: Self::Size) -> Self {
        let (mut number, below) = (Self::zero(size), places as u64 - 1);
        for (limb, index) in number.iter_mut().rev().zip(0..) {
            *limb = u64::from(index == below / 64) << (63 - below % 64);
        }
        number
    }

    #[inline(always)]
    fn high(&self) -> u64 {
        self[self.len() - 1]
    }

    /// A count of leading zero bits, of which there are `at_least`. That is all an unrolled number tells.
    #[inline(always)]
    fn zeros(&self, at_least: u32) -> u32 {
        if Self::IS_UNROLLED {
            at_least
        } else {
            64 * self.len() as u32 - limbs::bit_len(self) as u32
        }
    }

    /// `self + other` modulo 1.
    #[inline(always)]
    fn plus(mut self, other: &[u64]) -> Self {
        let len = self.len();
        limbs::add(&mut self, &other[..len]);
        self
    }

    /// `self - other` modulo 1.
    #[inline(always)]
    fn minus(mut self, other: &[u64]) -> Self {
        let len = self.len();
        limbs::sub(&mut self, &other[..len]);
        self
    }

    /// The top of `other`, less `self`, modulo 1.
    #[inline(always)]
    fn taken_from(self, other: &[u64]) -> Self {
        let mut difference = Self::zero(self.size());
        limbs::combine(&mut difference, top(other, self.len()), &self, true);
        difference
    }

    /// `self - other`, or zero if that is negative.
    #[inline(always)]
    fn minus_or_zero(mut self, other: &[u64]) -> Self {
        let len = self.len();
        if limbs::sub(&mut self, &other[..len]) == 0 { self } else { Self::zero(self.size()) }
    }

    /// `1 - self`, less one unit.
    #[inline(always)]
    fn complement(mut self) -> Self {
        self.iter_mut().for_each(|limb| *limb = !*limb);
        self
    }

    /// `self * 2^shift` modulo 1, for a shift below 64.
    #[inline(always)]
    fn shifted_up(mut self, shift: u32) -> Self {
        let mut below = 0;
        for limb in self.iter_mut() {
            let pair = u128::from(*limb) << 64 | u128::from(below);
            below = std::mem::replace(limb, (pair << (shift % 64) >> 64) as u64);
        }
        self
    }

    /// `(whole + self) / 2^shift` modulo 1, cut, for a shift below 64.
    #[inline(always)]
    fn shifted_down(mut self, mut whole: u64, shift: u32) -> Self {
        for limb in self.iter_mut().rev() {
            let pair = u128::from(whole) << 64 | u128::from(*limb);
            whole = std::mem::replace(limb, (pair >> (shift % 64)) as u64);
        }
        self
    }

    /// [`fraction::high_product`].
    #[inline(always)]
    fn high_product(out: &mut [u64], a: &[u64], b: &[u64]) {
        fraction::high_product(out, a, b);
    }

    /// `self * other`, within [`product_error`]. The two have at least `zeros` leading zero bits.
    #[inline(always)]
    fn times(&self, other: &[u64], zeros: [u32; 2], engine: LazyEngine<'_>) -> Self {
        let (len, [a, b]) = (self.len(), [zeros[0] as usize / 64, zeros[1] as usize / 64]);
        let mut out = Self::zero(self.size());
        if !Self::IS_UNROLLED {
            multiply(&mut out, self, other, engine);
        } else if a + b < len {
            Self::high_product(&mut out[..len - a - b], &self[b..len - a], &other[a..len - b]);
        }
        out
    }

    /// `self / divisor` and its error, for a divisor of at least 1/2 and a quotient below 0.99.
    ///
    /// Both are multiplied by a reciprocal of one limb, which costs 2 units and leaves the divisor
    /// `1 - e` with `e < 2^-62`.
    #[inline(always)]
    fn over(mut self, mut divisor: Self, engine: LazyEngine<'_>) -> (Self, u64) {
        let (len, size) = (self.len(), self.size());
        if Self::IS_LONG && len * (len - low_zero_limbs(&divisor)) >= ENGINE_DIVISION {
            let divisor = &divisor[low_zero_limbs(&divisor)..];
            let (a, b) = (Nat::from_limbs(&self[..]), Nat::from_limbs(divisor));
            let quotient = engine.with(|it| it.div_approx(&a, 64 * divisor.len() as i64, &b));
            return (Self::cut(Float::new(false, quotient.limbs(), 0), 64 * len as i64, size), 2);
        }
        let word = (u128::from(!divisor.high()) << 64) / (u128::from(divisor.high()) + 1);
        let reciprocal = Multiplier { word: word as u64, zero_limbs: 0 };
        fraction::grow(&mut self, reciprocal);
        fraction::grow(&mut divisor, reciprocal);
        let (quotient, error) = if Self::IS_UNROLLED {
            by_squares(self, Self::zero(size).minus(&divisor), engine)
        } else {
            by_rows(self, divisor)
        };
        (quotient, error + 3)
    }
}

/// `a / (1 - e) = a (1 + e)(1 + e^2)(1 + e^4)...` and its error, for `e < 2^-62`. Each factor costs two
/// products, until the rest is at most 16 units.
#[inline(always)]
fn by_squares<F: Fixed>(mut a: F, mut e: F, engine: LazyEngine<'_>) -> (F, u64) {
    let len = a.len();
    let factors = (64 * len - 4).div_ceil(62).next_power_of_two().ilog2() as usize;
    F::repeat(
        factors,
        #[inline(always)]
        |index| {
            let zeros = 62 << index;
            a = a.times(&e, [0, zeros], engine).plus(&a);
            if index + 1 < factors {
                e = e.times(&e, [zeros; 2], engine);
            }
        },
    );
    (a, 2 * factors as u64 * product_error(len) + (1 << (64 * len).saturating_sub(62 << factors)))
}

/// `a / divisor` and its error, for a divisor within `2^-62` below 1. Two more factors, which cost 7
/// units, bring it so near to 1 that rows seldom carry.
#[inline(never)]
fn by_rows<F: Fixed>(mut a: F, mut divisor: F) -> (F, u64) {
    for zero_limbs in 0..2 {
        let t = Multiplier { word: !divisor[divisor.len() - 1 - zero_limbs], zero_limbs };
        fraction::grow(&mut a, t);
        fraction::grow(&mut divisor, t);
    }
    limbs::negate(&mut divisor);
    let error = 7 + fraction::divide_by_near_one(&mut a, &divisor);
    (a, error)
}

/// What a kernel returns: its value is within `error` units of `±fraction`, times `2^exponent`.
pub(super) struct Scaled<F> {
    pub(super) negative: bool,
    pub(super) fraction: F,
    pub(super) exponent: i64,
    pub(super) error: u64,
}

impl<F: Fixed> Scaled<F> {
    #[inline(always)]
    pub(super) fn interval(&self) -> Interval<'_> {
        let exponent = self.exponent - 64 * self.fraction.len() as i64;
        Interval { middle: Float::new(self.negative, &self.fraction, exponent), error: self.error }
    }
}
