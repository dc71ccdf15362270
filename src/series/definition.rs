//! A series, given by its scale and its polynomials.

use super::polynomial::{Factored, Polynomial};
use crate::ball::Mag;
use crate::storage::record::{continued_fingerprint, fingerprint};
use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::iter::successors;

/// The longest denominator that the search for a telescoping sum may give rise to.
const MAX_TELESCOPED_BITS: usize = 1 << 14;

/// A convergent series with integer polynomials P, Q and R.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Series {
    /// The numerator of the scale.
    pub(crate) numerator: IBig,
    /// The denominator of the scale, not zero.
    pub(crate) denominator: UBig,
    pub(crate) p: Polynomial,
    /// Not zero at any `k >= 1`.
    pub(crate) q: Factored,
    /// Of lower degree than Q, or of its degree with a smaller leading coefficient.
    pub(crate) r: Factored,
}

/// What is wanted of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) enum Goal {
    Sum,
    /// One over the sum, which must not be near zero. It takes no further division.
    Reciprocal,
    /// A partial sum, for a series that need not converge. It takes from `terms` to `2 terms` terms.
    /// Wherever it stops, `tail` must bound the terms that the caller wants beyond, relative to their weight.
    Partial {
        terms: u64,
        tail: Mag,
    },
}

/// A series, and what is wanted of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub(crate) struct Sum {
    pub(crate) series: Series,
    pub(crate) goal: Goal,
}

impl From<Series> for Sum {
    fn from(series: Series) -> Self {
        Self { series, goal: Goal::Sum }
    }
}

impl Goal {
    /// The fingerprint of a chain to `bits` bits, from the [`Series::key`] without settings.
    pub(super) fn key(self, stem: u64, bits: u64) -> u64 {
        let key = with_setting(stem, bits);
        match self {
            Self::Sum => key,
            Self::Reciprocal => with_setting(key, 0),
            Self::Partial { terms, .. } => with_setting(key, terms),
        }
    }
}

impl Series {
    pub(super) fn is_zero(&self) -> bool {
        self.numerator.is_zero() || self.p.coefficients().is_empty()
    }

    /// The sum, if a polynomial `X` has `Q(k) X(k) - R(k) X(k + 1) = P(k)`. The terms then telescope to
    /// `X(1)`, as in Gosper's algorithm. None if that would take long numbers.
    pub(crate) fn rational_sum(&self) -> Option<RBig> {
        let degree = self.q.rest.degree() + self.q.linear.len();
        let highest = self.p.degree().checked_sub(degree)?;
        let (q, r) = (self.q.expanded(), self.r.expanded());
        let lead = q.coefficient(degree) - r.coefficient(degree);
        (highest * lead.bit_len() <= MAX_TELESCOPED_BITS).then_some(())?;
        // The images of the powers of k. Each has the leading coefficient `lead`.
        let images = successors(Some((q, r.scaled(&IBig::NEG_ONE))), |(q, r)| {
            Some((q.times((1, 0)), r.times((1, 1))))
        });
        let images = Vec::from_iter(images.take(highest + 1).map(|(q, r)| &q + &r));
        let (mut rest, mut above, mut below) = (self.p.clone(), IBig::ZERO, IBig::ONE);
        for (power, image) in images.iter().enumerate().rev() {
            let digit = rest.coefficient(degree + power).clone();
            rest = &rest.scaled(&lead) + &image.scaled(&-&digit);
            (above, below) = (above * &lead + digit, below * &lead);
        }
        let sum = || RBig::from_parts_signed(above * &self.numerator, below * &self.denominator);
        rest.coefficients().is_empty().then(sum)
    }

    /// The series with the scale 1.
    pub(crate) fn new(p: Polynomial, q: Factored, r: Factored) -> Self {
        Self { numerator: IBig::ONE, denominator: UBig::ONE, p, q, r }
    }

    /// `sum_{k>=0} (constant + slope k) prod_{1<=j<=k} R(j)/Q(j)`, as most series are printed.
    pub(crate) fn from_zero([constant, slope]: [i64; 2], q: Factored, r: Factored) -> Self {
        Self::new(q.expanded().times((slope, constant - slope)), q, r)
    }

    /// The same terms with this scale.
    pub(crate) fn scaled(self, numerator: i64, denominator: u64) -> Self {
        Self { numerator: numerator.into(), denominator: denominator.into(), ..self }
    }

    /// How many linear factors of Q have one of R to cancel against.
    pub(super) fn linear_pairs(&self) -> usize {
        self.q.linear.len().min(self.r.linear.len())
    }

    /// A stable fingerprint of the series and the `settings`.
    pub(super) fn key(&self, settings: &[u64]) -> u64 {
        let mut text = format!("{:x}/{:x}", self.numerator, self.denominator);
        for f in [self.p.clone(), self.q.expanded(), self.r.expanded()] {
            text.push(';');
            text.extend(f.coefficients().iter().map(|c| format!("{c:x},")));
        }
        settings.iter().fold(fingerprint(&text), |key, &word| with_setting(key, word))
    }
}

/// The [`Series::key`] with one more setting.
pub(super) fn with_setting(key: u64, word: u64) -> u64 {
    continued_fingerprint(key, &format!(";{word}"))
}
