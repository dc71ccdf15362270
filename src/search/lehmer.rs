//! Machin-like formulas of least Lehmer's measure, `sum 1/log10(x)` over their terms `atan(1/x)`.
//!
//! One sieve lists the `x` for which `x + i` factors over a pool of Gaussian primes. The measure
//! falls as `x` rises, so over each base the largest independent `x` are the best.

use crate::formula::matrix::{Span, solve};
use crate::formula::{Constant, Gaussian, KnownSeries, factor_gaussian};
use dashu_ratio::RBig;

/// The largest `x`.
const MAX_X: u64 = 10_000_000;
/// The numbers that are sieved at a time.
const SEGMENT: u64 = 1 << 14;

/// An `atan(1/x)` with its row, and a bit for each nonzero exponent.
struct Term {
    x: u64,
    row: Vec<i64>,
    support: u64,
}

pub(super) struct SmoothTerms {
    pub(super) max_x: u64,
    /// By falling `x`.
    terms: Vec<Term>,
    target: Vec<i64>,
}

fn support(row: &[i64]) -> u64 {
    row.iter().rfold(0, |bits, &x| bits << 1 | u64::from(x != 0))
}

impl SmoothTerms {
    /// The terms over 1+i, `pool` and the cofactor of `target`, whose Taylor series fit `bits` bits.
    pub(super) fn new(target: &Gaussian, pool: &[Gaussian], bits: u32) -> Self {
        let (entries, target) = factor_gaussian(target, [&[Gaussian::new(1, 1)], pool].concat());
        debug_assert!(entries.len() <= 64);
        // The largest coefficient is 2 x².
        let max_x = MAX_X.min(((1u64 << (bits.clamp(2, 64) - 2)) - 1).isqrt());
        let norms: Vec<_> = entries.iter().filter_map(|g| u64::try_from(g.norm()).ok()).collect();
        let (primes, cofactor) = norms.split_at(pool.len() + 1);
        let roots =
            |&p: &u64| (1..p).filter(move |x| (x * x + 1) % p == 0).map(move |root| (p, root));
        let roots: Vec<_> = primes.iter().flat_map(roots).collect();
        let divide_out = |n: &mut u64, p: u64| {
            while n.is_multiple_of(p) {
                *n /= p;
            }
        };
        let mut terms = Vec::new();
        for start in (2..=max_x).step_by(SEGMENT as usize) {
            let mut rests: Vec<_> =
                (start..=max_x.min(start + SEGMENT - 1)).map(|x| x * x + 1).collect();
            for &(p, root) in &roots {
                let multiples = rests.iter_mut().skip(((root + p - start % p) % p) as usize);
                multiples.step_by(p as usize).for_each(|n| divide_out(n, p));
            }
            for &norm in cofactor {
                rests.iter_mut().for_each(|n| divide_out(n, norm));
            }
            for (x, _) in (start..).zip(rests).filter(|&(_, rest)| rest == 1) {
                let row = factor_gaussian(&Gaussian::new(x, 1), entries.clone()).1;
                // A composite norm can divide x² + 1 though its entry does not divide x + i.
                if row.len() == entries.len() {
                    terms.push(Term { x, support: support(&row), row });
                }
            }
        }
        terms.reverse();
        Self { max_x, terms, target }
    }

    /// The terms that the target needs, over its own factors and these primes of the pool.
    pub(super) fn best(&self, primes: &[usize]) -> Option<Vec<KnownSeries>> {
        let base = primes.iter().fold(support(&self.target) | 1, |bits, index| bits | 2 << index);
        let restricted = |row: &[i64]| -> Vec<i64> {
            (0..row.len()).filter(|j| base >> j & 1 == 1).map(|j| row[j]).collect()
        };
        let mut span = Span::default();
        let terms = self.terms.iter().filter(|term| term.support & !base == 0);
        let rows =
            terms.map(|term| (term.x, restricted(&term.row))).filter(|(_, row)| span.insert(row));
        let (xs, rows): (Vec<_>, Vec<_>) = rows.take(base.count_ones() as usize).unzip();
        let used = xs.into_iter().zip(solve(&rows, &restricted(&self.target))?);
        let used = used.filter(|(_, weight)| !weight.is_zero());
        used.map(|(x, _)| KnownSeries::taylor(Constant::Atan(RBig::ONE / RBig::from(x)))).collect()
    }
}
