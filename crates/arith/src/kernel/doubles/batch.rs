//! Products of batches in radix `2^48`. Short ones are summed in integer columns and carried at the end,
//! and long ones go by Karatsuba's method.

use super::basecase::{BITS, MASK, empty};
use super::lanes::Lanes;
use super::split::{ROUNDER, TWO_52};
use crate::kernel::{LANES, Row, Term, vectors, vectors_mut};

/// Karatsuba's method takes over from this many digits in the shorter factor (measured on Zen 3).
const KARATSUBA_DIGITS: usize = 36;
/// Added to a column, this keeps it positive. The next column gives it back.
const LENT: u64 = 1 << 62;
/// The digits that stay in registers.
const HELD: usize = 4;
const PARTS: usize = LANES / 4;

/// The low bits of an integer, as a digit.
#[inline(always)]
fn digit<L: Lanes>(l: L, word: L::Vector) -> L::Vector {
    l.sub(l.or(l.and(word, l.splat_word(MASK)), l.splat(TWO_52)), l.splat(TWO_52))
}

/// Adds `long * held[..N]` to the integer `columns`. The held digits' columns stay in registers while `long`
/// passes by.
#[inline(always)]
fn pass<L: Lanes, const N: usize>(l: L, long: &[Row], held: &[Row], columns: &mut [Row]) {
    let (columns, last_columns) = columns[..long.len() + N].split_at_mut(long.len());
    let starts = l.add_words(empty(l).low, empty(l).high);
    for part in 0..PARTS {
        let (mut digits, mut sums, mut high) = ([starts; N], [empty(l); N], empty(l).high);
        for j in 0..N {
            digits[j] = vectors::<L>(&held[j].0)[part];
        }
        // A column gains the low half of its own sum, and the high half of the one before.
        macro_rules! retire {
            ($column:expr, $sum:expr) => {
                let (column, sum) = (&mut vectors_mut::<L>(&mut $column.0)[part], $sum);
                *column = l.add_words(l.add_words(*column, l.sub_words(high, starts)), sum.low);
                high = sum.high;
            };
        }
        for (row, column) in long.iter().zip(&mut *columns) {
            let x = vectors::<L>(&row.0)[part];
            retire!(column, sums[0].mul_add(l, x, digits[0]));
            for j in 1..N {
                sums[j - 1] = sums[j].mul_add(l, x, digits[j]);
            }
        }
        for j in 0..N {
            retire!(last_columns[j], sums[j]);
        }
    }
}

