//! What the first terms of Taylor series say of a function at a tiny argument.
//!
//! No affordable precision tells `sin(1e-1000000000)` from its argument, but the next term does.

use crate::ball::{Ball, Mag};
use crate::error::Result;
use crate::graph::{Call, Graph, Id, Operand};
use crate::number::{Exact, Near};
use ramalog_arith::Engine;
use std::cmp::Ordering;

/// Above `2^-TINY_BITS`, a cancellation of the first term costs few bits.
const TINY_BITS: i64 = 32;

pub(super) fn is_tiny(graph: &mut Graph, x: Id) -> Result<bool> {
    Ok(graph.top(x)? < -TINY_BITS)
}

pub(super) fn is_zero(graph: &Graph, x: Id) -> bool {
    graph.rational(x).is_some_and(|x| x.is_zero())
}

/// The sign of a tiny `x` and a bound on its size, if it is known to differ from zero.
fn sign_and_size(graph: &mut Graph, x: Id) -> Result<Option<(Ordering, Mag)>> {
    if !is_tiny(graph, x)? {
        return Ok(None);
    }
    let rough = graph.rough(x)?;
    Ok(rough.sign().filter(|sign| sign.is_ne()).map(|sign| (sign, rough.upper())))
}

/// The term that follows the first: `± c x^power` with `0 < c <= 1`, and the rest within `|x|^power`.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Plus(u64),
    Minus(u64),
}

impl Next {
    fn side_and_distance(self, sign: Ordering, size: Mag) -> (Ordering, Mag) {
        let (Self::Plus(power) | Self::Minus(power)) = self;
        let side = if power % 2 == 0 { Ordering::Greater } else { sign };
        let side = if let Self::Minus(_) = self { side.reverse() } else { side };
        (side, size.pow(power).shifted(1))
    }
}

/// Notes that `value` is `x` and a `next` term, if `x` is a tiny rational.
pub(super) fn next_to_argument(graph: &mut Graph, value: Id, x: Id, next: Next) -> Result<Id> {
    let Some(point) = graph.rational(x) else { return Ok(value) };
    let near = sign_and_size(graph, x)?.map(|(sign, size)| {
        let (side, distance) = next.side_and_distance(sign, size);
        Near { point: Exact::clone(&point), side, distance }
    });
    graph.with_near(value, near)
}

/// Notes that `value` is 1 and a `next` term, if `x` is tiny.
pub(super) fn next_to_one(graph: &mut Graph, value: Id, x: Id, next: Next) -> Result<Id> {
    let near = sign_and_size(graph, x)?.map(|(sign, size)| {
        let (side, distance) = next.side_and_distance(sign, size);
        Near { point: Exact::integer(1), side, distance }
    });
    graph.with_near(value, near)
}

/// The magnitude of a function that is like `x` near zero, and no larger than about 1.
pub(super) fn magnitude_like_argument(x: Operand<'_>, engine: &Engine) -> i64 {
    match x.rough(engine).upper() {
        size if size.is_zero() => 0,
        size => size.log2_bound().clamp(-1 << 58, 1) - 1,
    }
}

/// The value `x ± |x|^power` of such a function, if that has the bits that are asked for.
pub(super) fn as_argument(call: Call<'_>, power: u64) -> Option<Ball> {
    let size = call.x().rough(call.engine()).upper();
    (size < Mag::pow2(-((call.bits / (power - 1)) as i64) - 2)).then(|| {
        let x = call.x().ball(call.bits + 2, call.engine()).into_owned();
        x.rounded(call.bits + 6).widened(size.pow(power))
    })
}

/// `x / 3`, the argument of most second opinions.
pub(super) fn third(x: &Ball, bits: u64, engine: &Engine) -> Ball {
    Exact::quotient(1, 3).times_ball(x, bits, engine)
}

/// The bits that `1 + x` needs, unless `x` is so small that its square does not count.
pub(super) fn with_leading_zeros(call: Call<'_>) -> u64 {
    let zeros = magnitude_like_argument(call.x(), call.engine()).unsigned_abs();
    call.bits + zeros.min(call.bits + 4) + 8
}
