//! The tail `T(a) = sum_{k>=0} (a + k)^-s` for `a > 0` and an integer `s >= 2`, and `T(a) = -psi(a)` for `s = 1`.
//!
//! After the first terms, at `z = a + r`, the formula of Euler and Maclaurin gives
//!
//! ```text
//! T(z) = z^(1-s) / (s - 1) + z^-s / 2 + sum_{j>=1} B_2j / (2j)! (s)_(2j-1) z^(1-s-2j)
//! ```
//!
//! with `-log z` as the first term for `s = 1`. The first term left out bounds the rest.

use super::bernoulli;
use super::rising::of_words;
use super::work::{advance, require_room};
use crate::ball::{Arithmetic, Ball, InMemory};
use crate::elementary::log;
use crate::error::{Error, Result};
use crate::program::{Algorithm, Executor, Outline, Real};
use std::f64::consts::TAU;

/// `T` of its operand, to `bits` places or bits, whichever is less.
#[derive(Hash)]
pub(crate) struct Hurwitz {
    pub(crate) s: u64,
    /// Whether it goes to another `z`.
    pub(crate) verifies: bool,
}

impl Algorithm for Hurwitz {
    fn name(&self) -> &'static str {
        "harmonic"
    }

    fn working_bits(&self, bits: u64) -> u64 {
        bits + u64::from(bits.max(1).ilog2() + self.s.ilog2()) + 8
    }

    fn outline(&self, bits: u64) -> Outline {
        let products = bits as f64 * (1.0 + self.s.ilog2() as f64 / 2.0);
        Outline { products, held: bernoulli::held(bits / 4, bits) + 40, ..Outline::default() }
    }

    fn run(&self, a: &[&Real], wanted: u64, calls: usize, on: &dyn Executor) -> Result<Real> {
        require_room(self, wanted, on)?;
        let (s, bits, context) = (self.s, self.working_bits(wanted), on.context());
        let (mut z, engine) = (on.load(a[0], bits)?.into_owned(), context.engine());
        let (memory, one, mut sum) = (InMemory(engine), Ball::from(1), Ball::ZERO);
        let over = |x: &Ball, y: &Ball| {
            let lost = || Error::input("the argument is not known well enough");
            x.div(y, bits, engine).ok_or_else(lost)
        };
        // Beyond this `z`, the terms fall to `2^-bits`. For a large `s` they start there.
        let least = ((bits / 4) as f64).min((bits as f64 / s as f64).exp2() + 1.0).log2();
        let mut more = if self.verifies { 7 } else { 0 };
        while z.upper().log2() < least || more > 0 {
            context.proceed()?;
            more -= i32::from(z.upper().log2() >= least);
            sum = sum.add(&over(&one, &memory.pow(&z, s, bits)?)?, bits);
            z = z.add(&one, bits);
        }
        let (log_z, square) = (z.upper().log2(), z.mul(&z, bits, engine));
        let fall = |j: u64| 2.0 * (((s + 2 * j) as f64 / TAU).log2() - log_z);
        let (mut height, mut last) = ((s as f64).log2() - (s + 1) as f64 * log_z, 1);
        while height > -(bits as f64) && fall(last) < 0.0 {
            (height, last) = (height + fall(last), last + 1);
        }
        // By Horner's rule, relative to the factor of `B_2j`.
        let mut rest = Ball::ZERO;
        bernoulli::descending([2 * last, 2], bits, on, |n, above, below| {
            let size = over(&above, &below.into())?;
            let later = rest.mul(&of_words([s + n - 1, s + n], bits, engine), bits, engine);
            let later = over(&over(&later, &of_words([n + 1, n + 2], bits, engine))?, &square)?;
            rest = if n == 2 * last {
                Ball::ZERO.widened(size.upper())
            } else {
                size.sub(&later, bits)
            };
            Ok(())
        })?;
        let rest =
            over(&rest.mul(&(s as i64).into(), bits, engine), &z)?.add(&one, bits).shifted(-1);
        let tail = match s {
            1 => over(&rest, &z)?.sub(&log(&z, bits + 64, calls, context)?, bits + 64),
            _ => over(
                &over(&z, &(s as i64 - 1).into())?.add(&rest, bits),
                &memory.pow(&z, s, bits)?,
            )?,
        };
        let products = if context.has_listener() { self.outline(wanted).products } else { 0.0 };
        advance(products, bits, context).map(|()| sum.add(&tail, bits + 64).into())
    }
}
