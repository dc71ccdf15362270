//! Products of numbers that are lists of chunks, as three passes. Each pass is a pure function from a
//! few chunks to a few chunks, so a disk can run them in turn and a cluster as tasks.
//!
//! The coefficients fill a [`Matrix`] row by row, a chunk to a *tile*. The tiles above each other form
//! a *strip*: with `s` strips, chunk `k` lies in row `k / s` of strip `k % s`.
//!
//! | Pass | Takes | Gives |
//! |---|---|---|
//! | [`Matrix::forward`] | An operand's chunks in one strip | The strip's tiles for one prime |
//! | [`Matrix::multiply`] | One row of tiles of each operand, for one prime | That row of the product |
//! | [`Matrix::back`] | One strip of the product, for all primes | Its chunks, each with a carry |
//!
//! Tiles are in the kernel's own form, so all passes of a product must use one kernel. A [`Tile`] converts
//! them for passes on different machines.

mod matrix;
mod passes;
mod plain;

pub use crate::memory::Scratch as Buffer;
pub use matrix::{CARRY_LIMBS, Format, Matrix, PRIME_COUNT};
pub use passes::Strip;
pub use plain::Tile;

use crate::kernel::{Isa, dispatch};
use crate::{Engine, limbs};

/// The bytes of `words`, in the order of memory.
pub fn as_bytes(words: &[u64]) -> &[u8] {
    crate::kernel::bytes(words)
}

/// The bytes of `words`, to write.
pub fn as_bytes_mut(words: &mut [u64]) -> &mut [u8] {
    // SAFETY: a word is eight bytes and takes any bits, and bytes need no alignment.
    unsafe { std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), 8 * words.len()) }
}

impl Engine {
    /// The number with these limbs modulo `2^61 - 1`, on this thread.
    pub fn residue(&self, words: &[u64]) -> u64 {
        dispatch!(self.kernel(), isa => isa.run(#[inline(always)] || limbs::residue(words)))
    }
}
