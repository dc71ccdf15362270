//! Tiles as plain residues, which every kernel writes alike and can read.

use crate::Engine;
use crate::kernel::{Field, Isa, dispatch, vectors_mut};
use crate::modular::PRIMES;
use crate::ntt::constant;

/// What a tile holds, with the index of its prime.
#[derive(Clone, Copy, Debug)]
pub enum Tile {
    /// An output of the first pass.
    Operand(usize),
    /// An output of the second, which a kernel has divided by its own `2^SHIFT`.
    Product(usize),
}

impl Tile {
    /// Turns `words` from the kernel's form into residues from 0 to below the prime.
    pub fn to_plain(self, engine: &Engine, words: &mut [u64]) {
        dispatch!(engine.kernel(), isa => self.leave(isa, words));
    }

    /// Undoes [`Self::to_plain`], on any kernel.
    pub fn to_native(self, engine: &Engine, words: &mut [u64]) {
        dispatch!(engine.kernel(), isa => self.enter(isa, words));
    }

    fn leave<I: Isa>(self, isa: I, words: &mut [u64]) {
        let (Self::Operand(prime) | Self::Product(prime)) = self;
        let (prime, is_product) = (&PRIMES[prime], matches!(self, Self::Product(_)));
        let shift = if is_product { I::Field::SHIFT as usize } else { 0 };
        isa.run(
            #[inline(always)]
            || {
                let f = isa.field(prime);
                let factor = constant(f, prime, prime.powers_of_two[shift]);
                for x in vectors_mut::<I>(words) {
                    *x = f.digit(f.mul(if is_product { f.bias(*x) } else { *x }, factor), true);
                }
                words.iter_mut().for_each(|word| *word = I::digit_value(*word));
            },
        );
    }

    fn enter<I: Isa>(self, isa: I, words: &mut [u64]) {
        let (Self::Operand(prime) | Self::Product(prime)) = self;
        let (prime, is_product) = (&PRIMES[prime], matches!(self, Self::Product(_)));
        let root = prime.halves[I::Field::SHIFT as usize / 2];
        isa.run(
            #[inline(always)]
            || {
                let f = isa.field(prime);
                let factor = constant(f, prime, prime.mul(root, root));
                words.iter_mut().for_each(|word| *word = I::digit_word(*word));
                for x in vectors_mut::<I>(words) {
                    *x = if is_product { f.mul(*x, factor) } else { f.bias(*x) };
                }
            },
        );
    }
}
