//! The digits of a binary fraction by a scaled remainder tree.
//!
//! The first `k` digits of `y` are those of its top half, and the others are those of `frac(y radix^k)`,
//! a middle product with `odd^k`. Invariant: what follows the last digit of a node lies well inside
//! `(0, 1)` units, so errors in its guard limb change no digit. A right child inherits that. For a left
//! child the right one is what follows, and an eighth to a quarter of a unit moves it off the nearer end.
//!
//! The tree is complete, and so may have a few more digits than are asked for. The invariant need not
//! hold among those: they follow a half unit, from which no error carries.

use super::base::Base;
use crate::{Engine, Kept, Limbs, Nat, limbs, make_room};
use std::io;

/// The most digits in a leaf, which takes them off by single limbs (measured on Zen 4).
const LEAF_DIGITS: u64 = 480;
/// Threads share a node from this many digits.
const PARALLEL_DIGITS: usize = 1 << 15;
/// For each thread, the most digits that are held in memory. More than two get an eighth of all at most.
const BUFFER_DIGITS: usize = 1 << 21;

/// The limbs of a fraction that holds `digits` digits, with a guard limb.
fn fraction_limbs(base: Base, digits: u64) -> usize {
    (base.bits(digits as i64) as u64 + 1).div_ceil(64) as usize + 1
}

/// The digits in a leaf of the tree for `places` digits, and its depth.
fn shape(places: u64) -> (u64, u32) {
    let depth = places.div_ceil(LEAF_DIGITS).next_power_of_two().ilog2();
    (places.div_ceil(1 << depth), depth)
}

/// The limbs of the fraction that [`Tree::write`] takes.
pub fn root_limbs(base: Base, places: u64) -> usize {
    let (leaf, depth) = shape(places);
    fraction_limbs(base, leaf << depth)
}

pub struct Tree {
    base: Base,
    places: u64,
    leaf: u64,
    /// Entry `j` is `odd^k 2^(twos k mod 64)` for `k = leaf 2^j`. A node of level `j + 1` has `2k` digits.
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
    pub fn new(engine: &Engine, base: Base, places: u64) -> Self {
        let (leaf, depth) = shape(places);
        let mut powers: Vec<Nat> = Vec::new();
        for level in 0..depth {
            powers.push(match powers.last() {
                None => &engine.pow(&Nat::from(base.odd), leaf) << (base.twos * leaf % 64),
                Some(last) => {
                    let mut square = engine.mul(last, last);
                    square >>= 2 * (((base.twos * leaf) << (level - 1)) % 64) / 64 * 64;
                    square
                }
            });
        }
        Self { base, places, leaf, powers }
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
        let keep = |level: usize| {
            engine.keep(self.powers[level - 1].limbs(), self.limbs(level), self.window(level))
        };

        // Long nodes are split a level at a time, so that only one long transform is kept.
        let (mut level, mut nodes) = (depth, Vec::new());
        while !is_held(level) {
            let kept = engine.enter(true, || (level < depth).then(|| keep(level)));
            let split = |node: &[u64]| {
                engine.enter(true, || self.split(engine, node, level, kept.as_ref()))
            };
            let others = std::mem::take(&mut nodes).into_iter().map(|node: Limbs| split(&node));
            for halves in (level == depth).then(|| split(fraction)).into_iter().chain(others) {
                nodes.extend(halves);
                sink(&[])?;
            }
            level -= 1;
        }
        if level == depth {
            nodes.push(Limbs::from(fraction).cut(0..self.limbs(depth)));
        }
        let levels = level.min(depth.saturating_sub(2));
        let kept = engine.map(left >= PARALLEL_DIGITS, levels, |level| keep(level + 1));
        let walk = Walk { tree: self, engine, kept };

        let mut buffer = Vec::new();
        for node in nodes.into_iter().take(left.div_ceil(digits(level).max(1))) {
            if level < depth {
                make_room(engine.threads(), digits(level));
            }
            buffer.resize(digits(level), 0);
            engine.enter(buffer.len() >= PARALLEL_DIGITS, || walk.fill(node, level, &mut buffer));
            sink(&buffer[..digits(level).min(left)])?;
            left -= digits(level).min(left);
        }
        Ok(())
    }

    fn limbs(&self, level: usize) -> usize {
        fraction_limbs(self.base, self.leaf << level)
    }

    /// The limbs of a node's product with its power that form the right child.
    fn window(&self, level: usize) -> std::ops::Range<usize> {
        let point =
            self.limbs(level) - (((self.base.twos * self.leaf) << (level - 1)) / 64) as usize;
        point - self.limbs(level - 1)..point
    }

    /// The two children of a node. Its power may be `kept`.
    fn split(
        &self,
        engine: &Engine,
        fraction: &[u64],
        level: usize,
        kept: Option<&Kept<'_>>,
    ) -> [Limbs; 2] {
        let second = match kept {
            Some(kept) => engine.mul_kept(fraction, kept),
            None => engine.mul_window(fraction, self.powers[level - 1].limbs(), self.window(level)),
        };
        let top = fraction.get(self.limbs(level) - second.len()..).unwrap_or_default();
        let mut first = Limbs::from(top).cut(0..second.len());
        let twos = (self.base.twos * self.leaf) << (level - 1);
        let unit_bits = self.powers[level - 1].bit_len() + twos / 64 * 64;
        let bit = 64 * first.len() - unit_bits as usize - 2;
        if second[second.len() - 1] >> 63 == 0 {
            limbs::add_limb(&mut first[bit / 64..], 1 << (bit % 64));
        } else {
            limbs::sub_limb(&mut first[bit / 64..], 1 << (bit % 64));
        }
        [first, second]
    }
}

impl Walk<'_> {
    fn fill(&self, mut fraction: Limbs, level: usize, out: &mut [u8]) {
        if level == 0 {
            // A constant radix makes the decimal leaf faster.
            return match self.tree.base {
                Base { radix: 10, .. } => leaf(Base::new(10), &mut fraction, out),
                base => leaf(base, &mut fraction, out),
            };
        }
        let [first, second] =
            self.tree.split(self.engine, &fraction, level, self.kept.get(level - 1));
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
#[inline(always)]
fn leaf(base: Base, fraction: &mut [u64], out: &mut [u8]) {
    let (len, word) = base.word();
    let mut write = |index: usize, digits: &mut [u8]| {
        let low = word.ilog2() as usize * index / 64;
        base.write_word(limbs::mul_limb(&mut fraction[low..], word, 0), digits);
    };
    let (whole, mut words) = (out.len() / len, out.chunks_exact_mut(len));
    words.by_ref().enumerate().for_each(|(index, digits)| write(index, digits));
    if let rest @ [_, ..] = words.into_remainder() {
        write(whole, rest);
    }
}
