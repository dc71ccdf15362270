//! The predicted time and memory of a sum.
//!
//! Memory is counted in multiples of the numbers that are alive at the peak.

use super::decay::Decay;
use super::layout::{GUARD_BITS, Layout, Rules};
use super::{Goal, Series, Sum};
use crate::context::Context;
use crate::cost::{BASECASE_BITS, Counts, Estimate, levels, wall_seconds, weigh};
use ramalog_arith::Kernel;
use std::ops::Range;

/// The kernel by whose times formulas are chosen, so that a plan is the same on every machine.
const REFERENCE: Kernel = Kernel::Ifma;

/// The work space that a sum may have even if it is short. Without it, merges share no transforms.
const LEAST_SCRATCH: f64 = 32e6;

/// Peaks vary by this many lengths of the result, with the order in which threads finish.
const SPREAD: f64 = 3.0;
/// Short transforms take all primes at once, which adds two lengths but at most these bytes.
const SHORT_SPREAD: f64 = 8e6;

/// From this many bits on, a sum takes blocks of half the length even if there is room. That costs it a
/// hundredth more points, and saves a third of its memory.
const LEAN_BITS: u64 = 1 << 27;

/// From this many bits on, the longest merge outgrows the work space of an FFT unless blocks are halved.
const HALVED_BITS: u64 = 3 << 23;

/// An FFT fills the work space that it gets. With this much, in lengths of the result, a long sum is 1% slower
/// than with 4, and has a peak of 7 for 8 (measured on Zen 3).
const LEAN_FFT_SCRATCH: f64 = 3.05;

/// A way to sum, in lengths of the result.
#[derive(Clone, Copy)]
struct Size {
    /// Saved parts of a block depend on this.
    block: f64,
    scratch: f64,
    /// What the peak holds beside the work space.
    numbers: f64,
    /// The time, relative to that with room to spare.
    slowdown: f64,
}

/// From the roomiest.
const SIZES: [Size; 4] = [
    Size { block: 1.0, scratch: 6.0, numbers: 5.5, slowdown: 1.0 },
    Size { block: 0.5, scratch: 4.0, numbers: 4.0, slowdown: 1.01 },
    Size { block: 0.25, scratch: 1.5, numbers: 5.5, slowdown: 1.25 },
    Size { block: 0.125, scratch: 0.75, numbers: 5.25, slowdown: 1.6 },
];

impl Size {
    /// The work space, and the peak with it, of a sum of `bits` bits.
    fn bytes(self, bits: f64) -> (f64, f64) {
        let bytes = bits / 8.0;
        let scratch =
            (self.scratch * bytes).max(if self.block < 1.0 { 1e6 } else { LEAST_SCRATCH });
        (scratch, scratch.min(16.0 * bytes) + self.numbers * bytes)
    }
}

impl Estimate {
    /// What a sum of `bits` bits adds to the peak of another beside it. They seldom peak at once.
    pub(crate) fn further_sum_bytes(bits: u64) -> f64 {
        0.6 * SIZES[0].bytes(bits as f64).1
    }
}

/// How a sum fits into memory.
pub(super) struct Budget {
    /// The longest block.
    pub(super) block_bits: f64,
    /// The most work space for one convolution.
    pub(super) scratch_bytes: u64,
    pub(super) peak_bytes: f64,
    pub(super) is_roomy: bool,
    /// The time, relative to that with room to spare.
    slowdown: f64,
}

impl Layout {
    fn block_counts(&self, terms: f64, precision: f64) -> Counts {
        let [t, q, r] = self.growth;
        // A merge transforms four operands and one sum for t; q and r share two of them, or go alone.
        // Where r is next to nothing, t has one product.
        let transforms = if r < 1.0 { 3.0 } else { 5.0 };
        let merged =
            terms * (transforms * t + (2.0 * t).min(3.0 * q) + (2.0 * t).min(3.0 * r)) / 9.0;
        let levels = levels(terms * t);
        let step = (precision + terms * q / 3.0) * (crate::cost::levels(precision) + 4.0);
        let sieved = self
            .sieve
            .map_or(0.0, |sieve| terms * f64::from(sieve.bound).powi(2) / sieve.leaf as f64);
        let basecase = merged * (terms * t).min(2.0 * BASECASE_BITS);
        [0.0, terms, sieved, basecase, merged, merged * levels, merged * levels * levels, step]
    }

    /// The counts of the whole sum, in closed form: the blocks shrink geometrically.
    pub(super) fn counts(&self) -> Counts {
        let (terms, bits) = (self.terms as f64, self.span as f64);
        let blocks = (terms * self.growth[0] / bits.max(20_000.0)).max(1.0);
        let typical = 2.0 - 1.0 / blocks;
        let counts = self.block_counts(terms / blocks / typical, bits / typical);
        let mut counts = counts.map(|count| count * blocks * typical);
        counts[0] = 1.0;
        counts
    }

