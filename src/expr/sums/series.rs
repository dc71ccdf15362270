//! From hypergeometric summands to series.
//!
//! The ratio of two neighbouring terms is a rational function wherever no argument of gamma passes from a pole
//! to a positive integer. So the terms are cut into segments there, and each starts from its first term as it
//! was written. For `term(n) = N(n) w(n)` with a polynomial `N`, and `w(n) / w(n - 1) = R(n - 1) / Q(n)` in lowest
//! terms, a segment is `w(1) Q(1) sum N(n)/Q(n) prod_{j<n} R(j)/Q(j)`.

use super::fraction::Fraction;
use super::index::{Index, MAX_TERMS, too_many};
use super::known::Known;
use super::split::Split;
use super::summands::{Class, Gammas, Harmonic, Linear, Summand};
use crate::ball::Mag;
use crate::error::{Error, Result};
use crate::expr::tree::{Expr, Term};
use crate::series::{self, DualSeries, Polynomial, Series};
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::sync::Arc;

/// Factors of R and Q that are up to this many terms apart cancel into P.
const MAX_DISTANCE: u8 = 32;
/// The size of a base counts as at least 2 to minus this power, and may be at most 2 to this power.
const MAX_BASE_BITS: i64 = 1 << 16;
/// Fewer terms are all summed, even if they fall fast.
const MIN_CUT_TERMS: u64 = 1000;

/// The sum or product of all classes.
pub(super) fn expansion(classes: Vec<Class>, index: &Index, known: &mut Known<'_>) -> Result<Expr> {
    let poles = classes.iter().filter(|class| class.count != Some(IBig::ZERO)).flat_map(|class| {
        let roots = class.divisors.iter().filter_map(|f| f.first_root(class.count.as_ref()));
        let of_gammas = class.summands.iter().filter_map(|it| it.first_pole(class.count.as_ref()));
        roots.chain(of_gammas).map(|n| class.index(&n))
    });
    if let Some(k) = poles.min() {
        return Err(Error::undefined(format!("{} is a pole", index.name(&k))));
    }
    let mut parts = Vec::new();
    for class in classes.iter().filter(|class| class.count != Some(IBig::ZERO)) {
        for summand in &class.summands {
            let mut builder = Builder { index, class, summand, known };
            if index.is_product {
                parts.push(builder.product()?)
            } else {
                builder.add_segments(&mut parts)?
            }
        }
    }
    Ok(if index.is_product { parts.into_iter().product() } else { parts.into_iter().sum() })
}

impl Linear {
    /// The first `n` at which a whole argument has passed between 0 and 1.
    fn crossing(&self) -> Option<IBig> {
        let root = (self.offset.is_int() && self.slope != 0)
            .then(|| &self.offset / RBig::from(-self.slope))?;
        Some(if self.slope > 0 { root.floor() + IBig::ONE } else { root.ceil() })
    }

    fn is_pole(&self, n: &IBig) -> bool {
        self.offset.is_int() && self.offset.numerator() + n * self.slope <= IBig::ZERO
    }

    /// The argument plus `step`, at `n + by`.
    fn plus(&self, step: i64, by: &IBig) -> Fraction {
        Fraction::linear(&self.slope.into(), &(&self.offset + (by * self.slope + step)))
    }

    /// `gamma(n) / gamma(n - 1)`.
    fn gamma_ratio(&self) -> Fraction {
        let steps = if self.slope > 0 { -self.slope..0 } else { 0..-self.slope };
        steps
            .fold(Fraction::ONE, |all, step| all * &self.plus(step, &IBig::ZERO))
            .pow(self.slope.signum())
    }
}

impl Gammas {
    /// Above 0 if it has a pole at `n`, and below 0 if it has a zero, before it is raised to its power.
    fn order(&self, n: &IBig) -> i64 {
        self.arguments.iter().filter(|it| it.0.is_pole(n)).map(|it| it.1).sum()
    }
}

