//! The sum of a series in chunks.
//!
//! The terms are cut into blocks, each summed exactly: in memory as far as that reaches, and above by
//! merges of chunks. A chain takes the blocks from the last to the first. Invariant: the terms from a
//! block on, relative to their weight, sum to `T / Q` for a ball `T` and an exact `Q`. A step is
//! `T = t Q + r T` and `Q = q Q`, at the precision that the weight leaves, and one division ends the sum.

use super::ball::{DiskBall, EXACT};
use super::saves::single;
use super::space::Space;
use super::wire::wire_fields;
use super::work::Work;
use crate::ball::Ball;
use crate::error::{Error, Result};
use crate::series::{Ranges, Series};
use std::ops::Range;

/// A block is as long as this share of the precision at its start. From a half to one, a level of
/// merges costs what it saves in steps, and shorter blocks take less of the disk.
const BLOCK_SHARE: f64 = 0.6;
/// Late blocks are sized for at least this share of the whole precision.
const LEAST_PRECISION: f64 = 0.1;

/// The blocks of a sum, from the first on. They do not depend on the memory.
pub(super) fn blocks(ranges: &Ranges<'_>) -> Vec<Range<u64>> {
    let (mut blocks, mut start, end) = (Vec::new(), 1, ranges.terms() + 1);
    while start < end {
        let precision =
            (ranges.precision_at(start) as f64).max(LEAST_PRECISION * ranges.bits() as f64);
        let len = (BLOCK_SHARE * precision / ranges.growth()[0]) as u64;
        let len = len.max(1).next_multiple_of(ranges.unit());
        blocks.push(start..if end - start <= len + len / 4 { end } else { start + len });
        start = blocks[blocks.len() - 1].end;
    }
    blocks
}

/// The exact `t`, `q` and `r` of a range of terms, in memory.
pub(super) struct Terms {
    series: Series,
    bits: u64,
    /// That of the ranges. Their sizes come from floating point, in which systems might differ.
    key: u64,
    range: (u64, u64),
}

wire_fields!(Terms: series, bits, key, range);

impl Work for Terms {
    const NAME: &'static str = "terms";
    type Output = Vec<DiskBall>;

    fn run(self, space: &Space) -> Result<Vec<DiskBall>> {
        let ranges = self.series.ranges(self.bits)?.filter(|ranges| ranges.key() == self.key);
        let ranges = ranges.ok_or_else(|| {
            Error::failure(
                "a worker cuts a series otherwise than the client: use one kind of system",
            )
        })?;
        let node = ranges.node(self.range.0..self.range.1, &space.context, &space.engine)?;
        node.into_iter().map(|ball| space.store(ball)).collect()
    }
}

impl Space {
    /// An enclosure of the sum, with a radius of about `2^-bits` at most. If it `inverts`, that is of
    /// one over the sum, which must not be near zero.
    pub(super) fn sum(&self, series: &Series, inverts: bool, bits: u64) -> Result<DiskBall> {
        let Some(ranges) = series.ranges(bits)? else { return Ok(DiskBall::zero()) };
        let sum = self.saved(self.key("sum", &[ranges.key() as i64, inverts.into()], &[]), || {
            let fraction = self.context.phase("series", || self.chain(&ranges))?;
            let [above, below] = [inverts, !inverts].map(|index| &fraction[usize::from(index)]);
            let bits = (above.top() - below.top() + ranges.bits() as i64).max(64) as u64;
            let sum = self.context.phase("division", || self.div(above, below, bits))?;
            Ok(vec![sum.expect("neither Q nor a sum that is inverted is zero")])
        });
        sum.map(single)
    }

    /// `T` and `Q` for all terms.
    fn chain(&self, ranges: &Ranges<'_>) -> Result<Vec<DiskBall>> {
        let key = |start: u64| self.key("chain", &[ranges.key() as i64, start as i64], &[]);
        let (mark, mut ahead, mut saved) = (self.mark(), Vec::new(), None);
        for block in blocks(ranges) {
            saved = self.recall(key(block.start))?;
            match saved {
                Some(_) => break,
                None => ahead.push(block),
            }
        }
        let mut fraction = match saved {
            Some(fraction) => fraction,
            None => vec![self.store(ranges.tail(&self.context))?, self.store(Ball::from(1))?],
        };
        // A disk has room for one block at a time. A cluster sums them all side by side.
        for blocks in ahead.rchunks(if self.is_on_disk() { 1 } else { usize::MAX }) {
            let nodes = self.lanes.run(blocks.into(), |block| self.node(ranges, block))?;
            for (block, node) in blocks.iter().zip(nodes).rev() {
                let stepped = self.step(node, fraction, ranges.precision_at(block.start))?;
                fraction = self.remember(key(block.start), mark, stepped)?;
            }
        }
        Ok(fraction)
    }

    /// One step of the chain, which gives the fraction down to `2^-precision`.
    fn step(
        &self,
        mut node: Vec<DiskBall>,
        mut later: Vec<DiskBall>,
        precision: i64,
    ) -> Result<Vec<DiskBall>> {
        let floor = node[1].top() + later[1].top() - precision - 2;
        let top = (node[2].top() + later[0].top()).max(node[0].top() + later[1].top()) + 1;
        // Each operand is freed after its last product.
        let for_t = vec![(node.remove(2), later.remove(0)), (node.remove(0), later[0].clone())];
        let for_q = vec![(node.remove(0), later.remove(0))];
        let mut both = self.lanes.run(vec![for_t, for_q], |pairs| match &pairs[..] {
            [(a, b)] => self.mul(a, b, (top - floor).max(64) as u64),
            _ => self.sum_of_products(pairs, floor),
        })?;
        let (t, q) = (both.remove(0), both.remove(0));
        // For every x in q and its midpoint m, t / x = t' / m with |t' - t| <= |t| radius / |x|.
        let error = t.rough().upper().mul(q.radius()).div(q.rough().lower());
        Ok(vec![t.widened(error), q.midpoint()])
    }

    /// The sum of one or two products, down to `2^floor`.
    fn sum_of_products(&self, pairs: Vec<(DiskBall, DiskBall)>, floor: i64) -> Result<DiskBall> {
        let products = self.lanes.run(pairs, |(a, b)| self.mul_down_to(&a, &b, floor))?;
        match &products[..] {
            [a, b] => self.add(a, b, floor),
            _ => Ok(single(products)),
        }
    }

    /// The exact `t`, `q` and `r` of `range`.
    fn node(&self, ranges: &Ranges<'_>, range: Range<u64>) -> Result<Vec<DiskBall>> {
        let key = self.key("terms", &[ranges.key(), range.start, range.end].map(|x| x as i64), &[]);
        self.saved(key, || {
            let len = range.end - range.start;
            if len <= ranges.unit()
                || len as f64 * ranges.growth()[0] <= self.sizes.term_bits as f64
            {
                let ((series, bits), range) = (ranges.source(), (range.start, range.end));
                return self.perform(Terms {
                    series: series.clone(),
                    bits,
                    key: ranges.key(),
                    range,
                });
            }
            let middle = range.start + len / ranges.unit() / 2 * ranges.unit();
            let halves = vec![range.start..middle, middle..range.end];
            let nodes = self.lanes.run(halves, |half| self.node(ranges, half))?;
            let pair = |a: usize, b: usize| (nodes[0][a].clone(), nodes[1][b].clone());
            let sums = vec![vec![pair(0, 1), pair(2, 0)], vec![pair(1, 1)], vec![pair(2, 2)]];
            drop(nodes);
            self.lanes.run(sums, |pairs| self.sum_of_products(pairs, EXACT))
        })
    }
}
