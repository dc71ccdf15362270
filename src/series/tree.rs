//! Binary splitting over a block of terms, on all threads.

use super::Series;
use super::horner::Terms;
use super::lanes::Lanes;
use super::layout::Layout;
use super::node::{Node, Scaled, Wanted, label_merge};
use super::powers::{Factors, Powers};
use super::sieve::Sieve;
use crate::ball::to_nat;
use crate::context::{Context, Event};
use crate::error::Result;
use dashu_base::{Sign, UnsignedAbs};
use ramalog_arith::{Batcher, Engine, LANES, Nat, meter};
use std::ops::Range;

/// Without a sieve, one thread takes a subtree of up to this many bits,
const SUBTREE_BITS: f64 = 250_000.0;
/// and sums it in vectors if each lane gets this many terms, or this many bits.
const MIN_LANE_TERMS: u64 = 30;
const MIN_LANE_BITS: f64 = 2_000.0;
/// The halves of a node take turns if it is longer than this share of the precision, and has this many bits
/// for each thread. Their merges then keep all threads busy, and side by side would set the peak of memory.
const TURNS_SHARE: f64 = 0.6;
const TURNS_BITS_PER_THREAD: f64 = 4e6;
/// Progress is reported in steps of about this many seconds.
const REPORT_SECONDS: f64 = 0.02;

/// The share of the time for a node of `bits` bits that goes to each of its halves.
pub(super) fn half_share(bits: f64) -> f64 {
    0.5 - 0.5 / (bits.log2() - 9.0).max(1.0)
}

/// Whether this many terms are enough for vectors.
fn fills_lanes(layout: &Layout, terms: u64) -> bool {
    let len = terms / LANES as u64;
    len >= MIN_LANE_TERMS || (len >= 2 && len as f64 * layout.growth[0] >= MIN_LANE_BITS)
}

