//! For one long value, a quick search over bases that no draft has, as `search --for` does in full.
//!
//! The rows that it offers do not depend on the model of time. So a stored plan stays among them.

use super::choice::{Choice, Chooser, least};
use super::plan::Plan;
use super::target::Target;
use crate::formula::Formula;
use crate::formula::matrix::{Span, solve};
use crate::search::quick_rows;
use dashu_ratio::RBig;
use std::collections::HashMap;

/// From this precision on, the search takes under 1% of the time of the series.
const SEARCHING_BITS: u64 = 1 << 27;
/// A longer argument leaves a lattice no short rows.
const MAX_ARGUMENT_BITS: usize = 32;
/// Over this many first primes, the stored tables are as fast as what the search finds.
const TABLED_PRIMES: usize = 3;
/// A smaller predicted gain is within the error of the model.
const LEAST_GAIN: f64 = 0.02;

/// A plan for `targets` that is clearly faster than `drafted`, if they are one value and there is one.
pub(super) fn faster_plan(chooser: &Chooser, targets: &[Target], drafted: &Plan) -> Option<Plan> {
    let [Target { kind, terms, divisor }] = targets else { return None };
    let [(multiple, point)] = &terms[..] else { return None };
    if chooser.bits < SEARCHING_BITS
        || chooser.is_restricted()
        || point.bit_len() > MAX_ARGUMENT_BITS
        || point.factor(&kind.primes(TABLED_PRIMES)).1.is_zero()
    {
        return None;
    }
    let mut known = HashMap::new();
    let formulas = quick_rows(point.constant()).into_iter().filter_map(|(target, rows)| {
        let choices = rows.into_iter().filter_map(|(row, sum)| {
            let choice = known.entry(sum).or_insert_with_key(|sum| chooser.choose(sum.clone()));
            Some((row, choice.clone()?))
        });
        let mut choices: Vec<_> = choices.collect();
        choices.sort_by(|a, b| a.1.work.total_cmp(&b.1.work));
        let mut span = Span::default();
        let (rows, choices): (Vec<_>, Vec<_>) =
            choices.into_iter().filter(|it| span.insert(&it.0)).unzip();
        let weighted = solve(&rows, &target)?.into_iter().zip(choices);
        Some(weighted.filter(|(weight, _)| !weight.is_zero()).collect::<Vec<_>>())
    });
    let work =
        |terms: &Vec<(RBig, Choice)>| terms.iter().map(|(_, choice)| choice.work).sum::<f64>();
    let best = least(formulas, work)?;
    let margin: f64 = drafted.members().map(|it| LEAST_GAIN * it.series.work(chooser.bits)).sum();
    if work(&best) + margin >= drafted.members().map(|member| chooser.work(member)).sum() {
        return None;
    }
    let (weights, members) =
        best.into_iter().map(|(weight, choice)| (weight, choice.member)).unzip();
    let formula = Formula::new(vec![point.constant()], members, vec![weights]).ok()?;
    let scale = RBig::from_parts((*multiple).into(), (*divisor).into());
    let weights = formula.coefficients[0].iter().map(|weight| weight * &scale).collect();
    (formula.check() == Ok(true)).then(|| Plan::given(&formula.members, &[weights]))
}
