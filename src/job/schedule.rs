//! How some values of a request are computed at one accuracy.
//!
//! The values go into one graph, whose program leaves all rational logarithms, arctangents and pi to
//! one plan. Primes, ranges and given formulas bring plans of their own.

use super::request::{Given, Items, Request};
use super::value::Value;
use crate::constants::{Method, Variant};
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::{Error, Result};
use crate::formula::KnownSeries;
use crate::graph::{GIVEN_SERIES, Graph, Id, Lowering, Need, Planning, Wanted};
use crate::linear::{Kind, Plan, Planner, RangePlan, Reach, Stored, Target};
use crate::number::Usage;
use crate::program::Program;
use crate::rounding::{Accuracy, LEAST_BITS};
use std::ops::{Range, RangeInclusive};

/// The planner takes this many targets at a time.
const MAX_TARGETS: usize = (1 << 14) + 1;
/// The most series that a forecast lists.
const LISTED_SERIES: usize = 50;

/// A value below 2 to this power may have been lost in an underflow.
const LEAST_MAGNITUDE: i64 = -(1 << 56);

pub(super) struct Schedule {
    /// Gives the base's logarithm if `base_bits` is set, then all values but those of a range.
    pub(super) program: Program,
    /// The significant bits of the base's logarithm, if the values are divided by it.
    pub(super) base_bits: Option<u64>,
    /// For each value of the graph, whether it is exact, and so needs no such division.
    pub(super) are_exact: Vec<bool>,
    /// The plan itself, in place of a program, if the purpose is a formula.
    pub(super) plan: Plan,
    /// The series of the plan, if they are few.
    pub(super) listed: Vec<KnownSeries>,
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
    /// To use only series whose coefficients have fewer bits.
    Within(&'a Stored, u32),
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

/// About `log2` of a value's size. A relative accuracy needs a value that differs from zero.
fn magnitude(graph: &mut Graph, id: Id, is_relative: bool) -> Result<i64> {
    if graph.is_plain(id) {
        let magnitude = graph.magnitude(id)?;
        if !is_relative || magnitude > LEAST_MAGNITUDE {
            return Ok(magnitude);
        }
    }
    let rough = graph.refined(id, 4, if is_relative { Need::Required } else { Need::Optional })?;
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
            _ => value
                .add_to(&mut self.graph)
                .and_then(|id| magnitude(&mut self.graph, id, false))?,
        };
        Ok(self.places(magnitude, self.divisor()).max(LEAST_BITS as i64) as u64)
    }

    /// A value as a root of the graph, and whether it is exact.
    fn root(&mut self, request: &Request, value: &Value) -> Result<(Wanted, bool)> {
        if let Value::Claimed(_) = value {
            return Err(no_second_formula(value));
        }
        let (base, is_relative) = (request.base.as_ref().zip(self.base), self.accuracy.is_relative);
        let (id, is_exact, magnitude) = self.graph.expanding_if_needed(|graph| {
            let mut id = value.add_to(graph)?;
            let mut is_exact = graph.rational(id).is_some_and(|x| x.is_zero() || base.is_none());
            if let Some((base, (log, _))) = base.filter(|_| !is_exact)
                && let Some(x) = base.exact(graph, id, log)?
            {
                (id, is_exact) = (graph.number(x)?, true);
            }
            Ok((id, is_exact, magnitude(graph, id, is_relative).map_err(|it| value.blame(it))?))
        })?;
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
            Purpose::Within(stored, limit) => (Some(stored), None, Some(limit)),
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
            graph: Graph::new(context, beside).lazy(accuracy.bits),
            accuracy,
            base: None,
            longest: LEAST_BITS,
            whole: 0,
        };
        if let Some(base) = &request.base {
            let log = base.add_log(&mut needs.graph)?;
            needs.base = Some((log, magnitude(&mut needs.graph, log, true)?));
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

        let mut lowering =
            Lowering::new(&mut graph, &roots, stored.map_or(Planning::All, Planning::Fastest))?;
        let bits = bits.max(lowering.target_places);
        let avoided =
            other.into_iter().flat_map(|other| other.program.planned()).map(|(sum, _)| &sum.series);
        let planner = Planner::new(bits).within(limit).avoiding(avoided);
        let planner = planner.preferring(&stored.cloned().unwrap_or_default());
        named.splice(..0, std::mem::take(&mut lowering.targets));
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
        let is_listed = plan.members().nth(LISTED_SERIES).is_none();
        let (listed, mut program) =
            (plan.members().take_while(|_| is_listed).cloned().collect(), Program::default());
        if let Some(stored) = stored {
            let variant = if other.is_some() { Variant::Verification } else { Variant::Primary };
            let mut outputs = std::mem::take(&mut plan).lower(bits);
            program = lowering.program(&mut graph, &mut outputs, Method { variant, stored })?;
            outputs.finish(&mut program);
        }
        if other.is_some() && program.summary().contains_key(GIVEN_SERIES) {
            return Err(no_second_formula(&request.value(indices.start)));
        }
        let (written, base_bits, exact) =
            (longest.max(accuracy.bits), base.map(|_| longest), graph.folder.account.usage());
        Ok(Self {
            program,
            base_bits,
            are_exact,
            plan,
            listed,
            range,
            bits,
            longest,
            written,
            whole,
            exact,
        })
    }

    /// The cost in memory of `count` balls.
    pub(super) fn estimate(&self, count: u64, context: &Context) -> ScheduleCost {
        let (mut total, mut waiting) = self.program.estimate(context);
        let mut series = self.program.planned().count() as u64;
        if let Some(range) = &self.range {
            let (estimate, count) = range.estimate(self.bits, context);
            (total, series) = (total.then(estimate), series + count);
            waiting += range.most_held() as f64 * self.bits as f64 / 8.0;
        }
        if let Some(bits) = self.base_bits {
            total =
                total.then(Estimate::products((count + 2) as f64, bits, context)).holding(1, bits);
        }
        ScheduleCost { total, waiting, series }
    }
}

pub(super) struct ScheduleCost {
    pub(super) total: Estimate,
    /// Beside that, the bytes of finished results that wait for later values.
    pub(super) waiting: f64,
    /// About how many series the planner chose.
    pub(super) series: u64,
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
