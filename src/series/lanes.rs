//! Sixteen neighbouring ranges of terms, summed side by side in vectors.
//!
//! Terms go in pairs, as a series with `P(k) Q(k+1) + R(k) P(k+1)`, `Q(k) Q(k+1)` and `R(k) R(k+1)`. These must
//! keep their signs, which holds if the coefficients of each, as a polynomial in the distance from the first
//! of these terms, have one sign. That is so from some term on.

use super::node::{Node, Scaled};
use super::{Polynomial, Series};
use crate::ball::to_nat;
use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::IBig;
use ramalog_arith::{Batch, Batcher, LANES, Nat};

/// Longer numbers are multiplied faster by transforms.
const MAX_LANE_BITS: u64 = 48_000;

pub(super) struct Lanes {
    /// Those of a pair of terms.
    polynomials: [Polynomial; 3],
}

/// The sum of `f(k) g(k + 1)` over `products`.
fn of_pair(products: &[[&Polynomial; 2]]) -> Polynomial {
    let mut sum = Vec::new();
    for [f, g] in products {
        let (f, g) = (f.coefficients(), (*g).clone().shifted(1));
        sum.resize(sum.len().max(f.len() + g.len()), IBig::ZERO);
        for (i, a) in f.iter().enumerate() {
            sum[i..].iter_mut().zip(&g).for_each(|(sum, b)| *sum += a * b);
        }
    }
    Polynomial::new(sum)
}

/// Whether `f(start + 2 x)` is negative and the sizes of its coefficients, if they have one sign.
fn from_start(f: &Polynomial, start: u64) -> Option<(bool, Vec<Nat>)> {
    let (sign, coefficients) = (f.coefficients().last()?.sign(), f.clone().shifted(start));
    let sizes =
        || coefficients.iter().enumerate().map(|(i, c)| to_nat(&(c.unsigned_abs() << i))).collect();
    let keeps = coefficients.iter().all(|c| c.is_zero() || c.sign() == sign);
    keeps.then(|| (sign == Sign::Negative, sizes()))
}

impl Lanes {
    pub(super) fn new(series: &Series) -> Self {
        let (p, q, r) = (&series.p, &series.q.expanded(), &series.r.expanded());
        Self { polynomials: [of_pair(&[[p, q], [r, p]]), of_pair(&[[q, q]]), of_pair(&[[r, r]])] }
    }

    /// For ranges of an even `len` from `start` on: whether every `t` is negative, and `|t|`, `|q|` and
    /// `|r|` with all their twos. Fails if a sign may change, or if the numbers are too long.
    pub(super) fn sum(
        &self,
        start: u64,
        len: u64,
        products: bool,
        batcher: &mut Batcher,
    ) -> Option<(bool, [Batch; 3])> {
        let bits =
            |f: &Polynomial| f.at(start + LANES as u64 * len).unsigned_abs().bit_len() as u64;
        let [p_bits, q_bits, r_bits] = self.polynomials.each_ref().map(bits);
        if p_bits + len / 2 * (q_bits.max(r_bits) + 1) > MAX_LANE_BITS {
            return None;
        }
        let [p, q, r] = self.polynomials.each_ref().map(|f| from_start(f, start));
        let (p, q, r) = (p?, q?, r?);
        debug_assert!(!q.0 && !r.0 && len.is_multiple_of(2));
        Some((p.0, batcher.series(&[p.1, q.1, r.1], len / 2, products)))
    }

    /// The nodes of the same ranges.
    pub(super) fn nodes(&self, start: u64, len: u64, batcher: &mut Batcher) -> Option<Vec<Node>> {
        let (negative, sums) = self.sum(start, len, true, batcher)?;
        let [t, q, r] = sums.map(|batch| batcher.unload(batch));
        let node = |((t, (q, q_twos)), r)| {
            let over_q = |negative, (magnitude, twos): (Nat, u64)| Scaled {
                negative,
                magnitude,
                exponent: twos as i64 - q_twos as i64,
            };
            Node { t: over_q(negative, t), q, r: over_q(false, r) }
        };
        Some(t.into_iter().zip(q).zip(r).map(node).collect())
    }
}
