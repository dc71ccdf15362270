//! Linear-time operations on little-endian slices of 64-bit limbs.

use crate::memory::prefetch;
use crate::threads::pass;
use std::cmp::Ordering;

/// `a` without its high zero limbs.
#[inline]
pub fn trimmed(a: &[u64]) -> &[u64] {
    &a[..a.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

/// The number of bits up to the highest one.
#[inline]
pub fn bit_len(a: &[u64]) -> u64 {
    let a = trimmed(a);
    a.last().map_or(0, |top| 64 * a.len() as u64 - u64::from(top.leading_zeros()))
}

/// Compares by value.
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    let (a, b) = (trimmed(a), trimmed(b));
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// The whole limbs in `bits`. Where `usize` has 32 bits the count must not wrap, so it saturates.
#[inline]
pub fn whole_limbs(bits: u64) -> usize {
    (bits / 64).min(usize::MAX as u64 / 2) as usize
}

/// Bits `start..start + 64` of `a`, which is zero outside its limbs.
#[inline]
pub fn word_at(a: &[u64], start: i64) -> u64 {
    let limb = |index: i64| if (index as u64) < a.len() as u64 { a[index as usize] } else { 0 };
    let pair = u128::from(limb(start >> 6)) | u128::from(limb((start >> 6) + 1)) << 64;
    (pair >> (start & 63)) as u64
}

/// `a += carry`; returns the carry out.
#[inline]
pub fn add_limb(a: &mut [u64], mut carry: u64) -> u64 {
    for limb in a {
        if carry == 0 {
            break;
        }
        let overflow;
        (*limb, overflow) = limb.overflowing_add(carry);
        carry = u64::from(overflow);
    }
    carry
}

/// `a -= borrow`; returns the borrow out.
#[inline]
pub fn sub_limb(a: &mut [u64], mut borrow: u64) -> u64 {
    for limb in a {
        if borrow == 0 {
            break;
        }
        let overflow;
        (*limb, overflow) = limb.overflowing_sub(borrow);
        borrow = u64::from(overflow);
    }
    borrow
}

/// Adds `value` to two limbs or more, modulo their size.
pub(crate) fn add_signed(a: &mut [u64], value: i128) {
    let (low, above) = a.split_at_mut(2);
    let old = u128::from(low[0]) | u128::from(low[1]) << 64;
    let (sum, overflows) = old.overflowing_add_signed(value);
    (low[0], low[1]) = (sum as u64, (sum >> 64) as u64);
    if overflows {
        let _ = if value < 0 { sub_limb(above, 1) } else { add_limb(above, 1) };
    }
}

/// Runs a carry chain over two slices of one length. The fixed inner loop keeps the carry in the flag.
#[inline(always)]
fn chain(a: &mut [u64], b: &[u64], step: impl Fn(u64, u64, bool) -> (u64, bool)) -> u64 {
    let mut carry = false;
    let (a_blocks, a_rest) = a.as_chunks_mut::<8>();
    let (b_blocks, b_rest) = b.as_chunks::<8>();
    for (x, y) in a_blocks.iter_mut().zip(b_blocks) {
        for i in 0..8 {
            (x[i], carry) = step(x[i], y[i], carry);
        }
    }
    for (x, &y) in a_rest.iter_mut().zip(b_rest) {
        (*x, carry) = step(*x, y, carry);
    }
    u64::from(carry)
}

#[inline(always)]
pub(crate) fn add_with_carry(x: u64, y: u64, carry: bool) -> (u64, bool) {
    #[cfg(target_arch = "x86_64")]
    {
        let mut sum = 0;
        let carry = std::arch::x86_64::_addcarry_u64(u8::from(carry), x, y, &mut sum);
        (sum, carry != 0)
    }
    #[cfg(not(target_arch = "x86_64"))]
    x.carrying_add(y, carry)
}

#[inline(always)]
fn sub_with_borrow(x: u64, y: u64, borrow: bool) -> (u64, bool) {
    #[cfg(target_arch = "x86_64")]
    {
        let mut difference = 0;
        let borrow = std::arch::x86_64::_subborrow_u64(u8::from(borrow), x, y, &mut difference);
        (difference, borrow != 0)
    }
    #[cfg(not(target_arch = "x86_64"))]
    x.borrowing_sub(y, borrow)
}

/// Runs `step` on corresponding shares of `a` and `b`, which have one length, and passes what each
/// gives out into those above by `carry`. Returns what leaves the top.
#[inline(always)]
fn carried(
    a: &mut [u64],
    b: &[u64],
    step: impl Fn(&mut [u64], &[u64]) -> u64 + Sync,
    carry: impl Fn(&mut [u64], u64) -> u64,
) -> u64 {
    let mut top = 0;
    pass(a, |start, a| step(a, &b[start..][..a.len()]), |above, out| top += carry(above, out));
    top
}

/// `a += b` for `b` no longer than `a`; returns the carry out.
#[inline]
pub fn add(a: &mut [u64], b: &[u64]) -> u64 {
    let (low, high) = a.split_at_mut(b.len());
    add_limb(high, carried(low, b, |a, b| chain(a, b, add_with_carry), add_limb))
}

/// `a -= b` for `b` no longer than `a`; returns the borrow out.
#[inline]
pub fn sub(a: &mut [u64], b: &[u64]) -> u64 {
    let (low, high) = a.split_at_mut(b.len());
    sub_limb(high, carried(low, b, |a, b| chain(a, b, sub_with_borrow), sub_limb))
}

/// `out = step(a, b)` along a carry chain, over the length of `out`; returns the carry out.
#[inline(always)]
fn chain_into(
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> u64 {
    let (a, b, mut carry) = (&a[..out.len()], &b[..out.len()], false);
    let ((blocks, rest), a, b) = (out.as_chunks_mut::<4>(), a.as_chunks::<4>(), b.as_chunks::<4>());
    for (out, (x, y)) in blocks.iter_mut().zip(a.0.iter().zip(b.0)) {
        for i in 0..4 {
            (out[i], carry) = step(x[i], y[i], carry);
        }
    }
    for (out, (&x, &y)) in rest.iter_mut().zip(a.1.iter().zip(b.1)) {
        (*out, carry) = step(x, y, carry);
    }
    u64::from(carry)
}

/// `out = a - b` if `subtracts`, and else `a + b`, over the length of `out`; returns the carry out.
#[inline(always)]
pub fn combine(out: &mut [u64], a: &[u64], b: &[u64], subtracts: bool) -> u64 {
    if subtracts {
        chain_into(out, a, b, sub_with_borrow)
    } else {
        chain_into(out, a, b, add_with_carry)
    }
}

/// Two's complement negation.
pub fn negate(a: &mut [u64]) {
    pass(a, |_, share| share.iter_mut().for_each(|limb| *limb = !*limb), |_, ()| {});
    add_limb(a, 1);
}

/// `a = a * factor + carry`; returns the high limb.
#[inline]
pub fn mul_limb(a: &mut [u64], factor: u64, mut carry: u64) -> u64 {
    for limb in a {
        (*limb, carry) = limb.carrying_mul(factor, carry);
    }
    carry
}

/// Multiplies `a` by `factor` in place. The top `factor.len()` limbs of `a` are zero before.
#[inline(always)]
pub fn mul_in_place(a: &mut [u64], factor: &[u64]) {
    let (number, top) = a.split_at_mut(a.len() - factor.len());
    match *factor {
        [limb] => top[0] = mul_limb(number, limb, 0),
        [low, high] => {
            let (mut first, mut second) = (0, 0);
            for limb in number {
                let (x, carry) = limb.carrying_mul(low, first);
                (first, second) = limb.carrying_mul_add(high, carry, second);
                *limb = x;
            }
            (top[0], top[1]) = (first, second);
        }
        // From the top down, each limb is used before a product reaches it.
        _ => {
            for i in (0..number.len()).rev() {
                let limb = std::mem::take(&mut a[i]);
                let carry = add_mul_limb(&mut a[i..], factor, limb);
                add_limb(&mut a[i + factor.len()..], carry);
            }
        }
    }
}

/// `a + b * factor + carry` on four limbs, and the limb above them.
///
/// The low halves of the products are added first, so only one short chain waits for `carry`.
#[inline(always)]
pub(crate) fn add_mul_block(
    mut a: [u64; 4],
    b: [u64; 4],
    factor: u64,
    carry: u64,
) -> ([u64; 4], u64) {
    let product = |i: usize| b[i].carrying_mul(factor, 0);
    let [(l0, h0), (l1, h1), (l2, h2), (l3, mut high)] =
        [product(0), product(1), product(2), product(3)];
    for part in [[l0, l1, l2, l3], [carry, h0, h1, h2]] {
        let mut carry = false;
        for i in 0..4 {
            (a[i], carry) = add_with_carry(a[i], part[i], carry);
        }
        (high, _) = add_with_carry(high, 0, carry);
    }
    (a, high)
}

/// Adds `b * factor` to `a`, or to its complement if `flip` is all ones: `a - p` is `!(!a + p)`.
#[inline(always)]
pub(crate) fn add_mul_flipped(
    a: &mut [u64],
    b: &[u64],
    factor: u64,
    mut carry: u64,
    flip: u64,
) -> u64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a[..b.len()].as_chunks_mut(), b.as_chunks());
    let flipped = |[a, b, c, d]: [u64; 4]| [a ^ flip, b ^ flip, c ^ flip, d ^ flip];
    for (x, &y) in a_blocks.iter_mut().zip(b_blocks) {
        let sum;
        (sum, carry) = add_mul_block(flipped(*x), y, factor, carry);
        *x = flipped(sum);
    }
    for (x, &y) in a_rest.iter_mut().zip(b_rest) {
        let sum;
        (sum, carry) = y.carrying_mul_add(factor, *x ^ flip, carry);
        *x = sum ^ flip;
    }
    carry
}

/// `a += b * factor` over the length of `b`; returns the high limb.
#[inline]
pub fn add_mul_limb(a: &mut [u64], b: &[u64], factor: u64) -> u64 {
    carried(&mut a[..b.len()], b, |a, b| add_mul_flipped(a, b, factor, 0, 0), add_limb)
}

/// `a -= b * factor` over the length of `b`; returns the limb still to subtract.
#[inline]
pub fn sub_mul_limb(a: &mut [u64], b: &[u64], factor: u64) -> u64 {
    add_mul_flipped(a, b, factor, 0, u64::MAX)
}

/// A divisor with its top bit set, and the reciprocal that turns division by it into products
/// (Möller and Granlund, "Improved division by invariant integers").
#[derive(Clone, Copy)]
pub(crate) struct Divisor {
    value: u64,
    /// `floor((2^128 - 1) / value) - 2^64`
    reciprocal: u64,
}

impl Divisor {
    pub(crate) fn new(value: u64) -> Self {
        debug_assert!(value >> 63 == 1);
        Self {
            value,
            reciprocal: ((u128::from(!value) << 64 | u128::from(u64::MAX)) / u128::from(value))
                as u64,
        }
    }

    /// Quotient and remainder of `high * 2^64 + low`, for `high` below the divisor.
    #[inline]
    pub(crate) fn divide(self, high: u64, low: u64) -> (u64, u64) {
        debug_assert!(high < self.value);
        let estimate = (u128::from(self.reciprocal) * u128::from(high))
            .wrapping_add(u128::from(high) << 64 | u128::from(low));
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut remainder = low.wrapping_sub(quotient.wrapping_mul(self.value));
        let over = remainder > estimate as u64;
        quotient = quotient.wrapping_sub(u64::from(over));
        remainder = remainder.wrapping_add(if over { self.value } else { 0 });
        if remainder >= self.value {
            (quotient + 1, remainder - self.value)
        } else {
            (quotient, remainder)
        }
    }
}

/// `a /= divisor`, which is not zero; returns the remainder.
///
/// With `B = 2^64`, `B^2 = (B + reciprocal) d + e`. So a remainder of two limbs need not be reduced: its
/// high limb `h` gives `h (B + reciprocal)` to the quotient and leaves `h e`. Each limb then waits for one
/// product, where a division by the reciprocal has two in a row.
pub fn div_limb(a: &mut [u64], divisor: u64) -> u64 {
    let shift = divisor.leading_zeros();
    let divisor = Divisor::new(divisor << shift);
    // A product by this shifts a limb into two.
    let scale = 1u64 << shift;
    let Some((last, rest)) = a.split_last_mut() else { return 0 };
    let (low, high) = last.carrying_mul(scale, 0);
    let (mut spilled, above) = rest.last().map_or((0, 0), |limb| limb.carrying_mul(scale, 0));
    let (mut held, mut high) = divisor.divide(high, low | above);
    if rest.is_empty() {
        *last = held;
        return high >> shift;
    }
    let excess = divisor.value.wrapping_mul(divisor.reciprocal).wrapping_neg();
    // Limb `i` of the shifted dividend, given that `spilled` holds its high bits.
    let mut next = |below: u64| {
        let (low, high) = below.carrying_mul(scale, 0);
        std::mem::replace(&mut spilled, low) | high
    };
    let below = |a: &[u64], i: usize| a.get(i.wrapping_sub(1)).map_or(0, |&limb| limb);
    // The quotient so far has `held` at limb `i + 2` and `pending` at limb `i + 1`.
    let (mut low, mut pending) = (next(below(a, a.len() - 2)), 0);
    for i in (0..a.len() - 2).rev() {
        let (part, above) = high.carrying_mul(divisor.reciprocal, 0);
        let left = u128::from(high) * u128::from(excess);
        let (left, overflows) =
            left.overflowing_add(u128::from(low) << 64 | u128::from(next(below(a, i))));
        let gain =
            u128::from(above) + u128::from(high) + u128::from(pending) + u128::from(overflows);
        high =
            ((left >> 64) as u64).wrapping_sub(divisor.value & u64::from(overflows).wrapping_neg());
        let carries;
        (a[i + 2], carries) = held.overflowing_add((gain >> 64) as u64);
        if carries {
            std::hint::cold_path();
            add_limb(&mut a[i + 3..], 1);
        }
        (low, held, pending) = (left as u64, gain as u64, part);
    }
    let is_over = high >= divisor.value;
    let (quotient, remainder) = divisor.divide(high - u64::from(is_over) * divisor.value, low);
    (a[0], a[1]) = (pending, held);
    add(a, &[quotient, is_over.into()]);
    remainder >> shift
}

/// The prime `2^61 - 1` of residue checks.
pub const CHECK_PRIME: u64 = (1 << 61) - 1;

/// `x` modulo [`CHECK_PRIME`].
#[inline]
pub fn reduce_check(x: u128) -> u64 {
    let mask = u128::from(CHECK_PRIME);
    let folded = ((x & mask) + (x >> 61 & mask) + (x >> 122)) as u64;
    folded % CHECK_PRIME
}

/// The sum of fewer than `2^32` limbs.
#[inline(always)]
pub(crate) fn sum(a: &[u64]) -> u128 {
    debug_assert!(a.len() as u64 >> 32 == 0);
    let (low, high) = a
        .iter()
        .fold((0, 0), |(low, high), limb| (low + (limb & 0xffff_ffff), high + (limb >> 32)));
    u128::from(low) + (u128::from(high) << 32)
}

/// `a` modulo [`CHECK_PRIME`].
#[inline(always)]
pub fn residue(a: &[u64]) -> u64 {
    // 2^(64 * 61) = 1, so limbs a multiple of 61 apart are added first, in halves that vectorise.
    const PERIOD: usize = 4 * 61;
    let append = |sum: u64, word: u128| reduce_check((u128::from(sum) << 3) + word);
    let (rows, top) = a.as_chunks::<PERIOD>();
    let mut total = top.iter().rev().fold(0, |sum, &limb| append(sum, limb.into()));
    for run in rows.chunks(1 << 24) {
        let (mut low, mut high) = ([0u64; PERIOD], [0u64; PERIOD]);
        for row in run {
            (0..PERIOD)
                .step_by(8)
                .for_each(|i| prefetch(row.as_ptr().wrapping_add(i + 2 * PERIOD)));
            for i in 0..PERIOD {
                low[i] += row[i] & 0xffff_ffff;
                high[i] += row[i] >> 32;
            }
        }
        let word = |i: usize| u128::from(low[i]) + (u128::from(high[i]) << 32);
        total = (0..PERIOD).rev().fold(total, |sum, i| append(sum, word(i)));
    }
    total
}
