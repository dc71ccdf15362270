//! A program as expressions in its series, and such expressions as values to compute.

use crate::constants::Recipe;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::{self, Expr};
use crate::formula::{Family, Formula, KnownSeries, Term, Timing, recognize};
use crate::graph::GIVEN_SERIES;
use crate::job::request::Request;
use crate::job::schedule::Schedule;
use crate::job::value::Value;
use crate::program::{Input, Operation, Step};
use crate::series::{Factored, Goal, Polynomial, Series, Sum};
use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::any::Any;
use std::collections::HashMap;
use std::sync::Arc;

/// The longest number in an expression.
const MAX_NUMBER_BITS: u64 = 1 << 16;

/// The values of a formula of expressions.
pub(super) fn values(formula: &Formula) -> Result<Arc<[Value]>> {
    let sum =
        |it: &KnownSeries| Expr::new(expr::Term::Series(it.series.clone().into()), Vec::new());
    let sums: Vec<_> = formula.members.iter().map(sum).collect();
    let value =
        |(name, term): &(String, Term)| Ok(Value::Named(name.as_str().into(), built(term, &sums)?));
    formula.expressions.iter().map(value).collect()
}

fn built(term: &Term, sums: &[Expr]) -> Result<Expr> {
    match term {
        Term::Number(x) => Ok(x.clone().into()),
        Term::Series(index) => Ok(sums[*index].clone()),
        Term::Sum(terms) => {
            terms.iter().map(|(weight, x)| Ok(built(x, sums)? * weight.clone())).sum()
        }
        Term::Product(factors) => {
            factors.iter().map(|(x, n)| Ok(built(x, sums)?.pow(n.clone()))).product()
        }
        Term::Call(name, operands) => {
            Expr::call(name, operands.iter().map(|x| built(x, sums)).collect::<Result<Vec<_>>>()?)
        }
    }
}

/// The formula that the program of `schedule` computes. A function that is no arithmetic on series stays a call.
pub(super) fn read(request: &Request, schedule: &Schedule, context: &Context) -> Result<Formula> {
    let program = &schedule.program;
    let calls = program.calls.iter().filter_map(|(result, name, operands)| match result {
        Input::Step(index) => Some((*index, (*name, operands))),
        _ => None,
    });
    // A call that passes on the result of another comes after it.
    let calls: HashMap<_, _> = calls.rev().collect();
    let mut reader =
        Reader { context, terms: Vec::new(), members: Vec::new(), sources: Vec::new() };
    for (index, step) in program.steps.iter().enumerate() {
        let term = reader.step(step).or_else(|cause| match calls.get(&index) {
            Some(&(name, operands)) => call(name, reader.inputs(operands)?),
            None => Err(cause),
        });
        reader.terms.push(term.and_then(within_limits));
    }

    let Reader { terms, members, sources, .. } = reader;
    let mut outputs = program.outputs.iter().map(|&index| terms[index].clone());
    let base = schedule.base_bits.and_then(|_| outputs.next());
    let value = |(term, index): (Result<Term>, u64)| {
        let term =
            match base.clone().filter(|_| schedule.are_exact.get(index as usize) != Some(&true)) {
                Some(base) => term.and_then(|term| within_limits(quotient(term, base?))),
                None => term,
            };
        Ok((request.name(index), term.map_err(|error| request.value(index).blame(error))?))
    };
    if schedule.range.is_some() {
        return Err(Error::input("the formula of a range needs a rational base"));
    }
    let (formula, used) =
        Formula::of_used(&members, outputs.zip(0..).map(value).collect::<Result<_>>()?);
    let seconds = used.iter().map(|&index| sources[index].seconds).collect();
    let unused =
        members.into_iter().zip(sources).enumerate().filter(|(index, _)| !used.contains(index));
    let inner =
        unused.map(|(_, (member, source))| (source.function, member, source.seconds)).collect();
    Ok(Formula { timing: Timing { digits: None, seconds, inner }, ..formula })
}

/// The function that first sums a series, and the time of all that do.
struct Source {
    function: &'static str,
    seconds: f64,
}

struct Reader<'a> {
    context: &'a Context,
    /// For each step so far, its value or why it has no expression.
    terms: Vec<Result<Term>>,
    members: Vec<KnownSeries>,
    sources: Vec<Source>,
}

