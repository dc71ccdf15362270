//! Values rounded once to a format of IEEE 754: those of a job, and of a function at doubles.

use super::decide::{ONE, Target, signed};
use super::definition::{MAX_ARITY, enclosure};
use super::format::{FloatFormat, MachineFloat};
use crate::api::job::Job;
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::expr::{self, Argument, IntoArgument};
use crate::functions::Symbol;
use crate::job::{Request, Value};
use crate::rounding::Round;
use crate::short::Float;
use ramalog_arith::FloatGuard;
use std::cmp::Ordering;

/// A thread takes this many values at a time, and so many are held.
const PART: u64 = 512;
const BATCH: u64 = 1 << 15;

/// From 2 to this power on, [`saturated`] changes no value.
const SATURATION_BITS: i64 = 15;
/// An exponent of this size is more than twice as far out as those of any format.
const BEYOND_ALL_FORMATS: i64 = 40_000;

/// An argument at which the value rounds as at `x` in every format, and is within the function's limits.
#[inline]
fn saturated<'a>(name: &str, x: Float<'a>) -> Float<'a> {
    let saturates = || match name {
        "exp" | "expm1" | "sinh" | "cosh" | "sech" | "csch" | "coth" | "erf" | "erfc" => true,
        "gamma" | "factorial" | "zeta" => !x.negative,
        _ => false,
    };
    match !x.limbs.is_empty() && x.top() > SATURATION_BITS && saturates() {
        true => signed(x.negative, Float { exponent: SATURATION_BITS, ..ONE }),
        false => x,
    }
}

/// Hands `value(0)` to `value(count - 1)` to `each`, in order. Threads share them if they are many.
fn in_parts(
    count: u64,
    context: &Context,
    value: impl Fn(u64, &Context) -> Result<MachineFloat> + Sync,
    mut each: impl FnMut(MachineFloat) -> Result<()>,
) -> Result<()> {
    let _guard = FloatGuard::new();
    if count <= PART {
        return (0..count).try_for_each(|index| each(value(index, context)?));
    }
    let quiet = &context.for_short_work();
    for start in (0..count).step_by(BATCH as usize) {
        let end = count.min(start + BATCH);
        let part = |index: usize| {
            let (first, _guard) = (start + index as u64 * PART, FloatGuard::new());
            let values = (first..end.min(first + PART)).map(|index| value(index, quiet));
            context.proceed().and_then(|()| values.collect::<Result<Vec<_>>>())
        };
        for part in context.engine().map(true, (end - start).div_ceil(PART) as usize, part) {
            part?.into_iter().try_for_each(&mut each)?;
        }
    }
    Ok(())
}

impl Symbol {
    /// Hands `each` the function at doubles, each value rounded once to `format`. A function of two
    /// arguments takes them in pairs.
    ///
    /// Subnormals, overflow, infinities, NaN and the signs of zeros are those of IEEE 754.
    ///
    /// ```
    /// # use ramalog::*;
    /// let (log, mut values) = (symbols().find(|it| it.name() == "log").unwrap(), Vec::new());
    /// log.floats(&[2.0, 0.0], FloatFormat::Binary64, Round::Nearest, &Context::new(), |y| {
    ///     Ok(values.push(f64::from_bits(y.to_bits() as u64)))
    /// })?;
    /// assert_eq!(values, [std::f64::consts::LN_2, f64::NEG_INFINITY]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Refuses a constant, a count that is no multiple of the arity, and an argument beyond a limit.
    pub fn floats(
        &'static self,
        arguments: &[f64],
        format: FloatFormat,
        round: Round,
        context: &Context,
        each: impl FnMut(MachineFloat) -> Result<()>,
    ) -> Result<()> {
        let arity = self.arity();
        if arity == 0 || !arguments.len().is_multiple_of(arity) {
            return Err(Error::input(format!("the number of arguments is wrong for {self:?}")));
        }
        // The processor has this one operation of IEEE 754.
        let is_basic =
            (self.name(), format, round) == ("sqrt", FloatFormat::Binary64, Round::Nearest);
        let value = |index: u64, context: &Context| {
            if is_basic {
                let root = arguments[index as usize].sqrt();
                return Ok(MachineFloat::of(if root.is_nan() { f64::NAN } else { root }));
            }
            let (mut rooms, mut floats, mut out) = ([[0; 2]; MAX_ARITY], [ONE; MAX_ARITY], [0; 2]);
            let given = arguments[index as usize * arity..].iter().take(arity);
            for ((x, room), &given) in floats.iter_mut().zip(&mut rooms).zip(given) {
                *x = saturated(self.name(), MachineFloat::of(given).unpack(room));
            }
            let bits = format.precision();
            let value = self.round_into(&floats[..arity], bits, round, &mut out, Some(context))?;
            Ok(format.pack(value, round))
        };
        in_parts((arguments.len() / arity) as u64, context, value, each)
    }
}

