//! The difference between a product and a number that is known to be near it.
//!
//! The transform need only hold that difference. It gives the product modulo `2^n - 1` or `2^n + 1`, and the
//! difference is then exact, so it is checked modulo `2^61 - 1` whichever the transform is.

use super::Kept;
use super::method::{Convolution, Plan, Transform};
use crate::kernel::{Isa, dispatch};
use crate::limbs::{self, CHECK_PRIME};
use crate::ntt::Shape;
use crate::{Engine, Limbs, Operand};
use std::ops::Range;

/// The window of a product of `a` by `b` limbs whose transform holds `len` limbs and one more.
pub fn window(a: usize, b: usize, len: usize) -> Range<usize> {
    debug_assert!(a.max(b) <= len);
    (a + b).saturating_sub(len + 1)..len + 1
}

impl Engine {
    /// Limbs `wanted` of `near - a b` in two's complement; off by up to 2 if they start above zero. Neither that
    /// difference nor a factor goes beyond them. `near` is shifted by whole limbs, and `b` may be `kept` for
    /// its [`window`].
    pub(crate) fn residual(
        &self,
        near: Operand<'_>,
        [a, b]: [&[u64]; 2],
        kept: Option<&Kept<'_>>,
        wanted: Range<usize>,
    ) -> Limbs {
        debug_assert!(near.shift.is_multiple_of(64));
        let operands = [Operand::from(a), b.into()];
        let transform = kept.and_then(|kept| kept.transform.as_ref());
        let wrapped = dispatch!(self.kernel(), isa => match transform {
            Some((shape, plan, kept)) => self.wrapped(isa, (shape, plan), near, operands, Some(kept)),
            None => self
                .wrapping_at(wanted.end)
                .window_plan(isa, (a.len(), b.len()), &window(a.len(), b.len(), wanted.end), 2)
                .filter(|(shape, plan)| self.has_room(plan.bytes(shape.transforms)))
                .and_then(|(shape, plan)| self.wrapped(isa, (&shape, &plan), near, operands, None)),
        });
        if let Some(difference) = wrapped {
            return difference.cut(wanted);
        }
        let mut difference = match kept.zip(transform) {
            Some((kept, (_, plan, _))) if plan.modulus().is_none() => {
                self.mul_kept_window(a, kept, wanted.clone())
            }
            _ => self.mul_window(a, b, wanted.clone()),
        };
        limbs::negate(&mut difference);
        add_part(&mut difference, near, wanted, 1);
        difference
    }

    /// The whole difference, if the plan wraps and proves its product.
    fn wrapped<I: Isa>(
        &self,
        isa: I,
        (shape, plan): (&Shape, &Plan),
        near: Operand<'_>,
        operands: [Operand<'_>; 2],
        kept: Option<&Transform>,
    ) -> Option<Limbs> {
        let (n, sign) = plan.modulus()?;
        let difference = |kept| {
            let job = Convolution { shape, operands: &operands, kept, sums: &[&[(0, 1)]] };
            let mut product = [Limbs::new()];
            self.try_convolve(isa, plan, job, &|_| 0..n + 2, &mut product).then_some(())?;
            let [mut sum] = product;
            limbs::negate(&mut sum);
            for (i, start) in (0..near.len()).step_by(n).enumerate() {
                add_part(&mut sum, near, start..start + n, sign.pow(i as u32));
            }
            // The sum is the difference plus a short multiple of `2^(64 n) - sign`.
            let multiple =
                (i128::from(sum[n + 1]) << 64 | i128::from(sum[n])) + i128::from(sum[n - 1] >> 63);
            limbs::add_signed(&mut sum[..n], sign * multiple);
            Some(sum.cut(0..n))
        };
        let mut found = difference(kept);
        if self.checks(shape) {
            let residue =
                |operand: Operand<'_>| u128::from(self.check_residue(isa, operand, false));
            let (product, near) = (residue(operands[0]) * residue(operands[1]), residue(near));
            self.until_right(|is_retry| {
                if is_retry {
                    found = difference(None);
                }
                let Some(found) = &mut found else { return true };
                self.faults().disturb(found);
                let borrowed = u128::from(found[n - 1] >> 63) << (64 * n as u64 % 61);
                let modulus = u128::from(CHECK_PRIME);
                (product + residue(found[..].into())) % modulus == (near + borrowed) % modulus
            });
        }
        found
    }
}

/// Adds limbs `part` of `number` to `sum`, with this sign.
fn add_part(sum: &mut [u64], number: Operand<'_>, part: Range<usize>, sign: i128) {
    let zeros = limbs::whole_limbs(number.shift);
    let end = part.end.saturating_sub(zeros).min(number.limbs.len());
    let own = number.limbs.get(part.start.saturating_sub(zeros)..end).unwrap_or_default();
    if !own.is_empty() {
        let sum = &mut sum[zeros.saturating_sub(part.start)..];
        let _ = if sign < 0 { limbs::sub(sum, own) } else { limbs::add(sum, own) };
    }
}
