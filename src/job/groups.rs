//! The runs of values that are planned together, as long as the memory allows.

use super::memory::{Cost, Form};
use super::request::{Items, Request};
use super::value::SMALL_BYTES;
use super::verify::Schedules;
use crate::context::Context;
use crate::error::{ErrorKind, Result};
use crate::linear::Stored;
use crate::rounding::Accuracy;
use std::ops::Range;

/// The most values of a list that are planned together.
const MAX_CHUNK: u64 = 1 << 14;

impl Request {
    /// One request for the values of some lists, with the settings of the first.
    pub(crate) fn joined<'a>(mut parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let lists: Vec<_> = parts.clone().map(Self::listed).collect();
        let has_unchecked = parts.clone().any(|part| part.has_unchecked);
        let first = parts.next().expect("there is a part").clone();
        Self { items: Items::List(lists.concat().into()), has_unchecked, ..first }
    }
}

/// Plans the values run by run. A list's runs are halved until their bookkeeping and their exact
/// numbers take at most half of the memory, and long exact numbers leave room for the output in `form`.
pub(super) fn planned<'a>(
    request: &'a Request,
    accuracy: Accuracy,
    form: Form,
    stored: &'a Stored,
    context: &'a Context,
) -> impl Iterator<Item = Result<Schedules>> + 'a {
    let (is_list, count) = (matches!(request.items, Items::List(_)), request.count());
    let is_too_much = move |bytes: f64| {
        bytes > SMALL_BYTES && !context.has_memory(context.overhead_for(0.0) + 2.0 * bytes)
    };
    // Exact numbers are known only once they are computed, so a length that failed is not tried again.
    let (mut start, mut most) = (0, MAX_CHUNK);
    std::iter::from_fn(move || {
        let end = if is_list {
            (start + most).min((start + 1).next_multiple_of(MAX_CHUNK))
        } else {
            count
        };
        let mut indices = Some(start..end.min(count)).filter(|it| !it.is_empty())?;
        loop {
            let can_halve = is_list && indices.end - indices.start > 1;
            let bytes = request.bookkeeping(&indices);
            if !(can_halve && is_too_much(bytes)) {
                let schedules =
                    require_planning(request, &indices, bytes, context).and_then(|()| {
                        Schedules::new(request, indices.clone(), accuracy, stored, context)
                    });
                let is_too_long = match &schedules {
                    Ok(schedules) => {
                        let (exact, cost) =
                            (schedules.exact(), || Cost::new(request, schedules, form, context));
                        is_too_much(bytes + exact.held)
                            || exact.limit > 0.0 && !context.has_memory(cost().bytes)
                    }
                    Err(error) => error.kind() == ErrorKind::Memory,
                };
                if !(can_halve && is_too_long) {
                    start = indices.end;
                    return Some(schedules);
                }
                most = (indices.end - indices.start) / 2;
            }
            indices.end = indices.start.midpoint(indices.end);
        }
    })
}

/// Refuses values whose bookkeeping of `bytes` does not fit. The figure leaves room for short steps.
pub(super) fn require_planning(
    request: &Request,
    indices: &Range<u64>,
    bytes: f64,
    context: &Context,
) -> Result<()> {
    if bytes < SMALL_BYTES || context.has_memory(context.overhead_for(0.0) + bytes) {
        return Ok(());
    }
    let room = context.require_memory(context.overhead_for(SMALL_BYTES) + bytes);
    room.map_err(|error| error.about(request.subject(indices)))
}