impl Summand {
    /// The first terms of its segments.
    fn starts(&self, count: Option<&IBig>) -> Vec<IBig> {
        let is_inside = |n: &IBig| *n > IBig::ONE && count.is_none_or(|count| n <= count);
        let crossings = self.each_gamma().filter_map(|(argument, _)| argument.crossing());
        let mut starts = Vec::from_iter(crossings.filter(is_inside).chain([IBig::ONE]));
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    fn first_pole(&self, count: Option<&IBig>) -> Option<IBig> {
        let is_pole =
            |it: &Gammas, n: &IBig| it.order(n) > 0 || (it.order(n) < 0 && it.exponent < 0);
        self.starts(count).into_iter().find(|n| self.gammas.iter().any(|it| is_pole(it, n)))
    }
}

impl Harmonic {
    /// What it grows by from `n - 1 + by` to `n + by`.
    fn difference(&self, by: &IBig) -> Fraction {
        let Self(_, argument, order) = self;
        let terms = (0..argument.slope).map(|step| argument.plus(-step, by).pow(-order));
        terms.fold(RBig::ZERO.into(), |sum: Fraction, term| sum.add(&term))
    }
}

/// A polynomial `g` whose `g(n) / g(n - 1)` is a part of `ratio`: `f(n + h) / f(n)` comes from `f(n + 1) ... f(n + h)`.
fn polynomial_part(ratio: &Fraction) -> Option<Fraction> {
    let side = |sign: i64| {
        ratio.factors.iter().filter(move |(f, n)| f.degree() == 1 && n * sign > 0).map(|it| &it.0)
    };
    side(1).flat_map(|above| side(-1).map(move |below| (above, below))).find_map(
        |(above, below)| {
            let (slope, gap) = (below.coefficient(1), above.coefficient(0) - below.coefficient(0));
            let distance =
                (above.coefficient(1) == slope && (&gap % slope).is_zero()).then(|| gap / slope)?;
            let distance = u8::try_from(distance).ok().filter(|&h| h <= MAX_DISTANCE)?;
            Some(
                (1..=distance).fold(Fraction::ONE, |all, h| {
                    all * &Fraction::from(below).translated(&h.into())
                }),
            )
        },
    )
}

/// `f(n) / f(n - 1)`.
fn ratio_of(f: &Fraction) -> Fraction {
    f.clone() * &f.translated(&IBig::NEG_ONE).pow(-1)
}

/// `sum_{n=1}^{count} p(n) = sum_j binomial(count, j + 1) * (difference j of p at 1)`.
fn polynomial_sum(mut p: Polynomial, count: &IBig) -> IBig {
    let (mut sum, mut binomial) = (IBig::ZERO, IBig::ONE);
    for j in 0..=p.degree() {
        binomial = binomial * (count - j) / (j + 1);
        sum += &binomial * p.at(1);
        p = &p.clone().translated(1) + &p.scaled(&IBig::NEG_ONE);
    }
    sum
}

struct Builder<'a, 'k> {
    index: &'a Index,
    class: &'a Class,
    summand: &'a Summand,
    known: &'a mut Known<'k>,
}

impl Builder<'_, '_> {
    fn at(&self, x: &Expr, n: &IBig) -> Expr {
        self.index.at(x, &self.class.index(n))
    }

    /// `weight` times the factor of term `n`.
    fn weighted(&self, weight: RBig, n: &IBig) -> Expr {
        self.summand
            .factor
            .iter()
            .fold(weight.into(), |weight: Expr, factor| weight * self.at(factor, n))
    }

    fn term(&self, n: &IBig) -> Expr {
        let harmonics = self.summand.harmonics.iter().map(|it| self.at(&it.0, n));
        harmonics.fold(self.weighted(self.summand.fraction.at(n), n), |all, factor| all * factor)
    }

    fn add_segments(&mut self, parts: &mut Vec<Expr>) -> Result<()> {
        let (Summand { fraction, rate, gammas, harmonics, .. }, count) =
            (self.summand, &self.class.count);
        let starts = self.summand.starts(count.as_ref());
        let ratios = self
            .summand
            .each_gamma()
            .map(|(argument, exponent)| argument.gamma_ratio().pow(exponent));
        let ratio = ratios
            .fold(ratio_of(&fraction.side(-1)).pow(-1) * &rate.clone().into(), |all, it| all * &it);
        let ends =
            starts[1..].iter().cloned().map(Some).chain([count.as_ref().map(|it| it + IBig::ONE)]);
        for (mut start, end) in starts.iter().cloned().zip(ends) {
            if gammas.iter().any(|it| it.order(&start) < 0 && it.exponent > 0) {
                continue;
            }
            let vanishes = ratio.is_zero() || fraction.is_zero();
            if vanishes || !harmonics.is_empty() || ratio.side(-1).at(&start).is_zero() {
                parts.push(self.term(&start));
                start += IBig::ONE;
            }
            let count = end.map(|end| end - &start);
            if !vanishes && count != Some(IBig::ZERO) {
                parts.push(self.segment(&ratio, &start, count)?);
            }
        }
        Ok(())
    }

