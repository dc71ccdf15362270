//! How some values of a request are computed at one accuracy.
//!
//! The values go into one graph, whose program leaves all rational logarithms, arctangents and pi to
//! one plan. Primes, ranges and given formulas bring plans of their own.

use super::request::{Given, Items, Request};
use super::value::Value;
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::{Error, Result};
use crate::graph::{Graph, Id, Patience, Planning, Program, Wanted};
use crate::linear::{Kind, Plan, Planner, RangePlan, Reach, Stored, Target};
use crate::number::Usage;
use crate::rounding::{Accuracy, LEAST_BITS};
use std::ops::{Range, RangeInclusive};

/// The planner takes this many targets at a time.
const MAX_TARGETS: usize = (1 << 14) + 1;
/// A value below 2 to this power may have been lost in an underflow.
const LEAST_MAGNITUDE: i64 = -(1 << 56);

pub(super) struct Schedule {
    /// Gives the base's logarithm if `base_bits` is set, then the first values.
    pub(super) program: Program,
    /// The significant bits of the base's logarithm, if the values are divided by it.
    pub(super) base_bits: Option<u64>,
    /// For each value of the program, whether it is exact, and so needs no such division.
    pub(super) are_exact: Vec<bool>,
    /// Gives the program's targets, then further values.
    pub(super) plan: Plan,
    /// Gives the values of a range.
    pub(super) range: Option<RangePlan>,
    /// The binary places of the plan and the range.
    pub(super) bits: u64,
    /// The most significant bits of any value.
    pub(super) longest: u64,
    /// The most bits that a value's digits stand for, leading zeros included.
    pub(super) written: u64,
    /// The most bits that a value's digits before the point stand for.
    pub(super) whole: u64,
    pub(super) is_second: bool,
    /// The memory of the graph from which it was made.
    pub(super) exact: Usage,
}

/// What a schedule is for, if not only for speed.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// To use the series that exist already.
    First(&'a Stored),
    /// To share no series with this other one.
    Second(&'a Stored, &'a Schedule),
    /// To have every value as an output of the plan, with series within a bit limit.
    Formula(Option<u32>),
}

/// Where the series of some values come from.
enum Source<'a> {
    /// From the graph.
    Graph,
    Primes(Kind),
    Range(RangeInclusive<u64>),
    Given(&'a Given),
}

/// The bits before the point of a value near `2^magnitude` that has `significant` bits in all. With
/// fewer than those it is written with an exponent.
pub(super) fn whole_bits(magnitude: i64, significant: u64) -> u64 {
    u64::try_from(magnitude).ok().filter(|&bits| bits <= significant).unwrap_or(0)
}

/// What the values seen so far ask for.
struct Needs {
    graph: Graph,
    accuracy: Accuracy,
    /// The base's logarithm and its magnitude.
    base: Option<(Id, i64)>,
    longest: u64,
    whole: u64,
}

impl Needs {
    /// About `log2` of a value's size. A relative accuracy needs a value that differs from zero.
    fn magnitude(&mut self, id: Id, is_relative: bool) -> Result<i64> {
        let graph = &mut self.graph;
        if graph.is_plain(id) {
            let magnitude = graph.magnitude(id)?;
            if !is_relative || magnitude > LEAST_MAGNITUDE {
                return Ok(magnitude);
            }
        }
        let rough =
            graph.sharpened(id, 4, if is_relative { Patience::Full } else { Patience::Brief })?;
        let top = rough.upper().log2_bound();
        match rough.sign() {
            Some(sign) => Ok(if sign.is_eq() { 0 } else { top }),
            None if !is_relative || graph.is_limited(id) => Ok(top.max(0)),
            None if top < LEAST_MAGNITUDE => Err(Error::input(
                "the result is too small to represent; its logarithm must be above -2^56",
            )),
            None => Err(Error::input(format!(
                "the value is within 1e{} of the rounding boundary 0 but is not known to be 0, so no significant digit can be decided",
                (top as f64 * std::f64::consts::LOG10_2).ceil()
            ))),
        }
    }

