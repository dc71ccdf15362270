//! Integer polynomials, plain and with their linear factors split off.

use dashu_base::{DivRem, ExtendedGcd, Gcd, RemEuclid, UnsignedAbs};
use dashu_int::{IBig, UBig};

use serde::{Deserialize, Serialize};
use std::ops::{Add, Mul};

/// The slope and the offset of a linear factor are below this in size.
const FACTOR_LIMIT: i64 = 1 << 16;
/// Roots are looked for modulo these, which exceed any degree. Roots that collide modulo one prime
/// separate modulo another.
const SEARCH_PRIMES: [u64; 6] = [257, 263, 269, 271, 277, 281];
/// A root is lifted to this power of its prime, which tells it from all others within the limit.
const LIFT: u32 = 5;

/// Coefficients in rising degree; the last is not zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Box<[u8]>>", into = "Vec<Box<[u8]>>")]
pub(crate) struct Polynomial(Vec<IBig>);

impl From<Vec<Box<[u8]>>> for Polynomial {
    fn from(bytes: Vec<Box<[u8]>>) -> Self {
        Self::new(bytes.iter().map(|it| IBig::from_le_bytes(it)))
    }
}

impl From<Polynomial> for Vec<Box<[u8]>> {
    fn from(f: Polynomial) -> Self {
        f.0.iter().map(IBig::to_le_bytes).collect()
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let sum = |i| self.coefficient(i) + other.coefficient(i);
        Polynomial::new((0..self.0.len().max(other.0.len())).map(sum))
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let coefficient = |degree| {
            let lower = self.0.iter().zip((0..=degree).rev());
            lower.filter_map(|(a, rest)| Some(a * other.0.get(rest)?)).sum::<IBig>()
        };
        Polynomial::new((0..=self.degree().saturating_add(other.degree())).map(coefficient))
    }
}

impl Polynomial {
    /// Takes coefficients in rising degree.
    pub(crate) fn new<T: Into<IBig>>(coefficients: impl IntoIterator<Item = T>) -> Self {
        let mut coefficients: Vec<IBig> = coefficients.into_iter().map(T::into).collect();
        while coefficients.pop_if(|top| top.is_zero()).is_some() {}
        Self(coefficients)
    }

    /// In rising degree; none for the zero polynomial.
    pub(crate) fn coefficients(&self) -> &[IBig] {
        &self.0
    }

    pub(crate) fn coefficient(&self, degree: usize) -> &IBig {
        static ZERO: IBig = IBig::ZERO;
        self.0.get(degree).unwrap_or(&ZERO)
    }

    /// Zero for the zero polynomial too.
    pub(crate) fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub(crate) fn at(&self, k: impl Into<IBig>) -> IBig {
        let k = k.into();
        self.0.iter().rev().fold(IBig::ZERO, |value, coefficient| value * &k + coefficient)
    }

    /// The coefficients of `f(start + x)`.
    pub(super) fn shifted(self, start: u64) -> Vec<IBig> {
        self.translated(start).0
    }

    /// `f(start + x)`.
    pub(crate) fn translated(mut self, start: impl Into<IBig>) -> Self {
        let start = start.into();
        for lowest in 1..self.0.len() {
            for i in (lowest..self.0.len()).rev() {
                let carried = &self.0[i] * &start;
                self.0[i - 1] += carried;
            }
        }
        self
    }

    pub(crate) fn scaled(&self, factor: &IBig) -> Self {
        Self::new(self.0.iter().map(|c| c * factor))
    }

    /// The content, with the sign of the leading coefficient, and the primitive part.
    pub(crate) fn split_content(&self) -> (IBig, Self) {
        let content = self.0.iter().filter(|c| !c.is_zero()).fold(UBig::ZERO, |g, c| g.gcd(c));
        let content = IBig::from_parts(self.coefficient(self.degree()).sign(), content);
        let part = Self(self.0.iter().map(|c| c / &content).collect());
        (content, part)
    }

