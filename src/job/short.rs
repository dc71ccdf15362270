//! Values that the short executor gives at once, without a graph or a plan.

use super::request::{Check, GUARD_BITS, Items, Request};
pub(crate) use super::value::Call;
use super::value::{MAX_SHORT_BYTES, Value};
use crate::ball::Ball;
use crate::context::{Context, Event};
use crate::error::Result;
use crate::execute::Short;
use crate::functions::Reals;
use crate::graph::Id;
use crate::number::{Exact, Near};
use crate::rounding::{Accuracy, Precision, Radix, Rounded};
use crate::short::{FloatFunction, Interval, MAX_LIMBS, MEDIUM_LIMBS};
use ramalog_arith::{FloatGuard, limbs};
use std::cell::Cell;
use std::ops::Range;

/// Longer digits are planned, so that their memory is predicted.
const MAX_DIGITS_BITS: u64 = 6000;
/// In a list of this many values, they may be as long as the tables that it soon pays for.
const LONG_LIST: usize = 32;
const MAX_LIST_BITS: u64 = 64 * MEDIUM_LIMBS as u64 - 64;
/// The most bits of a ball.
const MAX_BITS: u64 = 64 * MAX_LIMBS as u64 - 64;
/// Digits need few guard bits: a value that they leave open costs about as much as 100 others.
const DIGITS_GUARD_BITS: u64 = 8;
/// A ball may lack this many of the guard bits that a planned one has.
const BALL_SLACK_BITS: u64 = 16;
/// The later tries make up for digits before the point, and for cancellations.
const TRIES: usize = 3;
/// The next value of a list starts with the extra bits that the last one took, up to these.
const MAX_KEPT_BITS: u64 = 128;

/// The values that are held at a time have about this many bits, and a thread takes a sixteenth of them.
const BATCH_BITS: u64 = 1 << 20;
const PARTS: usize = 16;

/// The context of a call: its own, or none for a plain one.
type Settings<'a> = Option<&'a Context>;

/// Whether the context leaves short values to the kernels. A checkpoint may hold their series.
#[inline]
fn allows(context: &Context) -> bool {
    context.checkpoint().is_none() && context.proceed().is_ok()
}

/// Gives a value exactly, if it is a literal.
type Exactly<'a> = &'a dyn Fn() -> Option<Near>;

/// Makes a result of a value, if its interval decides one.
trait Read<T>: FnMut(Interval<'_>, Exactly<'_>) -> Option<T> {}
impl<T, F: FnMut(Interval<'_>, Exactly<'_>) -> Option<T>> Read<T> for F {}

/// Runs the short executor until its result has an accuracy.
struct Tries<'a> {
    accuracy: Accuracy,
    /// The bits beyond that of the next try.
    extra: u64,
    max_bits: u64,
    /// How many values are to come.
    calls: usize,
    context: Settings<'a>,
}

impl<'a> Tries<'a> {
    #[inline]
    fn for_balls(
        precision: Precision,
        radix: Radix,
        calls: usize,
        context: Settings<'a>,
    ) -> Option<Self> {
        let accuracy = precision.accuracy(radix).ok()?.raised(GUARD_BITS - BALL_SLACK_BITS);
        let tries = Self { accuracy, extra: BALL_SLACK_BITS, max_bits: MAX_BITS, calls, context };
        context.is_none_or(allows).then_some(tries)
    }

