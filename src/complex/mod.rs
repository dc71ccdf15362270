//! Complex values, as pairs of real ones on any [`Reals`](crate::functions::Reals).
//!
//! Branches are principal. A value lies on a cut only if its part across the cut is proven to be zero, and
//! beside it only if that part's sign is proven.

mod arithmetic;
mod elementary;
mod identities;
mod inverse;
mod table;

pub(crate) use arithmetic::Complex;
pub(crate) use table::Projection;
