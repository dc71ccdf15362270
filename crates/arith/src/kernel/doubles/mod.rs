//! The kernel of AVX2 and NEON: integers are held exactly in doubles, and fused multiply-adds give
//! both halves of their products.

mod basecase;
mod batch;
mod digits;
mod field;
mod lanes;
mod split;

#[cfg(test)]
pub use lanes::assert_lanes_are_as_documented;
pub use lanes::{Lanes, OVERLAPPING};
pub(crate) use lanes::{floats_of_lanes, intrinsics};

use super::{
    Costs, Floats, Isa, LANES, Row, TableCache, Term, isa::COLUMN_RUN, karatsuba, vectors,
    vectors_mut,
};
use crate::modular::Prime;
use crate::{Limbs, Operand};
use field::Doubles;
use split::{TWO_52, in_twos};
use std::ops::Range;

// SAFETY: `Floats` asks the same of its vector, which has four lanes.
unsafe impl<L: Lanes> Isa for L {
    type Vector = <L as Floats>::Vector;
    type Field = Doubles<L>;
    type Floats = L;
    const LANES: usize = 4;
    const ROW: usize = 1024;
    const DIGIT_BITS: usize = basecase::BITS;
    const COSTS: Costs = <L as Lanes>::COSTS;

    #[inline(always)]
    fn run<R>(self, job: impl FnOnce() -> R) -> R {
        Floats::run(self, job)
    }

    #[inline(always)]
    fn field(self, prime: &Prime) -> Doubles<L> {
        Doubles::new(self, prime)
    }

    #[inline(always)]
    fn floats(self) -> Self::Floats {
        self
    }

    fn tables() -> &'static TableCache<<L as Floats>::Vector> {
        <L as Lanes>::tables()
    }

    #[inline(always)]
    fn digit_word(value: u64) -> u64 {
        debug_assert!(value >> 52 == 0);
        (f64::from_bits(value | TWO_52.to_bits()) - TWO_52).to_bits()
    }

    #[inline(always)]
    fn digit_value(word: u64) -> u64 {
        (f64::from_bits(word) + TWO_52).to_bits() ^ TWO_52.to_bits()
    }

    #[inline(always)]
    fn column(self, a: &[Row], b: &[Row]) -> [Row; 2] {
        debug_assert!(a.len() == b.len() && a.len() <= COLUMN_RUN);
        let mut sums = [basecase::empty(self); LANES / 4];
        in_twos(
            a.len(),
            #[inline(always)]
            |j| {
                let (a, b) = (vectors::<Self>(&a[j].0), vectors::<Self>(&b[b.len() - 1 - j].0));
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.mul_add(self, a[i], b[i]);
                }
            },
        );
        let mut halves = [Row([0; LANES]); 2];
        for (i, sum) in sums.into_iter().enumerate() {
            for (half, integers) in halves.iter_mut().zip(basecase::integers(self, sum)) {
                vectors_mut::<Self>(&mut half.0)[i] = integers;
            }
        }
        halves
    }

    #[inline(always)]
    fn sum_rows(self, terms: &[Term<'_>], len: usize, rows: &mut Vec<Row>, space: &mut Vec<Row>) {
        batch::sum_rows(self, terms, len, rows, space);
    }

    #[inline(always)]
    fn recombine<const PRIMES: usize>(
        self,
        digits: [&[u64]; PRIMES],
        bits: usize,
        out: &mut [u64],
    ) {
        digits::recombine(self, digits, bits, out);
    }

    fn basecase(self, terms: &[(Operand<'_>, Operand<'_>)], window: Range<usize>) -> Limbs {
        match L::scalars(terms, &window) {
            Some(base) => karatsuba::sum_of_products(terms, window, base),
            None => Floats::run(
                self,
                #[inline(always)]
                || basecase::sum_of_products(self, terms, window),
            ),
        }
    }
}
