//! Elementary functions in fixed point, from two limbs to 1600, with proven error bounds.
//!
//! A kernel reduces its argument by factors `1 + t` or `1 + it`, where `t` has a few bits and tables hold
//! `log(1 + t)` and `atan t`, and then sums a short series. It returns its error in units of its last
//! place, as derived at the head of its file. Guesses choose the factors and never enter a bound.

mod atan;
mod balls;
mod entries;
mod exp;
mod fixed;
mod float;
mod horner;
mod kernels;
mod lazy_engine;
mod log;
mod rectangular;
mod reduction;
mod series;
mod sin_cos;
mod tables;
mod taylor;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use balls::{at_midpoint, serves};
pub use float::Float;
pub(crate) use float::Interval;
pub use kernels::FloatFunction;
pub(crate) use kernels::{evaluate, limbs_for, sin_and_cos};
pub(crate) use lazy_engine::LazyEngine;
pub(crate) use tables::{EAGER_LIMBS, MAX_LIMBS, MEDIUM_LIMBS};
pub(crate) use workspace::{MAX_TOP, Number, Workspace};
