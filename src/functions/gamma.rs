//! The gamma function at rationals.
//!
//! `gamma(x + 1) = x gamma(x)` leaves an exact rational times the value at a fraction between 0 and 1.
//! Halves, thirds, quarters and sixths follow from constants with fast series.

use super::constants::{lemniscate, pi};
use super::factorial::{self, Factorial};
use super::gamma_series::{AtFraction, AtThird};
use super::power::whole_number;
use super::reals::Reals;
use super::symbol::make_symbols;
use crate::error::{Error, Result};
use crate::graph::{Graph, Id, ONE};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The gamma function of a rational x.
            gamma(x) ["gamma", "Γ"], ("1/3") => "2.6789385347",
                " It refuses x that is not rational, the poles 0, -1, -2 and so on, and x above 10^6 in size.";
            /// The factorial of n, also written n!.
            factorial(n) ["factorial"], ("5") => "120.0000000000", " It refuses n that is no integer from 0 to 10^6.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// Its factorial has five million digits, and takes a fraction of a second.
const MAX_FACTORIAL: u64 = 1_000_000;

/// The most bits of an argument, which every term of its series has too.
const MAX_ARGUMENT_BITS: u64 = 1 << 12;
/// The most bits of the product that moves an argument below 1.
const MAX_PRODUCT_BITS: u64 = 1 << 26;

pub(crate) fn factorial(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let graph = on.exactly()?;
    match whole_number(graph, x).filter(|&n| n <= MAX_FACTORIAL) {
        Some(0) => Ok(ONE),
        Some(n) if !graph.folder.expands(factorial::bits(n)) => graph.call(&Factorial, &[x]),
        Some(n) => {
            let value = graph.folder.rising(&RBig::ONE, 0..n as i64)?;
            graph.folder.make_room_for(&value);
            graph.number(value)
        }
        None => Err(Error::input("a factorial needs an integer from 0 to 1000000")),
    }
}

pub(crate) fn gamma(on: &mut dyn Reals, argument: Id) -> Result<Id> {
    let graph = on.exactly()?;
    let argument = graph.recognise_rational(argument)?;
    let Some(x) = graph.rational(argument) else {
        return Err(Error::input(
            "the argument of gamma must be rational, and this is not known to be",
        ));
    };
    let is_integer = x.is_integer_times(0, 0, graph.engine());
    if is_integer && x.sign().is_le() {
        return Err(Error::input("gamma has a pole at 0 and at every negative integer"));
    }
    let too_large = || Error::input("the argument of gamma must be at most 10^6 in size");
    let too_long = || {
        Error::input(
            "the argument of gamma has too many digits: over 1200, or over 2e7 divided by its size",
        )
    };
    let short = x.short_ratio(MAX_ARGUMENT_BITS, graph.engine());
    let x = short.ok_or_else(|| if x.magnitude() > 24 { too_large() } else { too_long() })?;
    if x.numerator().unsigned_abs() > x.denominator() * MAX_FACTORIAL {
        return Err(too_large());
    } else if is_integer {
        let n = graph.combine([(1, argument), (-1, ONE)])?;
        return factorial(graph, n);
    }
    let whole = i64::try_from(x.floor()).expect("the size is checked");
    let length = x.numerator().unsigned_abs().bit_len().max(x.denominator().bit_len());
    if whole.unsigned_abs() * length as u64 > MAX_PRODUCT_BITS {
        return Err(too_long());
    }
    let fraction = x - RBig::from(whole);
    let factor = graph.folder.rising(&fraction, whole.min(0)..whole.max(0))?;
    let factor = if whole < 0 && whole % 2 != 0 { factor.negated() } else { factor };
    let value = at_fraction(graph, &fraction)?;
    graph.folder.make_room_for(&factor);
    graph.sum([(if whole < 0 { factor.reciprocal() } else { factor }, value)])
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
            let next = graph.call(&AtFraction, &[x])?;
            return graph.divide(next, x);
        }
    };
    let powers = [two, three, pi, other].into_iter().zip(twelfths).filter(|&(_, n)| n != 0);
    graph.product(powers.map(|(base, n)| (base, RBig::from_parts(IBig::from(n), 12u8.into()))))
}
