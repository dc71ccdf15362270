//! The sizes of the Bernoulli numbers `B_n` for even `n`, from the highest down.
//!
//! The first few follow from the tangent numbers. For the others `|B_n| = 2 n! zeta(n) / (2 pi)^n`, and the
//! denominator is the product of the primes `p` for which `p - 1` divides `n` (von Staudt and Clausen). So an
//! enclosure as long as the numerator gives it exactly. In
//!
//! ```text
//! zeta(n) (1 - 2^-n) = 1 + 3^-n + 5^-n + ...
//! ```
//!
//! the terms from `j < 2n - 2` on are below `2 j^-n`, and each follows from that for `n + 2` by a short product.

use super::factorial::log2_factorial;
use super::kept::pi;
use super::rising::of_words;
use super::words::product;
use crate::ball::{Arithmetic, Ball, InMemory, Mag};
use crate::context::Context;
use crate::error::Result;
use crate::number::is_prime;
use crate::program::{Executor, Memory};
use crate::series::least_with;
use once_cell::race::OnceBox;
use ramalog_arith::{Engine, Nat};
use std::f64::consts::TAU;

/// Up to this `n` the numbers are kept.
const MAX_LISTED: u64 = 64;

/// At least the bits of the numerator of `B_n`, with some to spare. It rises with `n`.
pub(crate) fn numerator_bits(n: u64) -> u64 {
    let n = n.max(8) as f64;
    (log2_factorial(n) - n * TAU.log2() + 4.0 * n.sqrt() + 48.0) as u64
}

fn denominator(n: u64, engine: &Engine) -> Nat {
    let divisors = (1..=n.isqrt()).filter(|&d| n.is_multiple_of(d));
    let divisors = divisors.flat_map(|d| [Some(d), (d * d < n).then_some(n / d)]).flatten();
    product(&Vec::from_iter(divisors.map(|d| d + 1).filter(|&p| is_prime(p))), engine)
}

/// `|B_n| = n T / (2^n (2^n - 1))`, where `T` is the coefficient of `x^(n-1) / (n-1)!` in `tan x`.
fn listed(n: u64, engine: &Engine) -> (Ball, Nat) {
    static LIST: OnceBox<Vec<(Ball, Nat)>> = OnceBox::new();
    let list = LIST.get_or_init(|| {
        // Each derivative of the tangent is a polynomial in it.
        let (mut list, mut derivative) = (vec![(1.into(), 1.into())], vec![Nat::ZERO, 1.into()]);
        for n in 2..=MAX_LISTED {
            let mut next = vec![Nat::ZERO; derivative.len() + 1];
            for (j, coefficient) in derivative.iter().enumerate().skip(1) {
                next[j - 1].add_mul_limb(coefficient, j as u64);
                next[j + 1].add_mul_limb(coefficient, j as u64);
            }
            derivative = next;
            if n % 2 == 0 {
                let below = denominator(n, engine);
                let mut above = engine.mul(&derivative[0], &below);
                above.mul_add_limb(n, 0);
                above.div_limb(u64::MAX >> (64 - n));
                list.push(((&above >> n).into(), below));
            }
        }
        Box::new(list)
    });
    list[n as usize / 2].clone()
}

/// Shows `each` an even `n` from `highest` down to `lowest`, and `|B_n|` as a numerator and a denominator. They
/// are exact if [`numerator_bits`] is at most `bits`, and else the quotient has about `bits` bits.
pub(super) fn descending(
    [highest, lowest]: [u64; 2],
    bits: u64,
    on: &dyn Executor,
    mut each: impl FnMut(u64, Ball, Nat) -> Result<()>,
) -> Result<()> {
    debug_assert!(highest % 2 == 0);
    let (context, mut state) = (on.context(), None);
    for n in (lowest..=highest).rev().step_by(2) {
        let (above, below) = match &mut state {
            _ if n <= MAX_LISTED => listed(n, context.engine()),
            None => state.insert(ByZeta::new(n, bits, on)?).take(n, context)?,
            Some(state) => state.take(n, context)?,
        };
        each(n, above, below)?;
    }
    Ok(())
}

