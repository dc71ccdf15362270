//! The exponential.

use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny, is_zero, third};
use crate::ball::{Ball, Mag};
use crate::constants::{Classical, stored};
use crate::elementary::{Function, MIN_RATIO_BITS, OfBall, OfRatio};
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, Need, ONE, Operand, Primitive, Role, is_short_exponent};
use crate::number::{Exact, Near};
use crate::program::{Input, Program};
use crate::short::FloatFunction;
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

pub(crate) fn exp(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Exp, x) {
        return Ok(y);
    } else if is_zero(on, x) {
        return Ok(ONE);
    } else if let Some(product) = on.by_rule(|graph| without_logs(graph, x))? {
        return Ok(product);
    }
    if on.top(x)? > MAX_ARGUMENT_BITS {
        check_size(&*on.rough(x)?)?;
    }
    on.call(&Exp, &[x])
}

/// `exp(r log y + z) = y^r exp(z)`. If `x` has no such term, its enclosure is narrowed for the call.
fn without_logs(graph: &mut Graph, x: Id) -> Result<Option<Id>> {
    if graph.rational(x).is_some() {
        return Ok(None);
    }
    let (mut powers, mut rest) = (Vec::new(), Vec::new());
    for (weight, term) in graph.terms(x)? {
        let exponent = weight.short_ratio(128, graph.engine()).filter(is_short_exponent);
        match graph.operand_of(Role::Log, term).zip(exponent) {
            Some(power) => powers.push(power),
            None => rest.push((weight, term)),
        }
    }
    if !powers.is_empty() {
        let rest = graph.sum(rest)?;
        powers.push((exp(graph, rest)?, RBig::ONE));
        return graph.product(powers).map(Some);
    } else if graph.rough(x)?.radius() > Mag::pow2(-32) {
        graph.refined(x, 128, Need::Required)?;
    }
    Ok(None)
}

pub(crate) fn expm1(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Expm1, x) {
        return Ok(y);
    } else if let Some(y) = on.origin("log1p", x) {
        return Ok(y);
    }
    let power = exp(on, x)?;
    let is_plain = on.graph().is_none_or(|graph| graph.role(power) == Role::Exp);
    let value = match is_plain && is_tiny(on, x)? {
        true => on.call(&Expm1, &[x])?,
        false => on.combine([(1, power), (-1, ONE)])?,
    };
    let value = on.with_origin(value, "expm1", x);
    tiny::next_to_argument(on, value, x, Next::Plus(2))
}

/// That a positive number below `factor * exp x` is next to zero, if `x` is far below zero.
pub(super) fn next_to_zero(x: &Ball, factor: u64) -> Option<Near> {
    (x.is_negative() && x.top() >= 5 && x.lower() >= Mag::pow2(0)).then(|| Near {
        point: Exact::integer(0),
        side: Ordering::Greater,
        distance: bound_below_zero(x).mul(Mag::from_u64(factor)),
    })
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

/// Exp, sin or cos to `bits` bits. A short ratio may have a series of its own.
pub(super) fn at_ratio_or_ball(
    general: OfBall,
    call: Call<'_>,
    bits: u64,
    program: &mut Program,
) -> Input {
    // No longer ratio takes a series, and its lowest terms would cost more than the call.
    let exact = call.x().exact().filter(|_| bits >= MIN_RATIO_BITS);
    match exact.and_then(|x| x.short_ratio(MAX_RATIO_BITS.min(bits / 8 + 256), call.engine)) {
        Some(x) => program.call(OfRatio { general, x }, [], bits),
        None => program.call(general, call.inputs, bits),
    }
}

struct Exp;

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

    fn near(&self, x: &Ball) -> Option<Near> {
        next_to_zero(x, 1).or_else(|| Next::Plus(1).after(Exact::integer(1), x))
    }

    /// A verification goes by `exp x = exp(x/3)^3`.
    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let (rough, bits) = (call.rough(), call.bits);
        let is_e =
            bits >= MIN_RATIO_BITS && call.x().exact().is_some_and(|x| x.is_one(call.engine));
        if is_e && !stored::has_root_of_e(call.method.stored, bits) {
            return Classical::E.lower(bits, call.method, program);
        } else if check_size(&rough)? {
            return Ok(program.widen(0.into(), bound_below_zero(&rough), bits));
        }
        let lost_bits = rough.top().clamp(0, 64) as u64;
        let function = OfBall { function: Function::Exp, lost_bits };
        if !call.verifies() {
            return Ok(at_ratio_or_ball(function, call, bits, program));
        }
        let x = third(call, bits + lost_bits + 8, program);
        let root = program.call(function, [x], bits + 8);
        Ok(program.pow(root, 3, bits + 8))
    }
}

/// `exp x - 1` for a tiny `x`.
struct Expm1;

impl Primitive for Expm1 {
    fn name(&self) -> &'static str {
        "expm1"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        tiny::magnitude_like_argument(operands[0], engine)
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        if let Some(x) = tiny::as_argument(call, 2, program) {
            return Ok(x);
        }
        let bits = call.bits + tiny::leading_zeros(call) + 8;
        let power = Exp.lower(Call { bits, ..call }, program)?;
        Ok(program.sub(power, 1, bits))
    }
}
