//! A function at the value of its inverse, which no precision could show to be exact.

use super::arithmetic::Complex;
use crate::error::Result;
use crate::functions::{Reals, constants::pi};
use crate::graph::Id;
use std::cmp::Ordering;

/// A function and its inverse, and the strip that the inverse maps to: whether it bounds the imaginary part,
/// and its edges in multiples of `pi/2`.
const INVERSES: [([&str; 2], bool, [i64; 2]); 7] = [
    (["exp", "log"], true, [-2, 2]),
    (["sin", "asin"], false, [-1, 1]),
    (["cos", "acos"], false, [0, 2]),
    (["tan", "atan"], false, [-1, 1]),
    (["sinh", "asinh"], true, [-1, 1]),
    // Its inverse maps to half a strip, which is left out.
    (["cosh", "acosh"], true, [0, 0]),
    (["tanh", "atanh"], true, [-1, 1]),
];

/// Notes that `value` is the function `name` at `z`.
pub(super) fn note(
    on: &mut dyn Reals,
    value: Complex,
    name: &'static str,
    z: Complex,
) -> Result<()> {
    if let Some(graph) = on.graph() {
        let (value, z) = (value.parts(graph)?, z.parts(graph)?);
        graph.complex_origins.insert((value, name), z);
    }
    Ok(())
}

/// The function `name` at `z`, if `z` came from its inverse.
pub(super) fn undone(on: &mut dyn Reals, name: &str, z: Complex) -> Result<Option<Complex>> {
    let pair = INVERSES.into_iter().find(|it| it.0.contains(&name));
    let (Some(graph), Some(([outer, inner], is_imaginary, edges))) = (on.graph(), pair) else {
        return Ok(None);
    };
    let key = (z.parts(graph)?, if name == outer { inner } else { outer });
    let Some(&parts) = graph.complex_origins.get(&key) else { return Ok(None) };
    let is_undone = name == outer || is_within(on, parts[usize::from(is_imaginary)], edges)?;
    is_undone.then(|| Complex::new(on, parts[0], parts[1])).transpose()
}

/// Whether `x` is proven to lie strictly between these multiples of `pi/2`.
fn is_within(on: &mut dyn Reals, x: Id, edges: [i64; 2]) -> Result<bool> {
    let pi = pi(on)?;
    let [low, high] =
        edges.map(|edge| on.combine([(2, x), (-edge, pi)]).and_then(|gap| on.sign(gap)));
    Ok((low?, high?) == (Some(Ordering::Greater), Some(Ordering::Less)))
}
