//! Exact arguments and exact values, on a graph and on the short executor alike.

use super::reals::{Reals, handed_over};
use crate::error::Result;
use crate::graph::Id;
use crate::number::{Account, ConstantFolder, Exact, single_thread};
use dashu_ratio::RBig;
use ramalog_arith::Engine;
use std::sync::Arc;

/// No exact value has more bits: ten million digits, which take about a second.
const MAX_BITS: f64 = (1u64 << 25) as f64;
/// The short executor leaves a longer one to a graph.
const MAX_SHORT_BITS: f64 = (1u64 << 14) as f64;
/// A longer rational is not brought to lowest terms.
const MAX_RATIO_BITS: u64 = 1 << 12;

/// `x` in lowest terms, if it is a short rational.
pub(super) fn short_ratio(on: &dyn Reals, x: Id) -> Option<RBig> {
    on.rational(x)?.short_ratio(MAX_RATIO_BITS, &single_thread())
}

/// Whether `x` is known to be an integer. The short executor knows only its literals.
pub(super) fn is_integer(on: &dyn Reals, x: Id) -> bool {
    on.rational(x).is_some_and(|x| x.twos >= 0 && x.is_integer_times(0, 0, &single_thread()))
}

/// `x`, if it is known to be an integer below `2^62` in size.
pub(super) fn small_integer(on: &dyn Reals, x: Id) -> Option<i64> {
    let x = on.rational(x).filter(|x| x.twos >= 0 && (x.is_zero() || x.magnitude() < 66))?;
    let engine = &single_thread();
    let [above, below] = (x.fives.unsigned_abs() <= x.length() + 32).then(|| x.fraction(engine))?;
    let (size, rest) = engine.div_rem(&above, &below);
    let sign = x.sign() as i64;
    (rest.is_zero() && size.bit_len() <= 62).then(|| sign * size.word_at(0) as i64)
}

/// The exact value that `work` gives in about `bits` bits, unless ball arithmetic is cheaper.
pub(super) fn folded(
    on: &mut dyn Reals,
    bits: f64,
    work: impl FnOnce(&ConstantFolder, &Engine) -> Result<Exact>,
) -> Result<Option<Id>> {
    let Some(graph) = on.graph() else {
        let engine = (bits <= MAX_SHORT_BITS).then(single_thread).ok_or_else(handed_over)?;
        let value = work(&ConstantFolder::new(engine.clone(), Account::default()), &engine)?;
        return on.literal(Arc::new(value)).map(Some);
    };
    if bits > MAX_BITS || !graph.folder.expands(bits as u64) {
        return Ok(None);
    }
    graph.folder.account.hold(0, bits as u64 / 8)?;
    let value = work(&graph.folder, graph.engine())?.reduced();
    graph.folder.make_room_for(&value);
    graph.number(value).map(Some)
}
