//! The one loop that computes a value again, with more bits, until its ball decides what is asked.

use super::executor::{Admitted, Site};
use super::memory::Form;
use super::request::{GUARD_BITS, Request};
use super::value::Value;
use super::verify::Schedules;
use crate::ball::{Ball, Interval};
use crate::context::Context;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{GIVEN_SERIES, Graph, Node};
use crate::linear::Stored;
use crate::number::Near;
use crate::program::{Executor, Memory, Real};
use crate::rounding::{Accuracy, Precision, Radix, Round, Rounded, Style};
use std::cell::OnceCell;
use std::cmp::Ordering;
use std::f64::consts::LOG10_2;
use std::ops::ControlFlow::{self, Break, Continue};

/// The extra bits for a value that rests on an enclosure, or on series of which nothing is known.
const ENCLOSURE_EXTRA_BITS: u64 = 16 * GUARD_BITS;
const CLAIM_EXTRA_BITS: u64 = 1 << 17;
/// A value that is known to be irrational gets this many times the extra bits of another, and as many times its own.
const IRRATIONAL_FACTOR: u64 = 16;

/// Beyond the first, a try may spend this many seconds of the reference machine on the series that a user
/// gave, or else this many times what the bits asked for take.
const MAX_SERIES_WORK: f64 = 0.2;
const MAX_SERIES_GROWTH: f64 = 4.0;

/// From this precision on, a value whose digits are all zeros is not computed again for its sign.
const MAX_SIGN_BITS: u64 = 1 << 18;

/// The significant digits of a value that a refusal shows.
const SHOWN_DIGITS: u64 = 20;

/// Calls `attempt` with ever more bits beyond `bits`, up to `most()` of them, until it breaks. It goes on
/// with the bits that it missed, and is told when its turn is the last.
pub(crate) fn with_more_bits<T>(
    bits: u64,
    most: impl Fn() -> Result<u64>,
    mut attempt: impl FnMut(u64, bool) -> Result<ControlFlow<T, u64>>,
) -> Result<Option<T>> {
    let (mut extra, mut is_last) = (GUARD_BITS, false);
    loop {
        match attempt(extra, is_last)? {
            Break(result) => return Ok(Some(result)),
            Continue(_) if is_last => return Ok(None),
            Continue(missing) => {
                // A long value costs about as much with a few more bits as with many.
                let most = most()?;
                extra = (8 * extra + bits / 8).saturating_add(missing).min(most);
                is_last = extra == most;
            }
        }
    }
}

/// What is known of a value beyond its balls.
#[derive(Default)]
struct Knowledge {
    near: Option<Near>,
    /// The most extra bits to try.
    max_extra_bits: u64,
    is_irrational: bool,
    /// Whether it rests on an enclosure.
    is_limited: bool,
}

/// One value of a request, whose ball may have to be narrowed.
pub(crate) struct Refiner<'a, 'c> {
    request: &'a Request,
    index: u64,
    site: &'a Site,
    context: &'c Context,
    /// Only a ball that holds a rounding boundary needs it.
    knowledge: OnceCell<Result<Knowledge>>,
}

impl<'a, 'c> Refiner<'a, 'c> {
    pub(crate) fn new(
        request: &'a Request,
        index: u64,
        site: &'a Site,
        context: &'c Context,
    ) -> Self {
        Self { request, index, site, context, knowledge: OnceCell::new() }
    }

    fn knowledge(&self) -> Result<&Knowledge> {
        let graph = || Graph::new(self.context, self.request.value(self.index).bytes() as f64);
        let find_out = || match self.find_out(&mut graph()) {
            // Its exact numbers are too many.
            Err(error) if error.kind() == ErrorKind::Input => self.find_out(&mut graph().lazy(0)),
            knowledge => knowledge,
        };
        self.knowledge.get_or_init(find_out).as_ref().map_err(Error::clone)
    }

