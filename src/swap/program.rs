//! A straight-line program of the operations that work on chunks.
//!
//! Each step encloses its true value, so any choice of bits gives a true result.

use super::ball::{DiskBall, EXACT};
use super::space::Space;
use crate::ball::Ball;
use crate::error::{Error, Result};
use crate::series::Series;

/// The index of a step.
pub(crate) type Value = usize;

pub(crate) enum Operation {
    /// A number that is in memory.
    Known(Ball),
    /// The sum of a series. Its bits count from the point.
    Sum(Series),
    /// The same for one over a sum that is not near zero.
    Reciprocal(Series),
    /// Its bits count from the top of the larger term.
    Add(Value, Value),
    Multiply(Value, Value),
    Divide(Value, Value),
    DivideByWord(Value, u64),
    /// The exponent is above zero.
    Power(Value, u64),
    /// `x^(-1/n)`.
    InverseRoot(Value, u64),
    /// The first value, or else this error if the second differs from it.
    Compare(Value, Value, Error),
}

impl Operation {
    fn series(&self) -> Option<&Series> {
        match self {
            Self::Sum(series) | Self::Reciprocal(series) => Some(series),
            _ => None,
        }
    }

    pub(super) fn operands(&self) -> Vec<Value> {
        match *self {
            Self::Known(_) | Self::Sum(_) | Self::Reciprocal(_) => vec![],
            Self::Add(a, b) | Self::Multiply(a, b) | Self::Divide(a, b) => vec![a, b],
            Self::Compare(a, b, _) => vec![a, b],
            Self::DivideByWord(x, _) | Self::Power(x, _) | Self::InverseRoot(x, _) => vec![x],
        }
    }
}

/// Operations with their bits, and those of them that are the values asked for, in the order asked.
#[derive(Default)]
pub(crate) struct Program {
    pub(super) steps: Vec<(Operation, u64)>,
    pub(crate) outputs: Vec<Value>,
}

impl Program {
    pub(crate) fn push(&mut self, operation: Operation, bits: u64) -> Value {
        self.steps.push((operation, bits));
        self.steps.len() - 1
    }

    /// What the numbers of the program itself take in memory, with a copy on their way into chunks.
    pub(super) fn known_bytes(&self) -> f64 {
        let known = self.steps.iter().filter(|step| matches!(step.0, Operation::Known(_)));
        known.map(|&(_, bits)| bits as f64 / 4.0).sum()
    }

    /// The most bits of a step.
    pub(super) fn longest(&self) -> u64 {
        self.steps.iter().map(|&(_, bits)| bits).max().unwrap_or(0)
    }

    /// About the bits of `t` in all terms of all series.
    pub(super) fn term_bits(&self) -> Result<f64> {
        let bits = |(operation, bits): &(Operation, u64)| {
            let ranges = operation.series().map(|series| series.ranges(*bits)).transpose()?;
            Ok(ranges.flatten().map_or(0.0, |it| it.terms() as f64 * it.growth()[0]))
        };
        self.steps.iter().map(bits).sum()
    }

    /// How often each step is read.
    pub(super) fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.steps.len()];
        let read = self.steps.iter().flat_map(|(operation, _)| operation.operands());
        read.chain(self.outputs.iter().copied()).for_each(|value| uses[value] += 1);
        uses
    }

    /// Hands the outputs to `each`, in order. A value is freed after its last use.
    pub(super) fn run(
        &self,
        space: &Space,
        each: &mut dyn FnMut(DiskBall) -> Result<()>,
    ) -> Result<()> {
        let (mut values, mut uses) = (Vec::<DiskBall>::new(), self.uses());
        let mut take = |values: &mut [DiskBall], value: Value| {
            uses[value] -= 1;
            match uses[value] {
                0 => std::mem::replace(&mut values[value], DiskBall::zero()),
                _ => values[value].clone(),
            }
        };
        for &output in &self.outputs {
            while values.len() <= output {
                // Series that follow each other can be summed side by side.
                let steps = self.steps[values.len()..].iter();
                let sums = steps.clone().take_while(|step| step.0.series().is_some()).count();
                let most = space.sizes.spread.map_or(1, |spread| spread.series_at_once());
                let ready = steps.take(sums.clamp(1, most)).map(|step| {
                    let operands = step.0.operands().into_iter().map(|x| take(&mut values, x));
                    (step, operands.collect::<Vec<_>>())
                });
                let ready = ready.collect();
                values
                    .extend(space.lanes.run(ready, |(step, x)| apply(space, &step.0, &x, step.1))?);
            }
            each(take(&mut values, output))?;
        }
        Ok(())
    }
}

fn apply(space: &Space, operation: &Operation, x: &[DiskBall], bits: u64) -> Result<DiskBall> {
    let lost = || {
        Error::input(
            "a divisor or the argument of a root is not known well enough to tell it from 0",
        )
    };
    match *operation {
        Operation::Known(ref ball) => space.store(ball.clone()),
        Operation::Sum(ref series) => space.sum(series, false, bits),
        Operation::Reciprocal(ref series) => space.sum(series, true, bits),
        Operation::Add(..) => space.add(&x[0], &x[1], x[0].top().max(x[1].top()) - bits as i64 - 2),
        Operation::Multiply(..) => space.mul(&x[0], &x[1], bits),
        Operation::Divide(..) => space.div(&x[0], &x[1], bits)?.ok_or_else(lost),
        Operation::DivideByWord(_, word) => {
            space.div_by_word(&x[0], word, x[0].top() - bits as i64 - 66)
        }
        Operation::Compare(_, _, ref error) => {
            let difference = space.add(&x[0], &x[1].clone().negated(), EXACT)?;
            difference.rough().lower().is_zero().then(|| x[0].clone()).ok_or_else(|| error.clone())
        }
        Operation::Power(_, n) => space.pow(&x[0], n, bits),
        Operation::InverseRoot(_, n) => space.inverse_root(&x[0], n, bits)?.ok_or_else(lost),
    }
}
