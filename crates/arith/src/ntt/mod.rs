//! Products by number-theoretic transforms modulo three or four primes.
//!
//! Operands are cut into coefficients (`pack`). For each prime, the first levels of the transform run
//! down the columns of a matrix, truncated to the rows that the product needs (`tiles`, `columns`). Each row is
//! then transformed, multiplied and transformed back while it is in the cache (`rows`). After the
//! inverse column transform, the residues are recombined and carried (`unpack`).

mod butterfly;
mod columns;
mod convolve;
mod pack;
mod plan;
mod quartics;
mod rows;
mod tiles;
mod twiddles;
mod unpack;

pub use convolve::{Input, convolve, sum_bits, transform};
pub use pack::pack;
pub use plan::{Plan, Shape, capacity};
pub use rows::{MAX_INPUTS, Row, RowWork, SPACE, Sum, repeat_pass};
pub use tiles::TILE;
pub use twiddles::{Roots, constant};
pub use unpack::unpack;