    fn find_out(&self, graph: &mut Graph) -> Result<Knowledge> {
        let value = self.request.value(self.index);

        if let Value::Claimed(_) = value {
            return Ok(Knowledge { max_extra_bits: CLAIM_EXTRA_BITS, ..Knowledge::default() });
        }
        let id = value.add_to(graph)?;
        let is_limited = graph.is_limited(id);
        // A function of a rational is irrational wherever its family does not give it exactly.
        let is_irrational = |graph: &Graph, id| match *graph.node(id) {
            Node::Root(x, _) => graph.rational(x).is_some_and(|x| x.length() < 1 << 10),
            _ => graph.is_plain(id) && !is_limited,
        };
        let (near, is_decidable, whole) = match &self.request.base {
            None => (graph.near(id)?, is_irrational(graph, id), id),
            Some(base) => {
                let log = base.add_log(graph)?;
                let is_decidable = [id, log].iter().all(|&id| graph.linear(id).is_some());
                (
                    base.exact(graph, id, log)?.map(Near::exactly),
                    is_decidable,
                    graph.divide(id, log)?,
                )
            }
        };
        let max_extra_bits =
            if is_limited { ENCLOSURE_EXTRA_BITS } else { graph.max_extra_bits(whole) };
        Ok(Knowledge { near, max_extra_bits, is_irrational: is_decidable, is_limited })
    }

    /// Exact knowledge of the value, if there is any.
    pub(crate) fn near(&self) -> Option<Near> {
        self.knowledge().ok()?.near.clone()
    }

    /// Whether the value rests on an enclosure, so that more bits may not narrow it.
    pub(super) fn is_limited(&self) -> Result<bool> {
        Ok(self.knowledge()?.is_limited)
    }

