//! Sine, cosine and tangent.

use super::constants::pi;
use super::cos_pi::{CosPi, MAX_DENOMINATOR};
use super::exponential::at_ratio_or_ball;
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_zero, third};
use crate::ball::Mag;
use crate::elementary::{Function, OfBall};
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, Need, ONE, Operand, Primitive, Role};
use crate::number::Exact;
use crate::program::{Input, Program};
use crate::short::FloatFunction;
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

pub(crate) fn sin(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Sin, x) {
        return Ok(y);
    }
    let value = sine_or_cosine(on, x, true)?;
    let value = on.with_origin(value, "sin", x);
    tiny::next_to_argument(on, value, x, Next::Minus(3))
}

pub(crate) fn cos(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Cos, x) {
        return Ok(y);
    }
    let value = sine_or_cosine(on, x, false)?;
    let value = on.with_origin(value, "cos", x);
    tiny::next_to_one(on, value, x, Next::Minus(2))
}

pub(crate) fn tan(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Tan, x) {
        return Ok(y);
    }
    on.graph().map(|graph| check_size(graph, x, MAX_TANGENT_BITS, "1e6")).transpose()?;
    let (mut sine, mut cosine) = (sine_or_cosine(on, x, true)?, sine_or_cosine(on, x, false)?);
    let sign =
        on.require(cosine, Ordering::is_ne, "the argument must not be an odd multiple of pi/2")?;
    // One of the two gives the other by a root, so that only one node is computed by a series.
    if let Some(graph) = on.graph().filter(|graph| !graph.is_algebraic(cosine)) {
        if graph.rough(cosine)?.lower() > Mag::pow2(-2) {
            cosine = other_leg(graph, sine, sign)?;
        } else if let Some(sign) = graph.sign(sine, Need::Optional)? {
            sine = other_leg(graph, cosine, sign)?;
        }
    }
    let value = on.divide(sine, cosine)?;
    let value = on.with_origin(value, "tan", x);
    tiny::next_to_argument(on, value, x, Next::Plus(3))
}

fn sine_or_cosine(on: &mut dyn Reals, x: Id, is_sine: bool) -> Result<Id> {
    match on.graph() {
        Some(graph) => shifted_cosine(graph, x, if is_sine { 3 } else { 0 }),
        None => on.call(if is_sine { &SIN } else { &COS }, &[x]),
    }
}

/// `±sqrt(1 - x²)`.
pub(super) fn other_leg(on: &mut dyn Reals, x: Id, sign: Ordering) -> Result<Id> {
    let square = on.power(x, 2, 1)?;
    let rest = on.combine([(1, ONE), (-1, square)])?;
    let root = super::power::sqrt(on, rest)?;
    on.scale(root, sign as i64, 1)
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
        let (function, r) = if &r + &r > half { (&SIN, half - r) } else { (&COS, r) };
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
        graph.call(if is_sine { &SIN } else { &COS }, &[x])?
    };
    if sign_at(quarters) < 0 { graph.scale(value, -1, 1) } else { Ok(value) }
}

struct Circular(Function);

const SIN: Circular = Circular(Function::Sin);
const COS: Circular = Circular(Function::Cos);

impl Primitive for Circular {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        if self.0 == Function::Sin { tiny::magnitude_like_argument(operands[0], engine) } else { 0 }
    }

    /// A verification goes by `cos 3y = 4 cos³y - 3 cos y`, and `sin 3y` is the negative of the same in `sin y`.
    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let (is_sine, lost_bits) = (self.0 == Function::Sin, call.rough().top().max(0) as u64);
        let (function, bits) = (OfBall { function: self.0, lost_bits }, call.bits + 8);
        if is_sine && let Some(x) = tiny::as_argument(call, 3, program) {
            return Ok(x);
        } else if !call.verifies() {
            return Ok(at_ratio_or_ball(function, call, call.bits, program));
        }
        let angle = third(call, bits + lost_bits, program);
        let y = program.call(function, [angle], bits);
        let square = program.pow(y.clone(), 2, bits);
        let square = program.mul(square, if is_sine { -4 } else { 4 }, bits);
        let factor = program.add(square, if is_sine { 3 } else { -3 }, bits);
        Ok(program.mul(factor, y, bits))
    }
}
