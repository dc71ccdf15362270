//! A term as a sum of hypergeometric ones.
//!
//! The index is `first + step (n - 1)` for `n >= 1`. A step above 1 takes the residue classes apart, which makes
//! slopes whole, as that of `gamma(k/2)`, or a base rational, as that of `sqrt(2)^k`.

use super::fraction::{Fraction, length, power};
use super::index::Index;
use super::known::{Known, MAX_RATIO_BITS};
use crate::error::{Error, Result};
use crate::expr::place::shortened;
use crate::expr::tree::{Expr, Part, Term};
use crate::series::{MAX_DEGREE, Polynomial};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::sync::Arc;

const MAX_SUMMANDS: usize = 64;
const MAX_STEP: u64 = 24;
/// A power of the base up to this one is tried for a rational.
const MAX_ROOT: u64 = 4;
const MAX_COEFFICIENT_BITS: u64 = 1 << 18;

/// `slope * n + offset`, as the argument of a function.
#[derive(Clone)]
pub(super) struct Linear {
    pub(super) slope: i64,
    pub(super) offset: RBig,
}

impl Linear {
    fn next(self) -> Self {
        Self { offset: self.offset + RBig::ONE, ..self }
    }
}

/// A harmonic number as it was written, with its argument and its order.
#[derive(Clone)]
pub(super) struct Harmonic(pub(super) Expr, pub(super) Linear, pub(super) i64);

/// A factorial, a binomial or the like, to a power: `(prod gamma(argument)^sign)^exponent`.
#[derive(Clone)]
pub(super) struct Gammas {
    pub(super) arguments: Vec<(Linear, i64)>,
    pub(super) exponent: i64,
}

/// `fraction * factor * harmonics`.
#[derive(Clone)]
pub(super) struct Summand {
    pub(super) fraction: Fraction,
    /// As it was written. From one term to the next it changes as `rate^n base^n gammas` does.
    pub(super) factor: Option<Expr>,
    pub(super) rate: RBig,
    pub(super) base: Option<Expr>,
    pub(super) gammas: Vec<Gammas>,
    pub(super) harmonics: Vec<Harmonic>,
}

/// The terms of one residue class.
pub(super) struct Class {
    pub(super) first: IBig,
    pub(super) step: u64,
    pub(super) count: Option<IBig>,
    pub(super) summands: Vec<Summand>,
    /// All that the term divides by, also where that cancels.
    pub(super) divisors: Vec<Polynomial>,
}

impl Class {
    pub(super) fn index(&self, n: &IBig) -> IBig {
        &self.first + (n - IBig::ONE) * self.step
    }
}

/// Why an analysis stops.
enum Stop {
    /// It needs a step this many times as long.
    Step(u64),
    Refusal(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refusal(error)
    }
}

type Summands = std::result::Result<Vec<Summand>, Stop>;

fn refusal(x: &Expr, cause: &str) -> Stop {
    Error::input(format!("the term is not hypergeometric: {} {cause}", shortened(&x.to_string())))
        .into()
}

fn too_large() -> Stop {
    let limits =
        format!("degree {MAX_DEGREE}, coefficients of 78,000 digits and {MAX_SUMMANDS} summands");
    Error::input(format!("the term is too large; its ratios may have up to {limits}")).into()
}

/// The classes of a term, or why it is not hypergeometric. That of a product must be rational.
pub(super) fn of(index: &Index, known: &mut Known<'_>) -> Result<Vec<Class>> {
    let mut step = 1;
    loop {
        let class = |residue: u64| {
            let count = index.count.as_ref().map(|count| (count + (step - 1 - residue)) / step);
            let first = &index.first + residue;
            let class = Class { first, step, count, summands: Vec::new(), divisors: Vec::new() };
            Analysis { index, known, class }.finish()
        };
        match (0..step).map(class).collect() {
            Ok(classes) => return Ok(classes),
            Err(Stop::Step(more)) => step *= more,
            Err(Stop::Refusal(error)) => return Err(error),
        }
    }
}

impl From<Fraction> for Summand {
    fn from(fraction: Fraction) -> Self {
        Self {
            fraction,
            factor: None,
            rate: RBig::ONE,
            base: None,
            gammas: Vec::new(),
            harmonics: Vec::new(),
        }
    }
}