impl Reader<'_> {
    fn inputs(&self, inputs: &[Input]) -> Result<Vec<Term>> {
        let term = |input: &Input| match input {
            Input::Step(index) => self.terms[*index].clone(),
            Input::Exact(x) => {
                (x.short_ratio(MAX_NUMBER_BITS, self.context.engine()).map(Term::Number))
                    .ok_or_else(|| Error::input("a formula holds numbers of up to 19,000 digits"))
            }
            Input::Ball(_) => Err(Error::input("an enclosure has no formula")),
        };
        inputs.iter().map(term).collect()
    }

    fn step(&mut self, step: &Step) -> Result<Term> {
        let function = step.name().filter(|_| !step.operation.is_linear()).unwrap_or("a function");
        let mut operands = self.inputs(&step.inputs)?.into_iter();
        let mut x = || operands.next().expect("a step has its operands");
        let mut sums = Vec::new();
        // What an algorithm sums for a long operand is known only when it runs.
        if step.inputs.is_empty() {
            let whole =
                step.sums().into_iter().filter(|it| !matches!(it.0.goal, Goal::Partial { .. }));
            sums.extend(whole.map(|(sum, bits)| self.sum(&sum, bits, function)));
        }
        Ok(match &step.operation {
            Operation::Widen(error) if error.is_zero() => x(),
            Operation::Add => Term::sum([(RBig::ONE, x()), (RBig::ONE, x())]),
            Operation::Subtract => Term::sum([(RBig::ONE, x()), (RBig::NEG_ONE, x())]),
            Operation::Multiply => Term::product([(x(), RBig::ONE), (x(), RBig::ONE)]),
            Operation::Divide => quotient(x(), x()),
            &Operation::Power(n) => Term::product([(x(), n.into())]),
            &Operation::Root(n) => Term::product([(x(), RBig::ONE / RBig::from(n))]),
            Operation::Combine(weights, divisor) => Term::sum(
                weights.iter().map(|w| (RBig::from_parts(w.clone(), divisor.clone()), x())),
            ),
            Operation::Series(_) | Operation::Planned(_) if !sums.is_empty() => sums.swap_remove(0),
            Operation::Call(algorithm) => match (&**algorithm as &dyn Any).downcast_ref() {
                Some(&Recipe::ReciprocalOverRoot { radicand, order, .. }) => {
                    let root = (Term::Number(radicand.into()), RBig::NEG_ONE / RBig::from(order));
                    Term::product([(sums.swap_remove(0), RBig::ONE), root])
                }
                Some(_) => sums.swap_remove(0),
                None => return Err(no_series(function)),
            },
            _ => return Err(no_series(function)),
        })
    }

    fn sum(&mut self, sum: &Sum, bits: u64, function: &'static str) -> Term {
        let (member, factor) =
            recognize(&sum.series).unwrap_or_else(|| (plain(&sum.series), RBig::ONE));
        let index = self.members.iter().position(|other| *other == member).unwrap_or_else(|| {
            self.members.push(member);
            self.sources.push(Source { function, seconds: 0.0 });
            self.members.len() - 1
        });
        self.sources[index].seconds += sum.estimate(bits, self.context).seconds;
        let exponent = if sum.goal == Goal::Reciprocal { RBig::NEG_ONE } else { RBig::ONE };
        Term::product([(Term::sum([(factor, Term::Series(index))]), exponent)])
    }
}

/// A series of unknown sum, as it is usually printed: P has no common factor, and Q is positive in the end.
fn plain(series: &Series) -> KnownSeries {
    let Series { numerator, denominator, p, q, r } = series;
    let sign = |f: &Polynomial| f.coefficients().last().map_or(IBig::ONE, IBig::signum);
    let over = |f: &Polynomial, n: &IBig| Polynomial::new(f.coefficients().iter().map(|c| c / n));
    let common = p.coefficients().iter().filter(|c| !c.is_zero()).fold(UBig::ZERO, |g, c| g.gcd(c));
    let (common, of_q) = (sign(p) * common, sign(&q.rest));
    let (numerator, denominator) =
        RBig::from_parts(numerator * &common * &of_q, denominator.clone()).into_parts();
    let [q, r] = [q, r].map(|f| Factored { rest: over(&f.rest, &of_q), linear: f.linear.clone() });
    let series = Series { numerator, denominator, p: over(p, &common), q, r };
    KnownSeries { family: Family::Other, constant: None, series }
}

fn quotient(above: Term, below: Term) -> Term {
    Term::product([(above, RBig::ONE), (below, RBig::NEG_ONE)])
}

/// The value of the primitive `name`, by the functions that an expression may hold.
fn call(name: &str, operands: Vec<Term>) -> Result<Term> {
    let term = match (name, &operands[..]) {
        ("cos of a part of pi", [Term::Number(x)]) => Term::call("pi", Vec::new())
            .and_then(|pi| Term::call("cos", vec![Term::sum([(x.clone(), pi)])])),
        _ => Term::call(name, operands),
    };
    term.ok_or_else(|| no_series(name))
}

fn no_series(function: &str) -> Error {
    let function = match function {
        GIVEN_SERIES => "a sum with an end, an irrational base or harmonic numbers",
        other => other,
    };
    Error::input(format!(
        "{function} is not made of series that a formula can show; --dry-run gives its plan"
    ))
}

fn within_limits(term: Term) -> Result<Term> {
    let (parts, depth) = (Term::MAX_PARTS, Term::MAX_DEPTH);
    let refusal =
        || Error::input(format!("a formula has at most {parts} parts, {depth} inside each other"));
    Some(term).filter(Term::is_within_limits).ok_or_else(refusal)
}
