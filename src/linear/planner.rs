//! The choice among the drafts for some values.

use super::base_series::BaseSeries;
use super::bases::bases;
use super::choice::Chooser;
use super::draft::Draft;
use super::plan::Plan;
use super::point::{Kind, Point};
use super::searched;
use super::stored::Stored;
use super::target::Target;
use crate::error::Result;
use crate::formula::Constant;
use crate::series::{Goal, Series};
use std::collections::HashMap;

/// From this precision on, comparing candidates saves more time than it takes, given enough values.
const COMPARING_BITS: u64 = 1 << 15;
/// For a single value the rule of thumb is seldom far off, so comparing pays only from here.
const COMPARING_ONE_BITS: u64 = 1 << 17;

/// Beside this many arctangents, planning twice more would cost more than pi does.
const ANGLES_WITH_PI: usize = 32;

impl Stored {
    /// Whether pi is best planned along with `angles`, if a series of its own takes `own_work()`.
    pub(crate) fn plans_pi(
        &self,
        angles: &[Target],
        bits: u64,
        own_work: impl Fn() -> f64,
    ) -> bool {
        if angles.len() >= ANGLES_WITH_PI {
            return true;
        } else if angles.is_empty() {
            return false;
        }
        let planner = Planner::new(bits).preferring(self);
        let with_pi: Vec<_> = angles.iter().cloned().chain(Target::of(&Constant::Pi)).collect();
        let work = |targets: &[Target]| {
            let plan = planner.values(targets).ok()?;
            let series = plan.members().map(|member| &member.series);
            let missing = series.filter(|series| !self.has(series, Goal::Sum, bits));
            Some(missing.map(|series| series.work(bits)).sum::<f64>())
        };
        work(&with_pi).zip(work(angles)).is_some_and(|(with, without)| with - without <= own_work())
    }
}

/// Makes plans for one precision.
#[derive(Clone, Debug)]
pub(crate) struct Planner(Chooser);

impl Planner {
    pub(crate) fn new(bits: u64) -> Self {
        Self(Chooser::new(bits, COMPARING_BITS))
    }

    /// Uses none of `series`, nor a multiple of one.
    pub(crate) fn avoiding<'a>(mut self, series: impl Iterator<Item = &'a Series>) -> Self {
        self.0.avoid(series);
        self
    }

    /// Uses only series whose coefficients have fewer than `limit` bits.
    pub(crate) fn within(mut self, limit: Option<u32>) -> Self {
        self.0.limit = limit;
        self
    }

    /// Uses as many of the `stored` series as any draft does.
    pub(crate) fn preferring(mut self, stored: &Stored) -> Self {
        self.0.stored = stored.clone();
        self
    }

    pub(super) fn bits(&self) -> u64 {
        self.0.bits
    }

    /// A plan whose outputs are `targets`, which must be of one kind.
    pub(crate) fn values(&self, targets: &[Target]) -> Result<Plan> {
        let Some(kind) = targets.first().map(|target| target.kind) else {
            return Ok(Plan::default());
        };
        assert!(targets.iter().all(|target| target.kind == kind), "a plan is of one kind");
        if targets.len() == 1 && self.0.comparing_bits < COMPARING_ONE_BITS {
            let mut single = self.clone();
            single.0.comparing_bits = COMPARING_ONE_BITS;
            return single.values(targets);
        }
        let (mut points, mut known) = (Vec::new(), HashMap::new());
        let mut number = |point| {
            *known.entry(point).or_insert_with(|| {
                points.push(point);
                points.len() - 1
            })
        };
        let terms = targets.iter().flat_map(|target| &target.terms);
        let numbers: Vec<usize> = terms.map(|(_, point)| number(point)).collect();
        let mut builder = self.best_draft(kind, &points)?.start();
        let mut numbers = numbers.into_iter();
        for target in targets {
            let terms = target.terms.iter().map(|(weight, _)| *weight).zip(&mut numbers);
            builder.output(terms, target.divisor);
        }
        let plan = builder.finish();
        let plan = if self.0.compares() { plan.simplified() } else { plan.pruned() };
        Ok(searched::faster_plan(&self.0, targets, &plan).unwrap_or(plan))
    }

    fn best_draft(&self, kind: Kind, points: &[&Point]) -> Result<Draft> {
        let mut best: Option<Draft> = None;
        for generators in bases(&self.0, kind, points) {
            let bound = best.as_ref().map_or(f64::INFINITY, |best| best.work);
            best = Draft::new(&self.0, kind, &generators, points, bound).or(best);
            if best.is_some() && !self.0.compares() {
                break;
            }
        }
        best.ok_or_else(|| self.0.refusal())
    }

    /// A plan whose outputs are the values of the first `count` primes.
    pub(crate) fn primes(&self, kind: Kind, count: usize) -> Result<Plan> {
        let series = BaseSeries::new(&self.0, kind, &kind.primes(count));
        let mut plan = Plan::default();
        plan.outputs = series.ok_or_else(|| self.0.refusal())?.build(&mut plan);
        Ok(plan)
    }
}
