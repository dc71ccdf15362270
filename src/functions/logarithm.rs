//! Logarithms.

use super::symbol::make_symbols;
use super::tiny::{self, Next, is_tiny};
use crate::ball::{Ball, Mag};
use crate::elementary;
use crate::error::{Error, Result};
use crate::graph::{Call, Graph, Id, Node, ONE, Operand, Patience, Primitive, Role};
use crate::number::Exact;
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

pub(super) fn log(graph: &mut Graph, x: Id) -> Result<Id> {
    graph.require(x, Ordering::is_gt, "the argument must be above 0")?;
    if graph.rational(x).is_some() {
        return whole_log(graph, x);
    }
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
        if graph.sign(*base, Patience::Brief)? != Some(Ordering::Greater) {
            return whole_log(graph, x);
        }
        *base = whole_log(graph, *base)?;
    }
    graph.sum(powers)
}

/// The logarithm of a positive `x` that is not taken apart.
fn whole_log(graph: &mut Graph, x: Id) -> Result<Id> {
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
pub(crate) fn log_of_base(graph: &mut Graph, base: Id) -> Result<Id> {
    graph.require(base, Ordering::is_gt, BASE_DOMAIN)?;
    let log = log(graph, base)?;
    if graph.rational(base).is_none() || graph.rational(log).is_some() {
        graph.require(log, Ordering::is_ne, BASE_DOMAIN)?;
    }
    Ok(log)
}

fn log_base(graph: &mut Graph, x: Id, b: Id) -> Result<Id> {
    let (above, below) = (log(graph, x)?, log_of_base(graph, b)?);
    graph.divide(above, below)
}

fn log2(graph: &mut Graph, x: Id) -> Result<Id> {
    let base = graph.integer(2)?;
    log_base(graph, x, base)
}

fn log10(graph: &mut Graph, x: Id) -> Result<Id> {
    let base = graph.integer(10)?;
    log_base(graph, x, base)
}

pub(super) fn log1p(graph: &mut Graph, x: Id) -> Result<Id> {
    if let Some(y) = graph.origin("expm1", x) {
        return Ok(y);
    }
    let is_short =
        graph.rational(x).is_some_and(|x| x.is_zero() || x.magnitude() > -SHORT_SUM_BITS);
    let value = if is_tiny(graph, x)? && !is_short {
        graph.call(&Log1p, &[x])?
    } else {
        let sum = graph.combine([(1, ONE), (1, x)])?;
        graph.require(sum, Ordering::is_gt, "the argument must be above -1")?;
        whole_log(graph, sum)?
    };
    let value = graph.with_origin(value, "log1p", x);
    tiny::next_to_argument(graph, value, x, Next::Minus(2))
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

/// `log x = -3 log(x^(-1/3))`, for a second opinion. `x^3` could pass the range of exponents.
pub(super) fn log_by_root(x: &Ball, working: u64, call: Call<'_>) -> Result<Ball> {
    let root = x.inverse_root(3, working + 4, call.engine());
    let root = root.ok_or_else(|| Error::input("the argument of log must be above 0"))?;
    let log = elementary::log(&root, call.bits + 8, call.calls, call.context)?;
    Ok(log.mul(&Ball::from(-3), working, call.engine()))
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

    fn working_bits(&self, call: Call<'_>) -> u64 {
        call.bits + (-log_magnitude(call.x(), call.engine())).max(0.0) as u64 + 8
    }

    fn evaluate(&self, call: Call<'_>) -> Result<Ball> {
        let x = call.x().ball(self.working_bits(call), call.engine());
        elementary::log(&x, call.bits, call.calls, call.context)
    }

    fn second(&self, call: Call<'_>) -> Result<Ball> {
        let working = self.working_bits(call);
        log_by_root(&call.x().ball(working, call.engine()), working, call)
    }
}

/// `log(1 + x)` for a tiny `x`.
struct Log1p;

impl Log1p {
    fn by(&self, call: Call<'_>, log: fn(&Log, Call<'_>) -> Result<Ball>) -> Result<Ball> {
        if let Some(x) = tiny::as_argument(call, 2) {
            return Ok(x);
        }
        let sum = call
            .x()
            .ball(call.bits + 8, call.engine())
            .add(&Ball::from(1), self.working_bits(call));
        log(&Log, Call { operands: &[Operand::Ball(&sum)], ..call })
    }
}

impl Primitive for Log1p {
    fn name(&self) -> &'static str {
        "log1p"
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        tiny::magnitude_like_argument(operands[0], engine)
    }

    fn working_bits(&self, call: Call<'_>) -> u64 {
        tiny::with_leading_zeros(call)
    }

    fn evaluate(&self, call: Call<'_>) -> Result<Ball> {
        self.by(call, Log::evaluate)
    }

    fn second(&self, call: Call<'_>) -> Result<Ball> {
        self.by(call, Log::second)
    }
}
