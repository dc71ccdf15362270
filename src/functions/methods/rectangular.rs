//! Hypergeometric series `sum_{k>=0} w^k prod_{1<=j<=k} a(j)/b(j)` for words `a` and `b`, by rectangular splitting.
//!
//! The powers `w, ..., w^m` are stored. Horner's rule runs from the last term to the first, and takes one long
//! product for a block of `m` terms. Within a block it runs in fixed point, with as many places as the
//! block's terms need, and divides once for each group of terms whose factors fit a word together.

use super::words::limbs_of;
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::error::Result;
use ramalog_arith::{Nat, limbs};
use std::ops::Range;

/// The terms of a block at `w = ±1`, where no power is computed.
const UNIT_BLOCK: usize = 32;
/// The most terms of a group.
const MAX_GROUP: usize = 16;

/// The powers that are stored for this many terms. A product for a block has a third of the cost of a power.
pub(super) fn block_terms(terms: u64) -> u64 {
    (2 * terms / 5 + 4).isqrt()
}

/// About `log2` of each term, up to the first within `counts` that is below `2^-places`.
fn heights(
    log_w: f64,
    ratio: &impl Fn(u64) -> [u64; 2],
    counts: Range<u64>,
    places: i64,
) -> Vec<i64> {
    let (twos, mut term) = (log_w.floor(), 1.0f64);
    let (factor, mut heights) = ((log_w - twos).exp2(), Vec::with_capacity(64));
    let mut height = 0;
    heights.push(height);
    for k in 1..=counts.end.max(1) {
        let [a, b] = ratio(k);
        let raw = (term * (factor * a as f64 / b as f64)).to_bits();
        term = f64::from_bits(raw & ((1 << 52) - 1) | 1023 << 52);
        height += (raw >> 52) as i64 - 1023 + twos as i64;
        heights.push(height);
        if height < -places && k >= counts.start {
            break;
        }
    }
    heights
}

/// The sum to about `places` binary places, for a `w` that is not zero. It takes a number of terms within
/// `counts`, the end included. There the rest must be at most twice the first term left out.
pub(super) fn sum(
    w: &Ball,
    ratio: impl Fn(u64) -> [u64; 2],
    counts: Range<u64>,
    places: i64,
    context: &Context,
) -> Result<Ball> {
    let (log_w, engine) = (w.upper().log2(), context.engine());
    let heights = heights(log_w, &ratio, counts, places + 2);
    let terms = heights.len() - 1;
    let is_unit = w.radius().is_zero() && w.top() == 1 && w.upper() == Mag::pow2(0);
    let places = places + i64::from(terms.ilog2()) + 5;
    let peak = (0..terms).max_by_key(|&k| heights[k]).unwrap_or(0);
    let m = if is_unit { UNIT_BLOCK } else { block_terms(terms as u64) as usize };
    let mut powers = Vec::with_capacity(if is_unit { 2 } else { m + 1 });
    powers.extend([Ball::from(1), on_limbs(w.clone())]);
    for i in 2..=if is_unit { 0 } else { m.min(terms) } {
        let bits = (places + heights[i.max(peak)]).max(0) as u64 + 8;
        powers.push(on_limbs(powers[i / 2].mul(&powers[i - i / 2], bits, engine)));
    }
    let index = |i: usize| if is_unit { i % 2 } else { i };
    let stored = Vec::from_iter(powers.iter().map(Power::new));
    let mut sum = Ball::ZERO.widened(Mag::pow2(1));
    for start in (0..terms).step_by(m).rev() {
        context.proceed()?;
        let count = m.min(terms - start);
        if !is_unit || count % 2 == 1 {
            let bits = (places + heights[start + count] + sum.top().max(0)).max(0) as u64 + 4;
            sum = sum.mul(&powers[index(count)], bits, engine);
        }
        let weight = |i: usize| heights[start + i] - (i as f64 * log_w) as i64;
        let most = (0..=count).map(weight).max().unwrap_or(0);
        let mut block = Block::new(sum, limbs_of((places + most).max(1) as u64));
        let mut end = count;
        while end > 0 {
            end = block.group(end, |i| &stored[index(i)], |i| ratio((start + i) as u64));
        }
        sum = block.value();
    }
    Ok(sum)
}

