//! Values that do not fit in memory: their numbers are lists of chunks, in a file or on a cluster.
//!
//! | File | Job |
//! |---|---|
//! | `file`, `extent` | The swap file; stored words with their checksums |
//! | `cluster`, `wire`, `link`, `worker` | An engine's interface; messages; the client's side; the worker's |
//! | `sizes`, `threads`, `space`, `work` | The division of memory; where a run and its works take place |
//! | `chunk`, `number`, `sums`, `passes`, `product` | Exact numbers, their sums and their products |
//! | `ball`, `saves`, `arithmetic` | Balls; checkpoints of steps; quotients and roots |
//! | `series`, `text`, `digits` | Sums of series; radix conversion |
//! | `program`, `translate` | What to compute |
//! | `model`, `run` | What that takes; doing it |

mod arithmetic;
mod ball;
mod chunk;
mod cluster;
mod digits;
mod extent;
mod file;
mod link;
mod model;
mod number;
mod passes;
mod product;
mod program;
mod run;
mod saves;
mod series;
mod sizes;
mod space;
mod sums;
#[cfg(test)]
mod tests;
mod text;
mod threads;
mod translate;
mod wire;
mod work;
mod worker;

pub(crate) use ball::DiskBall;
pub use cluster::{Action, Cluster, Task};
pub(crate) use digits::Digits;
pub(crate) use program::{Operation, Program, Value};
pub(crate) use run::{Run, Text};
pub(crate) use space::Space;
