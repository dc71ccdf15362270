//! The instruction sets, behind the small traits that the algorithms are written in.

#[cfg(target_arch = "x86_64")]
mod adx;
#[cfg(target_arch = "x86_64")]
pub mod avx2;
mod choice;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod doubles;
mod floats;
#[cfg(target_arch = "x86_64")]
pub mod ifma;
mod isa;
pub mod karatsuba;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod portable;
mod views;

pub use choice::Kernel;
pub(crate) use choice::dispatch;
pub use floats::{Arrays, Floats, MAX_WIDTH};
pub use isa::{BASECASE_LIMBS, Costs, Field, Isa, LANES, Row, Table, TableCache, Term, Twiddle};
pub use views::{bytes, filled, vectors, vectors_mut, words, words_mut};
