//! Values that the process keeps for calls of up to 12,000 digits.
//!
//! Precisions fall into classes, four to an octave. A value is computed when it is first needed and
//! published by one atomic exchange, so no thread ever waits and a `fork` finds no lock.

use crate::constants;
use crate::error::Result;
use crate::program::{Executor, Memory, Real};
use once_cell::race::OnceBox;
use std::borrow::Cow;

/// The precision of the last class.
pub(super) const MAX_KEPT_BITS: u64 = 640 * 64;
const CLASSES: usize = 33;

pub(super) struct Kept<T>([OnceBox<T>; CLASSES]);

impl<T> Kept<T> {
    pub(super) const fn new() -> Self {
        Self([const { OnceBox::new() }; CLASSES])
    }

    /// What `make` gives for at least `bits` bits, in whole limbs, unless that is too long to keep.
    #[inline]
    pub(super) fn get(
        &self,
        bits: u64,
        on: &dyn Executor,
        make: impl FnOnce(u64, &dyn Executor) -> Result<T>,
    ) -> Result<Option<&T>> {
        let last_limb = bits.saturating_sub(1) / 64;
        let shift = (last_limb | 4).ilog2() - 2;
        let lead = last_limb >> shift;
        let fill = || {
            let context = &on.context().for_short_work();
            let value = make(64 * ((lead + 1) << shift), &Memory::new(context))?;
            context.check_faults().map(|()| Box::new(value))
        };
        let class = self.0.get(4 * shift as usize + lead as usize);
        class.map(|class| class.get_or_try_init(fill)).transpose()
    }
}

impl Kept<Real> {
    /// The constant that `make` gives, at any precision.
    pub(super) fn constant(
        &self,
        bits: u64,
        on: &dyn Executor,
        make: fn(u64, &dyn Executor) -> Result<Real>,
    ) -> Result<Cow<'_, Real>> {
        match self.get(bits, on, make)? {
            Some(value) => Ok(Cow::Borrowed(value)),
            None => make(bits, on).map(Cow::Owned),
        }
    }
}

pub(super) fn pi(bits: u64, on: &dyn Executor) -> Result<Cow<'static, Real>> {
    static PI: Kept<Real> = Kept::new();
    PI.constant(bits, on, constants::pi)
}
