//! The numbers whose logarithms or arguments a matrix of exponents gives (Eqs. 12 and 18).

use super::angle::Angle;
use super::identity::coordinates;
use super::{Gaussian, gaussian_primes, matrix, primes};
use crate::error::{Error, Result};
use crate::series::families::{Constant, ln};
use dashu_base::{Abs, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::f64::consts::TAU;

/// The largest logarithm of a row's product of powers.
const MAX_ROW_SIZE: f64 = 1e5;

/// One row of exponents for each series.
pub(crate) type Exponents = Vec<Vec<i64>>;

/// A row `x` stands for the sum of `x[j]` times the constant of entry `j`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Base {
    /// The constants `log(n)`.
    Log(Vec<UBig>),
    /// The constants `atan(im / re)`, for `re > 0`. With 1+i, a row holds its multiple of pi/4.
    Atan(Vec<Gaussian>),
}

impl Base {
    #[cfg(test)]
    pub(crate) fn integers(integers: &[u64]) -> Self {
        Self::Log(integers.iter().map(|&n| n.into()).collect())
    }

    /// The base that has these constants.
    pub(crate) fn of(constants: &[Constant]) -> Result<Self> {
        let (mut integers, mut gaussians) = (Vec::new(), Vec::new());
        for constant in constants {
            match constant {
                Constant::Log(x) if x.is_int() => integers.extend(x.numerator().as_ubig().cloned()),
                Constant::Atan(x) => {
                    gaussians.push(Gaussian::new(x.denominator().clone(), x.numerator().clone()));
                }
                _ => {}
            }
        }
        let base = if gaussians.is_empty() { Self::Log(integers) } else { Self::Atan(gaussians) };
        let error =
            || Error::input("exponents need a base of integers for log, or of pairs for atan");
        (base.len() == constants.len()).then_some(base).ok_or_else(error)
    }

    pub(crate) fn primes(count: usize) -> Self {
        Self::Log(primes().take(count).map(UBig::from).collect())
    }

