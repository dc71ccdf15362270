//! What the first terms of Taylor series say of a function at a tiny argument.
//!
//! No affordable precision tells `sin(1e-1000000000)` from its argument, but the next term does.

use super::reals::Reals;
use crate::ball::{Ball, Mag};
use crate::error::Result;
use crate::graph::{Call, Id, Operand};
use crate::number::{Exact, Near};
use crate::program::{Input, Program};
use ramalog_arith::Engine;
use std::cmp::Ordering;

/// Above `2^-TINY_BITS`, a cancellation of the first term costs few bits.
const TINY_BITS: i64 = 32;

pub(crate) fn is_tiny(on: &mut dyn Reals, x: Id) -> Result<bool> {
    Ok(on.top(x)? < -TINY_BITS)
}

pub(crate) fn is_zero(on: &dyn Reals, x: Id) -> bool {
    on.as_decimal(x).map_or_else(|| on.rational(x).is_some_and(|x| x.is_zero()), |x| x.digits == 0)
}

/// The term that follows the first: `± c x^power` with `0 < c <= 1`, and the rest within `|x|^power`.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Plus(u64),
    Minus(u64),
}

impl Next {
    /// That a value is `point` and this term, if `x` is tiny and not zero.
    pub(super) fn after(self, point: Exact, x: &Ball) -> Option<Near> {
        let sign = x.sign().filter(|sign| sign.is_ne() && x.upper().log2_bound() < -TINY_BITS)?;
        let (Self::Plus(power) | Self::Minus(power)) = self;
        let side = if power % 2 == 0 { Ordering::Greater } else { sign };
        let side = if let Self::Minus(_) = self { side.reverse() } else { side };
        Some(Near { point, side, distance: x.upper().pow(power).shifted(1) })
    }
}

/// Notes that `value` is a `point` and the `next` term, if `x` is tiny.
fn noted(
    on: &mut dyn Reals,
    value: Id,
    x: Id,
    next: Next,
    point: impl FnOnce() -> Exact,
) -> Result<Id> {
    let Some(graph) = on.graph() else { return Ok(value) };
    let near = if is_tiny(graph, x)? { next.after(point(), &*graph.rough(x)?) } else { None };
    graph.with_near(value, near)
}

/// Notes that `value` is `x` and a `next` term, if `x` is a tiny rational.
pub(super) fn next_to_argument(on: &mut dyn Reals, value: Id, x: Id, next: Next) -> Result<Id> {
    let point = on.graph().and_then(|graph| graph.rational(x));
    point.map_or(Ok(value), |point| noted(on, value, x, next, || Exact::clone(&point)))
}

/// Notes that `value` is 1 and a `next` term, if `x` is tiny.
pub(super) fn next_to_one(on: &mut dyn Reals, value: Id, x: Id, next: Next) -> Result<Id> {
    noted(on, value, x, next, || Exact::integer(1))
}

/// The magnitude of a function that is like `x` near zero, and no larger than about 1.
pub(super) fn magnitude_like_argument(x: Operand<'_>, engine: &Engine) -> i64 {
    match x.rough(engine).upper() {
        size if size.is_zero() => 0,
        size => size.log2_bound().clamp(-1 << 58, 1) - 1,
    }
}

/// The value `x ± |x|^power` of such a function, if that has the bits that are asked for.
pub(super) fn as_argument(call: Call<'_>, power: u64, program: &mut Program) -> Option<Input> {
    let size = call.rough().upper();
    let is_enough = size < Mag::pow2(-((call.bits / (power - 1)) as i64) - 2);
    is_enough.then(|| program.widen(call.input(), size.pow(power), call.bits + 2))
}

/// `x / 3`, the argument of most verifications.
pub(super) fn third(call: Call<'_>, bits: u64, program: &mut Program) -> Input {
    program.mul(Exact::quotient(1, 3), call.input(), bits)
}

/// The leading zeros of `x` that `1 + x` needs, unless `x` is so small that its square does not count.
pub(super) fn leading_zeros(call: Call<'_>) -> u64 {
    magnitude_like_argument(call.x(), call.engine).unsigned_abs().min(call.bits + 4)
}
