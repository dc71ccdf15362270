//! A sum in pieces that other processes can compute.

use super::Series;
use super::block::Block;
use super::decay::Decay;
use super::layout::{GUARD_BITS, Rules};
use super::node::{Node, Wanted};
use super::sum::Goal;
use super::tree::Tree;
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::error::{Error, Result};
use std::ops::Range;

/// There is no second try, so the guard is generous.
const GUARD: u64 = GUARD_BITS + 256;

impl Series {
    /// At most `count` ranges of about equal work, which cover the terms that `bits` needs.
    pub(crate) fn block_ranges(&self, bits: u64, count: usize) -> Result<Vec<Range<u64>>> {
        let (layout, _) = self.bounded_layout(&Decay::new(self), bits + GUARD, Rules::First)?;
        let units = layout.terms / layout.unit;
        let count = units.min(count.max(1) as u64);
        let edge = |i: u64| {
            1 + (u128::from(units) * u128::from(i) / u128::from(count)) as u64 * layout.unit
        };
        Ok((0..count).map(|i| edge(i)..edge(i + 1)).collect())
    }

    /// The terms of one of the [`Self::block_ranges`] for `bits`.
    pub(crate) fn block(&self, range: Range<u64>, bits: u64, context: &Context) -> Result<Block> {
        let (layout, _) = self.bounded_layout(&Decay::new(self), bits + GUARD, Rules::First)?;
        let on_edge =
            |k: u64| (1..=layout.terms + 1).contains(&k) && (k - 1).is_multiple_of(layout.unit);
        if range.is_empty() || !on_edge(range.start) || !on_edge(range.end) {
            return Err(Error::input(format!(
                "terms {range:?} are no block of this series at this precision"
            )));
        }
        context.require_memory(
            layout.block_bytes((range.end - range.start) as f64 * layout.growth[0], context),
        )?;
        let node = Tree::new(self, &layout, context, context.engine()).node(
            range.clone(),
            Wanted::ALL,
            0.0,
        )?;
        context.check_faults()?;
        Ok(Block { key: self.block_key(&layout), range, node })
    }

    /// As [`Self::sum`], from the blocks of all ranges, in any order.
    pub(crate) fn sum_blocks(
        &self,
        mut blocks: Vec<Block>,
        bits: u64,
        context: &Context,
    ) -> Result<Ball> {
        let decay = Decay::new(self);
        let (layout, tail) = self.bounded_layout(&decay, bits + GUARD, Rules::First)?;
        blocks.sort_by_key(|block| block.range.start);
        let follows = |end: u64, block: &Block| {
            (block.key == self.block_key(&layout) && block.range.start == end)
                .then_some(block.range.end)
        };
        if blocks.iter().try_fold(1, follows) != Some(layout.terms + 1)
            || blocks.iter().any(|block| block.node.q.is_zero())
        {
            return Err(Error::input(
                "the blocks are not those of this series: one is missing, repeated or foreign",
            ));
        }
        let tree = Tree::new(self, &layout, context, context.engine());
        let mut value = tree.tail(tail);
        for range in layout.blocks(layout.terms + 1, f64::INFINITY).into_iter().rev() {
            context.proceed()?;
            let group =
                blocks.split_off(blocks.partition_point(|block| block.range.start < range.start));
            if let Some(start) = group.first().map(|block| block.range.start) {
                let nodes = group.into_iter().map(|block| block.node).collect();
                let node = Node::merge_all(
                    nodes,
                    range.end - range.start,
                    Wanted::ALL,
                    true,
                    context.engine(),
                );
                value = tree.step(&decay, start, node, value, Goal::Sum);
            }
        }
        context.check_faults()?;
        if value.radius() > Mag::pow2(-(bits as i64)) {
            return Err(Error::failure(
                "the blocks do not reach the precision; sum this series in one piece",
            ));
        }
        Ok(value)
    }
}
