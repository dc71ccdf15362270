//! The arguments of series as rows of exponents over their own factors. Only small primes are split off.

use super::base::{Base, Exponents, dot};
use super::identity::coprime_factors;
use super::{Constant, Gaussian, KnownSeries, gaussian_primes, primes};
use dashu_base::{Abs, UnsignedAbs};
use dashu_ratio::RBig;
use std::f64::consts::FRAC_PI_4;

/// The primes that are tried as divisors.
const SMALL_PRIMES: usize = 50;

/// Coprime factors and a row for each series, if all sum to logarithms or all to arctangents.
pub(super) fn exponents_of(members: &[KnownSeries]) -> Option<(Base, Exponents)> {
    let sums: Vec<_> = members.iter().map(|it| it.constant.as_ref()).collect::<Option<_>>()?;
    let (base, rows) = match sums.first()? {
        Constant::Log(_) => over_integers(&arguments(&sums, Constant::Log)?),
        _ => over_gaussians(&arguments(&sums, Constant::Atan)?),
    };
    let is_right = |(row, sum): (&Vec<i64>, &&Constant)| base.constant(row).as_ref() == Some(*sum);
    rows.iter().zip(&sums).all(is_right).then_some((base, rows))
}

/// The arguments, if all the sums are values of `function`.
fn arguments<'a>(sums: &[&'a Constant], function: fn(RBig) -> Constant) -> Option<Vec<&'a RBig>> {
    let argument = |&sum: &&'a Constant| match sum {
        Constant::Log(x) | Constant::Atan(x) if function(x.clone()) == *sum => Some(x),
        _ => None,
    };
    sums.iter().map(argument).collect()
}

/// The coprime factors of `numbers`, among which is each of `small` that divides one.
fn factors(numbers: Vec<Gaussian>, small: impl Iterator<Item = Gaussian>) -> Vec<Gaussian> {
    let divides = |p: &Gaussian| numbers.iter().any(|n| n.clone().remove(p) > 0);
    let divisors = small.take(SMALL_PRIMES).filter(divides).collect();
    coprime_factors([numbers, divisors].concat())
}

fn over_integers(ratios: &[&RBig]) -> (Base, Exponents) {
    let sides = |x: &RBig| {
        [x.numerator().clone(), x.denominator().clone().into()].map(|n| Gaussian::new(n, 0))
    };
    let numbers = ratios.iter().flat_map(|x| sides(x)).collect();
    let mut entries = factors(numbers, primes().map(|p| Gaussian::new(p, 0)));
    entries.sort_by_key(Gaussian::norm);
    let row = |[mut u, mut v]: [Gaussian; 2]| {
        entries.iter().map(|entry| u.remove(entry) - v.remove(entry)).collect()
    };
    let rows = ratios.iter().map(|x| row(sides(x))).collect();
    (Base::Log(entries.into_iter().map(|entry| entry.re.unsigned_abs()).collect()), rows)
}

fn over_gaussians(slopes: &[&RBig]) -> (Base, Exponents) {
    let point = |x: &RBig| Gaussian::new(x.denominator().clone(), x.numerator().clone());
    let numbers = slopes.iter().flat_map(|x| [point(x), point(x).conjugate()]).collect();
    let all = factors(numbers, gaussian_primes().map(|(a, b)| Gaussian::new(a, b)));
    let mut entries: Vec<_> = all.iter().map(upright).chain([Gaussian::new(1, 1)]).collect();
    entries.sort_by_key(|z| (z.norm(), z.re.clone()));
    entries.dedup();
    let rows = slopes.iter().map(|x| factor_gaussian(&point(x), entries.clone()).1).collect();
    (Base::Atan(entries), rows)
}

/// The associate `a + bi` of `z` or of its conjugate with `0 <= a <= b`.
fn upright(z: &Gaussian) -> Gaussian {
    let (a, b) = ((&z.re).abs(), (&z.im).abs());
    Gaussian::new((&a).min(&b).clone(), a.max(b))
}

/// The `entries`, which start with 1+i, followed by the cofactor of `z` unless that is a unit, and
/// the row of `arg z`. The parts of `z` are coprime.
pub(crate) fn factor_gaussian(
    z: &Gaussian,
    mut entries: Vec<Gaussian>,
) -> (Vec<Gaussian>, Vec<i64>) {
    let exponent = |rest: &mut Gaussian, g: &Gaussian| rest.remove(g) - rest.remove(&g.conjugate());
    let mut rest = z.clone();
    let mut row: Vec<_> = entries.iter().map(|g| exponent(&mut rest, g)).collect();
    if !rest.is_unit() {
        let cofactor = upright(&rest);
        row.push(exponent(&mut rest, &cofactor));
        entries.push(cofactor);
    }
    // The units make up a multiple of pi/4, which doubles give to far better than a half.
    let arguments: Vec<_> = entries.iter().map(Gaussian::argument).collect();
    let eighths = (z.argument() - dot(&row, &arguments)) / FRAC_PI_4;
    debug_assert!((eighths - eighths.round()).abs() < 1e-6);
    row[0] += eighths.round() as i64;
    (entries, row)
}
