//! The predicted disk space and traffic of a program: its products, counted as they would run.
//!
//! All lengths are in bits.

use super::digits::depth;
use super::file::{Usage, room};
use super::program::{Operation, Program};
use super::series::blocks;
use super::sizes::Sizes;
use crate::error::Result;
use crate::series::Ranges;
use ramalog_arith::chunked::PRIME_COUNT;

/// The file exceeds what it holds by this factor at most, for its gaps (measured).
const GAPS: f64 = 1.08;
/// The share of a power of ten that is not zeros, and the bits of its digits as text.
const ODD_SHARE: f64 = 0.7;
const TEXT_SHARE: f64 = 8.0 * std::f64::consts::LOG10_2;

struct Model {
    sizes: Sizes,
    /// The numbers that wait while the step in hand runs.
    waiting: f64,
    /// The work in hand is done this often.
    times: f64,
    bits: Usage,
}

/// What `program` takes, with the digits of each output at `written_bits` in `radix`.
pub(super) fn usage(
    program: &Program,
    sizes: Sizes,
    written_bits: u64,
    radix: u32,
) -> Result<Usage> {
    let mut model = Model { sizes, waiting: 0.0, times: 1.0, bits: Usage::default() };
    let (mut uses, mut lengths) = (program.uses(), Vec::new());
    let mut outputs = program.outputs.iter().copied().peekable();
    for (index, (operation, bits)) in program.steps.iter().enumerate() {
        let length = model.step(operation, *bits, &lengths)?;
        lengths.push(length);
        model.waiting += length;
        let mut release = |model: &mut Model, value: usize| {
            uses[value] -= 1;
            model.waiting -= if uses[value] == 0 { lengths[value] } else { 0.0 };
        };
        operation.operands().into_iter().for_each(|value| release(&mut model, value));
        while let Some(output) = outputs.next_if(|&output| output <= index) {
            model.digits(written_bits, radix);
            release(&mut model, output);
        }
    }
    let Usage { peak, read, written } = model.bits;
    let rounding = room(sizes.format.limbs()) as f64 / (8 * sizes.format.limbs()) as f64;
    Ok(Usage { peak: GAPS * rounding * peak / 8.0, read: read / 8.0, written: written / 8.0 })
}

impl Model {
    /// Counts a step, and returns the length of its result.
    fn step(&mut self, operation: &Operation, bits: u64, lengths: &[f64]) -> Result<f64> {
        let n = bits as f64;
        match *operation {
            Operation::Known(_) => self.pass(0.0, n, n),
            Operation::Sum(ref series) | Operation::Reciprocal(ref series) => {
                series.ranges(bits)?.iter().for_each(|ranges| self.sum(ranges))
            }
            Operation::Add(..) | Operation::DivideByWord(..) => self.pass(2.0 * n, n, n),
            Operation::Compare(a, ..) => {
                self.pass(4.0 * lengths[a], lengths[a], lengths[a]);
                return Ok(lengths[a]);
            }
            Operation::Multiply(a, b) => {
                self.product(lengths[a], lengths[b], 0.0);
                return Ok(n.min(lengths[a] + lengths[b]));
            }
            Operation::Divide(_, b) => self.division(lengths[b], n, 0.0),
            Operation::Power(x, exponent) => return Ok(self.power(lengths[x], exponent, n, 0.0)),
            Operation::InverseRoot(x, order) => self.newton(lengths[x], order, n, 0.0),
        }
        Ok(n)
    }

    /// Traffic, during which `held` is on disk beside the numbers that wait.
    fn pass(&mut self, read: f64, written: f64, held: f64) {
        self.bits.read += self.times * read;
        self.bits.written += self.times * written;
        self.bits.peak = self.bits.peak.max(self.waiting + held);
    }

    fn product(&mut self, a: f64, b: f64, held: f64) {
        let (format, length) = (self.sizes.format, a + b);
        let [a, b] = [a, b].map(|bits| (bits / format.chunk_bits() as f64) as usize + 1);
        if self.sizes.streams(a.min(b), a.max(b)) {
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
        if n > self.sizes.leaf_bits as f64 {
            self.newton(x, order, n / 2.0, held);
            let power = self.power(n / 2.0, order, n, held + n / 2.0);
            self.product(x.min(n), power, held + n / 2.0 + power);
            self.product(n / 2.0, x.min(n / 2.0).max(power - n / 2.0), held + 2.0 * n);
            self.pass(2.0 * n, n, held + 3.0 * n);
        }
    }

    fn division(&mut self, divisor: f64, n: f64, held: f64) {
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
            self.node([t, q, r], 2.0 * later);
            self.product(r.min(later), later, t + q + r + 2.0 * later);
            self.product(t, later, t + q + 2.0 * later);
            self.product(q, later, q + later + precision);
            self.pass(2.0 * later, later, q + later + 3.0 * precision);
            later = precision.min(later + t);
        }
        self.division(later, ranges.bits() as f64, 2.0 * later);
    }

    fn node(&mut self, whole: [f64; 3], held: f64) {
        let all: f64 = whole.iter().sum();
        if whole[0] <= self.sizes.term_bits as f64 {
            return self.pass(0.0, all, held + all);
        }
        let [t, q, r] = whole.map(|bits| bits / 2.0);
        self.times *= 2.0;
        self.node([t, q, r], held + all / 2.0);
        self.times /= 2.0;
        for (a, b) in [(t, q), (r, t), (q, q), (r, r)] {
            self.product(a, b, held + all + whole[0] + whole[1]);
        }
        self.pass(whole[0] + t, whole[0], held + all + 3.0 * whole[0]);
    }

    fn digits(&mut self, bits: u64, radix: u32) {
        let n = bits as f64;
        let text = if radix == 10 { TEXT_SHARE * n } else { 8.0 * n / f64::from(radix.ilog2()) };
        let power = if radix == 10 { ODD_SHARE * n } else { 0.0 };
        self.product(n, power, 2.0 * power);
        for level in 0..depth(bits, self.sizes.leaf_bits) {
            let (node, half) = (n / f64::from(level).exp2(), power / f64::from(level + 1).exp2());
            self.product(half, half, power);
            self.times = f64::from(level).exp2();
            // The last node of a level finds most of the text there already.
            self.product(node / 2.0 + half, half, power + n + text * (1.0 - node / n));
            self.times = 1.0;
        }
        self.pass(n + 3.0 * text, text, power + n + text);
    }
}
