//! What a program costs in memory, and how many of its series are summed at once.

use super::Outline;
use super::steps::{Input, Moment, Operation, Program, Step};
use crate::context::Context;
use crate::cost::Estimate;
use crate::series::Series;
use std::collections::BTreeMap;

/// Series are summed side by side while their precisions add up to no more than this.
pub(super) const BATCH_BITS: u64 = 1 << 27;
const MAX_BATCH: u64 = 256;

/// So few series are summed in turn if each has this many bits for each thread. That costs 2% of the time
/// (measured on Zen 2), and takes up to a third off a peak that would depend on chance.
const FEW_SERIES: usize = 3;
const SERIAL_BITS: u64 = 1 << 23;

/// One multiplication of a limb by a weight.
const SECONDS_PER_LIMB: f64 = 1.2e-9;

/// One pass over a number, as a share of a product.
const PASS: f64 = 0.01;

/// How many series of `bits` bits to sum at once, each with a peak of `bytes()`.
pub(super) fn batch_width(bits: u64, bytes: impl Fn() -> f64, context: &Context) -> usize {
    let mut width = (BATCH_BITS / bits.max(1)).clamp(1, MAX_BATCH);
    let is_long = bits >= 1 << 20;
    // A thread that waits may start another series.
    let running = |width: u64| width.min(2 * context.engine().threads() as u64) as f64;
    while is_long && width > 1 && !context.has_memory(2.0 * running(width) * bytes()) {
        width /= 2;
    }
    width as usize
}

/// The time to add up `terms` multiples of numbers of `bits` bits.
pub(crate) fn combination_seconds(terms: f64, bits: u64) -> f64 {
    terms * bits as f64 / 64.0 * SECONDS_PER_LIMB
}

/// The time to sum `series`, and the peak if there are `count` like them to be summed in batches.
pub(crate) fn sums_estimate<'a>(
    series: impl Iterator<Item = &'a Series>,
    count: usize,
    bits: u64,
    context: &Context,
) -> Estimate {
    let mut all: Vec<Estimate> = series.map(|series| series.estimate(bits, context)).collect();
    all.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    let seconds = all.iter().map(|one| one.seconds).sum();
    let bytes = all.iter().fold(0.0, |most, one| one.bytes.max(most));
    let width = batch_width(bits, || bytes, context).min(count);
    let running = width.min(context.engine().threads());
    // A sum peaks at its end, when a much shorter one is over.
    let overlap = |i: usize| all.get(i).map_or(1.0, |one| (one.seconds / all[0].seconds).powi(3));
    let further = (1..running).map(overlap).sum::<f64>() * Estimate::further_sum_bytes(bits);
    Estimate { seconds, bytes: bytes + further + (width - running) as f64 * bits as f64 / 8.0 }
}

impl Outline {
    /// The cost in memory, at this working precision.
    pub(crate) fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        let sums = self.sums.iter().map(|(sum, bits)| sum.estimate(*bits, context));
        let products = (self.products > 0.0)
            .then(|| Estimate::products(self.products, bits, context).holding(self.held, bits));
        let harmonic = self.harmonic.as_ref().map(|sums| sums.estimate(context));
        sums.chain(products).chain(harmonic).fold(Estimate::default(), Estimate::then)
    }
}

impl Step {
    /// The cost of a step that is no series of a plan.
    pub(super) fn estimate(&self, context: &Context) -> Estimate {
        let (inputs, bits) = (&self.inputs, self.bits);
        let doublings = |n: u64| f64::from(n.ilog2()) * 0.7 + f64::from(n.count_ones() - 1);
        let exact =
            || inputs.iter().filter_map(|x| if let Input::Exact(x) = x { Some(x) } else { None });
        let products =
            exact().map(|x| 3.0 * (x.full_length() as f64 / bits as f64).min(1.0)).sum::<f64>()
                + match &self.operation {
                    Operation::Series(sum) | Operation::Planned(sum) => {
                        return sum.estimate(bits, context);
                    }
                    Operation::Call(algorithm) => return algorithm.estimate(bits, context),
                    Operation::Combine(..) => {
                        return Estimate {
                            seconds: combination_seconds(inputs.len() as f64, bits),
                            bytes: 0.0,
                        };
                    }
                    Operation::Multiply if exact().next().is_none() => 1.0,
                    Operation::Divide => 2.3,
                    &Operation::Power(n) => doublings(n),
                    Operation::Root(n) => 1.0 + 1.5 * doublings(n.unsigned_abs()),
                    _ => PASS,
                };
        let (product, length) = (Estimate::product(bits, context), bits as f64 / 8.0);
        let work = if products > 10.0 * PASS { product.bytes + length } else { 4.0 * length };
        Estimate { seconds: products * product.seconds, bytes: context.overhead_for(length) + work }
    }
}

impl Program {
    /// The series of plans at this precision.
    pub(super) fn planned_at(&self, bits: u64) -> impl Iterator<Item = &Series> {
        self.steps.iter().filter(move |step| step.bits == bits).filter_map(|step| {
            match &step.operation {
                Operation::Planned(sum) => Some(&sum.series),
                _ => None,
            }
        })
    }

    /// Whether those series are summed one by one, though they might fit side by side.
    pub(super) fn is_serial(&self, bits: u64, context: &Context) -> bool {
        bits >= SERIAL_BITS
            && bits / SERIAL_BITS >= context.engine().threads() as u64
            && self.planned_at(bits).nth(FEW_SERIES).is_none()
    }

    /// The cost in memory, and apart from it the most bytes of results of plans that wait. Those can spill.
    pub(crate) fn estimate(&self, context: &Context) -> (Estimate, f64) {
        let (mut total, mut plans) = (Estimate::default(), BTreeMap::new());
        // The bytes of the results that are alive: those of plans, and the others.
        let (mut alive, mut waiting) = ([0.0; 2], 0.0f64);
        let bytes = |index: usize| self.steps[index].bits as f64 / 8.0;
        let is_linear = |index: usize| self.steps[index].operation.is_linear();
        self.walk(|moment| match moment {
            Moment::Computed(index) => {
                let step = &self.steps[index];
                let mut own = if let Operation::Planned(_) = step.operation {
                    Estimate::default()
                } else {
                    step.estimate(context)
                };
                let mut loaded =
                    step.earlier_steps().filter(|&it| is_linear(it)).map(bytes).sum::<f64>();
                if is_linear(index) {
                    own.bytes = *plans.entry(step.bits).or_insert_with(|| {
                        let count = if self.is_serial(step.bits, context) {
                            1
                        } else {
                            self.planned_at(step.bits).count()
                        };
                        let sums =
                            sums_estimate(self.planned_at(step.bits), count, step.bits, context);
                        own.seconds += sums.seconds;
                        sums.bytes
                    });
                    // A combination reads one term at a time, in the room of a series.
                    loaded = loaded.min(bytes(index));
                } else {
                    own.bytes += loaded;
                }
                total = total.then(Estimate { bytes: own.bytes + alive[0], ..own });
                waiting = waiting.max(alive[1] - loaded);
                alive[usize::from(is_linear(index))] += bytes(index);
            }
            Moment::Output(index) => {
                waiting = waiting.max(alive[1] - if is_linear(index) { bytes(index) } else { 0.0 })
            }
            Moment::Freed(index) => alive[usize::from(is_linear(index))] -= bytes(index),
        });
        (total, waiting)
    }
}