impl Summand {
    fn of_factor(x: &Expr) -> Self {
        Self { factor: Some(x.clone()), ..Fraction::ONE.into() }
    }

    /// The arguments of gamma, with their exponents.
    pub(super) fn each_gamma(&self) -> impl Iterator<Item = (&Linear, i64)> + Clone {
        self.gammas.iter().flat_map(|it| {
            it.arguments.iter().map(|(argument, sign)| (argument, sign * it.exponent))
        })
    }

    /// Whether the two differ only in their fractions.
    fn is_like(&self, other: &Self) -> bool {
        fn parts(it: &Summand) -> impl Iterator<Item = Option<*const Part>> {
            let harmonics = it.harmonics.iter().map(|it| Some(Arc::as_ptr(&it.0.0)));
            harmonics.chain([it.factor.as_ref().map(|x| Arc::as_ptr(&x.0))])
        }
        parts(self).eq(parts(other))
    }

    /// Whether only its fraction holds the index.
    fn is_rational(&self) -> bool {
        self.rate.is_one()
            && self.base.is_none()
            && self.gammas.is_empty()
            && self.harmonics.is_empty()
    }

    /// Whether its power `n` keeps the limits.
    fn has_room(&self, n: u64) -> bool {
        let gammas = self.each_gamma().map(|(argument, exponent)| argument.slope * exponent);
        let [above, below] =
            [1, -1].map(|sign| gammas.clone().map(|it| (sign * it).max(0) as u64).sum::<u64>());
        let bits = self.fraction.length().max(length(&self.rate));
        let exponent = self.gammas.iter().map(|it| it.exponent.unsigned_abs()).max().unwrap_or(0);
        (self.fraction.degree() + above.max(below)).max(exponent).saturating_mul(n)
            <= MAX_DEGREE as u64
            && (bits - 1).saturating_mul(n) <= MAX_COEFFICIENT_BITS
    }

    fn mul(mut self, other: &Self) -> Self {
        let product =
            |a: Option<Expr>, b: &Option<Expr>| a.into_iter().chain(b.clone()).reduce(|a, b| a * b);
        self.gammas.extend_from_slice(&other.gammas);
        self.harmonics.extend_from_slice(&other.harmonics);
        Self {
            fraction: self.fraction * &other.fraction,
            factor: product(self.factor, &other.factor),
            rate: self.rate * &other.rate,
            base: product(self.base, &other.base),
            ..self
        }
    }
}

struct Analysis<'a, 'k> {
    index: &'a Index,
    known: &'a mut Known<'k>,
    class: Class,
}

impl Analysis<'_, '_> {
    fn finish(mut self) -> std::result::Result<Class, Stop> {
        let mut summands = self.summands(&self.index.term)?;
        if self.index.is_product
            && !matches!(&summands[..], [only] if only.factor.is_none() && only.is_rational())
        {
            return Err(refusal(&self.index.term, "is not rational"));
        }
        for summand in &mut summands {
            let Some(base) = summand.base.clone() else { continue };
            if let Some(rate) = self.known.rational(&base)? {
                (summand.rate, summand.base) = (&summand.rate * rate, None);
                continue;
            }
            for order in (2..=MAX_ROOT).filter(|order| order * self.class.step <= MAX_STEP) {
                if summand.has_room(order)
                    && self.known.rational(&base.clone().pow(order)).is_ok_and(|it| it.is_some())
                {
                    return Err(Stop::Step(order));
                }
            }
        }
        Ok(Class { summands, ..self.class })
    }

    fn holds_index(&self, x: &Expr) -> bool {
        x.0.free.contains(&self.index.variable)
    }

