//! The short executor: it computes each operation of a definition at once, with no graph and no plan.
//!
//! All numbers have one precision, and nothing is known exactly but the literals. So it fails where a sign
//! is open, and its ball may be too wide. The caller then tries more bits, or hands over to a graph.
//!
//! An operation runs in place, on a few limbs and without floating point. Where an operand or the result is zero,
//! wide or huge, it runs on balls.

mod on_balls;
mod space;

use crate::ball::Ball;
use crate::context::Context;
use crate::error::Result;
use crate::functions::{Reals, handed_over};
use crate::graph::{Graph, Id, ONE, Primitive};
use crate::number::{Decimal, Exact};
use crate::program::Operation;
use crate::short::{
    EAGER_LIMBS, Float, FloatFunction, Interval, LazyEngine, MAX_LIMBS, MAX_TOP, Number, limbs_for,
};
use space::{Details, Key, Source, Space};
use std::cmp::Ordering;
use std::sync::Arc;

/// Up to this length, a root is quicker from a logarithm and an exponential than by Newton's method on balls.
const MAX_ROOT_BY_KERNELS: usize = 24;

pub(crate) struct Short<'a> {
    /// It is there until the drop.
    space: Option<Box<Space>>,
    /// The precision of the operations on balls.
    bits: u64,
    /// Whether the precision allows numbers in place.
    is_in_place: bool,
    /// Whether it hands over what is not little work.
    is_bounded: bool,
    /// How many values like this one are to come.
    calls: usize,
    context: Option<&'a Context>,
}

impl Drop for Short<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(space) = self.space.take() {
            space.give_back();
        }
    }
}

impl<'a> Short<'a> {
    #[inline]
    pub(crate) fn new(bits: u64, context: &'a Context) -> Self {
        Self::for_calls(bits, 1, Some(context))
    }

    /// The same for one of `calls` values, perhaps without a context.
    #[inline(always)]
    pub(crate) fn for_calls(bits: u64, calls: usize, context: Option<&'a Context>) -> Self {
        let is_in_place = limbs_for(bits) <= MAX_LIMBS;
        let len = if is_in_place { limbs_for(bits) } else { 2 };
        let (mut space, bits) = (Space::take(len), bits.max(64 * len as u64 - 14));
        space.values.push(is_in_place.then_some(Number::ONE));
        Self { space: Some(space), bits, is_in_place, is_bounded: true, calls, context }
    }

    /// The same at any cost, for a caller that has no graph to hand over to.
    pub(crate) fn unbounded(bits: u64, context: &'a Context) -> Self {
        let mut short = Self::new(bits, context);
        short.is_bounded = false;
        short
    }

    /// The bits of its numbers, without those that their errors take.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    /// A binary number, which does not count as a rational.
    #[inline]
    pub(crate) fn point(&mut self, x: Float<'_>) -> Result<Id> {
        let interval = Interval { middle: x, error: 0 };
        match self.is_in_place.then(|| self.space().numbers.load(interval)).flatten() {
            Some(number) => Ok(self.computed(number)),
            None => self.enclosure(interval.into()),
        }
    }

    /// Any number in `ball`.
    pub(crate) fn enclosure(&mut self, ball: Ball) -> Result<Id> {
        let size = ball.upper();
        if self.is_bounded && !size.is_zero() && size.log2_bound().abs() > MAX_TOP {
            return Err(handed_over());
        }
        let number = self.is_in_place.then(|| self.space().ball(&ball)).flatten();
        let id = self.push(number);
        self.space().details_mut(id).ball = Some(Arc::new(ball));
        Ok(id)
    }

    /// Shows `x` to `read`. Only an exact value has no error, and zero has no limbs.
    #[inline(always)]
    pub(crate) fn read<T>(&self, x: Id, read: impl FnOnce(Interval<'_>) -> T) -> T {
        if let Some(number) = self.number(x) {
            return read(self.known().numbers.interval(number));
        }
        match self.held_ball(x).unwrap_or_else(|| self.literal_ball(x).into()) {
            zero if zero.upper().is_zero() => {
                read(Interval { middle: Float::new(false, &[], 0), error: 0 })
            }
            ball => ball.as_interval(0, self.bits + 64, read),
        }
    }

    pub(crate) fn into_ball(mut self, x: Id) -> Result<Ball> {
        let ball = self.ball(x);
        drop(self);
        Ok(Arc::unwrap_or_clone(ball))
    }

    #[inline(always)]
    fn space(&mut self) -> &mut Space {
        self.space.as_mut().expect("only the drop takes it")
    }

    #[inline(always)]
    fn known(&self) -> &Space {
        self.space.as_ref().expect("only the drop takes it")
    }

    #[inline(always)]
    fn number(&self, x: Id) -> Option<Number> {
        self.known().values[x]
    }

    #[inline(always)]
    fn engine(&self) -> LazyEngine<'a> {
        self.context.map_or_else(LazyEngine::default, |context| context.engine().into())
    }

