//! The binary places that each node needs, found from the roots down.
//!
//! A node's gain is how much an error in it counts against the error allowed in a root: the sum over
//! its users of their gain times their slope in it. Slopes come from rough enclosures, so a loss by
//! cancellation is measured and not guessed. They choose precisions and never enter a bound.

use super::nodes::{Id, Node, Nodes};
use crate::ball::Mag;
use crate::error::Result;
use std::collections::BTreeMap;

/// A node gets this many significant bits, or places if it is near zero, so that slopes hold.
const LEAST_BITS: i64 = 24;
/// Far more places than memory holds, and few enough that no exponent overflows.
const MAX_PLACES: i64 = 1 << 59;

/// The places of `roots` and of all that they need, in rising order of the nodes.
pub(super) fn places(nodes: &mut Nodes, roots: &[(Id, i64)]) -> Result<Vec<(Id, i64)>> {
    let is_compound = roots.iter().any(|&(id, _)| !nodes.is_plain(id));
    let count = if is_compound { nodes.needed(roots.iter().map(|root| root.0)).len() } else { 1 };
    // Every node adds a few roundings to a root.
    let guard = i64::from(count.ilog2()) + 4;
    let mut gains = BTreeMap::new();
    for &(id, places) in roots {
        let gain = match nodes.is_plain(id) {
            true => Mag::pow2(places),
            false => Mag::pow2(places + guard).max(least_gain(nodes, id, guard)?),
        };
        gains.entry(id).and_modify(|old: &mut Mag| *old = gain.max(*old)).or_insert(gain);
    }
    let mut all = Vec::new();
    while let Some((id, gain)) = gains.pop_last() {
        let gain = gain.clamp(Mag::pow2(-MAX_PLACES), Mag::pow2(MAX_PLACES));
        all.push((id, gain.log2_bound() - 1));
        for (operand, slope) in slopes(nodes, id)? {
            let least = least_gain(nodes, operand, guard)?;
            let total = gains.entry(operand).or_insert(Mag::ZERO);
            *total = total.add(gain.mul(slope)).max(least);
        }
    }
    all.reverse();
    Ok(all)
}

fn least_gain(nodes: &mut Nodes, id: Id, guard: i64) -> Result<Mag> {
    let rough = nodes.rough(id)?;
    let size =
        if rough.lower().is_zero() { rough.upper().max(Mag::pow2(0)) } else { rough.lower() };
    Ok(Mag::pow2(LEAST_BITS + guard).div(size))
}

/// The size of a product without its factors that are near zero. Their enclosures may be wider in the
/// evaluation than the rough ones, so that one cannot be relied on to make up for another.
fn size_of_others(nodes: &mut Nodes, factors: &[(Id, i64)]) -> Result<Mag> {
    let mut size = 0.0;
    for &(x, exponent) in factors {
        let lower = nodes.rough(x)?.lower();
        size += if lower.is_zero() { 0.0 } else { lower.log2() * exponent as f64 };
    }
    Ok(Mag::pow2((size as i64).clamp(-MAX_PLACES, MAX_PLACES)))
}

/// The operands that are computed, each with about the size of the node's derivative by it.
fn slopes(nodes: &mut Nodes, id: Id) -> Result<Vec<(Id, Mag)>> {
    let node = nodes.node(id).clone();
    let (mut slopes, mut others) = (Vec::new(), None);
    for (index, operand) in node.operands().into_iter().enumerate() {
        if nodes.given(operand).is_some() {
            continue;
        }
        let (x, y) = (nodes.rough(operand)?, nodes.rough(id)?);
        let relative = || y.upper().div(x.upper().max(Mag::pow2(-MAX_PLACES)));
        let slope = match &node {
            Node::Sum(terms) => terms[index].0.ball(32, nodes.engine()).upper(),
            Node::Product(factors) => {
                let is_near_zero = x.lower().is_zero();
                if is_near_zero && others.is_none() {
                    others = Some(size_of_others(nodes, factors)?);
                }
                let least = others.filter(|_| is_near_zero).unwrap_or(Mag::ZERO);
                relative().max(least).mul(Mag::from_u64(factors[index].1.unsigned_abs()))
            }
            Node::Call(function, _) => function.slope(&x, &y),
            // The terms hold powers of an operand, up to some billions.
            Node::Loop(..) => {
                let size = Some(x.lower()).filter(|it| !it.is_zero()).unwrap_or(Mag::pow2(0));
                Mag::pow2(nodes.magnitude(id)? + 40).div(size.clamp(Mag::pow2(-4096), Mag::pow2(0)))
            }
            _ => relative(),
        };
        slopes.push((operand, slope));
    }
    Ok(slopes)
}
