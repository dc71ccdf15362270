//! The gamma function and the factorial.
//!
//! For a short rational, `gamma(x + 1) = x gamma(x)` leaves an exact rational times the value at a fraction
//! between 0 and 1. Halves, thirds, quarters and sixths follow from constants with fast series. Any other
//! negative argument goes by `gamma(x) gamma(1 - x) = pi / sin(pi x)`.

use super::circular::sin;
use super::constants::{lemniscate, pi};
use super::folding::{exact_sum, folded, lowest_terms, short_ratio, small_integer};
use super::gamma_series::{AtThird, lower_at_fraction};
use super::methods::{Factorial, Stirling, log2_factorial, odd_product};
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::is_tiny;
use crate::ball::{Ball, Mag};
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, ONE, Operand, Primitive};
use crate::number::{Exact, Near};
use crate::program::{Input, Program};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The gamma function of x.
            gamma(x) ["gamma", "Γ"], ("1/3") => "2.6789385347",
                " It refuses the poles 0, -1, -2 and so on, and x of 2^50 or more in size.";
            /// The factorial of n, which is gamma(n + 1); also written n!.
            factorial(n) ["factorial"], ("5") => "120.0000000000",
                " It refuses the negative integers, and n of 2^50 or more in size.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// Below 2 to this power, the logarithm of the value is below `2^56`.
const MAX_TOP: i64 = 50;
/// From this precision on, a short fraction goes by its series, which needs no Bernoulli numbers.
const SERIES_BITS: u64 = 11_000;
/// A fraction is short if the precision is this many times its bits.
const SERIES_SHARE: u64 = 256;

const POLE: &str = "gamma has a pole at 0 and at every negative integer";

pub(super) fn exact_factorial(n: u64, engine: &Engine) -> Exact {
    let (odd, twos) = odd_product(1..=n, engine);
    Exact::new(false, odd, 1.into(), twos, 0)
}

pub(crate) fn factorial(on: &mut dyn Reals, n: Id) -> Result<Id> {
    if on.is_integer(n) {
        on.require(n, Ordering::is_ge, "a negative integer has no factorial")?;
    }
    let next = match small_integer(on, n) {
        Some(n) => on.integer(n + 1)?,
        None => exact_sum(on, [(1, n), (1, ONE)])?,
    };
    gamma(on, next)
}

pub(crate) fn gamma(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let x = on.graph().map_or(Ok(x), |graph| graph.recognise_rational(x))?;
    let (sign, is_integer) = (on.require(x, Ordering::is_ne, POLE)?, on.is_integer(x));
    if is_integer && sign.is_lt() {
        return Err(Error::undefined(POLE));
    } else if on.top(x)? > MAX_TOP && on.rough(x)?.top() > MAX_TOP {
        return Err(Error::input(
            "the argument of gamma must be below 2^50 (about 1.1e15) in size",
        ));
    }
    let exact = match is_integer.then(|| small_integer(on, x)).flatten() {
        Some(n) => folded(on, log2_factorial((n - 1) as f64), |_, engine| {
            Ok(exact_factorial(n as u64 - 1, engine))
        })?,
        None => on.by_rule(|graph| from_fraction(graph, x))?,
    };
    let value = match exact {
        Some(value) => value,
        None if sign.is_gt() => on.call(&Gamma, &[x])?,
        None => {
            let (pi, mirrored) = (pi(on)?, exact_sum(on, [(1, ONE), (-1, x)])?);
            let angle = on.multiply(pi, x)?;
            let (sine, other) = (sin(on, angle)?, on.call(&Gamma, &[mirrored])?);
            on.require(sine, Ordering::is_ne, POLE)?;
            on.power_product(&[(pi, 1), (sine, -1), (other, -1)], 1)?
        }
    };
    // Next to 0 it is `1/x - 0.577...`.
    let Some(graph) = on.graph() else { return Ok(value) };
    let is_tiny = is_tiny(graph, x)?;
    let near = graph.rational(x).filter(|_| is_tiny).map(|point| Near {
        point: Exact::clone(&point).reciprocal(),
        side: Ordering::Less,
        distance: Mag::pow2(0),
    });
    graph.with_near(value, near)
}