    pub(crate) fn gaussian_primes(count: usize) -> Self {
        Self::Atan(gaussian_primes().take(count).map(|(a, b)| Gaussian::new(a, b)).collect())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Log(integers) => integers.len(),
            Self::Atan(gaussians) => gaussians.len(),
        }
    }

    /// Entry `j` for a message.
    pub(crate) fn name(&self, j: usize) -> String {
        match self {
            Self::Log(integers) => abridged(&integers[j]),
            Self::Atan(gaussians) => abridged(&gaussians[j]),
        }
    }

    pub(crate) fn constants(&self) -> Vec<Constant> {
        match self {
            Self::Log(integers) => {
                integers.iter().map(|n| Constant::Log(n.clone().into())).collect()
            }
            Self::Atan(gaussians) => gaussians.iter().map(slope).map(Constant::Atan).collect(),
        }
    }

    /// The value of each constant, and the logarithm of each integer or norm.
    pub(crate) fn values_and_sizes(&self) -> (Vec<f64>, Vec<f64>) {
        match self {
            Self::Log(integers) => integers.iter().map(ln).map(|size| (size, size)).unzip(),
            Self::Atan(gaussians) => {
                gaussians.iter().map(|z| (z.argument(), ln(&z.norm()))).unzip()
            }
        }
    }

    /// The product of the row's powers: `v + ui` stands for `u/v`, and `t + di` for `d/t`.
    fn product(&self, row: &[i64]) -> Gaussian {
        match self {
            Self::Log(integers) => {
                let (mut u, mut v) = (UBig::ONE, UBig::ONE);
                for (n, &x) in integers.iter().zip(row).filter(|&(_, &x)| x != 0) {
                    *(if x > 0 { &mut u } else { &mut v }) *= n.pow(x.unsigned_abs() as usize);
                }
                Gaussian::new(v, u)
            }
            Self::Atan(gaussians) => (gaussians.iter().zip(row).filter(|&(_, &x)| x != 0))
                .fold(Gaussian::ONE, |product, (z, &x)| product.mul(&z.pow(x))),
        }
    }

    /// The logarithm or arctangent that `row` sums to, unless the row is too long or its angle is
    /// not within a right angle of zero.
    pub(crate) fn constant(&self, row: &[i64]) -> Option<Constant> {
        let sizes = self.values_and_sizes().1;
        let size: f64 = row.iter().zip(&sizes).map(|(&x, size)| (x as f64 * size).abs()).sum();
        if row.len() != self.len() || size > MAX_ROW_SIZE {
            return None;
        }
        match self {
            Self::Log(_) => {
                let product = self.product(row);
                (!product.re.is_zero()).then(|| Constant::Log(slope(&product)))
            }
            Self::Atan(gaussians) => {
                let angle = Angle::sum(row.iter().copied().zip(gaussians.iter().cloned()));
                angle.acute().map(|z| Constant::Atan(slope(&z)))
            }
        }
    }

    /// The sum of `row` to a few units in its last place, however much cancels. `approximation` is that
    /// sum within 0.1.
    pub(crate) fn value(&self, row: &[i64], approximation: f64) -> f64 {
        let product = self.product(row);
        match self {
            Self::Log(_) => {
                let (v, u) = (product.re, product.im);
                let (difference, smaller) = (&u - &v, u.min(v));
                let (numerator, denominator) = Gaussian::new(difference, smaller).scaled();
                let value = (numerator.abs() / denominator).ln_1p().copysign(numerator);
                if value.is_finite() { value } else { approximation }
            }
            Self::Atan(_) => {
                let angle = product.argument();
                angle + TAU * ((approximation - angle) / TAU).round()
            }
        }
    }

    /// Refuses an entry outside the domain, and dependent entries with their relation.
    pub(crate) fn check(&self) -> Result<()> {
        let error = match self {
            _ if self.len() == 0 => Some("the base is empty".to_string()),
            Self::Log(integers) => (integers.iter().find(|&n| *n < UBig::from(2u8)))
                .map(|n| format!("{n}: the integers of a base must be at least 2")),
            Self::Atan(gaussians) => (gaussians
                .iter()
                .find(|z| z.re <= IBig::ZERO || z.im.is_zero()))
            .map(|z| format!("{z}: an entry a+bi of a base needs a above 0 and b other than 0")),
        };
        if let Some(error) = error {
            return Err(Error::input(error));
        }
        let constants = self.constants();
        let vectors = coordinates(&constants.iter().collect::<Vec<_>>());
        match vectors.and_then(|vectors| matrix::relation(&vectors)) {
            Some(weights) => Err(Error::input(self.describe_relation(&weights))),
            None => Ok(()),
        }
    }

    /// Names the relation `sum weights[j] constant[j] = 0`.
    fn describe_relation(&self, weights: &[IBig]) -> String {
        let used: Vec<usize> = (0..weights.len()).filter(|&j| !weights[j].is_zero()).collect();
        let common = used.iter().fold(IBig::ZERO, |common, &j| common.gcd(&weights[j]).into());
        let name = |j: usize| self.name(j);
        let constants = self.constants();
        if used.len() == 2
            && constants[used[0]] == constants[used[1]]
            && name(used[0]) == name(used[1])
        {
            return format!("{0} is repeated in the base ({0} = {0}); give it once", name(used[0]));
        }
        let last = used[used.len() - 1];
        let side = |left: bool| {
            let chosen =
                used.iter().filter(|&&j| (weights[j].sign() == weights[last].sign()) == left);
            let terms = chosen.map(|&j| match (self, (&weights[j]).abs() / &common) {
                (Self::Log(_), power) if power.is_one() => name(j),
                (Self::Log(_), power) => format!("{}^{power}", name(j)),
                (Self::Atan(_), multiple) if multiple.is_one() => format!("arg({})", name(j)),
                (Self::Atan(_), multiple) => format!("{multiple} arg({})", name(j)),
            });
            let text =
                terms.collect::<Vec<_>>().join(if let Self::Log(_) = self { " * " } else { " + " });
            if text.is_empty() { "0".to_string() } else { text }
        };
        format!("the base is dependent: {} = {}; leave one of these out", side(true), side(false))
    }
}

/// A number for a message, with its middle elided if it is long.
pub(crate) fn abridged(number: &impl ToString) -> String {
    let text = number.to_string();
    if text.len() <= 60 { text } else { format!("{}...{}", &text[..20], &text[text.len() - 20..]) }
}

/// `im / re`, for `re` other than zero.
fn slope(z: &Gaussian) -> RBig {
    RBig::from_parts_signed(z.im.clone(), z.re.clone())
}

/// The sum of `row[j] * values[j]`.
pub(crate) fn dot(row: &[i64], values: &[f64]) -> f64 {
    row.iter().zip(values).map(|(&x, value)| x as f64 * value).sum()
}
