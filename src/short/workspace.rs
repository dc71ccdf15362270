//! Ball arithmetic on a few limbs, in place.
//!
//! A [`Number`] is `±f 2^top`, for a fraction `1/2 <= f < 1` of the work space's length, and is wrong by at
//! most `error < 2^60` units of the last limb. With two limbs or more that is below `2^-67` of its size, so it
//! has a sign, and a product of two errors is below one unit. An operation whose result has no such form gives None.

#[cfg(test)]
mod tests;

use super::fixed::{Fixed, Heap, Registers, high_word, low_zero_limbs, multiply, product_error};
use super::float::{Float, Interval};
use super::kernels::{FloatFunction, evaluate, limbs_for};
use super::lazy_engine::LazyEngine;
use crate::ball::{MAX_ROOT_LIMBS, ROOT_ERROR, schoolbook_root};
use ramalog_arith::{fraction, limbs};
use std::num::NonZeroU64;

/// The largest `top`, in size. Sums of a few stay far inside 64 bits.
pub(crate) const MAX_TOP: i64 = 1 << 40;
/// Errors from this size on say nothing. A sum of several still fits a limb.
pub(super) const MAX_ERROR: u64 = 1 << 60;
/// A kernel gets more limbs for a value with more leading zeros than this.
const TOLERATED_ZEROS: u64 = 6;
/// An argument of `log1p` or `atanh` may be this near to an end of the domain, which is far beside its error.
const MAX_LEADING_ONES: i64 = 40;

/// The numbers of a work space have fewer limbs in all than two to this power.
const START_BITS: u32 = 22;

/// It is packed into two words, also as an `Option`, so that it passes in registers. Through memory, the
/// copies stall for longer than the arithmetic takes.
#[derive(Clone, Copy)]
pub(crate) struct Number {
    /// From the first bit down: `top`, where the limbs start, and the sign. Numbers may share their limbs.
    head: i64,
    /// The complement of the error.
    tail: NonZeroU64,
}

impl Number {
    /// Every work space starts with it.
    pub(crate) const ONE: Self = Self { head: 2 << START_BITS, tail: NonZeroU64::MAX };

    #[inline(always)]
    fn new(start: usize, negative: bool, top: i64, error: u64) -> Option<Self> {
        let head = ((top << START_BITS | start as i64) << 1) | i64::from(negative);
        let fits = top.abs() < MAX_TOP && start >> START_BITS == 0;
        NonZeroU64::new(!error).filter(|_| fits).map(|tail| Self { head, tail })
    }

    #[inline(always)]
    fn start(self) -> usize {
        (self.head >> 1) as usize % (1 << START_BITS)
    }

    #[inline(always)]
    pub(crate) fn negative(self) -> bool {
        self.head & 1 == 1
    }

    #[inline(always)]
    fn top(self) -> i64 {
        self.head >> (START_BITS + 1)
    }

    #[inline(always)]
    fn error(self) -> u64 {
        !self.tail.get()
    }

    /// `self * 2^shift`, with the other sign if it `flips`.
    #[inline(always)]
    pub(crate) fn shifted(self, shift: i64, flips: bool) -> Option<Self> {
        Self::new(self.start(), self.negative() != flips, self.top() + shift, self.error())
    }
}

/// The limbs of numbers of one length.
pub(crate) struct Workspace {
    len: usize,
    /// The numbers end here. A result is made after them.
    used: usize,
    limbs: Vec<u64>,
}

/// Evaluates `$body` with a length as `$len`. The shortest lengths are constants, and get their own code.
macro_rules! unrolled {
    ($length:expr, $len:ident => $body:expr) => {
        unrolled!($length, $len => $body, 2 3 4 5)
    };
    ($length:expr, $len:ident => $body:expr, $($short:literal)*) => {
        match $length {
            $($short => { let $len = $short; $body })*
            $len => $body,
        }
    };
}

impl Workspace {
    pub(crate) const EMPTY: Self = Self { len: 0, used: 0, limbs: Vec::new() };

    /// Forgets all numbers. The next ones have `len >= 2` limbs.
    #[inline]
    pub(crate) fn reset(&mut self, len: usize) {
        if self.len != len {
            self.limbs.clear();
            self.limbs.resize(len, 0);
            self.limbs[len - 1] = 1 << 63;
        }
        (self.len, self.used) = (len, len);
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.limbs.capacity()
    }