impl Job {
    /// As [`Job::call`], or without a name as [`Job::calc`], but no argument is checked until it is
    /// computed. [`Job::floats`] has values outside the domain.
    ///
    /// # Errors
    ///
    /// Refuses an unknown name, and text that cannot be read.
    pub fn unchecked(
        name: Option<&str>,
        arguments: impl IntoIterator<Item: IntoArgument>,
    ) -> Result<Self> {
        let function = name.map(|name| expr::find(name, 1)).transpose().map_err(Error::input)?;
        let value = |x| match function {
            Some(function) => Value::Call(function, x),
            None => Value::Whole(x),
        };
        let values = arguments.into_iter().map(|x| x.into_argument().map(value));
        Ok(Self(Request::list(values.collect::<Result<_>>()?)))
    }

    /// The name and the argument of value `index`, as its [`Rounded`](crate::Rounded) has them.
    ///
    /// # Panics
    ///
    /// If there is no such value.
    pub fn label(&self, index: u64) -> (String, Option<Argument>) {
        assert!(index < self.count(), "the job has {} values", self.count());
        (self.0.name(index), self.0.argument(index))
    }

    /// Hands the values to `each`, each rounded once to `format`, by default to the nearest. The precision
    /// and the radix are not used.
    ///
    /// Subnormals and overflow are those of IEEE 754. A function at a pole gives an infinity. Any other
    /// argument outside a domain gives NaN, and so does a pole inside an expression.
    ///
    /// ```
    /// # use ramalog::*;
    /// let (job, mut lines) = (Job::unchecked(Some("log"), [2, 0, -1])?, Vec::new());
    /// job.floats(FloatFormat::Binary32, &Context::new(), |y| Ok(lines.push(y.to_string())))?;
    /// assert_eq!(lines, ["0x1.62e43p-1", "-inf", "nan"]);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Job::run`].
    pub fn floats(
        &self,
        format: FloatFormat,
        context: &Context,
        each: impl FnMut(MachineFloat) -> Result<()>,
    ) -> Result<()> {
        let (request, round) = (&self.0, self.0.round.unwrap_or(Round::Nearest));
        let value = |index, context: &Context| match computed(
            request.only(index),
            format,
            round,
            context,
        ) {
            Err(error) if error.kind() == ErrorKind::Input => {
                let value = refused(request, index, &error, format, round, context);
                let nan = || format.pack((Float::NAN, Ordering::Equal), round);
                value.or_else(|| error.is_undefined().then(nan)).ok_or(error)
            }
            value => value,
        };
        in_parts(self.count(), context, value, each)
    }
}

fn computed(
    request: Request,
    format: FloatFormat,
    round: Round,
    context: &Context,
) -> Result<MachineFloat> {
    let (bits, mut out) = (format.precision(), [0; 2]);
    let value = enclosure(request, bits, context)?;
    // Only a subnormal needs the direction, which an identity may leave open.
    let y = value.round_into(bits, round, &mut out)?;
    if !format.underflows(y) {
        return Ok(format.pack((y, Ordering::Equal), round));
    }
    let mut target = Target::new(bits, round, &mut out)?;
    value.write(&mut target).map(|written| format.pack(target.finish(written), round))
}

/// The value of a call that has no digits, if it is at a pole or far beyond all formats.
fn refused(
    request: &Request,
    index: u64,
    error: &Error,
    format: FloatFormat,
    round: Round,
    context: &Context,
) -> Option<MachineFloat> {
    let (function, arguments) = request.outermost_call(index)?;
    let mut is_of_use = error.is_undefined() || matches!(function.name(), "pow" | "atan2");
    let (mut rooms, mut out) = ([[0; 2]; MAX_ARITY], [0; 2]);
    let (mut floats, mut are_exact) = (Vec::new(), Vec::new());
    for (x, room) in arguments.into_iter().zip(&mut rooms) {
        let x = enclosure(Request::list([Value::Whole(x)].into()), 128, context).ok()?;
        let mut target = Target::new(128, Round::Nearest, room).ok()?;
        let (x, direction) = x.write(&mut target).map(|written| target.finish(written)).ok()?;
        let x = Float { limbs: ramalog_arith::limbs::trimmed(x.limbs), ..x };
        floats.push(saturated(function.name(), x));
        let is_saturated = floats.last() != Some(&x);
        are_exact.push(direction.is_eq() || is_saturated);
        is_of_use |= is_saturated;
    }
    is_of_use.then_some(())?;
    let (y, direction) =
        function.round_into(&floats, format.precision(), round, &mut out, Some(context)).ok()?;
    let is_settled = match y.is_finite() {
        true => y.exponent.abs() > BEYOND_ALL_FORMATS,
        false => y.is_infinite() && are_exact[0],
    };
    (is_settled || !are_exact.contains(&false)).then(|| format.pack((y, direction), round))
}