    fn summands(&mut self, x: &Expr) -> Summands {
        if !self.holds_index(x) {
            return Ok(vec![
                self.known
                    .rational(x)?
                    .map_or_else(|| Summand::of_factor(x), |it| Fraction::from(it).into()),
            ]);
        }
        let operands = &x.0.operands[..];
        let all = match &x.0.term {
            Term::Variable(_) => {
                let offset = self.class.index(&IBig::ZERO).into();
                vec![Fraction::linear(&self.class.step.into(), &offset).into()]
            }
            Term::Sum => operands.iter().try_fold(Vec::new(), |sum, (x, is_subtracted)| {
                let mut terms = self.summands(x)?;
                for term in terms.iter_mut().filter(|_| *is_subtracted) {
                    term.fraction.scale *= RBig::NEG_ONE;
                }
                joined(sum, terms)
            })?,
            Term::Product => operands.iter().try_fold(Vec::new(), |all, (y, divides)| {
                let factor = if *divides { self.power(y, -1) } else { self.summands(y) }?;
                if all.is_empty() { Ok(factor) } else { product(x, all, &factor) }
            })?,
            Term::Call(symbol) => {
                self.call(x, symbol.name(), &Vec::from_iter(operands.iter().map(|it| &it.0)))?
            }
            _ => return Err(refusal(x, "holds the index")),
        };
        if all.iter().all(|it| it.has_room(1)) { Ok(all) } else { Err(too_large()) }
    }

    fn call(&mut self, x: &Expr, name: &str, operands: &[&Expr]) -> Summands {
        let arguments = match (name, operands) {
            ("pow", &[base, exponent]) if !self.holds_index(exponent) => {
                let whole = self.known.rational(exponent)?.filter(RBig::is_int);
                let whole = whole.ok_or_else(|| refusal(x, "is no whole power"))?.floor();
                return self.power(base, i32::try_from(whole).map_err(|_| too_large())?.into());
            }
            ("pow", &[base, exponent]) if !self.holds_index(base) => {
                return self.geometric(x, Some(base), exponent);
            }
            ("exp", &[exponent]) => return self.geometric(x, None, exponent),
            ("harmonic", &[n]) => return self.harmonic(x, n, &1.into()),
            ("harmonic", &[n, order]) if !self.holds_index(order) => {
                return self.harmonic(x, n, order);
            }
            ("gamma", &[n]) => vec![(self.linear(x, n)?, 1)],
            ("factorial", &[n]) => vec![(self.linear(x, n)?.next(), 1)],
            ("binomial", &[n, m]) => {
                let (n, m) = (self.linear(x, n)?, self.linear(x, m)?);
                let rest = Linear { slope: n.slope - m.slope, offset: &n.offset - &m.offset };
                vec![(n.next(), 1), (m.next(), -1), (rest.next(), -1)]
            }
            ("poch", &[a, n]) => {
                let (a, n) = (self.linear(x, a)?, self.linear(x, n)?);
                vec![
                    (Linear { slope: a.slope + n.slope, offset: &a.offset + n.offset }, 1),
                    (a, -1),
                ]
            }
            _ => return Err(refusal(x, "holds the index")),
        };
        Ok(vec![Summand {
            gammas: vec![Gammas { arguments, exponent: 1 }],
            ..Summand::of_factor(x)
        }])
    }

    /// An argument of the call `x`.
    fn linear(&mut self, x: &Expr, argument: &Expr) -> std::result::Result<Linear, Stop> {
        let line = match &self.summands(argument)?[..] {
            [only] if only.factor.is_none() && only.is_rational() => only.fraction.as_linear(),
            _ => None,
        };
        let (slope, offset) =
            line.ok_or_else(|| refusal(x, "needs linear arguments with rational coefficients"))?;
        match (i16::try_from(slope.numerator()), u64::try_from(slope.denominator())) {
            (Ok(slope), Ok(1)) => Ok(Linear { slope: slope.into(), offset }),
            (Ok(_), Ok(more)) if more <= MAX_STEP / self.class.step => Err(Stop::Step(more)),
            _ => Err(too_large()),
        }
    }

    fn harmonic(&mut self, x: &Expr, n: &Expr, order: &Expr) -> Summands {
        let (n, order) = (self.linear(x, n)?, self.known.rational(order)?.filter(RBig::is_int));
        let order = order.and_then(|it| i16::try_from(it.floor()).ok()).map_or(0, i64::from);
        if order < 1 || n.slope < 1 || !n.offset.is_int() || n.offset < RBig::from(-n.slope) {
            return Err(refusal(
                x,
                "needs a rising whole argument from 0 on, and a whole order from 1 on",
            ));
        } else if order * n.slope > MAX_DEGREE as i64 / 4 {
            return Err(too_large());
        }
        Ok(vec![Summand { harmonics: vec![Harmonic(x.clone(), n, order)], ..Fraction::ONE.into() }])
    }

