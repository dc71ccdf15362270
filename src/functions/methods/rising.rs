//! Rising factorials `(x)_r = x (x + 1) ... (x + r - 1)` of a positive `x`.
//!
//! For a long `x` and `r = 2h + 1`, the factors after the first pair up: `(x + k)(x + r - k) = y + k (r - k)`
//! with `y = x (x + r)`. A block of `m` pairs is a polynomial in `y` with short coefficients, so it takes
//! short multiples of the stored powers of `y`, and one long product.

use super::words::{limbs_of, packed, product};
use crate::ball::{Arithmetic, Ball, InMemory, Mag};
use crate::context::Context;
use crate::error::Result;
use ramalog_arith::{Engine, Nat, limbs};

/// The product of all `words`, each part of which is exact until it has `bits` bits.
pub(super) fn of_words(words: impl IntoIterator<Item = u64>, bits: u64, engine: &Engine) -> Ball {
    let words = Vec::from_iter(packed(words));
    let parts = words.chunks(limbs_of(bits).max(12));
    let parts = parts.map(|part| Ball::from(product(part, engine)));
    parts.reduce(|all, part| all.mul(&part, bits, engine)).unwrap_or_else(|| 1.into())
}

/// `q^r`. Up to 1024 bits it is quicker from words than by squarings.
pub(super) fn power(q: u64, r: u64, bits: u64, engine: &Engine) -> Ball {
    match r.saturating_mul(q.ilog2().into()) {
        0 => 1.into(),
        1..=1024 => of_words((0..r).map(|_| q), bits, engine),
        _ => InMemory(engine).run(|on| on.pow(&Nat::from(q).into(), r, bits)),
    }
}

/// `(p/q)_r` as a numerator and a denominator, if `p + r q` fits a word.
pub(super) fn of_ratio([p, q]: [u64; 2], r: u64, bits: u64, engine: &Engine) -> [Ball; 2] {
    [of_words((0..r).map(|k| p + k * q), bits, engine), power(q, r, bits, engine)]
}

/// The pairs in a block, where its short multiples take about as long as its product.
pub(super) fn block_pairs(bits: u64) -> u64 {
    (bits / 80 + 6).isqrt()
}

/// `(x)_r` for an odd `r` below `2^32`.
pub(super) fn of_ball(x: &Ball, r: u64, bits: u64, context: &Context) -> Result<Ball> {
    debug_assert!(r % 2 == 1 && !x.is_negative());
    let (engine, len) = (context.engine(), limbs_of(bits));
    let (pairs, m, point) = (r / 2, block_pairs(bits).min(r / 2).max(1) as usize, -64 * len as i64);
    // The powers y, y^2, ..., y^m in fixed point.
    let mut powers = Vec::<Ball>::with_capacity(m);
    for j in 1..=m {
        let power = match j {
            1 => x.mul(&x.add(&(r as i64).into(), bits), bits, engine),
            _ => powers[j / 2 - 1].mul(&powers[j - j / 2 - 1], bits, engine),
        };
        powers.push(power.aligned(point));
    }
    let longest = powers.iter().map(|it| it.mantissa().limbs().len()).fold(len, usize::max);
    // A coefficient is below (1 + r^2/4)^m, and all have room for that.
    let width = limbs_of(m as u64 * u64::from((r * r / 4 + 1).ilog2() + 1));
    let (mut value, mut coefficients) = (x.clone(), vec![0; (m + 1) * width]);
    for first in (1..=pairs).step_by(m) {
        context.proceed()?;
        let count = m.min((pairs + 1 - first) as usize);
        expand((first..).take(count).map(|k| k * (r - k)), &mut coefficients, width);
        let (mut sum, mut radius) = (vec![0; longest + width + 1], Mag::ZERO);
        sum[len..len + width].copy_from_slice(&coefficients[count * width..][..width]);
        for (power, coefficient) in powers[..count].iter().rev().zip(coefficients.chunks(width)) {
            let (coefficient, power_limbs) =
                (limbs::trimmed(coefficient), power.mantissa().limbs());
            for (i, &word) in coefficient.iter().enumerate() {
                let carry = limbs::add_mul_limb(&mut sum[i..], power_limbs, word);
                limbs::add_limb(&mut sum[i + power_limbs.len()..], carry);
            }
            radius = radius.add(power.radius().mul(Mag::above(coefficient)));
        }
        let block = Ball::point(false, Nat::from_limbs(sum), point).widened(radius);
        value = value.mul(&block, bits, engine);
    }
    Ok(value)
}

/// Writes the coefficients of `prod (y + a)` from the highest down, each in `width` limbs.
fn expand(roots: impl Iterator<Item = u64>, coefficients: &mut [u64], width: usize) {
    coefficients.fill(0);
    coefficients[0] = 1;
    for (degree, a) in roots.enumerate() {
        for j in (0..=degree).rev() {
            let (higher, lower) = coefficients[j * width..].split_at_mut(width);
            let higher = limbs::trimmed(higher);
            let carry = limbs::add_mul_limb(lower, higher, a);
            limbs::add_limb(&mut lower[higher.len()..width], carry);
        }
    }
}
