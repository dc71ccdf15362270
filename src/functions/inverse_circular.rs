//! Arctangent, arcsine and arccosine.

use super::circular::other_leg;
use super::constants::pi;
use super::power::sqrt;
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny, is_zero, third};
use crate::ball::{Ball, Mag};
use crate::elementary::{Function, OfBall};
use crate::error::Result;
use crate::graph::{Call, Graph, Id, Need, ONE, Operand, Primitive, Role};
use crate::program::{Input, Program};
use crate::short::FloatFunction;
use dashu_ratio::RBig;
use ramalog_arith::Engine;
use std::cmp::Ordering;
use std::f64::consts::PI;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The arcsine of x, in radians.
            asin(x) ["asin", "arcsin"], ("1/3") => "0.3398369094", " It refuses x outside -1..1.";
            /// The arccosine of x, in radians.
            acos(x) ["acos", "arccos"], ("-1") => "3.1415926535", " It refuses x outside -1..1.";
            /// The arctangent of x, in radians.
            atan(x) ["atan", "arctan"], ("1/239") => "0.0041840760", "";
            /// The angle of the point (x, y), in radians above -pi and up to pi.
            atan2(y, x) ["atan2", "arctan2"], ("3", "-4") => "2.4980915447", " It refuses the point (0, 0).";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

pub(crate) fn atan(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Atan, x) {
        return Ok(y);
    } else if is_zero(on, x) {
        return Ok(x);
    } else if let Some(angle) = on.by_rule(|graph| known_arctangent(graph, x))? {
        return Ok(angle);
    }
    let value = on.call(&Atan, &[x])?;
    tiny::next_to_argument(on, value, x, Next::Minus(3))
}

/// `atan x`, if it is a rational part of pi, or `x` came from the tangent of an angle.
fn known_arctangent(graph: &mut Graph, x: Id) -> Result<Option<Id>> {
    if let Some(ratio) = graph.rational(x) {
        let is_unit = ratio.full_length() < 64 && ratio.ratio(graph.engine()).sqr() == RBig::ONE;
        return is_unit
            .then(|| pi(graph).and_then(|pi| graph.scale(pi, ratio.sign() as i64, 4)))
            .transpose();
    } else if let Some(angle) = graph.origin("tan", x)
        && let Some((angle, _)) = reduced(graph, angle)?
    {
        return Ok(Some(angle));
    } else if !graph.is_algebraic(x) {
        return Ok(None);
    }
    let (value, pi) = (graph.call(&Atan, &[x])?, pi(graph)?);
    graph.ratio(value, pi)?.map(|part| graph.sum([(part, pi)])).transpose()
}

pub(crate) fn asin(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(angle) = on.by_rule(|graph| known_arcsine(graph, x))? {
        return Ok(angle);
    }
    let leg = checked_leg(on, x)?;
    let value = atan2(on, x, leg)?;
    tiny::next_to_argument(on, value, x, Next::Plus(3))
}

pub(crate) fn acos(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(angle) = on.by_rule(|graph| known_arcsine(graph, x))? {
        return turned(on, 1, -1, angle);
    }
    let leg = checked_leg(on, x)?;
    atan2(on, leg, x)
}

/// `sqrt(1 - x²)`, after the check that `x` is a sine.
fn checked_leg(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let sign = if on.midpoint_is_negative(x)? { 1 } else { -1 };
    let gap = on.combine([(1, ONE), (sign, x)])?;
    on.require(gap, Ordering::is_ge, "the argument must lie between -1 and 1")?;
    if on.rational(x).is_none() && is_tiny(on, gap)? {
        // The gap may be known far better than `x²` is, as for `1 - 1e-1000000000`.
        let other = on.combine([(1, ONE), (-sign, x)])?;
        let square = on.multiply(gap, other)?;
        return sqrt(on, square);
    }
    other_leg(on, x, Ordering::Greater)
}

