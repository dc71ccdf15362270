//! From an expression to its value on any [`Reals`], part by part from the inside.

use super::sums;
use super::tree::{Expr, Part, Term};
use crate::complex::Complex;
use crate::error::{Error, ErrorKind, Result};
use crate::functions::logarithm::with_joined_logs;
use crate::functions::{Reals, Symbol};
use crate::graph::Id;
use crate::program::Operation;
use crate::series::Series;
use std::collections::HashMap;
use std::sync::Arc;

/// A part whose operands are being computed.
struct Frame<'a> {
    part: &'a Arc<Part>,
    /// Whether its functions go on beyond their real domains.
    is_complex: bool,
    /// Those of a sum over an index are its expansion.
    operands: &'a [(Expr, bool)],
    done: usize,
}

impl<'a> Frame<'a> {
    fn new(Expr(part): &'a Expr, is_complex: bool, on: &mut dyn Reals) -> Result<Self> {
        let is_complex = is_complex
            || match &part.term {
                Term::Complex => true,
                Term::Projection(_) => part.term.is_real(),
                _ => part.operands.first().is_some_and(|(z, _)| z.is_complex()),
            };
        let operands = match &part.term {
            Term::Over(over) => std::slice::from_ref(sums::expansion(part, over, is_complex, on)?),
            _ => &part.operands,
        };
        Ok(Self { part, is_complex, operands, done: 0 })
    }
}

impl Expr {
    /// The real value, or a refusal that names the place.
    pub(crate) fn add_to(&self, on: &mut dyn Reals) -> Result<Id> {
        if self.is_complex() {
            return Err(Error::input("the value is complex; take its re, im, abs or arg"));
        }
        self.value_on(on, false).map(|z| z.re)
    }

    /// The value, which may be taken as complex.
    pub(crate) fn value_on(&self, on: &mut dyn Reals, is_complex: bool) -> Result<Complex> {
        let mut open = Vec::with_capacity(8);
        self.walk(on, is_complex || self.is_complex(), &mut open).map_err(|error| {
            open.iter().rev().fold(error, |error, frame| match &frame.part.term {
                Term::At(term) if error.kind() == ErrorKind::Input => error.about(term),
                _ => error,
            })
        })
    }

    /// After an error, `open` holds the parts around its place.
    fn walk<'a>(
        &'a self,
        on: &mut dyn Reals,
        is_complex: bool,
        open: &mut Vec<Frame<'a>>,
    ) -> Result<Complex> {
        let (mut shared, mut values) = (HashMap::new(), Vec::with_capacity(8));
        let key = |part: &Arc<Part>, is_complex| {
            (Arc::strong_count(part) > 1 && !part.operands.is_empty())
                .then_some((Arc::as_ptr(part), is_complex))
        };
        open.push(Frame::new(self, is_complex, on)?);
        while let Some(frame) = open.last_mut() {
            if let Some((operand, _)) = frame.operands.get(frame.done) {
                frame.done += 1;
                let next = Frame::new(operand, frame.is_complex, on)?;
                match key(next.part, next.is_complex).and_then(|key| shared.get(&key)) {
                    Some(&value) => values.push(value),
                    None => open.push(next),
                }
                continue;
            }
            let first = values.len() - frame.operands.len();
            let value = frame.part.value_on(on, &values[first..], frame.is_complex)?;
            values.truncate(first);
            values.push(value);
            let key = key(frame.part, frame.is_complex);
            open.pop();
            shared.extend(key.filter(|_| !open.is_empty()).zip(Some(value)));
        }
        Ok(values[0])
    }
}

