//! The schedule of some values with its second opinion, and their balls compared.

use super::execute::Execution;
use super::request::{Check, Request};
use super::schedule::{Purpose, Schedule};
use crate::ball::Ball;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::linear::{RangeRun, Stored};
use crate::number::Usage;
use crate::rounding::Accuracy;
use std::ops::Range;

/// The schedules of some values: one, and another if they are compared.
pub(super) struct Opinions {
    pub(super) first: Schedule,
    pub(super) second: Option<Schedule>,
    pub(super) indices: Range<u64>,
}

impl Opinions {
    pub(super) fn new(
        request: &Request,
        indices: Range<u64>,
        accuracy: Accuracy,
        stored: &Stored,
        context: &Context,
    ) -> Result<Self> {
        let schedule =
            |request, purpose| Schedule::new(request, indices.clone(), accuracy, purpose, context);
        context.phase("planning", || {
            let first = schedule(request, Purpose::First(stored))?;
            let second = match &request.check {
                Check::Nothing => None,
                Check::SecondFormula => {
                    let purpose = Purpose::Second(stored, &first);
                    Some(Schedule::new(request, indices.clone(), accuracy, purpose, context)?)
                }
                Check::Other(other) => Some(schedule(other, Purpose::First(stored))?),
            };
            Ok(Self { first, second, indices: indices.clone() })
        })
    }

    pub(super) fn count(&self) -> u64 {
        self.indices.end - self.indices.start
    }

    /// The memory of the graphs from which the schedules were made.
    pub(super) fn exact(&self) -> Usage {
        let second = self.second.as_ref().map_or_else(Usage::default, |it| it.exact);
        let first = self.first.exact;
        Usage { held: first.held + second.held, limit: first.limit.max(second.limit) }
    }

    /// `sums` are those of the first plan's series, if they are known.
    pub(super) fn start<'a>(
        self,
        request: &'a Request,
        sums: Vec<Option<Ball>>,
        spills: bool,
        context: &'a Context,
    ) -> Result<Compared<'a>> {
        let first = Execution::start(self.first, sums, spills, context)?;
        let second = self.second.map(|it| Execution::start(it, Vec::new(), spills, context));
        Ok(Compared { request, first, second: second.transpose()? })
    }
}

/// Balls in order, each compared with its second opinion.
pub(super) struct Compared<'a> {
    request: &'a Request,
    first: Execution<'a>,
    second: Option<Execution<'a>>,
}

impl Compared<'_> {
    /// The evaluation of the range, if the values are one.
    pub(super) fn range(&self) -> Option<&RangeRun<'_>> {
        self.first.range.as_ref()
    }

    pub(super) fn next(&mut self, index: u64) -> Result<Ball> {
        let ball = self.first.next()?;
        if let Some(second) = &mut self.second {
            let other = second.next()?;
            let bits = ball.mantissa().bit_len().max(other.mantissa().bit_len()) + 64;
            if !ball.sub(&other, bits).lower().is_zero() {
                return Err(disagreement(self.request, index));
            }
        }
        Ok(ball)
    }
}

/// The error for a value whose two opinions differ.
pub(super) fn disagreement(request: &Request, index: u64) -> Error {
    let name = request.name(index);
    match request.check {
        Check::Other(_) => Error::input(format!("the formula does not give {name}")),
        _ => {
            Error::failure(format!("{name}: the two formulas disagree; the machine may be faulty"))
        }
    }
}

/// Before long work, finds out if another request's values are plainly not ours.
pub(super) fn compare_roughly(request: &Request, context: &Context) -> Result<()> {
    if let Check::Other(_) = request.check {
        let (indices, accuracy) = (0..request.count(), Accuracy { bits: 256, is_relative: false });
        let opinions =
            Opinions::new(request, indices.clone(), accuracy, &Stored::default(), context)?;
        let mut balls = opinions.start(request, Vec::new(), false, context)?;
        indices.into_iter().try_for_each(|index| balls.next(index).map(drop))?;
    }
    Ok(())
}
