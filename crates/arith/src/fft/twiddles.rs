//! Tables of twiddle factors, each built on first use.
//!
//! Node `j` of level `l` is a polynomial modulo `x^len - e(t)`, for `e(t) = exp(2 pi i t)` and
//! `t = (1/4 + j with its l bits reversed) / 2^l`. That does not depend on `len`, so all lengths share
//! the tables. Descendant `x` of a node, `d` levels down, has `t / 2^d + phi(x)`, where `phi` mirrors the
//! bits of `x` at the point. So its twiddles are products of two stored ones, and no table need be long.

use super::complex::{Complex, complexes};
use super::roots::root;
use crate::kernel::Floats;
use crate::memory::prefetch;
use once_cell::race::OnceBox;

/// More levels than any row has.
const LEVELS: usize = 28;
/// The most vectors in a block: the part of a row that is transformed in the nearest cache.
pub const BLOCK: usize = 128;
const DEPTHS: usize = BLOCK.ilog2() as usize + 1;
/// Within a block that has this level or a later one, the last two passes compute their twiddles.
pub const DEEP_LEVEL: u32 = 6;

/// The real and the imaginary parts of the twiddles of one node, for radix `R`.
pub type Twiddles<const R: usize> = [[f64; R]; 2];

/// `count` consecutive nodes of one level.
#[derive(Clone, Copy)]
pub struct Nodes {
    pub level: u32,
    pub first: usize,
    pub count: usize,
}

impl Nodes {
    /// Their descendants `levels` further down.
    #[inline(always)]
    pub fn below(self, levels: u32) -> Self {
        Self {
            level: self.level + levels,
            first: self.first << levels,
            count: self.count << levels,
        }
    }

    /// Only node `index` of these.
    pub fn one(self, index: usize) -> Self {
        debug_assert!(index < self.count);
        Self { first: self.first + index, count: 1, ..self }
    }

    /// For each node, `e(k t / R)` for `k < R`: the twiddles of its butterflies of radix `R`.
    #[inline(always)]
    pub fn twiddles<const R: usize>(self) -> &'static [Twiddles<R>] {
        self.first_twiddles::<R>(0)
    }

    /// For each node, the twiddles of its first descendant `depth` levels down.
    #[inline(always)]
    pub fn first_twiddles<const R: usize>(self, depth: u32) -> &'static [Twiddles<R>] {
        type Tables = [[OnceBox<Vec<f64>>; LEVELS]; DEPTHS];
        static TABLES: [Tables; 3] =
            [const { [const { [const { OnceBox::new() }; LEVELS] }; DEPTHS] }; 3];
        let Self { level, first, count } = self;
        let table = &TABLES[R.ilog2() as usize - 1][depth as usize][level as usize];
        let table = table.get_or_init(|| {
            let denominator = (4 * R as u64) << (level + depth);
            let node = |j: usize| {
                let power = |k| root(k as u64 * (1 + 4 * reversed(j, level)), denominator);
                let powers: [_; R] = std::array::from_fn(power);
                [0, 1].map(|part| powers.map(|power| power[part]))
            };
            Box::new((0..1 << level).flat_map(node).flatten().collect())
        });
        let own: &[Twiddles<R>] = &table.as_chunks().0.as_chunks().0[first..first + count];
        // Nodes are taken in order, and the long tables do not stay in the cache.
        prefetch(own.as_ptr_range().end.wrapping_add(1));
        own
    }
}

/// `e(k phi(x) / radix)`, which takes twiddle `k` of a node's first descendant to that of descendant `x`.
const fn sibling_factor(x: usize, k: usize, radix: usize) -> [f64; 2] {
    root(k as u64 * reversed(x, DEPTHS as u32), (radix as u64) << DEPTHS)
}

/// Entry `x` has the [`sibling_factor`]s for radix 4.
pub static SIBLING_FACTORS: [Twiddles<4>; BLOCK / 4] = {
    let (mut table, mut i) = ([[[0.0; 4]; 2]; BLOCK / 4], 0);
    while i < BLOCK {
        [table[i / 4][0][i % 4], table[i / 4][1][i % 4]] = sibling_factor(i / 4, i % 4, 4);
        i += 1;
    }
    table
};

const fn reversed(index: usize, bits: u32) -> u64 {
    (index as u64).reverse_bits().unbounded_shr(64 - bits)
}

/// Vectors of roots, in words that have room to align them.
struct Vectors(OnceBox<Vec<u64>>);

impl Vectors {
    /// Lane `l` of vector `i < count` is `value(i, l)`.
    #[inline(always)]
    fn get<F: Floats>(
        &'static self,
        count: usize,
        value: impl Fn(usize, usize) -> [f64; 2],
    ) -> &'static [Complex<F>] {
        let padding = |words: &[u64]| words.as_ptr().addr().wrapping_neg() / 8 % 8;
        let len = 2 * F::WIDTH * count;
        let words = self.0.get_or_init(|| {
            let mut words = vec![0; len + 8];
            let start = padding(&words);
            for (i, word) in words[start..start + len].iter_mut().enumerate() {
                *word = value(i / F::WIDTH / 2, i % F::WIDTH)[i / F::WIDTH % 2].to_bits();
            }
            Box::new(words)
        });
        complexes(&words[padding(words)..][..len])
    }
}

/// Lane `l` of entry `[s][k]` is the [`sibling_factor`] of descendant `s W + l`, for radix `W`.
#[inline(always)]
pub fn lane_factors<F: Floats, const W: usize>() -> &'static [[Complex<F>; W]] {
    static TABLES: [Vectors; 3] = [const { Vectors(OnceBox::new()) }; 3];
    let factor = |i: usize, lane| sibling_factor(i / W * W + lane, i % W, W);
    TABLES[W.ilog2() as usize - 1].get(BLOCK, factor).as_chunks().0
}

/// Entry `[v % R][k]` is the weight of vector `v` of row `k`, after a column pass of odd radix `R`.
///
/// The row is then modulo `x^len - i e(k/R)`. Putting `x = e(k s/R) z`, where `s len = 1` modulo `R`,
/// makes that `z^len - i`.
#[inline(always)]
pub fn row_weights<F: Floats, const R: usize>(len: usize) -> &'static [[Complex<F>; R]] {
    static TABLES: [[Vectors; 7]; 9] = [const { [const { Vectors(OnceBox::new()) }; 7] }; 9];
    let weight = |i: usize, lane| {
        let inverse = (1..R).find(|s| s * (len % R) % R == 1).expect("the radix is odd");
        root((i % R * inverse * (i / R * F::WIDTH + lane)) as u64, R as u64)
    };
    let table = &TABLES[3 * (F::WIDTH.ilog2() as usize - 1) + R / 2 - 1][len % R];
    table.get(R * R, weight).as_chunks().0
}
