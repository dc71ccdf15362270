//! Zeta at an odd `n`, by Ramanujan's formula and, for `n = 1` modulo 4, by its derivative:
//!
//! ```text
//! zeta(n) = (2 pi)^n / (n + 1)! sum_j (-1)^(j/2) w_j C(n + 1, j) B_j B_(n+1-j) - 2 sum_{k>=1} (1 + c k) a_k q^k
//! ```
//!
//! Here `j` is even, `q = e^(-2 pi)`, and `a_k < 1.21` is the sum of `d^-n` over the divisors of `k`. For `n = 3`
//! modulo 4, `w_j = -1/2` and `c = 0`. Else `w_j = (1 - j) / (n - 1)` and `c = 4 pi / (n - 1)`.
//! As `q < 2^-9.06`, the terms from `K` on add up to less than `6 K q^K`. The series goes by rectangular splitting.

use super::bernoulli;
use super::kept::{Kept, pi};
use super::rectangular::block_terms;
use super::rising::of_words;
use super::words::packed;
use crate::ball::{Arithmetic, Ball, InMemory, Mag};
use crate::context::Context;
use crate::elementary::exp;
use crate::error::Result;
use crate::program::{Executor, Real};
use ramalog_arith::{Engine, Nat};

/// Up to this many limbs, a divisor is taken word by word.
const MAX_DIVISIONS: usize = 3;

/// At most the leading zeros of `q^k`.
fn zeros(k: u64) -> u64 {
    k * 906 / 100
}

/// `K`.
pub(super) fn terms(bits: u64) -> u64 {
    (bits + u64::from(bits.ilog2())) * 100 / 906 + 2
}

fn nome(bits: u64, on: &dyn Executor) -> Result<Real> {
    let exponent = on.load(&*pi(bits + 8, on)?, bits + 8)?.into_owned().shifted(1).negated();
    Ok(exp(&exponent, bits + 4, 1, on.context())?.into())
}

pub(super) fn zeta(n: u64, bits: u64, on: &dyn Executor) -> Result<Ball> {
    static NOME: Kept<Real> = Kept::new();
    let (pi, q) = (pi(bits, on)?, NOME.constant(bits, on, nome)?);
    let (pi, engine) = (on.load(&pi, bits)?, on.context().engine());
    let ([plain, weighted], memory) =
        (series(n, &*on.load(&q, bits)?, bits, on.context())?, InMemory(engine));
    // Both parts times 2, or times n - 1.
    let (divisor, mut series) = (if n % 4 == 3 { 2 } else { n as i64 - 1 }, plain);
    series = series.mul(&divisor.into(), bits, engine);
    if n % 4 == 1 {
        series = series.add(&weighted.mul(&pi, bits, engine).shifted(2), bits);
    }
    let power = memory.pow(&pi, n, bits)?.shifted(n as i64);
    let first = power.mul(&bernoulli_sum(n, bits, on)?, bits, engine);
    let first = memory.over(&first, &of_words(2..=n + 1, bits, engine), bits)?;
    let value = memory.over(&first.sub(&series.shifted(1), bits), &divisor.into(), bits)?;
    Ok(value.widened(Mag::from_u64(12 * terms(bits)).shifted(-(zeros(terms(bits)) as i64))))
}

/// The sum over `j`, without the denominator of `w_j`. The terms for `j` and `n + 1 - j` are taken together.
fn bernoulli_sum(n: u64, bits: u64, on: &dyn Executor) -> Result<Ball> {
    let (engine, mut upper) = (on.context().engine(), Vec::new());
    let (memory, mut sum, mut binomial) = (InMemory(engine), Ball::ZERO, Ball::from(1));
    bernoulli::descending([n + 1, 0], bits, on, |_, above, below| {
        upper.push((above, below));
        Ok(())
    })?;
    for (j, ((a, b), (c, d))) in
        (0..=n.div_ceil(2)).step_by(2).zip(upper.iter().zip(upper.iter().rev()))
    {
        let other = (n + 1 - j) as i64;
        let weight = match n % 4 {
            3 if j as i64 == other => -1,
            3 => -2,
            _ => other - j as i64,
        };
        // The signs of the two numbers are `-(-1)^(j/2)` and the like, but that of `B_0` is 1.
        let is_negative = (j > 0) != ((other / 2) % 2 == 0);
        let above = a.mul(c, bits, engine).mul(&binomial, bits, engine);
        let above = above.mul(&(if is_negative { -weight } else { weight }).into(), bits, engine);
        sum = sum.add(&memory.over(&above, &engine.mul(b, d).into(), bits)?, bits);
        binomial = binomial.mul(&(other * (other - 1)).into(), bits, engine);
        binomial = memory.over(&binomial, &(((j + 1) * (j + 2)) as i64).into(), bits)?;
    }
    Ok(sum)
}

