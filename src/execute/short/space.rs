//! What a thread keeps between short calls, so that they allocate nothing: room for values, and a few constants.

use crate::ball::Ball;
use crate::graph::Id;
use crate::number::{Decimal, Exact, LIMB_FIVES};
use crate::short::{Float, Interval, LazyEngine, MAX_TOP, Number, Workspace};
use std::cell::Cell;
use std::sync::Arc;

/// A space that has grown beyond this many limbs or values is not kept.
const MAX_KEPT: usize = 1 << 14;
const MAX_CONSTANTS: usize = 16;

const POWERS_OF_FIVE: [u64; LIMB_FIVES as usize + 1] = {
    let (mut powers, mut i) = ([1; LIMB_FIVES as usize + 1], 1);
    while i < powers.len() {
        (powers[i], i) = (5 * powers[i - 1], i + 1);
    }
    powers
};

#[derive(Default)]
pub(super) enum Source {
    #[default]
    Computed,
    Decimal(Decimal),
    Exact(Arc<Exact>),
}

/// What only some values have. One gets its ball when that is first needed.
#[derive(Default)]
pub(super) struct Details {
    pub(super) source: Source,
    pub(super) ball: Option<Arc<Ball>>,
}

/// A constant by its name, or a power of five by its exponent.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Name(&'static str),
    Fives(i64),
}

pub(super) struct Space {
    /// A value has a number unless it is zero, wide, huge or too long.
    pub(super) values: Vec<Option<Number>>,
    /// Up to the last value that has any. The first value is 1.
    pub(super) details: Vec<Details>,
    pub(super) numbers: Workspace,
    /// Each with the length that it serves, the oldest first.
    constants: Vec<(Key, usize, Ball)>,
}

thread_local! {
    static SPARE: Cell<Option<Box<Space>>> = const { Cell::new(None) };
}

impl Space {
    /// The thread's space, without values, for numbers of `len` limbs.
    #[inline(always)]
    pub(super) fn take(len: usize) -> Box<Self> {
        let mut space = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(Self::new);
        space.numbers.reset(len);
        space
    }

    #[cold]
    fn new() -> Box<Self> {
        let details =
            vec![Details { source: Source::Decimal(Decimal::integer(false, 1)), ball: None }];
        Box::new(Self {
            values: Vec::new(),
            details,
            numbers: Workspace::EMPTY,
            constants: Vec::new(),
        })
    }

    #[inline]
    pub(super) fn give_back(mut self: Box<Self>) {
        if self.values.capacity().max(self.numbers.capacity()) <= MAX_KEPT {
            self.values.clear();
            self.details.truncate(1);
            self.details[0].ball = None;
            _ = SPARE.try_with(|spare| spare.set(Some(self)));
        }
    }

    pub(super) fn details_mut(&mut self, x: Id) -> &mut Details {
        self.details.resize_with(self.details.len().max(x + 1), Details::default);
        &mut self.details[x]
    }

    pub(super) fn ball(&mut self, x: &Ball) -> Option<Number> {
        match x.interval() {
            Some(interval) => self.numbers.load(interval),
            None if x.accuracy() < 64 * (self.numbers.len() as i64 - 1) => None,
            None => x.as_interval(0, 64 * self.numbers.len() as u64, |it| self.numbers.load(it)),
        }
    }

    #[inline(always)]
    pub(super) fn decimal(&mut self, x: Decimal) -> Option<Number> {
        let number = self.numbers.word(x.negative, x.digits, -i64::from(x.places))?;
        match x.places {
            0 => Some(number),
            places => self.numbers.div_word(number, POWERS_OF_FIVE[usize::from(places)]),
        }
    }

    pub(super) fn exact(&mut self, x: &Exact, engine: LazyEngine<'_>) -> Option<Number> {
        let point = |negative, limbs, twos| Interval {
            middle: Float::new(negative, limbs, twos),
            error: 0,
        };
        let mut number = self.numbers.load(point(x.negative, x.numerator.limbs(), x.twos))?;
        if x.denominator.limbs() != [1] {
            let denominator = self.numbers.load(point(false, x.denominator.limbs(), 0))?;
            number = self.numbers.div(number, denominator, engine)?;
        }
        let power = match POWERS_OF_FIVE.get(usize::try_from(x.fives.unsigned_abs()).ok()?) {
            Some(1) => return Some(number),
            Some(&power) if x.fives < 0 => return self.numbers.div_word(number, power),
            Some(&power) => self.numbers.word(false, power, 0)?,
            None => self.power_of_five(x.fives, engine)?,
        };
        self.numbers.mul(number, power, engine)
    }

    /// The numbers of a list mostly have one count of places.
    fn power_of_five(&mut self, fives: i64, engine: LazyEngine<'_>) -> Option<Number> {
        self.recall(Key::Fives(fives)).or_else(|| {
            let power = (fives.abs() < MAX_TOP).then(|| Exact { fives, ..Exact::integer(1) })?;
            let ball = engine.with(|it| power.ball(64 * self.numbers.len() as u64, it));
            let number = self.ball(&ball)?;
            self.remember(Key::Fives(fives), number);
            Some(number)
        })
    }

    pub(super) fn recall(&mut self, key: Key) -> Option<Number> {
        let found = self.constants.iter().find(|it| it.1 == self.numbers.len() && it.0 == key)?;
        self.numbers.load(found.2.interval()?)
    }

    pub(super) fn remember(&mut self, key: Key, x: Number) {
        if self.constants.len() == MAX_CONSTANTS {
            self.constants.remove(0);
        }
        self.constants.push((key, self.numbers.len(), self.numbers.interval(x).into()));
    }
}
