//! A sum as exact ranges of terms, which other processes can compute and merge.

use super::block::Block;
use super::decay::Decay;
use super::definition::with_setting;
use super::layout::{GUARD_BITS, Layout, Rules};
use super::node::{Node, Wanted};
use super::tree::Tree;
use super::{Goal, Sum};
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::error::{Error, Result};
use ramalog_arith::Engine;
use std::ops::Range;

/// A second try would be dear, so the guard is generous.
const GUARD: u64 = GUARD_BITS + 256;

/// The terms of a series that one precision needs.
pub(crate) struct Ranges<'a> {
    sum: &'a Sum,
    asked_bits: u64,
    decay: Decay<'a>,
    layout: Layout,
    tail: Mag,
}

impl Sum {
    /// The terms for a result within `2^-bits`, unless all are zero.
    pub(crate) fn ranges(&self, bits: u64, rules: Rules) -> Result<Option<Ranges<'_>>> {
        if self.series.is_zero() {
            return Ok(None);
        }
        let decay = Decay::new(&self.series);
        let (layout, tail) = self.series.bounded_layout(&decay, self.goal, bits + GUARD, rules)?;
        Ok(Some(Ranges { sum: self, asked_bits: bits, decay, layout, tail }))
    }
}

impl Ranges<'_> {
    /// The sum and the bits from which [`Sum::ranges`] made these.
    pub(crate) fn source(&self) -> (&Sum, u64) {
        (self.sum, self.asked_bits)
    }

    /// A stable fingerprint of the series, the precision and the sieve.
    pub(crate) fn key(&self) -> u64 {
        let key = self.sum.series.block_key(&self.layout);
        if let Goal::Partial { terms, .. } = self.sum.goal { with_setting(key, terms) } else { key }
    }

    /// The binary places of the sum, guard bits included.
    pub(crate) fn bits(&self) -> u64 {
        self.layout.bits
    }

    /// The most bits that a step of the chain takes.
    pub(crate) fn span(&self) -> u64 {
        self.layout.span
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

    /// The predicted seconds of a [`Self::node`] of this many terms.
    pub(crate) fn seconds(&self, terms: u64, context: &Context) -> f64 {
        self.layout.tree_seconds(terms, context)
    }

    fn tree<'a>(&'a self, context: &'a Context, engine: &'a Engine) -> Tree<'a> {
        Tree::new(&self.sum.series, &self.layout, context, engine)
    }

    /// An enclosure of what follows the last term, relative to its weight.
    pub(crate) fn tail(&self, context: &Context) -> Ball {
        self.tree(context, context.engine()).tail(self.tail)
    }

    /// At most `count` ranges of about equal work, which cover the terms.
    pub(crate) fn split(&self, count: usize) -> Vec<Range<u64>> {
        let units = self.terms() / self.unit();
        let count = units.min(count.max(1) as u64);
        let edge = |i: u64| {
            1 + (u128::from(units) * u128::from(i) / u128::from(count)) as u64 * self.unit()
        };
        (0..count).map(|i| edge(i)..edge(i + 1)).collect()
    }

    /// About the memory that a block takes.
    pub(crate) fn block_bytes(&self, range: &Range<u64>, context: &Context) -> f64 {
        self.layout
            .block_bytes(range.end.saturating_sub(range.start) as f64 * self.growth()[0], context)
    }

    /// The exact sum of some whole units of terms.
    pub(crate) fn block(
        &self,
        range: Range<u64>,
        context: &Context,
        engine: &Engine,
    ) -> Result<Block> {
        let on_edge =
            |k: u64| (1..=self.terms() + 1).contains(&k) && (k - 1).is_multiple_of(self.unit());
        if range.is_empty() || !on_edge(range.start) || !on_edge(range.end) {
            return Err(Error::input(format!(
                "terms {range:?} are no block of this series at this precision"
            )));
        }
        let node = self.tree(context, engine).node(range.clone(), Wanted::ALL, 0.0)?;
        Ok(Block { key: self.key(), range, node })
    }

    /// As [`Sum::evaluate`], from blocks that cover the terms, in any order.
    pub(crate) fn merge(&self, mut blocks: Vec<Block>, context: &Context) -> Result<Ball> {
        blocks.sort_by_key(|block| block.range.start);
        let (key, end) = (self.key(), self.terms() + 1);
        let follows = |start: u64, block: &Block| {
            let is_sound = block.key == key && !block.node.q.is_zero();
            (is_sound && block.range.start == start).then_some(block.range.end)
        };
        if blocks.iter().try_fold(1, follows) != Some(end) {
            return Err(Error::input(
                "the blocks are not those of this series: one is missing, repeated or foreign",
            ));
        }
        let tree = self.tree(context, context.engine());
        let mut value = tree.tail(self.tail);
        for range in self.layout.blocks(end, f64::INFINITY).into_iter().rev() {
            context.proceed()?;
            let group =
                blocks.split_off(blocks.partition_point(|block| block.range.start < range.start));
            if let Some(start) = group.first().map(|block| block.range.start) {
                let (nodes, terms) =
                    (group.into_iter().map(|block| block.node).collect(), range.end - range.start);
                let node = Node::merge_all(nodes, terms, Wanted::ALL, true, None, context.engine());
                value = tree.step(&self.decay, start, node, value, self.sum.goal);
            }
        }
        context.check_faults()?;
        if value.radius() > Mag::pow2(-(self.asked_bits as i64)) {
            return Err(Error::failure(
                "the blocks do not reach the precision; sum this series in one piece",
            ));
        }
        Ok(value)
    }
}

impl Block {
    /// `t`, `q` and `r`: the terms sum to `t / q`, and weigh later ones by `r / q`.
    pub(crate) fn into_balls(self) -> [Ball; 3] {
        [self.node.t.into(), self.node.q.into(), self.node.r.into()]
    }
}
