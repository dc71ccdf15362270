//! Series `scale * sum_{k>=1} P(k)/Q(k) * prod_{j<k} R(j)/Q(j)`, and their sums as enclosures.
//!
//! `decay` estimates how many terms a precision needs, and `tail` bounds the others. The terms are cut
//! into a few blocks. Each is summed exactly by binary splitting (`tree`, `node`, `lanes`, `horner`),
//! with small primes cancelled (`sieve`, `primes`). `sum` chains the blocks from the last, at rising precision.
//!
//! Finite sums and those with harmonic numbers are split over dual numbers (`dual`, `harmonic`), and
//! `summand` has the terms that also hold powers of a number that is not rational.

mod block;
mod decay;
mod definition;
mod dual;
pub(crate) mod families;
#[cfg(test)]
mod fit;
mod harmonic;
mod horner;
mod lanes;
mod layout;
mod model;
mod node;

mod polynomial;
mod powers;
mod primes;
mod ranges;
mod record;
mod saves;
mod sieve;
mod sum;
mod summand;
mod tail;
#[cfg(test)]
mod tests;
mod tree;
mod words;

pub(crate) use block::Block;
pub(crate) use definition::{Goal, Series, Sum};
pub(crate) use dual::{DualSeries, append, quotient};
pub(crate) use harmonic::{Harmonic, least_with};
pub(crate) use layout::Rules;
pub(crate) use polynomial::{Factored, Polynomial};
pub(crate) use ranges::Ranges;
pub(crate) use summand::Summand;
pub(crate) use tail::MAX_DEGREE;
