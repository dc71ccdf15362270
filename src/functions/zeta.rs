//! Riemann's zeta function at integers. For even `n`,
//!
//! ```text
//! zeta(n) = |B_n| (2 pi)^n / (2 n!)        zeta(1 - n) = -B_n / n = (-1)^(n/2) 2 (n - 1)! zeta(n) / (2 pi)^n
//! ```

use super::constants::{pi, zeta3};
use super::folding::{folded, small_integer};
use super::gamma::{exact_factorial, gamma};
use super::methods::{self, bernoulli, numerator_bits};
use super::reals::Reals;
use super::symbol::make_symbols;
use crate::ball::{Ball, Mag};
use crate::error::{Error, Result};
use crate::graph::{Call, Id, Primitive};
use crate::number::{Exact, Near};
use crate::program::{Input, Program};
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// Riemann's zeta function of an integer n.
            zeta(n) ["zeta", "ζ"], ("5") => "1.0369277551",
                " It refuses n that is no integer, the pole 1, and odd n below -10^15.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// Up to this `n`, an exact Bernoulli number takes some milliseconds.
const MAX_EXACT: u64 = 1 << 12;

pub(crate) fn zeta(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let Some(exact) = on.rational(x).filter(|_| on.is_integer(x)) else {
        return Err(Error::input("the argument of zeta must be an integer"));
    };
    match small_integer(on, x) {
        Some(1) => Err(Error::undefined("zeta has a pole at 1")),
        Some(0) => on.literal(Exact::quotient(-1, 2).into()),
        _ if exact.negative && exact.twos > 0 => on.integer(0),
        Some(n @ -1_000_000_000_000_000..0) => below_zero(on, 1 + n.unsigned_abs()),
        _ if exact.negative => Err(Error::input("an odd argument of zeta must be at least -1e15")),
        Some(3) if on.graph().is_some() => zeta3(on),
        Some(n) if n % 2 == 0 && on.graph().is_some() => at_even(on, x, n as u64),
        _ => on.call(&Zeta, &[x]),
    }
}

/// The exact `|B_n|` times a `factor` of about `bits` bits, if that is cheap.
fn times_bernoulli(
    on: &mut dyn Reals,
    n: u64,
    bits: u64,
    factor: impl FnOnce(&Engine) -> Exact,
) -> Result<Option<Id>> {
    if n > MAX_EXACT {
        return Ok(None);
    }
    folded(on, bits.max(numerator_bits(n)) as f64, |folder, engine| {
        let [above, below] = bernoulli(n, engine)?;
        let product = folder.multiply(&Exact::new(false, above, below, 0, 0), &factor(engine))?;
        Ok(product.expect("both are short"))
    })
}

fn at_even(on: &mut dyn Reals, x: Id, n: u64) -> Result<Id> {
    let weight = times_bernoulli(on, n, n.saturating_mul(n.ilog2().into()), |engine| {
        let inverse = exact_factorial(n, engine).reciprocal();
        Exact { twos: inverse.twos + n as i64 - 1, ..inverse }
    })?;
    let Some(weight) = weight else { return on.call(&Zeta, &[x]) };
    let pi = pi(on)?;
    on.power_product(&[(weight, 1), (pi, n as i64)], 1)
}

/// `zeta(1 - n)` for an even `n`.
fn below_zero(on: &mut dyn Reals, n: u64) -> Result<Id> {
    let sign = if n.is_multiple_of(4) { 1 } else { -1 };
    if let Some(value) = times_bernoulli(on, n, 0, |_| Exact::quotient(sign, n))? {
        return Ok(value);
    }
    let (x, pi) = (on.integer(n as i64)?, pi(on)?);
    let (factorial, zeta, turn) = (gamma(on, x)?, on.call(&Zeta, &[x])?, on.scale(pi, 2, 1)?);
    let half = on.power_product(&[(factorial, 1), (zeta, 1), (turn, -(n as i64))], 1)?;
    on.scale(half, 2 * sign, 1)
}

/// `zeta` of an integer from 2 on.
struct Zeta;

/// The integer in `x`. One above `2^62` counts as that, since no precision tells their values from 1.
fn integer(x: &Ball) -> u64 {
    if x.top() > 62 {
        1 << 62
    } else {
        x.add(&Ball::from(1).shifted(-1), 128).aligned(0).mantissa().word_at(0)
    }
}

impl Primitive for Zeta {
    fn name(&self) -> &'static str {
        "zeta"
    }

    fn near(&self, x: &Ball) -> Option<Near> {
        let distance = Mag::pow2(2 - integer(x).min(1 << 56) as i64);
        Some(Near { point: Exact::integer(1), side: Ordering::Greater, distance })
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let x =
            call.x().exact().map_or_else(|| call.rough().into_owned(), |x| x.ball(96, call.engine));
        Ok(program.call(methods::Zeta { n: integer(&x), verifies: call.verifies() }, [], call.bits))
    }
}