pub(crate) fn atan2(on: &mut dyn Reals, y: Id, x: Id) -> Result<Id> {
    let across = on.sign(x)?;
    if across != Some(Ordering::Greater) {
        let cause = "the point must not be (0, 0), and its side of the x-axis must be known";
        let side = on.require(y, |_| true, cause)?;
        if side.is_ne() && across != Some(Ordering::Less) {
            let quotient = on.divide(x, y)?;
            let angle = atan(on, quotient)?;
            return turned(on, side as i64, -1, angle);
        } else if side.is_eq() {
            let across = on.require(x, Ordering::is_ne, "the point must not be (0, 0)")?;
            return turned(on, if across.is_lt() { 2 } else { 0 }, 0, ONE);
        }
        let quotient = on.divide(y, x)?;
        let angle = atan(on, quotient)?;
        return turned(on, 2 * side as i64, 1, angle);
    }
    let quotient = on.divide(y, x)?;
    atan(on, quotient)
}

/// `quarters * pi/2 + weight * angle`.
fn turned(on: &mut dyn Reals, quarters: i64, weight: i64, angle: Id) -> Result<Id> {
    let pi = pi(on)?;
    on.weighted_sum(&[(quarters, pi), (2 * weight, angle)], 2)
}

/// `asin x`, if `x` came from the sine or the cosine of an angle.
fn known_arcsine(graph: &mut Graph, x: Id) -> Result<Option<Id>> {
    let angle = match (graph.origin("sin", x), graph.origin("cos", x)) {
        _ if graph.rational(x).is_some() => return Ok(None),
        (Some(angle), _) => angle,
        (_, Some(angle)) => turned(graph, 1, -1, angle)?,
        _ => return Ok(None),
    };
    let Some((angle, half_turns)) = reduced(graph, angle)? else { return Ok(None) };
    graph.scale(angle, if half_turns % 2 == 0 { 1 } else { -1 }, 1).map(Some)
}

/// `angle - k pi` and `k`, if that is proven to lie strictly between `-pi/2` and `pi/2`.
fn reduced(graph: &mut Graph, angle: Id) -> Result<Option<(Id, i64)>> {
    let half_turns = (graph.rough(angle)?.to_f64() / PI).round().clamp(-1e15, 1e15) as i64;
    let rest = turned(graph, -2 * half_turns, 1, angle)?;
    for weight in [1, -1] {
        let gap = turned(graph, 1, weight, rest)?;
        if graph.sign(gap, Need::Optional)? != Some(Ordering::Greater) {
            return Ok(None);
        }
    }
    Ok(Some((rest, half_turns)))
}

struct Atan;

impl Primitive for Atan {
    fn name(&self) -> &'static str {
        "atan"
    }

    fn role(&self) -> Role {
        Role::Atan
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        tiny::magnitude_like_argument(operands[0], engine)
    }

    fn slope(&self, x: &Ball, _: &Ball) -> Mag {
        let steep = x.lower().max(Mag::pow2(0));
        Mag::pow2(0).div(steep).div(steep)
    }

    /// A verification goes by `atan x = atan(x/3) + atan(2x / (3 + x²))`.
    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        const ATAN: OfBall = OfBall { function: Function::Atan, lost_bits: 0 };
        if let Some(x) = tiny::as_argument(call, 3, program) {
            return Ok(x);
        } else if !call.verifies() {
            return Ok(program.call(ATAN, call.inputs, call.bits));
        }
        let (bits, x) = (call.bits + 8, call.input());
        let third = third(call, bits, program);
        let first = program.call(ATAN, [third], bits);
        let (twice, square) = (program.mul(x.clone(), 2, bits), program.pow(x, 2, bits));
        let below = program.add(square, 3, bits);
        let rest = program.div(twice, below, bits);
        let second = program.call(ATAN, [rest], bits);
        Ok(program.add(first, second, bits))
    }
}
