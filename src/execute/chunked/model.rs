//! The predicted time, disk space and traffic of programs: their products, counted as they would run.
//!
//! All lengths are in bits.

use super::digits::depth;
use super::harmonic::leaf_share;

use super::sizes::Sizes;
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::Result;
use crate::program::{Input, Moment, Operation, Program, Step};
use crate::series::{Harmonic, Ranges, Rules};
use crate::storage::swap_file::{Usage, room};
use ramalog_arith::Base;
use ramalog_arith::chunked::PRIME_COUNT;
use std::ops::Range;

/// The file exceeds what it holds by this factor at most, for its gaps (measured).
const GAPS: f64 = 1.08;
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

/// A product by passes computes for this many times as long as one in memory (by `bench/swap`).
const PASSES_SLOWDOWN: f64 = 1.7;

/// The values that leave as digits.
#[derive(Clone, Copy)]
pub(crate) struct Text {
    pub(crate) count: u64,
    pub(crate) radix: u32,
    /// The most bits that the digits after the point stand for, and those before it.
    pub(crate) fraction_bits: u64,
    pub(crate) integer_bits: u64,
}

/// All that a run in chunks does.
pub(crate) struct Workload<'a> {
    /// Each with how often such work is done.
    pub(crate) programs: Vec<(&'a Program, f64)>,
    pub(crate) text: Text,
    /// Whether each value is divided by one number, and whether it is compared with another.
    pub(crate) divides: bool,
    pub(crate) compares: bool,
    /// The values that wait all along.
    pub(crate) waiting: usize,
    /// The memory that the caller holds.
    pub(crate) reserved_bytes: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Prediction {
    pub(super) usage: Usage,
    /// The seconds of the leaves, and those of the other products without their traffic.
    pub(super) in_memory: f64,
    pub(super) in_products: f64,
}

struct Model<'a> {
    sizes: Sizes,
    context: &'a Context,
    /// The numbers that wait while the step in hand runs.
    waiting: f64,
    /// The work in hand is done this often.
    times: f64,
    total: Prediction,
}

/// What one sum takes.
pub(super) fn of_sum(ranges: &Ranges<'_>, sizes: Sizes, context: &Context) -> Prediction {
    let mut model = Model::new(sizes, context);
    model.sum(ranges);
    model.finish()
}

impl Workload<'_> {
    /// The most bits of a number, and about the bits of `t` in all terms of all series.
    pub(super) fn extent(&self) -> Result<(u64, f64)> {
        let (mut longest, mut terms) = (self.text.fraction_bits + self.text.integer_bits, 0.0);
        for step in self.programs.iter().flat_map(|(program, _)| &program.steps) {
            longest = longest.max(step.working_bits());
            for (sum, bits) in step.sums() {
                let Some(ranges) = sum.ranges(bits, Rules::Current)? else { continue };
                (longest, terms) = (
                    longest.max(ranges.span()),
                    terms + ranges.terms() as f64 * ranges.growth()[0],
                );
            }
        }
        Ok((longest, terms))
    }

    pub(super) fn predict(&self, sizes: Sizes, context: &Context) -> Result<Prediction> {
        let (mut model, Text { count, radix, fraction_bits, .. }) =
            (Model::new(sizes, context), self.text);
        let n = fraction_bits as f64;
        let always =
            (self.waiting + usize::from(self.divides) + usize::from(self.compares)) as f64 * n;
        let mut at_output = always + n;
        for &(program, times) in &self.programs {
            let (mut lengths, mut outcome) = (Vec::new(), Ok(()));
            (model.waiting, model.times) = (always, times);
            program.walk(|moment| match moment {
                Moment::Computed(index) => {
                    let length = model.step(&program.steps[index], &lengths);
                    lengths.push(length.map_err(|error| outcome = Err(error)).unwrap_or(0.0));
                    model.waiting += lengths[index];
                }
                Moment::Output(_) => at_output = at_output.max(model.waiting),
                Moment::Freed(index) => model.waiting -= lengths[index],
            });
            outcome?;
        }
        (model.waiting, model.times) = (at_output, 1.0);
        if self.divides {
            model.division(n, n, 0.0);
        }
        model.times = count as f64;
        if self.divides {
            model.product(n, n, 0.0);
        }
        if self.compares {
            model.pass(2.0 * n, 0.0, n);
        }
        model.digits(fraction_bits, radix);
        Ok(model.finish())
    }
}

impl<'a> Model<'a> {
    fn new(sizes: Sizes, context: &'a Context) -> Self {
        Self { sizes, context, waiting: 0.0, times: 1.0, total: Prediction::default() }
    }

    fn finish(self) -> Prediction {
        let (Usage { peak, read, written }, limbs) = (self.total.usage, self.sizes.format.limbs());
        let rounding = room(limbs) as f64 / (8 * limbs) as f64;
        Prediction {
            usage: Usage {
                peak: GAPS * rounding * peak / 8.0,
                read: read / 8.0,
                written: written / 8.0,
            },
            ..self.total
        }
    }