    /// The `count` terms from `start` on. With harmonic numbers, there is one before them.
    fn segment(&mut self, ratio: &Fraction, start: &IBig, count: Option<IBig>) -> Result<Expr> {
        let (Summand { fraction, base, harmonics, .. }, by) = (self.summand, &(start - IBig::ONE));
        let (mut ratio, fraction) = (ratio.translated(by), fraction.translated(by));
        let mut p = Fraction { scale: RBig::ONE, ..fraction.side(1) };
        let mut weight =
            &fraction.scale / Fraction { scale: RBig::ONE, ..fraction.side(-1) }.at(&IBig::ONE);
        while let Some(part) = polynomial_part(&ratio).filter(|it| !it.at(&IBig::ONE).is_zero())
            && p.degree() + part.degree() <= series::MAX_DEGREE as u64
        {
            (ratio, weight) = (ratio * &ratio_of(&part).pow(-1), weight / part.at(&IBig::ONE));
            p = p * &part;
        }
        let (q, r) = (ratio.side(-1), ratio.side(1).translated(&IBig::ONE));
        let p = p * &q.at(&IBig::ONE).into();
        let weight = self.weighted(weight, start);
        if base.is_none() && harmonics.is_empty() {
            match &count {
                None => {
                    return Ok(weight * Expr::of(Term::Series(Arc::new(checked(&p, &q, &r)?)), []));
                }
                Some(count) if ratio.factors.is_empty() && ratio.scale.is_one() => {
                    return Ok(weight * polynomial_sum(p.expanded(), count));
                }
                Some(_) => {}
            }
        }
        // Each harmonic number makes Q a multiple of `1 + d * difference`, and is at most its argument.
        let differences = Vec::from_iter(harmonics.iter().map(|it| it.difference(by)));
        let needed = differences.iter().fold(Fraction::ONE, |all, it| all * &it.side(-1));
        let extra = (q.clone() * &needed.pow(-1)).side(-1);
        let parts = differences.iter().fold(vec![q.clone() * &extra], |parts, difference| {
            parts.iter().cloned().chain(parts.iter().map(|it| it.clone() * difference)).collect()
        });
        let [dual_p, dual_r] = [&p, &r].map(|f| (f.clone() * &extra).expanded());
        let series =
            DualSeries { p: dual_p, q: parts.iter().map(Fraction::expanded).collect(), r: dual_r };
        let (size, is_real) =
            base.as_ref().map_or(Ok((Mag::pow2(0), true)), |x| self.known.size(x))?;
        let size_ratio = Fraction::from(as_ratio(size)?);
        let larger = harmonics.iter().fold(p, |p, it| p * &it.1.plus(0, by));
        let (larger, q) = (larger * &size_ratio.side(-1), q * &size_ratio.side(-1));
        let summand = cut(series, [larger, q, r * &size_ratio.side(1)], count)?;
        let mut operands = Vec::from_iter(harmonics.iter().map(|it| self.at(&it.0, by)));
        let Some(x) = base else { return Ok(weight * Split::sum(summand, operands, self.known)?) };
        // A real base keeps its real roots.
        operands.extend(if is_real {
            vec![x.clone()]
        } else {
            vec![x.clone().re(), x.clone().im()]
        });
        Ok(weight * Split::at_base(summand, operands, size, is_real))
    }

    /// The product of a rational term.
    fn product(&mut self) -> Result<Expr> {
        let (fraction, count) =
            (&self.summand.fraction, self.class.count.as_ref().expect("products are finite"));
        let [r, q] = [1, -1].map(|sign| fraction.side(sign));
        if fraction.is_zero() || r.factors.iter().any(|(f, _)| f.first_root(Some(count)).is_some())
        {
            return Ok(0.into());
        } else if fraction.factors.is_empty() {
            return Ok(Expr::from(fraction.scale.clone()).pow(count.clone()));
        }
        let count =
            u64::try_from(count).ok().filter(|&count| count <= MAX_TERMS).ok_or_else(too_many)?;
        let series = DualSeries { p: Polynomial::new([0]), q: vec![q.expanded()], r: r.expanded() };
        let majorant = Series::new(Polynomial::new([1]), q.factored(), r.factored());
        Split::product(series::Summand::new(series, majorant, count, false), self.known)
    }
}

/// At least `size`, as a fraction that is not zero.
fn as_ratio(size: Mag) -> Result<RBig> {
    let (mantissa, exponent) = size.max(Mag::pow2(-MAX_BASE_BITS)).parts();
    if exponent > MAX_BASE_BITS {
        return Err(Error::input("the base of a power in the term must be below 2^65536"));
    }
    Ok(super::fraction::power(&2.into(), exponent) * RBig::from(mantissa))
}

/// The series, whose scale is the content of P, so that its polynomials are as short as they can be.
fn checked(p: &Fraction, q: &Fraction, r: &Fraction) -> Result<Series> {
    let (numerator, p) = p.expanded().split_content();
    let series = Series { numerator, ..Series::new(p, q.factored(), r.factored()) };
    series.check().map(|()| series)
}

/// The terms, which may be cut short if those of the majorant with these P, Q and R fall geometrically.
fn cut(
    series: DualSeries,
    [p, q, r]: [Fraction; 3],
    count: Option<IBig>,
) -> Result<series::Summand> {
    let majorant = Series::new(p.expanded(), q.factored(), r.factored());
    let Some(count) = count else {
        return majorant.check().map(|()| series::Summand::new(series, majorant, u64::MAX, true));
    };
    let count = u64::try_from(count).unwrap_or(u64::MAX);
    let converges = count >= MIN_CUT_TERMS && majorant.check().is_ok();
    if !converges && count > MAX_TERMS {
        return Err(too_many());
    }
    Ok(series::Summand::new(series, majorant, count, converges))
}
