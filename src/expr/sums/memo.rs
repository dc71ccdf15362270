//! The best short result of a long loop. A job asks for one several times: to check it, to plan, and for its digits.

use crate::ball::Ball;
use crate::error::Result;
use crate::storage::swap_file::locked;
use std::sync::Mutex;

/// Longer results are not kept, since no account has their memory.
const MAX_BITS: u64 = 1 << 13;

#[derive(Default)]
pub(super) struct Memo(Mutex<Option<(u64, Vec<Ball>)>>);

impl Memo {
    /// The balls of an earlier call with at least `bits` bits.
    pub(super) fn get(&self, bits: u64) -> Option<Vec<Ball>> {
        locked(&self.0).as_ref().filter(|(kept, _)| *kept >= bits).map(|(_, balls)| balls.clone())
    }

    /// Keeps the `balls` of a call with `bits` bits, if that is short.
    pub(super) fn keep(&self, bits: u64, balls: impl FnOnce() -> Result<Vec<Ball>>) -> Result<()> {
        if bits <= MAX_BITS {
            *locked(&self.0) = Some((bits, balls()?));
        }
        Ok(())
    }
}
