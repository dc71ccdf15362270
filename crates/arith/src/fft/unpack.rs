//! From coefficients back to limbs.
//!
//! Each lane rounds and carries a segment of its own, which begins and ends at a byte. The carries out
//! of the segments are added afterwards.

use super::complex::Complex;
use super::pack::GROUP;
use super::plan::Plan;
use crate::kernel::{Floats, MAX_WIDTH};
use crate::{Engine, Limbs, limbs};
use std::mem::MaybeUninit;

/// The most vectors in one thread's share.
const SHARE: usize = 4096;

/// The sum of the coefficients, each at its place, in two's complement, unless one is more than 1/16
/// from an integer.
pub fn unpack<F: Floats>(
    f: F,
    engine: &Engine,
    plan: &Plan,
    points: &[Complex<F>],
    parallel: bool,
) -> Option<Limbs> {
    let half = plan.points() / GROUP * plan.bits;
    let len = half / 4 + 3;
    let mut out = Limbs::with_capacity(len);
    let spare = out.spare(len);
    spare[len - 3..].fill(MaybeUninit::new(0));
    // SAFETY: these are the first bytes of `spare`, which has more than `2 * half`.
    let bytes = unsafe { std::slice::from_raw_parts_mut(spare.as_mut_ptr().cast(), 2 * half) };
    let (low, high) = bytes.split_at_mut(half);
    let run = |points: &[Complex<F>], halves: [&mut [MaybeUninit<u8>]; 2]| {
        f.run(
            #[inline(always)]
            move || share(f, plan, points, halves),
        )
    };
    let (one, many);
    let (line, pitch) = (plan.line_points() / F::WIDTH, plan.pitch() / F::WIDTH);
    let carries = if line < pitch || (parallel) {
        let len = if parallel { line.min(SHARE) } else { line };
        let size = len * F::WIDTH / GROUP * plan.bits;
        let shares = points.chunks(pitch).flat_map(|points| points[..line].chunks(len));
        let shares = shares.zip(low.chunks_mut(size).zip(high.chunks_mut(size)));
        many = engine.map_each(parallel, shares.collect(), |(points, out)| run(points, out.into()));
        &many[..]
    } else {
        one = [run(points, [low, high])];
        &one[..]
    };
    // SAFETY: the shares have filled both halves, and the limbs from there on were zeroed.
    unsafe { out.set_len(len) };
    let (pairs, mut end) = (F::WIDTH / 2, 0);
    let segment = half / pairs / carries.len();
    for part in [0..pairs, pairs..F::WIDTH] {
        for carries in carries {
            for &carry in &carries.as_ref()?[part.clone()] {
                end += segment;
                limbs::add_signed(&mut out[end / 8..], i128::from(carry) << (end % 8 * 8));
            }
        }
    }
    Some(out)
}

/// Fills `halves` from the real and from the imaginary parts. Half of the lanes take each, in equal
/// segments. Returns the carry out of each lane, if all coefficients are near integers.
#[inline(always)]
fn share<F: Floats>(
    f: F,
    plan: &Plan,
    points: &[Complex<F>],
    halves: [&mut [MaybeUninit<u8>]; 2],
) -> Option<[i64; MAX_WIDTH]> {
    let (bits, pairs) = (plan.bits as u32, F::WIDTH / 2);
    let (count, segment) = (points.len() / pairs, halves[0].len() / pairs);
    assert!(8 * segment == count * F::WIDTH * plan.bits && segment >= 8);
    assert!(halves.iter().all(|half| half.len() == pairs * segment));
    let halves = halves.map(<[_]>::as_mut_ptr);
    // A carry is held as `carry + bias`. The word of `rounder` is `bias (2^bits - 1)`, which restores that.
    let bias = ((3u64 << 51) as f64).to_bits() / ((1 << bits) - 1);
    let rounder = f.splat(f64::from_bits((bias << bits) - bias));
    let scale = f.splat(1.0 / plan.points() as f64);
    // Adding this rounds to eighths, and leaves ones in the last three bits of an integer.
    let (eighths, mut ones) = (f.splat((3u64 << 48) as f64 + 0.875), f.splat(f64::from_bits(7)));
    // `recent` holds the last 64 bits of each segment, of which `pending` are not yet stored.
    let (mut carry, mut recent) = (f.splat(f64::from_bits(bias)), f.splat(0.0));
    let (mut pending, mut stored) = (0, 0);
    macro_rules! store {
        ($words:expr, $at:expr) => {
            let words = $words;
            debug_assert!($at + 8 <= segment);
            for lane in 0..F::WIDTH {
                // SAFETY: only bits that were computed are stored, and those fill the lane's segment.
                unsafe {
                    let place = halves[lane / pairs].add(lane % pairs * segment + $at);
                    place.cast::<u64>().write_unaligned(f.word(words, lane));
                }
            }
        };
    }
    for i in 0..count {
        let mut square = [scale; MAX_WIDTH];
        for lane in 0..pairs {
            // SAFETY: the index is below `pairs * count`.
            let point = unsafe { points.get_unchecked(lane * count + i) };
            square[lane] = f.add_product(rounder, point.re, scale);
            square[pairs + lane] = f.add_product(rounder, point.im, scale);
            let [re, im] =
                [f.add_product(eighths, point.re, scale), f.add_product(eighths, point.im, scale)];
            ones = f.and(ones, f.and(re, im));
        }
        f.transpose(&mut square);
        for &coefficients in &square[..F::WIDTH] {
            let sum = f.add_words(coefficients, carry);
            carry = f.shift_right(sum, bits);
            if pending + bits >= 64 {
                store!(
                    f.xor(f.shift_right(recent, 64 - pending), f.shift_left(sum, pending)),
                    stored
                );
                (stored, pending) = (stored + 8, pending.wrapping_sub(64));
            }
            pending = pending.wrapping_add(bits);
            recent = f.xor(f.shift_right(recent, bits), f.shift_left(sum, 64 - bits));
        }
    }
    store!(recent, segment - 8);
    let mut carries = [0; MAX_WIDTH];
    for (lane, out) in carries[..F::WIDTH].iter_mut().enumerate() {
        *out = f.word(carry, lane).wrapping_sub(bias) as i64;
    }
    (0..F::WIDTH).all(|lane| f.word(ones, lane) == 7).then_some(carries)
}
