//! Which series to sum for given arguments at a given precision, and how to combine the sums.
//!
//! A [`Planner`] drafts candidates and keeps the one of least predicted work. The choice depends
//! on the arguments, the precision and what is [`Stored`], never on the kernel or the threads. Every
//! candidate is an exact identity, so estimates decide the speed and never a digit.

mod base_series;
mod bases;
mod choice;
mod cofactor;

mod draft;
mod lower;
mod plan;
mod planner;
mod point;
mod range;
mod reach;
mod searched;
mod stored;
mod target;
#[cfg(test)]
mod tests;

pub(crate) use lower::PlanOutputs;
pub(crate) use plan::Plan;
pub(crate) use planner::Planner;
pub(crate) use point::Kind;
pub(crate) use range::{RangePlan, RangeValues};
pub(crate) use reach::Reach;
pub(crate) use stored::Stored;
pub(crate) use target::Target;

use crate::ball::Ball;
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::{Error, Result};
use crate::formula::Constant;
use crate::program::{Input, Memory, Program};

/// Adds the steps for a constant within `2^-bits`. Its argument has at most a few thousand digits.
pub(crate) fn lower_constant(
    constant: &Constant,
    bits: u64,
    stored: &Stored,
    program: &mut Program,
) -> Result<Input> {
    let target = Target::of(constant)
        .ok_or_else(|| Error::input(format!("{constant} is not a real number")))?;
    let plan = Planner::new(bits).preferring(stored).values(&[target])?;
    Ok(plan.lower(bits).next(program).expect("a target has an output"))
}

/// The same, computed in memory.
pub(crate) fn constant(constant: &Constant, bits: u64, context: &Context) -> Result<Ball> {
    let mut program = Program::default();
    let value = lower_constant(constant, bits, &Stored::of(context), &mut program)?;
    Memory::ball_of(program, value, bits, context)
}

/// Encloses within `2^-bits` the logarithms of the first `count` primes, or `atan(b/a)` for the first
/// Gaussian primes `a + bi`.
pub(crate) fn primes(kind: Kind, count: usize, bits: u64, context: &Context) -> Result<Vec<Ball>> {
    let memory = Memory::new(context);
    let mut values = primes_program(kind, count, bits, context)?.start(&memory);
    (0..count).map(|_| values.next().and_then(Memory::owned)).collect()
}

/// The cost of [`primes`].
pub(crate) fn primes_estimate(kind: Kind, count: usize, bits: u64, context: &Context) -> Estimate {
    let sums = primes_program(kind, count, bits, context).map(|it| it.estimate(context).0);
    sums.unwrap_or_default().holding(2 * count as u64, bits)
}

fn primes_program(kind: Kind, count: usize, bits: u64, context: &Context) -> Result<Program> {
    Ok(Planner::new(bits).preferring(&Stored::of(context)).primes(kind, count)?.program(bits))
}
