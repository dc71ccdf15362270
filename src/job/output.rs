//! Running a request: its values as digits or as balls, handed over in order.

use super::chunks::planned;
use super::memory::{Cost, Form, SMALL_BITS, release};
use super::on_disk;
use super::refine::Refiner;
use super::request::{Items, Request};
use super::short::{self, ShortList};
use super::verify::{Opinions, compare_roughly};
use crate::ball::{Ball, Mag};
use crate::context::{Context, Event};
use crate::error::{Error, Result};
use crate::linear::{Piece, PieceResult, Stored};
use crate::rounding::Rounded;
use crate::rounding::range_digits::DecimalSums;

/// What takes the values.
pub(crate) type Each<'a> = &'a mut dyn FnMut(Rounded<'_>) -> Result<()>;

/// Computes the values and hands them to `each`, correctly rounded.
pub(crate) fn digits(request: &Request, context: &Context, each: Each<'_>) -> Result<()> {
    match ShortList::new(request, context) {
        Some(list) => list.write(each, |rest, each| planned_digits(rest, context, each)),
        None => planned_digits(request, context, each),
    }
}

fn planned_digits(request: &Request, context: &Context, each: Each<'_>) -> Result<()> {
    let (accuracy, stored) = (request.accuracy()?, Stored::of(context));
    compare_roughly(request, context)?;
    planned(request, accuracy, Form::Text, &stored, context).try_for_each(|opinions| {
        let opinions = opinions?;
        match on_disk::folder(request, &opinions, context) {
            Some(folder) => on_disk::write(request, opinions.indices, folder, context, each)
                .inspect(|()| release(request)),
            None => write(request, opinions, Vec::new(), context, each),
        }
    })
}

/// Computes the values as balls that are at least as tight as the precision asked for.
pub(crate) fn balls(request: &Request, context: &Context) -> Result<Vec<Ball>> {
    if let Some(balls) = short::balls(request, context) {
        return context.check_faults().map(|()| balls);
    }
    let (wanted, accuracy) = (request.precision.accuracy(request.radix)?, request.accuracy()?);
    let is_tight = |ball: &Ball| {
        let scale = if wanted.is_relative { ball.lower() } else { Mag::pow2(0) };
        ball.radius() <= scale.shifted(-(wanted.bits as i64))
    };
    compare_roughly(request, context)?;
    let (stored, mut balls) = (Stored::of(context), Vec::new());
    for opinions in planned(request, accuracy, Form::Balls, &stored, context) {
        let opinions = opinions?;
        let indices = opinions.indices.clone();
        let cost = Cost::admit(request, &opinions, Form::Balls, context)?;
        let mut compared = opinions.start(request, Vec::new(), cost.spills(), context)?;
        for index in indices {
            let (ball, refiner) = (compared.next(index)?, Refiner::new(request, index, context));
            balls.push(match is_tight(&ball) || refiner.is_limited()? {
                true => ball,
                false => {
                    refiner.refine(ball, wanted, |ball| Some(ball).filter(is_tight), |_| None)?
                }
            });
        }
    }
    release(request);
    context.check_faults().map(|()| balls)
}

/// Cuts the series of the plan into about `count` pieces.
pub(crate) fn pieces(request: &Request, count: usize, context: &Context) -> Result<Vec<Piece>> {
    let (indices, stored) = (0..request.count(), Stored::for_pieces());
    let first = Opinions::new(request, indices, request.accuracy()?, &stored, context)?.first;
    first.plan.pieces(first.bits, count)
}

/// As [`digits`], given the results of all [`pieces`].
pub(crate) fn merge(
    request: &Request,
    results: Vec<PieceResult>,
    context: &Context,
    each: Each<'_>,
) -> Result<()> {
    let (indices, stored) = (0..request.count(), Stored::of_results(&results));
    let opinions = Opinions::new(request, indices, request.accuracy()?, &stored, context)?;
    let sums = opinions.first.plan.merge(opinions.first.bits, results, context)?;
    write(request, opinions, sums, context, each)
}

/// Short values are converted side by side, and a long one is streamed.
fn write(
    request: &Request,
    opinions: Opinions,
    sums: Vec<Option<Ball>>,
    context: &Context,
    each: Each<'_>,
) -> Result<()> {
    let (style, engine) = (request.style(), context.engine());
    let cost = Cost::admit(request, &opinions, Form::Text, context);
    let cost = cost.map_err(|error| on_disk::hinted(error, request, &opinions, context))?;
    let (indices, batch) = (opinions.indices.clone(), cost.batch(&opinions));
    let is_parallel = opinions.first.written.saturating_mul(opinions.count()) >= SMALL_BITS;
    let seconds = cost.output_seconds / opinions.count() as f64;
    let mut decimals = DecimalSums::new(style.precision.digits(style.radix));
    let mut compared = opinions.start(request, sums, cost.spills(), context)?;
    for first in indices.clone().step_by(batch as usize) {
        let batch = first..indices.end.min(first + batch);
        let mut balls =
            batch.clone().map(|index| compared.next(index)).collect::<Result<Vec<_>>>()?;
        let count = balls.len();
        context.phase("output", || {
            let factors = match (&request.items, compared.range()) {
                (Items::Range(numbers), Some(range)) if cost.adds_digits => {
                    decimals.prepare(batch.map(|index| numbers.start() + index), range, engine)?
                }
                _ => Vec::new(),
            };
            let digits = |offset: usize, ball| {
                let (index, factors) = (first + offset as u64, factors.get(offset));
                let sum =
                    factors.and_then(|it| decimals.rounded(it.as_ref()?, style.round, context));
                let rounded = sum
                    .map_or_else(|| Refiner::new(request, index, context).rounded(ball, style), Ok);
                rounded.map(|rounded| request.named(index, rounded))
            };
            if count == 1 {
                return each(digits(0, balls.swap_remove(0))?);
            }
            let held =
                engine.map_each(is_parallel, (0..).zip(balls).collect(), |(offset, ball)| {
                    let mut rounded = digits(offset, ball)?;
                    rounded.hold_digits().map_err(|error| Error::failure(error.to_string()))?;
                    Ok(rounded)
                });
            held.into_iter().try_for_each(|rounded: Result<_>| each(rounded?))
        })?;
        context.report(Event::Advanced(seconds * count as f64));
    }
    release(request);
    Ok(())
}
