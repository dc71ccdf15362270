//! Formulas that are rational combinations of series with known sums, and so can be proven.

use crate::context::Context;
use crate::expr::Expr;
use crate::formula::{Constant, KnownSeries, recognize};
use crate::graph::{Graph, Node};
use dashu_ratio::RBig;

/// The most bits in the weight of a series.
const MAX_WEIGHT_BITS: u64 = 2048;

/// The series and their weights, if the value is such a combination.
pub(in crate::formats) fn combination(
    value: &Expr,
    context: &Context,
) -> Option<(Vec<KnownSeries>, Vec<RBig>)> {
    let graph = &mut Graph::new(context, value.bytes() as f64);
    let sum = value.add_to(graph).ok()?;
    let terms = graph.terms(sum).ok()?.into_iter().map(|(weight, term)| {
        let weight = weight.short_ratio(MAX_WEIGHT_BITS, graph.engine())?;
        if let Node::Series(series) = graph.node(term) {
            return recognize(series).map(|(member, factor)| (member, weight * factor));
        }
        match graph.linear(term)?.constant(graph.engine())? {
            atanh @ Constant::Atanh(_) => Some((KnownSeries::taylor(atanh)?, weight)),
            _ => None,
        }
    });
    terms.collect()
}
