//! A request and its formula: the one that the planner chose, or one that the user gives.

mod expressions;

use super::groups::require_planning;
use super::request::{Given, Items, Request};
use super::schedule::{Purpose, Schedule};
use super::value::{Value, if_small};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::formula::{Constant, Formula, Timing, coordinates, matrix};
use crate::functions::symbol;
use crate::linear::Stored;
use crate::rounding::Radix;
use dashu_base::Abs;
use dashu_ratio::RBig;
use std::sync::Arc;

/// The most values that are treated as one formula.
const MAX_FORMULA_VALUES: u64 = 1000;

/// The peak for an entry of its matrix.
const BYTES_PER_ENTRY: f64 = 130.0;

/// The values of `formula`, by its own series. A formula whose series are known is checked.
pub(crate) fn request_of(formula: Formula) -> Result<Request> {
    if !formula.expressions.is_empty() {
        return expressions::values(&formula).map(Request::list);
    }
    let is_proven = formula.check()?;
    let value = |constant: &Constant| {
        if is_proven { constant.into() } else { Value::Claimed(Arc::new(constant.clone())) }
    };
    let request = Request::list(formula.constants.iter().map(value).collect());
    let given = Given { members: formula.members, weights: formula.coefficients };
    Ok(Request { given: Some(Arc::new(given)), ..request })
}

/// The request by the series of `formula`, after proving in exact arithmetic that they give its values.
/// Expressions that allow no such proof are computed too, and compared.
pub(crate) fn using(request: Request, formula: Formula) -> Result<Request> {
    if !formula.expressions.is_empty() {
        let Formula { members, expressions, .. } = &formula;
        let are_known = members.iter().all(|member| member.constant.is_some());
        let wanted = constants(&request).filter(|all| are_known && all.len() == formula.count());
        let weights = expressions.iter().map(|(_, term)| term.weights(members.len())).collect();
        return match wanted.zip(weights) {
            Some((wanted, weights)) => {
                using(request, Formula::new(wanted, members.clone(), weights)?)
            }
            None => request.against(request_of(formula)?),
        };
    } else if !formula.check()? {
        return Err(Error::input(
            "the formula has a series whose sum is not known, so it cannot be checked",
        ));
    }
    let wanted = named_constants(&request)?;
    let sums = formula.members.iter().filter_map(|member| member.constant.as_ref());
    let vectors = coordinates(&sums.chain(&wanted).collect::<Vec<_>>()).unwrap_or_default();
    let (sums, targets) = vectors.split_at(formula.members.len().min(vectors.len()));
    let weights = (0..).zip(wanted.iter().zip(targets)).map(|(index, (constant, target))| {
        let own = formula.constants.iter().position(|other| other == constant);
        (own.map(|row| formula.coefficients[row].clone()).or_else(|| solve(sums, target)))
            .ok_or_else(|| {
                Error::input(format!("the formula does not give {}", request.value(index).name()))
            })
    });
    let given = Given { weights: weights.collect::<Result<_>>()?, members: formula.members };
    Ok(Request { given: Some(Arc::new(given)), ..request })
}

/// The formula that computes the values, or the fastest within a bit limit.
pub(crate) fn chosen(request: &Request, limit: Option<u32>, context: &Context) -> Result<Formula> {
    let count = checked_count(request)?;
    require_planning(
        request,
        &(0..count),
        request.bookkeeping(&(0..count)) + BYTES_PER_ENTRY * count.pow(2) as f64,
        context,
    )?;
    let base = request
        .base
        .iter()
        .map(|it| constant_of(&Value::Call(symbol("log", 1), it.argument.clone())));
    let values = (0..count).map(|index| constant_of(&request.value(index)));
    let formula = match base.chain(values).collect::<Result<Vec<_>>>() {
        Ok(constants) => {
            let own = with_own_pi(request, &constants, limit, context);
            own.map_or_else(|| of_plan(request, constants, limit, context), Ok)?
        }
        Err(_) => of_program(request, limit, context)?,
    };
    let digits = match (request.precision.digits(request.radix), request.radix) {
        (digits, Radix::Decimal) => digits,
        (digits, radix) => (digits as f64 * f64::from(radix.value()).log10()).ceil() as u64,
    };
    Ok(Formula { timing: Timing { digits: Some(digits), ..formula.timing }, ..formula })
}