/// The sums of `d^n` over the divisors of each `k` below `end`. For a prime `p`, that of `p j` is
/// `1 + p^n` times that of `j`, less `p^n` times that of `j/p` if `p` divides `j`.
fn divisor_sums(n: u64, end: usize, engine: &Engine) -> Vec<Nat> {
    let mut sums = Vec::with_capacity(end);
    sums.extend([Nat::ZERO, 1.into()]);
    for k in 2..end {
        let sum = match (2..=k.isqrt()).find(|p| k % p == 0) {
            None => {
                let mut power = engine.pow(&(k as u64).into(), n);
                power.mul_add_limb(1, 1);
                power
            }
            Some(p) if k / p % p != 0 => engine.mul(&sums[p], &sums[k / p]),
            Some(p) => {
                let mut sum = engine.mul(&sums[p], &sums[k / p]);
                sum += &sums[k / p / p];
                sum -= &engine.mul(&sums[p], &sums[k / p / p]);
                sum
            }
        };
        sums.push(sum);
    }
    sums
}

/// The sums of `a_k q^k` and of `k a_k q^k` over `k < K`. The second is zero unless it is needed.
fn series(n: u64, q: &Ball, bits: u64, context: &Context) -> Result<[Ball; 2]> {
    let (engine, terms, is_weighted) = (context.engine(), terms(bits), n % 4 == 1);
    let (m, sums) =
        (block_terms(terms << u8::from(is_weighted)), divisor_sums(n, terms as usize, engine));
    let mut powers = vec![Ball::from(1), q.clone()];
    for i in 2..=m as usize {
        let bits = bits.saturating_sub(zeros(i as u64)) + 4;
        powers.push(powers[i / 2].mul(&powers[i - i / 2], bits, engine));
    }
    let mut totals = [Ball::ZERO; 2];
    for start in (0..terms.div_ceil(m)).rev().map(|block| block * m) {
        context.proceed()?;
        let places = bits.saturating_sub(zeros(start)) + 2 * u64::from(terms.ilog2()) + 4;
        let (point, end) = (-(places as i64), terms.min(start + m));
        let ([mut plain, mut weighted], mut error) = ([Nat::ZERO; 2], Mag::ZERO);
        for (k, power) in (start..end).zip(&powers).filter(|&(k, _)| k > 0) {
            // The factor `a_k` is below 2, the power is cut, and the quotient is within two units.
            let cut = power.mantissa().times_power_of_two(power.exponent() - point);
            let mut term = engine.mul(&cut, &sums[k as usize]);
            if sums[k as usize].limbs().len() <= MAX_DIVISIONS {
                packed(std::iter::repeat_n(k, n as usize)).for_each(|word| _ = term.div_limb(word));
            } else {
                term = engine.div_approx(&term, 0, &engine.pow(&k.into(), n));
            }
            plain += &term;
            if is_weighted {
                weighted.add_mul_limb(&term, k);
            }
            error = error.add(power.radius().shifted(1).add(Mag::pow2(point + 2)));
        }
        let parts = [(plain, error), (weighted, error.mul(Mag::from_u64(end)))];
        for (total, (sum, error)) in totals.iter_mut().zip(parts).take(1 + usize::from(is_weighted))
        {
            let later =
                total.mul(&powers[m as usize], places.saturating_sub(zeros(m)) + 24, engine);
            *total = later.add(&Ball::point(false, sum, point).widened(error), places + 24);
        }
    }
    Ok(totals)
}