/// Replaces `out`, which is zeros and must hold it, by the sum of `terms`.
fn schoolbook<L: Lanes>(l: L, terms: &[Term<'_>], out: &mut [Row]) {
    l.run(
        #[inline(always)]
        || {
            for &Term { zeros, factors: [a, b] } in terms {
                let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
                debug_assert!(short.len() < KARATSUBA_DIGITS);
                for (index, held) in short.chunks(HELD).enumerate() {
                    let columns = &mut out[zeros + index * HELD..];
                    match held.len() {
                        1 => pass::<L, 1>(l, long, held, columns),
                        2 => pass::<L, 2>(l, long, held, columns),
                        3 => pass::<L, 3>(l, long, held, columns),
                        _ => pass::<L, HELD>(l, long, held, columns),
                    }
                }
            }
            let (lent, mut carry) =
                (l.splat_word(LENT - (LENT >> BITS)), [l.splat_word(LENT >> BITS); PARTS]);
            for row in out {
                for (own, carry) in vectors_mut::<L>(&mut row.0).iter_mut().zip(&mut carry) {
                    let word = l.add_words(l.add_words(*own, lent), *carry);
                    (*own, *carry) = (digit(l, word), l.shift_right(word, BITS as u32));
                }
            }
        },
    );
}

/// Adds `addend` to `sum`, which must hold the result. Its digits may be signed, and up to `2^50` in size.
fn add<L: Lanes>(l: L, sum: &mut [Row], addend: &[Row]) {
    l.run(
        #[inline(always)]
        || {
            // The word of `ROUNDER` leaves this in each carry.
            let excess = ROUNDER.to_bits() >> BITS;
            let (rounder, mut carry) =
                (l.splat(ROUNDER - excess as f64), [l.splat_word(excess); PARTS]);
            for (index, row) in sum.iter_mut().enumerate() {
                let other = vectors::<L>(&addend.get(index).unwrap_or(&Row::ZERO).0);
                for (i, own) in vectors_mut::<L>(&mut row.0).iter_mut().enumerate() {
                    let word = l.add_words(l.add(l.add(*own, other[i]), rounder), carry[i]);
                    (*own, carry[i]) = (digit(l, word), l.shift_right(word, BITS as u32));
                }
            }
        },
    );
}

/// Writes `a * b` to `out`, which has their total length. `space` has six times the longer one's.
fn karatsuba<L: Lanes>(l: L, a: &[Row], b: &[Row], out: &mut [Row], space: &mut [Row]) {
    let (a, b) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    if b.len() < KARATSUBA_DIGITS {
        out.fill(Row::ZERO);
        return schoolbook(l, &[Term { zeros: 0, factors: [a, b] }], out);
    }
    let half = a.len().div_ceil(2);
    let (a0, a1) = a.split_at(half);
    if b.len() <= half + half / 8 + 2 {
        let (upper, space) = space.split_at_mut(a1.len() + b.len());
        karatsuba(l, a0, b, &mut out[..half + b.len()], space);
        karatsuba(l, a1, b, upper, space);
        out[half + b.len()..].fill(Row::ZERO);
        return add(l, &mut out[half..], upper);
    }
    // a0 b1 + a1 b0 = (a0 + a1)(b0 + b1) - a0 b0 - a1 b1
    let ((b0, b1), (cross, space)) = (b.split_at(half), space.split_at_mut(2 * half + 2));
    let (a_sum, b_sum) = out[..2 * half + 2].split_at_mut(half + 1);
    for (sum, low, high) in [(&mut *a_sum, a0, a1), (&mut *b_sum, b0, b1)] {
        sum[..half].copy_from_slice(low);
        sum[half] = Row::ZERO;
        add(l, sum, high);
    }
    karatsuba(l, a_sum, b_sum, cross, space);
    let (low, high) = out.split_at_mut(2 * half);
    karatsuba(l, a0, b0, low, space);
    karatsuba(l, a1, b1, high, space);
    l.run(
        #[inline(always)]
        || {
            for (index, (row, low)) in cross.iter_mut().zip(low).enumerate() {
                let high = vectors::<L>(&high.get(index).unwrap_or(&Row::ZERO).0);
                for (i, own) in vectors_mut::<L>(&mut row.0).iter_mut().enumerate() {
                    *own = l.sub(*own, l.add(vectors::<L>(&low.0)[i], high[i]));
                }
            }
        },
    );
    add(l, &mut out[half..], cross);
}

/// [`Isa::sum_rows`](crate::kernel::Isa::sum_rows).
#[inline(always)]
pub fn sum_rows<L: Lanes>(
    l: L,
    terms: &[Term<'_>],
    len: usize,
    rows: &mut Vec<Row>,
    space: &mut Vec<Row>,
) {
    rows.reserve(len);
    for _ in 0..len {
        rows.push(Row::ZERO);
    }
    if terms.iter().all(|term| term.factors.iter().any(|factor| factor.len() < KARATSUBA_DIGITS)) {
        return schoolbook(l, terms, rows);
    }
    for (index, &Term { zeros, factors: [a, b] }) in terms.iter().enumerate() {
        let total = a.len() + b.len();
        space.resize(space.len().max(total + 6 * a.len().max(b.len())), Row::ZERO);
        if index == 0 {
            karatsuba(l, a, b, &mut rows[zeros..][..total], space);
        } else {
            let (product, space) = space.split_at_mut(total);
            karatsuba(l, a, b, product, space);
            add(l, &mut rows[zeros..], product);
        }
    }
}
