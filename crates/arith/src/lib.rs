//! Long arithmetic for ramalog. This crate is an internal part of it: its interface changes freely.
//!
//! [`Nat`] is a natural number with its linear-time operations. Everything slower goes through an
//! [`Engine`], which holds the choice of vector kernel, the threads and the scratch memory.

mod batch;
mod bbp;
pub mod chunked;
mod divide;
mod engine;
mod euclid;
mod faults;
mod fft;
pub mod fraction;
mod host;
mod kernel;
pub mod limbs;
mod memory;
pub mod meter;
mod modular;
mod mul;
mod nat;
mod ntt;
mod operand;
mod radix;
mod threads;

pub use batch::{Batch, Batcher};
pub use bbp::Progression;
pub use engine::Engine;
pub use euclid::Quotients;
pub use faults::Faults;
pub use host::*;
pub use kernel::{Kernel, LANES};
pub use memory::*;
pub use mul::Kept;
pub use nat::Nat;
pub use operand::Operand;
pub use radix::{Base, Expansion, Powers};
