//! The progress of an algorithm, and its room in memory.

use crate::context::{Context, Event};
use crate::cost::Estimate;
use crate::error::{Error, ErrorKind, Result};
use crate::program::{Algorithm, Executor};

/// An executor has room for this many of its longest numbers in memory, and always for 8 MB.
const HELD_NUMBERS: u64 = 48;
const LEAST_ROOM_BITS: u64 = 1 << 26;

/// Reports as much work as `products` products of `bits` bits, and looks for cancellation and faults.
#[inline]
pub(super) fn advance(products: f64, bits: u64, context: &Context) -> Result<()> {
    if context.has_listener() {
        context.report(Event::Advanced(Estimate::products(products, bits, context).seconds));
    }
    context.proceed().and_then(|()| context.check_faults())
}

/// Refuses an `algorithm` that works in memory alone, if its executor keeps long numbers elsewhere and
/// has too little room.
pub(super) fn require_room(algorithm: &dyn Algorithm, bits: u64, on: &dyn Executor) -> Result<()> {
    let room = on.memory_bits().saturating_mul(HELD_NUMBERS).max(LEAST_ROOM_BITS);
    if room == u64::MAX || algorithm.outline(bits).held.saturating_mul(bits) <= room {
        return Ok(());
    }
    let cause =
        "at this argument and precision works in memory alone, and not on a disk or a cluster";
    Err(Error::new(ErrorKind::Memory, format!("{} {cause}", algorithm.name())))
}