    /// Shows `read` the value that `define` gives, if its sign is known.
    #[inline(always)]
    fn run<T>(
        &mut self,
        define: impl Fn(&mut Short<'_>) -> Option<Id>,
        read: impl Read<T>,
    ) -> Option<T> {
        let [value] = self.run_all(|short| define(short).map(|id| [id]), read)?;
        value
    }

    /// The same for values that are computed together.
    #[inline(always)]
    fn run_all<T, const N: usize>(
        &mut self,
        define: impl Fn(&mut Short<'_>) -> Option<[Id; N]>,
        mut read: impl Read<T>,
    ) -> Option<[Option<T>; N]> {
        let Self { accuracy, mut extra, max_bits, calls, context } = *self;
        // The value, or how many more bits it needs.
        let mut judge = |interval @ Interval { middle, error }: Interval<'_>,
                         exact: Exactly<'_>| {
            let length = limbs::bit_len(middle.limbs);
            let needed = accuracy.relative(middle.exponent + length as i64);
            match error.checked_ilog2().map(|bad| length.saturating_sub(u64::from(bad) + 2)) {
                // An exact power of two is a short ball, but may have many digits.
                _ if needed > 2 * max_bits => Ok(None),
                Some(0) => Ok(None),
                Some(good) if good < needed => Err(needed - good),
                _ => Ok(read(interval, exact)),
            }
        };
        for _ in 0..TRIES {
            let bits = Some(accuracy.bits + extra).filter(|&bits| bits <= max_bits + 32)?;
            let mut short = Short::for_calls(bits, calls, context);
            let (ids, mut values, mut missing) = (define(&mut short)?, [const { None }; N], 0);
            for (id, value) in ids.into_iter().zip(&mut values) {
                let exact = || short.rational(id).map(|x| Near::exactly(Exact::clone(&x)));
                match short.read(id, |interval| judge(interval, &exact)) {
                    Ok(found) => *value = found,
                    Err(bits) => missing = bits.max(missing),
                }
            }
            if missing == 0 {
                return Some(values);
            }
            extra = short.bits() - accuracy.bits + missing + 4;
            self.extra = if extra <= MAX_KEPT_BITS { extra } else { self.extra };
        }
        None
    }

    /// Gives `each` what `read` makes of each value, until it says to stop. The parts of a complex one are
    /// computed together.
    fn run_list<T>(
        &mut self,
        mut values: &[Value],
        define: impl Fn(&Value, &mut Short<'_>) -> Option<Id>,
        mut read: impl Read<T>,
        mut each: impl FnMut(Option<T>) -> Option<()>,
    ) -> Option<()> {
        while let Some(value) = values.split_off_first() {
            if let (Value::Whole(x), Some(Value::Whole(y))) = (value, values.first())
                && let Some(z) = x.pair_with(y).filter(|_| x.bytes() <= MAX_SHORT_BYTES)
            {
                let parts = |short: &mut Short<'_>| z.value_on(short, true).ok()?.parts(short).ok();
                self.run_all(parts, &mut read)
                    .unwrap_or_default()
                    .into_iter()
                    .try_for_each(&mut each)?;
                values = &values[1..];
            } else {
                each(self.run(|short| define(value, short), &mut read))?;
            }
        }
        Some(())
    }
}

/// Whether the value may be a short binary fraction that is not known as one. That must be a point, which
/// only a graph proves. Its interval has 24 equal bits above the error.
#[inline(always)]
fn may_hide_point(Interval { middle, error }: Interval<'_>) -> bool {
    let guard = |bad: u32| limbs::word_at(middle.limbs, i64::from(bad) + 2).wrapping_add(1) << 40;
    error.checked_ilog2().is_some_and(|bad| guard(bad) >> 41 == 0)
}

/// Sets `ball` to that of a call, with nearly the guard bits that a planned one has. Returning it through
/// the tries would take as long as a kernel.
#[inline(always)]
pub(crate) fn set_ball(
    ball: &mut Ball,
    call: &Call,
    precision: Precision,
    context: Settings<'_>,
) -> Option<()> {
    let is_irrational = Cell::new(false);
    let define = |short: &mut Short<'_>| {
        let (mut operands, mut count) = ([0; 2], 0);
        let mut guard = None;
        for x in call.arguments.iter().flatten() {
            if !x.is_number() {
                guard.get_or_insert_with(FloatGuard::new);
            }
            operands[count] = (x.bytes() <= MAX_SHORT_BYTES).then(|| x.add_to(short))?.ok()?;
            count += 1;
        }
        let Some(symbol) = call.symbol else { return Some(operands[0]) };
        // A kernel is integer arithmetic, and need not spend 10 ns on the floating-point state.
        if let Some(kernel) = symbol.kernel
            && let Some(value) = short.by_kernel(kernel, operands[0])
        {
            // The others have no rational value at a rational that they take.
            is_irrational.set(
                guard.is_none() && !matches!(kernel, FloatFunction::Log2 | FloatFunction::Log10),
            );
            return Some(value);
        }
        is_irrational.set(false);
        guard.get_or_insert_with(FloatGuard::new);
        symbol.define(short, &operands[..count]).ok()
    };
    let read = |it: Interval<'_>, _: Exactly<'_>| {
        (is_irrational.get() || !may_hide_point(it)).then(|| *ball = it.into())
    };
    Tries::for_balls(precision, Radix::Decimal, 1, context)?.run(define, read)
}

/// Whether the request is a list that leaves the method open.
fn is_plain_list(request: &Request) -> bool {
    matches!(
        (&request.items, &request.given, &request.check),
        (Items::List(_), None, Check::Nothing)
    )
}

/// The balls of a request, if all are short.
pub(super) fn balls(request: &Request, context: &Context) -> Option<Vec<Ball>> {
    let values =
        Some(request.listed()).filter(|_| is_plain_list(request) && request.base.is_none())?;
    let mut tries =
        Tries::for_balls(request.precision, request.radix, values.len(), Some(context))?;
    let mut balls = Vec::with_capacity(values.len());
    let each = |ball: Option<Ball>| ball.map(|ball| balls.push(ball));
    let read = |it: Interval<'_>, _: Exactly<'_>| (!may_hide_point(it)).then(|| it.into());
    tries.run_list(values, Value::add_to_short, read, each).map(|()| balls)
}

/// A value of a list. Plain digits lie in a text that it shares with others, so that they cost no allocation.
enum Listed<'a> {
    Plain { negative: bool, digits: Range<usize>, places: u64 },
    Other(Box<Rounded<'a>>),
}

impl<'a> Listed<'a> {
    #[inline]
    fn rounded(self, text: &[u8], context: &'a Context) -> Rounded<'a> {
        match self {
            Self::Plain { negative, digits, places } => {
                Rounded::of_decimal(negative, text[digits].into(), places, context)
            }
            Self::Other(rounded) => *rounded,
        }
    }
}

/// A list whose digits are short, at least in part.
pub(super) struct ShortList<'a> {
    request: &'a Request,
    context: &'a Context,
    /// The same without reports, for the short executor.
    quiet: Context,
    accuracy: Accuracy,
    max_bits: u64,
    /// The logarithm to the request's base, if it has one.
    logarithm: Option<FloatFunction>,
}

impl<'a> ShortList<'a> {
    pub(super) fn new(request: &'a Request, context: &'a Context) -> Option<Self> {
        let accuracy = request.precision.accuracy(request.radix).ok()?.raised(DIGITS_GUARD_BITS);
        let is_long = request.listed().len() >= LONG_LIST;
        let max_bits = if is_long { MAX_LIST_BITS } else { MAX_DIGITS_BITS };
        let is_short = accuracy.bits <= max_bits && is_plain_list(request) && allows(context);
        let logarithm = match &request.base {
            None => None,
            Some(base) => {
                let is_base = |n| {
                    base.argument
                        .as_exact()
                        .is_some_and(|x| x.equals(&Exact::integer(n), context.engine()))
                };
                Some(
                    [(2, FloatFunction::Log2), (10, FloatFunction::Log10)]
                        .into_iter()
                        .find(|&(n, _)| is_base(n))?
                        .1,
                )
            }
        };
        is_short.then(|| Self {
            request,
            context,
            quiet: context.for_short_work(),
            accuracy,
            max_bits,
            logarithm,
        })
    }

