//! Terms `x^(k-1) P(k)/Q(k) prod_{j<k} R(j)/Q(j)` over dual numbers, and how many of them a precision needs.
//!
//! A plain series whose terms are at least as large bounds their tail. If `x` is rational it is a part of R
//! and Q. Any other takes rectangular splitting: with `u_k = x^i v_k` and `i = k - 1 mod m`, Horner's rule
//! `v_k = (P + R x v_(k+1)) / Q` becomes `u_k = (P x^i + R u_(k+1)) / Q`, with one full product for `m` terms.

use super::decay::{Decay, MAX_TERMS};
use super::dual::{DualSeries, quotient};
use super::{Polynomial, Series};
use crate::ball::{Arithmetic, Ball, Mag};
use crate::error::Result;

/// The most powers of `x` that are held. With these, full products take under half of the time.
const MAX_POWERS: u64 = 32;
/// Sizes are looked at in this many even steps, and at the powers of two.
const SAMPLES: u64 = 16;

#[derive(Hash)]
pub(crate) struct Summand {
    pub(crate) series: DualSeries,
    /// Its terms bound those of the sum. Relative to their weight, they bound each part too.
    majorant: Series,
    /// The number of terms, or more than any precision needs.
    pub(crate) count: u64,
    /// Whether the majorant has passed [`Series::check`].
    converges: bool,
}

impl Summand {
    pub(crate) fn new(series: DualSeries, majorant: Series, count: u64, converges: bool) -> Self {
        Self { series, majorant, count, converges }
    }

    /// A stable fingerprint of the terms and the `settings`.
    pub(crate) fn key(&self, settings: &[u64]) -> u64 {
        let DualSeries { p, q, r } = &self.series;
        let plain = |f: &Polynomial| super::Factored { rest: f.clone(), linear: Vec::new() };
        let keys = q.iter().map(|q| Series::new(p.clone(), plain(q), plain(r)).key(&[]));
        self.majorant.key(&Vec::from_iter(keys.chain(settings.iter().copied())))
    }

    /// The terms for an error of about `2^-bits` of the largest, and a bound on the rest relative to its weight.
    pub(crate) fn terms(&self, bits: u64) -> (u64, Mag) {
        if !self.converges {
            return (self.count, Mag::ZERO);
        }
        let decay = Decay::new(&self.majorant);
        let first = decay.weight(1) + super::decay::log2(&self.majorant.p.at(1)).max(0.0)
            - decay.sizes(1).0;
        let peak = first + decay.rise(decay.terms(64).max(1));
        let mut terms = decay.terms((bits as f64 - peak).max(0.0) as u64 + 16).max(1);
        while terms < self.count.min(MAX_TERMS) {
            match self.majorant.tail_bound(terms + 1) {
                Some(tail) => return (terms, tail),
                None => terms *= 2,
            }
        }
        (self.count, Mag::ZERO)
    }

    /// The sum for `x` of at most `size`, as its parts. Both are real numbers, or pairs of a real and an imaginary part.
    pub(crate) fn at<A: Arithmetic + ?Sized>(
        &self,
        (x, size): (&[&A::Ball], Mag),
        bits: u64,
        on: &A,
        proceed: impl Fn() -> Result<()>,
    ) -> Result<Vec<Vec<A::Ball>>> {
        let ((terms, tail), DualSeries { p, q, r }) = (self.terms(bits), &self.series);
        let (width, decay) = (Self::powers(terms), Decay::new(&self.majorant));
        // A complex product may widen a ball by half a bit.
        let bits = bits
            + u64::from(terms.ilog2())
            + 8
            + (x.len() as u64 - 1) * (width + terms / width / 2);
        let times = |a: &[A::Ball], b: &[A::Ball], bits| match (a, b) {
            ([a, b], [c, d]) => Ok(vec![
                on.sub(&on.mul(a, c, bits)?, &on.mul(b, d, bits)?, bits)?,
                on.add(&on.mul(a, d, bits)?, &on.mul(b, c, bits)?, bits)?,
            ]),
            _ => on.mul(&a[0], &b[0], bits).map(|product| vec![product]),
        };
        let one = [1, 0][..x.len()].iter().map(|&n| Ball::from(n).into()).collect();
        let mut powers: Vec<Vec<A::Ball>> = vec![one, x.iter().map(|&x| x.clone()).collect()];
        for i in 2..=width as usize {
            powers.push(times(&powers[i / 2], &powers[i - i / 2], bits)?);
        }
        let samples = (1..=SAMPLES).map(|i| 1 + (terms - 1) / SAMPLES * i);
        let samples = Vec::from_iter(
            samples.chain((0..=terms.ilog2()).map(|log| 1 << log)).map(|k| (k, decay.weight(k))),
        );
        // The terms from `k` on lie this many bits below the largest.
        let fall = |k: u64| {
            let most = |from: u64| {
                samples
                    .iter()
                    .filter(|it| it.0 >= from)
                    .fold(decay.weight(from), |most, it| it.1.max(most))
            };
            (most(1) - most(k) - 32.0).max(0.0) as u64
        };
        let rest = A::Ball::from(Ball::ZERO.widened(tail.mul(size.pow(terms % width))));
        // By part of the dual number, then by real and imaginary part.
        let mut sum = vec![vec![rest; x.len()]; q.len()];
        for block in (0..terms.div_ceil(width)).rev() {
            proceed()?;
            let (first, end) = (block * width + 1, (block + 1) * width + 1);
            let bits = if bits < 2048 { bits } else { bits.saturating_sub(fall(first)).max(64) };
            if end <= terms + 1 {
                sum = sum
                    .iter()
                    .map(|part| times(part, &powers[width as usize], bits))
                    .collect::<Result<_>>()?;
            }
            for k in (first..end.min(terms + 1)).rev() {
                let value = |f: &Polynomial| A::Ball::from(Ball::from(&f.at(k)));
                let (p, q, r) = (value(p), Vec::from_iter(q.iter().map(value)), value(r));
                for (side, power) in powers[(k - first) as usize].iter().enumerate() {
                    let mut t = sum
                        .iter()
                        .map(|part| on.mul(&part[side], &r, bits))
                        .collect::<Result<Vec<_>>>()?;
                    t[0] = on.add(&t[0], &on.mul(power, &p, bits)?, bits)?;
                    sum.iter_mut()
                        .zip(quotient(t, &q, bits, on)?)
                        .for_each(|(part, next)| part[side] = next);
                }
            }
        }
        Ok((0..x.len()).map(|side| sum.iter().map(|part| part[side].clone()).collect()).collect())
    }

    /// The powers of `x` that [`Self::at`] holds.
    pub(crate) fn powers(terms: u64) -> u64 {
        terms.isqrt().clamp(1, MAX_POWERS)
    }
}
