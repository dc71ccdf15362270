//! Proven bits of a constant from an offset on, by a formula of Bailey, Borwein and Plouffe's kind.
//!
//! `2^offset x` modulo 1 is a weighted sum of terms `2^e / m` modulo 1. Each is off by less than two
//! units of the last place, so the bits are certain unless that many units could change them.

use super::relations::{Relation, Terms};
use crate::api::Job;
use crate::context::{Context, Event};
use crate::error::Result;
use crate::formula::Constant;
use crate::rounding::Round;
use dashu_base::Gcd;
use dashu_ratio::RBig;
use ramalog_arith::{Nat, Progression};
use std::ops::Range;

/// The offsets, in bits, at which formulas are used. Before them all digits take under a millisecond.
const OFFSETS: Range<u64> = 1 << 16..1 << 50;

/// The most bits at an offset.
const MAX_BITS: u64 = 1 << 24;

/// The most values of a job for which formulas are sought. Longer lists share their series.
const MAX_VALUES: u64 = 100;

/// The bits beyond the error in each try. The first leaves one result in a thousand open, at most.
const GUARD_BITS: [u64; 4] = [10, 100, 1000, 10_000];

/// The work of one task, in terms times digits: some milliseconds.
const TASK_WORK: u64 = 1 << 23;

/// The tasks that each thread gets before their sums are added up.
const ROUND_TASKS: usize = 64;

/// The BBP formula for the size of a value.
pub(super) struct Bbp {
    relation: Relation,
    is_negative: bool,
}

impl Bbp {
    /// The formula for value `index` of `job`, if there is one that serves `bits` bits at `offset`.
    pub(super) fn of(job: &Job, index: u64, offset: u64, bits: u64) -> Option<Self> {
        if job.count() > MAX_VALUES || !OFFSETS.contains(&offset) || bits > MAX_BITS {
            return None;
        }
        let formula = Self::new(&job.constant(index)?)?;
        let most = 2 * bits + GUARD_BITS[GUARD_BITS.len() - 1];
        formula.progressions(offset, most).map(|_| formula)
    }

    fn new(constant: &Constant) -> Option<Self> {
        let is_negative = match constant {
            Constant::Log(x) => *x < RBig::ONE,
            Constant::Atanh(x) | Constant::Atan(x) => *x < RBig::ZERO,
            Constant::Pi => false,
        };
        Some(Self { relation: Relation::find(constant)?, is_negative })
    }

    /// The terms of `2^offset |x|` with their weights, unless a modulus gets too large for `bits` bits.
    fn progressions(&self, offset: u64, bits: u64) -> Option<Vec<(i64, Progression)>> {
        let progression = |&Terms { weight, first, period }: &Terms| {
            let factor = first.gcd(period);
            let divisor = self.relation.divisor * factor;
            let common = weight.unsigned_abs().gcd(divisor);
            let (weight, divisor) = (weight / common as i64, divisor / common);
            let (up, down) = (weight.trailing_zeros(), divisor.trailing_zeros());
            let series = Progression {
                exponent: offset as i64 - first.div_ceil(2) as i64 + i64::from(up)
                    - i64::from(down),
                step: period / 2,
                modulus: (divisor >> down) * (first / factor),
                stride: (divisor >> down) * (period / factor),
            };
            let last = series.stride.checked_mul(series.terms(bits + 256) + 1)?;
            let weight = if self.is_negative { -weight } else { weight } >> up;
            (last < Progression::MAX_MODULUS).then_some((weight, series))
        };
        self.relation.terms.iter().map(progression).collect()
    }

    pub(super) fn describe(&self) -> String {
        let parts =
            self.relation.parts.iter().map(|(weight, constant)| format!("{weight} {constant}"));
        let sum = parts.collect::<Vec<_>>().join(" + ").replace("+ -", "- ");
        let sum = if self.relation.divisor == 1 {
            sum
        } else {
            format!("({sum}) / {}", self.relation.divisor)
        };
        format!("a BBP formula of {:.2} terms a bit: {sum}", self.relation.terms_per_bit())
    }

    /// The predicted time of [`Self::bits`].
    pub(super) fn seconds(&self, offset: u64, bits: u64, context: &Context) -> f64 {
        let (engine, terms) =
            (context.engine(), self.relation.terms_per_bit() * (offset + bits) as f64);
        terms * engine.bbp_seconds(offset, bits + 64) / engine.threads() as f64
    }