    /// The shares of `seconds` that go to the tree and to the step of each of `blocks`.
    pub(super) fn shares(&self, blocks: &[Range<u64>], seconds: f64) -> Vec<(f64, f64)> {
        let split = |block: &Range<u64>| {
            let precision = self.span as f64 * (1.0 - (block.start - 1) as f64 / self.terms as f64);
            let mut counts = self.block_counts((block.end - block.start) as f64, precision);
            let all = weigh(counts, REFERENCE, 0);
            counts[7] = 0.0;
            (weigh(counts, REFERENCE, 0), all - weigh(counts, REFERENCE, 0))
        };
        let parts: Vec<_> = blocks.iter().map(split).collect();
        let scale = seconds / parts.iter().map(|part| part.0 + part.1).sum::<f64>();
        parts.into_iter().map(|(tree, step)| (tree * scale, step * scale)).collect()
    }

    /// The seconds of the whole sum on one thread of the reference machine.
    pub(super) fn work(&self) -> f64 {
        weigh(self.counts(), REFERENCE, 0)
    }

    /// The seconds of the tree over `terms` terms.
    pub(super) fn tree_seconds(&self, terms: u64, context: &Context) -> f64 {
        let mut counts = self.block_counts(terms as f64, 0.0);
        counts[7] = 0.0;
        wall_seconds(counts, 0, context)
    }

    /// The peak while one block of `bits` bits is summed.
    pub(super) fn block_bytes(&self, bits: f64, context: &Context) -> f64 {
        context.overhead_for(bits / 8.0) + SIZES[0].bytes(bits).1
    }

    fn budget_of(&self, size: Size, context: &Context) -> Budget {
        let bits = self.span as f64;
        let (scratch, peak) = size.bytes(bits);
        Budget {
            block_bits: size.block * bits.max(1e6),
            scratch_bytes: scratch as u64,
            peak_bytes: context.overhead_for(bits / 8.0) + peak,
            is_roomy: size.block == 1.0,
            slowdown: size.slowdown,
        }
    }

    /// The budgets within the context's limit, from the roomiest. The tightest of all is always there.
    pub(super) fn budgets(&self, context: &Context) -> impl Iterator<Item = Budget> {
        let [roomier @ .., tightest] = SIZES.map(|size| self.budget_of(size, context));
        let bytes = self.span as f64 / 8.0;
        let spread = SPREAD * bytes + (2.0 * bytes).min(SHORT_SPREAD);
        let fits = move |budget: &Budget| context.has_memory(budget.peak_bytes + spread);
        roomier.into_iter().filter(fits).chain([tightest])
    }

    /// The budget of a sum that starts afresh, with the blocks that suit the kernel. The last step of a
    /// reciprocal is long in any case, so it gains nothing from shorter ones.
    pub(super) fn budget_for(&self, goal: Goal, context: &Context) -> Budget {
        let mut budget = self.budget(context);
        if self.span >= HALVED_BITS && goal != Goal::Reciprocal && context.engine().has_long_fft() {
            budget.block_bits = budget.block_bits.min(self.budget_of(SIZES[1], context).block_bits);
            if !budget.is_roomy {
                budget.scratch_bytes =
                    budget.scratch_bytes.min((LEAN_FFT_SCRATCH * self.span as f64 / 8.0) as u64);
            }
        }
        budget
    }

    /// The roomiest budget that is worth its memory.
    pub(super) fn budget(&self, context: &Context) -> Budget {
        let is_wanted = |budget: &Budget| !budget.is_roomy || self.span < LEAN_BITS;
        self.budgets(context).find(is_wanted).expect("the tightest is not roomy")
    }

    pub(super) fn estimate(&self, context: &Context) -> Estimate {
        let budget = self.budget(context);
        Estimate {
            seconds: wall_seconds(self.counts(), 0, context) * budget.slowdown,
            bytes: budget.peak_bytes,
        }
    }
}

impl Series {
    pub(super) fn layout(&self, bits: u64) -> Layout {
        let (decay, bits) = (Decay::new(self), bits + GUARD_BITS);
        Layout::new(self, &decay, bits, decay.terms(bits), Rules::Current)
    }

    /// The cost of [`Series::sum`], which reports these seconds as `Event::Advanced`.
    pub(crate) fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        self.layout(bits).estimate(context)
    }

    /// The seconds of [`Series::sum`] on one thread of the reference machine: the same in every context.
    pub(crate) fn work(&self, bits: u64) -> f64 {
        self.layout(bits).work()
    }
}

impl Sum {
    /// The cost of [`Sum::evaluate`], which reports these seconds as `Event::Advanced`.
    pub(crate) fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        let Goal::Partial { terms, .. } = self.goal else {
            return self.series.estimate(bits, context);
        };
        let decay = Decay::new(&self.series);
        Layout::new(&self.series, &decay, bits + GUARD_BITS, terms, Rules::Current)
            .estimate(context)
    }
}
