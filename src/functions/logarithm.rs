//! Logarithms.

use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny};
use crate::ball::{Ball, Mag};
use crate::elementary::{Function, OfBall};
use crate::error::Result;
use crate::graph::{Call, Graph, Id, Need, Node, ONE, Operand, Primitive, Role};
use crate::number::Exact;
use crate::program::{Input, Program};
use crate::short::FloatFunction;
use ramalog_arith::Engine;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::f64::consts::LN_2;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The natural logarithm of x.
            log(x) ["log", "ln"], ("2") => "0.6931471805", " It refuses x of 0 or below.";
            /// The logarithm of x to base b.
            log_base(x, b) ["log"], ("8", "4") => "1.5000000000", " It refuses x or b of 0 or below, and b of 1.";
            /// The logarithm of x to base 2.
            log2(x) ["log2"], ("10") => "3.3219280948", " It refuses x of 0 or below.";
            /// The logarithm of x to base 10.
            log10(x) ["log10"], ("2") => "0.3010299956", " It refuses x of 0 or below.";
            /// log(1 + x), to full relative accuracy near 0.
            log1p(x) ["log1p"], ("1e-5") => "0.0000099999", " It refuses x of -1 or below.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// Below `2^-SHORT_SUM_BITS`, a rational is not added to 1, since the sum would be long.
const SHORT_SUM_BITS: i64 = 4096;

pub(crate) const BASE_DOMAIN: &str = "a base must be above 0 and other than 1";

pub(crate) fn log(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Log, x) {
        return Ok(y);
    }
    on.require(x, Ordering::is_gt, "the argument must be above 0")?;
    match on.graph() {
        Some(graph) if graph.rational(x).is_none() => log_by_parts(graph, x),
        _ => whole_log(on, x),
    }
}

/// The logarithm of a positive `x`, from those of its parts if that is simpler.
fn log_by_parts(graph: &mut Graph, x: Id) -> Result<Id> {
    if matches!(graph.node(x), Node::Sum(terms) if terms[0].1 == ONE) {
        let excess = graph.combine([(1, x), (-1, ONE)])?;
        if is_tiny(graph, excess)? {
            return log1p(graph, excess);
        }
    }
    // A product is taken apart if that undoes its roots and exponentials, and takes no further call.
    let (weight, rest) = graph.as_multiple(x);
    let (mut powers, mut calls) = (Vec::new(), 0);
    for (factor, power) in graph.factors(rest) {
        let (base, order) = match *graph.node(factor) {
            Node::Root(base, order) => (base, order),
            _ => (factor, 1),
        };
        calls += usize::from(graph.rational(base).is_none() && graph.role(base) != Role::Exp);
        powers.push((Exact::quotient(power * order.signum(), order.unsigned_abs()), base));
    }
    if calls > usize::from(powers.len() == 1 && rest == x) || weight.negative {
        return whole_log(graph, x);
    }
    powers.push((Exact::integer(1), graph.number(weight)?));
    for (_, base) in &mut powers {
        if graph.sign(*base, Need::Optional)? != Some(Ordering::Greater) {
            return whole_log(graph, x);
        }
        *base = whole_log(graph, *base)?;
    }
    graph.sum(powers)
}

/// The logarithm of a positive `x` that is not taken apart.
fn whole_log(on: &mut dyn Reals, x: Id) -> Result<Id> {
    let Some(graph) = on.graph() else { return on.call(&Log, &[x]) };
    match graph.operand_of(Role::Exp, x) {
        Some(y) => Ok(y),
        None if graph.rational(x).is_some_and(|x| x.is_one(graph.engine())) => graph.integer(0),
        None => {
            if graph.rational(x).is_none() {
                graph.require_divisor(x)?;
            }
            graph.call(&Log, &[x])
        }
    }
}

/// The natural logarithm of a base.
pub(crate) fn log_of_base(on: &mut dyn Reals, base: Id) -> Result<Id> {
    on.require(base, Ordering::is_gt, BASE_DOMAIN)?;
    let log = log(on, base)?;
    if on.rational(base).is_none() || on.rational(log).is_some() {
        on.require(log, Ordering::is_ne, BASE_DOMAIN)?;
    }
    Ok(log)
}

pub(crate) fn log_base(on: &mut dyn Reals, x: Id, b: Id) -> Result<Id> {
    let (above, below) = (log(on, x)?, log_of_base(on, b)?);
    on.divide(above, below)
}

pub(crate) fn log2(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Log2, x) {
        return Ok(y);
    }
    let base = on.integer(2)?;
    log_base(on, x, base)
}

pub(crate) fn log10(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Log10, x) {
        return Ok(y);
    }
    let base = on.integer(10)?;
    log_base(on, x, base)
}

