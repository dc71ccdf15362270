//! The sum of a series, as a chain over its blocks from the last to the first.
//!
//! Invariant: after the block that starts at `a`, the ball contains the sum of all terms from `a` on,
//! relative to their weight. A step is `v = (t + r v) / q`, at the precision that this weight leaves. The
//! chain starts from zero with the tail bound as its radius, so one radius carries every error.

use super::decay::{Decay, MAX_TERMS};
use super::layout::{GUARD_BITS, Layout, Rules};
use super::node::{Node, Scaled, Wanted};
use super::saves::{ChainState, Saves};
use super::tree::Tree;
use super::{Goal, Series, Sum};
use crate::ball::{Ball, Mag};
use crate::context::{Context, Event};
use crate::error::{Error, Result};
use ramalog_arith::{make_room, meter};
use std::borrow::Cow;
use std::ops::Range;

/// Each try more than doubles the guard bits.
const MAX_TRIES: usize = 24;

/// A block of terms, and the predicted seconds of its tree and of its step.
type Timed = (Range<u64>, (f64, f64));

impl From<Scaled> for Ball {
    fn from(x: Scaled) -> Self {
        Self::point(x.negative, x.magnitude, x.exponent)
    }
}

impl Sum {
    /// An enclosure with a radius of at most `2^-bits`; for a partial sum, of about that.
    pub(crate) fn evaluate(&self, bits: u64, context: &Context) -> Result<Ball> {
        self.series.enclose(self.goal, bits, context)
    }
}

impl Series {
    /// An enclosure of the sum with a radius of at most `2^-bits`.
    pub(crate) fn sum(&self, bits: u64, context: &Context) -> Result<Ball> {
        self.enclose(Goal::Sum, bits, context)
    }

    fn enclose(&self, goal: Goal, bits: u64, context: &Context) -> Result<Ball> {
        if self.is_zero() {
            return Ok(Ball::ZERO);
        }
        let stored =
            context.checkpoint().and_then(|store| self.stored_bits(goal, bits, store.found()));
        let (decay, mut guard) = (Decay::new(self), stored.unwrap_or(bits) + GUARD_BITS - bits);
        for _ in 0..MAX_TRIES {
            let saves = Saves::of(context, || goal.key(self.key(&[]), bits + guard));
            let saved = saves.and_then(Saves::progress);
            let layout_by = |rules| self.bounded_layout(&decay, goal, bits + guard, rules);
            let rules = match (&saved, saves.filter(|saves| saves.are_inherited())) {
                (Some(saved), _) => Rules::of_words(saved.sieve),
                (None, Some(saves))
                    if saves.budget_of_parts(self, &layout_by(Rules::Version1)?.0).is_some() =>
                {
                    Rules::Version1
                }
                (None, _) => Rules::Current,
            };
            let layout = layout_by(rules)?;
            let is_shared = layout.0.is_shared();
            let chain = || self.chain(&decay, layout, goal, (saves, saved), context);
            let value = context.engine().enter(is_shared, chain)?;
            if value.radius() <= Mag::pow2(-(bits as i64)) || matches!(goal, Goal::Partial { .. }) {
                return Ok(value);
            } else if goal == Goal::Reciprocal && value.lower().is_zero() {
                break;
            }
            guard = 2 * guard + (value.radius().log2_bound() + bits as i64) as u64;
        }
        Err(Error::failure("the sum of a series does not reach its precision"))
    }

    /// A layout after whose terms the tail has a bound, and that bound.
    pub(super) fn bounded_layout(
        &self,
        decay: &Decay<'_>,
        goal: Goal,
        bits: u64,
        rules: Rules,
    ) -> Result<(Layout, Mag)> {
        if let Goal::Partial { terms, tail } = goal {
            return Ok((Layout::new(self, decay, bits, terms, rules), tail));
        }
        let mut terms = decay.terms(bits).max(1);
        loop {
            let layout = Layout::new(self, decay, bits, terms, rules);
            if layout.terms >= MAX_TERMS / 2 {
                return Err(Error::input("the series needs more than 2^44 terms"));
            }
            match self.tail_bound(layout.terms + 1) {
                Some(tail) => return Ok((layout, tail)),
                None => terms = 2 * layout.terms,
            }
        }
    }

