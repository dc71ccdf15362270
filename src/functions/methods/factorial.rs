//! A factorial from its primes.
//!
//! A prime `p` divides `n!` exactly `e = sum floor(n / p^j) <= n / (p - 1)` times. If `P_i` is the product
//! of the odd primes whose `e` has bit `i` set, the odd part of `n!` is `P_0 (P_1 (P_2 ...)^2)^2`.

use super::words::{odd_primes, packed, product};
use super::work::advance;
use crate::ball::{Ball, Interval};
use crate::error::Result;
use crate::program::{Algorithm, Executor, Outline, Real};
use std::f64::consts::{E, TAU};
use std::ops::Range;

/// The factors of a leaf come from this many numbers, and threads share more.
const LEAF_NUMBERS: u64 = 1 << 14;

/// About `log2 x!`, by Stirling's formula.
pub(crate) fn log2_factorial(x: f64) -> f64 {
    if x < 1.0 { 0.0 } else { x * (x / E).log2() + (TAU * x).log2() / 2.0 }
}

/// `n!`. One that `verifies` multiplies all numbers up to `n`.
#[derive(Hash)]
pub(crate) struct Factorial {
    pub(crate) n: u64,
    pub(crate) verifies: bool,
}

/// The words whose product a range of numbers contributes.
type Factors<'a> = &'a (dyn Fn(Range<u64>) -> Vec<u64> + Sync);

/// The product of the factors of all `numbers`, by binary splitting.
fn over(numbers: Range<u64>, factors: Factors<'_>, bits: u64, on: &dyn Executor) -> Result<Real> {
    let Range { start, end } = numbers;
    if end - start <= LEAF_NUMBERS {
        return Ok(Ball::from(product(&factors(numbers), on.context().engine())).into());
    }
    let edges = [start, start.midpoint(end), end];
    let halves = on.map(true, 2, &|i| over(edges[i]..edges[i + 1], factors, bits, on))?;
    on.mul(&halves[0], &halves[1], bits)
}

impl Algorithm for Factorial {
    fn name(&self) -> &'static str {
        "factorial"
    }

    /// Each of fewer than `n` products is rounded, and each squaring doubles the error.
    fn working_bits(&self, bits: u64) -> u64 {
        bits + u64::from(self.n.max(1).ilog2()) + 8
    }

    fn outline(&self, bits: u64) -> Outline {
        let (n, levels) = (self.n as f64, (bits as f64).log2());
        let [all, primes] = [log2_factorial(n), 2.0 * n].map(|length| length / bits as f64);
        let products = match self.verifies {
            true => 0.3 * all * levels,
            false => 0.5 * primes * levels + 1.5 * (1.0 + all).log2(),
        };
        Outline { products, held: 2, ..Outline::default() }
    }

    fn run(&self, _: &[&Real], wanted: u64, _: usize, on: &dyn Executor) -> Result<Real> {
        let (n, bits, mut odd) = (self.n, self.working_bits(wanted), Real::from(1));
        if self.verifies {
            let odd_part = |k: u64| k >> k.trailing_zeros();
            odd = over(1..n + 1, &|numbers| packed(numbers.map(odd_part)).collect(), bits, on)?;
        }
        for bit in (0..n.max(1).ilog2()).rev().filter(|_| !self.verifies) {
            let is_factor = |&p: &u64| {
                let quotients = std::iter::successors(Some(n / p), |&q| (q >= p).then(|| q / p));
                quotients.sum::<u64>() >> bit & 1 == 1
            };
            let factors = |numbers| packed(odd_primes(numbers).filter(is_factor)).collect();
            let primes = over(3..(n + 1).min((n >> bit) + 2), &factors, bits, on)?;
            odd = on.mul(&odd, &odd, bits)?;
            odd = on.mul(&odd, &primes, bits)?;
        }
        advance(self.outline(wanted).products, bits, on.context())?;
        Ok(odd.shifted((n - u64::from(n.count_ones())) as i64))
    }
}
