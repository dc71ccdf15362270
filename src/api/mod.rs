//! The public calls, and what they return.

pub(crate) mod calls;
mod complex;
mod enclosure;
pub(crate) mod float;
mod function;
mod job;

pub use complex::calc_complex;
pub use enclosure::Enclosure;
pub use function::Function;
pub use job::Job;
