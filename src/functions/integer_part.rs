//! Floor, ceiling and the remainder. Each value is exact, so an argument must be told from the integers
//! or proven to be one.

use super::folding::folded;
use super::reals::{Reals, handed_over};
use super::symbol::make_symbols;
use crate::ball::{Ball, EXACT_BITS, Mag};
use crate::error::{Error, Result};
use crate::graph::{Graph, Id, Need};
use crate::number::Exact;
use std::cmp::Ordering;
use std::sync::Arc;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The greatest integer that is at most x.
            floor(x) ["floor"], ("-pi") => "-4.0000000000",
                " It refuses x that cannot be told from an integer, or has over 10^6 digits before the point.";
            /// The least integer that is at least x.
            ceil(x) ["ceil", "ceiling"], ("pi") => "4.0000000000",
                " It refuses x that cannot be told from an integer, or has over 10^6 digits before the point.";
            /// x - y floor(x/y), which has the sign of y; also written x%y.
            modulo(x, y) ["mod", "modulo"], ("-17", "5") => "3.0000000000",
                " It refuses y of 0, and a quotient that floor refuses.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// The bits of 10^6 digits, which are computed before memory is planned.
const MAX_WHOLE_BITS: i64 = 3_321_929;

pub(crate) fn floor(on: &mut dyn Reals, x: Id) -> Result<Id> {
    next_integer(on, x, Ordering::Less)
}

pub(crate) fn ceil(on: &mut dyn Reals, x: Id) -> Result<Id> {
    next_integer(on, x, Ordering::Greater)
}

/// `x` if it is an integer, and else the next one on this `side` of it.
fn next_integer(on: &mut dyn Reals, x: Id, side: Ordering) -> Result<Id> {
    if on.is_integer(x) {
        return Ok(x);
    } else if let Some(exact) = on.graph().and_then(|graph| graph.rational(x))
        && exact.magnitude() > -4
        && let Some(value) = folded(on, exact.full_length() as f64, |_, engine| {
            let [above, below] = exact.fraction(engine);
            let mut size = engine.div_rem(&above, &below).0;
            size.mul_add_limb(1, (exact.sign() == side).into());
            Ok(Exact::new(exact.negative, size, 1.into(), 0, 0))
        })?
    {
        return Ok(value);
    }
    let nearest = nearest_integer(on, x)?;
    let point = on.literal(Arc::new(Exact::midpoint(&nearest)))?;
    let rest = on.combine([(1, x), (-1, point)])?;
    let offset = match on.sign(rest)? {
        Some(offset) => offset,
        None => close_side(on.exactly()?, x, &Exact::midpoint(&nearest), rest)?,
    };
    if offset != side {
        return Ok(point);
    }
    on.literal(Arc::new(Exact::midpoint(&nearest.add(&(side as i64).into(), EXACT_BITS))))
}

/// An integer that is less than 1 from `x`.
fn nearest_integer(on: &mut dyn Reals, x: Id) -> Result<Ball> {
    let mut ball = on.rough(x)?;
    if let Some(graph) = on.graph().filter(|_| ball.radius() > Mag::pow2(-32)) {
        let top = graph.refined(x, 64, Need::Required)?.top().max(0);
        if top > MAX_WHOLE_BITS {
            return Err(Error::input(
                "the number to be rounded may have at most 1e6 digits before the point",
            ));
        }
        ball = graph.refined(x, top as u64 + 64, Need::Required)?;
    }
    if ball.radius() > Mag::pow2(-2) || ball.top() > MAX_WHOLE_BITS {
        let cause = "the number to be rounded is not known to its units";
        return Err(on.graph().map_or_else(handed_over, |_| Error::input(cause)));
    }
    let half = Ball::from(1).shifted(-1).with_sign(ball.is_negative());
    let [whole, _] = ball.add(&half, ball.top().max(0) as u64 + 8).split(0);
    Ok(whole)
}

/// The sign of `rest = x - point`, where a few thousand bits do not show it.
fn close_side(graph: &mut Graph, x: Id, point: &Exact, rest: Id) -> Result<Ordering> {
    match graph.near(x)?.filter(|near| near.point.equals(point, graph.engine())) {
        Some(near) => Ok(near.side),
        None => graph.require(rest, |_| true, "the side of the nearest integer must be known"),
    }
}

pub(crate) fn modulo(on: &mut dyn Reals, x: Id, y: Id) -> Result<Id> {
    on.require(y, Ordering::is_ne, "the divisor must not be 0")?;
    let quotient = on.divide(x, y)?;
    let quotient = on.graph().map_or(Ok(quotient), |graph| graph.recognise_rational(quotient))?;
    let whole = floor(on, quotient)?;
    let multiple = on.multiply(whole, y)?;
    on.combine([(1, x), (-1, multiple)])
}
