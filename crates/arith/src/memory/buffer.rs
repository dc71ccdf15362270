//! A vector of limbs that lives in the arena when it is long.

use super::arena::{self, LINE, PAGE};
use crate::threads::pass;
use std::hash::{Hash, Hasher};
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ops::{Deref, DerefMut, Range};
use std::ptr::NonNull;
use std::{fmt, slice};

/// From this capacity on, a buffer is a block of the arena, and starts in its first line. Below,
/// it is that of a `Vec<u64>`.
pub const LONG: usize = 1 << 14;

/// Limbs that own their memory. The capacity never doubles, which would count against a memory limit.
pub struct Limbs {
    start: NonNull<u64>,
    len: usize,
    capacity: usize,
}

// SAFETY: the limbs are owned, as by a `Vec<u64>`.
unsafe impl Send for Limbs {}
// SAFETY: nothing changes through a shared reference.
unsafe impl Sync for Limbs {}

impl Limbs {
    /// No limbs.
    pub const fn new() -> Self {
        Self { start: NonNull::dangling(), len: 0, capacity: 0 }
    }

    #[inline]
    pub(crate) fn with_capacity(len: usize) -> Self {
        if len < LONG {
            return Vec::with_capacity(len).into();
        }
        // The spare limbs take a carry without a copy.
        let capacity = len.saturating_add(2 * LINE) / LINE * LINE;
        Self { start: arena::take(capacity), len: 0, capacity }
    }

    #[inline]
    pub(crate) fn zeroed(len: usize) -> Self {
        let mut zeros = Self::with_capacity(len);
        zeros.resize(len);
        zeros
    }

    /// At least [`LONG`] limbs of any value, aligned to a cache line.
    pub(super) fn unspecified(len: usize) -> Self {
        assert!(len >= LONG);
        let mut limbs = Self::with_capacity(len);
        limbs.len = len;
        // Columns would meet the fresh pages of all rows in one order, and wait for each to be cleared.
        if len >= 8 * PAGE {
            let touch =
                |_, share: &mut [u64]| share.iter_mut().step_by(PAGE).for_each(|it| *it = 0);
            pass(&mut limbs, touch, |_, ()| {});
        }
        limbs
    }

    /// The room for `count` more limbs.
    #[inline]
    pub(crate) fn spare(&mut self, count: usize) -> &mut [MaybeUninit<u64>] {
        if count > self.capacity - self.len {
            self.grow(self.len.saturating_add(count).saturating_add(LINE));
        }
        // SAFETY: that many words after the limbs lie inside the capacity.
        unsafe { slice::from_raw_parts_mut(self.start.add(self.len).as_ptr().cast(), count) }
    }

    #[cold]
    fn grow(&mut self, capacity: usize) {
        let mut larger = Self::with_capacity(capacity);
        larger.extend_from(self);
        *self = larger;
    }

    /// # Safety
    /// The first `len` words must have been written, through [`Self::spare`].
    #[inline]
    pub(crate) unsafe fn set_len(&mut self, len: usize) {
        debug_assert!(len <= self.capacity);
        self.len = len;
    }

    /// Appends `join` of each limb of `source` and the next.
    #[inline]
    pub(crate) fn extend_by_pairs(
        &mut self,
        source: &[u64],
        join: impl Fn(u64, u64) -> u64 + Sync,
    ) {
        let write = |start: usize, slots: &mut [MaybeUninit<u64>]| {
            let pairs = source[start..].iter().zip(&source[start + 1..][..slots.len()]);
            for (slot, (&low, &high)) in slots.iter_mut().zip(pairs) {
                slot.write(join(low, high));
            }
        };
        pass(self.spare(source.len() - 1), write, |_, ()| {});
        self.len += source.len() - 1;
    }

    #[inline]
    pub(crate) fn extend_from(&mut self, source: &[u64]) {
        let write = |start: usize, slots: &mut [MaybeUninit<u64>]| {
            slots.write_copy_of_slice(&source[start..][..slots.len()]);
        };
        pass(self.spare(source.len()), write, |_, ()| {});
        self.len += source.len();
    }

    #[inline]
    pub(crate) fn push(&mut self, limb: u64) {
        self.spare(1)[0].write(limb);
        self.len += 1;
    }

