//! Harmonic numbers. A short sum is exact. Else, for the tail `T(a)` of the series from `a^-s` on,
//! `harmonic(x, s) = T(1) - T(x + 1)`, where `T(1)` is `zeta(s)`, or for `s = 1` Euler's constant.

use super::constants::euler;
use super::folding::{folded, small_integer};
use super::methods::Hurwitz;
use super::power::pow;
use super::reals::Reals;
use super::symbol::make_symbols;
use super::zeta::zeta;
use crate::ball::{Ball, Mag};
use crate::error::{Error, Result};
use crate::graph::{Call, Id, ONE, Operand, Primitive};
use crate::number::Exact;
use crate::program::{Input, Program, out_of_range};
use ramalog_arith::{Engine, Nat};
use std::cmp::Ordering;
use std::ops::Range;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The harmonic number 1 + 1/2 + ... + 1/n, for any real n above -1.
            harmonic(n) ["harmonic"], ("4") => "2.0833333333", " It refuses n of -1 or below.";
            /// The harmonic number of order s, 1 + 1/2^s + ... + 1/n^s.
            harmonic_of_order(n, s) ["harmonic"], ("4", "2") => "1.4236111111",
                " It refuses n of -1 or below. Unless s is an integer from 1 to 10^6, n must be one up to 10^4.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// The highest order of a tail.
const MAX_ORDER: i64 = 1_000_000;
/// A leaf of an exact sum has at most this many terms, each at most 1.
const LEAF_TERMS: u64 = 128;
/// The most terms that are added one by one.
const MAX_TERMS: i64 = 10_000;

pub(crate) fn harmonic(on: &mut dyn Reals, n: Id) -> Result<Id> {
    harmonic_of_order(on, n, ONE)
}

pub(crate) fn harmonic_of_order(on: &mut dyn Reals, n: Id, s: Id) -> Result<Id> {
    let order = small_integer(on, s);
    let count = small_integer(on, n).filter(|&n| n >= 0);
    if let Some((n, s)) = count.zip(order) {
        let bits = n as f64 * (1.0 + s.unsigned_abs() as f64 * (n as f64).max(1.0).log2());
        let sum = |_: &_, engine: &Engine| {
            let [above, below] = fraction(1..n as u64 + 1, s, engine);
            Ok(Exact::new(false, above, below, 0, 0))
        };
        if let Some(value) = folded(on, bits, sum)? {
            return Ok(value);
        }
    }
    let after = on.combine([(1, n), (1, ONE)])?;
    if on.is_integer(n) {
        on.require(after, Ordering::is_gt, "it has a pole at every negative integer")?;
    } else if on.require(after, |_| true, "the argument must be above -1")?.is_le() {
        return Err(Error::input("the argument must be above -1"));
    }
    if let Some(order @ 1..=MAX_ORDER) = order {
        let s = on.integer(order)?;
        let whole = if order == 1 { euler(on)? } else { zeta(on, s)? };
        let tail = on.call(&Tail, &[after, s])?;
        return on.combine([(1, whole), (-1, tail)]);
    }
    let cause = "unless s is an integer from 1 to 1e6, n must be an integer up to 1e4";
    let count = count.filter(|&n| n <= MAX_TERMS).ok_or_else(|| Error::input(cause))?;
    let exponent = on.scale(s, -1, 1)?;
    let term = |k| on.integer(k).and_then(|k| Ok((1, pow(on, k, exponent)?)));
    let terms = (1..=count).map(term).collect::<Result<Vec<_>>>()?;
    on.weighted_sum(&terms, 1)
}

/// `T(a)` of the order `s`, at the operands `a` and `s`.
struct Tail;

fn order(s: Operand<'_>, engine: &Engine) -> f64 {
    s.rough(engine).to_f64().round()
}

impl Primitive for Tail {
    fn name(&self) -> &'static str {
        "harmonic"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        (order(operands[1], engine) * -operands[0].rough(engine).upper().log2().min(0.0)) as i64
    }

    fn slope(&self, a: &Ball, y: &Ball) -> Mag {
        y.upper().add(Mag::pow2(0)).div(a.upper()).mul(Mag::from_u64(MAX_ORDER as u64))
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let s = order(Operand::of(&call.known[1]), call.engine);
        if call.rough().top().unsigned_abs() as f64 * (s + 1.0) > (1u64 << 56) as f64 {
            return Err(out_of_range());
        }
        Ok(program.call(
            Hurwitz { s: s as u64, verifies: call.verifies() },
            [call.input()],
            call.bits,
        ))
    }
}

/// The sum of `k^-s` as a numerator and a denominator, by binary splitting.
fn fraction(Range { start, end }: Range<u64>, s: i64, engine: &Engine) -> [Nat; 2] {
    let order =
        u32::try_from(s).ok().filter(|&s| end.checked_pow(s).is_some_and(|it| it < 1 << 56));
    if let Some(s) = order.filter(|_| end - start <= LEAF_TERMS) {
        let (mut terms, [mut above, mut below]) = ((start..end).peekable(), [0, 1].map(Nat::from));
        while terms.peek().is_some() {
            // As many terms as leave room for their sum in a word.
            let (mut t, mut q) = (0, 1u64);
            while let Some(k) = terms.next_if(|k| q.saturating_mul(k.pow(s)) < 1 << 56) {
                (t, q) = (t * k.pow(s) + q, q * k.pow(s));
            }
            above.mul_add_limb(q, 0);
            above.add_mul_limb(&below, t);
            below.mul_add_limb(q, 0);
        }
        return [above, below];
    }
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