    /// The binary places needed of a value near `2^magnitude`, before any division by `2^divisor`.
    fn places(&mut self, magnitude: i64, divisor: i64) -> i64 {
        let significant = self.accuracy.relative(magnitude - divisor);
        self.longest = self.longest.max(significant);
        self.whole = self.whole.max(whole_bits(magnitude - divisor, significant));
        significant as i64 - magnitude
    }

    fn divisor(&self) -> i64 {
        self.base.map_or(0, |(_, magnitude)| magnitude)
    }

    /// The binary places needed of a value that comes straight from a plan.
    fn planned(&mut self, value: &Value) -> Result<u64> {
        let magnitude = match value {
            Value::Claimed(_) => 0,
            _ => value.add_to(&mut self.graph).and_then(|id| self.magnitude(id, false))?,
        };
        Ok(self.places(magnitude, self.divisor()).max(LEAST_BITS as i64) as u64)
    }

    /// A value as a root of the graph, and whether it is exact.
    fn root(&mut self, request: &Request, value: &Value) -> Result<(Wanted, bool)> {
        if let Value::Claimed(_) = value {
            return Err(no_second_formula(value));
        }
        let mut id = value.add_to(&mut self.graph)?;
        let mut is_exact =
            self.graph.rational(id).is_some_and(|x| x.is_zero() || self.base.is_none());
        if let Some((base, (log, _))) = request.base.as_ref().zip(self.base).filter(|_| !is_exact)
            && let Some(x) = base.exact(&mut self.graph, id, log)?
        {
            (id, is_exact) = (self.graph.number(x)?, true);
        }
        let magnitude =
            self.magnitude(id, self.accuracy.is_relative).map_err(|it| value.blame(it))?;
        Ok(((id, self.places(magnitude, if is_exact { 0 } else { self.divisor() })), is_exact))
    }
}

fn no_second_formula(value: &Value) -> Error {
    value.blame(Error::input("no second formula is known to verify it"))
}

impl Schedule {
    pub(super) fn new(
        request: &Request,
        indices: Range<u64>,
        accuracy: Accuracy,
        purpose: Purpose<'_>,
        context: &Context,
    ) -> Result<Self> {
        let (stored, other, limit) = match purpose {
            Purpose::First(stored) => (Some(stored), None, None),
            Purpose::Second(stored, other) => (Some(stored), Some(other), None),
            Purpose::Formula(limit) => (None, None, limit),
        };
        let source = match (&request.given, &request.items) {
            (Some(given), _) if other.is_none() => Source::Given(given),
            _ if indices.end - indices.start < request.count() => Source::Graph,
            (_, Items::List(_)) => Source::Graph,
            (_, Items::Primes(kind, _)) => Source::Primes(*kind),
            (_, Items::Range(range)) => Source::Range(range.clone()),
        };
        // A quotient of logarithms has the relative error of both.
        let accuracy = accuracy.raised(if request.base.is_some() { 6 } else { 2 });
        let beside = request.bookkeeping(&indices) + other.map_or(0.0, |it| it.exact.held);
        let mut needs = Needs {
            graph: Graph::new(context, beside),
            accuracy,
            base: None,
            longest: LEAST_BITS,
            whole: 0,
        };
        if let Some(base) = &request.base {
            let log = base.add_log(&mut needs.graph)?;
            needs.base = Some((log, needs.magnitude(log, true)?));
        }

        let (mut roots, mut are_exact, mut named, mut bits) =
            (Vec::new(), Vec::new(), Vec::new(), LEAST_BITS);
        // The ends of a range have the extreme sizes.
        let step = if let Source::Range(_) = source { request.count().max(2) - 1 } else { 1 };
        for index in std::iter::successors(Some(indices.start), |it| Some(it + step))
            .take_while(|it| *it < indices.end)
        {
            let value = request.value(index);
            if let (Source::Graph, Some(_)) = (&source, stored) {
                let (root, is_exact) = needs.root(request, &value)?;
                roots.push(root);
                are_exact.push(is_exact);
                continue;
            }
            bits = bits.max(needs.planned(&value)?);
            if let Source::Graph = source {
                let graph = &mut needs.graph;
                let target = |it: crate::graph::Linear| {
                    Some((it.target(Reach::ALL, graph.engine())?, it.is_angle()))
                };
                named.extend(value.linear(&mut Graph::new(context, beside))?.and_then(target));
            }
        }
        let Needs { mut graph, base, longest, whole, .. } = needs;
        let base = base.filter(|_| are_exact.is_empty() || are_exact.contains(&false));
        roots.splice(..0, base.map(|(log, magnitude)| (log, longest as i64 - magnitude)));

        let mut program =
            Program::new(&mut graph, &roots, stored.map_or(Planning::All, Planning::Fastest))?;
        if other.is_some() && program.has_given_series() {
            return Err(no_second_formula(&request.value(indices.start)));
        }
        let exact = graph.folder.account.usage();
        drop(graph);
        let bits = bits.max(program.target_places);
        let avoided = other.into_iter().flat_map(|other| other.plan.members());
        let planner = Planner::new(bits).within(limit).avoiding(avoided);
        let planner = planner.preferring(&stored.cloned().unwrap_or_default());
        named.splice(..0, std::mem::take(&mut program.targets));
        let (mut plan, mut range) = (plan_of(&planner, named)?, None);
        match source {
            Source::Graph => {}
            Source::Primes(kind) => {
                plan = plan.then(planner.primes(kind, request.count() as usize)?)
            }
            Source::Range(numbers) => {
                let first = other.and_then(|other| other.range.as_ref());
                range = Some(planner.range(numbers, first, other.is_some())?);
            }
            Source::Given(Given { members, weights }) => {
                let weights = &weights[indices.start as usize..indices.end as usize];
                plan = plan.then(Plan::given(members, weights));
            }
        }
        let (written, is_second) = (longest.max(accuracy.bits), other.is_some());
        let base_bits = base.map(|_| longest);
        Ok(Self {
            program,
            base_bits,
            are_exact,
            plan,
            range,
            bits,
            longest,
            written,
            whole,
            is_second,
            exact,
        })
    }