    /// Cuts the limbs to `len`, or appends zeros.
    #[inline]
    pub(crate) fn resize(&mut self, len: usize) {
        if len > self.len {
            let slots = self.spare(len - self.len);
            pass(slots, |_, slots| slots.fill(MaybeUninit::new(0)), |_, ()| {});
        }
        self.len = len;
    }

    /// Limbs `window`, with zeros beyond the end. A long buffer gives up the rest.
    #[inline]
    pub(crate) fn cut(mut self, window: Range<usize>) -> Self {
        self.resize(window.end);
        if self.capacity - window.start >= LONG {
            let front = (self.offset() + window.start) / LINE * LINE;
            // SAFETY: a long buffer is a block. It loses its first lines, and keeps `LONG` words.
            unsafe {
                if front > 0 {
                    arena::give(self.start.sub(self.offset()), front);
                }
                self.start = self.start.add(window.start);
            }
            self.capacity -= window.start;
        } else if window.start > 0 {
            self.copy_within(window.start.., 0);
        }
        self.len = window.len();
        let needed = (self.len.max(LONG) + 3 * LINE) / LINE * LINE - self.offset();
        if needed < self.capacity {
            // SAFETY: the capacity exceeds `LONG`, so these are the last lines of a block.
            unsafe { arena::give(self.start.add(needed), self.capacity - needed) };
            self.capacity = needed;
        }
        self
    }

    /// The words of a long buffer's block that lie before its start.
    fn offset(&self) -> usize {
        self.start.addr().get() / 8 % LINE
    }
}

impl Drop for Limbs {
    #[inline]
    fn drop(&mut self) {
        if self.capacity >= LONG {
            // SAFETY: a long buffer is a block of this offset and capacity.
            unsafe { arena::give(self.start.sub(self.offset()), self.offset() + self.capacity) };
        } else {
            // SAFETY: a short buffer came from a vector of this capacity.
            drop(unsafe { Vec::from_raw_parts(self.start.as_ptr(), 0, self.capacity) });
        }
    }
}

impl From<Vec<u64>> for Limbs {
    #[inline]
    fn from(limbs: Vec<u64>) -> Self {
        if limbs.capacity() >= LONG {
            return Self::from(&limbs[..]);
        }
        let mut limbs = ManuallyDrop::new(limbs);
        let start = NonNull::new(limbs.as_mut_ptr()).expect("a vector has an address");
        Self { start, len: limbs.len(), capacity: limbs.capacity() }
    }
}

impl From<&[u64]> for Limbs {
    #[inline]
    fn from(limbs: &[u64]) -> Self {
        let mut copy = Self::with_capacity(limbs.len());
        copy.extend_from(limbs);
        copy
    }
}

impl Deref for Limbs {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        // SAFETY: the first `len` words are ours and initialised.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl DerefMut for Limbs {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        // SAFETY: the first `len` words are ours and initialised.
        unsafe { slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl Default for Limbs {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for Limbs {
    fn clone(&self) -> Self {
        Self::from(&self[..])
    }
}

impl PartialEq for Limbs {
    fn eq(&self, other: &Self) -> bool {
        self[..] == other[..]
    }
}

impl Eq for Limbs {}

impl Hash for Limbs {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self[..].hash(state);
    }
}

impl fmt::Debug for Limbs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self[..].fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limbs_follow_a_vector_across_the_threshold() {
        let mut rng = ramalog_testing::rng(1);
        let (mut limbs, mut model) = (Limbs::new(), Vec::new());
        for _ in 0..ramalog_testing::cases(2000) {
            let len = rng.usize(..3) * LONG + rng.usize(..40);
            let len = len.saturating_sub(20);
            match rng.u8(..4) {
                0 => {
                    model = (0..len).map(|_| rng.u64(..)).collect();
                    limbs = model.clone().into();
                }
                1 => (0..len as u64 % 50).for_each(|limb| {
                    model.push(limb);
                    limbs.push(limb);
                }),
                2 => limbs = limbs.clone(),
                _ => {
                    let start = rng.usize(..=len) >> rng.u32(..20);
                    model.resize(len, 0);
                    model.drain(..start);
                    limbs = limbs.cut(start..len);
                }
            }
            assert!(limbs[..] == model[..]);
        }
    }
}
