//! Ranges of arguments on which a function is known to be sound, so that a list need not check each.
//!
//! A range holds the numbers `±n 2^a 5^b` whose `n` start with the same bits. A definition that succeeds on a ball
//! around the range does so at each of them.

use crate::ball::Mag;
use crate::execute::Short;
use crate::expr::Argument;
use crate::functions::Symbol;
use crate::number::{Exact, single_thread};
use ramalog_arith::limbs;
use std::cell::RefCell;

const LEADING_BITS: i64 = 5;
/// A wide ball takes about as long as this many single checks, so a range is tried when it has had them.
const WORTHWHILE: u8 = 48;
const SLOT_BITS: u32 = 10;

/// From `±leading` to one more in size, times `2^twos 5^fives`.
#[derive(Clone, Copy, Default, PartialEq)]
struct Range {
    /// The address of the symbol.
    function: usize,
    negative: bool,
    leading: u8,
    twos: i64,
    fives: i64,
}

/// A range, how often it was met, and whether it is proven.
type Slot = (Range, u8, bool);

thread_local! {
    static SLOTS: RefCell<Vec<Slot>> = const { RefCell::new(Vec::new()) };
}

impl Range {
    fn around(function: &'static Symbol, x: &Argument) -> Option<Self> {
        let of = |negative, n: &[u64], twos, fives| {
            let dropped = limbs::bit_len(n) as i64 - LEADING_BITS;
            let (leading, twos) = (limbs::word_at(n, dropped) as u8, twos + dropped);
            let function = std::ptr::from_ref(function).addr();
            (leading != 0).then_some(Self { function, negative, leading, twos, fives })
        };
        if let Some(x) = x.as_decimal() {
            return of(x.negative, &[x.digits], -i64::from(x.places), -i64::from(x.places));
        }
        let x = x.as_exact().filter(|x| x.denominator.limbs() == [1])?;
        of(x.negative, x.numerator.limbs(), x.twos, x.fives)
    }

    fn slot(self) -> usize {
        let words = [
            self.function as i64,
            self.fives,
            self.twos,
            self.leading.into(),
            self.negative.into(),
        ];
        let mix = |hash: u64, word: i64| {
            (hash ^ word as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(SLOT_BITS)
        };
        words.into_iter().fold(0, mix) as usize % (1 << SLOT_BITS)
    }

    fn is_sound(self, function: &Symbol, mut short: Short<'_>) -> bool {
        let middle = u64::from(2 * self.leading + 1).into();
        let middle = Exact::new(self.negative, middle, 1.into(), self.twos - 1, self.fives);
        let middle = middle.ball(64, &single_thread());
        let radius = middle.upper().mul(Mag::pow2(-LEADING_BITS));
        let x = short.enclosure(middle.widened(radius));
        x.and_then(|x| function.define(&mut short, &[x])).is_ok()
    }
}

/// Whether `x` lies in a range where `function` is proven to be sound, on an executor that `short` makes.
pub(super) fn holds<'a>(
    function: &'static Symbol,
    x: &Argument,
    short: impl FnOnce() -> Short<'a>,
) -> bool {
    let Some(range) = Range::around(function, x) else { return false };
    let look_up = |slots: &RefCell<Vec<Slot>>| {
        let slots = &mut *slots.borrow_mut();
        slots.resize(1 << SLOT_BITS, Slot::default());
        let slot = &mut slots[range.slot()];
        if slot.0 != range {
            *slot = (range, 0, false);
        }
        slot.1 = slot.1.saturating_add(1);
        if slot.1 == WORTHWHILE {
            slot.2 = range.is_sound(function, short());
        }
        slot.2
    };
    SLOTS.try_with(look_up).unwrap_or(false)
}
