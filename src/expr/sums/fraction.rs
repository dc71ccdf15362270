//! Rational functions of the index, kept as products so that common factors cancel on sight.

use crate::series::{Factored, Polynomial};
use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use std::ops::Mul;

/// `scale * prod f^exponent`.
#[derive(Clone)]
pub(super) struct Fraction {
    pub(super) scale: RBig,
    /// Distinct primitive polynomials that are not constant, with exponents that are not zero. Zero has none.
    pub(super) factors: Vec<(Polynomial, i64)>,
}

impl From<RBig> for Fraction {
    fn from(scale: RBig) -> Self {
        Self { scale, factors: Vec::new() }
    }
}

impl From<&Polynomial> for Fraction {
    fn from(f: &Polynomial) -> Self {
        let (content, part) = f.split_content();
        Self {
            scale: content.into(),
            factors: if part.degree() > 0 { vec![(part, 1)] } else { Vec::new() },
        }
    }
}

impl Mul<&Self> for Fraction {
    type Output = Self;

    fn mul(mut self, other: &Self) -> Self {
        self.scale *= &other.scale;
        for (f, exponent) in &other.factors {
            match self.factors.iter_mut().find(|(own, _)| own == f) {
                Some((_, own)) => *own += exponent,
                None => self.factors.push((f.clone(), *exponent)),
            }
        }
        self.factors.retain(|(_, exponent)| *exponent != 0 && !self.scale.is_zero());
        self
    }
}

/// `x^n`, for `x` not zero if `n` is negative.
pub(super) fn power(x: &RBig, n: i64) -> RBig {
    let (above, below) = (
        x.numerator().pow(n.unsigned_abs() as usize),
        x.denominator().pow(n.unsigned_abs() as usize),
    );
    if n < 0 {
        RBig::from_parts_signed(below.into(), above)
    } else {
        RBig::from_parts(above, below)
    }
}

/// The bits of the longer side of `x`.
pub(super) fn length(x: &RBig) -> u64 {
    x.numerator().bit_len().max(x.denominator().bit_len()) as u64
}

impl Fraction {
    pub(super) const ONE: Self = Self { scale: RBig::ONE, factors: Vec::new() };

    /// `slope * n + offset`.
    pub(super) fn linear(slope: &IBig, offset: &RBig) -> Self {
        let mut whole = Self::from(&Polynomial::new([
            offset.numerator().clone(),
            slope * offset.denominator(),
        ]));
        whole.scale = whole.scale / offset.denominator();
        whole
    }

    pub(super) fn is_zero(&self) -> bool {
        self.scale.is_zero()
    }

    /// The higher of the degrees of its numerator and its denominator.
    pub(super) fn degree(&self) -> u64 {
        let side = |sign: i64| {
            self.factors.iter().map(|(f, n)| f.degree() as u64 * (sign * n).max(0) as u64).sum()
        };
        u64::max(side(1), side(-1))
    }

    /// About the bits of its longest coefficient, when it is multiplied out.
    pub(super) fn length(&self) -> u64 {
        let bits = |f: &Polynomial| {
            f.coefficients().iter().map(BitTest::bit_len).max().unwrap_or(0) as u64
        };
        length(&self.scale)
            + self.factors.iter().map(|(f, n)| bits(f) * n.unsigned_abs()).sum::<u64>()
    }

    /// The slope and the offset, if it is linear.
    pub(super) fn as_linear(&self) -> Option<(RBig, RBig)> {
        match &self.factors[..] {
            [] => Some((RBig::ZERO, self.scale.clone())),
            [(f, 1)] if f.degree() == 1 => {
                Some((&self.scale * f.coefficient(1), &self.scale * f.coefficient(0)))
            }
            _ => None,
        }
    }

    pub(super) fn pow(&self, n: i64) -> Self {
        let factors =
            self.factors.iter().filter(|_| n != 0).map(|(f, exponent)| (f.clone(), exponent * n));
        Self { scale: power(&self.scale, n), factors: factors.collect() }
    }

    /// The same, with the small linear factors of each polynomial split off.
    pub(super) fn split(&self) -> Self {
        self.factors.iter().fold(self.scale.clone().into(), |all: Self, (f, exponent)| {
            if f.degree() == 1 {
                return all * &Self::from(f).pow(*exponent);
            }
            let Factored { rest, linear } = Factored::of(f.clone());
            let parts = linear.into_iter().map(|(slope, offset)| Polynomial::new([offset, slope]));
            parts.chain([rest]).fold(all, |all, f| all * &Self::from(&f).pow(*exponent))
        })
    }

    /// The value at `n + by`.
    pub(super) fn translated(&self, by: &IBig) -> Self {
        let factors = self.factors.iter().map(|(f, n)| (f.clone().translated(by.clone()), *n));
        Self { scale: self.scale.clone(), factors: factors.collect() }
    }

    /// The value at `n`, which is no pole.
    pub(super) fn at(&self, n: &IBig) -> RBig {
        let value = |(f, exponent): &(Polynomial, i64)| power(&f.at(n.clone()).into(), *exponent);
        self.factors.iter().map(value).fold(self.scale.clone(), Mul::mul)
    }

    /// The numerator for the sign 1, and the denominator for -1.
    pub(super) fn side(&self, sign: i64) -> Self {
        let scale = if sign > 0 {
            self.scale.numerator().clone()
        } else {
            self.scale.denominator().clone().into()
        };
        let factors =
            self.factors.iter().filter(|(_, n)| n * sign > 0).map(|(f, n)| (f.clone(), n * sign));
        Self { scale: scale.into(), factors: factors.collect() }
    }

    /// The numerator, with its small linear factors apart.
    pub(super) fn factored(&self) -> Factored {
        let (mut rest, mut linear) =
            (Polynomial::new([self.scale.numerator().clone()]), Vec::new());
        for (f, exponent) in &self.factors {
            for _ in 0..*exponent {
                match f.as_small_factor() {
                    Some(factor) => linear.push(factor),
                    None => rest = &rest * f,
                }
            }
        }
        linear.sort_unstable();
        Factored { rest, linear }
    }

    /// The numerator, multiplied out.
    pub(super) fn expanded(&self) -> Polynomial {
        self.factored().expanded()
    }

    /// The sum. It keeps the factors that both have, and cancels what it can of the denominator.
    pub(super) fn add(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other.clone() } else { self.clone() };
        }
        let quotient = self.clone() * &other.pow(-1);
        let below = quotient.side(-1);
        let (mut sum, mut common) =
            (&quotient.expanded() + &below.expanded(), other.clone() * &below.pow(-1));
        for (f, exponent) in
            common.factors.iter_mut().filter(|_| sum.degree() > 0).collect::<Vec<_>>()
        {
            while let Some(rest) = sum.over(f).filter(|_| *exponent < 0) {
                (sum, *exponent) = (rest, *exponent + 1);
            }
        }
        common * &Self::from(&sum)
    }
}
