//! A series as exact ranges of terms, for a sum whose merges and chain run elsewhere.

use super::Series;
use super::decay::Decay;
use super::layout::{GUARD_BITS, Layout, Rules};
use super::node::Wanted;
use super::tree::Tree;
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::error::Result;
use ramalog_arith::Engine;
use std::ops::Range;

/// A second try would be dear, so the guard is generous.
const GUARD: u64 = GUARD_BITS + 256;

/// The terms of a series that one precision needs.
pub(crate) struct Ranges<'a> {
    series: &'a Series,
    asked_bits: u64,
    decay: Decay<'a>,
    layout: Layout,
    tail: Mag,
}

impl Series {
    /// The terms for a sum within `2^-bits`, unless all are zero.
    pub(crate) fn ranges(&self, bits: u64) -> Result<Option<Ranges<'_>>> {
        if self.numerator.is_zero() || self.p.coefficients().is_empty() {
            return Ok(None);
        }
        let decay = Decay::new(self);
        let (layout, tail) = self.bounded_layout(&decay, bits + GUARD, Rules::Current)?;
        Ok(Some(Ranges { series: self, asked_bits: bits, decay, layout, tail }))
    }
}

impl Ranges<'_> {
    /// The series and the bits from which [`Series::ranges`] made these.
    pub(crate) fn source(&self) -> (&Series, u64) {
        (self.series, self.asked_bits)
    }

    /// Tells these ranges from those of another series, precision or sieve.
    pub(crate) fn key(&self) -> u64 {
        self.series.block_key(&self.layout)
    }

    /// The binary places of the sum, guard bits included.
    pub(crate) fn bits(&self) -> u64 {
        self.layout.bits
    }

    /// The number of terms: a multiple of [`Self::unit`].
    pub(crate) fn terms(&self) -> u64 {
        self.layout.terms
    }

    /// Ranges start after a multiple of this many terms.
    pub(crate) fn unit(&self) -> u64 {
        self.layout.unit
    }

    /// About the bits that a term adds to `t`, `q` and `r`.
    pub(crate) fn growth(&self) -> [f64; 3] {
        self.layout.growth
    }

    /// The binary places that are needed of the terms from `start` on, relative to their weight.
    pub(crate) fn precision_at(&self, start: u64) -> i64 {
        self.layout.bits as i64
            + if start == 1 { 0 } else { self.decay.weight(start).ceil() as i64 }
    }

    /// An enclosure of what follows the last term, relative to its weight.
    pub(crate) fn tail(&self, context: &Context) -> Ball {
        Tree::new(self.series, &self.layout, context, context.engine()).tail(self.tail)
    }

    /// The exact `t`, `q` and `r` of `range`: it sums to `t / q`, and weighs later terms by `r / q`.
    pub(crate) fn node(
        &self,
        range: Range<u64>,
        context: &Context,
        engine: &Engine,
    ) -> Result<[Ball; 3]> {
        let tree = Tree::new(self.series, &self.layout, context, engine);
        let node = tree.node(range, Wanted::ALL, 0.0)?;
        Ok([node.t.into(), node.q.into(), node.r.into()])
    }
}
