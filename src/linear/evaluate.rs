//! Evaluation of a plan in fixed point.
//!
//! Every step is a ball with the exponent `-W`. A series has a radius of at most 2 units, and a
//! combination `sum w x / D` one of `sum |w| radius(x) / D + 2`. `W` exceeds the bits asked for by
//! the length of the largest such bound.

use super::plan::{Combination, Plan, Step};
use crate::ball::{Ball, Mag, to_nat};
use crate::context::Context;
use crate::cost::Estimate;
use crate::error::Result;
use crate::formula::Member;
use crate::series::Series;
use crate::storage::spill::Slots;
use dashu_base::{Sign, UnsignedAbs};
use ramalog_arith::{Engine, Nat};

/// Series are summed side by side while their precisions add up to no more than this.
const BATCH_BITS: u64 = 1 << 27;
const MAX_BATCH: u64 = 256;
/// So few series take turns if each has this many bits for each thread. That costs 2% of the time
/// (measured on Zen 2), and takes up to a third off a peak that would depend on chance.
const FEW_SERIES: usize = 3;
const TURNS_BITS: u64 = 1 << 23;
/// Below this many bits in all, starting threads takes longer than they save.
const PARALLEL_BITS: u64 = 1 << 16;
/// The same for the bits that a combination or a shift reads.
const PARALLEL_PASS_BITS: u64 = 1 << 23;
/// One multiplication of a limb by a weight.
const SECONDS_PER_LIMB: f64 = 1.2e-9;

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

/// The sums of `members`, with the exponent `-bits`.
pub(super) fn sum_all(members: &[&Member], bits: u64, context: &Context) -> Result<Vec<Ball>> {
    let parallel = bits * members.len() as u64 >= PARALLEL_BITS;
    let sum = |index: usize| Ok(aligned(members[index].series.sum(bits, context)?, bits));
    let all = || context.engine().map(parallel, members.len(), sum);
    let sums = context.phase("series", || context.engine().enter(bits >= PARALLEL_PASS_BITS, all));
    sums.into_iter().collect()
}

/// `ball` with the exponent `-bits`.
pub(super) fn aligned(ball: Ball, bits: u64) -> Ball {
    ball.aligned(-(bits as i64))
}

impl Combination {
    /// The value for steps with the exponent `-bits`.
    pub(super) fn evaluate(&self, values: &Slots, bits: u64, engine: &Engine) -> Result<Ball> {
        let [mut mantissa, mut subtracted] = [Nat::ZERO; 2];
        for (step, weight) in &self.terms {
            let ball = values.get(*step)?;
            let is_added = ball.is_negative() == (weight.sign() == Sign::Negative);
            let side = if is_added { &mut mantissa } else { &mut subtracted };
            let weight = weight.unsigned_abs();
            match u64::try_from(&weight) {
                Ok(weight) => side.add_mul_limb(ball.mantissa(), weight),
                Err(_) => *side += &engine.mul(ball.mantissa(), &to_nat(&weight)),
            }
        }
        let negative = mantissa.sub_abs(&subtracted);
        let exponent = -(bits as i64);
        let mut radius = self.amplify(|step| values.radius(step));
        if !self.divisor.is_one() && !self.terms.is_empty() {
            match u64::try_from(&self.divisor) {
                Ok(divisor) => drop(mantissa.div_limb(divisor)),
                Err(_) => mantissa = engine.div_approx(&mantissa, 0, &to_nat(&self.divisor)),
            }
            radius = radius.add(Mag::pow2(exponent + 1));
        }
        Ok(Ball::point(negative, mantissa, exponent).widened(radius))
    }
}

impl Plan {
    /// The precision of every step, for outputs within `2^-bits`.
    pub(crate) fn working_bits(&self, bits: u64) -> u64 {
        let mut errors: Vec<Mag> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let inherited = match step {
                Step::Sum(_) => Mag::ZERO,
                Step::Combine(combination) => combination.amplify(|step| errors[step]),
            };
            errors.push(inherited.add(Mag::pow2(1)));
        }
        bits + self.outputs.iter().fold(0, |guard, &step| errors[step].log2_bound().max(guard))
            as u64
    }

    /// Whether the series are summed one by one, though they might fit side by side.
    fn takes_turns(&self, bits: u64, context: &Context) -> bool {
        bits >= TURNS_BITS
            && bits / TURNS_BITS >= context.engine().threads() as u64
            && self.members().nth(FEW_SERIES).is_none()
    }

    /// How often each step is read.
    fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.steps.len()];
        self.outputs.iter().for_each(|&step| uses[step] += 1);
        for step in &self.steps {
            if let Step::Combine(combination) = step {
                combination.terms.iter().for_each(|&(step, _)| uses[step] += 1);
            }
        }
        uses
    }

    /// The most steps that are held beside the work in hand, if each output leaves when it is known.
    pub(crate) fn most_held(&self) -> usize {
        let (mut uses, mut outputs) = (self.uses(), self.outputs.iter().peekable());
        let (mut held, mut most) = (0, 0);
        for (index, step) in self.steps.iter().enumerate() {
            most = most.max(held);
            held += 1;
            let mut release = |step: usize| {
                uses[step] -= 1;
                held -= usize::from(uses[step] == 0);
            };
            if let Step::Combine(combination) = step {
                combination.terms.iter().for_each(|&(step, _)| release(step));
            }
            while let Some(&output) = outputs.next_if(|&&output| output <= index) {
                release(output);
            }
        }
        most.saturating_sub(usize::from(self.outputs.len() < 2))
    }

    /// The cost of all outputs within `2^-bits`, without the memory of the steps that are held.
    pub(crate) fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        let bits = self.working_bits(bits);
        let series = self.members().map(|member| &member.series);
        let count = if self.takes_turns(bits, context) { 1 } else { self.members().count() };
        let sums = sums_estimate(series, count, bits, context);
        let passes = self.steps.iter().map(|step| match step {
            Step::Sum(_) => 0,
            Step::Combine(combination) => combination.terms.len(),
        });
        let seconds = combination_seconds(passes.sum::<usize>() as f64, bits);
        Estimate { seconds: sums.seconds + seconds, ..sums }
    }

    /// Starts to enclose the outputs within `2^-bits`. A run that `spills` holds its steps on disk.
    pub(crate) fn run(self, bits: u64, spills: bool, context: &Context) -> Result<Run<'_>> {
        Ok(Run {
            bits: self.working_bits(bits),
            uses: self.uses(),
            values: Slots::new(self.steps.len(), context.spill_folder(spills))?,
            done: 0,
            handed_out: 0,
            plan: self,
            context,
        })
    }
}

