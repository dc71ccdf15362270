//! Products by a complex FFT on doubles, with a proven bound on the rounding errors.
//!
//! An operand is cut into `2N` balanced digits (`pack`). Digits `j` and `j + N` are the parts of one
//! point, so a product modulo `x^N - i` is that of the digits modulo `x^2N + 1`: the right-angle
//! convolution. A pass of radix 3, 4, 5 or 7 runs down the columns of a matrix (`columns`). A long transform
//! takes further levels there. Each row is then transformed, multiplied and transformed back while it is in the cache (`rows`). After the
//! inverse column pass, the coefficients are rounded and carried (`unpack`).
//!
//! No coefficient is off by more than `c 2^-53 sum |a| |b|`, in the Euclidean norms of the digits.
//! `docs/bounds/fft.md` derives `c`. The norms are measured in every product, which is refused unless
//! the bound is below 15/16 and every coefficient is within 1/16 of an integer.

mod butterfly;
mod columns;
mod complex;
mod convolve;
mod pack;
mod plan;
mod roots;
mod rows;
#[cfg(test)]
mod tests;
mod twiddles;
mod unpack;

pub use convolve::{Transform, convolve, transform};
pub use plan::{Digits, Plan};