    /// The power `x` of `base`, or of e, whose exponent is linear with any coefficients.
    fn geometric(&mut self, x: &Expr, base: Option<&Expr>, exponent: &Expr) -> Summands {
        let (index, first) = (self.index, self.class.first.clone());
        let slope = |it: Summand| {
            let slope = it.fraction.as_linear().filter(|_| it.is_rational())?.0;
            Some((slope, it.factor.map(|factor| index.substituted(&factor, &first))))
        };
        let slopes: Option<Vec<_>> = self.summands(exponent)?.into_iter().map(slope).collect();
        let slopes =
            slopes.ok_or_else(|| refusal(x, "needs an exponent that is linear in the index"))?;
        if let ([(slope, None)], Some(base)) = (&slopes[..], base)
            && let Ok(n) = i32::try_from(slope.numerator())
            && let Some(base) =
                self.known.rational(base)?.filter(|base| slope.is_int() && !base.is_zero())
            && length(&base) * u64::from(n.unsigned_abs()) <= MAX_RATIO_BITS
        {
            return Ok(vec![Summand { rate: power(&base, n.into()), ..Summand::of_factor(x) }]);
        }
        let slope = |(slope, factor): (RBig, Option<Expr>)| {
            factor.into_iter().fold(Expr::from(slope), |a, b| a * b)
        };
        let slope: Expr = slopes.into_iter().map(slope).sum();
        let base = base.map_or_else(|| slope.clone().exp(), |base| base.clone().pow(&slope));
        Ok(vec![Summand { base: Some(base.at(x.0.place.clone())), ..Summand::of_factor(x) }])
    }

    fn power(&mut self, x: &Expr, n: i64) -> Summands {
        let mut summands = self.summands(x)?;
        let [only] = &mut summands[..] else { return repeated(x, &summands, n) };
        if !only.harmonics.is_empty() {
            return repeated(x, &summands, n);
        } else if !only.has_room(n.unsigned_abs()) {
            return Err(too_large());
        } else if n < 0 && only.fraction.is_zero() {
            return Err(x.0.place.blame(Error::undefined("division by zero"), None).into());
        } else if n < 0 {
            only.fraction = only.fraction.split();
            self.class.divisors.extend(only.fraction.side(1).factors.into_iter().map(|it| it.0));
        }
        let raised = |x: &Option<Expr>| x.clone().map(|x| if n == -1 { 1 / x } else { x.pow(n) });
        let gammas =
            only.gammas.iter().map(|it| Gammas { exponent: it.exponent * n, ..it.clone() });
        Ok(vec![Summand {
            fraction: only.fraction.pow(n),
            factor: raised(&only.factor),
            rate: power(&only.rate, n),
            base: raised(&only.base),
            gammas: gammas.collect(),
            harmonics: Vec::new(),
        }])
    }
}

/// `sum` with `more`, where like summands are one.
fn joined(mut sum: Vec<Summand>, more: impl IntoIterator<Item = Summand>) -> Summands {
    for summand in more {
        match sum.iter_mut().find(|it| it.is_like(&summand)) {
            Some(like) => like.fraction = like.fraction.add(&summand.fraction),
            None => sum.push(summand),
        }
        if sum.len() > MAX_SUMMANDS || !sum.iter().all(|it| it.has_room(1)) {
            return Err(too_large());
        }
    }
    Ok(sum)
}

/// The product of two sums, which is `x` or a part of it.
fn product(x: &Expr, a: Vec<Summand>, b: &[Summand]) -> Summands {
    let (others, last) = (&b[..b.len() - 1], &b[b.len() - 1]);
    let mut terms = Vec::from_iter(a.iter().flat_map(|a| others.iter().map(|b| a.clone().mul(b))));
    terms.extend(a.into_iter().map(|a| a.mul(last)));
    let all = joined(Vec::new(), terms)?;
    match all.iter().all(|it| it.harmonics.len() <= 2) {
        true => Ok(all),
        false => Err(refusal(x, "has a degree above 2 in harmonic numbers")),
    }
}

/// `x^n`, multiplied out.
fn repeated(x: &Expr, summands: &[Summand], n: i64) -> Summands {
    if n < 0 {
        return Err(refusal(
            x,
            "divides it, but is no product of powers, factorials and polynomials with rational coefficients",
        ));
    }
    (0..n).try_fold(vec![Fraction::ONE.into()], |all, _| product(x, all, summands))
}
