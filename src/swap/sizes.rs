//! How the memory of a run is divided: the size of a chunk, and how much is done without the disk.

use crate::context::Context;
use ramalog_arith::chunked::{Format, Matrix, PRIME_COUNT};
use std::ops::RangeInclusive;

/// A tile has from 4 kB, a page, to 4 MB, beyond which no disk gets faster.
const LOG_WIDTHS: RangeInclusive<u32> = 9..=19;
/// The part of the memory that numbers get. The rest is for idle pages. This and the peaks below were
/// measured as resident memory under a limit of 100 MB.
const USABLE: f64 = 0.8;
/// Summing terms, taking a root or writing digits in memory peaks at this many lengths of the result.
const LEAF_PEAK: f64 = 15.5;
/// A product in memory peaks at this many of its lengths, of which its transforms take four.
const PRODUCT_PEAK: f64 = 7.0;
/// A strip on its way back holds its tiles for each prime, and its chunks.
const STRIP_PEAK: f64 = PRIME_COUNT as f64 + 1.7;
/// The file holds up to 14 lengths of the result, and the place of each tile takes about 80 bytes of memory.
const INDEX_BYTES: f64 = 14.0 * 80.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Sizes {
    pub(super) format: Format,
    /// The tasks in hand: twice the threads, so that some read and write while the others compute.
    pub(super) tasks: usize,
    /// The most words in a row of one operand.
    pub(super) row_words: usize,
    /// The most chunks in a product that is taken in memory: at least eight.
    pub(super) held: usize,
    /// The most bits in a range of terms, a root or a run of digits that is computed in memory.
    pub(super) leaf_bits: u64,
}

impl Sizes {
    /// The sizes for numbers of up to `bits` bits in `memory` bytes, if that is enough.
    pub(super) fn new(bits: u64, memory: f64, context: &Context) -> Option<Self> {
        let usable = USABLE * (memory - context.overhead_for(f64::INFINITY));
        let halved = |&tasks: &usize| (tasks > 2).then(|| tasks.div_ceil(2));
        let tasks = std::iter::successors(Some(2 * context.engine().threads()), halved);
        let mut choices = tasks.flat_map(|tasks| LOG_WIDTHS.rev().map(move |log| (tasks, log)));
        choices.find_map(|(tasks, log_width)| {
            let format = Format::new(log_width, bits)?;
            let usable = usable - INDEX_BYTES * bits as f64 / 64.0 / format.width() as f64;
            let task_words = usable / 8.0 / tasks as f64;
            let sizes = Self {
                format,
                tasks,
                row_words: ((task_words / 2.0) as usize).max(2),
                held: (usable / PRODUCT_PEAK / 8.0) as usize / format.limbs(),
                leaf_bits: (8.0 * usable / LEAF_PEAK) as u64,
            };
            let longest = sizes.matrix(usize::try_from(2 * bits / format.chunk_bits() + 4).ok()?);
            let strip_words = STRIP_PEAK * (longest.all_rows() * format.width()) as f64;
            (sizes.held >= 8 && strip_words <= task_words).then_some(sizes)
        })
    }

    /// The shape of a product of this many chunks.
    pub(super) fn matrix(&self, chunks: usize) -> Matrix {
        Matrix::new(self.format, chunks, self.row_words)
    }

    /// Whether a product of this many chunks by as many or more needs no transforms on disk.
    pub(super) fn streams(&self, short: usize, long: usize) -> bool {
        short + long <= self.held || 3 * short <= self.held
    }
}
