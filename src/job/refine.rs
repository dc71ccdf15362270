//! The one loop that computes a value again, with more bits, until its ball decides what is asked.

use super::memory::{Cost, Form};
use super::request::{GUARD_BITS, Request};
use super::value::Value;
use super::verify::Opinions;
use crate::ball::Ball;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::{Graph, Node};
use crate::linear::Stored;
use crate::number::Near;
use crate::rounding::{Accuracy, Precision, Radix, Round, Rounded, Style};
use std::cell::OnceCell;
use std::f64::consts::LOG10_2;

/// The extra bits for a value that rests on an enclosure, or on series of which nothing is known.
const ENCLOSURE_PATIENCE: u64 = 16 * GUARD_BITS;
const CLAIM_PATIENCE: u64 = 1 << 17;
/// The significant digits of a value that a refusal shows.
const SHOWN_DIGITS: u64 = 20;

/// What is known of a value beyond its balls.
#[derive(Default)]
struct Knowledge {
    near: Option<Near>,
    /// The most extra bits to try. There is no limit for a value that is known to be irrational.
    patience: Option<u64>,
    /// Whether it rests on an enclosure.
    is_limited: bool,
}

/// One value of a request, whose ball may have to be narrowed.
pub(crate) struct Refiner<'a, 'c> {
    request: &'a Request,
    index: u64,
    context: &'c Context,
    /// Only a ball that holds a rounding boundary needs it.
    knowledge: OnceCell<Result<Knowledge>>,
}

impl<'a, 'c> Refiner<'a, 'c> {
    pub(crate) fn new(request: &'a Request, index: u64, context: &'c Context) -> Self {
        Self { request, index, context, knowledge: OnceCell::new() }
    }

    fn knowledge(&self) -> Result<&Knowledge> {
        self.knowledge.get_or_init(|| self.find_out()).as_ref().map_err(Error::clone)
    }

    fn find_out(&self) -> Result<Knowledge> {
        let value = self.request.value(self.index);
        let graph = &mut Graph::new(self.context, value.bytes() as f64);
        if let Value::Claimed(_) = value {
            return Ok(Knowledge { patience: Some(CLAIM_PATIENCE), ..Knowledge::default() });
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
        let patience = if is_limited { ENCLOSURE_PATIENCE } else { graph.patience(whole) };
        Ok(Knowledge { near, patience: (!is_decidable).then_some(patience), is_limited })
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
    pub(crate) fn rounded(&self, ball: Ball, style: Style) -> Result<Rounded<'c>> {
        let round =
            |round, ball| Style { round, ..style }.round(ball, &|| self.near(), self.context);
        let accuracy = style.precision.accuracy(style.radix)?;
        self.refine(
            ball,
            accuracy,
            |ball| round(style.round, ball),
            |ball| {
                let names = [(Round::Nearest, "nearest"), (Round::Zero, "zero")];
                let decides = |&(other, _): &(Round, &str)| round(other, ball.clone()).is_some();
                names.into_iter().find(decides).map(|(_, name)| name)
            },
        )
    }

    /// Narrows `ball` until it satisfies `decide`. If it never does, `other_rounding` may name one that would.
    pub(crate) fn refine<T>(
        &self,
        mut ball: Ball,
        accuracy: Accuracy,
        decide: impl Fn(Ball) -> Option<T>,
        other_rounding: impl Fn(&Ball) -> Option<&'static str>,
    ) -> Result<T> {
        let Self { request, index, context, .. } = *self;
        let (mut extra, mut last) = (GUARD_BITS, None);
        loop {
            let radius = ball.radius().log2_bound();
            let scale = if accuracy.is_relative { ball.top().max(radius) } else { 0 };
            let missing = (radius - scale).saturating_add_unsigned(accuracy.bits).max(0) as u64;
            let result = decide(ball);
            context.check_faults()?;
            match (result, last) {
                (Some(result), _) => return Ok(result),
                (None, Some(ball)) => return Err(self.refusal(&ball, other_rounding(&ball))?),
                (None, None) => {}
            }
            let patience = self.knowledge()?.patience;
            extra = match patience {
                None => 2 * extra + accuracy.bits / 8,
                // A long value costs about as much with a few more bits as with many.
                Some(patience) => (8 * extra + accuracy.bits / 8 + missing).min(patience),
            };
            let (indices, stored) = (index..index + 1, Stored::of(context));
            let opinions =
                Opinions::new(request, indices, accuracy.raised(extra), &stored, context)?;
            let cost = Cost::admit(request, &opinions, Form::Balls, context)?;
            ball = opinions.start(request, Vec::new(), cost.spills(), context)?.next(index)?;
            last = (patience == Some(extra)).then(|| ball.clone());
        }
    }

    /// Says what is known of a value whose last `ball` still holds a boundary.
    fn refusal(&self, ball: &Ball, other_rounding: Option<&str>) -> Result<Error> {
        let within = format!("1e{}", (ball.radius().shifted(1).log2() * LOG10_2).ceil());
        let style = Style {
            precision: Precision::Significant(SHOWN_DIGITS),
            round: Round::Nearest,
            radix: Radix::Decimal,
        };
        let about = style.round(ball.clone().rounded(256).midpoint(), &|| None, self.context);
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