    /// The bytes of finished results that wait for later values.
    pub(super) fn held_bytes(&self) -> f64 {
        let held = self.plan.most_held() + self.range.as_ref().map_or(0, RangePlan::most_held);
        held as f64 * self.bits as f64 / 8.0
    }

    /// The cost of `count` balls, held results apart, and about how many series of the planner they take.
    pub(super) fn estimate(&self, count: u64, context: &Context) -> (Estimate, u64) {
        let plan = self.plan.estimate(self.bits, context);
        let mut total = self.program.estimate(plan, self.is_second, context);
        let mut series = self.plan.members().count() as u64;
        let mut add = |step: Estimate| {
            total = Estimate {
                seconds: total.seconds + step.seconds,
                bytes: total.bytes.max(step.bytes),
            };
        };
        if let Some(range) = &self.range {
            let (estimate, count) = range.estimate(self.bits, context);
            add(estimate);
            series += count;
        }
        if let Some(bits) = self.base_bits {
            let product = Estimate::product(bits, context);
            add(Estimate { seconds: product.seconds * (count + 2) as f64, ..product });
            total.bytes += bits as f64 / 8.0;
        }
        (total, series)
    }
}

/// A plan for targets in their order: all logarithms share series, and all angles.
fn plan_of(planner: &Planner, targets: Vec<(Target, bool)>) -> Result<Plan> {
    let logs = targets.iter().filter(|(_, is_angle)| !is_angle).count();
    let (mut kinds, mut order) = ([Vec::new(), Vec::new()], Vec::new());
    for (target, is_angle) in targets {
        let kind = &mut kinds[usize::from(is_angle)];
        order.push(kind.len() + if is_angle { logs } else { 0 });
        kind.push(target);
    }
    let mut batches = kinds.iter().flat_map(|kind| kind.chunks(MAX_TARGETS));
    let plan = batches
        .try_fold(Plan::default(), |plan, batch| planner.values(batch).map(|it| plan.then(it)))?;
    Ok(plan.reordered(&order))
}