    /// The digits of some values, where the short executor decides them, and the text that they share.
    fn rounded(&self, indices: Range<usize>) -> (Vec<Option<Listed<'a>>>, Vec<u8>) {
        let Self { request, context, accuracy, max_bits, logarithm, .. } = *self;
        let (values, style) = (request.listed(), request.style());
        let mut tries =
            Tries { accuracy, extra: 4, max_bits, calls: values.len(), context: Some(&self.quiet) };
        let define = |value: &Value, short: &mut Short<'_>| {
            let Some(kernel) = logarithm else { return value.add_to_short(short) };
            let x = value.argument().filter(|x| x.bytes() <= MAX_SHORT_BYTES)?;
            x.add_to(short).ok().and_then(|x| short.by_kernel(kernel, x))
        };
        let mut all = Vec::with_capacity(indices.len());
        let mut text = Vec::with_capacity(indices.len() * (accuracy.bits as usize / 3 + 8) + 48);
        let read = |it: Interval<'_>, exact: Exactly<'_>| {
            let (start, negative) = (text.len(), it.middle.negative);
            match style.plain_decimal(it, &mut text) {
                Some(places) => Some(Listed::Plain { negative, digits: start..text.len(), places }),
                None => style.round_short(it, exact, context).map(|it| Listed::Other(it.into())),
            }
        };
        tries.run_list(&values[indices], define, read, |listed| {
            all.push(listed);
            Some(())
        });
        (all, text)
    }

    /// Hands the values to `each`, in order. `planned` does the same for a list of those that are left open.
    pub(super) fn write(
        &self,
        each: &mut dyn FnMut(Rounded<'_>) -> Result<()>,
        planned: impl Fn(&Request, &mut dyn FnMut(Rounded<'_>) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let Self { request, context, accuracy, .. } = *self;
        let (values, limbs) = (request.listed(), accuracy.bits as f64 / 64.0);
        let batch = (BATCH_BITS / (accuracy.bits + 128)) as usize;
        let (part, seconds) = (batch.div_ceil(PARTS), 5e-7 + 2e-9 * limbs * limbs);
        context.report(Event::Planned(seconds * values.len() as f64));
        for start in (0..values.len()).step_by(batch) {
            context.proceed()?;
            let end = values.len().min(start + batch);
            let compute = |index: usize| {
                let first = start + index * part;
                self.rounded(first..end.min(first + part))
            };
            let parts = context.phase("short values", || {
                context.engine().map(true, (end - start).div_ceil(part), compute)
            });
            context.check_faults()?;
            let listed = parts.iter().flat_map(|part| &part.0).zip(&values[start..]);
            let open: Vec<_> = listed.filter(|it| it.0.is_none()).map(|it| it.1.clone()).collect();
            let (listed, texts): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
            let mut ready = listed.into_iter().flatten().enumerate();
            // Each call passes the values up to the next gap, and that gap.
            let mut up_to_gap = |each: &mut dyn FnMut(Rounded<'_>) -> Result<()>| {
                while let Some((offset, Some(listed))) = ready.next() {
                    let rounded = listed.rounded(&texts[offset / part], context);
                    each(request.named((start + offset) as u64, rounded))?;
                }
                Ok(())
            };
            if !open.is_empty() {
                let rest = Request { items: Items::List(open.into()), ..request.clone() };
                planned(&rest, &mut |rounded| up_to_gap(each).and_then(|()| each(rounded)))?;
            }
            up_to_gap(each)?;
            context.report(Event::Advanced(seconds * (end - start) as f64));
        }
        Ok(())
    }
}