    /// The last `bits` bits of the value's size, rounded at place `offset + bits`. None if thousands
    /// of equal bits follow them.
    pub(super) fn bits(
        &self,
        offset: u64,
        bits: u64,
        round: Round,
        context: &Context,
    ) -> Result<Option<Nat>> {
        for guard in GUARD_BITS {
            if let Some(bits) = self.try_bits(offset, bits, guard, round, context)? {
                return Ok(Some(bits));
            }
        }
        Ok(None)
    }

    fn try_bits(
        &self,
        offset: u64,
        bits: u64,
        guard: u64,
        round: Round,
        context: &Context,
    ) -> Result<Option<Nat>> {
        let Some(progressions) = self.progressions(offset, bits + guard) else { return Ok(None) };
        // The error takes under 128 bits, so this counts all terms; one more unit is for the tail.
        let mut error = Nat::ZERO;
        for (weight, series) in &progressions {
            error.add_mul_limb(
                &(2 * series.terms(bits + guard + 256) + 1).into(),
                weight.unsigned_abs(),
            );
        }
        debug_assert!(error.bit_len() <= 128);
        let precision =
            (bits + guard + error.bit_len() + 1).next_multiple_of(Progression::DIGIT_BITS);
        let seconds = self.seconds(offset, bits + guard, context);
        let mut low =
            context.phase("BBP sum", || sum(&progressions, precision, seconds, context))?;
        // The value is irrational, so it lies strictly between two neighbours.
        let (extra, one) = (precision - bits, Nat::from(1));
        match (round, self.is_negative) {
            (Round::Zero, _) | (Round::Floor, false) | (Round::Ceiling, true) => {}
            (Round::Nearest | Round::HalfUp, _) => low.add_shifted(&one, extra - 1),
            _ => low.add_shifted(&one, extra),
        }
        low.add_shifted(&one, precision);
        let mut high = low.clone();
        high += &error;
        low -= &error;
        Ok((&low >> extra == &high >> extra).then(|| (&low >> extra).low_bits(bits)))
    }
}

/// The weighted sum modulo 1, in units of `2^-bits`.
fn sum(
    progressions: &[(i64, Progression)],
    bits: u64,
    seconds: f64,
    context: &Context,
) -> Result<Nat> {
    let (engine, length) = (
        context.engine(),
        (TASK_WORK / (24 + bits / Progression::DIGIT_BITS)).next_multiple_of(256),
    );
    let all: u64 = progressions.iter().map(|(_, series)| series.terms(bits)).sum();
    let mut tasks = progressions.iter().flat_map(|(weight, series)| {
        let count = series.terms(bits);
        (0..count.div_ceil(length))
            .map(move |i| (*weight, series, i * length..count.min((i + 1) * length)))
    });
    context.report(Event::Planned(seconds));
    // Of the positive weights, and of the negative ones.
    let mut sums = [Nat::ZERO; 2];
    loop {
        let round: Vec<_> = tasks.by_ref().take(ROUND_TASKS * engine.threads()).collect();
        if round.is_empty() {
            break;
        }
        let parts = engine.map_each(all > length, round, |(weight, series, terms)| {
            let share = (terms.end - terms.start) as f64 / all as f64;
            let part = context.proceed().map(|()| (weight, engine.bbp_sum(series, terms, bits)));
            context.report(Event::Advanced(share * seconds));
            part
        });
        for part in parts {
            let (weight, part) = part?;
            sums[usize::from(weight < 0)].add_mul_limb(&part, weight.unsigned_abs());
        }
    }
    let [mut sum, negative] = sums;
    sum.add_shifted(&1.into(), bits);
    sum -= &negative.low_bits(bits);
    Ok(sum.low_bits(bits))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `log(1 + e) = e - e^2/2 + e^3/3 - ...` for `e = 2^-60` has 61 ones after place 60, and
    /// `-log(1 - e)` has 60 zeros there.
    #[test]
    fn bits_before_a_long_run_wait_for_a_longer_try() {
        let (context, e) = (Context::new(), RBig::from_parts(1.into(), (1u64 << 60).into()));
        for (x, expected) in [(RBig::ONE + &e, 0), (RBig::ONE - &e, 1)] {
            let formula = Bbp::new(&Constant::Log(x)).unwrap();
            assert_eq!(formula.try_bits(52, 8, GUARD_BITS[0], Round::Zero, &context), Ok(None));
            assert_eq!(formula.bits(52, 8, Round::Zero, &context), Ok(Some(expected.into())));
        }
    }
}
