//! A proven bound on the terms that are left out.
//!
//! Write `P(K + x) = sum p_i x^i`, and likewise Q and R. If all `q_i` have one sign, then for `x >= 0`
//! `|Q| >= |q_0|` and `|R/Q| <= theta = max |r_i / q_i|`. If also `theta < 1`, then since
//! `sum_x x^i theta^x <= i! / (1 - theta)^(i+1)`,
//!
//! ```text
//! |sum_{k>=K} P(k)/Q(k) prod_{K<=j<k} R(j)/Q(j)|  <=  sum_i |p_i| i! / (1 - theta)^(i+1) / |q_0|
//! ```

use super::{Factored, Polynomial, Series};
use crate::ball::Mag;
use crate::error::{Error, Result};
use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// The highest degree of a user's polynomial.
pub(crate) const MAX_DEGREE: usize = 256;
/// A user's series must have a bound from `k = 2^this` on.
const MAX_LOG_START: u32 = 20;
/// Its terms must at last fall by a factor below `1 - 2^-this`.
const MIN_LOG_FALL: usize = 12;

/// `theta` and `|q_0|`, if the bound holds from `start`.
fn contraction(q: Polynomial, r: Polynomial, start: u64) -> Option<(Mag, Mag)> {
    let (q, r) = (q.shifted(start), r.shifted(start));

    if q.iter().any(|c| c.is_zero() || c.sign() != q[0].sign()) {
        return None;
    }
    let theta = r
        .iter()
        .zip(&q)
        .map(|(r, q)| Mag::around(r).1.div(Mag::around(q).0))
        .max()
        .unwrap_or(Mag::ZERO);
    (theta < Mag::pow2(0)).then(|| (theta, Mag::around(&q[0]).0))
}

impl Series {
    /// A series from a user's polynomials. Refuses a zero of Q, and terms that do not fall geometrically.
    pub(crate) fn checked(
        numerator: IBig,
        denominator: UBig,
        p: Polynomial,
        q: Polynomial,
        r: Polynomial,
    ) -> Result<Self> {
        let [q, r] = [q, r].map(|rest| Factored { rest, linear: Vec::new() });
        let series = Self { numerator, denominator, p, q, r };
        series.check()?;
        Ok(Self { q: Factored::of(series.q.rest), r: Factored::of(series.r.rest), ..series })
    }

    /// Refuses what [`Self::checked`] does.
    pub(crate) fn check(&self) -> Result<()> {
        if self.denominator.is_zero() {
            return Err(Error::input("the series is divided by zero"));
        }
        let [q, r] = [&self.q, &self.r].map(|f| f.rest.coefficients().len() + f.linear.len());
        if self.p.coefficients().len().max(q).max(r) > MAX_DEGREE + 1 {
            return Err(Error::input(format!(
                "a polynomial of the series has a degree above {MAX_DEGREE}"
            )));
        }
        let (q, r) = (self.q.expanded(), self.r.expanded());
        check_rate(&self.p, &q, &r).and_then(|()| check_start(&q, &r))
    }

    /// The bound for `K = start`, without the scale, if it holds there. It holds for all large `K`.
    pub(super) fn tail_bound(&self, start: u64) -> Option<Mag> {
        let (theta, least_q) = contraction(self.q.expanded(), self.r.expanded(), start)?;
        let gap = Mag::pow2(0).sub_down(theta);
        let (mut sum, mut weight) = (Mag::ZERO, Mag::pow2(0).div(gap));
        for (i, coefficient) in (1..).zip(self.p.clone().shifted(start)) {
            sum = sum.add(Mag::around(&coefficient).1.mul(weight));
            weight = weight.mul(Mag::from_u64(i)).div(gap);
        }
        Some(sum.div(least_q))
    }
}

/// Refuses terms that do not fall geometrically, and gives their rate.
fn check_rate(p: &Polynomial, q: &Polynomial, r: &Polynomial) -> Result<()> {
    let degree = q.degree();
    let (q_top, r_top) = (q.coefficient(degree), r.coefficient(degree));
    let refuse = |cause: String| Err(Error::input(format!("the series {cause}")));
    let (q_size, r_size) = (IBig::from(q_top.unsigned_abs()), IBig::from(r_top.unsigned_abs()));
    let quotient = |a: &IBig, b: &IBig| RBig::from_parts_signed(a.clone(), b.clone()).to_f64_fast();
    if q_top.is_zero() {
        return Err(Error::input("Q is zero"));
    } else if r.degree() > degree {
        let growth = r.degree() - degree;
        return refuse(format!("is divergent: the ratio of its terms grows like k^{growth}"));
    } else if (&q_size - &r_size) << MIN_LOG_FALL >= q_size {
        return Ok(());
    }
    let needed = format!("they must fall by a factor below 1 - 2^-{MIN_LOG_FALL}");
    if q_size != r_size {
        // The bound on an irrational ratio has only some 25 bits.
        let rate = (1e6 * quotient(&r_size, &q_size)).round() / 1e6;
        let (verdict, rate) = match rate {
            1.0 => ("is divergent or converges too slowly", "about 1".into()),
            ..1.0 => ("converges too slowly", rate.to_string()),
            ..1e9 => ("is divergent", rate.to_string()),
            _ => ("is divergent", format!("{rate:.3e}")),
        };
        return refuse(format!(
            "{verdict}: the ratio of its terms tends to {rate} in size; {needed}"
        ));
    }
    // Gauss's test: if R/Q = ±(1 + a/k + ...), the product of those ratios is like k^a.
    let second = |f: &Polynomial| {
        RBig::from_parts_signed(
            f.coefficient(degree.wrapping_sub(1)).clone(),
            f.coefficient(degree).clone(),
        )
    };
    let power = second(r) - second(q) + RBig::from(p.degree() as i64 - degree as i64);
    let is_divergent = power >= -RBig::from(u8::from(q_top == r_top));
    let verdict = if is_divergent { "is divergent" } else { "converges too slowly" };
    refuse(format!("{verdict}: the size of its terms goes like k^({power}); {needed}"))
}

/// Refuses polynomials unless Q has no zero at `k >= 1` and the tail has a bound soon enough.
fn check_start(q: &Polynomial, r: &Polynomial) -> Result<()> {
    if let Some(k) = q.first_root(None) {
        return Err(Error::input(format!("Q has a zero at k = {k}")));
    }
    match (0..=MAX_LOG_START).any(|log| contraction(q.clone(), r.clone(), 1 << log).is_some()) {
        true => Ok(()),
        false => Err(Error::input(format!(
            "the series has no tail bound: beyond term 2^{MAX_LOG_START}, its terms may still grow"
        ))),
    }
}
