//! The exponential.

use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny, is_zero, third};
use crate::ball::{Ball, Mag};
use crate::constants::{self, Classical, Opinion};
use crate::cost::Estimate;
use crate::elementary;
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, ONE, Operand, Patience, Primitive, Role, is_short_exponent};
use crate::number::{Exact, Near};
use crate::swap;
use dashu_ratio::RBig;
use ramalog_arith::Engine;
use std::cmp::Ordering;
use std::f64::consts::LOG2_E;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The exponential of x.
            exp(x) ["exp"], ("1") => "2.7182818284", " It refuses x of 2^56 or more.";
            /// exp(x) - 1, to full relative accuracy near 0.
            expm1(x) ["expm1"], ("1e-5") => "0.0000100000", " It refuses x of 2^56 or more.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// `exp x` keeps its binary exponent far inside 64 bits while `|x|` is below 2 to this power.
/// Below `-2^56` the value is known only to be positive and tiny.
const MAX_ARGUMENT_BITS: i64 = 56;

/// A longer rational is not brought to lowest terms to see if it has a series of its own.
const MAX_RATIO_BITS: u64 = 1 << 14;

pub(super) fn exp(graph: &mut Graph, x: Id) -> Result<Id> {
    if is_zero(graph, x) {
        return Ok(ONE);
    }
    // exp(r log y + z) = y^r exp(z)
    let (mut powers, mut rest) = (Vec::new(), Vec::new());
    for (weight, term) in graph.rational(x).map_or_else(|| graph.terms(x), |_| Ok(Vec::new()))? {
        let exponent = weight.short_ratio(128, graph.engine()).filter(is_short_exponent);
        match graph.operand_of(Role::Log, term).zip(exponent) {
            Some(power) => powers.push(power),
            None => rest.push((weight, term)),
        }
    }
    if !powers.is_empty() {
        let rest = graph.sum(rest)?;
        powers.push((exp(graph, rest)?, RBig::ONE));
        return graph.product(powers);
    }
    if graph.rational(x).is_none() && graph.rough(x)?.radius() > Mag::pow2(-32) {
        graph.sharpened(x, 128, Patience::Full)?;
    }
    if graph.top(x)? > MAX_ARGUMENT_BITS {
        check_size(&*graph.rough(x)?)?;
    }
    let value = graph.call(&Exp, &[x])?;
    let near = next_to_zero(graph, x, 1)?;
    let value = graph.with_near(value, near)?;
    tiny::next_to_one(graph, value, x, Next::Plus(1))
}

pub(super) fn expm1(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("log1p", x) {
        return Ok(y);
    }
    let power = exp(graph, x)?;
    let value = match graph.role(power) == Role::Exp && is_tiny(graph, x)? {
        true => graph.call(&Expm1, &[x])?,
        false => graph.combine([(1, power), (-1, ONE)])?,
    };
    let value = graph.with_origin(value, "expm1", x);
    tiny::next_to_argument(graph, value, x, Next::Plus(2))
}

/// That a positive number below `factor * exp x` is next to zero, if `x` is far below zero.
pub(super) fn next_to_zero(graph: &mut Graph, x: Id, factor: u64) -> Result<Option<Near>> {
    if !graph.leans_negative(x)? || graph.top(x)? < 8 {
        return Ok(None);
    }
    let rough = graph.rough(x)?;
    Ok((rough.lower() >= Mag::pow2(0)).then(|| Near {
        point: Exact::integer(0),
        side: Ordering::Greater,
        distance: bound_below_zero(&rough).mul(Mag::from_u64(factor)),
    }))
}

/// At least `exp x`, for `x <= -1`, since `log2 e > 23/16`.
fn bound_below_zero(x: &Ball) -> Mag {
    let size = x.lower().min(Mag::pow2(MAX_ARGUMENT_BITS)).ceil().word_at(0);
    Mag::pow2(-(((size - 1) / 16 * 23) as i64))
}

/// Refuses an argument that is too large, and tells whether it is too far below zero to compute at.
fn check_size(x: &Ball) -> Result<bool> {
    let is_beyond = x.top() > MAX_ARGUMENT_BITS;
    if is_beyond && !x.is_negative() {
        return Err(Error::input(
            "the result is too large to represent; its logarithm must be below 2^56",
        ));
    }
    Ok(is_beyond && x.lower() >= Mag::pow2(0))
}

