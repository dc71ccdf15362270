//! Recurrences `y_k = (M_k y_(k+1) + s_k) / e_k` in two unknowns, whose coefficients are natural numbers.
//!
//! Two such steps make one of the same form. So blocks of steps are multiplied out exactly, by binary splitting,
//! until they are half as long as the result. The executor then applies them to balls, from the last block to the
//! first, over one denominator. Nothing cancels, so each rounding counts once.

use super::work::advance;
use crate::ball::{Ball, Interval};
use crate::error::Result;
use crate::program::{Executor, Real};
use ramalog_arith::{Engine, Nat, Operand};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow::Continue;
use std::ops::Range;

/// Threads share a block from this many bits.
const PARALLEL_BITS: u64 = 1 << 15;

/// `y -> (m y + s) / (e 2^shift)`, with the matrix row by row.
pub(super) struct Block {
    pub(super) m: [Nat; 4],
    pub(super) s: [Nat; 2],
    pub(super) e: Nat,
    pub(super) shift: u64,
}

pub(super) trait Recurrence: Hash + Sync {
    /// Whether `shift` is zero and the matrix is `a` times the unit one, but for an entry below the diagonal.
    const IS_TRIANGULAR: bool;
    /// Blocks start at multiples of this many steps after the first.
    const LEAF_STEPS: u64;

    /// At most that many steps.
    fn leaf(&self, steps: Range<u64>) -> Block;

    /// About the bits that a step adds to the longest entry.
    fn step_bits(&self) -> u64;

    /// About how many fewer bits `y_k` needs than the first.
    fn weight(&self, _k: u64) -> u64 {
        0
    }
}

fn merged<R: Recurrence>(first: Block, second: Block, engine: &Engine) -> Block {
    let (Block { m, s, e, .. }, Block { m: n, s: t, e: f, .. }) = (&first, &second);
    fn operands<const N: usize>(all: [&Nat; N]) -> [Operand<'_>; N] {
        all.map(Operand::from)
    }
    if R::IS_TRIANGULAR {
        let [a, c] = engine
            .mul_sums(&operands([&m[0], &n[0], &m[2], &n[2]]), [&[(0, 1)], &[(0, 3), (2, 1)]]);
        let [e, upper, lower] = engine.mul_sums(
            &operands([e, &s[0], f, &s[1], &m[0], &m[2], &t[0], &t[1]]),
            [&[(0, 2)], &[(1, 2), (4, 6)], &[(3, 2), (5, 6), (4, 7)]],
        );
        return Block { m: [a.clone(), Nat::ZERO, c, a], s: [upper, lower], e, shift: 0 };
    }
    let [a, b, c, d] = m;
    let mut sums = engine
        .mul_sums(&operands([a, b, c, d, &t[0], &t[1]]), [&[(0, 4), (1, 5)], &[(2, 4), (3, 5)]]);
    for (sum, own) in sums.iter_mut().zip(s) {
        sum.add_shifted(&engine.mul(own, f), second.shift);
    }
    let m = engine.mul_sums(
        &operands([a, b, c, d, &n[0], &n[1], &n[2], &n[3]]),
        [&[(0, 4), (1, 6)], &[(0, 5), (1, 7)], &[(2, 4), (3, 6)], &[(2, 5), (3, 7)]],
    );
    Block { m, s: sums, e: engine.mul(e, f), shift: first.shift + second.shift }
}

fn block<R: Recurrence>(recurrence: &R, steps: Range<u64>, on: &dyn Executor) -> Result<Block> {
    let (Range { start, end }, engine) = (steps.clone(), on.context().engine());
    if end - start <= R::LEAF_STEPS {
        return Ok(recurrence.leaf(steps));
    }
    on.context().proceed()?;
    let middle = start + (end - start).div_ceil(R::LEAF_STEPS) / 2 * R::LEAF_STEPS;
    let (first, second) = engine.join(
        (end - start) * recurrence.step_bits() >= PARALLEL_BITS,
        || block(recurrence, start..middle, on),
        || block(recurrence, middle..end, on),
    );
    Ok(merged::<R>(first?, second?, engine))
}

/// The work of steps of `length` bits in all, in products of `bits` bits.
pub(super) fn products(length: u64, bits: u64) -> f64 {
    length as f64 / bits as f64 * (1.6 * (bits as f64).log2() - 6.0).max(4.0)
}

/// The two numerators and the denominator of `y` before `steps`, from its enclosure after them.
pub(super) fn solve<R: Recurrence>(
    recurrence: &R,
    steps: Range<u64>,
    last: [Ball; 2],
    bits: u64,
    on: &dyn Executor,
) -> Result<Vec<Real>> {
    let (context, total) = (on.context(), steps.end - steps.start);
    let most = bits.min(on.memory_bits()) / 2 / recurrence.step_bits();
    let len = total.div_ceil(total.div_ceil(most.max(1)).max(1)).max(1);
    let len = len.next_multiple_of(R::LEAF_STEPS);
    let (count, mut hasher) = (total.div_ceil(len), DefaultHasher::new());
    (recurrence, &steps, len, bits).hash(&mut hasher);
    let share = products(total * recurrence.step_bits(), bits) / count as f64;
    let state = last.into_iter().chain([1.into()]).map(Real::from).collect();
    on.iterate(&format!("recurrence {}", hasher.finish()), count, state, &mut |index, y| {
        let start = steps.start + (count - 1 - index) * len;
        let Block { m, s, e, shift } = block(recurrence, start..steps.end.min(start + len), on)?;
        let needed = bits.saturating_sub(recurrence.weight(start)) + 64;
        let ([a, b, c, d], [upper, lower]) = (m, s);
        let rows = [[a, b, upper], [c, d, lower], [Nat::ZERO, Nat::ZERO, e]];
        let rows = rows.map(|row| row.map(|entry| Real::from(Ball::from(entry))));
        let mut next = on.map(needed >= PARALLEL_BITS, 3, &|i| {
            let mut terms = rows[i].iter().zip(&y).filter(|(entry, _)| !entry.upper().is_zero());
            terms.try_fold(0.into(), |sum, (a, b)| on.add(&sum, &on.mul(a, b, needed)?, needed))
        })?;
        let denominator = next.swap_remove(2).shifted(shift as i64);
        next.push(denominator);
        advance(share, bits, context).map(|()| Continue(next))
    })
}