/// The value at a short rational that is no integer, if the product that moves it below 1 is cheap.
fn from_fraction(graph: &mut Graph, x: Id) -> Result<Option<Id>> {
    let Some(x) = short_ratio(graph, x) else { return Ok(None) };
    let whole = i64::try_from(x.floor()).expect("the size is checked");
    let length = x.numerator().unsigned_abs().bit_len().max(x.denominator().bit_len());
    let fraction = x - RBig::from(whole);
    let factor = folded(graph, whole.unsigned_abs() as f64 * length as f64, |folder, _| {
        let size = folder.rising(&fraction, whole.min(0)..whole.max(0))?;
        Ok(if whole < 0 { Exact { negative: whole % 2 != 0, ..size.reciprocal() } } else { size })
    })?;
    let Some(factor) = factor else { return Ok(None) };
    let value = at_fraction(graph, &fraction)?;
    graph.multiply(factor, value).map(Some)
}

/// The value at a fraction between 0 and 1.
fn at_fraction(graph: &mut Graph, x: &RBig) -> Result<Id> {
    let small = u8::try_from(x.numerator()).ok().zip(u8::try_from(x.denominator()).ok());
    let (two, three, pi) = (graph.integer(2)?, graph.integer(3)?, pi(graph)?);
    // The exponents, in twelfths, of 2, 3, pi, and of the lemniscate constant or gamma(1/3).
    let (twelfths, other) = match small {
        Some((1, 2)) => ([0, 0, 6, 0], ONE),
        Some((1, 4)) => ([9, 0, 3, 6], lemniscate(graph)?),
        Some((3, 4)) => ([-3, 0, 9, -6], lemniscate(graph)?),
        Some((1, 3)) => return graph.call(&AtThird, &[]),
        Some((2, 3)) => ([12, -6, 12, -12], graph.call(&AtThird, &[])?),
        Some((1, 6)) => ([-4, 6, -6, 24], graph.call(&AtThird, &[])?),
        Some((5, 6)) => ([16, -6, 18, -24], graph.call(&AtThird, &[])?),
        _ => {
            let x = graph.number(x.into())?;
            return graph.call(&Gamma, &[x]);
        }
    };
    let powers = [two, three, pi, other].into_iter().zip(twelfths).filter(|&(_, n)| n != 0);
    graph.product(powers.map(|(base, n)| (base, RBig::from_parts(IBig::from(n), 12u8.into()))))
}

/// `gamma` of a positive number.
struct Gamma;

impl Primitive for Gamma {
    fn name(&self) -> &'static str {
        "gamma"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        let x = operands[0].rough(engine);
        log2_factorial(x.to_f64()) as i64 + 1 - x.top()
    }

    /// `gamma(x) psi(x)`, where `psi` is about `log x - 1/x`.
    fn slope(&self, x: &Ball, y: &Ball) -> Mag {
        y.upper().mul(Mag::pow2(0).div(x.upper()).add(Mag::from_u64(x.top().max(1) as u64)))
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let (bits, verifies) = (call.bits, call.verifies());
        let length = (bits / SERIES_SHARE).max(64);
        let ratio = call.x().exact().and_then(|x| lowest_terms(x, length, call.engine));
        let words = ratio.as_ref().and_then(|[p, q]| match (p.limbs(), q.limbs()) {
            (&[p], &[q]) => Some([p, q]),
            _ => None,
        });
        let top = words.map_or_else(
            || call.rough().top(),
            |[p, q]| (u64::BITS - (p / q).leading_zeros()).into(),
        );
        let top = top.max(0) as u64;
        Ok(match (words, ratio) {
            // Beyond, the primes take longer than Stirling's series.
            (Some([next, 1]), _) if next <= bits.saturating_mul(bits) / 1600 => {
                program.call(Factorial { n: next - 1, verifies }, [], bits)
            }
            (_, Some(_)) if bits >= SERIES_BITS && top == 0 => lower_at_fraction(call, program)?,
            _ => program.call(Stirling { top, ratio: words, verifies }, call.inputs, bits),
        })
    }
}
