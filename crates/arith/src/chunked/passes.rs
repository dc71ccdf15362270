//! The three passes. They are the stages of a convolution in memory, on a strip or a row at a time.

use super::matrix::{CARRY_LIMBS, Matrix, PRIME_COUNT};
use crate::Engine;
use crate::kernel::{Field, Isa, dispatch, vectors_mut};
use crate::memory::Scratch;
use crate::modular::{Direction, PRIMES};
use crate::ntt::{Plan, Roots, Row, RowWork, SPACE, TILE, constant, pack, unpack};

/// A transform of `2^this` points gets the longest tables of twiddles.
const LONG_LOG_LEN: u32 = 20;

/// The tiles of one strip, for one prime.
pub struct Strip {
    words: Scratch,
    width: usize,
}

impl Strip {
    /// The tile in `row`.
    pub fn tile(&self, row: usize) -> &[u64] {
        &self.words[row * pitch(self.width)..][..self.width]
    }

    /// The tile in `row`, to fill.
    pub fn tile_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.words[row * pitch(self.width)..][..self.width]
    }
}

/// The words from one tile of a strip to the next. Padding spreads a column over the cache.
fn pitch(width: usize) -> usize {
    width + if width >= 4096 { 520 } else { 8 }
}

fn roots<I: Isa>(isa: I, prime: usize) -> Roots<I> {
    Roots::new(isa, &PRIMES[prime], LONG_LOG_LEN)
}

impl Matrix {
    /// A strip of unknown content.
    pub fn strip(&self) -> Strip {
        let width = self.format.width();
        Strip { words: Scratch::new(self.rows * pitch(width)), width }
    }

    /// Transforms the columns of a strip. `chunks` are the operand's in it, one after another.
    pub fn forward(&self, engine: &Engine, prime: usize, chunks: &[u64]) -> Strip {
        let mut strip = self.strip();
        dispatch!(engine.kernel(), isa => self.forward_on(roots(isa, prime), chunks, &mut strip));
        strip
    }

    /// Multiplies row `index` of two operands into `a`, or squares that. Each has [`Self::row_words`].
    pub fn multiply(
        &self,
        engine: &Engine,
        prime: usize,
        index: usize,
        a: &mut Scratch,
        b: Option<&mut Scratch>,
    ) {
        dispatch!(engine.kernel(), isa => self.multiply_on(roots(isa, prime), index, a, b));
    }

    /// The product's chunks in a strip, each followed by the [`CARRY_LIMBS`] that go into the next.
    pub fn back(&self, engine: &Engine, mut strips: [Strip; PRIME_COUNT]) -> Scratch {
        let mut chunks = dispatch!(engine.kernel(), isa => self.back_on(isa, engine, &mut strips));
        engine.faults().disturb(&mut chunks);
        chunks
    }

    fn log_rows(&self) -> u32 {
        self.all_rows().ilog2()
    }

    /// Calls `transform` on a few columns at a time, with the index of the first.
    fn each_stretch<I: Isa>(
        &self,
        strip: &mut Strip,
        mut transform: impl FnMut(usize, &mut [&mut [I::Vector]]),
    ) {
        let (width, count) = (strip.width, self.all_rows());
        let step = (TILE / count).clamp(64, width);
        // The rows that truncation omits still serve as work space.
        let mut spare = Scratch::new((count - self.rows) * step);
        for start in (0..width).step_by(step) {
            let rows = strip.words.chunks_exact_mut(pitch(width));
            let rows = rows.map(|row| &mut row[start..start + step]);
            let rows = rows.chain(spare.chunks_exact_mut(step)).map(vectors_mut::<I>);
            transform(start, &mut rows.collect::<Vec<_>>());
        }
    }

    fn forward_on<I: Isa>(&self, roots: Roots<I>, chunks: &[u64], strip: &mut Strip) {
        let (format, operand) = (self.format, chunks.into());
        let given = (chunks.len() / format.limbs()).max(1);
        self.each_stretch::<I>(strip, |start, rows| {
            let first = |row: usize| row * format.width() + start;
            roots.isa.run(
                #[inline(always)]
                || pack(&roots, operand, format.bits, first, &mut rows[..given], &mut []),
            );
            roots.forward(rows, 0, given, self.rows);
        });
    }

    fn multiply_on<I: Isa>(
        &self,
        roots: Roots<I>,
        index: usize,
        a: &mut Scratch,
        b: Option<&mut Scratch>,
    ) {
        let (len, fresh) = (self.row_words() / I::LANES, 1 + usize::from(b.is_some()));
        let mut row = Row { arrays: Default::default(), kept: &[] };
        for (array, operand) in row.arrays.iter_mut().zip([a].into_iter().chain(b)) {
            *array = vectors_mut::<I>(operand);
            if self.folds {
                let zero = roots.isa.run(
                    #[inline(always)]
                    || roots.field().bias(roots.field().splat_word(0)),
                );
                array[len / 2..].fill(zero);
            }
        }
        let (sum, mut space) = ([(0, fresh - 1)], Scratch::new(SPACE));
        let node = if self.folds { 0 } else { index };
        let work = RowWork { roots, pitch: I::ROW / I::LANES, fresh, sums: &[&sum], ended: 0 };
        work.convolve(&mut row, 0, len, node, 0, vectors_mut::<I>(&mut space));
        if self.folds {
            self.fold(roots, index, row.arrays[0]);
        }
    }

    /// Reduces a whole product modulo row `index`, and divides by the factor of the columns' levels.
    fn fold<I: Isa>(&self, roots: Roots<I>, index: usize, product: &mut [I::Vector]) {
        let (prime, (low, high)) = (roots.prime, product.split_at_mut(product.len() / 2));
        let scale = prime.halves[self.log_rows() as usize];
        let wrap = prime.mul(prime.root(Direction::Squared, index), scale);
        roots.isa.run(
            #[inline(always)]
            || {
                let f = roots.field();
                let (scale, wrap) = (constant(f, prime, scale), constant(f, prime, wrap));
                for (x, &y) in low.iter_mut().zip(&*high) {
                    *x = f.reduce(f.add(f.bias(f.mul(f.bias(*x), scale)), f.mul(f.bias(y), wrap)));
                }
            },
        );
    }

    fn back_on<I: Isa>(
        &self,
        isa: I,
        engine: &Engine,
        strips: &mut [Strip; PRIME_COUNT],
    ) -> Scratch {
        for (prime, strip) in strips.iter_mut().enumerate() {
            let roots = roots(isa, prime);
            self.each_stretch::<I>(strip, |_, rows| roots.inverse(rows, 0, self.rows, true));
        }
        // A tile is unpacked as a product of one row, with the levels of the whole transform.
        let plan = Plan {
            primes: PRIME_COUNT,
            bits: self.format.bits,
            log_len: self.row_words().ilog2() + if self.folds { 0 } else { self.log_rows() },
            log_row: self.format.log_width,
            rows: 1,
            wraps: false,
            cost: 0.0,
        };
        let len = self.format.limbs() + CARRY_LIMBS;
        let mut chunks = Scratch::new(self.rows * len);
        for (row, chunk) in chunks.chunks_exact_mut(len).enumerate() {
            let tiles = strips.each_ref().map(|strip| strip.tile(row));
            chunk.copy_from_slice(&unpack(isa, engine, &plan, tiles, 0..len, false));
        }
        chunks
    }
}