    #[inline(always)]
    pub(crate) fn interval(&self, x: Number) -> Interval<'_> {
        Interval { middle: float(&self.limbs, x, self.len), error: x.error() }
    }

    /// The numbers so far, and room for `count` limbs after them.
    #[inline(always)]
    fn room(&mut self, count: usize) -> (&[u64], &mut [u64]) {
        if self.limbs.len() < self.used + count {
            std::hint::cold_path();
            self.limbs.resize(self.used + count, 0);
        }
        let (known, free) = self.limbs.split_at_mut(self.used);
        (known, &mut free[..count])
    }

    /// Keeps the fraction that has been made after the numbers, moved up by its leading zeros.
    #[inline(always)]
    fn keep(&mut self, len: usize, negative: bool, top: i64, error: u64) -> Option<Number> {
        let out = &mut self.limbs[self.used..][..len];
        let shift = out[len - 1].leading_zeros();
        if shift == 64 || u128::from(error) << shift >= u128::from(MAX_ERROR) {
            return None;
        }
        if len <= 5 || shift > 0 {
            limbs::mul_limb(out, 1 << shift, 0);
        }
        let number = Number::new(self.used, negative, top - i64::from(shift), error << shift)?;
        self.used += len;
        Some(number)
    }

    /// Any interval, cut to the length.
    #[inline(always)]
    pub(crate) fn load(&mut self, x: Interval<'_>) -> Option<Number> {
        self.load_parts(x.middle.negative, x.middle.limbs, x.middle.exponent, x.error)
    }

    fn load_parts(
        &mut self,
        negative: bool,
        limbs: &[u64],
        exponent: i64,
        error: u64,
    ) -> Option<Number> {
        let x = Interval { middle: Float::new(negative, limbs, exponent), error };
        unrolled!(self.len, len => {
            let (top, error) = cut(x, self.room(len).1)?;
            self.keep(len, negative, top, error)
        })
    }

    /// `±size * 2^twos`, which is exact.
    #[inline]
    pub(crate) fn word(&mut self, negative: bool, size: u64, twos: i64) -> Option<Number> {
        if size.is_power_of_two() {
            return Number::ONE.shifted(twos + i64::from(size.ilog2()), negative);
        }
        unrolled!(self.len, len => {
            let (out, shift) = (self.room(len).1, size.leading_zeros() % 64);
            out.fill(0);
            out[len - 1] = size << shift;
            self.keep(len, negative, twos + 64 - i64::from(shift), 0)
        })
    }

    /// `a + b`. Cutting the smaller adds a unit, and so does cutting a sum that has carried.
    pub(crate) fn add(&mut self, a: Number, b: Number) -> Option<Number> {
        let (a, b) = if a.top() >= b.top() { (a, b) } else { (b, a) };
        unrolled!(self.len, len => {
            let (known, out) = self.room(len);
            let (large, small) = (float(known, a, len), float(known, b, len));
            small.read(a.top(), out);
            let mut error = a.error() + scaled_error(b.error(), b.top() - a.top());
            error += u64::from(error > 0 || small.bottom() < large.exponent);
            if a.negative() != b.negative() {
                let is_below = limbs::sub(out, large.limbs) != 0;
                if is_below {
                    negate(out);
                }
                return self.keep(len, if is_below { a.negative() } else { b.negative() }, a.top(), error);
            }
            let carry = limbs::add(out, large.limbs);
            if carry != 0 {
                error = error.div_ceil(2) + (out[0] & 1);
                halve(out, carry);
            }
            self.keep(len, a.negative(), a.top() + carry as i64, error)
        })
    }

    /// `a * b`. Each error counts times the other fraction, which its high limb gives to within `5/4` units.
    pub(crate) fn mul(&mut self, a: Number, b: Number, engine: LazyEngine<'_>) -> Option<Number> {
        let (negative, top) = (a.negative() != b.negative(), a.top() + b.top());
        if a.start() == Number::ONE.start() && a.error() == 0 {
            return b.shifted(a.top() - 1, a.negative());
        } else if b.start() == Number::ONE.start() && b.error() == 0 {
            return a.shifted(b.top() - 1, b.negative());
        }
        unrolled!(self.len, len => {
            let (known, out) = self.room(len);
            let (x, y) = (float(known, a, len).limbs, float(known, b, len).limbs);
            let (x_zeros, y_zeros) = (low_zero_limbs(x), low_zero_limbs(y));
            if len <= 5 {
                fraction::inline_high_product::<5>(out, x, y);
            } else if x_zeros.max(y_zeros) == len - 1 {
                let (long, word) = if y_zeros == len - 1 { (x, y[len - 1]) } else { (y, x[len - 1]) };
                out[..len - 1].copy_from_slice(&long[1..]);
                out[len - 1] = limbs::mul_limb(&mut out[..len - 1], word, high_word(long[0], word));
            } else {
                out.fill(0);
                multiply(out, x, y, engine);
            }
            let is_exact = a.error() | b.error() == 0 && x_zeros + y_zeros >= len;
            let carried = high_word(a.error(), y[len - 1]) + high_word(b.error(), x[len - 1]) + 3;
            self.keep(len, negative, top, if is_exact { 0 } else { carried + product_error(len) })
        })
    }

    /// `a / divisor`, for a divisor that is not zero. It is exact if `a` is and nothing remains.
    pub(crate) fn div_word(&mut self, a: Number, divisor: u64) -> Option<Number> {
        let zeros = divisor.leading_zeros();
        let (divisor, top) = (divisor << zeros, a.top() - 64 + i64::from(zeros));
        unrolled!(self.len, len => {
            let (known, out) = self.room(len + 1);
            let x = float(known, a, len).limbs;
            // The quotient of the fractions is below 2.
            let whole = u64::from(x[len - 1] >= divisor);
            let mut rest = x[len - 1] - whole * divisor;
            if len <= 3 {
                for i in (0..len).rev() {
                    let next = if i > 0 { x[i - 1] } else { 0 };
                    out[i] = over_word(rest, next, divisor);
                    rest = next.wrapping_sub(out[i].wrapping_mul(divisor));
                }
            } else {
                out[0] = 0;
                out[1..].copy_from_slice(x);
                rest = limbs::div_limb(out, divisor);
            }
            let mut error = u64::from(rest != 0);
            if a.error() > 0 {
                error += over_word(a.error(), 0, divisor) + 1;
            }
            if whole != 0 {
                error = error.div_ceil(2) + (out[0] & 1);
                halve(&mut out[..len], whole);
            }
            self.keep(len, a.negative(), top + whole as i64, error)
        })
    }

    /// `a / b`. The dividend is cut to leave a quotient `q < 0.99`, which moves by `(e_a + q e_b) / (b - e_b)`.
    pub(crate) fn div(&mut self, a: Number, b: Number, engine: LazyEngine<'_>) -> Option<Number> {
        let len = self.len;
        let (known, out) = self.room(len);
        let (x, y) = (float(known, a, len), float(known, b, len).limbs);
        let high = y[len - 1];
        if b.error() == 0 && low_zero_limbs(y) == len - 1 {
            return self.div_word(a, high)?.shifted(64 - b.top(), b.negative());
        }
        let (limit, leading) = (high - high / 64, x.limbs[len - 1]);
        let shift = i64::from(leading >= limit) + i64::from(leading / 2 >= limit);
        #[inline(never)]
        fn over<F: Fixed>(
            (x, scale, y): (Float<'_>, i64, &[u64]),
            size: F::Size,
            out: &mut [u64],
            engine: LazyEngine<'_>,
        ) -> u64 {
            let (quotient, error) = F::cut(x, scale, size).over(F::leading(y, size), engine);
            out.copy_from_slice(&quotient);
            error
        }
        let operands = (x, a.top() + shift, y);
        let error = match len {
            2 => over::<Registers<2>>(operands, (), out, engine),
            3 => over::<Registers<3>>(operands, (), out, engine),
            4 => over::<Registers<4>>(operands, (), out, engine),
            5 => over::<Registers<5>>(operands, (), out, engine),
            7 => over::<Registers<7>>(operands, (), out, engine),
            _ => over::<Heap>(operands, len, out, engine),
        };
        let above = (a.error() >> shift) + high_word(b.error(), out[len - 1]) + 4;
        let error = error + over_word(above, 0, high) + 2;
        self.keep(len, a.negative() != b.negative(), a.top() + shift - b.top(), error)
    }

    /// `sqrt a`. An error counts at most 0.71 times, also where an odd `top` halves the fraction.
    pub(crate) fn sqrt(&mut self, a: Number) -> Option<Number> {
        if a.negative() || self.len > MAX_ROOT_LIMBS {
            return None;
        }
        let top = (a.top() + 1) >> 1;
        unrolled!(self.len, len => {
            let (known, out) = self.room(2 * len + 2);
            let (root, rest) = out.split_at_mut(len);
            float(known, a, len).read(2 * top + 1, rest);
            schoolbook_root(root, rest);
            self.keep(len, false, top, a.error() - a.error() / 4 + ROOT_ERROR)
        })
    }

    /// The value of a kernel, of which `calls` are to come, if `x` is well inside its domain.
    pub(crate) fn kernel(
        &mut self,
        function: FloatFunction,
        x: Number,
        calls: usize,
        engine: LazyEngine<'_>,
    ) -> Option<Number> {
        match self.len {
            2 => self.kernel_on(2, function, x, calls, engine),
            len => self.kernel_on(len, function, x, calls, engine),
        }
    }

    #[inline(always)]
    fn kernel_on(
        &mut self,
        len: usize,
        function: FloatFunction,
        x: Number,
        calls: usize,
        engine: LazyEngine<'_>,
    ) -> Option<Number> {
        use FloatFunction::*;
        let (known, out) = self.room(len);
        let argument = float(known, x, len);
        // `|x| < 1 - 2^-(ones + 1)`
        let ones = match function {
            Log | Log2 | Log10 if x.negative() => return None,
            Log1p if !x.negative() => 0,
            Log1p | Atanh if x.top() > 0 => return None,
            Log1p | Atanh => Some(argument.run(true, 0)).filter(|&it| it <= MAX_LEADING_ONES)?,
            _ => 0,
        };
        let more = function.lost_bits(argument).saturating_sub(TOLERATED_ZEROS).div_ceil(64);
        let long = match more {
            0 => len,
            _ if more <= len as u64 + 1 => limbs_for(64 * (len as u64 + more) - 20),
            _ => return None,
        };
        let (negative, (top, error)) = if len == 2
            && long == 2
            && let Some(y) = &function.kernel::<Registers<2>>(argument, (), engine)
        {
            (y.negative, cut(y.interval(), out)?)
        } else {
            let read = |y: Interval<'_>| {
                Some((y.middle.negative, unrolled!(len, len => cut(y, &mut out[..len]))?))
            };
            evaluate(function, argument, long, calls, engine, read)??
        };
        // The derivative is below `2^slope` throughout the ball. The value's own limit on the error
        // keeps that so narrow that a bound at the midpoint holds with a factor of 1.01.
        let slope = match function {
            Log | Log2 | Log10 => 2 - x.top(),
            Log1p if !x.negative() => (2 - x.top()).min(0),
            Log1p | Atanh => ones + 2,
            Exp => top + 1,
            Expm1 if x.negative() => 0,
            Expm1 => top.max(0) + 2,
            Tan => 2 * top.max(0) + 2,
            Atan => (3 - 2 * x.top()).min(0),
            Sin | Cos | Pi => 0,
        };
        self.keep(len, negative, top, error + scaled_error(x.error(), slope + x.top() - top))
    }
}