/// The operand, if it is a ratio short enough to have a series of its own.
pub(super) fn short_ratio(call: Call<'_>) -> Option<RBig> {
    // No longer one takes a series, and its lowest terms would cost more than the call.
    call.x().exact()?.short_ratio(MAX_RATIO_BITS.min(call.bits / 8 + 256), call.engine())
}

/// Whether the call is e, and goes by the formulas of that constant.
fn is_e(call: Call<'_>) -> bool {
    call.x().exact().is_some_and(|x| x.is_one(call.engine()))
        && !constants::holds_root_of_e(call.bits, call.context)
}

struct Exp;

impl Exp {
    fn at(&self, call: Call<'_>, is_second: bool) -> Result<Ball> {
        let (Call { bits, calls, context, .. }, engine) = (call, call.engine());
        if is_e(call) {
            let opinion = if is_second { Opinion::Second } else { Opinion::First };
            return Classical::E.ball(opinion, bits, context);
        }
        let rough = call.x().rough(engine);
        if check_size(&rough)? {
            return Ok(Ball::ZERO.widened(bound_below_zero(&rough)));
        }
        if let Some(x) = short_ratio(call).filter(|_| !is_second) {
            return elementary::exp_ratio(x.numerator(), x.denominator(), bits, calls, context);
        }
        let working = self.working_bits(call);
        let x = call.x().ball(working, engine);
        if !is_second {
            return elementary::exp(&x, bits, calls, context);
        }
        Ok(elementary::exp(&third(&x, working, engine), bits + 8, calls, context)?.pow(
            3,
            bits + 8,
            engine,
        ))
    }
}

impl Primitive for Exp {
    fn name(&self) -> &'static str {
        "exp"
    }

    fn role(&self) -> Role {
        Role::Exp
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        (operands[0].rough(engine).to_f64() * LOG2_E).max(-(1i64 << 58) as f64).ceil() as i64
    }

    fn slope(&self, _: &Ball, y: &Ball) -> Mag {
        y.upper()
    }

    fn working_bits(&self, call: Call<'_>) -> u64 {
        call.bits + call.x().rough(call.engine()).top().clamp(0, 64) as u64 + 8
    }

    fn estimate(&self, call: Call<'_>) -> Estimate {
        if is_e(call) {
            return Classical::E.estimate(Opinion::First, call.bits, call.context);
        }
        let by_series = short_ratio(call).and_then(|x| {
            elementary::ratio_estimate(
                true,
                x.numerator(),
                x.denominator(),
                call.bits,
                call.context,
            )
        });
        by_series.unwrap_or_else(|| self.second_estimate(call))
    }

    fn evaluate(&self, call: Call<'_>) -> Result<Ball> {
        self.at(call, false)
    }

    fn second_estimate(&self, call: Call<'_>) -> Estimate {
        match is_e(call) {
            true => Classical::E.estimate(Opinion::Second, call.bits, call.context),
            false => elementary::estimate(self.working_bits(call), call.context),
        }
    }

    fn on_disk(
        &self,
        call: Call<'_>,
        is_second: bool,
        program: &mut swap::Program,
    ) -> Option<swap::Value> {
        is_e(call).then(|| Classical::E.on_disk(is_second, call.bits, program))?
    }

    /// `exp x = exp(x/3)^3`.
    fn second(&self, call: Call<'_>) -> Result<Ball> {
        self.at(call, true)
    }
}

/// `exp x - 1` for a tiny `x`.
struct Expm1;

impl Expm1 {
    fn at(&self, call: Call<'_>, is_second: bool) -> Result<Ball> {
        let bits = self.working_bits(call);
        match tiny::as_argument(call, 2) {
            Some(x) => Ok(x),
            None => Ok(Exp.at(Call { bits, ..call }, is_second)?.sub(&Ball::from(1), bits)),
        }
    }
}

impl Primitive for Expm1 {
    fn name(&self) -> &'static str {
        "expm1"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        tiny::magnitude_like_argument(operands[0], engine)
    }

    fn working_bits(&self, call: Call<'_>) -> u64 {
        tiny::with_leading_zeros(call)
    }

    fn evaluate(&self, call: Call<'_>) -> Result<Ball> {
        self.at(call, false)
    }

    fn second(&self, call: Call<'_>) -> Result<Ball> {
        self.at(call, true)
    }
}