    #[inline(always)]
    fn push(&mut self, number: Option<Number>) -> Id {
        let values = &mut self.space().values;
        values.push(number);
        values.len() - 1
    }

    #[inline(always)]
    fn computed(&mut self, number: Number) -> Id {
        self.push(Some(number))
    }

    #[inline(always)]
    fn given(&mut self, number: Option<Number>, source: Source) -> Id {
        let id = self.push(number);
        let details = &mut self.space().details;
        details.resize_with(id, Details::default);
        details.push(Details { source, ball: None });
        id
    }

    fn held_ball(&self, x: Id) -> Option<Arc<Ball>> {
        self.known().details.get(x)?.ball.clone()
    }

    fn literal_ball(&self, x: Id) -> Ball {
        self.engine().with(|it| self.rational(x).expect("it is a literal").ball(self.bits, it))
    }

    fn ball(&mut self, x: Id) -> Arc<Ball> {
        let ball = match (self.held_ball(x), self.number(x)) {
            (Some(ball), _) => return ball,
            (_, Some(number)) => self.space().numbers.interval(number).into(),
            _ => self.literal_ball(x),
        };
        self.space().details_mut(x).ball.insert(Arc::new(ball)).clone()
    }

    /// `x * weight`, for a weight that is not zero.
    #[inline(always)]
    fn multiple(&mut self, x: Number, weight: i64) -> Option<Number> {
        let (size, engine) = (weight.unsigned_abs(), self.engine());
        if size.is_power_of_two() {
            return x.shifted(size.ilog2().into(), weight < 0);
        }
        let numbers = &mut self.space().numbers;
        numbers.word(weight < 0, size, 0).and_then(|weight| numbers.mul(x, weight, engine))
    }

    #[inline(always)]
    fn part(&mut self, x: Number, divisor: u64) -> Option<Number> {
        match divisor.is_power_of_two() {
            true => x.shifted(-i64::from(divisor.ilog2()), false),
            false => self.space().numbers.div_word(x, divisor),
        }
    }

    #[inline(always)]
    fn sum_in_place(&mut self, terms: &[(i64, Id)], divisor: u64) -> Option<Number> {
        let mut sum = None;
        for &(weight, x) in terms {
            let term = match self.number(x) {
                _ if weight == 0 => continue,
                Some(x) => self.multiple(x, weight)?,
                None if self.ball(x).upper().is_zero() => continue,
                None => return None,
            };
            sum = Some(match sum {
                Some(sum) => self.space().numbers.add(sum, term)?,
                None => term,
            });
        }
        self.part(sum?, divisor)
    }

    /// `x^(n / order)`.
    #[inline(always)]
    fn power_in_place(&mut self, x: Number, n: u64, order: u64) -> Option<Number> {
        let (engine, calls, numbers) = (self.engine(), self.calls, &mut self.space().numbers);
        let base = match order {
            1 => x,
            2 => numbers.sqrt(x)?,
            _ if numbers.len() > MAX_ROOT_BY_KERNELS => return None,
            _ => {
                let log = numbers.kernel(FloatFunction::Log, x, calls, engine)?;
                let multiple = self.multiple(log, n.try_into().ok()?)?;
                let exponent = self.part(multiple, order)?;
                return self.space().numbers.kernel(FloatFunction::Exp, exponent, calls, engine);
            }
        };
        let mut power = base;
        for bit in (0..n.ilog2()).rev() {
            power = numbers.mul(power, power, engine)?;
            if n >> bit & 1 == 1 {
                power = numbers.mul(power, base, engine)?;
            }
        }
        Some(power)
    }

    #[inline(always)]
    fn product_in_place(&mut self, factors: &[(Id, i64)], order: u64) -> Option<Number> {
        let (engine, mut above, mut below) = (self.engine(), None, None);
        for &(x, n) in factors {
            let power = match n {
                0 => continue,
                _ => self.power_in_place(self.number(x)?, n.unsigned_abs(), order)?,
            };
            let product = match if n < 0 { below } else { above } {
                Some(side) => self.space().numbers.mul(side, power, engine)?,
                None => power,
            };
            if n < 0 { below = Some(product) } else { above = Some(product) }
        }
        let above = above.or(self.number(ONE))?;
        below.map_or(Some(above), |below| self.space().numbers.div(above, below, engine))
    }

