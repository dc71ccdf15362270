//! Expressions as users write them, in text or in Rust, and their way into a graph.

mod argument;
mod lower;
mod names;
mod operators;
mod parse;
mod place;
mod sums;
mod tokens;
mod tree;

pub use argument::{Argument, IntoArgument};
pub(crate) use names::find;
pub(crate) use place::Place;
pub use tree::Expr;
pub(crate) use tree::{BYTES_PER_PART, Term};
