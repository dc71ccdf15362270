//! The process-wide tables of `log(1 + t)` and `atan t` at `t = digit / 2^place`.
//!
//! Lengths fall into five classes, each with its own tables. An entry is computed when it is first
//! read and then published by one atomic exchange, so no thread ever waits and a `fork` finds no lock.
//! Cut to any length of its class, an entry is wrong by less than `1 + 2^-32` units, and exceeds the true
//! value by less than `2^-32` of one. Bounds count one unit for each, and keep one to spare.

use super::entries::{self, Constant, Table};
use super::fixed::{Fixed, Heap, STACK_LIMBS, top};
use super::lazy_engine::LazyEngine;
use once_cell::race::OnceBox;
use ramalog_arith::fraction::Multiplier;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The longest numbers of the classes.
pub(super) const CLASS_LIMBS: [usize; 5] = [5, 18, EAGER_LIMBS, MEDIUM_LIMBS, MAX_LIMBS];
/// Up to this length, tables serve after some hundred calls at most.
pub(crate) const EAGER_LIMBS: usize = 96;
pub(crate) const MEDIUM_LIMBS: usize = 288;
pub(crate) const MAX_LIMBS: usize = 1600;

/// The entries of one class. They have `WIDTH` limbs, one more than its longest number.
struct Class<const WIDTH: usize, const SLOTS: usize> {
    /// A slot for each [`Table`] and each digit of each level.
    entries: [[OnceBox<[u64; WIDTH]>; SLOTS]; 2],
    constants: [OnceBox<[u64; WIDTH]>; 4],
    /// The limbs of all calls that have asked for each table, until they are enough.
    limbs_asked: [AtomicUsize; 2],
}

/// Slots for the levels of numbers of `len` limbs.
const fn slots(len: usize) -> usize {
    let Levels { step, reach } = Levels::of(Table::Atan, len);
    ((reach / step) << step) as usize
}

macro_rules! classes {
    ($($name:ident: $limbs:expr,)*) => {
        $(static $name: Class<{ $limbs + 1 }, { slots($limbs) }> = Class::new();)*

        /// Evaluates `$body` on the class of a length.
        macro_rules! in_class {
            ($len:expr, $class:ident => $body:expr) => {
                match $len {
                    $(len if len <= $limbs => { let $class = &$name; $body })*
                    _ => unreachable!("no kernel runs on more limbs than have tables"),
                }
            };
        }
    };
}

classes! {
    TINY: CLASS_LIMBS[0],
    SMALL: CLASS_LIMBS[1],
    EAGER: EAGER_LIMBS,
    MEDIUM: MEDIUM_LIMBS,
    LONG: MAX_LIMBS,
}

/// How an argument is reduced: `step` bits at a time, until it is below `2^-reach`.
///
/// The step divides 64, so no digit lies across two limbs, and is the same throughout a class.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub(super) step: u32,
    pub(super) reach: u32,
}

impl Levels {
    /// Chosen by counting products, within the memory cap. On Zen 5, the last reach saves a quarter of the
    /// time of one of 96 bits.
    /// Angles go a step further where that keeps a whole limb of twice their rest zero.
    #[inline(always)]
    pub(super) const fn of(table: Table, len: usize) -> Self {
        let (step, reach) = match len {
            ..=3 => (8, 24),
            4..=7 => (8, 40),
            _ if len <= CLASS_LIMBS[1] => (8, 64),
            _ if len <= EAGER_LIMBS => (4, 64),
            _ if len <= MEDIUM_LIMBS => (2, 128),
            _ => (1, 160),
        };
        let goes_further = matches!(table, Table::Atan) && reach == 64 && len > 9;
        Self { step, reach: if goes_further { reach + step } else { reach } }
    }

    /// The places of the levels, in order.
    #[inline(always)]
    pub(super) fn places(self) -> impl Iterator<Item = u32> {
        (1..self.reach / self.step + 1).map(move |level| level * self.step)
    }

    /// The factor of the level at `place` whose digit is nearest below `digit`.
    #[inline(always)]
    pub(super) fn factor(self, digit: u64, place: u32) -> Factor {
        let digit = digit.min((1 << self.step) - 1);
        let slot = (((place / self.step - 1) as usize) << self.step) + digit as usize;
        let word = digit << (place.wrapping_neg() % 64);
        Factor { slot, t: Multiplier { word, zero_limbs: self.zero_limbs(place) } }
    }

    /// The limbs above the one that holds the digit at `place`.
    #[inline(always)]
    pub(super) fn zero_limbs(self, place: u32) -> usize {
        if self.reach <= 64 { 0 } else { (place as usize - 1) / 64 }
    }

