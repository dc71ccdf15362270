//! Schoolbook products in radix `2^48`, on doubles.
//!
//! Sixteen products add up in a [`Split`] without loss. Those sums go to integer columns, without
//! carries: two products of 556 digits stay below `2^59`.

use super::lanes::Lanes;
use super::split::{ROUNDER, Split, TWO_52, in_twos};
use crate::kernel::views::{bytes, filled, words};
use crate::kernel::{BASECASE_LIMBS, isa::COLUMN_RUN};
use crate::limbs::word_at;
use crate::{Limbs, Operand};
use std::mem::MaybeUninit;
use std::ops::Range;

pub const BITS: usize = 48;
pub const MASK: u64 = (1 << BITS) - 1;
/// The last place of this double is `2^BITS`.
const HIGH_START: f64 = (1u128 << 100) as f64;
/// Vectors of columns that are summed side by side, which hides the latency of each.
const WAYS: usize = 4;
const WIDTH: usize = 4 * WAYS;
const MAX_DIGITS: usize = (64 * BASECASE_LIMBS).div_ceil(BITS) + 8;

/// The low and the high halves of the products in four columns.
type Columns<V> = [V; 2];

/// A sum of no products of digits.
#[inline(always)]
pub fn empty<L: Lanes>(l: L) -> Split<L::Vector> {
    Split { high: l.splat(HIGH_START), low: l.splat(ROUNDER) }
}

/// The halves of `sum` as integers: how many last places each has moved from its start.
#[inline(always)]
pub fn integers<L: Lanes>(l: L, sum: Split<L::Vector>) -> Columns<L::Vector> {
    [l.sub_words(sum.low, empty(l).low), l.sub_words(sum.high, empty(l).high)]
}

/// The digits of `limbs * 2^shift` as doubles, between `margin` vectors of zeros.
#[inline(always)]
fn digits<'a, L: Lanes>(
    l: L,
    limbs: &[u64],
    shift: usize,
    margin: usize,
    space: &'a mut [MaybeUninit<L::Vector>],
) -> &'a [u64] {
    let count = (64 * limbs.len() + shift).div_ceil(4 * BITS);
    let (source, origin) = (bytes(limbs), -(shift as i64));
    let phase = l.splat_word(origin as u64 & 7);
    let space = &mut space[..count + 2 * margin];
    for i in 0..margin {
        space[i].write(l.splat(0.0));
        space[margin + count + i].write(l.splat(0.0));
    }
    for (i, slot) in space[margin..margin + count].iter_mut().enumerate() {
        let start = origin + (4 * BITS * i) as i64;
        let words = match source.get((start >> 3) as usize..).and_then(<[u8]>::first_chunk::<28>) {
            Some(window) => {
                let halves = window.first_chunk().zip(window.last_chunk());
                let (low, high) = halves.expect("the window has more than 16 bytes");
                l.shift_each_right(l.load_overlapping(low, high), phase)
            }
            None => {
                let word = |lane: i64| word_at(limbs, start + lane * BITS as i64);
                l.four(&[word(0), word(1), word(2), word(3)])
            }
        };
        let scale = l.splat(TWO_52);
        slot.write(l.sub(l.or(l.and(words, l.splat_word(MASK)), scale), scale));
    }
    // SAFETY: the margins and all between them were just written.
    words::<L>(unsafe { space.assume_init_ref() })
}

/// Adds `long * short` to `columns`, which start at column `first`.
#[inline(always)]
fn accumulate<L: Lanes>(
    l: L,
    long: Operand<'_>,
    short: Operand<'_>,
    first: usize,
    columns: &mut [[Columns<L::Vector>; WAYS]],
) {
    let shift = (long.shift + short.shift) as usize;
    let (offset, shift) = (shift / BITS, shift % BITS);
    let count =
        |limbs, shift: usize| (crate::limbs::bit_len(limbs) as usize + shift).div_ceil(BITS);
    let (long_len, short_len) = (count(long.limbs, 0), count(short.limbs, shift));
    let mut long_space = [MaybeUninit::uninit(); MAX_DIGITS / 4 + 2 * WAYS];
    let mut short_space = [MaybeUninit::uninit(); MAX_DIGITS / 4];
    let long = digits(l, long.limbs, 0, WAYS, &mut long_space);
    let short = digits(l, short.limbs, shift, 0, &mut short_space);
    for (index, columns) in columns.iter_mut().enumerate() {
        // Digit `j` of `short` meets the digits of `long` that end before `end - j`.
        let end = (first + WIDTH * (index + 1)).saturating_sub(offset);
        let (mut j, last) = (end.saturating_sub(long_len + WIDTH - 1), end.min(short_len));
        while j < last {
            let (factors, mut sums) = (&short[j..last.min(j + COLUMN_RUN)], [empty(l); WAYS]);
            let met = &long[end - j + 1 - factors.len()..end - j + WIDTH];
            in_twos(
                factors.len(),
                #[inline(always)]
                |k| {
                    let (factor, met) =
                        (l.splat_word(factors[k]), &met[factors.len() - 1 - k..][..WIDTH]);
                    for (sum, met) in sums.iter_mut().zip(met.as_chunks::<4>().0) {
                        *sum = sum.mul_add(l, l.four(met), factor);
                    }
                },
            );
            for (column, sum) in columns.iter_mut().zip(sums) {
                for (half, more) in column.iter_mut().zip(integers(l, sum)) {
                    *half = l.add_words(*half, more);
                }
            }
            j += factors.len();
        }
    }
}

/// [`Isa::basecase`](crate::kernel::Isa::basecase).
#[inline(always)]
pub fn sum_of_products<L: Lanes>(
    l: L,
    terms: &[(Operand<'_>, Operand<'_>)],
    window: Range<usize>,
) -> Limbs {
    debug_assert!(
        terms.len() <= 2 && terms.iter().all(|(a, b)| a.len().max(b.len()) <= BASECASE_LIMBS)
    );
    // The columns left out sum to less than 2^60 times the weight of the first one kept.
    let first = (64 * window.start).saturating_sub(60) / (4 * BITS) * 4;
    let count = ((64 * window.end).div_ceil(BITS) - first).div_ceil(WIDTH);
    let mut space = [MaybeUninit::uninit(); (2 * MAX_DIGITS).div_ceil(WIDTH)];
    let zeros = [[l.splat_word(0); 2]; WAYS];
    let columns = filled(&mut space, count, |_| zeros);
    for &(a, b) in terms.iter().filter(|(a, b)| !a.limbs.is_empty() && !b.limbs.is_empty()) {
        let (long, short) = if a.limbs.len() >= b.limbs.len() { (a, b) } else { (b, a) };
        accumulate(l, long, short, first, columns);
    }

    let (mut out, mut carry) = (Vec::with_capacity(3 * WAYS * count), 0);
    for &[low, high] in columns.as_flattened() {
        let (low, high) = (l.words(low), l.words(high));
        let [a, b, c, d] = std::array::from_fn(|i| {
            let sum = low[i] as i64 + carry;
            carry = (sum >> BITS) + high[i] as i64;
            sum as u64 & MASK
        });
        out.extend([a | b << 48, b >> 16 | c << 32, c >> 32 | d << 16]);
    }
    Limbs::from(out).cut(window.start - first / 4 * 3..window.end - first / 4 * 3)
}