    /// The least integer root from 1 to `last`, or from 1 on, of a polynomial that is not zero.
    pub(crate) fn first_root(&self, last: Option<&IBig>) -> Option<IBig> {
        if let [offset, slope] = &self.0[..] {
            let (root, rest) = (-offset).div_rem(slope);
            let is_within = root >= IBig::ONE && last.is_none_or(|last| root <= *last);
            return (rest.is_zero() && is_within).then_some(root);
        }
        // A root divides the lowest coefficient that is not zero.
        let bound = IBig::from(self.0.iter().find(|c| !c.is_zero())?.unsigned_abs());
        let last = last.map_or(&bound, |last| last.min(&bound));
        let mut ends = self.sign_changes(last).into_iter().flat_map(|k| [&k - 1, k]);
        ends.find(|k| *k >= IBig::ONE && self.at(k.clone()).is_zero())
    }

    /// In rising order: 1, `last`, and among others each `k` between at which the sign differs from that at `k - 1`.
    /// From one such point of the differences to the next, the polynomial is monotonic on the integers.
    fn sign_changes(&self, last: &IBig) -> Vec<IBig> {
        let next = self.clone().translated(1);
        if next.0.iter().all(|c| !c.is_zero() && c.sign() == next.0[0].sign()) {
            return vec![IBig::ONE, last.clone()];
        }
        let sign = |k: &IBig| self.at(k.clone()).cmp(&IBig::ZERO);
        let mut points = vec![IBig::ONE];
        for end in (&next + &self.scaled(&IBig::NEG_ONE)).sign_changes(last) {
            while let Some(mut low) = points.last().filter(|it| sign(it) != sign(&end)).cloned() {
                let (before, mut high) = (sign(&low), end.clone());
                while &high - &low > IBig::ONE {
                    let middle = (&low + &high) >> 1;
                    if sign(&middle) == before { low = middle } else { high = middle }
                }
                points.push(high);
            }
            points.push(end);
        }
        points.dedup();
        points
    }

    /// The coefficients modulo `modulus`.
    fn residues(&self, modulus: u64) -> Vec<u64> {
        let residue =
            |c: &IBig| u64::try_from(c.rem_euclid(IBig::from(modulus))).expect("a residue fits");
        self.0.iter().map(residue).collect()
    }

    /// Candidates `(slope, offset)` for linear factors, from the roots modulo `prime`.
    ///
    /// A root of multiplicity `m` is a simple one of derivative `m - 1`, and there Newton's method lifts it.
    fn candidates(&self, prime: u64) -> Vec<(i64, i64)> {
        let modulus = prime.pow(LIFT);
        let residues = self.split_content().1.residues(modulus);
        let mul_add = |a: u64, b: u64, c: u64| {
            ((u128::from(a) * u128::from(b) + u128::from(c)) % u128::from(modulus)) as u64
        };
        let at = |f: &[u64], x: u64| f.iter().rev().fold(0, |value, &c| mul_add(value, x, c));
        let derivative =
            |f: &[u64]| (1..).zip(&f[1..]).map(|(i, &c)| mul_add(i, c, 0)).collect::<Vec<_>>();
        let lifted = |root: u64| {
            let (mut f, mut slope) = (residues.clone(), derivative(&residues));
            while at(&slope, root) % prime == 0 {
                (slope, f) = (derivative(slope.get(1).and(Some(&slope))?), slope);
            }
            let inverse =
                (at(&slope, root) % prime).gcd_ext(prime).1.rem_euclid(prime as i64) as u64;
            let step = |x: u64, _| mul_add(modulus - at(&f, x), inverse, x);
            small_factor((1..LIFT).fold(root, step), modulus)
        };
        (0..prime).filter(|&x| at(&residues, x) % prime == 0).filter_map(lifted).collect()
    }

    /// The quotient by a polynomial that is not zero, if that divides.
    pub(crate) fn over(&self, divisor: &Self) -> Option<Self> {
        let (top, lower) = divisor.0.split_last()?;
        let (mut rest, mut quotient) = (self.0.clone(), Vec::new());
        while rest.len() > lower.len() {
            let (digit, remainder) = rest.pop()?.div_rem(top);
            remainder.is_zero().then_some(())?;
            rest.iter_mut().rev().zip(lower.iter().rev()).for_each(|(left, c)| *left -= c * &digit);
            quotient.push(digit);
        }
        rest.iter().all(IBig::is_zero).then(|| Self::new(quotient.into_iter().rev()))
    }

