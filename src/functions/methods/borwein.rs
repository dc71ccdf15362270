//! The alternating series of zeta, accelerated by a Chebyshev polynomial (Borwein; Cohen, Rodriguez Villegas
//! and Zagier).
//!
//! With `t_0 = 1` and `t_j = r_j t_(j-1)` for `r_j = 2 (N + j - 1)(N - j + 1) / (j (2j - 1))`,
//!
//! ```text
//! (1 - 2^(1-n)) zeta(n) = Y / X        X = sum_{j<=N} t_j        Y = sum_{j<=N} t_j sum_{1<=k<=j} (-1)^(k-1) / k^n
//! ```
//!
//! within `1/X < 2 (3 + sqrt 8)^-N`. By Horner's rule, `X_(j-1) = 1 + r_j X_j` and `Y_(j-1) = r_j (X_j / j^n - Y_j)`,
//! from `X_N = 1` and `Y_N = 0`. An even number of such steps has natural coefficients.

use super::recurrence::{self, Block, Recurrence};
use super::words::packed;
use crate::ball::{Ball, Interval, Mag};
use crate::error::Result;
use crate::program::{Executor, Real};
use ramalog_arith::Nat;
use std::ops::Range;

#[derive(Hash)]
pub(super) struct Borwein {
    n: u64,
    /// `N`, which is even.
    terms: u64,
}

impl Recurrence for Borwein {
    const IS_TRIANGULAR: bool = true;
    const LEAF_STEPS: u64 = 8;

    fn leaf(&self, steps: Range<u64>) -> Block {
        // X = (a X' + b) / e and Y = (c X' ± a Y' + d) / e, with the sign of the number of steps.
        let [mut a, mut b, mut c, mut d, mut e] = [1, 0, 0, 0, 1].map(Nat::from);
        let (mut power, mut rise) = (Vec::new(), Vec::new());
        let times = |x: &mut Nat, words: &[u64]| words.iter().for_each(|&w| x.mul_add_limb(w, 0));
        for j in steps.rev() {
            power.splice(.., packed((0..self.n).map(|_| j)));
            rise.splice(.., packed([2 * (self.terms + j - 1), self.terms - j + 1]));
            for (x, y) in [(&mut a, &mut c), (&mut b, &mut d)] {
                times(y, &power);
                y.sub_abs(x);
                times(y, &rise);
                times(x, &power);
                times(x, &rise);
            }
            times(&mut e, &power);
            packed([j, 2 * j - 1]).for_each(|word| e.mul_add_limb(word, 0));
            b += &e;
        }
        Block { m: [a.clone(), Nat::ZERO, c, a], s: [b, d], e, shift: 0 }
    }

    fn step_bits(&self) -> u64 {
        (self.n + 2) * u64::from(self.terms.ilog2())
    }
}

impl Borwein {
    /// With `more` terms than `bits` bits need: each gives over 2.54.
    pub(super) fn new(n: u64, bits: u64, more: u64) -> Self {
        Self { n, terms: (bits * 50 / 127 + 2 + more).next_multiple_of(2) }
    }

    pub(super) fn products(&self, bits: u64) -> f64 {
        recurrence::products(self.terms * self.step_bits(), bits)
    }

    pub(super) fn zeta(&self, bits: u64, on: &dyn Executor) -> Result<Real> {
        let y = recurrence::solve(self, 1..self.terms + 1, [1, 0].map(Ball::from), bits, on)?;
        let below = on.sub(&y[0], &y[0].clone().shifted(1 - self.n as i64), bits)?;
        let error = Mag::pow2(2 - (self.terms * 127 / 50) as i64);
        Ok(on.over(&y[1], &below, bits)?.widened(error))
    }
}
