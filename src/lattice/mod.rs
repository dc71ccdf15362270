//! The lattice of exponent vectors ("rows") over a base, LLL, and a heuristic search for the best rows.
//!
//! This is all that the planner needs, and it uses no threads. `search` builds its proofs on it.
//! The same LLL also reduces the lattice in which integer relations are sought.

mod best;
mod heuristic;
mod lll;
mod reduction;
mod relations;
mod space;
mod wide;

pub(crate) use best::{BestRows, Goal, MAX_BITS, MAX_BUFFERED_EXPONENTS, Ranking, Row};
pub(crate) use heuristic::{heuristic_matrices, heuristic_matrices_within, lll_search};
pub(crate) use lll::Lattice;
pub(crate) use reduction::{GramSchmidt, inner};
pub(crate) use relations::RelationBasis;
pub(crate) use space::{Budget, SearchSpace, Vector};