impl Part {
    fn value_on(
        &self,
        on: &mut dyn Reals,
        operands: &[Complex],
        is_complex: bool,
    ) -> Result<Complex> {
        if let Some(graph) = on.graph() {
            graph.start_part();
        }
        let signs = self.operands.iter().map(|&(_, is_inverted)| if is_inverted { -1 } else { 1 });
        let (signed, reals) = (signs.zip(operands.iter().copied()), operands.iter().map(|z| z.re));
        let is_real = operands.iter().all(|z| z.im.is_none());
        let value = match &self.term {
            Term::Exact(x) => return on.literal(x.clone()).map(Complex::from),
            Term::Enclosure(ball) => {
                return on.exactly()?.enclosure(ball.clone()).map(Complex::from);
            }
            Term::I => return Complex::i(on),
            Term::Complex | Term::Over(_) | Term::At(_) => return Ok(operands[0]),
            Term::Variable(_) => Err(Error::input("the index of a sum is used outside it")),
            Term::Series(series) => match on.graph() {
                Some(graph) => graph.series(series.clone()),
                None => on.step(Operation::Series(Box::new(Series::clone(series).into())), &[]),
            }
            .map(Complex::from),
            Term::Loop(algorithm) => match (on.graph(), Vec::from_iter(reals)) {
                (Some(graph), operands) => graph.run_loop(algorithm.clone(), &operands),
                (None, operands) => on.step(Operation::Call(algorithm.clone()), &operands),
            }
            .map(Complex::from),
            Term::Sum if is_real => {
                let sum =
                    on.weighted_sum(&Vec::from_iter(signed.map(|(sign, z)| (sign, z.re))), 1)?;
                on.graph().map_or(Ok(sum), |graph| with_joined_logs(graph, sum)).map(Complex::from)
            }
            Term::Sum => Complex::sum(on, &Vec::from_iter(signed)),
            Term::Product => {
                self.check_divisors(on, operands)?;
                product(on, signed)
            }
            Term::Projection(projection) => projection.of(on, operands[0]),
            Term::Call(symbol) if is_complex => Complex::call(on, symbol, operands),
            Term::Call(symbol) => match *operands {
                [x] => symbol.define(on, &[x.re]),
                _ => symbol.define(on, &Vec::from_iter(reals)),
            }
            .map(Complex::from)
            .map_err(|error| with_hint(error, on, symbol, operands)),
        };
        let Some(graph) = on.graph() else { return value };
        let function = if let Term::Call(symbol) = self.term { Some(symbol.name()) } else { None };
        value
            .and_then(|z| Ok(Complex { re: graph.recognise_rational(z.re)?, ..z }))
            .map_err(|error| self.place.blame(error, function))
    }

    /// Refuses a real divisor of zero at its own place.
    fn check_divisors(&self, on: &mut dyn Reals, operands: &[Complex]) -> Result<()> {
        let Some(graph) = on.graph() else { return Ok(()) };
        for ((divisor, _), z) in
            self.operands.iter().zip(operands).filter(|(it, z)| it.1 && z.im.is_none())
        {
            graph.require_divisor(z.re).map_err(|error| divisor.0.place.blame(error, None))?;
        }
        Ok(())
    }
}

/// The product of `z^sign`. The real factors go together.
fn product(
    on: &mut dyn Reals,
    factors: impl Iterator<Item = (i64, Complex)> + Clone,
) -> Result<Complex> {
    let reals = factors.clone().filter(|(_, z)| z.im.is_none()).map(|(sign, z)| (z.re, sign));
    let real = match &Vec::from_iter(reals)[..] {
        [] => crate::graph::ONE,
        &[(x, 1)] => x,
        reals => on.power_product(reals, 1)?,
    };
    factors.filter(|(_, z)| z.im.is_some()).try_fold(Complex::from(real), |all, (sign, z)| {
        if sign < 0 { all.div(on, z) } else { all.mul(on, z) }
    })
}

/// Adds to a refusal that the function has a complex value there, if it has.
fn with_hint(error: Error, on: &mut dyn Reals, function: &Symbol, operands: &[Complex]) -> Error {
    match error.is_undefined()
        && on.graph().is_some()
        && Complex::call(on, function, operands).is_ok_and(|z| z.im.is_some())
    {
        true => Error::undefined(format!("{error}; for a complex value, use --complex or add 0i")),
        false => error,
    }
}
