//! Sine, cosine and tangent.

use super::constants::pi;
use super::cos_pi::{CosPi, MAX_DENOMINATOR};
use super::exponential::short_ratio;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_zero, third};
use crate::ball::{Ball, Mag};
use crate::cost::Estimate;
use crate::elementary;
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, ONE, Operand, Patience, Primitive, Role};
use crate::number::Exact;
use dashu_int::UBig;
use dashu_ratio::RBig;
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The sine of x radians.
            sin(x) ["sin"], ("1") => "0.8414709848", " It refuses x with over 10^8 digits before the point.";
            /// The cosine of x radians.
            cos(x) ["cos"], ("pi/3") => "0.5000000000", " It refuses x with over 10^8 digits before the point.";
            /// The tangent of x radians.
            tan(x) ["tan"], ("1") => "1.5574077246",
                " It refuses odd multiples of pi/2, and x with over 10^6 digits before the point.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// `sin x` needs pi to as many bits as `x` has before the point: at most those of 10^8 digits.
const MAX_ANGLE_BITS: i64 = 332_192_811;
/// `tan x` needs that to check its domain, before memory is planned: those of 10^6 digits.
const MAX_TANGENT_BITS: i64 = 3_321_929;
/// The longest multiple of pi that is reduced exactly.
const MAX_TURN_BITS: u64 = 1 << 14;
/// A sum of more arctangents is not turned into an algebraic number.
const MAX_ARCTANGENTS: usize = 4;

fn sin(graph: &mut Graph, x: Id) -> Result<Id> {
    let value = shifted_cosine(graph, x, 3)?;
    let value = graph.with_origin(value, "sin", x);
    tiny::next_to_argument(graph, value, x, Next::Minus(3))
}

fn cos(graph: &mut Graph, x: Id) -> Result<Id> {
    let value = shifted_cosine(graph, x, 0)?;
    let value = graph.with_origin(value, "cos", x);
    tiny::next_to_one(graph, value, x, Next::Minus(2))
}

/// One of sine and cosine gives the other by a root, which is cheaper than a second series.
fn tan(graph: &mut Graph, x: Id) -> Result<Id> {
    check_size(graph, x, MAX_TANGENT_BITS, "1e6")?;
    let (mut sine, mut cosine) = (shifted_cosine(graph, x, 3)?, shifted_cosine(graph, x, 0)?);
    let sign = graph.require(
        cosine,
        Ordering::is_ne,
        "the argument must not be an odd multiple of pi/2",
    )?;
    if !graph.is_algebraic(cosine) {
        if graph.rough(cosine)?.lower() > Mag::pow2(-2) {
            cosine = other_leg(graph, sine, sign)?;
        } else if let Some(sign) = graph.sign(sine, Patience::Brief)? {
            sine = other_leg(graph, cosine, sign)?;
        }
    }
    let value = graph.divide(sine, cosine)?;
    let value = graph.with_origin(value, "tan", x);
    tiny::next_to_argument(graph, value, x, Next::Plus(3))
}

/// `±sqrt(1 - x²)`.
pub(super) fn other_leg(graph: &mut Graph, x: Id, sign: Ordering) -> Result<Id> {
    let square = graph.power(x, 2, 1)?;
    let rest = graph.combine([(1, ONE), (-1, square)])?;
    let root = super::power::sqrt(graph, rest)?;
    graph.scale(root, sign as i64, 1)
}

fn check_size(graph: &mut Graph, x: Id, bits: i64, digits: &str) -> Result<()> {
    if graph.top(x)? > bits && graph.rough(x)?.top() > bits {
        return Err(Error::input(format!(
            "the argument may have at most {digits} digits before the point"
        )));
    }
    Ok(())
}

/// `cos(x + quarters * pi/2)`.
fn shifted_cosine(graph: &mut Graph, x: Id, quarters: u8) -> Result<Id> {
    if graph.rational(x).is_some() {
        return at_quarter(graph, x, quarters);
    }
    let (mut turns, rest): (Vec<_>, Vec<_>) =
        graph.terms(x)?.into_iter().partition(|&(_, term)| graph.role(term) == Role::Pi);
    let are_arctangents = rest.iter().all(|&(_, term)| graph.role(term) == Role::Atan);
    let mut turn = if turns.len() == 1 { turns.pop().map(|(weight, _)| weight) } else { None };
    let mut rest = if turn.is_some() { graph.sum(rest)? } else { x };
    if are_arctangents && !is_zero(graph, rest) {
        let pi = pi(graph)?;
        if let Some(whole) = graph.ratio(x, pi)? {
            (turn, rest) = (Some(whole), graph.integer(0)?);
        }
    }
    let Some(turn) = turn else { return at_quarter(graph, x, quarters) };
    // An even multiple may be too long to write out.
    let is_even = turn.is_integer_times(-1, 0, graph.engine());
    let turn =
        if is_even { Some(RBig::ZERO) } else { turn.short_ratio(MAX_TURN_BITS, graph.engine()) };
    let halves = turn.map(|turn| &turn + &turn + RBig::from(quarters));
    match halves.map(|halves| (halves.floor(), halves)) {
        Some((whole, halves)) if halves.is_int() || is_zero(graph, rest) => {
            let quarters = u8::try_from(&whole & dashu_int::IBig::from(3)).expect("two bits fit");
            match halves.is_int() {
                true => at_quarter(graph, rest, quarters),
                false => at_part_of_pi(graph, (halves - whole) / RBig::from(2), quarters),
            }
        }
        _ => at_quarter(graph, x, quarters),
    }
}

