//! Decimal digits of a binary fraction by a scaled remainder tree.
//!
//! The first `k` digits of `y` are those of its top half, and the others are those of `frac(y 10^k)`,
//! a middle product with `5^k`. Invariant: what follows the last digit of a node lies well inside
//! `(0, 1)` units, so errors in its guard limb change no digit. A right child inherits that. For a left
//! child the right one is what follows, and an eighth to a quarter of a unit moves it off the nearer end.
//!
//! The tree is complete, and so may have a few more digits than are asked for. The invariant need not
//! hold among those: they follow a half unit, from which no error carries.

use crate::{Engine, Kept, Limbs, Nat, limbs, make_room};
use std::io;

/// The most digits in a leaf, which takes them off by single limbs (measured on Zen 4).
const LEAF_DIGITS: u64 = 480;
/// Threads share a node from this many digits.
const PARALLEL_DIGITS: usize = 1 << 15;
/// For each thread, the most digits that are held in memory. More than two get an eighth of all at most.
const BUFFER_DIGITS: usize = 1 << 21;

/// At least `log2(10^digits)`, and less than one more for any practical size.
fn decimal_bits(digits: u64) -> u64 {
    // log2(10) * 2^62, rounded up
    ((u128::from(digits) * 0xd49a_784b_cd1b_8aff) >> 62) as u64 + 1
}

/// The limbs of a fraction that holds `digits` digits, with a guard limb.
fn fraction_limbs(digits: u64) -> usize {
    decimal_bits(digits).div_ceil(64) as usize + 1
}

/// The digits in a leaf of the tree for `places` digits, and its depth.
fn shape(places: u64) -> (u64, u32) {
    let depth = places.div_ceil(LEAF_DIGITS).next_power_of_two().ilog2();
    (places.div_ceil(1 << depth), depth)
}

/// The limbs of the fraction that [`Tree::write`] takes.
pub fn root_limbs(places: u64) -> usize {
    let (leaf, depth) = shape(places);
    fraction_limbs(leaf << depth)
}

pub struct Tree {
    places: u64,
    leaf: u64,
    /// Entry `j` is `5^k 2^(k mod 64)` for `k = leaf 2^j`. A node of level `j + 1` has `2k` digits.
    powers: Vec<Nat>,
}

/// A tree at work.
struct Walk<'a> {
    tree: &'a Tree,
    engine: &'a Engine,
    /// The transforms of the powers that serve many nodes.
    kept: Vec<Kept<'a>>,
}

impl Tree {
    pub fn new(engine: &Engine, places: u64) -> Self {
        let (leaf, depth) = shape(places);
        let mut powers: Vec<Nat> = Vec::new();
        for level in 0..depth {
            powers.push(match powers.last() {
                None => &engine.pow(&Nat::from(5), leaf) << (leaf % 64),
                Some(last) => {
                    let mut square = engine.mul(last, last);
                    square >>= 2 * ((leaf << (level - 1)) % 64) / 64 * 64;
                    square
                }
            });
        }
        Self { places, leaf, powers }
    }

    /// Hands the digits of `fraction` to `sink`. It may lack the zeros at the top of its [`root_limbs`].
    /// About half a unit must follow the last digit.
    pub fn write(
        &self,
        engine: &Engine,
        fraction: &[u64],
        sink: &mut dyn FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        let (depth, mut left) = (self.powers.len(), self.places as usize);
        let digits = |level: usize| (self.leaf << level) as usize;
        let most = (left / 8).max(2 * BUFFER_DIGITS);
        let is_held = |level: usize| {
            digits(level) <= BUFFER_DIGITS
                || digits(level) <= most.min(BUFFER_DIGITS.saturating_mul(engine.threads()))
        };
        let halves = |walk: &Walk<'_>, fraction: &[u64], level: usize| {
            let (first, second) = engine.enter(true, || walk.split(fraction, level));
            [(second, level - 1), (first, level - 1)]
        };

        // The first split takes the most memory, so it comes before any transform is kept.
        let mut walk = Walk { tree: self, engine, kept: Vec::new() };
        let mut pending = match is_held(depth) {
            true => vec![(Limbs::from(fraction).cut(0..self.limbs(depth)), depth)],
            false => halves(&walk, fraction, depth).into(),
        };
        let keep = |level: usize| {
            engine.keep(self.powers[level].limbs(), self.limbs(level + 1), self.window(level + 1))
        };
        walk.kept = engine.map(left >= PARALLEL_DIGITS, depth.saturating_sub(2), keep);