    /// The product with `slope * k + offset`.
    pub(super) fn times(&self, (slope, offset): (i64, i64)) -> Self {
        let term =
            |i: usize| self.coefficient(i) * offset + self.coefficient(i.wrapping_sub(1)) * slope;
        Self::new((0..=self.0.len()).map(term))
    }

    /// The slope and the offset, if it may stand in [`Factored::linear`].
    pub(crate) fn as_small_factor(&self) -> Option<(i64, i64)> {
        let [offset, slope] = &self.0[..] else { return None };
        slope.try_into().ok().zip(offset.try_into().ok()).filter(is_small_factor)
    }
}

/// The small `(slope, offset)` that is positive from 1 on and vanishes at `root` modulo `modulus`.
fn small_factor(root: u64, modulus: u64) -> Option<(i64, i64)> {
    // Euclid's algorithm, with `slope * root = value` for both pairs.
    let (mut last, mut next) = ((0, modulus as i64), (1, root as i64));
    while next.1 >= FACTOR_LIMIT {
        let quotient = last.1 / next.1;
        (last, next) = (next, (last.0 - quotient * next.0, last.1 - quotient * next.1));
    }
    let (slope, offset) = (next.0.abs(), -next.0.signum() * next.1);
    Some((slope, offset)).filter(is_small_factor)
}

/// Whether a pair may stand in [`Factored::linear`].
fn is_small_factor(&(slope, offset): &(i64, i64)) -> bool {
    (1..FACTOR_LIMIT).contains(&slope)
        && (1 - slope..FACTOR_LIMIT).contains(&offset)
        && slope.unsigned_abs().gcd(offset.unsigned_abs()) == 1
}

/// `rest(k) * prod (slope * k + offset)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Factored {
    /// A constant if the polynomial splits.
    pub(crate) rest: Polynomial,
    /// Coprime pairs `(slope, offset)` below `2^16` in size, positive at every `k >= 1`.
    pub(crate) linear: Vec<(i64, i64)>,
}

impl Factored {
    /// `constant * prod (slope * k + offset)`.
    pub(crate) fn new(constant: impl Into<IBig>, linear: &[(i64, i64)]) -> Self {
        Self { rest: Polynomial::new([constant]), linear: linear.to_vec() }
    }

    /// `constant` times, for each slope `m`, all `m k - j` with `j` below `m` and prime to it.
    /// So 1 gives `k`, and 6 gives `(6k - 1)(6k - 5)`.
    pub(crate) fn of_slopes(constant: impl Into<IBig>, slopes: &[u16]) -> Self {
        let factors = |&m: &u16| {
            (0..m).filter(move |j| j.gcd(m) == 1).map(move |j| (m.into(), -i64::from(j)))
        };
        Self::new(constant, &slopes.iter().flat_map(factors).collect::<Vec<_>>())
    }

    /// Splits off the small linear factors of `polynomial`.
    pub(crate) fn of(polynomial: Polynomial) -> Self {
        let (mut rest, mut linear) = (polynomial, Vec::new());
        for prime in SEARCH_PRIMES {
            let candidates = if rest.0.len() < 2 { Vec::new() } else { rest.candidates(prime) };
            for factor in candidates {
                while let Some(quotient) = rest.over(&Polynomial::new([factor.1, factor.0])) {
                    rest = quotient;
                    linear.push(factor);
                }
            }
        }
        linear.sort_unstable();
        Self { rest, linear }
    }

    pub(super) fn has_small_factors(&self) -> bool {
        self.linear.iter().all(is_small_factor)
    }

    /// The constant, if the polynomial is one times its linear factors.
    pub(super) fn constant(&self) -> Option<&IBig> {
        if let [constant] = &self.rest.0[..] { Some(constant) } else { None }
    }

    pub(crate) fn expanded(&self) -> Polynomial {
        self.linear.iter().fold(self.rest.clone(), |product, &factor| product.times(factor))
    }
}
