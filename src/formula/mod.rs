//! Formulas: constants as rational combinations of series.
//!
//! A matrix `X` of exponents over a base gives one series `S` for each row, and the base's
//! constants are `X⁻¹ S` (Eqs. 18 and 19). Any other value is an expression in its series.

mod angle;
mod base;
mod factors;
mod identity;
pub(crate) mod matrix;
mod paper;
mod recognition;
pub(crate) mod stored;
mod term;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use crate::number::{Gaussian, gaussian_primes, is_prime, primes, two_squares};
pub(crate) use crate::series::families::{Constant, Family, KnownSeries};
pub(crate) use angle::Angle;
pub(crate) use base::{Base, Exponents, abridged, dot};
pub(crate) use factors::factor_gaussian;
pub(crate) use identity::{coordinates, coprime_factors};
pub(crate) use recognition::recognize;
pub(crate) use term::{Notation, Term, signed_terms};

use crate::error::{Error, Result};
use crate::series::families::ln;
use crate::series::{Polynomial, Series};
use dashu_base::UnsignedAbs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use ramalog_arith::FloatGuard;

/// A way to search for a formula.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A complete enumeration, which proves the optimum.
    #[default]
    Exact,
    /// A scan of a box of exponents (the paper's Section 3.3.1).
    Brute,
    /// A sequence of integer programs (Section 3.3.2).
    Milp,
    /// Lattice reduction with random perturbations (Section 3.3.3).
    Lll,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Exact, Self::Brute, Self::Milp, Self::Lll];

    /// The name on the command line and in files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Brute => "brute",
            Self::Milp => "milp",
            Self::Lll => "lll",
        }
    }
}

/// Values in terms of series: logarithms and arctangents as rational combinations, and others as
/// expressions. It displays as readable text.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    /// What the formula gives.
    pub(crate) constants: Vec<Constant>,
    pub(crate) members: Vec<KnownSeries>,
    /// `coefficients[i][j]` is the weight of series `j` in constant `i`.
    pub(crate) coefficients: Vec<Vec<RBig>>,
    /// Values with their names, in place of constants and coefficients.
    pub(crate) expressions: Vec<(String, Term)>,
    /// The argument of each series, over `factors` or else over the constants.
    pub(crate) exponents: Option<Exponents>,
    pub(crate) factors: Option<Base>,
    pub(crate) timing: Timing,
    /// The bit limit of the search that found it.
    pub(crate) bits: Option<u32>,
    pub(crate) method: Option<Method>,
    /// The digits at which that search minimised time, if it did not minimise cost.
    pub(crate) fastest_at: Option<u64>,
    /// Whether that search minimised Lehmer's measure.
    pub(crate) by_lehmer: bool,
    /// The bases that it tried, in words, if it chose them.
    pub(crate) bases: Option<String>,
    pub(crate) optimal: bool,
    pub(crate) optimal_up_to: Option<u32>,
}

/// The precision that a formula was planned for, and what its series then take. It depends on the
/// machine, so formulas that differ only here are equal.
#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    /// Decimal digits, if the formula comes from a plan.
    pub(crate) digits: Option<u64>,
    /// For each series.
    pub(crate) seconds: Vec<f64>,
    /// The series that functions of the expressions sum, each with that function and its seconds.
    pub(crate) inner: Vec<(&'static str, KnownSeries, f64)>,
}