    /// Whether `x` is a rational so short that a series of its own beats a long kernel.
    fn has_faster_series(&self, x: Id, len: usize) -> bool {
        self.rational(x).is_some_and(|x| x.length() / 8 < (len / self.calls.min(64)) as u64)
    }
}

impl Reals for Short<'_> {
    fn graph(&mut self) -> Option<&mut Graph> {
        None
    }

    #[inline]
    fn literal(&mut self, x: Arc<Exact>) -> Result<Id> {
        let engine = self.engine();
        let number = self.is_in_place.then(|| self.space().exact(&x, engine)).flatten();
        if number.is_none() && self.is_bounded && x.magnitude().abs() > MAX_TOP {
            return Err(handed_over());
        }
        Ok(self.given(number, Source::Exact(x)))
    }

    #[inline]
    fn decimal(&mut self, x: Decimal) -> Result<Id> {
        let number = self.is_in_place.then(|| self.space().decimal(x)).flatten();
        Ok(self.given(number, Source::Decimal(x)))
    }

    fn weighted_sum(&mut self, terms: &[(i64, Id)], divisor: u64) -> Result<Id> {
        if let ([(1, x)], 1) = (terms, divisor) {
            return Ok(*x);
        }
        match self.sum_in_place(terms, divisor) {
            Some(sum) => Ok(self.computed(sum)),
            None => self.sum_on_balls(terms, divisor),
        }
    }

    fn power_product(&mut self, factors: &[(Id, i64)], order: u64) -> Result<Id> {
        match self.product_in_place(factors, order) {
            Some(product) => Ok(self.computed(product)),
            None => self.product_on_balls(factors, order),
        }
    }

    fn call(&mut self, function: &'static dyn Primitive, operands: &[Id]) -> Result<Id> {
        self.call_on_balls(function, operands)
    }

    fn step(&mut self, operation: Operation, operands: &[Id]) -> Result<Id> {
        self.step_on_balls(operation, operands)
    }

    #[inline]
    fn by_kernel(&mut self, function: FloatFunction, x: Id) -> Option<Id> {
        let (number, calls, engine) = (self.number(x)?, self.calls, self.engine());
        let len = self.space().numbers.len();
        if len > EAGER_LIMBS && function != FloatFunction::Pi && self.has_faster_series(x, len) {
            return None;
        }
        let value = self.space().numbers.kernel(function, number, calls, engine)?;
        Some(self.computed(value))
    }

    fn recall(&mut self, name: &'static str) -> Option<Id> {
        let number = self.is_in_place.then(|| self.space().recall(Key::Name(name)))??;
        Some(self.computed(number))
    }

    fn remember(&mut self, name: &'static str, constant: Id) {
        if let Some(number) = self.number(constant) {
            self.space().remember(Key::Name(name), number);
        }
    }

    fn rational(&self, x: Id) -> Option<Arc<Exact>> {
        match &self.known().details.get(x)?.source {
            Source::Computed => None,
            Source::Decimal(x) => Some(Arc::new((*x).into())),
            Source::Exact(x) => Some(x.clone()),
        }
    }

    fn as_decimal(&self, x: Id) -> Option<Decimal> {
        if let Source::Decimal(x) = self.known().details.get(x)?.source { Some(x) } else { None }
    }

    fn rough(&mut self, x: Id) -> Result<Arc<Ball>> {
        Ok(self.ball(x))
    }

    fn top(&mut self, x: Id) -> Result<i64> {
        // The error may carry a fraction that starts with a limb of ones.
        let top = |it: Interval<'_>| {
            it.middle.top() + i64::from(it.middle.limbs.last() == Some(&u64::MAX))
        };
        Ok(match self.number(x) {
            Some(number) => top(self.space().numbers.interval(number)),
            None => self.ball(x).upper().log2_bound(),
        })
    }

    fn midpoint_is_negative(&mut self, x: Id) -> Result<bool> {
        Ok(self.number(x).map_or_else(|| self.ball(x).is_negative(), |it| it.negative()))
    }

    fn sign(&mut self, x: Id) -> Result<Option<Ordering>> {
        let sign =
            |it: Number| Some(if it.negative() { Ordering::Less } else { Ordering::Greater });
        Ok(self.number(x).map_or_else(|| self.ball(x).sign(), sign))
    }

    fn require(&mut self, x: Id, allowed: fn(Ordering) -> bool, _: &str) -> Result<Ordering> {
        self.sign(x)?.filter(|&sign| allowed(sign)).ok_or_else(handed_over)
    }
}