/// The same ball, with its point between two limbs.
fn on_limbs(x: Ball) -> Ball {
    let exponent = x.exponent().div_euclid(64) * 64;
    x.aligned(exponent)
}

/// A ball whose point is between two limbs.
struct Power<'a> {
    negative: bool,
    limbs: &'a [u64],
    /// The exponent, in limbs.
    offset: i64,
    /// The radius is below 2 to this power.
    error: i64,
}

impl<'a> Power<'a> {
    fn new(x: &'a Ball) -> Self {
        let (limbs, error) = (x.mantissa().limbs(), x.radius().log2_bound());
        Self { negative: x.is_negative(), limbs, offset: x.exponent() / 64, error }
    }
}

/// `t_i = w^i + t_(i+1) a(i+1) / b(i+1)`, in fixed point with `point` limbs after the point.
struct Block {
    negative: bool,
    limbs: Vec<u64>,
    point: usize,
    radius: Mag,
}

impl Block {
    fn new(t: Ball, point: usize) -> Self {
        let t = t.aligned(-64 * point as i64);
        let mut limbs = Vec::with_capacity(t.mantissa().limbs().len().max(point) + 8);
        limbs.extend_from_slice(t.mantissa().limbs());
        Self { negative: t.is_negative(), limbs, point, radius: t.radius() }
    }

    fn value(self) -> Ball {
        Ball::point(self.negative, Nat::from_limbs(self.limbs), -64 * self.point as i64)
            .widened(self.radius)
    }

    /// From `t_end` to an earlier one, whose index it returns.
    #[inline]
    fn group<'a>(
        &mut self,
        end: usize,
        power: impl Fn(usize) -> &'a Power<'a>,
        ratio: impl Fn(usize) -> [u64; 2],
    ) -> usize {
        // For each term from the last: its next `a`, and the product of all later `b`.
        let (mut factors, mut count) = ([[0; 2]; MAX_GROUP], 0);
        let (mut above, mut below, mut bound) = (1u64, 1u64, 1u64);
        while count < end.min(MAX_GROUP) {
            let [a, b] = ratio(end - count);
            let Some(more) = bound.checked_mul(a.max(b)) else { break };
            (above, below, bound) = (above * a, below * b, more);
            (factors[count], count) = ([a, below], count + 1);
        }
        let (start, point) = (end - count, self.point as i64);
        let top =
            |i: usize| (point + power(i).offset + power(i).limbs.len() as i64).max(0) as usize;
        // Two more limbs hold the factor and the sign.
        let len = (start..end).map(top).fold(limbs::trimmed(&self.limbs).len(), usize::max) + 2;
        self.limbs.resize(len, 0);
        if above > 1 {
            limbs::mul_limb(&mut self.limbs, above, 0);
            self.radius = self.radius.mul(Mag::from_u64(above));
        }
        // Each multiple of a power, with its radius and its cut, is off by less than 2^(error + 2).
        let (mut earlier, mut error) = (1, -64 * point);
        for (i, &[a, later]) in (start..).zip(factors[..count].iter().rev()) {
            let (power, factor) = (power(i), earlier * later);
            let offset = point + power.offset;
            let kept = power.limbs.get((-offset).clamp(0, 1 << 30) as usize..).unwrap_or_default();
            let sum = &mut self.limbs[if kept.is_empty() { 0 } else { offset.max(0) as usize }..];
            if power.negative == self.negative {
                let carry = limbs::add_mul_limb(sum, kept, factor);
                limbs::add_limb(&mut sum[kept.len()..], carry);
            } else {
                let borrow = limbs::sub_mul_limb(sum, kept, factor);
                limbs::sub_limb(&mut sum[kept.len()..], borrow);
            }
            error = error.max(power.error.max(-64 * point) + i64::from(factor.ilog2()));
            earlier *= a;
        }
        if self.limbs[len - 1] >> 63 == 1 {
            limbs::negate(&mut self.limbs);
            self.negative ^= true;
        }
        let len = limbs::trimmed(&self.limbs).len();
        if below > 1 {
            limbs::div_limb(&mut self.limbs[..len], below);
        }
        // The division cuts by a unit, or by less than `below` before it.
        let error = error.max(-64 * point + i64::from(below.ilog2())) + 2;
        let errors = Mag::from_u64(count as u64 + 1).shifted(error);
        self.radius = self.radius.add(errors).div(Mag::below(&[below]));
        start
    }
}
