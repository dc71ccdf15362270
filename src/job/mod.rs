//! From a request for values to their digits. Each file is one stage, and uses only those before it.
//!
//! | File | Stage |
//! |---|---|
//! | `value`, `base`, `request` | What is asked for |
//! | `short` | The values that a fixed-point kernel gives without the stages below |
//! | `schedule` | A graph, its program and a plan of series, for one accuracy |
//! | `formula` | The plan as a formula, and a user's formula as the plan |
//! | `execute`, `verify` | The balls in order; a second opinion beside the first |
//! | `chunks` | The runs of values that are planned together |
//! | `memory`, `on_disk`, `forecast` | The predicted cost; what does not fit goes to the disk or is refused |
//! | `refine` | More bits for a ball that does not decide its digits |
//! | `on_cluster` | The program for the disk as tasks for other machines |
//! | `output` | Digits or balls, handed over in order |

mod base;
mod chunks;
mod execute;
pub(crate) mod forecast;
pub(crate) mod formula;
pub(crate) mod memory;
pub(crate) mod on_cluster;
mod on_disk;
pub(crate) mod output;
pub(crate) mod refine;
mod request;
mod schedule;
pub(crate) mod short;
mod value;
mod verify;

pub(crate) use request::Request;
pub(crate) use value::{SMALL_BYTES, Value};