    /// Counts `work` as done `times` times.
    fn repeat(&mut self, times: f64, work: impl FnOnce(&mut Self)) {
        let outer = self.times;
        self.times *= times;
        work(self);
        self.times = outer;
    }

    /// Counts a step, and returns the length of its result.
    fn step(&mut self, step: &Step, lengths: &[f64]) -> Result<f64> {
        let n = step.working_bits() as f64;
        for (sum, bits) in step.sums() {
            sum.ranges(bits, Rules::Current)?.inspect(|ranges| self.sum(ranges));
        }
        // A short rational has its own way into a product or a root.
        let takes_exact = matches!(step.operation, Operation::Multiply | Operation::Root(1..));
        let mut length = |input: &Input| match input {
            Input::Step(index) => lengths[*index],
            Input::Ball(x) => x.mantissa().bit_len() as f64,
            Input::Exact(x) => {
                let [above, below] = x.side_lengths().map(|bits| n.min(bits as f64));
                if x.fives < 0 || x.denominator.limbs() != [1] {
                    self.division(
                        n.min((x.denominator.bit_len() + 3 * (-x.fives).max(0) as u64) as f64),
                        n,
                        0.0,
                    );
                }
                if takes_exact || below <= 1.0 { above } else { n }
            }
        };
        let x = Vec::from_iter(step.inputs.iter().map(&mut length));
        match &step.operation {
            Operation::Widen(_) | Operation::Abs => return Ok(x[0]),
            Operation::Series(_) | Operation::Planned(_) => {}
            Operation::Add | Operation::Subtract => {
                self.pass(2.0 * x[0].min(x[1]), x[0].min(x[1]), n)
            }
            Operation::Combine(weights, divisor) => {
                let passes =
                    (2 * weights.len()).saturating_sub(1) as f64 + f64::from(!divisor.is_one());
                self.pass(1.5 * passes * n, passes * n, 3.0 * n);
            }
            Operation::Multiply => {
                self.product(x[0], x[1], 0.0);
                return Ok(n.min(x[0] + x[1]));
            }
            Operation::Divide => self.division(x[1], n, 0.0),
            &Operation::Power(exponent) => return Ok(self.power(x[0], exponent, n, 0.0)),
            Operation::Root(2) if x[0] > n / 32.0 => {
                self.newton(x[0], 2, n / 2.0, 0.0);
                self.repeat(3.0, |model| model.product(n / 2.0, n / 2.0, 2.0 * n));
            }
            Operation::Root(order) => {
                self.newton(x[0], order.unsigned_abs(), n, 0.0);
                if *order > 0 && x[0] > n / 16.0 / *order as f64 {
                    self.division(n, n, n);
                }
            }
            Operation::Call(algorithm) => {
                let outline = algorithm.outline(step.bits);
                outline.harmonic.as_ref().inspect(|sums| self.harmonic(sums));
                if outline.products > 0.0 {
                    self.repeat(outline.products, |model| {
                        model.product(n, n, (outline.held + 2) as f64 * n)
                    });
                }
            }
        }
        Ok(n)
    }

    /// Traffic, during which `held` is on disk beside the numbers that wait.
    fn pass(&mut self, read: f64, written: f64, held: f64) {
        self.total.usage.read += self.times * read;
        self.total.usage.written += self.times * written;
        self.total.usage.peak = self.total.usage.peak.max(self.waiting + held);
    }

    fn product(&mut self, a: f64, b: f64, held: f64) {
        let (format, length) = (self.sizes.format, a + b);
        let seconds = Estimate::product(a.min(b) as u64, self.context).seconds * length
            / (2.0 * a.min(b)).max(1.0);
        let [a, b] = [a, b].map(|bits| (bits / format.chunk_bits() as f64) as usize + 1);
        if self.sizes.streams(a.min(b), a.max(b)) {
            self.total.in_products += self.times * seconds;
            // Each further segment reads the short operand again, and its overlap is added.
            let (short, long) = (a.min(b), a.max(b));
            let overlaps = (long.div_ceil(self.sizes.held - short) - 1) * short;
            let again = overlaps as f64 * format.chunk_bits() as f64;
            return self.pass(
                length + 3.0 * again,
                length + 2.0 * again,
                held + length + 2.0 * again,
            );
        }
        self.total.in_products += self.times * seconds * PASSES_SLOWDOWN;
        let (matrix, primes) = (self.sizes.matrix(a + b), PRIME_COUNT as f64);
        let tiles = 64.0 * matrix.rows as f64 * (matrix.strips * format.width()) as f64;
        // A cluster does not count its tiles.
        let moved = if self.sizes.spread.is_some() { 0.0 } else { 3.0 * primes * tiles };
        self.pass(moved + 2.0 * length, moved + length, held + (primes + 2.0) * tiles);
    }

    fn power(&mut self, x: f64, exponent: u64, n: f64, held: f64) -> f64 {
        (0..exponent.ilog2()).rev().fold(x, |power, bit| {
            self.product(power, power, held + power);
            let square = n.min(2.0 * power);
            if exponent >> bit & 1 == 0 {
                return square;
            }
            self.product(square, x, held + power + square);
            n.min(square + x)
        })
    }

