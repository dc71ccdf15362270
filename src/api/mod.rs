//! The public calls, and what they return.

pub(crate) mod calls;
mod enclosure;
pub(crate) mod float;
mod function;
mod job;

pub use enclosure::Enclosure;
pub use function::Function;
pub use job::Job;