        let mut buffer = Vec::new();
        while let Some((fraction, level)) = pending.pop().filter(|_| left > 0) {
            if is_held(level) {
                if level < depth {
                    make_room(engine.threads(), digits(level));
                }
                buffer.resize(digits(level), 0);
                engine.enter(buffer.len() >= PARALLEL_DIGITS, || {
                    walk.fill(fraction, level, &mut buffer);
                });
                sink(&buffer[..digits(level).min(left)])?;
                left -= digits(level).min(left);
            } else {
                pending.extend(halves(&walk, &fraction, level));
                sink(&[])?;
            }
        }
        Ok(())
    }

    fn limbs(&self, level: usize) -> usize {
        fraction_limbs(self.leaf << level)
    }

    /// The limbs of a node's product with its power that form the right child.
    fn window(&self, level: usize) -> std::ops::Range<usize> {
        let point = self.limbs(level) - (self.leaf << (level - 1)) as usize / 64;
        point - self.limbs(level - 1)..point
    }
}

impl Walk<'_> {
    fn split(&self, fraction: &[u64], level: usize) -> (Limbs, Limbs) {
        let (tree, window) = (self.tree, self.tree.window(level));
        let second = match self.kept.get(level - 1) {
            Some(kept) => self.engine.mul_kept(fraction, kept),
            None => self.engine.mul_window(fraction, tree.powers[level - 1].limbs(), window),
        };
        let top = fraction.get(tree.limbs(level) - second.len()..).unwrap_or_default();
        let mut first = Limbs::from(top).cut(0..second.len());
        let half = tree.leaf << (level - 1);
        let unit_bits = tree.powers[level - 1].bit_len() + half / 64 * 64;
        let bit = 64 * first.len() - unit_bits as usize - 2;
        if second[second.len() - 1] >> 63 == 0 {
            limbs::add_limb(&mut first[bit / 64..], 1 << (bit % 64));
        } else {
            limbs::sub_limb(&mut first[bit / 64..], 1 << (bit % 64));
        }
        (first, second)
    }

    fn fill(&self, mut fraction: Limbs, level: usize, out: &mut [u8]) {
        if level == 0 {
            return leaf(&mut fraction, out);
        }
        let (first, second) = self.split(&fraction, level);
        drop(fraction);
        let parallel = out.len() >= PARALLEL_DIGITS;
        let (left, right) = out.split_at_mut(out.len() / 2);
        self.engine.join(
            parallel,
            || self.fill(first, level - 1, left),
            || self.fill(second, level - 1, right),
        );
    }
}

/// Takes digits off the top of `fraction`, dropping the low limbs that no longer matter.
fn leaf(fraction: &mut [u64], out: &mut [u8]) {
    let (words, rest) = out.as_chunks_mut::<16>();
    let mut next = |index: usize| {
        // Sixteen digits use up more than 53 bits.
        sixteen_digits(limbs::mul_limb(&mut fraction[53 * index / 64..], 10u64.pow(16), 0))
    };
    for (index, word) in words.iter_mut().enumerate() {
        *word = next(index);
    }
    if !rest.is_empty() {
        let len = rest.len();
        rest.copy_from_slice(&next(words.len())[..len]);
    }
}

/// The ASCII digits of `word`, which is below `10^16`.
#[inline]
pub fn sixteen_digits(word: u64) -> [u8; 16] {
    // Each step splits every field of a word in two, by a multiplication that divides exactly in that range.
    let eight = |n: u64| {
        let fours = (n / 10_000) | (n % 10_000) << 32;
        let high = (fours * 10_486) >> 20 & 0x7f_0000_007f;
        let twos = high | (fours - 100 * high) << 16;
        let high = (twos * 103) >> 10 & 0x000f_000f_000f_000f;
        high | (twos - 10 * high) << 8 | 0x3030_3030_3030_3030
    };
    (u128::from(eight(word / 100_000_000)) | u128::from(eight(word % 100_000_000)) << 64)
        .to_le_bytes()
}
