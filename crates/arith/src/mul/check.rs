//! Residue checks on long convolutions, which catch faults of the hardware.
//!
//! A whole product is checked modulo the prime `2^61 - 1`. One that wraps around is known only
//! modulo `2^(64 n) - 1`, so it is checked modulo that number's factor `2^64 - 1`. The FFT's modulus
//! has no short factor, so it wraps only for a caller that checks its own result.

use super::method::{CHECK_FROM_BITS, Convolution, Plan};
use crate::kernel::{Isa, dispatch};
use crate::limbs::{self, CHECK_PRIME};
use crate::ntt::Sum;
use crate::{Engine, Limbs, Operand};
use std::borrow::Cow;
use std::ops::Range;

/// A product is given up after failing its check this often.
const ATTEMPTS: usize = 3;

impl Engine {
    /// As [`Self::convolve`], but a long convolution is checked.
    pub(super) fn checked_convolution<I: Isa>(
        &self,
        isa: I,
        plan: &Plan,
        mut job: Convolution<'_>,
        windows: &dyn Fn(usize) -> Range<usize>,
        results: &mut [Limbs],
    ) {
        let Convolution { shape, operands, sums, .. } = job;
        if !self.checks(shape) || matches!(plan, Plan::Fft(plan) if plan.wraps) {
            return self.convolve(isa, plan, job, windows, results);
        }
        let (wraps, most_limbs) = match plan {
            Plan::Ntt(plan) => (plan.wraps, plan.points() * plan.bits / 64 + 4),
            Plan::Fft(_) => (false, usize::MAX),
        };
        let expected: Vec<u64> =
            operands.iter().map(|&operand| self.check_residue(isa, operand, wraps)).collect();
        let modulus = u128::from(if wraps { u64::MAX } else { CHECK_PRIME });
        let product =
            |&(a, b): &(usize, usize)| u128::from(expected[a]) * u128::from(expected[b]) % modulus;
        let whole = |i: usize| {
            let longest = sums[i]
                .iter()
                .map(|&(a, b)| operands[a].len() + operands[b].len() + 1)
                .max()
                .unwrap_or(0);
            0..longest.min(most_limbs).max(windows(i).end)
        };
        self.until_right(|is_retry| {
            // The fault may lie in the kept transform.
            job.kept = job.kept.filter(|_| !is_retry);
            self.convolve(isa, plan, job, &whole, results);
            self.faults().disturb(&mut results[0]);
            sums.iter().zip(&*results).all(|(sum, result): (&Sum<'_>, &Limbs)| {
                sum.iter().map(product).sum::<u128>() % modulus
                    == self.check_residue(isa, result[..].into(), wraps).into()
            })
        });
        for (i, result) in results.iter_mut().enumerate() {
            *result = std::mem::take(result).cut(windows(i));
        }
    }

    /// [`Self::wrapping`], where that makes a difference to transforms of about `len` limbs.
    pub(crate) fn wrapping_at(&self, len: usize) -> Cow<'_, Self> {
        if 128 * len as u64 >= CHECK_FROM_BITS {
            Cow::Owned(self.wrapping())
        } else {
            Cow::Borrowed(self)
        }
    }

    /// Repeats an `attempt` that fails its check, and tells it whether it has failed before.
    pub(super) fn until_right(&self, mut attempt: impl FnMut(bool) -> bool) {
        let retries = (0..ATTEMPTS).position(|retries| attempt(retries > 0));
        self.faults().record(retries.unwrap_or(ATTEMPTS), retries.is_some());
    }

    /// `limbs` modulo `2^61 - 1`, on all threads.
    pub(crate) fn shared_residue(&self, limbs: &[u64]) -> u64 {
        dispatch!(self.kernel(), isa => self.check_residue(isa, limbs.into(), false))
    }

    pub(super) fn check_residue<I: Isa>(&self, isa: I, operand: Operand<'_>, wraps: bool) -> u64 {
        // A multiple of 61 limbs, so that every piece has weight one by both moduli.
        const PIECE: usize = 61 << 10;
        let (modulus, period) = if wraps { (u64::MAX, 64) } else { (CHECK_PRIME, 61) };
        let residue = |piece: &[u64]| {
            isa.run(
                #[inline(always)]
                || if wraps { limbs::sum(piece) } else { limbs::residue(piece).into() },
            )
        };
        let pieces = operand.limbs.chunks(PIECE);
        let total: u128 = match pieces.len() > 1 && self.shares_products() {
            true => self.map_each(true, pieces.collect(), residue).into_iter().sum(),
            false => pieces.map(residue).sum(),
        };
        let total = total % u128::from(modulus);
        ((total << (operand.shift % period)) % u128::from(modulus)) as u64
    }
}