/// The time to add up `terms` multiples of numbers of `bits` bits.
pub(super) fn combination_seconds(terms: f64, bits: u64) -> f64 {
    terms * bits as f64 / 64.0 * SECONDS_PER_LIMB
}

/// The time to sum `series`, and the peak if there are `count` like them to be summed in batches.
pub(super) fn sums_estimate<'a>(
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

/// A plan under evaluation. Steps are computed when first needed and dropped after their last use.
pub(crate) struct Run<'a> {
    plan: Plan,
    bits: u64,
    uses: Vec<usize>,
    values: Slots,
    done: usize,
    handed_out: usize,
    context: &'a Context,
}

impl Run<'_> {
    /// Takes the sums of series, in the order of [`Plan::members`], in place of computing them.
    pub(crate) fn supply(&mut self, sums: Vec<Option<Ball>>) -> Result<()> {
        let steps = self.plan.steps.iter().enumerate();
        let steps = steps.filter(|(_, step)| matches!(step, Step::Sum(_)));
        let mut known = steps.zip(sums).filter_map(|((index, _), sum)| Some((index, sum?)));
        known.try_for_each(|(index, sum)| self.values.put(index, aligned(sum, self.bits)))
    }

    /// The next output. Panics after the last.
    pub(crate) fn next(&mut self) -> Result<Ball> {
        let output = self.plan.outputs[self.handed_out];
        while self.done <= output {
            match self.plan.steps[self.done] {
                Step::Sum(_) => self.sum()?,
                Step::Combine(_) => self.combine()?,
            }
        }
        self.handed_out += 1;
        self.uses[output] -= 1;
        match self.uses[output] {
            0 => self.values.take(output),
            _ => Ok(self.values.get(output)?.into_owned()),
        }
    }

    /// Passes a series. If its sum is missing, it is summed side by side with the next ones.
    fn sum(&mut self) -> Result<()> {
        let Self { plan, values, bits, context, done, .. } = self;
        if !values.has(*done) {
            let ahead = plan.steps.iter().enumerate().skip(*done);
            let missing = ahead.filter_map(|(index, step)| match step {
                Step::Sum(member) if !values.has(index) => Some((index, &**member)),
                _ => None,
            });
            let peak = |(_, first): (_, &Member)| first.series.estimate(*bits, context).bytes;
            let width = batch_width(*bits, || missing.clone().next().map_or(0.0, peak), context);
            let width = if plan.takes_turns(*bits, context) { 1 } else { width };
            let (indices, members): (Vec<_>, Vec<_>) = missing.take(width).unzip();
            for (index, sum) in indices.into_iter().zip(sum_all(&members, *bits, context)?) {
                values.put(index, sum)?;
            }
        }
        *done += 1;
        Ok(())
    }

    /// Passes a combination, and side by side with it the next ones that do not depend on it.
    fn combine(&mut self) -> Result<()> {
        let Self { plan, values, uses, bits, context, done, .. } = self;
        let (bits, first, engine) = (*bits, *done, context.engine());
        context.proceed()?;
        let is_shared = bits >= PARALLEL_BITS && !values.spills();
        let width =
            if is_shared { (BATCH_BITS / bits).clamp(1, engine.threads() as u64) } else { 1 };
        let ready = plan.steps[first..].iter().take(width as usize).map_while(|step| match step {
            Step::Combine(next) if next.terms.iter().all(|(step, _)| *step < first) => Some(next),
            _ => None,
        });
        let ready: Vec<_> = ready.collect();
        let is_parallel = bits * ready[0].terms.len() as u64 >= PARALLEL_PASS_BITS;
        let evaluate = |index: usize| ready[index].evaluate(values, bits, engine);
        let all = || engine.map(is_parallel, ready.len(), evaluate);
        let balls = context.phase("combination", || engine.enter(is_parallel, all));
        for (combination, ball) in ready.into_iter().zip(balls) {
            for &(step, _) in &combination.terms {
                uses[step] -= 1;
                if uses[step] == 0 {
                    values.clear(step);
                }
            }
            values.put(*done, ball?)?;
            *done += 1;
        }
        Ok(())
    }
}
