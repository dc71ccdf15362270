//! The one form in which values are computed: a straight-line program of operations on balls.
//!
//! Plans, roots, constants and functions lower into it, and an [`Executor`] runs it. Each step encloses
//! its true value, so any choice of bits gives a true result.
//!
//! | File | Job |
//! |---|---|
//! | `real` | A ball whose midpoint is in memory, or wherever its executor keeps it |
//! | `steps` | The program, and when each result dies |
//! | `apply`, `evaluation` | What one step does; all steps in order |
//! | `estimate`, `memory` | What a program costs in memory; the executor that runs it there |

mod apply;
mod estimate;
mod evaluation;
mod memory;
mod real;
mod steps;

pub(crate) use apply::{is_in_range, out_of_range};
pub(crate) use estimate::{combination_seconds, sums_estimate};
pub(crate) use evaluation::Evaluation;
pub(crate) use memory::Memory;
pub(crate) use real::Real;
pub(crate) use steps::{Accumulator, Input, Moment, Operation, Program, Step};

use crate::ball::{Arithmetic, Ball};
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::Result;
use crate::number::Exact;
use crate::series::{Harmonic, Sum};
use dashu_int::{IBig, UBig};
use std::any::Any;
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::io;
use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;

/// One turn of a loop: from its number and the state to the next state, or to the last.
pub(crate) type Turn<'a> =
    &'a mut dyn FnMut(u64, Vec<Real>) -> Result<ControlFlow<Vec<Real>, Vec<Real>>>;

/// What runs programs. All give enclosures of the same values.
pub(crate) trait Executor: Arithmetic<Ball = Real> + Send {
    /// For work in memory, and for reports of its progress.
    fn context(&self) -> &Context;

    /// The highest precision at which an algorithm may work in memory.
    fn memory_bits(&self) -> u64;

    /// `x` in memory, with at least `bits` of its bits.
    fn load<'a>(&self, x: &'a Real, bits: u64) -> Result<Cow<'a, Ball>>;

    /// `floor(|midpoint| / 2^exponent)` modulo `2^64`.
    fn word_at(&self, x: &Real, exponent: i64) -> Result<u64>;

    /// As [`Ball::split`].
    fn split(&self, x: &Real, exponent: i64) -> Result<[Real; 2]>;

    /// As [`Sum::evaluate`].
    fn sum(&self, sum: &Sum, bits: u64) -> Result<Real>;

    /// As [`Harmonic::evaluate`].
    fn harmonic(&self, sums: &Harmonic) -> Result<Vec<Real>> {
        Ok(sums.evaluate(self.context())?.into_iter().map(Real::Local).collect())
    }

    /// `sum x * weight / divisor` in fixed point. The rounding adds a few units of `2^-places` to the radius.
    fn combine(&self, terms: &[(&Real, &IBig)], divisor: &UBig, places: u64) -> Result<Real>;

    /// Prepares the digits of a point that is not negative, cut after `places` places.
    fn expand(&self, point: Real, radix: u32, places: u64) -> Result<Box<dyn Digits>>;

    /// Runs up to `count` turns. `name` and the first state must determine them, so that a checkpoint
    /// can keep the latest state in place of all work before it.
    fn iterate(
        &self,
        _name: &str,
        count: u64,
        mut state: Vec<Real>,
        turn: Turn<'_>,
    ) -> Result<Vec<Real>> {
        for index in 0..count {
            self.context().proceed()?;
            match turn(index, state)? {
                ControlFlow::Continue(next) => state = next,
                ControlFlow::Break(last) => return Ok(last),
            }
        }
        Ok(state)
    }

    /// The steps to run side by side with step `first`, itself included. They use only earlier ones than that.
    fn batch(&self, program: &Program, first: usize, is_done: &dyn Fn(usize) -> bool)
    -> Vec<usize>;

    /// The results of a batch.
    fn run(&self, batch: &[Ready<'_>]) -> Result<Vec<Real>>;

    /// The same value, where it can wait for a later step.
    fn park(&self, x: Real) -> Result<Real> {
        Ok(x)
    }

    /// Reports the end of the work.
    fn finish(&self) {}
}

/// The digits of a point, as [`ramalog_arith::Expansion`] describes them.
pub(crate) trait Digits: Send + Sync {
    fn tail(&self) -> u64;
    /// Adds `units` in the last place. The methods below need this first.
    fn settle(&mut self, units: u8) -> Result<()>;
    fn integer_digits(&self) -> Vec<u8>;
    fn residue(&self) -> u64;
    fn write_fraction(&self, sink: &mut dyn FnMut(&[u8]) -> io::Result<()>) -> io::Result<()>;
}

/// A step with the values of its inputs.
pub(crate) struct Ready<'a> {
    pub(crate) step: &'a Step,
    pub(crate) operands: Vec<Operand<'a>>,
    /// The calls of its algorithm that are still to come, this one included.
    calls: usize,
}

pub(crate) enum Operand<'a> {
    Exact(&'a Exact),
    Real(Cow<'a, Real>),
}

/// A function of balls that is more than a few steps. Only [`run`](Self::run) must be rigorous: a poor
/// answer from the other methods costs time and never a digit.
pub(crate) trait Algorithm: Any + DynHash + RefUnwindSafe + Send + Sync {
    /// Tells it from all other algorithms.
    fn name(&self) -> &'static str;

    /// The precision that it runs at and takes exact operands to: the bits wanted and those lost.
    fn working_bits(&self, bits: u64) -> u64 {
        bits + 8
    }

    /// The work of [`Self::run`], from which each executor predicts its cost.
    fn outline(&self, bits: u64) -> Outline;

    /// The cost in memory. [`Self::run`] reports these seconds as progress.
    fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        self.outline(bits).estimate(self.working_bits(bits), context)
    }

    /// About the seconds on the reference machine of the series that it sums.
    fn series_work(&self, bits: u64) -> f64 {
        self.outline(bits).sums.iter().map(|(sum, bits)| sum.series.work(*bits)).sum()
    }

    /// Encloses the value at every point of the operands `x`. `calls` like this one are to come.
    fn run(&self, x: &[&Real], bits: u64, calls: usize, on: &dyn Executor) -> Result<Real>;
}

/// The work of an algorithm.
#[derive(Default)]
pub(crate) struct Outline {
    /// Each with its bits.
    pub(crate) sums: Vec<(Sum, u64)>,
    pub(crate) harmonic: Option<Harmonic>,
    /// The rest, in products at the working precision.
    pub(crate) products: f64,
    /// The numbers that wait during a product.
    pub(crate) held: u64,
}

/// [`Hash`] for a trait object. A checkpoint knows an algorithm by its name and this.
pub(crate) trait DynHash {
    fn hash_into(&self, hasher: &mut dyn Hasher);
}

impl<T: Hash> DynHash for T {
    fn hash_into(&self, mut hasher: &mut dyn Hasher) {
        self.hash(&mut hasher);
    }
}
