//! The executor whose numbers are in memory. Results of a plan that wait may spill to a file.

use super::estimate::{BATCH_BITS, batch_width};
use super::real::Real;
use super::steps::{Operation, Program};
use super::{Digits, Executor, Ready};
use crate::ball::{Arithmetic, Ball, InMemory, Interval, Mag, to_nat};
use crate::context::{Context, Event};
use crate::error::Result;
use crate::series::Sum;
use crate::storage::swap_file::{Slot, SwapFile, locked};
use dashu_base::{Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use ramalog_arith::{Expansion, Nat, Powers};
use std::borrow::Cow;
use std::collections::HashMap;
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// Below this many bits in all, starting threads takes longer than they save.
const PARALLEL_BITS: u64 = 1 << 16;
/// The same for the bits that a combination or a shift reads.
const PARALLEL_PASS_BITS: u64 = 1 << 23;

/// For these places, the powers that convert one value are kept for the next. More would raise the peak.
const SHARED_POWERS: Range<u64> = 1 << 12..1 << 24;

/// Shorter arithmetic takes less time than predicting it.
const REPORTED_BITS: u64 = 1 << 14;

pub(crate) struct Memory<'a> {
    context: &'a Context,
    spill: Option<Arc<SwapFile>>,
    /// Sums that were computed elsewhere, each with its bits.
    supplied: Mutex<HashMap<(Sum, u64), Ball>>,
    /// Those of the last value that was written.
    powers: Mutex<Option<Powers>>,
}

/// The magnitude of a ball in the file.
struct Spilled {
    slot: Slot,
    len: usize,
    exponent: i64,
    residue: u64,
}

impl<'a> Memory<'a> {
    pub(crate) fn new(context: &'a Context) -> Self {
        Self { context, spill: None, supplied: Mutex::default(), powers: Mutex::default() }
    }

    /// If it `spills`, the results of a plan wait in the checkpoint folder or the temporary one.
    pub(crate) fn spilling(spills: bool, context: &'a Context) -> Result<Self> {
        let create = |folder: std::path::PathBuf| {
            SwapFile::create(&folder, format!("cannot keep results in {}", folder.display()))
        };
        Ok(Self {
            spill: context.spill_folder(spills).map(create).transpose()?,
            ..Self::new(context)
        })
    }

    /// Takes `ball` in place of computing a sum.
    pub(crate) fn supply(&self, sum: Sum, bits: u64, ball: Ball) {
        locked(&self.supplied).insert((sum, bits), ball);
    }

    /// The result of a program's step `value`, or the known number itself to `bits` bits.
    pub(crate) fn ball_of(
        program: Program,
        value: super::Input,
        bits: u64,
        context: &Context,
    ) -> Result<Ball> {
        Self::owned(program.value(value, bits, &Memory::new(context))?)
    }

    /// A value of this executor as a plain ball.
    pub(crate) fn owned(x: Real) -> Result<Ball> {
        if let Real::Local(ball) = x { Ok(ball) } else { ball(&x).map(Cow::into_owned) }
    }
}

fn ball(x: &Real) -> Result<Cow<'_, Ball>> {
    let remote = match x {
        Real::Local(ball) => return Ok(Cow::Borrowed(ball)),
        Real::Remote(remote) => remote,
    };
    let Spilled { slot, len, exponent, residue } = remote.magnitude();
    let mut limbs = vec![0; *len];
    slot.read(&mut limbs, |limbs| ramalog_arith::limbs::residue(limbs) == *residue)?;
    let midpoint =
        Ball::point(x.outer().is_negative(), Nat::from_limbs(limbs), exponent + remote.shift);
    Ok(Cow::Owned(midpoint.widened(x.radius())))
}

impl Arithmetic for Memory<'_> {
    type Ball = Real;

    fn add_signed(&self, a: &Real, b: &Real, subtracts: bool, bits: u64) -> Result<Real> {
        InMemory(self.context.engine())
            .add_signed(&*ball(a)?, &*ball(b)?, subtracts, bits)
            .map(Real::Local)
    }

    fn mul(&self, a: &Real, b: &Real, bits: u64) -> Result<Real> {
        self.context.proceed()?;
        let (x, y) = (ball(a)?, (!std::ptr::eq(a, b)).then(|| ball(b)).transpose()?);
        Ok(x.mul(y.as_ref().unwrap_or(&x), bits, self.context.engine()).into())
    }

    fn div(&self, a: &Real, b: &Real, bits: u64) -> Result<Option<Real>> {
        Ok(ball(a)?.div(&*ball(b)?, bits, self.context.engine()).map(Real::Local))
    }

    fn map(
        &self,
        parallel: bool,
        count: usize,
        job: &(dyn Fn(usize) -> Result<Real> + Sync),
    ) -> Result<Vec<Real>> {
        InMemory(self.context.engine()).each(parallel, 0..count, job).into_iter().collect()
    }
}

