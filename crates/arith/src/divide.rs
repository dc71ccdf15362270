//! Division: by the schoolbook method when short, and else block by block with a Newton reciprocal.
//!
//! `B = 2^64`. The divisor `b` has `m` limbs, and `beta = b / B^m` lies in `[1/B, 1)`.

use crate::limbs::{self, Divisor};
use crate::mul::{counts, residual};
use crate::{Engine, Limbs, Nat, Operand};
use std::borrow::Cow;

/// Whether long division is the faster for a quotient and a divisor of these lengths (measured on Zen 4).
fn is_short(quotient: usize, divisor: usize) -> bool {
    quotient.min(divisor) < 8 || quotient.saturating_mul(divisor) < 1000
}

/// For a shorter divisor, the size of a block is not worth a search.
const MIN_PLANNED_LIMBS: usize = 500;
/// A reciprocal costs as much as this many products with a block.
const RECIPROCAL_PRODUCTS: f32 = 3.0;

/// Quotient and remainder by long division, for `b` not zero.
fn schoolbook(a: &Nat, b: &Nat) -> (Nat, Nat) {
    if let [divisor] = b.0[..] {
        let mut quotient = a.clone();
        let remainder = quotient.div_limb(divisor);
        return (quotient, remainder.into());
    }
    let shift = b.bit_len().wrapping_neg() % 64;
    let (mut rest, b) = ((a << shift).0, (b << shift).0);
    let n = b.len();
    rest.resize(rest.len().max(n) + 1);
    let top = Divisor::new(b[n - 1]);
    let mut quotient = vec![0; rest.len() - n];
    for (i, digit) in quotient.iter_mut().enumerate().rev() {
        let part = &mut rest[i..=i + n];
        // From the top limbs alone, the digit is at most two too large.
        *digit = if part[n] < b[n - 1] { top.divide(part[n], part[n - 1]).0 } else { u64::MAX };
        let borrow = limbs::sub_mul_limb(part, &b, *digit);
        part[n] = part[n].wrapping_sub(borrow);
        while part[n] != 0 {
            *digit -= 1;
            limbs::add(part, &b);
        }
    }
    (Nat::from_limbs(quotient), &Nat::from_limbs(rest) >> shift)
}

/// The top `len` limbs.
fn top(limbs: &[u64], len: usize) -> &[u64] {
    &limbs[limbs.len().saturating_sub(len)..]
}

impl Engine {
    /// An integer less than 2 away from `a * 2^shift / b`, for `b` not zero.
    pub fn div_approx(&self, a: &Nat, shift: i64, b: &Nat) -> Nat {
        self.div_approx_taking(Cow::Borrowed(a), shift, b)
    }

    /// The same, but an `a` that is owned is dropped before the work begins.
    pub fn div_approx_taking(&self, a: Cow<'_, Nat>, shift: i64, b: &Nat) -> Nat {
        let Ok(bits) = u64::try_from(a.bit_len() as i64 + shift - b.bit_len() as i64 + 1) else {
            return Nat::ZERO;
        };
        // One more limb of the quotient takes the errors, which stay below 16 of its units.
        let len = bits.div_ceil(64) as usize + 1;
        let divisor = top(&b.0, len + 1);
        let shift = shift - 64 * (b.0.len() - divisor.len()) as i64;
        if is_short(len, divisor.len()) {
            return schoolbook(&a.times_power_of_two(shift), &Nat(divisor.into())).0;
        }
        Nat::from_limbs(self.divide_by_blocks(a, shift + 64, divisor, len).cut(1..len + 2))
    }