impl PartialEq for Timing {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A series of a [`Formula`]: `scale * sum_{k>=1} P(k)/Q(k) * prod_{j<k} R(j)/Q(j)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FormulaSeries {
    /// What it is known to sum to, such as `log(9/8)`.
    pub sum: Option<String>,
    /// The factor before the sum.
    pub scale: RBig,
    /// The coefficients of P, Q and R, in rising degree.
    pub polynomials: [Vec<IBig>; 3],
    /// The limit of the ratio of two terms.
    pub rate: RBig,
    /// The paper's cost.
    pub cost: f64,
    /// Its predicted time at [`Formula::digits`].
    pub seconds: Option<f64>,
}

impl Formula {
    /// Any combination of series. Only its shape is checked here; see [`Formula::check`].
    pub(crate) fn new(
        constants: Vec<Constant>,
        members: Vec<KnownSeries>,
        coefficients: Vec<Vec<RBig>>,
    ) -> Result<Self> {
        let (rows, columns) = (constants.len(), members.len());
        if coefficients.len() != rows || coefficients.iter().any(|row| row.len() != columns) {
            return Err(Error::input(format!(
                "the coefficients must be {rows} rows of {columns}: a row for each value, an entry for each series"
            )));
        }
        Ok(Self {
            constants,
            members,
            coefficients,
            expressions: Vec::new(),
            exponents: None,
            factors: None,
            timing: Timing::default(),
            bits: None,
            method: None,
            fastest_at: None,
            by_lehmer: false,
            bases: None,
            optimal: false,
            optimal_up_to: None,
        })
    }

    /// Named expressions in `members`.
    pub(crate) fn of_expressions(members: Vec<KnownSeries>, values: Vec<(String, Term)>) -> Self {
        let one_line = |(name, term): (String, _)| (name.replace(char::is_control, " "), term);
        let empty = Self::new(Vec::new(), members, Vec::new()).expect("there are no rows");
        Self { expressions: values.into_iter().map(one_line).collect(), ..empty }
    }

    /// The same with only those of `members` that the values use, and their former indices.
    pub(crate) fn of_used(
        members: &[KnownSeries],
        mut values: Vec<(String, Term)>,
    ) -> (Self, Vec<usize>) {
        let mut used = Vec::new();
        let mut number = |old: usize| {
            used.iter().position(|&other| other == old).unwrap_or_else(|| {
                used.push(old);
                used.len() - 1
            })
        };
        values.iter_mut().for_each(|(_, term)| term.renumber(&mut number));
        (Self::of_expressions(used.iter().map(|&old| members[old].clone()).collect(), values), used)
    }

    /// The same with the exponents of its series, if they have any.
    pub(crate) fn with_exponents(self) -> Self {
        let (base, exponents) = factors::exponents_of(&self.members).unzip();
        Self { factors: base.filter(|base| base.constants() != self.constants), exponents, ..self }
    }

    /// Each value with its name, in terms of the series.
    pub(crate) fn values(&self) -> impl Iterator<Item = (String, Term)> {
        let value = |(constant, weights): (&Constant, &Vec<RBig>)| {
            let terms = weights.iter().cloned().zip((0..).map(Term::Series));
            (constant.to_string(), Term::Sum(terms.filter(|term| !term.0.is_zero()).collect()))
        };
        let linear = self.constants.iter().zip(&self.coefficients).map(value);
        linear.chain(self.expressions.iter().cloned())
    }

    /// The constants of `base` by the paper's series at the rows of `exponents`.
    pub(crate) fn from_exponents(base: &Base, exponents: Exponents) -> Result<Self> {
        let n = base.len();
        if exponents.len() != n || exponents.iter().any(|row| row.len() != n) {
            return Err(Error::input(format!("the exponents must be {n} rows of {n}")));
        }
        let member = |row: &Vec<i64>| {
            let refusal =
                || Error::input(format!("the exponents {row:?} give no convergent series"));
            base.constant(row).and_then(KnownSeries::paper).ok_or_else(refusal)
        };
        let members = exponents.iter().map(member).collect::<Result<_>>()?;
        let coefficients = matrix::inverse(&exponents)
            .ok_or_else(|| Error::input("the rows of exponents are linearly dependent"))?;
        Ok(Self {
            exponents: Some(exponents),
            ..Self::new(base.constants(), members, coefficients)?
        })
    }

    /// Proves in exact arithmetic that each combination equals its constant.
    ///
    /// Returns false, having proven nothing, if a series has no known sum or no constant is named.
    pub(crate) fn check(&self) -> Result<bool> {
        if !self.expressions.is_empty() {
            return Ok(false);
        }
        let sums = self.members.iter().map(|member| member.constant.as_ref());
        let Some(mut all) = sums.collect::<Option<Vec<_>>>() else { return Ok(false) };
        all.extend(&self.constants);
        let vectors = coordinates(&all).ok_or_else(|| {
            Error::input("an argument of the formula is outside its function's domain")
        })?;
        let (sums, targets) = vectors.split_at(self.members.len());
        for ((constant, weights), target) in
            self.constants.iter().zip(&self.coefficients).zip(targets)
        {
            let mut rest: Vec<RBig> = target.iter().map(|&entry| entry.into()).collect();
            for (weight, sum) in weights.iter().zip(sums).filter(|(weight, _)| !weight.is_zero()) {
                for (entry, &x) in rest.iter_mut().zip(sum).filter(|&(_, &x)| x != 0) {
                    *entry -= weight * RBig::from(x);
                }
            }
            if !rest.iter().all(RBig::is_zero) {
                return Err(Error::input(format!("the formula's series do not sum to {constant}")));
            }
        }
        Ok(true)
    }

    /// The number of values.
    pub fn count(&self) -> usize {
        self.constants.len() + self.expressions.len()
    }

    /// The series, in the order of their numbers.
    pub fn series(&self) -> Vec<FormulaSeries> {
        let _guard = FloatGuard::new();
        let public = |(index, member): (usize, &KnownSeries)| {
            let (scale, polynomials) = series_parts(&member.series);
            FormulaSeries {
                sum: member.constant.as_ref().map(Constant::to_string),
                scale,
                polynomials: polynomials.map(|f| f.coefficients().to_vec()),
                rate: member.rate(),
                cost: member.cost(),
                seconds: self.timing.seconds.get(index).copied(),
            }
        };
        self.members.iter().enumerate().map(public).collect()
    }

    /// The decimal digits that the formula was planned for, if it comes from a job.
    pub fn digits(&self) -> Option<u64> {
        self.timing.digits
    }

    /// The paper's cost, summed over the series: `4 deg(Q) / ln(1/|rate|)` for each.
    pub fn cost(&self) -> f64 {
        let _guard = FloatGuard::new();
        self.members.iter().fold(0.0, |cost, member| cost + member.cost())
    }

    /// Lehmer's measure, the sum of `1 / log10(x)`, if every series is an `atan(1/x)` with an integer `x > 1`.
    pub fn lehmer_measure(&self) -> Option<f64> {
        let _guard = FloatGuard::new();
        self.members.iter().map(lehmer_measure).sum()
    }

    /// The largest bit length of a coefficient of a series. It is below the search's bit limit.
    pub fn bit_size(&self) -> usize {
        self.members.iter().map(KnownSeries::bit_size).max().unwrap_or(0)
    }

    /// A row over the [factors](Self::factors) for each series, if all are logarithms or all arctangents.
    pub fn exponents(&self) -> Option<&[Vec<i64>]> {
        self.exponents.as_deref()
    }

    /// What the exponents belong to: `(n, 0)` for an integer, and `(a, b)` for `a + bi`. After a search
    /// over a base, that is the base.
    pub fn factors(&self) -> Option<Vec<(IBig, IBig)>> {
        self.exponents.as_ref()?;
        Some(match self.factors.clone().or_else(|| Base::of(&self.constants).ok())? {
            Base::Log(integers) => integers.into_iter().map(|n| (n.into(), IBig::ZERO)).collect(),
            Base::Atan(gaussians) => gaussians.into_iter().map(|z| (z.re, z.im)).collect(),
        })
    }

    /// Entry `[i][j]` is the weight of series `j` in value `i`. There are no rows for expressions.
    pub fn coefficients(&self) -> &[Vec<RBig>] {
        &self.coefficients
    }

    /// The method of the search that found the formula.
    pub fn method(&self) -> Option<Method> {
        self.method
    }

    /// Whether it is proven that no formula within the bit limit is better by the search's objective,
    /// over its base or over the bases that [`Search::for_value`](crate::Search::for_value) tried.
    pub fn is_optimal(&self) -> bool {
        self.optimal
    }

    /// The largest bit limit, if it is proven that no limit up to it gives a faster formula.
    pub fn optimal_up_to(&self) -> Option<u32> {
        self.optimal_up_to
    }
}

/// The scale of a series, and its P, Q and R.
pub(crate) fn series_parts(series: &Series) -> (RBig, [Polynomial; 3]) {
    let scale = RBig::from_parts(series.numerator.clone(), series.denominator.clone());
    (scale, [series.p.clone(), series.q.expanded(), series.r.expanded()])
}

/// `1 / log10(x)`, if the series sums to `atan(±1/x)` for an integer `x > 1`.
pub(crate) fn lehmer_measure(member: &KnownSeries) -> Option<f64> {
    let Some(Constant::Atan(y)) = &member.constant else { return None };
    let is_reciprocal = y.numerator().unsigned_abs().is_one() && !y.is_int();
    is_reciprocal.then(|| std::f64::consts::LN_10 / ln(y.denominator()))
}