    /// The digits of the value in `ball`.
    pub(crate) fn rounded(
        &self,
        ball: Real,
        on: &dyn Executor,
        style: Style,
    ) -> Result<Rounded<'c>> {
        let round = |round, ball, on: &dyn Executor| {
            Style { round, ..style }.round(ball, &|| self.near(), on, self.context)
        };
        let other_rounding = |ball: &Real, on: &dyn Executor| {
            let decides =
                |&(other, _): &(Round, &str)| matches!(round(other, ball.clone(), on), Ok(Some(_)));
            [(Round::Nearest, "nearest"), (Round::Zero, "zero")]
                .into_iter()
                .find(decides)
                .map(|(_, name)| name)
        };
        let accuracy = style.precision.accuracy(style.radix)?;
        let goes_up = |negative| style.round.goes_up(negative, Ordering::Less, false);
        let is_signless = !accuracy.is_relative && !goes_up(false) && !goes_up(true);
        self.refine_until(
            ball,
            on,
            accuracy,
            |ball, on, is_last| {
                // Where the digits are zeros whatever the sign, they go without one once that is given up.
                let is_zero =
                    accuracy.raised(4).missing(&ball) == 0 && ball.lower().is_zero() && is_signless;
                match round(style.round, ball, on)? {
                    None if is_zero && (is_last || accuracy.bits >= MAX_SIGN_BITS) => {
                        round(style.round, Ball::ZERO.into(), on)
                    }
                    rounded => Ok(rounded),
                }
            },
            other_rounding,
        )
    }

    /// Narrows `ball` until it satisfies `decide`. If it never does, `other_rounding` may name one that would.
    pub(crate) fn refine<T>(
        &self,
        ball: Real,
        on: &dyn Executor,
        accuracy: Accuracy,
        decide: impl Fn(Real, &dyn Executor) -> Result<Option<T>>,
        other_rounding: impl Fn(&Real, &dyn Executor) -> Option<&'static str>,
    ) -> Result<T> {
        self.refine_until(ball, on, accuracy, |ball, on, _| decide(ball, on), other_rounding)
    }

    /// The same, where `decide` is told when its try is the last.
    fn refine_until<T>(
        &self,
        ball: Real,
        on: &dyn Executor,
        accuracy: Accuracy,
        decide: impl Fn(Real, &dyn Executor, bool) -> Result<Option<T>>,
        other_rounding: impl Fn(&Real, &dyn Executor) -> Option<&'static str>,
    ) -> Result<T> {
        let Self { request, index, site, context, .. } = *self;
        let judge = |ball: Real, on: &dyn Executor, is_last: bool| {
            let (missing, kept) = (accuracy.missing(&ball), is_last.then(|| ball.clone()));
            let result = decide(ball, on, is_last)?;
            context.check_faults()?;
            match (result, kept) {
                (Some(result), _) => Ok(Break(result)),
                (None, Some(ball)) => Err(self.refusal(&ball, other_rounding(&ball, on))?),
                (None, None) => Ok(Continue(missing)),
            }
        };
        let schedule = |extra| {
            Schedules::new(
                request,
                index..index + 1,
                accuracy.raised(extra),
                &Stored::of(context),
                context,
            )
        };
        let (mut first, most) = (Some(ball), OnceCell::new());
        let most = || most.get_or_init(|| self.most_bits(accuracy, schedule)).clone();
        let result = with_more_bits(accuracy.bits, most, |extra, is_last| {
            if let Some(ball) = first.take() {
                return judge(ball, on, false);
            }
            let Admitted { schedules, on, .. } =
                site.admit(request, schedule(extra)?, Form::Balls, context)?;
            let outcome = judge(schedules.start(request, &*on)?.next(index)?, &*on, is_last);
            on.finish();
            outcome
        });
        Ok(result?.expect("the last try decides or refuses"))
    }

    /// The most extra bits to try, where `schedule` plans a try.
    fn most_bits(
        &self,
        accuracy: Accuracy,
        schedule: impl Fn(u64) -> Result<Schedules>,
    ) -> Result<u64> {
        let &Knowledge { mut max_extra_bits, is_irrational, .. } = self.knowledge()?;
        if is_irrational {
            return Ok(IRRATIONAL_FACTOR * (max_extra_bits + accuracy.bits));
        }
        let work = |extra| schedule(extra).map(|it| it.first.program.work_of(GIVEN_SERIES));
        let allowed = MAX_SERIES_GROWTH * work(GUARD_BITS)?;
        while allowed > 0.0
            && max_extra_bits > 4 * GUARD_BITS
            && work(max_extra_bits)? > allowed.max(MAX_SERIES_WORK)
        {
            max_extra_bits /= 2;
        }
        Ok(max_extra_bits)
    }

    /// Says what is known of a value whose last `ball` still holds a boundary.
    fn refusal(&self, ball: &Real, other_rounding: Option<&str>) -> Result<Error> {
        let within = format!("1e{}", (ball.radius().shifted(1).log2() * LOG10_2).ceil());
        let style = Style {
            precision: Precision::Significant(SHOWN_DIGITS),
            round: Round::Nearest,
            radix: Radix::Decimal,
        };
        let middle = ball.outer().clone().rounded(256).midpoint().into();
        let about = style.round(middle, &|| None, &Memory::new(self.context), self.context)?;
        let cause = match about.filter(|_| !ball.lower().is_zero()) {
            _ if self.is_limited()? => {
                "the enclosure that is its argument is too wide to decide the digits".into()
            }
            None => format!(
                "the value is within {within} of the rounding boundary 0 but is not known to be 0, so its sign cannot be decided"
            ),
            Some(about) => format!(
                "the value is about {about} and within {within} of a rounding boundary, but is not known to lie on it, so its last digit cannot be decided"
            ),
        };
        let hint =
            other_rounding.map(|name| format!("; rounding to {name} (--round {name}) decides it"));
        let name = self.request.name(self.index);
        Ok(Error::input(format!("{name}: {cause}{}", hint.unwrap_or_default())))
    }
}
