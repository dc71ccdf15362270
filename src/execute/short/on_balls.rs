//! The operations of the short executor on general balls.

use super::Short;
use crate::ball::{self, Arithmetic, Ball, InMemory};
use crate::constants::{Method, Variant};
use crate::context::Context;
use crate::error::Result;
use crate::formula::Constant;
use crate::functions::{Reals, handed_over};
use crate::graph::{Call, Id, Primitive, Role};
use crate::linear::{self, Stored};
use crate::program::{Input, Memory, Operation, Program};
use crate::short::{EAGER_LIMBS, MAX_TOP};
use std::sync::Arc;

/// A longer primitive gains from a plan.
const MAX_CALL_BITS: u64 = 64 * EAGER_LIMBS as u64;

/// A call may lose this many bits beside its precision. Beyond, its memory has to be predicted.
const MAX_LOST_BITS: u64 = 2048;

/// The most seconds of the reference machine for a series or a loop that a user gave.
const MAX_STEP_WORK: f64 = 1e-3;

/// From this precision on, the logarithm of a small integer goes by the planner's series.
const PLANNED_BITS: u64 = 1 << 15;

impl<'a> Short<'a> {
    fn context(&self) -> &'a Context {
        self.context.unwrap_or_else(|| Context::serial())
    }

    #[cold]
    pub(super) fn sum_on_balls(&mut self, terms: &[(i64, Id)], divisor: u64) -> Result<Id> {
        let (bits, on, mut sum) = (self.bits, InMemory(self.context().engine()), Ball::ZERO);
        for &(weight, x) in terms {
            let mut term = self.ball(x);
            if weight.unsigned_abs() != 1 {
                term = Arc::new(on.mul(&term, &weight.abs().into(), bits)?);
            }
            sum = on.add_signed(&sum, &term, weight < 0, bits)?;
        }
        self.enclosure(match divisor.is_power_of_two() {
            true => sum.shifted(-i64::from(divisor.ilog2())),
            false => on.scaled(&sum, &1.into(), &divisor.into(), bits)?,
        })
    }

    /// `x^(n / order)`, for `n` of either sign unless the order is 1.
    fn raised(&mut self, x: Id, n: i64, order: u64) -> Result<Arc<Ball>> {
        let (mut power, on) = (self.ball(x), InMemory(self.context().engine()));
        if order > 1 && n != 0 {
            let root = ball::root(&on, &power, n.signum() * order as i64, self.bits)?;
            power = Arc::new(root.ok_or_else(handed_over)?);
        }
        if n.unsigned_abs() != 1 {
            let size =
                power.top().unsigned_abs().max(power.upper().log2_bound().unsigned_abs()) + 1;
            if power.upper().is_zero() && n != 0 {
                return Ok(power);
            } else if size.saturating_mul(n.unsigned_abs()) > MAX_TOP as u64 {
                return Err(handed_over());
            }
            power = Arc::new(on.pow(&power, n.unsigned_abs(), self.bits)?);
        }
        Ok(power)
    }

    #[cold]
    pub(super) fn product_on_balls(&mut self, factors: &[(Id, i64)], order: u64) -> Result<Id> {
        let (bits, engine, mut sides) =
            (self.bits, self.context().engine(), [None::<Arc<Ball>>, None]);
        for &(x, n) in factors {
            let (power, side) =
                (self.raised(x, n, order)?, &mut sides[usize::from(n < 0 && order == 1)]);
            *side = Some(
                side.take()
                    .map_or_else(|| power.clone(), |it| Arc::new(it.mul(&power, bits, engine))),
            );
        }
        let [above, below] = sides;
        let above = above.unwrap_or_else(|| Arc::new(Ball::from(1)));
        self.enclosure(match below {
            Some(below) => above.div(&below, bits, engine).ok_or_else(handed_over)?,
            None => Arc::unwrap_or_clone(above),
        })
    }

    /// Lowers a primitive into a program, and runs that.
    pub(super) fn call_on_balls(
        &mut self,
        function: &'static dyn Primitive,
        operands: &[Id],
    ) -> Result<Id> {
        let (bits, context) = (self.bits, self.context());
        let engine = context.engine();
        let small =
            operands.first().filter(|_| bits >= PLANNED_BITS).and_then(|&x| self.rational(x));
        if self.is_bounded && (bits > MAX_CALL_BITS || !function.is_cheap()) {
            return Err(handed_over());
        } else if function.role() == Role::Log
            && let Some(x) = small.and_then(|x| x.short_ratio(8, engine))
        {
            return self.enclosure(linear::constant(&Constant::Log(x), bits + 8, context)?);
        }
        let (known, mut program) = (&self.inputs(operands), Program::default());
        let method = Method { variant: Variant::Primary, stored: &Stored::default() };
        let value =
            function.lower(Call { inputs: known, known, bits, method, engine }, &mut program)?;
        self.run(program, value)
    }

    pub(super) fn step_on_balls(&mut self, operation: Operation, operands: &[Id]) -> Result<Id> {
        let work = match &operation {
            Operation::Series(sum) => sum.series.work(self.bits),
            Operation::Call(algorithm) => algorithm.series_work(self.bits),
            _ => 0.0,
        };
        if self.is_bounded && (self.bits > MAX_CALL_BITS || work > MAX_STEP_WORK) {
            return Err(handed_over());
        }
        let mut program = Program::default();
        let value = program.push(operation, self.inputs(operands), self.bits);
        self.run(program, value)
    }

    fn inputs(&mut self, operands: &[Id]) -> Vec<Input> {
        let input =
            |&x: &Id| self.rational(x).map_or_else(|| Input::Ball(self.ball(x)), Input::Exact);
        operands.iter().map(input).collect()
    }

    /// Runs a program. Short work is not reported.
    fn run(&mut self, program: Program, value: Input) -> Result<Id> {
        let (bits, mut context, quiet) = (self.bits, self.context(), std::cell::OnceCell::new());
        if !self.is_bounded {
            context.require_memory(program.estimate(context).0.bytes)?;
        } else if program.working_bits() > 2 * bits + MAX_LOST_BITS {
            return Err(handed_over());
        } else if context.has_listener() {
            context = quiet.get_or_init(|| context.for_short_work());
        }
        self.enclosure(Memory::ball_of(program, value, bits, context)?)
    }
}
