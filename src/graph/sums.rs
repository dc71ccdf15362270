//! Sums in normal form: short inner sums are opened, and like terms are joined.

use super::nodes::{Id, Node, ONE};
use super::signs::Graph;
use crate::error::Result;
use crate::number::Exact;
use std::collections::BTreeMap;

/// A longer sum stays one term of another, so that building on it takes constant time.
const MAX_OPENED: usize = 64;

/// Weights with their nodes.
pub(crate) type Terms = Vec<(Exact, Id)>;

impl Graph {
    /// `sum weight * node`.
    pub(crate) fn sum(&mut self, terms: impl IntoIterator<Item = (Exact, Id)>) -> Result<Id> {
        let mut terms = self.joined(terms, MAX_OPENED)?;
        match &terms[..] {
            [] => self.integer(0),
            [(_, ONE)] => self.number(terms.swap_remove(0).0),
            [(weight, x)] if weight.is_one(self.engine()) => Ok(*x),
            _ => self.add(Node::Sum(terms.into())),
        }
    }

    /// A sum with small integer weights.
    pub(crate) fn combine<const N: usize>(&mut self, terms: [(i64, Id); N]) -> Result<Id> {
        self.sum(terms.map(|(weight, x)| (Exact::quotient(weight, 1), x)))
    }

    /// `x * above / below`.
    pub(crate) fn scale(&mut self, x: Id, above: i64, below: u64) -> Result<Id> {
        self.sum([(Exact::quotient(above, below), x)])
    }

    /// The value as a sum of nodes that are no sums.
    pub(crate) fn terms(&self, id: Id) -> Result<Terms> {
        self.joined([(Exact::integer(1), id)], usize::MAX)
    }

    /// The value as a multiple of another node.
    pub(crate) fn as_multiple(&self, id: Id) -> (Exact, Id) {
        match self.node(id) {
            Node::Sum(terms) if terms.len() == 1 => terms[0].clone(),
            _ => (Exact::integer(1), id),
        }
    }

    /// The same sum, with rationals and inner sums of at most `longest` terms opened.
    pub(super) fn joined(
        &self,
        terms: impl IntoIterator<Item = (Exact, Id)>,
        longest: usize,
    ) -> Result<Terms> {
        let (mut open, mut joined) = (BTreeMap::<Id, Vec<Exact>>::new(), Vec::new());
        terms.into_iter().for_each(|(weight, x)| open.entry(x).or_default().push(weight));
        while let Some((id, weights)) = open.pop_last() {
            for weight in self.folder.sum(weights)? {
                let times =
                    |inner: &Exact, x: Id| Ok(self.folder.multiply(&weight, inner)?.zip(Some(x)));
                let opened: Option<Terms> = match self.node(id) {
                    Node::Rational(x) if id != ONE => times(x, ONE)?.map(|term| vec![term]),
                    Node::Sum(terms) if terms.len() <= longest => {
                        terms.iter().map(|(inner, x)| times(inner, *x)).collect::<Result<_>>()?
                    }
                    _ => None,
                };
                match opened {
                    Some(terms) => {
                        terms.into_iter().for_each(|(w, x)| open.entry(x).or_default().push(w))
                    }
                    None => joined.push((weight, id)),
                }
            }
        }
        joined.reverse();
        Ok(joined)
    }
}
