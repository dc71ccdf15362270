//! Values that do not fit in memory: their schedules as one program on disk, and its digits.

use super::memory::{Cost, Form};
use super::request::Request;
use super::schedule::Schedule;
use super::verify::{Opinions, disagreement};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::linear::Stored;
use crate::rounding::{Precision, Rounded};
use crate::swap::{Operation, Program, Run, Text, Value};
use std::ops::Range;
use std::path::Path;

/// Bits beyond the usual guard. They cost nothing here, and spare a second try.
const EXTRA_BITS: u64 = 256;

/// The swap folder, if there is one and the values need it.
pub(super) fn folder<'a>(
    request: &Request,
    opinions: &Opinions,
    context: &'a Context,
) -> Option<&'a Path> {
    let folder = context.swap_folder()?;
    (!context.has_memory(Cost::new(request, opinions, Form::Text, context).bytes)).then_some(folder)
}

/// A refusal for memory, with the way out if the values have it.
pub(super) fn hinted(
    error: Error,
    request: &Request,
    opinions: &Opinions,
    context: &Context,
) -> Error {
    let lacks_folder = error.kind() == ErrorKind::Memory && context.swap_folder().is_none();
    match lacks_folder && program(request, opinions, context).is_ok() {
        true => Error::new(
            ErrorKind::Memory,
            format!("{error}; a swap folder (--swap DIR) lets it use the disk"),
        ),
        false => error,
    }
}

/// The schedules of values in chunks, their digits, and their time if memory were no limit.
pub(super) struct Outline {
    pub(super) opinions: Opinions,
    pub(super) text: Text,
    pub(super) seconds: f64,
}

impl Outline {
    pub(super) fn new(request: &Request, indices: Range<u64>, context: &Context) -> Result<Self> {
        let accuracy = request.accuracy()?.raised(EXTRA_BITS);
        let opinions = Opinions::new(request, indices, accuracy, &Stored::default(), context)?;
        let roomy = context.clone().with_max_memory(u64::MAX);
        let seconds = Cost::new(request, &opinions, Form::Text, &roomy).seconds;
        let text = Text {
            radix: request.radix.value(),
            fraction_bits: accuracy.bits,
            integer_bits: opinions.first.written.saturating_sub(accuracy.bits),
        };
        Ok(Self { opinions, text, seconds })
    }
}

/// Plans the values at `indices` for the disk.
pub(super) fn plan(
    request: &Request,
    indices: Range<u64>,
    context: &Context,
) -> Result<(Opinions, Run)> {
    let Outline { opinions, text, seconds } = Outline::new(request, indices, context)?;
    let beyond = |cause: Error| {
        Error::new(ErrorKind::Memory, format!("it does not fit in memory, and {cause}"))
    };
    let run = program(request, &opinions, context)
        .map_err(beyond)
        .and_then(|program| Run::new(program, text, seconds, context));
    let run = run.map_err(|error| error.about(request.subject(&opinions.indices)))?;
    Ok((opinions, run))
}

/// Computes the values at `indices` with their numbers in `folder`, and hands them to `each`.
pub(super) fn write(
    request: &Request,
    mut indices: Range<u64>,
    folder: &Path,
    context: &Context,
    each: &mut dyn FnMut(Rounded<'_>) -> Result<()>,
) -> Result<()> {
    let run = plan(request, indices.clone(), context)?.1;
    run.start(folder, context, &mut |space, ball| {
        let index = indices.next().expect("there is an output for each value");
        let undecided = || {
            let cause = "the value lies on a rounding boundary, or within 2^-256 units of one, which is not decided on disk";
            Error::input(cause).about(request.name(index))
        };
        context.phase("output", || {
            let rounded = request.style().round_on_disk(space, ball, context)?;
            each(request.named(index, rounded.ok_or_else(undecided)?))
        })
    })
}

pub(super) fn program(
    request: &Request,
    opinions: &Opinions,
    context: &Context,
) -> Result<Program> {
    if let Precision::Significant(_) = request.precision {
        return Err(Error::input(
            "significant digits cannot be computed on disk: ask for places (--digits)",
        ));
    }
    let mut program = Program::default();
    program.outputs = values(&opinions.first, &mut program, context)?;
    if let Some(second) = &opinions.second {
        let others = values(second, &mut program, context)?;
        for ((output, other), index) in (0..).zip(others).zip(opinions.indices.clone()) {
            let compare =
                Operation::Compare(program.outputs[output], other, disagreement(request, index));
            program.outputs[output] = program.push(compare, 0);
        }
    }
    Ok(program)
}

/// Adds the steps of `schedule` to `program`, and returns its values.
fn values(schedule: &Schedule, program: &mut Program, context: &Context) -> Result<Vec<Value>> {
    if schedule.range.is_some() {
        return Err(Error::input("a range cannot be computed on disk: list its numbers"));
    } else if schedule.are_exact.contains(&true) {
        return Err(Error::input("a rational value cannot be computed on disk"));
    }
    let mut planned = program.plan(&schedule.plan, schedule.bits).into_iter();
    let mut values =
        schedule.program.on_disk(program, &mut planned, schedule.is_second, context)?;
    values.extend(planned);
    if let Some(bits) = schedule.base_bits {
        let log = values.remove(0);
        values
            .iter_mut()
            .for_each(|value| *value = program.push(Operation::Divide(*value, log), bits));
    }
    Ok(values)
}