    fn chain(
        &self,
        decay: &Decay<'_>,
        (mut layout, tail): (Layout, Mag),
        goal: Goal,
        (saves, saved): (Option<Saves<'_>>, Option<ChainState>),
        context: &Context,
    ) -> Result<Ball> {
        // A saved chain goes on as it began, even if this release would cut it otherwise.
        let saved = saved.filter(|saved| layout.resume(self, saved.sieve, saved.start));
        let inherited = saves.filter(|saves| saves.are_inherited());
        let budget = inherited.and_then(|saves| saves.budget_of_parts(self, &layout));
        let budget = budget.unwrap_or_else(|| layout.budget_for(goal, context));
        context.require_memory(budget.peak_bytes)?;
        let engine = context
            .engine()
            .with_scratch_limit(budget.scratch_bytes)
            .with_fft_space(budget.scratch_bytes);
        let tree = Tree::new(self, &layout, context, &engine);
        let (end, mut value) = match saved {
            Some(ChainState { start, value, .. }) => (start, value),
            None => (layout.terms + 1, tree.tail(tail)),
        };
        let blocks = layout.blocks(end, budget.block_bits);
        let mut shares = vec![(0.0, 0.0); blocks.len()];
        if context.has_listener() {
            let seconds = layout.estimate(context).seconds;
            let ahead = seconds * (end - 1) as f64 / layout.terms as f64;
            context.report(Event::Advanced(seconds - ahead));
            shares = layout.shares(&blocks, ahead);
        }
        let mut blocks: Vec<Timed> = blocks.into_iter().zip(shares).collect();
        if saves.is_none() && budget.is_roomy && layout.overlaps() {
            return tree.overlapped(decay, &blocks, value, goal);
        }
        while let Some((block, (tree_seconds, step_seconds))) = blocks.pop() {
            if !budget.is_roomy {
                make_room(engine.threads(), 0);
            }
            let node = match saves {
                Some(saves) => saves.node(&tree, block.clone(), tree_seconds)?,
                None => tree.node(block.clone(), Wanted::ALL, tree_seconds)?,
            };
            value = tree.step(decay, block.start, node, value, goal);
            context.check_faults()?;
            context.report(Event::Advanced(step_seconds));
            if let Some(saves) = saves {
                let progress =
                    ChainState { start: block.start, sieve: layout.sieve_words(), value };
                saves.offer(&progress, &layout)?;
                value = progress.value;
            }
        }
        Ok(value)
    }
}

impl Tree<'_> {
    /// Where the chain starts, for the series' own bound on its tail.
    pub(super) fn tail(&self, bound: Mag) -> Ball {
        Ball::ZERO.widened(bound.mul(Mag::above(self.excess_at(self.layout.terms + 1).limbs())))
    }

    /// The chain over `blocks`, whose trees are summed while the later steps run.
    fn overlapped(
        &self,
        decay: &Decay<'_>,
        blocks: &[Timed],
        tail: Ball,
        goal: Goal,
    ) -> Result<Ball> {
        let [(block, (tree_seconds, step_seconds)), rest @ ..] = blocks else { return Ok(tail) };
        let (node, later) = self.engine.join(
            true,
            || self.node(block.clone(), Wanted::ALL, *tree_seconds),
            || self.overlapped(decay, rest, tail, goal),
        );
        let value = self.step(decay, block.start, node?, later?, goal);
        self.context.report(Event::Advanced(*step_seconds));
        self.context.check_faults().map(|()| value)
    }

    /// One step of the chain, over the block that starts at `start`.
    pub(super) fn step(
        &self,
        decay: &Decay<'_>,
        start: u64,
        node: Node,
        later: Ball,
        goal: Goal,
    ) -> Ball {
        let _step = meter::label("steps", 0, 0);
        let weight = if start == 1 {
            0
        } else {
            decay.weight(start).ceil() as i64 - self.excess_at(start).bit_len() as i64
        };
        let (t, q, r) = (Ball::from(node.t), Ball::from(node.q), Ball::from(node.r));
        // The numerator is needed down to 2^floor.
        let floor = q.top() - weight - self.layout.bits as i64;
        let precision = |top: i64| (top - floor).max(32) as u64;
        let weighted = if later.mantissa().is_zero() {
            Ball::ZERO.widened(later.radius().mul(r.upper()))
        } else {
            r.mul(&later, precision(r.top() + later.top()), self.engine)
        };
        drop((r, later));
        let numerator = t.add(&weighted, precision(t.top().max(weighted.top())));
        drop((t, weighted));
        let bits = precision(numerator.top());
        match goal {
            Goal::Reciprocal if start == 1 => {
                let bits = bits + 2 * (q.top() - numerator.top()).max(0) as u64;
                // A forged piece may ask this of a sum of zero. Its radius then fails the checks.
                Ball::quotient(Cow::Owned(q), &numerator, bits, self.engine)
                    .unwrap_or_else(|| Ball::ZERO.widened(Mag::pow2(0)))
            }
            _ => {
                Ball::quotient(Cow::Owned(numerator), &q, bits, self.engine).expect("Q has no zero")
            }
        }
    }
}