/// The `constants` as combinations of the planner's series. With a base, its logarithm comes first.
fn of_plan(
    request: &Request,
    constants: Vec<Constant>,
    limit: Option<u32>,
    context: &Context,
) -> Result<Formula> {
    let (indices, purpose) = (0..request.count(), Purpose::Formula(limit));
    let Schedule { plan, range, bits, .. } =
        Schedule::new(request, indices, request.accuracy()?, purpose, context)?;
    let plan = plan.then(range.map(|range| range.plan()).unwrap_or_default());
    let seconds = plan.members().map(|it| it.series.estimate(bits, context).seconds).collect();
    let timing = Timing { seconds, ..Timing::default() };
    Ok(Formula { timing, ..plan.formula(constants)?.with_exponents() })
}

/// The values as expressions, read from the program that computes them.
fn of_program(request: &Request, limit: Option<u32>, context: &Context) -> Result<Formula> {
    let stored = &Stored::default();
    let purpose = limit.map_or(Purpose::First(stored), |limit| Purpose::Within(stored, limit));
    let schedule =
        Schedule::new(request, 0..request.count(), request.accuracy()?, purpose, context)?;
    let formula = expressions::read(request, &schedule, context)?;
    match limit.filter(|&limit| formula.bit_size() >= limit as usize) {
        Some(limit) => {
            Err(Error::input(format!("no formula was found whose series fit {limit} bits")))
        }
        None => Ok(formula),
    }
}

/// The formula of `constants` among which pi has a series of its own, and is no sum of arctangents.
fn with_own_pi(
    request: &Request,
    constants: &[Constant],
    limit: Option<u32>,
    context: &Context,
) -> Option<Formula> {
    let is_pi = |constant: &Constant| match constant {
        Constant::Atan(x) => x.clone().abs().is_one(),
        other => *other == Constant::Pi,
    };
    let is_open = request.given.is_none() && matches!(request.items, Items::List(_));
    let formula =
        (is_open && constants.iter().any(is_pi)).then(|| of_program(request, limit, context))?;
    formula.ok().filter(|formula| formula.members.iter().any(|member| member.constant.is_none()))
}

/// A value, if it is proven to be a plain constant.
pub(crate) fn constant(request: &Request, index: u64) -> Option<Constant> {
    let is_plain = |value: &Value| request.base.is_none() && !matches!(value, Value::Claimed(_));
    constant_of(&Some(request.value(index)).filter(is_plain)?).ok()
}

/// The values, if they are few and plain constants.
pub(crate) fn constants(request: &Request) -> Option<Vec<Constant>> {
    named_constants(request).ok().filter(|_| request.base.is_none())
}

/// The values as the constants of a formula, whatever the base.
fn named_constants(request: &Request) -> Result<Vec<Constant>> {
    (0..checked_count(request)?).map(|index| constant_of(&request.value(index))).collect()
}

fn checked_count(request: &Request) -> Result<u64> {
    match request.count() {
        count @ ..=MAX_FORMULA_VALUES => Ok(count),
        count => Err(Error::input(format!(
            "{count} values: a formula holds at most {MAX_FORMULA_VALUES}"
        ))),
    }
}

fn constant_of(value: &Value) -> Result<Constant> {
    let cause = "this formula can give only pi, and log, atan and atanh of exact arguments of up to 4900 digits";
    let constant = if_small(value.bytes(), |graph| {
        Ok(value.linear(graph)?.and_then(|linear| linear.constant(graph.engine())))
    });
    constant?.flatten().ok_or_else(|| value.blame(Error::input(cause)))
}

/// Weights under which `rows` sum to `target`, if there are any.
fn solve(rows: &[Vec<i64>], target: &[i64]) -> Option<Vec<RBig>> {
    let mut span = matrix::Span::default();
    let used: Vec<usize> = (0..rows.len()).filter(|&index| span.insert(&rows[index])).collect();
    let found =
        matrix::solve(&Vec::from_iter(used.iter().map(|&index| rows[index].clone())), target)?;
    let mut weights = vec![RBig::ZERO; rows.len()];
    for (index, weight) in used.into_iter().zip(found) {
        weights[index] = weight;
    }
    Some(weights)
}
