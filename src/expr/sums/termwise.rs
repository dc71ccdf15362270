//! Sums and products whose terms are computed one by one, in bounded memory.

use super::index::Index;
use super::memo::Memo;
use crate::ball::Ball;
use crate::complex::Complex;
use crate::context::{Context, Event};
use crate::cost::Estimate;
use crate::error::{ErrorKind, Result};
use crate::execute::Short;
use crate::expr::tree::{Expr, Term};
use crate::functions::Reals;
use crate::graph::Graph;
use crate::program::{Algorithm, Executor, Memory, Outline, Real};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

/// Longer terms go through a graph.
const MAX_SHORT_BITS: u64 = 6000;
/// A part of a term takes about this many products, and at least this many seconds (measured on Zen 3).
const PRODUCTS_PER_PART: f64 = 20.0;
const SECONDS_PER_PART: f64 = 1e-6;
/// The numbers that the functions of one term may hold.
const HELD: u64 = 24;
/// Threads share ranges of more terms than this, up to this precision.
const PARALLEL_TERMS: u64 = 256;
const MAX_PARALLEL_BITS: u64 = 1 << 18;

struct Terms {
    index: Index,
    count: u64,
    /// About the parts of all terms.
    parts: f64,
    is_complex: bool,
    memo: Memo,
}

/// The real or the imaginary part of the result.
struct Termwise(Arc<Terms>, usize);

/// No text tells all terms apart, so no save of another run is taken for this one.
impl Hash for Termwise {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u128(fastrand::u128(..));
    }
}

/// The expression for a finite range whose terms have about `parts` parts in all.
pub(super) fn expansion(index: Index, parts: f64, is_complex: bool) -> Expr {
    let count =
        index.count.as_ref().and_then(|it| it.try_into().ok()).expect("the count is checked");
    let terms = Arc::new(Terms { index, count, parts, is_complex, memo: Memo::default() });
    let part = |part| Expr::of(Term::Loop(Arc::new(Termwise(terms.clone(), part))), []);
    if is_complex { part(0) + part(1) * Expr::i() } else { part(0) }
}

impl Terms {
    /// The real and the imaginary part of term `n`, counted from 0.
    fn term(&self, n: u64, bits: u64, quiet: &Context) -> Result<[Ball; 2]> {
        let (index, k) = (&self.index, &self.index.first + n);
        let term = index.substituted(&index.term, &k);
        let short = || {
            let on: &mut dyn Reals = &mut Short::new(bits, quiet);
            let [re, im] = term.value_on(on, self.is_complex).and_then(|z| z.parts(on)).ok()?;
            Some([on.rough(re).ok()?, on.rough(im).ok()?].map(|it| Ball::clone(&it)))
        };
        if let Some(parts) = (bits <= MAX_SHORT_BITS).then(short).flatten() {
            return Ok(parts);
        }
        let parts = Graph::new(quiet, 0.0).lazy(bits).expanding_if_needed(|graph| {
            let Complex { re, im } = term.value_on(graph, self.is_complex)?;
            let mut part = |id| {
                let places = bits as i64 - graph.top(id)?.max(-(1 << 58));
                let places = if graph.rough(id)?.lower().is_zero() {
                    places.min(bits as i64)
                } else {
                    places
                };
                graph.program(id, places)?.start(&Memory::new(quiet)).next().and_then(Memory::owned)
            };
            Ok([part(re)?, im.map_or(Ok(Ball::ZERO), part)?])
        });
        parts.map_err(|error| {
            if error.kind() == ErrorKind::Input { error.about(index.name(&k)) } else { error }
        })
    }

    /// The terms of `range`, joined in pairs. Each reports `seconds`.
    fn over(
        &self,
        range: Range<u64>,
        bits: u64,
        seconds: f64,
        [context, quiet]: [&Context; 2],
    ) -> Result<[Ball; 2]> {
        let (len, engine) = (range.end - range.start, context.engine());
        if len == 1 {
            return quiet.proceed().and_then(|()| self.term(range.start, bits, quiet));
        }
        let (middle, is_long) = (range.start + len / 2, len > PARALLEL_TERMS);
        let half =
            |range| self.over(range, bits, if is_long { seconds } else { 0.0 }, [context, quiet]);
        // A refusal of an early term must not wait for the later ones.
        let is_parallel = is_long && len <= 64 * PARALLEL_TERMS && bits <= MAX_PARALLEL_BITS;
        let ([a, b], [c, d]) = match is_parallel {
            true => {
                let (left, right) =
                    engine.join(true, || half(range.start..middle), || half(middle..range.end));
                (left?, right?)
            }
            false => (half(range.start..middle)?, half(middle..range.end)?),
        };
        if !is_long && seconds > 0.0 {
            context.report(Event::Advanced(seconds * len as f64));
        }
        if !self.index.is_product {
            return Ok([a.add(&c, bits), b.add(&d, bits)]);
        }
        let mul = |x: &Ball, y: &Ball| match x.upper().is_zero() || y.upper().is_zero() {
            true => Ball::ZERO,
            false => x.mul(y, bits, engine),
        };
        let product = [mul(&a, &c).sub(&mul(&b, &d), bits), mul(&a, &d).add(&mul(&b, &c), bits)];
        let is_in_range =
            |x: &Ball| x.upper().is_zero() || crate::program::is_in_range(x.upper().log2_bound());
        product.iter().all(is_in_range).then_some(product).ok_or_else(crate::program::out_of_range)
    }
}

impl Algorithm for Termwise {
    fn name(&self) -> &'static str {
        "sum"
    }

    fn working_bits(&self, bits: u64) -> u64 {
        bits + 2 * u64::from(self.0.count.ilog2()) + 16
    }

    fn outline(&self, _: u64) -> Outline {
        let held = HELD + u64::from(self.0.count.ilog2());
        Outline { products: PRODUCTS_PER_PART * self.0.parts, held, ..Outline::default() }
    }

    fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        let long = self.outline(bits).estimate(self.working_bits(bits), context);
        Estimate { seconds: long.seconds + SECONDS_PER_PART * self.0.parts, ..long }
    }

    fn series_work(&self, bits: u64) -> f64 {
        let per_part = SECONDS_PER_PART * (1.0 + (bits as f64 / 1000.0).powf(1.5));
        if self.0.memo.get(bits).is_some() { 0.0 } else { per_part * self.0.parts }
    }

    fn run(&self, _: &[&Real], bits: u64, _: usize, on: &dyn Executor) -> Result<Real> {
        let (Self(terms, part), context, long) = (self, on.context(), self.working_bits(bits));
        if let Some(mut parts) = terms.memo.get(bits) {
            return Ok(parts.swap_remove(*part).into());
        } else if long > on.memory_bits() {
            let cause =
                "a sum of terms that are not hypergeometric needs each of them to fit in memory";
            return Err(crate::error::Error::new(ErrorKind::Memory, cause));
        }
        let seconds =
            if context.has_listener() { self.estimate(bits, context).seconds } else { 0.0 };
        let quiet = &context.for_short_work();
        let parts =
            terms.over(0..terms.count, long, seconds / terms.count as f64, [context, quiet])?;
        terms.memo.keep(bits, || Ok(parts.to_vec()))?;
        Ok(Vec::from(parts).swap_remove(*part).into())
    }
}
