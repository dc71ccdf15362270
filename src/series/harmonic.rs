//! A long sum over dual numbers. Blocks of terms are summed exactly, and appended to the sum so far in
//! ball arithmetic.

use super::dual::{DualSeries, merge};
use crate::ball::{Ball, Mag};
use crate::context::{Context, Event};
use crate::cost::Estimate;
use crate::error::Result;
use crate::storage::checkpoint::{Name, Store};
use crate::storage::record::{Reader, Writer};
use std::fs::File;
use std::io;
use std::ops::Range;

const KIND: [u8; 8] = *b"ramabess";
const VERSION: u64 = 2;
/// No block is shorter, whatever the precision.
const MIN_BLOCK_BITS: u64 = 8192;
/// The time of one level of the trees, in products of its length, for no, one and two `d` (measured on Zen 3).
const PRODUCTS_PER_LEVEL: [f64; 3] = [0.7, 0.85, 5.0];

/// The least number in `range` that is enough, or else its end. What is enough stays so.
pub(crate) fn least_with(mut range: Range<u64>, is_enough: impl Fn(u64) -> bool) -> u64 {
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        if is_enough(middle) { range.end = middle } else { range.start = middle + 1 }
    }
    range.start
}

/// `constant` and the first `terms` terms of a series.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Harmonic {
    pub(crate) series: DualSeries,
    pub(crate) constant: i64,
    pub(crate) terms: u64,
    /// The significant bits of each number.
    pub(crate) precision: u64,
    /// A stable fingerprint of all these.
    pub(crate) key: u64,
}

impl Harmonic {
    /// The node before the first term.
    pub(crate) fn start(&self) -> Vec<Ball> {
        let parts = self.series.q.len();
        let mut node = vec![Ball::ZERO; 2 * parts + 1];
        [node[0], node[parts], node[2 * parts]] = [self.constant, 1, 1].map(Ball::from);
        node
    }

    /// A block has half as many bits as the precision. Longer ones save no time, and take more memory.
    pub(crate) fn block_terms(&self) -> u64 {
        ((self.precision / 2).max(MIN_BLOCK_BITS) / self.series.growth(self.terms)).max(1)
    }

    /// The work space of one convolution.
    fn scratch_bytes(&self, context: &Context) -> f64 {
        let bytes = self.precision as f64 / 8.0;
        context.scratch_for((6.0 * bytes).max(64e6).min(16.0 * bytes))
    }

    /// The bits that a term adds to each number.
    pub(crate) fn growth(&self) -> f64 {
        self.series.growth(self.terms) as f64
    }

    /// The work of a level, in products. An R that is no power of two adds its own.
    pub(crate) fn products_per_level(&self) -> f64 {
        let own = 0.3 * self.series.r.degree() as f64 * (self.terms as f64).log2() / self.growth();
        own + PRODUCTS_PER_LEVEL[self.series.q.len().ilog2() as usize]
    }

    /// The predicted seconds of a block of this many terms.
    pub(crate) fn seconds(&self, terms: u64, context: &Context) -> f64 {
        let bits = self.growth() * terms as f64;
        let levels = (bits / 500.0 + 1.0).log2();
        Estimate::products(self.products_per_level() * levels, bits as u64, context).seconds
    }

    pub(crate) fn estimate(&self, context: &Context) -> Estimate {
        let bits = self.precision.max(MIN_BLOCK_BITS);
        let lengths = self.growth() * self.terms as f64 / bits as f64;
        let levels = (bits as f64 / 500.0 + 1.0).log2() + 3.0;
        let products =
            Estimate::products(self.products_per_level() * lengths * levels, bits, context);
        let bytes = bits as f64 / 8.0;
        let count =
            6.0 * self.series.q.len() as f64 + if self.series.r.degree() > 0 { 3.0 } else { 0.0 };
        let numbers = context.overhead_for(bytes) + count * bytes;
        Estimate { bytes: numbers + self.scratch_bytes(context), ..products }
    }

    /// Encloses the node of all terms. A checkpoint holds it after each block.
    pub(crate) fn evaluate(&self, context: &Context) -> Result<Vec<Ball>> {
        let engine = &context.engine().with_scratch_limit(self.scratch_bytes(context) as u64);
        let seconds = if context.has_listener() { self.estimate(context).seconds } else { 0.0 };
        let report =
            |count| context.report(Event::Advanced(seconds * count as f64 / self.terms as f64));
        let (mut done, mut sum) = self.load(context).unwrap_or_else(|| (0, self.start()));
        let len = self.block_terms();
        report(done);
        while done < self.terms {
            context.proceed()?;
            let count = len.min(self.terms - done);
            let block = self.series.block(done + 1..done + count + 1, engine, context)?;
            sum = merge(sum, block, self.precision, engine);
            done += count;
            context.check_faults()?;
            report(count);
            self.save(done, &sum, context)?;
        }
        Ok(sum)
    }

    fn name(&self) -> Name {
        Name { chain: self.key, part: None }
    }

    /// The last term in a saved node, and that node.
    fn load(&self, context: &Context) -> Option<(u64, Vec<Ball>)> {
        context.load_saved(self.name(), |file, bytes| {
            let (mut input, version) = Reader::up_to_version(file, bytes, KIND, VERSION)?;
            let [key, done] = input.words()?;
            if key != self.key || done > self.terms {
                return Err(io::Error::other("it is of another sum"));
            }
            let node = match version {
                1 => self.read_version_1(&mut input, done),
                _ => (0..=2 * self.series.q.len()).map(|_| input.ball()).collect(),
            }?;
            input.finish().map(|()| (done, node))
        })
    }

    /// Version 1 holds only the sums of Euler's constant, whose R is a power of two: `t` and `q`, each as an
    /// exponent and two parts. Every block cut them by less than `2^(3 - precision)` of themselves.
    fn read_version_1(&self, input: &mut Reader<&File>, done: u64) -> io::Result<Vec<Ball>> {
        let (share, mut node) =
            (Mag::from_u64(done).shifted(3 - self.precision as i64), Vec::new());
        for _ in 0..2 {
            let [exponent] = input.words()?;
            for part in [input.number()?, input.number()?] {
                let point = Ball::point(false, part, exponent as i64);
                let error = point.upper().mul(share);
                node.push(point.widened(error));
            }
        }
        let twos = self.series.r.at(1).trailing_zeros().unwrap_or(0) as u64;
        node.push(Ball::from(1).shifted((twos * done) as i64));
        Ok(node)
    }

    fn save(&self, done: u64, node: &[Ball], context: &Context) -> Result<()> {
        let Some(store) = context.checkpoint() else { return Ok(()) };
        let save = if done == self.terms { Store::save } else { Store::offer };
        save(store, self.name(), |file: &File| {
            let mut out = Writer::of_version(file, KIND, VERSION)?;
            out.words(&[self.key, done])?;
            node.iter().try_for_each(|ball| out.ball(ball))?;
            out.finish().map(drop)
        })
    }
}