/// `|B_n|` in lowest terms, for an even `n`.
pub(crate) fn bernoulli(n: u64, engine: &Engine) -> Result<[Nat; 2]> {
    let (above, below) = if n <= MAX_LISTED {
        listed(n, engine)
    } else {
        let context = &Context::new().for_short_work();
        ByZeta::new(n, numerator_bits(n), &Memory::new(context))?.take(n, context)?
    };
    assert!(above.radius().is_zero(), "the precision covers the denominator");
    Ok([above.aligned(0).into_mantissa(), below])
}

/// The bytes that [`descending`] holds, in numbers of `bits` bits.
pub(super) fn held(highest: u64, bits: u64) -> u64 {
    let n = highest.min(last_exact(highest, bits));
    8 + n * n / 16 / bits.max(1)
}

/// The highest `n` up to `highest` whose number is exact.
fn last_exact(highest: u64, bits: u64) -> u64 {
    least_with(MAX_LISTED..highest.max(MAX_LISTED), |n| numerator_bits(n) >= bits)
}

/// The state before some `n`.
struct ByZeta {
    last_exact: u64,
    /// `4 pi^2` and `2 n! / (2 pi)^n`.
    step: Ball,
    factor: Ball,
    /// `j^-n` for `j = 3, 5, ...`
    powers: Vec<Ball>,
    guard: u64,
}

impl ByZeta {
    fn new(n: u64, bits: u64, on: &dyn Executor) -> Result<Self> {
        let (last_exact, guard) = (last_exact(n, bits), 2 * u64::from(n.ilog2()));
        let (bits, engine) = (numerator_bits(last_exact) + guard, on.context().engine());
        let pi = pi(bits, on)?;
        let pi = on.load(&pi, bits)?;
        let (step, on) = (pi.mul(&pi, bits, engine).shifted(2), InMemory(engine));
        let factor = on.over(&of_words(1..=n, bits, engine), &on.pow(&step, n / 2, bits)?, bits)?;
        Ok(Self { last_exact, step, factor: factor.shifted(1), powers: Vec::new(), guard })
    }

    /// The number for `n`. The state is then that for `n - 2`.
    fn take(&mut self, n: u64, context: &Context) -> Result<(Ball, Nat)> {
        context.proceed()?;
        let (engine, exact) = (context.engine(), n.min(self.last_exact));
        let (bits, on) = (numerator_bits(exact) + self.guard, InMemory(engine));
        // No later `n` needs more bits of a power than this one, or than the last exact one.
        let bits_of =
            |j: u64| (bits as f64 - exact as f64 * (j as f64).log2()).max(0.0) as u64 + 32;
        let first_left_out = ((bits as f64 / n as f64).exp2() as u64 + 2).min(2 * n - 4) | 1;
        self.powers.truncate(first_left_out as usize / 2);
        for j in (2 * self.powers.len() as u64 + 3..=first_left_out).step_by(2) {
            let power = on.pow(&(j as i64).into(), n, bits_of(j))?;
            self.powers.push(on.over(&1.into(), &power, bits_of(j))?);
        }
        let (last, terms) = self.powers.split_last().expect("the first left out is at least 3");
        let add = |sum: Ball, x: &Ball| sum.add(x, (bits as i64 + x.top()).max(0) as u64 + 8);
        let mut zeta = terms.iter().rev().fold(Ball::ZERO.widened(last.upper().shifted(1)), add);
        // 1 / (1 - t) = (1 + t)(1 + t^2)(1 + t^4)...
        let mut zeros = n;
        zeta = zeta.add(&1.into(), bits);
        while zeros < bits {
            (zeta, zeros) = (zeta.add(&zeta.clone().shifted(-(zeros as i64)), bits), 2 * zeros);
        }
        let size = self.factor.mul(&zeta.widened(Mag::pow2(2 - zeros as i64)), bits, engine);
        for (power, j) in self.powers.iter_mut().zip((3u64..).step_by(2)) {
            *power = power.mul(&Nat::from(j * j).into(), bits_of(j), engine);
        }
        let factor = self.factor.mul(&self.step, bits, engine);
        self.factor = on.over(&factor, &of_words([n, n - 1], bits, engine), bits)?;
        if n > self.last_exact {
            return Ok((size, 1.into()));
        }
        let below = denominator(n, engine);
        let above = size.mul(&below.clone().into(), bits, engine);
        if above.radius() >= Mag::pow2(-2) {
            return Ok((above, below));
        }
        let [nearest, _] = above.add(&Ball::from(1).shifted(-1), bits).split(0);
        Ok((nearest, below))
    }
}