pub(crate) fn log1p(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if let Some(y) = on.by_kernel(FloatFunction::Log1p, x) {
        return Ok(y);
    } else if let Some(y) = on.origin("expm1", x) {
        return Ok(y);
    }
    // A graph adds 1 to a rational exactly.
    let exact = on.graph().and_then(|graph| graph.rational(x));
    let is_short = exact.is_some_and(|x| x.is_zero() || x.magnitude() > -SHORT_SUM_BITS);
    let value = if is_tiny(on, x)? && !is_short {
        on.call(&Log1p, &[x])?
    } else {
        let sum = on.combine([(1, ONE), (1, x)])?;
        on.require(sum, Ordering::is_gt, "the argument must be above -1")?;
        whole_log(on, sum)?
    };
    let value = on.with_origin(value, "log1p", x);
    tiny::next_to_argument(on, value, x, Next::Minus(2))
}

/// The same sum, where rational logarithms with like weights are one: `log 2 + log 15 = log 30`.
pub(crate) fn with_joined_logs(graph: &mut Graph, sum: Id) -> Result<Id> {
    let Node::Sum(terms) = graph.node(sum).clone() else { return Ok(sum) };
    let (mut groups, mut others) = (BTreeMap::<_, (Exact, Vec<Exact>)>::new(), Vec::new());
    for (weight, term) in terms.iter() {
        let size = Exact { negative: false, ..weight.clone() };
        if let Some(x) = graph.operand_of(Role::Log, *term).and_then(|x| graph.rational(x)) {
            let (shared, group) =
                groups.entry(size.fingerprint()).or_insert((size.clone(), Vec::new()));
            if shared.equals(&size, graph.engine()) {
                let x = Exact::clone(&x);
                group.push(if weight.negative { x.reciprocal() } else { x });
                continue;
            }
        }
        others.push((weight.clone(), *term));
    }
    if groups.len() + others.len() == terms.len() {
        return Ok(sum);
    }
    for (weight, group) in groups.into_values() {
        for x in graph.folder.product(group)? {
            let x = graph.number(x)?;
            others.push((weight.clone(), whole_log(graph, x)?));
        }
    }
    graph.sum(others)
}

/// `log2 |log x|`, within about `2^-40`, for an argument above 0; very low if it may be 1.
pub(crate) fn log_magnitude(x: Operand<'_>, engine: &Engine) -> f64 {
    let rough = x.rough(engine);
    if !(0..=1).contains(&rough.top()) {
        return ((rough.top() as f64 + rough.significand().log2()) * LN_2).abs().log2();
    }
    let excess = match x {
        // Only an argument very near 1 is worth a subtraction in full.
        _ if !(0.999..1.001).contains(&rough.to_f64()) => return rough.to_f64().ln().abs().log2(),
        Operand::Exact(x) => x.excess(engine).ball(64, engine),
        Operand::Ball(x) => x.sub(&Ball::from(1), x.mantissa().bit_len() + 8).rounded(64),
    };
    match excess.top() {
        _ if excess.lower().is_zero() => excess.upper().log2().max(-64.0),
        -60.. => excess.to_f64().ln_1p().abs().log2(),
        top => top as f64 + excess.significand().log2(),
    }
}

/// `log x`, which has `zeros` leading zeros. A verification goes by `-3 log(x^(-1/3))`, since `x^3`
/// could pass the range of exponents.
pub(super) fn lower_log(x: Input, zeros: u64, call: Call<'_>, program: &mut Program) -> Input {
    let (function, bits) = (OfBall { function: Function::Log, lost_bits: zeros }, call.bits + 8);
    if !call.verifies() {
        return program.call(function, [x], call.bits);
    }
    let root = program.root(x, -3, bits + zeros);
    let log = program.call(function, [root], bits);
    program.mul(log, -3, bits)
}

struct Log;

impl Primitive for Log {
    fn name(&self) -> &'static str {
        "log"
    }

    fn role(&self) -> Role {
        Role::Log
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        log_magnitude(operands[0], engine).floor() as i64
    }

    fn slope(&self, x: &Ball, _: &Ball) -> Mag {
        Mag::pow2(0).div(x.lower().max(x.radius()))
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let zeros = (-log_magnitude(call.x(), call.engine)).max(0.0) as u64;
        Ok(lower_log(call.input(), zeros, call, program))
    }
}

/// `log(1 + x)` for a tiny `x`.
struct Log1p;

impl Primitive for Log1p {
    fn name(&self) -> &'static str {
        "log1p"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        tiny::magnitude_like_argument(operands[0], engine)
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        if let Some(x) = tiny::as_argument(call, 2, program) {
            return Ok(x);
        }
        let zeros = tiny::leading_zeros(call);
        let sum = program.add(call.input(), 1, call.bits + zeros + 8);
        Ok(lower_log(sum, zeros, call, program))
    }
}
