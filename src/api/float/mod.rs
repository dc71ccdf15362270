//! Values rounded to binary floats: from and into borrowed limbs, and in the formats of IEEE 754.
//!
//! | File | Job |
//! |---|---|
//! | `decide`, `enclosure` | Rounding an interval, and a computed value |
//! | `special`, `general`, `kernel` | The functions that have a kernel |
//! | `definition` | All others, by their definitions |
//! | `edges`, `far` | What definitions do not cover: infinities, poles and signed zeros; very large and small arguments |
//! | `symbol` | Any function, as IEEE 754 has it |
//! | `format`, `machine` | The formats, and values in them |

mod decide;
mod definition;
mod edges;
mod enclosure;
mod far;
mod format;
mod general;
mod kernel;
mod machine;
mod special;
mod symbol;

pub use format::{FloatFormat, MachineFloat};
pub use kernel::round_into;
pub use symbol::sin_cos_into;
