//! The search for the best `n` series for `n` logarithms or arctangents (the paper's Section 3).

mod brute;
mod by_cost;
mod by_time;
mod coset;
mod deadline;
mod enumeration;
mod fincke_pohst;
mod lehmer;
mod milp;
mod monte_carlo;
mod over_bases;
mod region;
mod request;
mod separator;
mod shard;
mod shells;
mod sieve;
#[cfg(test)]
mod tables;
mod target;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod time_tests;
mod two_adic;
mod value_bound;

pub(crate) use deadline::Deadline;
pub(crate) use over_bases::quick_rows;
pub use request::{Objective, Search};
pub use shard::{Shard, ShardResult};
