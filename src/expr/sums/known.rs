//! What the expansion of a sum needs to know of the parts that do not hold its index.

use crate::ball::Mag;
use crate::complex::Complex;
use crate::error::Result;
use crate::expr::tree::{Expr, Term};
use crate::graph::Graph;
use crate::number::single_thread;
use dashu_ratio::RBig;

/// A longer rational counts as any real number.
pub(super) const MAX_RATIO_BITS: u64 = 1 << 14;
/// Arithmetic of so few parts needs no graph.
const MAX_PLAIN_PARTS: u64 = 16;

pub(super) struct Known<'a> {
    /// That of the expression. Without one, a small graph is made when it is needed.
    graph: Option<&'a mut Graph>,
    small: Option<Graph>,
    pub(super) is_complex: bool,
}

/// The value of a few numbers joined by `+ - * /`.
pub(super) fn plain(Expr(part): &Expr) -> Option<RBig> {
    let mut operands = part.operands.iter().map(|(x, is_inverted)| Some((plain(x)?, *is_inverted)));
    match &part.term {
        Term::Exact(x) => x.short_ratio(MAX_RATIO_BITS, &single_thread()),
        _ if part.size > MAX_PLAIN_PARTS => None,
        Term::Sum => operands.try_fold(RBig::ZERO, |sum, it| {
            it.map(|(x, is_minus)| if is_minus { sum - x } else { sum + x })
        }),
        Term::Product => operands.try_fold(RBig::ONE, |product, it| match it? {
            (x, false) => Some(product * x),
            (x, true) => (!x.is_zero()).then(|| product / x),
        }),
        _ => None,
    }
}

impl<'a> Known<'a> {
    pub(super) fn new(graph: Option<&'a mut Graph>, is_complex: bool) -> Self {
        Self { graph, small: None, is_complex }
    }

    pub(super) fn graph(&mut self) -> &mut Graph {
        self.graph.as_deref_mut().unwrap_or_else(|| self.small.get_or_insert_with(Graph::small))
    }

    fn value(&mut self, x: &Expr) -> Result<Complex> {
        let is_complex = self.is_complex;
        x.value_on(self.graph(), is_complex)
    }

    /// The value, if it is proven to be a short rational.
    pub(super) fn rational(&mut self, x: &Expr) -> Result<Option<RBig>> {
        if let Some(ratio) = plain(x) {
            return Ok(Some(ratio));
        }
        let (z, graph) = (self.value(x)?, self.graph());
        let exact = graph.rational(z.re).filter(|_| z.im.is_none());
        Ok(exact.and_then(|x| x.short_ratio(MAX_RATIO_BITS, graph.engine())))
    }

    /// At least the size of the value, and whether it is real.
    pub(super) fn size(&mut self, x: &Expr) -> Result<(Mag, bool)> {
        let (z, graph) = (self.value(x)?, self.graph());
        let re = graph.rough(z.re)?.upper();
        let Some(im) = z.im else { return Ok((re, true)) };
        let im = graph.rough(im)?.upper();
        let (mantissa, exponent) = re.mul(re).add(im.mul(im)).parts();
        let root = (u128::from(mantissa) << (32 + (exponent & 1))).isqrt() as u64 + 1;
        Ok((Mag::from_u64(root).shifted((exponent >> 1) - 16), false))
    }
}
