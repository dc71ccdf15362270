//! Exact arguments and exact values, on a graph and on the short executor alike.

use super::reals::Reals;
use crate::ball::to_nat;
use crate::error::Result;
use crate::graph::Id;
use crate::number::{Account, ConstantFolder, Exact, single_thread};
use dashu_base::{Gcd, UnsignedAbs};
use dashu_ratio::RBig;
use once_cell::race::OnceBox;
use ramalog_arith::{Engine, Nat};
use std::sync::Arc;

/// No exact value has more bits: ten million digits, which take about a second.
const MAX_BITS: f64 = (1u64 << 25) as f64;
/// The same on the short executor.
const MAX_SHORT_BITS: f64 = (1u64 << 14) as f64;
/// A longer rational is not brought to lowest terms.
const MAX_RATIO_BITS: u64 = 1 << 12;

/// `|x|` in lowest terms, if its numbers have at most `bits` bits.
pub(super) fn lowest_terms(x: &Exact, bits: u64, engine: &Engine) -> Option<[Nat; 2]> {
    let [above, below] = (x.full_length() <= bits && !x.is_zero()).then(|| x.fraction(engine))?;
    if let (&[p], &[q]) = (above.limbs(), below.limbs()) {
        let common = p.gcd(q);
        return Some([p / common, q / common].map(Nat::from));
    }
    let ratio = x.ratio(engine);
    Some([&ratio.numerator().unsigned_abs(), ratio.denominator()].map(to_nat))
}

/// `sum weight * x`. The short executor gets it as a literal if the terms are short ones.
pub(super) fn exact_sum<const N: usize>(on: &mut dyn Reals, terms: [(i64, Id); N]) -> Result<Id> {
    let is_short = on.graph().is_none();
    let literal = |&(weight, x): &(i64, Id)| {
        let x = Arc::unwrap_or_clone(on.rational(x)?);
        debug_assert!(weight.abs() == 1);
        (x.full_length() <= MAX_RATIO_BITS).then(|| if weight < 0 { x.negated() } else { x })
    };
    let literals = is_short.then(|| terms.iter().map(literal).collect::<Option<Vec<_>>>());
    let sum = match literals.flatten() {
        Some(all) => folded(on, 0.0, |folder, _| {
            Ok(folder.sum(all)?.pop().unwrap_or_else(|| Exact::integer(0)))
        })?,
        None => None,
    };
    sum.map_or_else(|| on.combine(terms), Ok)
}

/// `x` in lowest terms, if it is a short rational.
pub(super) fn short_ratio(on: &dyn Reals, x: Id) -> Option<RBig> {
    on.rational(x)?.short_ratio(MAX_RATIO_BITS, &single_thread())
}

/// `x`, if it is known to be an integer below `2^60` in size.
pub(super) fn small_integer(on: &dyn Reals, x: Id) -> Option<i64> {
    on.short_exponent(x).and_then(|(above, below)| (below == 1).then_some(above))
}

/// The exact value that `work` gives in about `bits` bits, unless ball arithmetic is cheaper.
pub(super) fn folded(
    on: &mut dyn Reals,
    bits: f64,
    work: impl FnOnce(&ConstantFolder, &Engine) -> Result<Exact>,
) -> Result<Option<Id>> {
    let Some(graph) = on.graph() else {
        if bits > MAX_SHORT_BITS {
            return Ok(None);
        }
        static ENGINE: OnceBox<Engine> = OnceBox::new();
        let engine = ENGINE.get_or_init(|| Box::new(single_thread()));
        let value = work(&ConstantFolder::new(engine.clone(), Account::default()), engine)?;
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