/// `cos(r pi + quarters * pi/2)`, for `r` strictly between 0 and 1/2.
fn at_part_of_pi(graph: &mut Graph, r: RBig, quarters: u8) -> Result<Id> {
    let half = RBig::from_parts(1.into(), 2u8.into());
    let r = if quarters % 2 == 1 { &half - r } else { r };
    let size = if *r.denominator() == UBig::from(3u8) {
        graph.number((&half).into())?
    } else if *r.denominator() <= UBig::from(MAX_DENOMINATOR) {
        let r = graph.number((&r).into())?;
        graph.call(&CosPi, &[r])?
    } else {
        // A small value keeps its relative accuracy as a sine.
        let (function, r) =
            if &r + &r > half { (&Circular::Sin, half - r) } else { (&Circular::Cos, r) };
        let pi = pi(graph)?;
        let angle = graph.sum([(Exact::from(&r), pi)])?;
        graph.call(function, &[angle])?
    };
    graph.scale(size, sign_at(quarters), 1)
}

/// The sign of the cosine in the quarter of the circle with this number.
fn sign_at(quarters: u8) -> i64 {
    [1, -1, -1, 1][usize::from(quarters % 4)]
}

/// `cos(x + quarters * pi/2)`, for an `x` with no part that is worth reducing.
fn at_quarter(graph: &mut Graph, x: Id, quarters: u8) -> Result<Id> {
    let is_sine = quarters % 2 == 1;
    let terms = if graph.rational(x).is_some() { Vec::new() } else { graph.terms(x)? };
    let is_few = (1..=MAX_ARCTANGENTS).contains(&terms.len());
    let value = if is_zero(graph, x) {
        graph.integer(i64::from(!is_sine))?
    } else if is_few && let Some(point) = graph.direction(&terms)? {
        let [a, b] = [graph.power(point[0], 2, 1)?, graph.power(point[1], 2, 1)?];
        let norm = graph.combine([(1, a), (1, b)])?;
        let inverse = graph.power(norm, -1, 2)?;
        graph.multiply(point[usize::from(is_sine)], inverse)?
    } else {
        check_size(graph, x, MAX_ANGLE_BITS, "1e8")?;
        graph.call(if is_sine { &Circular::Sin } else { &Circular::Cos }, &[x])?
    };
    if sign_at(quarters) < 0 { graph.scale(value, -1, 1) } else { Ok(value) }
}

#[derive(PartialEq)]
enum Circular {
    Sin,
    Cos,
}

impl Circular {
    fn of_ball(&self, x: &Ball, bits: u64, call: Call<'_>) -> Result<Ball> {
        let function = if *self == Self::Sin { elementary::sin } else { elementary::cos };
        function(x, bits, call.calls, call.context)
    }

    fn as_argument(&self, call: Call<'_>) -> Option<Ball> {
        tiny::as_argument(call, 3).filter(|_| *self == Self::Sin)
    }
}

impl Primitive for Circular {
    fn name(&self) -> &'static str {
        if *self == Self::Sin { "sin" } else { "cos" }
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        if *self == Self::Sin { tiny::magnitude_like_argument(operands[0], engine) } else { 0 }
    }

    fn working_bits(&self, call: Call<'_>) -> u64 {
        let rough = call.x().rough(call.engine());
        call.bits + rough.top().max(0) as u64 + 8
    }

    fn estimate(&self, call: Call<'_>) -> Estimate {
        let by_series = short_ratio(call).and_then(|x| {
            elementary::ratio_estimate(
                false,
                x.numerator(),
                x.denominator(),
                call.bits,
                call.context,
            )
        });
        by_series.unwrap_or_else(|| self.second_estimate(call))
    }

    fn evaluate(&self, call: Call<'_>) -> Result<Ball> {
        if let Some(x) = self.as_argument(call) {
            return Ok(x);
        }
        if let Some(x) = short_ratio(call) {
            let function =
                if *self == Self::Sin { elementary::sin_ratio } else { elementary::cos_ratio };
            return function(x.numerator(), x.denominator(), call.bits, call.calls, call.context);
        }
        self.of_ball(&call.x().ball(self.working_bits(call), call.engine()), call.bits, call)
    }

    /// `cos 3y = 4 cos³y - 3 cos y`, and `sin 3y` is the negative of the same in `sin y`.
    fn second(&self, call: Call<'_>) -> Result<Ball> {
        if let Some(x) = self.as_argument(call) {
            return Ok(x);
        }
        let (working, bits, engine) = (self.working_bits(call), call.bits + 8, call.engine());
        let y =
            self.of_ball(&third(&call.x().ball(working, engine), working, engine), bits, call)?;
        let value =
            y.mul(&y, bits, engine).shifted(2).sub(&Ball::from(3), bits).mul(&y, bits, engine);
        Ok(if *self == Self::Sin { value.negated() } else { value })
    }
}