    fn newton(&mut self, x: f64, order: u64, n: f64, held: f64) {
        if n <= self.sizes.leaf_bits as f64 {
            return self.pass(x.min(n), n, held + n);
        }
        self.newton(x, order, n / 3.0, held);
        let power = self.power(n / 3.0, order, n, held + n / 3.0);
        self.product(x.min(n), power, held + n / 3.0 + power);
        let residual = n.min(x + power) - n / 3.0;
        self.product(n / 3.0, residual, held + n);
        self.product(n / 3.0, residual.min(n / 3.0), held + 2.0 * n);
        self.pass(2.0 * n, 1.5 * n, held + 3.0 * n);
    }

    fn division(&mut self, divisor: f64, n: f64, held: f64) {
        if divisor <= 64.0 {
            return self.pass(2.0 * n, n, held + n);
        }
        self.newton(divisor, 1, n / 2.0, held);
        self.product(n / 2.0, n / 2.0, held + n / 2.0);
        self.product(n / 2.0, divisor.min(n), held + n);
        self.product(n / 2.0, n / 2.0, held + 1.5 * n);
        self.pass(3.0 * n, n, held + 3.0 * n);
    }

    fn sum(&mut self, ranges: &Ranges<'_>) {
        let mut later = 0.0;
        for block in blocks(ranges).into_iter().rev() {
            let precision = ranges.precision_at(block.start).max(0) as f64;
            let [t, q, r] = ranges.growth().map(|bits| bits * (block.end - block.start) as f64);
            self.node(ranges, [t, q, r], 2.0 * later);
            self.product(r.min(later), later, t + q + r + 2.0 * later);
            self.product(t, later, t + q + 2.0 * later);
            self.product(q, later, q + later + precision);
            self.pass(2.0 * later, later, q + later + 3.0 * precision);
            later = precision.min(later + t);
        }
        self.division(later, ranges.bits() as f64, 2.0 * later);
    }

    fn node(&mut self, ranges: &Ranges<'_>, whole: [f64; 3], held: f64) {
        let all: f64 = whole.iter().sum();
        if whole[0] <= self.sizes.term_bits as f64 {
            self.total.in_memory +=
                self.times * ranges.seconds((whole[0] / ranges.growth()[0]) as u64, self.context);
            return self.pass(0.0, all, held + all);
        }
        let [t, q, r] = whole.map(|bits| bits / 2.0);
        self.repeat(2.0, |model| model.node(ranges, [t, q, r], held + all / 2.0));
        for (a, b) in [(t, q), (r, t), (q, q), (r, r)] {
            self.product(a, b, held + all + whole[0] + whole[1]);
        }
        self.pass(whole[0] + t, whole[0], held + all + 3.0 * whole[0]);
    }

    fn harmonic(&mut self, sums: &Harmonic) {
        let (n, mut terms) = (sums.precision as f64, sums.block_terms() as f64);
        let parts = sums.series.q.len().max(2) as f64;
        let append = |model: &mut Self, a: f64, b: f64| {
            model.repeat(7.0 * sums.products_per_level(), |model| {
                model.product(a, b, 5.0 * parts * n)
            });
            model.pass(4.0 * parts * a, 2.5 * parts * a, 5.0 * parts * n);
        };
        self.repeat(sums.terms as f64 / terms, |model| {
            append(model, n, terms * sums.growth());
            while terms > 1.0
                && terms * sums.growth() > leaf_share(sums) * model.sizes.leaf_bits as f64
            {
                terms /= 2.0;
                append(model, terms * sums.growth(), terms * sums.growth());
                model.times *= 2.0;
            }
            model.total.in_memory += model.times * sums.seconds(terms as u64, model.context);
            model.pass(0.0, 4.0 * terms * sums.growth(), 0.0);
        });
        self.repeat(2.0, |model| model.division(n, n, 4.0 * n));
    }

    fn digits(&mut self, bits: u64, radix: u32) {
        let (n, log, depth) =
            (bits as f64, f64::from(radix).log2(), depth(bits, self.sizes.leaf_bits));
        // The text, and the part of the radix's power that is not zeros.
        let (text, power) = (8.0 * n / log, n * (Base::new(radix).odd as f64).log2() / log);
        self.product(n, power, 2.0 * power);
        for level in 0..depth {
            let (node, half) = (n / f64::from(level).exp2(), power / f64::from(level + 1).exp2());
            self.product(half, half, power);
            // The last node of a level finds most of the text there already.
            let held = power + n + text * (1.0 - node / n);
            self.repeat(f64::from(level).exp2(), |model| {
                model.product(node / 2.0 + half, half, held)
            });
        }
        let leaf = Estimate::decimal_output(bits >> depth, self.context).seconds;
        self.total.in_memory += self.times * f64::from(depth).exp2() * leaf;
        self.pass(n + 3.0 * text, text, power + n + text);
    }
}
