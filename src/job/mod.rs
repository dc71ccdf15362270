//! From a request for values to their digits. Each file is one stage, and uses only those before it.
//!
//! | File | Stage |
//! |---|---|
//! | `value`, `base`, `request`, `single` | What is asked for |
//! | `short` | The values that the short executor gives without the stages below |
//! | `schedule` | A graph and a plan of series as one program, for one accuracy |
//! | `formula` | The plan as a formula, and a user's formula as the plan |
//! | `execute`, `verify` | The balls in order; the second formula beside them |
//! | `groups` | The groups of values that are planned together |
//! | `memory`, `executor`, `forecast` | The predicted cost; the executor that it allows |
//! | `refine` | More bits for a ball that does not decide its digits |
//! | `output` | Digits or balls, handed over in order |
//! | `pieces` | Series that other processes sum |

mod base;
mod execute;
mod executor;
pub(crate) mod forecast;
pub(crate) mod formula;
mod groups;
pub(crate) mod memory;
pub(crate) mod output;
pub(crate) mod pieces;
pub(crate) mod refine;
mod request;
mod schedule;
pub(crate) mod short;
mod single;
mod value;
mod verify;

pub(crate) use executor::Site;
pub(crate) use request::Request;
pub(crate) use value::{SMALL_BYTES, Value};
