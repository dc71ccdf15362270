//! The numerical methods of the special functions. Estimates in floating point choose methods, term counts
//! and precisions, and never enter a bound. Thresholds were measured on Zen 3 with AVX2.
//!
//! | File | Job |
//! |---|---|
//! | `kept`, `words`, `work` | Constants that short calls share; products of words, and primes; progress |
//! | `rectangular`, `recurrence` | A series at a long argument; binary splitting of a recurrence in two unknowns |
//! | `factorial`, `rising`, `bernoulli`, `stirling` | The gamma function |
//! | `zeta`, `ramanujan`, `borwein`, `hurwitz` | The zeta function, and the tails of its series |
//! | `erf`, `erf_series`, `erf_burst` | The error function |
//! | `lambert` | Lambert's W |

mod bernoulli;
mod borwein;
mod erf;
mod erf_burst;
mod erf_series;
mod factorial;
mod hurwitz;
mod kept;
mod lambert;
mod ramanujan;
mod rectangular;
mod recurrence;
mod rising;
mod stirling;
mod words;
mod work;
mod zeta;

pub(super) use bernoulli::{bernoulli, numerator_bits};
pub(super) use erf::{ErrorFunction, gaussian_bound};
pub(super) use factorial::{Factorial, log2_factorial};
pub(super) use hurwitz::Hurwitz;
pub(super) use lambert::Lambert;
pub(super) use stirling::Stirling;
pub(super) use words::odd_product;
pub(super) use zeta::Zeta;
