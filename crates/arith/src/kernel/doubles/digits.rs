//! From Garner's digits in doubles to limbs, in radix `2^h` for `h = bits/2`.
//!
//! A coefficient becomes five lazy digits below `2^52` in size, which overlap those of the next two.
//! They are signed, so each place takes `2^56` and the next gives it back: the sum is the same.

use super::lanes::Lanes;
use super::split::{ROUNDER, Split};
use crate::kernel::vectors;
use crate::limbs::{bit_len, word_at};
use crate::modular::{MAX_BITS, PRIME_PRODUCTS};

/// `now` moved up a lane, with the top of `before`; and the same for the next call.
#[inline(always)]
fn lane_up<L: Lanes>(l: L, now: L::Vector, before: &mut L::Vector) -> L::Vector {
    let turned = l.rotate(now);
    l.with_first(turned, std::mem::replace(before, turned))
}

/// [`Isa::recombine`](crate::kernel::Isa::recombine).
#[inline(always)]
pub fn recombine<L: Lanes, const PRIMES: usize>(
    l: L,
    digits: [&[u64]; PRIMES],
    bits: usize,
    out: &mut [u64],
) {
    debug_assert!(bits.is_multiple_of(2) && bits <= MAX_BITS);
    let (half, count) = (bits as u64 / 2, digits[0].len() / 4);
    let digits = digits.map(|digits| &vectors::<L>(digits)[..count]);
    let (width, mask, zero) = (l.splat_word(half), l.splat_word((1 << half) - 1), l.splat_word(0));
    let mut weights = [[zero; 4]; 3];
    for i in 0..4 * (PRIMES - 1) {
        let weight = word_at(&PRIME_PRODUCTS[i / 4], (i as u64 % 4 * half) as i64);
        weights[i / 4][i % 4] = l.splat((weight & ((1 << half) - 1)) as i64 as f64);
    }
    // The digits in each weight, at the least `h` that this many primes are used with.
    let lengths = if PRIMES == 3 { [2, 4, 0] } else { [2, 3, 4] };
    debug_assert!((0..PRIMES - 1).all(|i| bit_len(&PRIME_PRODUCTS[i]) <= lengths[i] as u64 * half));
    let high_start = ROUNDER * (1i64 << half) as f64;
    let empty = Split { high: l.splat(high_start), low: l.splat(ROUNDER) };
    // The halves of a `Split` are read as integers, and each place sums two low and two high ones.
    let starts = ROUNDER.to_bits().wrapping_add(high_start.to_bits()).wrapping_mul(2);
    let (lent, returned) = (1u64 << 56, 1u64 << (56 - half));
    let offset = l.splat_word((lent - returned).wrapping_sub(starts));

    let phases = l.four(&std::array::from_fn(|lane| (lane * bits % 8) as u64));
    let (odd_up, spill) = (l.add_words(width, phases), l.sub_words(width, phases));
    let odd_down = l.sub_words(l.splat_word(64), odd_up);
    let out = &mut out[..(count + 1) * bits / 16 + 3];

    // What zero coefficients before the first would have left.
    let (mut fifth, mut top) = (empty.high, zero);
    let mut fourth = l.add_words(fifth, empty.low);
    let (mut third, mut carry) = (l.add_words(fourth, fifth), l.splat_word(returned));
    for i in 0..=count {
        let mut sums = [empty; 4];
        if let Some(&lowest) = digits[0].get(i) {
            sums[0].low = l.add(empty.low, lowest);
            for prime in 1..PRIMES {
                for j in 0..lengths[prime - 1] {
                    sums[j] = sums[j].mul_add(l, digits[prime][i], weights[prime - 1][j]);
                }
            }
        }
        // Places 0 and 1 are the coefficient's own. The others go to the lanes above.
        let mut places = [sums[0].low, zero, zero, zero, sums[3].high];
        for j in 1..4 {
            places[j] = l.add_words(sums[j].low, sums[j - 1].high);
        }
        let overlap = l.add_words(places[2], lane_up(l, places[4], &mut fifth));
        let mut even = l.add_words(l.add_words(places[0], offset), lane_up(l, overlap, &mut third));
        let mut odd = l.add_words(places[1], lane_up(l, places[3], &mut fourth));

        // One round of carries nearly always suffices. Lane 0 of `carry` goes to the next vector.
        odd = l.add_words(l.add_words(odd, offset), l.shift_each_right(even, width));
        let mut incoming = std::mem::replace(&mut carry, zero);
        loop {
            let over = lane_up(l, l.shift_each_right(odd, width), &mut incoming);
            (carry, incoming) = (l.add_words(carry, incoming), zero);
            even = l.add_words(l.and(even, mask), over);
            odd = l.add_words(l.and(odd, mask), l.shift_each_right(even, width));
            if l.is_within(odd, mask) {
                break;
            }
        }

        // Each coefficient is stored from its first byte, with the bits of the one before that share it.
        let shared = l.shift_each_right(lane_up(l, odd, &mut top), spill);
        let even = l.shift_each_left(l.and(even, mask), phases);
        let first = l.or(l.or(even, shared), l.shift_each_left(odd, odd_up));
        let pairs = l.interleave(first, l.shift_each_right(odd, odd_down));
        for lane in 0..4 {
            let (bytes, at) =
                (l.halves(pairs[lane % 2])[lane / 2], i * (bits / 2) + lane * bits / 8);
            // SAFETY: the store ends before byte `(count + 1) bits / 2 + 16`, and `out` was cut to more.
            unsafe { out.as_mut_ptr().byte_add(at).cast::<[u8; 16]>().write(bytes) };
        }
    }
}
