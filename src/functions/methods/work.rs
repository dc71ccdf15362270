//! The progress of an algorithm, and its room in memory.

use crate::context::{Context, Event};
use crate::cost::Estimate;
use crate::error::Result;
use crate::program::{Algorithm, Executor};

/// Reports as much work as `products` products of `bits` bits, and looks for cancellation and faults.
#[inline]
pub(super) fn advance(products: f64, bits: u64, context: &Context) -> Result<()> {
    if context.has_listener() {
        context.report(Event::Advanced(Estimate::products(products, bits, context).seconds));
    }
    context.proceed().and_then(|()| context.check_faults())
}

/// Refuses an `algorithm` that works in memory alone, if its executor has not planned for that and it does not fit.
pub(super) fn require_room(algorithm: &dyn Algorithm, bits: u64, on: &dyn Executor) -> Result<()> {
    if algorithm.working_bits(bits) <= on.memory_bits() {
        return Ok(());
    }
    let room = on.context().require_memory(algorithm.estimate(bits, on.context()).bytes);
    room.map_err(|error| error.about(format_args!("{}, which cannot swap", algorithm.name())))
}
