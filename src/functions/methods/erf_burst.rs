//! `F(x)` and `G(x)` of the error function at a long `x`, by the bit-burst method.
//!
//! They solve `y' = 2xy ± 1`. So the terms of their Taylor series from `x` to `x + h` follow from
//!
//! ```text
//! u_0 = y(x)        u_1 = h (2 x u_0 ± 1)        (k + 1) u_(k+1) = A u_k + B u_(k-1)        A = 2xh        B = 2h^2
//! ```
//!
//! The terms from `k >= 1` on add up to `a_k u_k + b_k u_(k-1)`, where `a_k = 1 + A a_(k+1) / (k + 1) + b_(k+1)` and
//! `b_k = B a_(k+1) / (k + 1)`. If `A, B >= 0` and `A + B <= 1`, then `a_k <= 2` and `b_k <= B`.
//! The first `x` is short, and each step doubles its bits.

use super::erf_series::Kind;
use super::recurrence::{self, Block, Recurrence};
use crate::ball::{Ball, Interval, Mag};
use crate::error::Result;
use crate::program::{Executor, Real};
use crate::series::least_with;
use ramalog_arith::Nat;
use std::f64::consts::LOG2_E;
use std::ops::Range;

/// The places of the first `x`, beyond as many as it has bits before the point.
const FIRST_PLACES: u64 = 24;
/// The last step takes all the bits that are left, in about this many terms.
const LAST_TERMS: u64 = 24;

/// From `x`, which has `places` places, by an `h` of `more` places. The unknowns are `a_k` and `b_k 2^shift`.
#[derive(Hash)]
struct Step {
    /// `A 2^shift` and `B 2^(2 shift)`.
    linear: Nat,
    square: Nat,
    shift: u64,
    /// At least `x`, and at most the leading zeros of `h`.
    size: u64,
    zeros: u64,
}

impl Recurrence for Step {
    const IS_TRIANGULAR: bool = false;
    const LEAF_STEPS: u64 = 1;

    fn leaf(&self, steps: Range<u64>) -> Block {
        let next = Nat::from(steps.end);
        let m = [self.linear.clone(), next.clone(), self.square.clone(), Nat::ZERO];
        Block { m, s: [&next << self.shift, Nat::ZERO], e: next, shift: self.shift }
    }

    fn step_bits(&self) -> u64 {
        self.shift * 5 / 6 + 16
    }

    /// By Cauchy's estimate for `exp(2xt + t^2)`, on the circle whose radius gives the least.
    fn weight(&self, k: u64) -> u64 {
        let (k, x) = (k as f64 - 1.0, self.size as f64);
        let radius = k / (x + (x * x + 2.0 * k).sqrt());
        (k * (self.zeros as f64 + radius.log2()) - (2.0 * x + radius) * radius * LOG2_E) as u64
    }
}

/// The work beside the first series, in products.
pub(super) fn products(bits: u64) -> f64 {
    let steps = (bits as f64 / (FIRST_PLACES * LAST_TERMS) as f64).log2().max(0.0);
    0.7 * steps * recurrence::products(2 * bits, bits) + LAST_TERMS as f64
}

/// `F(x)` or `G(x)` to `bits` bits, for a point `x > 0` below `2^28`. A verification takes other steps.
pub(super) fn value(
    kind: Kind,
    x: &Real,
    verifies: bool,
    bits: u64,
    on: &dyn Executor,
) -> Result<Real> {
    debug_assert!(kind != Kind::Alternating && x.radius().is_zero());
    let (engine, top) = (on.context().engine(), x.top().max(0) as u64);
    let head = |places: u64| -> Result<Nat> {
        let [high, _] = on.split(x, -(places as i64))?;
        Ok(on
            .load(&high, top + places + 64)?
            .into_owned()
            .aligned(-(places as i64))
            .into_mantissa())
    };
    let real = |n: &Nat, places: u64| Real::from(Ball::point(false, n.clone(), -(places as i64)));
    let mut places = top + FIRST_PLACES + 7 * u64::from(verifies);
    let mut start = head(places)?;
    if verifies && !start.is_zero() {
        start -= &1.into();
    }
    let (mut y, size) = (Real::from(0), x.outer().to_f64());
    if !start.is_zero() {
        let (point, twos) = (real(&start, places), start.trailing_zeros().min(places));
        let ratio = [&start >> twos, &Nat::from(1) << (places - twos)];
        let (sum, sum_places) = kind.at_ratio(&ratio, size * size, bits);
        let sum = on.sum(&sum, sum_places)?;
        y = match kind {
            Kind::Asymptotic => on.over(&sum, &point.shifted(1), bits)?,
            _ => on.mul(&sum, &point, bits)?,
        };
    }
    let first_term = |x: &Real, h: &Real, y: &Real| {
        let sign = Real::from(if kind == Kind::Asymptotic { -1 } else { 1 });
        on.mul(h, &on.add(&on.mul(x, y, bits)?.shifted(1), &sign, bits)?, bits)
    };
    while places < (bits / LAST_TERMS).min(on.memory_bits() / 8) {
        let (more, end) = (2 * places, head(2 * places)?);
        let mut h = end.clone();
        h -= &(&start << places);
        if !h.is_zero() {
            let (linear, square) =
                (&engine.mul(&start, &h) << 1, &engine.mul(&h, &h) << (more + 1));
            let (shift, zeros) = (places + more, more - h.bit_len());
            let step = Step { linear, square, shift, size: size as u64 + 1, zeros };
            let terms = least_with(2..bits, |k| step.weight(k) >= bits + places);
            let last = [Mag::pow2(1), Mag::above(step.square.limbs()).shifted(-(shift as i64))];
            let sums = recurrence::solve(
                &step,
                1..terms,
                last.map(|it| Ball::ZERO.widened(it)),
                bits,
                on,
            )?;
            let u = first_term(&real(&start, places), &real(&h, more), &y)?;
            let second = on.mul(&sums[1], &y, bits)?.shifted(-(shift as i64));
            let above = on.add(&on.mul(&sums[0], &u, bits)?, &second, bits)?;
            y = on.add(&y, &on.over(&above, &sums[2], bits)?, bits)?;
        }
        (start, places) = (end, more);
    }
    let point = real(&start, places);
    let h = on.sub(x, &point, bits + 2 * top)?;
    if h.upper().is_zero() {
        return Ok(y);
    }
    let (a, b) = (on.mul(&point, &h, bits)?.shifted(1), on.mul(&h, &h, bits)?.shifted(1));
    debug_assert!(a.upper().add(b.upper()) <= Mag::pow2(0));
    let (mut term, mut before) = (first_term(&point, &h, &y)?, y.clone());
    let floor = y.top().max(term.top()) - bits as i64;
    for k in 2i64.. {
        let rest = term.upper().shifted(1).add(b.upper().mul(before.upper()));
        if rest.log2_bound() <= floor {
            return Ok(y.widened(rest));
        }
        y = on.add(&y, &term, bits)?;
        let product = |x: &Real, y: &Real| match u64::try_from(x.top() + y.top() - floor + 16) {
            Ok(needed) => on.mul(x, y, needed),
            Err(_) => Ok(Ball::ZERO.widened(x.upper().mul(y.upper())).into()),
        };
        let (first, second) = (product(&a, &term)?, product(&b, &before)?);
        let needed = (first.top().max(second.top()) - floor).max(0) as u64 + 16;
        (term, before) = (on.over(&on.add(&first, &second, needed)?, &k.into(), needed)?, term);
    }
    unreachable!("the terms fall")
}
