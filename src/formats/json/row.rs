//! One series in JSON.

use super::number::{Number, integer, number, ratio};
use super::{Function, six_places};
use crate::error::{Error, Result};
use crate::formula::{Constant, KnownSeries, series_parts};
use crate::series::families::Parameters;
use crate::series::{Polynomial, Series};
use dashu_int::IBig;
use dashu_ratio::RBig;
use serde::{Deserialize, Serialize};

/// A series: by its argument, by the parameters of Eq. 24, or by its polynomials.
#[derive(Default, Deserialize, Serialize)]
pub(super) struct Row {
    /// What `d` and `t` are the argument of, where the file has no function.
    function: Option<Function>,
    u: Option<Number>,
    v: Option<Number>,
    d: Option<Number>,
    t: Option<Number>,
    alpha: Option<Number>,
    beta: Option<Number>,
    gamma: Option<Number>,
    nu: Option<Number>,
    delta: Option<Number>,
    scale: Option<Number>,
    p: Option<Vec<Number>>,
    q: Option<Vec<Number>>,
    r: Option<Vec<Number>>,
    #[serde(skip_deserializing)]
    rate: Option<Number>,
    #[serde(skip_deserializing)]
    cost: Option<f64>,
    pub(super) seconds: Option<f64>,
}

impl Row {
    /// In a file for the function `of_file`, if it has one.
    pub(super) fn of(member: &KnownSeries, of_file: Option<Function>) -> Self {
        let is_angle = matches!(member.constant, Some(Constant::Atan(_)));
        let own = (is_angle && of_file.is_none()).then_some(Function::Atan);
        let function = own.or(of_file).unwrap_or(Function::Log);
        let parts = |x: &RBig| (number(x.numerator().clone()), number(x.denominator().clone()));
        let ((u, v), (d, t)) = match member.constant.as_ref() {
            Some(Constant::Log(x)) => (parts(x), (None, None)),
            Some(c @ (Constant::Atan(x) | Constant::Atanh(x)))
                if function.of_series().at(x.clone()) == *c =>
            {
                ((None, None), parts(x))
            }
            _ => Default::default(),
        };
        if let Some(Parameters { alpha, beta, gamma, nu, delta }) = member.parameters() {
            let [alpha, beta, gamma, nu, delta] =
                [alpha, beta, gamma, nu, delta.into()].map(number);
            return Self {
                function: own,
                u,
                v,
                d,
                t,
                alpha,
                beta,
                gamma,
                nu,
                delta,
                ..Self::default()
            };
        }
        let (scale, polynomials) = series_parts(&member.series);
        let [p, q, r] = polynomials.map(|f| f.coefficients().iter().cloned().map(number).collect());
        Self { scale: number(scale), p, q, r, ..Self::default() }
    }

    /// With the rate, the cost and the time, if the series is planned.
    pub(super) fn timed(self, member: &KnownSeries, seconds: Option<f64>) -> Self {
        let Some(seconds) = seconds else { return self };
        let [cost, seconds] = [member.cost(), seconds].map(six_places).map(Some);
        Self { rate: number(member.rate()), cost, seconds, ..self }
    }

    pub(super) fn member(self, of_file: Function) -> Result<KnownSeries> {
        let function = self.function.unwrap_or(of_file);
        let constant = match (&self.u, &self.v, &self.d, &self.t) {
            (Some(u), Some(v), None, None) => Constant::Log(ratio(u, v)?),
            (None, None, Some(d), Some(t)) => function.of_series().at(ratio(d, t)?),
            (None, None, None, None) => return self.series().map(KnownSeries::of),
            _ => return Err(Error::input("give either u and v, or d and t")),
        };
        let member = KnownSeries::paper(constant)
            .ok_or_else(|| Error::input("the series is divergent or undefined at this argument"))?;
        if self.p.is_some() || self.q.is_some() || self.r.is_some() || self.scale.is_some() {
            return Err(Error::input("give either its argument or its polynomials"));
        }
        if self
            .parameters()?
            .is_some_and(|given| Self::of(&member, Some(function)).parameters() != Ok(Some(given)))
        {
            return Err(Error::input("alpha, beta, gamma, nu and delta do not match its argument"));
        }
        Ok(member)
    }

    /// `alpha/gamma`, `beta/gamma` and `nu/delta`, which common factors leave unchanged.
    fn parameters(&self) -> Result<Option<[RBig; 3]>> {
        match [&self.alpha, &self.beta, &self.gamma, &self.nu, &self.delta] {
            [Some(alpha), Some(beta), Some(gamma), Some(nu), Some(delta)] => {
                Ok(Some([ratio(alpha, gamma)?, ratio(beta, gamma)?, ratio(nu, delta)?]))
            }
            [None, None, None, None, None] => Ok(None),
            _ => Err(Error::input("give all of alpha, beta, gamma, nu and delta, or none")),
        }
    }

    fn series(&self) -> Result<Series> {
        let polynomial = |numbers: &[Number]| {
            numbers.iter().map(integer).collect::<Result<Vec<_>>>().map(Polynomial::new)
        };
        let (scale, p, q, r) = match (self.parameters()?, &self.p, &self.q, &self.r) {
            (None, Some(p), Some(q), Some(r)) => {
                let scale = self.scale.as_ref().map_or(RBig::ONE, |scale| scale.0.clone());
                (scale, polynomial(p)?, polynomial(q)?, polynomial(r)?)
            }
            (Some([alpha, beta, rate]), None, None, None) => {
                // Eq. 24, whose quotient of Pochhammer symbols has the term ratio 18 k (2k-1) / ((6k-1)(6k-5)).
                let (num, den) = (rate * RBig::from(18)).into_parts();
                let common = alpha.denominator() * beta.denominator();
                let p = [beta, alpha].map(|c| (c * &common).into_parts().0);
                let q = [5, -36, 36].map(|c| IBig::from(c) * &den);
                let r = [0, -1, 2].map(|c| &num * c);
                let scale = RBig::from_parts(num, common);
                (scale, Polynomial::new(p), Polynomial::new(q), Polynomial::new(r))
            }
            _ => return Err(Error::input("give u and v, d and t, or the polynomials p, q and r")),
        };
        let (numerator, denominator) = scale.into_parts();
        Series::checked(numerator, denominator, p, q, r)
    }
}
