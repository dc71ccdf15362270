//! The range of an index, and the term at one value of it.

use super::known::{Known, plain};
use crate::error::{Error, Result};
use crate::expr::tree::{Expr, Over, Part, Term, Variable};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::sync::Arc;

/// The most terms that are summed, unless they fall so fast that the rest has a bound.
pub(super) const MAX_TERMS: u64 = 1_000_000_000;
/// The most parts of a term that hold the index, and how deep they may nest.
const MAX_PARTS: u64 = 10_000;
const MAX_DEPTH: u64 = 100;
/// An infinite sum inside another counts as this many terms.
const TERMS_OF_SERIES: f64 = 30.0;

pub(super) fn too_many() -> Error {
    Error::input("it has too many terms; at most 1e9 are taken, unless they fall geometrically")
}

pub(super) struct Index {
    pub(super) variable: Variable,
    pub(super) is_product: bool,
    pub(super) term: Expr,
    pub(super) first: IBig,
    /// The number of terms, if it is finite.
    pub(super) count: Option<IBig>,
    /// The parts of the term that hold the index.
    parts: u64,
}

/// About what it takes to compute all terms one by one, those of inner sums included.
#[derive(Clone, Copy, Default)]
pub(super) struct Work {
    pub(super) terms: f64,
    pub(super) parts: f64,
}

/// Counts the parts that hold `variable`. Refuses a term too large to be walked by recursion.
fn count_parts(term: &Expr, variable: &Variable) -> Result<u64> {
    let (mut open, mut count) = (vec![(term, 1)], 0);
    while let Some((Expr(part), depth)) = open.pop() {
        if part.free.contains(variable) {
            count += 1;
            if count > MAX_PARTS || depth > MAX_DEPTH {
                let limits = format!("at most {MAX_PARTS} parts, nested {MAX_DEPTH} deep");
                return Err(Error::input(format!(
                    "the term is too large; its index may be in {limits}"
                )));
            }
            open.extend(part.operands.iter().map(|(x, _)| (x, depth + 1)));
        }
    }
    Ok(count)
}

impl Index {
    pub(super) fn new(part: &Part, over: &Over, known: &mut Known<'_>) -> Result<Self> {
        let (term, variable) = (part.operands[0].0.clone(), over.variable.clone());
        let first = known.rational(&part.operands[1].0)?.filter(RBig::is_int);
        let first =
            first.ok_or_else(|| Error::input("the first index must be an integer"))?.floor();
        let mut count = None;
        if let Some((last, _)) = part.operands.get(2) {
            let floor = || Expr::named("floor", [last.clone()]);
            let last =
                known.rational(last).transpose().or_else(|| known.rational(&floor()).transpose());
            count =
                Some((last.ok_or_else(too_many)??.floor() - &first + IBig::ONE).max(IBig::ZERO));
        }
        Ok(Self {
            parts: count_parts(&term, &variable)?,
            variable,
            is_product: over.is_product,
            term,
            first,
            count,
        })
    }

    /// `x` with `k` in place of the index.
    pub(super) fn substituted(&self, x: &Expr, k: &IBig) -> Expr {
        self.with(x, &k.clone().into(), &mut |copy| copy)
    }

    /// Each part that had to be copied goes through `finish`.
    fn with(&self, x: &Expr, k: &Expr, finish: &mut dyn FnMut(Expr) -> Expr) -> Expr {
        let term = match &x.0.term {
            _ if !x.0.free.contains(&self.variable) => return x.clone(),
            Term::Variable(_) => return k.clone(),
            Term::Over(over) => Term::over(over.variable.clone(), over.is_product),
            term => term.clone(),
        };
        let operands =
            x.0.operands.iter().map(|(x, is_inverted)| (self.with(x, k, finish), *is_inverted));
        let copy = Expr::new(term, operands.collect()).at(x.0.place.clone());
        finish(copy)
    }

    /// What messages call term `k`.
    pub(super) fn name(&self, k: &IBig) -> String {
        format!("the term at {} = {k}", self.variable.name())
    }

    /// As [`Self::substituted`], so that a refusal names the term, and `(3*k)!` is the factorial of a number.
    pub(super) fn at(&self, x: &Expr, k: &IBig) -> Expr {
        let fold = &mut |copy: Expr| {
            plain(&copy).map_or_else(|| copy.clone(), |it| Expr::from(it).at(copy.0.place.clone()))
        };
        Expr::of(Term::At(Arc::from(self.name(k))), [self.with(x, &k.clone().into(), fold)])
    }

    /// The sum or product of a few terms.
    pub(super) fn written_out(&self) -> Expr {
        let count =
            self.count.as_ref().and_then(|count| count.try_into().ok()).expect("they are few");
        let terms = (0u64..count).map(|n| self.at(&self.term, &(&self.first + n)));
        if self.is_product { terms.product() } else { terms.sum() }
    }

    /// Inner sums count as they are in the first or the last term.
    pub(super) fn work(&self, known: &mut Known<'_>) -> Result<Work> {
        let Some(count) = &self.count else {
            return Ok(Work { terms: TERMS_OF_SERIES, parts: TERMS_OF_SERIES * self.parts as f64 });
        };
        let mut most = Work { terms: 1.0, parts: 0.0 };
        let has_inner = self.term.0.nesting > 0 && !count.is_zero();
        for k in [self.first.clone(), &self.first + count - 1].into_iter().filter(|_| has_inner) {
            let (mut inner, mut all) = (Vec::new(), Work::default());
            self.with(&self.term, &k.into(), &mut |copy| {
                if matches!(copy.0.term, Term::Over(_)) && copy.0.free.is_empty() {
                    inner.push(copy.clone());
                }
                copy
            });
            for Expr(part) in inner {
                let Term::Over(over) = &part.term else { unreachable!("it is a sum") };
                let work = Self::new(&part, over, known)?.work(known)?;
                all = Work { terms: all.terms + work.terms, parts: all.parts + work.parts };
            }
            most = Work { terms: most.terms.max(all.terms), parts: most.parts.max(all.parts) };
        }
        let count = count.to_f64().value();
        Ok(Work {
            terms: count * most.terms,
            parts: count * (most.parts + 1.0 + self.parts as f64),
        })
    }
}
