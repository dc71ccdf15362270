//! Logarithms and arctangents with every digit proven, and the fastest formulas for them.
//!
//! ```
//! use ramalog::{Digits, Round};
//!
//! let ln2 = ramalog::log(2, Digits(20))?;
//! assert_eq!(ln2.to_decimal(Round::Zero)?, "0.69314718055994530941");
//! # Ok::<(), ramalog::Error>(())
//! ```
//!
//! | To do this | Use |
//! |---|---|
//! | Compute one value | [`log`], [`atan`], [`atanh`], [`exp`], [`sin`], [`cos`], [`pi`], and so on |
//! | Compute any expression | [`calc`], [`calc_complex`], [`Expr`] |
//! | Get text, or limbs for another library | [`Enclosure`] |
//! | Round to significant bits, from and into borrowed limbs | [`round_into`] |
//! | Compute many values that share series, or stream digits | [`log_many`], [`atan_many`], [`Job`] |
//! | Set threads, a memory limit, progress, cancellation or checkpoints | [`Context`] |
//! | Find the best formula | [`Search`] |
//! | Find an integer relation among values | [`RelationSearch`] |
//! | Read formulas and digits of other programs | [`FormulaFile`], [`DigitFile`] |

#[cfg(feature = "cli")]
extern crate self as ramalog;

mod api;
mod ball;
#[cfg(feature = "cli")]
pub mod cli;
mod complex;
mod constants;
mod context;
mod cost;
mod elementary;
mod error;
mod execute;
mod expr;
mod formats;
mod formula;
mod functions;
mod graph;
mod job;
mod lattice;
mod linear;
mod number;
mod program;
mod records;
mod relation;
mod rounding;
mod search;
mod series;
mod short;
mod storage;

#[cfg(test)]
mod tests;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/short.md")]
struct ShortManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/cluster.md")]
struct ClusterManual;

pub use api::calls::*;
pub use api::float::*;
pub use api::{Enclosure, Function, Job, calc_complex};
pub use context::*;
pub use error::{Error, ErrorKind, Result};
pub use execute::chunked::{Action, Cluster, Task};
pub use expr::{Argument, Expr, IntoArgument};
pub use formats::{DigitFile, FormulaFile, FormulaFormat, Verdict, read_list, read_list_file};
pub use formula::{Formula, FormulaSeries, Method};
pub use functions::{Symbol, symbols};
pub use job::forecast::Forecast;
pub use job::pieces::{Piece, PieceResult};
pub use number::FixedPoint;
pub use records::*;
pub use relation::{Relation, RelationSearch};
pub use rounding::Precision::{Bits, Digits, Significant};
pub use rounding::{Precision, Radix, Round, Rounded, Summary};
pub use search::{Objective, Search, Shard, ShardResult};
pub use short::{Float, FloatFunction};
pub use storage::output::OutputFile;
