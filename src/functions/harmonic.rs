//! Harmonic numbers.

use super::folding::{folded, small_integer};
use super::reals::Reals;
use super::symbol::make_symbols;
use crate::error::{Error, Result};
use crate::graph::{Id, ONE};
use crate::number::Exact;
use ramalog_arith::{Engine, Nat};
use std::ops::Range;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The harmonic number 1 + 1/2 + ... + 1/n.
            harmonic(n) ["harmonic"], ("4") => "2.0833333333", " It refuses a negative integer n.";
            /// The harmonic number of order s, 1 + 1/2^s + ... + 1/n^s.
            harmonic_of_order(n, s) ["harmonic"], ("4", "2") => "1.4236111111",
                " It refuses a negative integer n.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

pub(crate) fn harmonic(on: &mut dyn Reals, n: Id) -> Result<Id> {
    harmonic_of_order(on, n, ONE)
}

pub(crate) fn harmonic_of_order(on: &mut dyn Reals, n: Id, s: Id) -> Result<Id> {
    let order = if s == ONE { Some(1) } else { small_integer(on, s) };
    let Some((n @ 0.., s)) = small_integer(on, n).zip(order) else {
        return Err(Error::input("it needs integers, and n of 0 or more"));
    };
    let bits = n as f64 * (1.0 + s.unsigned_abs() as f64 * (n as f64 + 1.0).log2());
    let value = folded(on, bits, |_, engine| {
        let [above, below] = fraction(1..n as u64 + 1, s, engine);
        Ok(Exact::new(false, above, below, 0, 0))
    });
    value?.ok_or_else(|| Error::input("the sum is too long"))
}

/// The sum of `k^-s` as a numerator and a denominator, by binary splitting.
fn fraction(Range { start, end }: Range<u64>, s: i64, engine: &Engine) -> [Nat; 2] {
    let power = |s: i64| engine.pow(&start.into(), s.max(0) as u64);
    match end - start {
        0 => [Nat::ZERO, 1.into()],
        1 => [power(-s), power(s)],
        _ => {
            let middle = start.midpoint(end);
            let [[a, b], [c, d]] =
                [start..middle, middle..end].map(|half| fraction(half, s, engine));
            engine.mul_sums(&[&a, &b, &c, &d].map(Into::into), [&[(0, 3), (1, 2)], &[(1, 3)]])
        }
    }
}