    /// `a * 2^shift / b`, which is below `B^len`, too small by less than 8.
    fn divide_by_blocks(&self, a: Cow<'_, Nat>, shift: i64, b: &[u64], len: usize) -> Limbs {
        let m = b.len();
        debug_assert!(m >= 2 && b[m - 1] != 0);
        // Two transforms are kept, and a third is at work.
        let narrower =
            (self.fft_space() > 0).then(|| self.with_fft_space(self.fft_space() / 3 * 2));
        let engine = narrower.as_ref().unwrap_or(self);
        let size = engine.block_size(len, m);
        // The dividend is taken from limb `floor` up: errors there are far below `b`.
        let floor = m - 2;
        let mut dividend = a.times_power_of_two(shift - 64 * floor as i64).0;
        drop(a);
        let reciprocal = self.reciprocal(b, size + 1);
        let estimator = engine.keep(&reciprocal.0, size + 2, size + 2..2 * size + 4);
        let rest_len = m.max(size) + 2;
        let window = residual::window(size + 2, m, rest_len);
        let multiplier = (len > 2 * size)
            .then(|| engine.wrapping_at(m).keep_beside(&estimator, b, size + 2, window));
        // The limbs of the remainder from `offset` on, or from `floor` if that is higher.
        let mut rest = Limbs::from(dividend.get(len - floor..).unwrap_or_default());
        // The quotient is added up at the end, so that it grows only as the dividend shrinks.
        let (mut blocks, mut offset) = (Vec::new(), len);
        // Invariant: 0 <= remainder < 7 b, in units of B^offset.
        while offset > 0 {
            let end = offset;
            offset = offset.saturating_sub(size);
            if end > floor {
                dividend = dividend.cut(0..end - floor);
                let mut longer = Limbs::with_capacity(size + rest.len());
                longer.extend_from(&dividend[offset.saturating_sub(floor)..]);
                longer.extend_from(&rest);
                rest = longer;
            }
            let zeros = floor.saturating_sub(offset);
            // The estimate is off by -4 to 1, so 2 less leaves a remainder above b.
            let top = limbs::trimmed(rest.get(m - 1 - zeros..).unwrap_or_default());
            let mut block = engine.mul_kept(&top[..top.len().min(size + 2)], &estimator);
            if limbs::sub_limb(&mut block, 2) != 0 {
                continue;
            }
            if offset > 0 {
                let near = Operand { limbs: limbs::trimmed(&rest), shift: 64 * zeros as u64 };
                rest = engine.residual(near, [&block, b], multiplier.as_ref(), zeros..rest_len);
            }
            blocks.push((offset, block));
        }
        drop((dividend, rest, estimator, multiplier));
        let mut quotient = Limbs::zeroed(len + 2);
        for (offset, block) in blocks {
            limbs::add(&mut quotient[offset..], limbs::trimmed(&block));
        }
        quotient
    }

    /// The limbs in a block of a quotient of `len` limbs, for a divisor of `m`.
    fn block_size(&self, len: usize, m: usize) -> usize {
        let least = len.div_ceil(m.max(32)) + 1;
        let cost = |count: usize| {
            let size = len.div_ceil(count) + 2;
            let estimate = self.kept_cost((size, size), size..2 * size)?;
            let remainder =
                self.wrapping_at(m).kept_cost((size, m), residual::window(size, m, m + 2))?;
            // To keep a transform is half a product, and the last block has no remainder.
            let blocks = count as f32;
            Some((
                estimate * (blocks + 0.5 + RECIPROCAL_PRODUCTS) + remainder * (blocks - 0.5),
                count,
            ))
        };
        let most = if m >= MIN_PLANNED_LIMBS && self.has_long_fft() { 3 * least } else { 0 };
        let best = counts(least, most).filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0));
        len.div_ceil(best.map_or(least, |(_, count)| count))
    }

    /// `B^len / beta`, with a relative error below `8 / B^len`.
    fn reciprocal(&self, b: &[u64], len: usize) -> Nat {
        let b = top(b, len + 1);
        if is_short(len, len) {
            return schoolbook(&(&Nat::from(1) << (64 * (len + b.len()) as u64)), &Nat(b.into())).0;
        }
        // x' = x + x e for e = 1 - x beta. The relative errors, in units of B^-len, are 1 from cutting
        // b, 2 from each of the two windows, and far less than 1 from e^2.
        let half = len / 2 + 1;
        let x = self.reciprocal(b, half);
        let from = (b.len() + half).saturating_sub(len);
        let one = Operand { limbs: &[1], shift: 64 * (b.len() + half) as u64 };
        let mut error = self.residual(one, [b, &x.0], None, from..b.len().max(x.0.len()) + 1);
        let too_small = error.last().is_some_and(|&sign| sign >> 63 == 0);
        if !too_small {
            limbs::negate(&mut error);
        }
        let correction =
            self.mul_high(&x, &Nat::from_limbs(error), b.len() + 2 * half - from - len);
        let mut x = &x << (64 * (len - half) as u64);
        if too_small {
            x += &correction;
        } else {
            x -= &correction;
        }
        x
    }

    /// Quotient and remainder, for `b` not zero.
    pub fn div_rem(&self, a: &Nat, b: &Nat) -> (Nat, Nat) {
        if is_short(a.0.len().saturating_sub(b.0.len()), b.0.len()) {
            return schoolbook(a, b);
        }
        let mut quotient = self.div_approx(a, 0, b);
        quotient -= &Nat::from(1);
        let mut remainder = self.mul(&quotient, b);
        remainder.sub_abs(a);
        // The quotient is now too small by at most three.
        for _ in 0..3 {
            if &remainder >= b {
                remainder -= b;
                quotient += &Nat::from(1);
            }
        }
        debug_assert!(&remainder < b || self.faults().is_persistent());
        (quotient, remainder)
    }
}
