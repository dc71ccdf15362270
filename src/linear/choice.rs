//! The choice among the series for one constant.

use super::point::{Kind, Point};
use super::stored::Stored;
use crate::error::Error;
use crate::formula::{Constant, Family, KnownSeries};
use crate::series::{Factored, Goal, Series};
use std::cell::OnceCell;
use std::collections::HashSet;

/// A stored series counts as saving the work of this many fast ones: more than a draft has.
const STORED_SAVING: f64 = 1e7;

/// A series and its predicted work.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) member: KnownSeries,
    pub(super) work: f64,
}

/// Chooses series for one precision.
#[derive(Clone, Debug, Default)]
pub(super) struct Chooser {
    pub(super) bits: u64,
    /// The precision from which candidates are compared.
    pub(super) comparing_bits: u64,
    /// The bit limit that every series must fit.
    pub(super) limit: Option<u32>,
    pub(super) stored: Stored,
    /// Q and R of series that may not be used.
    avoided: HashSet<(Factored, Factored)>,
    least_work: OnceCell<f64>,
}

impl Chooser {
    pub(super) fn new(bits: u64, comparing_bits: u64) -> Self {
        Self { bits, comparing_bits, ..Self::default() }
    }

    /// Chooses none of `series`, nor a multiple of one.
    pub(super) fn avoid<'a>(&mut self, series: impl Iterator<Item = &'a Series>) {
        self.avoided.extend(series.map(terms));
    }

    /// Whether there are stored series, whose work is negative.
    pub(super) fn has_stored(&self) -> bool {
        !self.stored.is_empty()
    }

    pub(super) fn work(&self, member: &KnownSeries) -> f64 {
        match self.stored.has(&member.series, Goal::Sum, self.bits) {
            true => -STORED_SAVING * self.least_work(),
            false => member.series.work(self.bits),
        }
    }

    /// Whether some series may not be used.
    pub(super) fn is_restricted(&self) -> bool {
        self.limit.is_some() || !self.avoided.is_empty()
    }

    /// Whether to draft several candidates. Otherwise the first is taken, and no work is predicted.
    pub(super) fn compares(&self) -> bool {
        self.bits >= self.comparing_bits || self.is_restricted()
    }

    fn allows(&self, member: &KnownSeries) -> bool {
        self.limit.is_none_or(|limit| member.bit_size() < limit as usize)
            && (self.avoided.is_empty() || !self.avoided.contains(&terms(&member.series)))
    }

    /// The fastest allowed series for `constant`, if one converges.
    pub(super) fn choose(&self, constant: Constant) -> Option<Choice> {
        // Part I's series of degree 4 are not proven, so only that for log 5 is a candidate.
        let special = (constant == Constant::Log(5.into())).then(|| KnownSeries::part_one(5).pop());
        let first = special.flatten().or_else(|| KnownSeries::paper(constant.clone()));
        if !self.compares() {
            let member = first.or_else(|| KnownSeries::taylor(constant))?;
            return Some(Choice { member, work: 0.0 });
        }
        let is_special = first.as_ref().is_some_and(|member| member.family == Family::PartOne);
        let paper = is_special.then(|| KnownSeries::paper(constant.clone())).flatten();
        let members = [first, paper, KnownSeries::taylor(constant)].into_iter().flatten();
        let choices = members
            .filter(|member| self.allows(member))
            .map(|member| Choice { work: self.work(&member), member });
        least(choices, |choice| choice.work)
    }

    /// A little less than the work of a very fast series.
    pub(super) fn least_work(&self) -> f64 {
        *self.least_work.get_or_init(|| {
            let fast = KnownSeries::paper(Point::unit(Kind::Log, 1_000_001.into()).constant());
            fast.map_or(0.0, |member| 0.8 * member.series.work(self.bits))
        })
    }

    pub(super) fn refusal(&self) -> Error {
        Error::input(match self.limit {
            Some(limit) => format!("no formula was found whose series fit {limit} bits"),
            None => "no second formula was found".to_string(),
        })
    }
}

/// What makes two series the same, whatever their scale.
fn terms(series: &Series) -> (Factored, Factored) {
    (series.q.clone(), series.r.clone())
}

/// The first item of least `work`.
pub(super) fn least<T>(items: impl Iterator<Item = T>, work: impl Fn(&T) -> f64) -> Option<T> {
    items.min_by(|a, b| work(a).total_cmp(&work(b)))
}
