//! The steps for terms that are no plain infinite series: finite ones, and those with harmonic numbers or with
//! powers of a number that is not rational.

use super::known::Known;
use super::memo::Memo;
use crate::ball::{Interval, Mag};
use crate::error::Result;
use crate::expr::tree::{Expr, Term};
use crate::number::Exact;
use crate::program::{Algorithm, Executor, Outline, Real};
use crate::series::{Harmonic, Summand, quotient};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A finite sum or product is exact if its numbers have up to this many bits,
const MAX_EXACT_BITS: u64 = 1 << 22;
/// for which the memory of this many of them is asked.
const EXACT_LENGTHS: f64 = 20.0;
/// The seconds for a term at a short precision, and for each of its bits (measured on Zen 3).
const SECONDS_PER_TERM: f64 = 5e-8;
const SECONDS_PER_BIT: f64 = 2e-9;

#[derive(Clone, Copy, Hash)]
enum Kind {
    Sum,
    Product,
    /// The sum at a base of at most this size, with this many parts, and which part of it.
    AtBase(Mag, usize, usize),
}

/// Its operands are the harmonic numbers before the first term, and then the parts of the base.
pub(super) struct Split {
    summand: Arc<Summand>,
    kind: Kind,
    memo: Memo,
}

impl Hash for Split {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (&self.summand, self.kind).hash(hasher);
    }
}

impl Split {
    fn expression(summand: Arc<Summand>, kind: Kind, operands: Vec<Expr>) -> Expr {
        Expr::of(Term::Loop(Arc::new(Self { summand, kind, memo: Memo::default() })), operands)
    }

    pub(super) fn sum(
        summand: Summand,
        harmonics: Vec<Expr>,
        known: &mut Known<'_>,
    ) -> Result<Expr> {
        let exact = if harmonics.is_empty() { exact(&summand, 0, known)? } else { None };
        Ok(exact.unwrap_or_else(|| Self::expression(summand.into(), Kind::Sum, harmonics)))
    }

    pub(super) fn product(summand: Summand, known: &mut Known<'_>) -> Result<Expr> {
        let exact = exact(&summand, 2, known)?;
        Ok(exact.unwrap_or_else(|| Self::expression(summand.into(), Kind::Product, Vec::new())))
    }

    pub(super) fn at_base(summand: Summand, operands: Vec<Expr>, size: Mag, is_real: bool) -> Expr {
        let (summand, parts) = (Arc::new(summand), if is_real { 1 } else { 2 });
        let part = |part| {
            Self::expression(summand.clone(), Kind::AtBase(size, parts, part), operands.clone())
        };
        if is_real { part(0) } else { part(0) + part(1) * Expr::i() }
    }

    /// The terms by binary splitting, and the bound on those that follow, relative to their weight.
    fn harmonic(&self, bits: u64) -> (Harmonic, Mag) {
        let (terms, tail) = self.summand.terms(bits);
        let (series, precision) =
            (self.summand.series.clone(), bits + u64::from(terms.ilog2()) + 16);
        (
            Harmonic {
                series,
                constant: 0,
                terms,
                precision,
                key: self.summand.key(&[terms, precision]),
            },
            tail,
        )
    }

    fn compute(&self, x: &[&Real], bits: u64, on: &dyn Executor) -> Result<Real> {
        let (parts, long) = (self.summand.series.q.len(), self.working_bits(bits));
        let (harmonics, base) = x.split_at(parts.ilog2() as usize);
        let (mut sums, error) = match self.kind {
            Kind::AtBase(size, _, part) => {
                let sums = self.summand.at((base, size), bits, on, || on.context().proceed())?;
                ({ sums }.swap_remove(part), Mag::ZERO)
            }
            kind => {
                let (sums, tail) = self.harmonic(bits);
                let mut t = on.harmonic(&sums)?;
                let mut q = t.split_off(parts);
                let r = q.swap_remove(parts);
                if let Kind::Product = kind {
                    return on.over(&r, &q[0], long);
                }
                let error = tail.mul({ r }.upper()).div(q[0].lower());
                (quotient(t, &q, long, on)?, error)
            }
        };
        // The part of each `d` is minus the sum with the growth of its harmonic number.
        for start in harmonics.iter().rev() {
            let slopes = sums.split_off(sums.len() / 2);
            for (sum, slope) in sums.iter_mut().zip(slopes) {
                *sum = on.sub(&on.mul(sum, start, long)?, &slope, long)?;
            }
        }
        Ok(sums.swap_remove(0).widened(error))
    }
}

/// Number `part` of the exact node over its `q`, if that is short.
fn exact(summand: &Summand, part: usize, known: &mut Known<'_>) -> Result<Option<Expr>> {
    let bits = summand.count.saturating_mul(summand.series.growth(summand.count.min(1 << 32)));
    if bits > MAX_EXACT_BITS {
        return Ok(None);
    }
    let graph = known.graph();
    graph.folder.account.require(EXACT_LENGTHS * bits as f64 / 8.0)?;
    let node = summand.series.block(1..summand.count + 1, graph.engine(), graph.context())?;
    graph.context().check_faults()?;
    let [above, below] = [&node[part], &node[1]];
    let (numbers, twos) =
        ([above, below].map(|it| it.mantissa().clone()), above.exponent() - below.exponent());
    let [numerator, denominator] = numbers;
    Ok(Some(Expr::number(
        Exact::new(above.is_negative(), numerator, denominator, twos, 0).reduced(),
    )))
}

impl Algorithm for Split {
    fn name(&self) -> &'static str {
        "sum"
    }

    fn working_bits(&self, bits: u64) -> u64 {
        bits + 48
    }

    fn outline(&self, bits: u64) -> Outline {
        let Kind::AtBase(_, parts, _) = self.kind else {
            return Outline {
                harmonic: Some(self.harmonic(bits).0),
                products: 4.0,
                held: 4,
                ..Outline::default()
            };
        };
        let (terms, duals) = (self.summand.terms(bits).0, self.summand.series.q.len());
        let (powers, numbers) = (Summand::powers(terms), (parts * duals) as f64);
        // A term takes some passes over each number, which weigh less as products get longer.
        let per_term =
            (40.0 / (bits as f64).sqrt()).clamp(0.03, 4.0) + parts as f64 / powers as f64;
        let held = (parts * (powers as usize + 2 * duals)) as u64;
        Outline { products: terms as f64 * numbers * per_term, held, ..Outline::default() }
    }

    fn series_work(&self, bits: u64) -> f64 {
        let terms = self.summand.terms(bits).0;
        let per_term = match self.kind {
            Kind::AtBase(..) => 20.0 * SECONDS_PER_TERM + bits as f64 * SECONDS_PER_BIT / 16.0,
            _ => {
                SECONDS_PER_TERM
                    + (self.summand.series.growth(terms) * u64::from(bits.ilog2())) as f64
                        * SECONDS_PER_BIT
                        / 4.0
            }
        };
        if self.memo.get(bits).is_some() { 0.0 } else { terms as f64 * per_term }
    }

    fn run(&self, x: &[&Real], bits: u64, _: usize, on: &dyn Executor) -> Result<Real> {
        if let Some(mut balls) = self.memo.get(bits) {
            return Ok(balls.swap_remove(0).into());
        }
        let value = self.compute(x, bits, on)?;
        // The operands of a later call may be narrower.
        if x.iter().all(|x| x.outer().accuracy() >= bits as i64 - 8) {
            self.memo.keep(bits, || Ok(vec![on.load(&value, bits + 64)?.into_owned()]))?;
        }
        Ok(value)
    }
}