/// Sums ranges of terms exactly. The range that starts at 1 also takes the scale of the series.
pub(super) struct Tree<'a> {
    pub(super) series: &'a Series,
    pub(super) layout: &'a Layout,
    pub(super) context: &'a Context,
    pub(super) engine: &'a Engine,
    terms: Terms<'a>,
    lanes: Option<Lanes>,
    sieve: Option<Sieve<'a>>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(
        series: &'a Series,
        layout: &'a Layout,
        context: &'a Context,
        engine: &'a Engine,
    ) -> Self {
        let sieve = layout.sieve.map(|size| Sieve::new(series, layout, size, engine));
        Self {
            series,
            layout,
            context,
            engine,
            terms: Terms::new(series, layout.terms, engine),
            lanes: fills_lanes(layout, layout.terms).then(|| Lanes::new(series)),
            sieve,
        }
    }

    /// The factor by which nodes from `start` on exceed the sum of their terms, for `start > 1`.
    pub(super) fn excess_at(&self, start: u64) -> Nat {
        self.sieve.as_ref().map_or_else(|| Nat::from(1), |sieve| sieve.excess_at(start))
    }

    /// The node of whole units `range`, whose work is reported as `seconds`.
    pub(super) fn node(&self, range: Range<u64>, wanted: Wanted, seconds: f64) -> Result<Node> {
        let (leaf, terms) = (self.layout.unit / LANES as u64, range.end - range.start);
        let left_out = self.sieve.as_ref().and_then(|sieve| sieve.left_out.as_ref());
        let powers = left_out.map(|power| Powers::new(power, leaf, terms, self.engine));
        let factors = powers.as_ref().map(|powers| powers.factors(self.engine));
        self.whole(range, wanted, factors.as_ref(), seconds)
    }

    /// The same with the `factors` of its tree.
    fn whole(
        &self,
        range: Range<u64>,
        wanted: Wanted,
        factors: Option<&Factors<'_>>,
        seconds: f64,
    ) -> Result<Node> {
        let left_out = factors.and_then(|factors| factors.left_out(range.end - range.start));
        let mut node = self.split(range, wanted, factors, seconds)?;
        if let Some(power) = left_out.filter(|_| wanted.q) {
            node.q = self.engine.mul(&node.q, power);
        }
        Ok(node)
    }

    /// The same, but without the power that a short node leaves out.
    fn split(
        &self,
        range: Range<u64>,
        wanted: Wanted,
        factors: Option<&Factors<'_>>,
        seconds: f64,
    ) -> Result<Node> {
        self.context.proceed()?;
        let len = range.end - range.start;
        let bits = len as f64 * self.layout.growth[0];
        let (node, own) = if len <= self.layout.unit
            || (self.sieve.is_none() && bits <= SUBTREE_BITS)
        {
            (self.subtree(range, wanted, factors), seconds)
        } else {
            let each = if seconds < REPORT_SECONDS { 0.0 } else { seconds * half_share(bits) };
            let middle = self.layout.middle(&range);
            let is_parallel = !self.takes_turns(bits);
            let lacking = factors.filter(|factors| factors.left_out(len).is_some());
            let half = if lacking.is_some() { Self::split } else { Self::whole };
            let (left, right) = self.engine.join(
                is_parallel,
                || half(self, range.start..middle, wanted.of_left(), factors, each),
                || half(self, middle..range.end, wanted.of_right(), factors, each),
            );
            let (_merge, lacks) = (label_merge(len), lacking.zip(Some(range.end - middle)));
            (Node::merge_lacking(left?, right?, lacks, wanted, self.engine), seconds - 2.0 * each)
        };
        if own > 0.0 {
            self.context.report(Event::Advanced(own));
        }
        Ok(node)
    }

    /// Whether the halves of a node of `bits` bits are summed one after the other. They are also if their
    /// FFTs fit the work space only one at a time.
    fn takes_turns(&self, bits: f64) -> bool {
        let keeps_fft = |bits: f64| self.engine.keeps_fft(bits as u64);
        bits >= TURNS_BITS_PER_THREAD * self.engine.threads() as f64
            && (bits >= TURNS_SHARE * self.layout.span as f64
                || (keeps_fft(bits / 2.0) && !keeps_fft(bits)))
    }

    fn subtree(&self, range: Range<u64>, wanted: Wanted, factors: Option<&Factors<'_>>) -> Node {
        let _leaves = meter::label("leaves", 0, range.end - range.start);
        let first = range.start == 1;
        let mut node = match &self.sieve {
            Some(sieve) => self.cancelled(range, wanted, sieve, factors),
            None => self.plain(range, wanted),
        };
        if first {
            let (numerator, denominator) = (&self.series.numerator, &self.series.denominator);
            let (factor, twos) =
                (to_nat(&numerator.unsigned_abs()), denominator.trailing_zeros().unwrap_or(0));
            for part in [&mut node.t, &mut node.r] {
                part.magnitude = self.engine.mul(&part.magnitude, &factor);
                part.negative ^= numerator.sign() == Sign::Negative;
                part.exponent -= twos as i64;
            }
            node.q = self.engine.mul(
                &node.q,
                &self.engine.mul(&to_nat(&(denominator >> twos)), &self.excess_at(1)),
            );
        }
        node
    }

    fn plain(&self, range: Range<u64>, wanted: Wanted) -> Node {
        let len = (range.end - range.start) / LANES as u64 / 2 * 2;
        let lanes = self.lanes.as_ref().filter(|_| fills_lanes(self.layout, len * LANES as u64));
        let in_vectors =
            |lanes: &Lanes| lanes.nodes(range.start, len, &mut Batcher::new(self.engine));
        let Some(mut nodes) = lanes.and_then(in_vectors) else {
            return self.terms.split(range, wanted);
        };
        let rest = range.start + len * LANES as u64..range.end;
        if !rest.is_empty() {
            nodes.push(self.terms.split(rest, wanted.of_right()));
        }
        Node::merge_all(nodes, range.end - range.start, wanted, false, None, self.engine)
    }

    /// One unit: a leaf in each lane.
    fn cancelled(
        &self,
        range: Range<u64>,
        wanted: Wanted,
        sieve: &Sieve<'_>,
        factors: Option<&Factors<'_>>,
    ) -> Node {
        let (len, mut batcher) = (self.layout.unit / LANES as u64, Batcher::new(self.engine));
        let (mut leaves, multipliers, q_twos) = sieve.leaves(range.start, &mut batcher);
        let in_vectors = |lanes: &Lanes| lanes.sum(range.start, len, false, &mut batcher);
        if let Some((negative, [t, ..])) = self.lanes.as_ref().and_then(in_vectors) {
            let t = batcher.mul(t, &multipliers);
            for ((leaf, (magnitude, twos)), q_twos) in
                leaves.iter_mut().zip(batcher.unload(t)).zip(q_twos)
            {
                leaf.t = Scaled { negative, magnitude, exponent: twos as i64 - q_twos };
            }
        } else {
            let starts = range.step_by(len as usize);
            for ((leaf, (multiplier, _)), start) in
                leaves.iter_mut().zip(batcher.unload(multipliers)).zip(starts)
            {
                let t = self.terms.split(start..start + len, Wanted { q: false, r: false }).t;
                leaf.t = Scaled { magnitude: self.engine.mul(&t.magnitude, &multiplier), ..t };
            }
        }
        Node::merge_all(leaves, self.layout.unit, wanted, false, factors, self.engine)
    }
}