/// `error * 2^shift`, rounded up, or [`MAX_ERROR`] if that is less.
#[inline(always)]
pub(super) fn scaled_error(error: u64, shift: i64) -> u64 {
    match shift {
        _ if error == 0 => 0,
        ..0 => ((error - 1).unbounded_shr((-shift).min(64) as u32) + 1).min(MAX_ERROR),
        _ if shift + 4 <= error.leading_zeros().into() => error << shift,
        _ => MAX_ERROR,
    }
}

#[inline(always)]
fn float(limbs: &[u64], x: Number, len: usize) -> Float<'_> {
    Float::new(x.negative(), &limbs[x.start()..][..len], x.top() - 64 * len as i64)
}

/// Fills `out` with the leading bits of `x`, unless that is zero. Returns its top, and its error there.
#[inline(always)]
fn cut(Interval { middle, error }: Interval<'_>, out: &mut [u64]) -> Option<(i64, u64)> {
    let middle = Float { limbs: limbs::trimmed(middle.limbs), ..middle };
    let top = (!middle.limbs.is_empty()).then(|| middle.top())?;
    middle.read(top, out);
    let unit = top - 64 * out.len() as i64;
    let is_cut = middle.exponent < unit && (error > 0 || middle.bottom() < unit);
    Some((top, scaled_error(error, middle.exponent - unit) + u64::from(is_cut)))
}

/// `(2^64 high + low) / divisor`, for `high < divisor`.
#[inline(always)]
fn over_word(high: u64, low: u64, divisor: u64) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) / u128::from(divisor)) as u64
}

/// `(whole + x) / 2`, cut.
#[inline(always)]
fn halve(x: &mut [u64], mut whole: u64) {
    for limb in x.iter_mut().rev() {
        whole = std::mem::replace(limb, whole << 63 | *limb >> 1);
    }
}

/// `1 - x`.
#[inline(always)]
fn negate(x: &mut [u64]) {
    let mut borrow = false;
    for limb in x {
        (*limb, borrow) = 0u64.borrowing_sub(*limb, borrow);
    }
}