impl Executor for Memory<'_> {
    fn context(&self) -> &Context {
        self.context
    }

    fn memory_bits(&self) -> u64 {
        u64::MAX
    }

    fn load<'a>(&self, x: &'a Real, _: u64) -> Result<Cow<'a, Ball>> {
        ball(x)
    }

    fn word_at(&self, x: &Real, exponent: i64) -> Result<u64> {
        ball(x).map(|x| x.mantissa().word_at(exponent - x.exponent()))
    }

    fn split(&self, x: &Real, exponent: i64) -> Result<[Real; 2]> {
        Ok(ball(x)?.split(exponent).map(Real::Local))
    }

    fn sum(&self, sum: &Sum, bits: u64) -> Result<Real> {
        let supplied = Some(locked(&self.supplied))
            .filter(|all| !all.is_empty())
            .and_then(|mut all| all.remove(&(sum.clone(), bits)));
        supplied.map_or_else(|| sum.evaluate(bits, self.context), Ok).map(Real::Local)
    }

    fn combine(&self, terms: &[(&Real, &IBig)], divisor: &UBig, places: u64) -> Result<Real> {
        let (engine, exponent) = (self.context.engine(), -(places as i64));
        let ([mut mantissa, mut subtracted], mut radius) = ([Nat::ZERO; 2], Mag::ZERO);
        for &(x, weight) in terms {
            let mut x = ball(x)?;
            if x.exponent() != exponent {
                x = Cow::Owned(x.into_owned().aligned(exponent));
            }
            let is_added = x.is_negative() == (weight.sign() == Sign::Negative);
            let side = if is_added { &mut mantissa } else { &mut subtracted };
            match u64::try_from(weight.unsigned_abs()) {
                Ok(weight) => side.add_mul_limb(x.mantissa(), weight),
                Err(_) => *side += &engine.mul(x.mantissa(), &to_nat(&weight.unsigned_abs())),
            }
            radius = radius.add(Mag::around(weight).1.mul(x.radius()));
        }
        let negative = mantissa.sub_abs(&subtracted);
        if !divisor.is_one() && !terms.is_empty() {
            match u64::try_from(divisor) {
                Ok(divisor) => drop(mantissa.div_limb(divisor)),
                Err(_) => mantissa = engine.div_approx(&mantissa, 0, &to_nat(divisor)),
            }
            radius = radius.div(Ball::from(divisor).lower()).add(Mag::pow2(exponent + 1));
        }
        Ok(Ball::point(negative, mantissa, exponent).widened(radius).into())
    }

    fn expand(&self, point: Real, radix: u32, places: u64) -> Result<Box<dyn Digits>> {
        let point = Self::owned(point)?;
        let (exponent, mantissa) = (point.exponent(), point.into_mantissa());
        let mut powers = SHARED_POWERS.contains(&places).then(|| locked(&self.powers).clone());
        let expansion = Expansion::with_powers(
            self.context.engine(),
            mantissa,
            exponent,
            (places, radix),
            powers.as_mut(),
        );
        *locked(&self.powers) = powers.flatten();
        Ok(Box::new(expansion.into_owned()))
    }

    fn batch(
        &self,
        program: &Program,
        first: usize,
        is_done: &dyn Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (context, bits) = (self.context, program.steps[first].bits);
        let ahead = (first..).zip(&program.steps[first..]);
        match &program.steps[first].operation {
            Operation::Planned(sum) if !program.is_serial(bits, context) => {
                let width = batch_width(bits, || sum.estimate(bits, context).bytes, context);
                let like = ahead.filter(|(_, step)| {
                    step.bits == bits && matches!(step.operation, Operation::Planned(_))
                });
                like.map(|(index, _)| index).filter(|&index| !is_done(index)).take(width).collect()
            }
            Operation::Combine(..) if bits >= PARALLEL_BITS && self.spill.is_none() => {
                let width = (BATCH_BITS / bits).clamp(1, context.engine().threads() as u64);
                let ready = ahead.take_while(|(_, step)| {
                    matches!(step.operation, Operation::Combine(..))
                        && step.earlier_steps().all(|it| it < first)
                });
                ready.map(|(index, _)| index).take(width as usize).collect()
            }
            _ => vec![first],
        }
    }

    fn run(&self, batch: &[Ready<'_>]) -> Result<Vec<Real>> {
        let (context, engine, step) = (self.context, self.context.engine(), batch[0].step);
        let is_long_pass =
            step.bits.saturating_mul(step.inputs.len().max(1) as u64) >= PARALLEL_PASS_BITS;
        // Whether the steps run side by side, and whether they report their own progress.
        let (is_parallel, reports) = match step.operation {
            Operation::Planned(_) => (step.bits * batch.len() as u64 >= PARALLEL_BITS, true),
            Operation::Combine(..) => (is_long_pass, true),
            Operation::Series(_) | Operation::Call(_) => (false, true),
            _ => (false, false),
        };
        let all = || engine.map(is_parallel, batch.len(), |index| batch[index].apply(self));
        let all = || engine.enter(is_long_pass && step.operation.is_linear(), all);
        let is_timed = context.has_listener() && (reports || step.bits >= REPORTED_BITS);
        let results = match step.name().filter(|_| is_timed) {
            Some(name) => context.phase(name, all),
            None => all(),
        };
        if is_timed && !reports {
            context.report(Event::Advanced(step.estimate(context).seconds));
        }
        results.into_iter().collect()
    }

    fn park(&self, x: Real) -> Result<Real> {
        let (Some(file), Real::Local(ball)) = (&self.spill, &x) else { return Ok(x) };
        let limbs @ [_, ..] = ball.mantissa().limbs() else { return Ok(x) };
        let (len, exponent, residue) = (limbs.len(), ball.exponent(), ball.mantissa().residue());
        let lead =
            Ball::leading(ball.mantissa(), 128).shifted(exponent).with_sign(ball.is_negative());
        Ok(Real::remote(
            Spilled { slot: file.put(limbs)?, len, exponent, residue },
            lead,
            ball.radius(),
        ))
    }
}

impl Digits for Expansion<'static> {
    fn tail(&self) -> u64 {
        self.tail()
    }

    fn settle(&mut self, units: u8) -> Result<()> {
        (0..units).for_each(|_| self.increment());
        Ok(())
    }

    fn integer_digits(&self) -> Vec<u8> {
        self.integer_digits()
    }

    fn residue(&self) -> u64 {
        self.residue()
    }

    fn write_fraction(&self, sink: &mut dyn FnMut(&[u8]) -> io::Result<()>) -> io::Result<()> {
        self.write_fraction(sink)
    }
}
