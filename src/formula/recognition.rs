//! Telling the sum of a series from its polynomials.

use super::{Constant, Family, KnownSeries, series_parts};
use crate::series::{Polynomial, Series};
use dashu_base::{Abs, SquareRoot};
use dashu_ratio::RBig;

fn square_root(x: &RBig) -> Option<RBig> {
    let root = RBig::from_parts(x.numerator().as_ubig()?.sqrt().into(), x.denominator().sqrt());
    (root.sqr() == *x).then_some(root)
}

/// A series with a known sum, and the factor that makes it `series`.
pub(crate) fn recognize(series: &Series) -> Option<(KnownSeries, RBig)> {
    let member = KnownSeries::of(series.clone());
    if member.family != Family::Other {
        return Some((member, RBig::ONE));
    }
    // In the paper's series at x, with y = x² for atanh and -x² for atan,
    // ratio = alpha/beta = -2 (3 - 4y)(3 - y) / (3 - 5y), so 8y² - (30 + 5 ratio) y + 18 + 3 ratio = 0.
    let [beta, alpha] = series.p.coefficients() else { return None };
    let ratio = (!beta.is_zero()).then(|| RBig::from_parts_signed(alpha.clone(), beta.clone()))?;
    let n = RBig::from;
    let middle = n(30) + n(5) * &ratio;
    let root = square_root(&(middle.sqr() - n(32) * (n(18) + n(3) * ratio)))?;
    [&middle + &root, middle - root].into_iter().find_map(|sixteen_y| {
        let (is_angle, x) = (sixteen_y < RBig::ZERO, square_root(&(sixteen_y.abs() / n(16)))?);
        let member = KnownSeries::paper(match is_angle {
            true => Constant::Atan(x),
            false if x < RBig::ONE => Constant::Log((RBig::ONE + &x) / (RBig::ONE - x)),
            false => return None,
        })?;
        let factor = ratio_of_sums(series, &member.series)?;
        Some((member, factor))
    })
}

/// `a / b`, if the polynomials differ only by constant factors, the same for Q and R.
fn ratio_of_sums(a: &Series, b: &Series) -> Option<RBig> {
    let factor = |f: &Polynomial, g: &Polynomial| {
        let (f, g) = (f.coefficients(), g.coefficients());
        let (lead_f, lead_g) = (f.last()?, g.last()?);
        (f.len() == g.len() && f.iter().zip(g).all(|(f, g)| f * lead_g == g * lead_f))
            .then(|| RBig::from_parts_signed(lead_f.clone(), lead_g.clone()))
    };
    let ((a_scale, a), (b_scale, b)) = (series_parts(a), series_parts(b));
    let [p, q, r] = [0, 1, 2].map(|i| factor(&a[i], &b[i]));
    (q == r).then_some(a_scale / b_scale * p? / q?)
}
