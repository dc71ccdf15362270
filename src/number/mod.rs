//! Exact numbers: how they are read, and their arithmetic.

mod account;
mod arithmetic;
mod decimal;
mod exact;
mod fixed_point;
mod gaussian;
mod near;
mod parse;
mod primes;
mod roots;

pub(crate) use account::{Account, Usage};
pub(crate) use arithmetic::{ConstantFolder, common_denominator};
pub(crate) use decimal::{Decimal, LIMB_FIVES};
pub(crate) use exact::{Exact, single_thread};
pub use fixed_point::FixedPoint;
pub(crate) use gaussian::Gaussian;
pub(crate) use near::Near;
pub(crate) use parse::{NO_NUMBER, literal_length, parse};
pub(crate) use primes::{gaussian_primes, is_prime, primes, two_squares};