    /// A product by any factor's `t` is too small by less than this many units.
    #[inline(always)]
    pub(super) fn factor_error(self) -> u64 {
        if self.reach <= 64 { 1 } else { 2 }
    }
}

/// One step of a reduction, by `t = digit / 2^place`.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    slot: usize,
    pub(super) t: Multiplier,
}

/// All but the lowest limb.
fn kept<const WIDTH: usize>(value: Heap) -> Box<[u64; WIDTH]> {
    Box::<[u64]>::from(&value[1..]).try_into().expect("an entry is computed with one more limb")
}

impl<const WIDTH: usize, const SLOTS: usize> Class<WIDTH, SLOTS> {
    const fn new() -> Self {
        Self {
            entries: [const { [const { OnceBox::new() }; SLOTS] }; 2],
            constants: [const { OnceBox::new() }; 4],
            limbs_asked: [const { AtomicUsize::new(0) }; 2],
        }
    }

    #[inline(always)]
    fn entry(&self, table: Table, factor: Factor, engine: LazyEngine<'_>) -> &[u64] {
        match self.entries[table as usize][factor.slot].get() {
            Some(entry) => entry,
            None => self.fill_entry(table, factor.slot, engine),
        }
    }

    #[inline(always)]
    fn constant(&self, constant: Constant, engine: LazyEngine<'_>) -> &[u64] {
        match self.constants[constant as usize].get() {
            Some(value) => value,
            None => self.fill_constant(constant, engine),
        }
    }

    #[cold]
    #[inline(never)]
    fn fill_entry(&self, table: Table, slot: usize, engine: LazyEngine<'_>) -> &[u64; WIDTH] {
        let step = Levels::of(table, WIDTH - 1).step;
        let (digit, place) = (slot as u64 % (1 << step), (slot as u32 >> step) * step + step);
        let quarter_pi = || [&[0], self.constant(Constant::QuarterPi, engine)].concat();
        self.entries[table as usize][slot].get_or_init(|| {
            kept(match table {
                Table::Log => entries::log(digit, place, WIDTH + 1, engine),
                Table::Atan => entries::atan(digit, place, quarter_pi, WIDTH + 1, engine),
            })
        })
    }

    #[cold]
    #[inline(never)]
    fn fill_constant(&self, constant: Constant, engine: LazyEngine<'_>) -> &[u64; WIDTH] {
        self.constants[constant as usize]
            .get_or_init(|| kept(entries::constant(constant, WIDTH + 1, engine)))
    }
}

/// The table's value at the factor, with as many limbs as `like`.
#[inline(always)]
pub(super) fn entry<F: Fixed>(
    table: Table,
    factor: Factor,
    like: &F,
    engine: LazyEngine<'_>,
) -> &'static [u64] {
    in_class!(like.len(), class => top(class.entry(table, factor, engine), like.len()))
}

/// The constant with `len + 1` limbs, wrong by less than 2 units of the lowest.
#[inline(always)]
pub(super) fn constant(constant: Constant, len: usize, engine: LazyEngine<'_>) -> &'static [u64] {
    in_class!(len, class => top(class.constant(constant, engine), len + 1))
}

/// Whether `calls` calls of this length, with those that have passed, are worth their table.
///
/// An entry has the full width of its class, whatever the call, so calls count by their limbs. Filling
/// a table costs about as much as this many of its longest calls on the long path.
#[inline(always)]
pub(super) fn pays(table: Table, len: usize, calls: usize) -> bool {
    let enough = match len {
        ..=STACK_LIMBS => return true,
        _ if len <= EAGER_LIMBS => 64 * EAGER_LIMBS,
        _ if len <= MEDIUM_LIMBS => 64 * MEDIUM_LIMBS,
        _ if len <= MAX_LIMBS => 256 * MAX_LIMBS,
        _ => return false,
    };
    passed(table, len).load(Relaxed).saturating_add(calls.saturating_mul(len)) >= enough
}

/// As [`pays`], but counts the call, or all that are to come if they start the table.
#[inline(always)]
pub(super) fn admits(table: Table, len: usize, calls: usize) -> bool {
    let pays = pays(table, len, calls);
    if len <= MAX_LIMBS && !self::pays(table, len, 0) {
        passed(table, len).fetch_add(len * if pays { calls.min(1 << 16) } else { 1 }, Relaxed);
    }
    pays
}

#[inline(always)]
fn passed(table: Table, len: usize) -> &'static AtomicUsize {
    in_class!(len, class => &class.limbs_asked[table as usize])
}
