//! The search for one value: an exact search over each base of the value and a few small primes.
//!
//! A base's optimum gives all its entries, and the value takes only the series that it needs. So
//! what is proven is that no formula for all entries of one of these bases is better.

use super::by_time::Verdict;
use super::deadline::Deadline;
use super::lehmer::SmoothTerms;
use super::target::{Product, Target};
use super::{by_cost, by_time};
use crate::error::{Error, Result};
use crate::formula::matrix::solve;
use crate::formula::{
    Constant, Formula, Gaussian, KnownSeries, Method, coordinates, lehmer_measure,
};
use crate::lattice::{Goal, MAX_BITS, Ranking, lll_search};
use std::collections::HashSet;
use std::time::Duration;

/// The most primes to choose from.
const MAX_POOL: usize = 40;
/// The planner tries pairs of this many primes, and this many alone. Stored work depends on both, so
/// they may only grow.
const QUICK_PAIRS: usize = 12;
const QUICK_SINGLES: usize = 24;
/// About the most bases, by cost, by time and by Lehmer's measure.
const BASES_BY_COST: usize = 5000;
const BASES_BY_TIME: usize = 1000;
const BASES_BY_LEHMER: usize = 30_000;
/// The bases between two polls of the deadline.
const BATCH: usize = 64;

/// The series for the target over one base, if it has any, and whether they are proven optimal.
type Outcome = (Option<Vec<KnownSeries>>, bool);

/// A row, and what its series sums to.
type SummedRow = (Vec<i64>, Constant);

/// The subsets of `0..count` with at most `size` elements, the smaller first.
fn subsets(count: usize, size: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::<usize>::new()];
    let mut index = 0;
    while let Some(subset) = all.get(index).filter(|subset| subset.len() < size).cloned() {
        let first = subset.last().map_or(0, |last| last + 1);
        all.extend((first..count).map(|next| [&subset[..], &[next]].concat()));
        index += 1;
    }
    all
}

/// The largest pool that has at most `bases` subsets of fewer than `terms` primes.
fn pool_size(terms: usize, bases: usize) -> usize {
    let binomial = |n: usize, k| (0..k).fold(1, |c, i| c * n.saturating_sub(i) / (i + 1));
    let fits = |&n: &usize| (0..terms).map(|k| binomial(n, k)).sum::<usize>() <= bases;
    (1..=MAX_POOL).rfind(fits).unwrap_or(1)
}

/// The best formula of at most `terms` series. Without a `ranking`, by Lehmer's measure.
pub(super) fn search(
    target: &Target,
    terms: usize,
    bits: u32,
    ranking: Option<Ranking>,
    deadline: &Deadline<'_>,
) -> Result<Formula> {
    let budget = match ranking {
        Some(Ranking::Time(_)) => BASES_BY_TIME,
        Some(_) => BASES_BY_COST,
        None => BASES_BY_LEHMER,
    };
    let pool = target.pool(pool_size(terms, budget));
    let mut bases = target.describe_bases(terms, &pool);
    let (members, optimal) = match (&ranking, &target.product) {
        (Some(ranking), _) => {
            let score = |member: &KnownSeries| match *ranking {
                Ranking::Time(bits) => member.series.work(bits),
                _ => member.cost(),
            };
            // The searches over single bases report neither progress nor notices.
            let silent = deadline.context.clone().with_progress(|_| {});
            let over_base = |primes: &Vec<Gaussian>| {
                let (space, row) = target.lattice(primes.clone());
                let goal = Goal { space, bits, ranking: ranking.clone(), formulas: 1 };
                let limit = Duration::try_from_secs_f64(deadline.remaining().max(0.0));
                exact(&goal, &row, &Deadline::new(&silent, limit.unwrap_or(Duration::MAX)))
            };
            let (best, complete) =
                best_of(&distinct_bases(target, &pool, terms), over_base, score, deadline);
            // The optimum of a base may leave out the value's own series, which alone is faster.
            let space = target.lattice(Vec::new()).0;
            let goal = Goal { space, bits, ranking: ranking.clone(), formulas: 1 };
            let own = goal.member(target.constant.clone()).map(|(_, member)| vec![member]);
            let total = |members: &Vec<KnownSeries>| members.iter().map(score).sum::<f64>();
            (best.into_iter().chain(own).min_by(|a, b| total(a).total_cmp(&total(b))), complete)
        }
        (None, Product::Gaussian(z)) => {
            let smooth = SmoothTerms::new(z, &pool, bits);
            bases += &format!(", and x up to {}", smooth.max_x);
            let over_base =
                |primes: &Vec<usize>| (smooth.best(primes).filter(|all| all.len() <= terms), true);
            let score = |member: &KnownSeries| lehmer_measure(member).expect("a term is atan(1/x)");
            best_of(&subsets(pool.len(), terms - 1), over_base, score, deadline)
        }
        (None, Product::Ratio(_)) => {
            return Err(Error::input(
                "Lehmer's measure is for pi and arctangents; for a logarithm, minimise cost or time",
            ));
        }
    };
    let Some(members) = members else {
        deadline.context.proceed()?;
        let advice = match (optimal, bits) {
            (false, _) => "raise the time limit",
            (true, MAX_BITS) => "allow more terms",
            (true, _) => "raise the bit limit, or allow more terms",
        };
        return Err(Error::input(format!(
            "found no formula within {bits} bits over the {bases}; {advice}"
        )));
    };
    let sums = members.iter().filter_map(|member| member.constant.as_ref());
    let mut vectors =
        coordinates(&sums.chain([&target.constant]).collect::<Vec<_>>()).unwrap_or_default();
    let weights = vectors.pop().and_then(|target| solve(&vectors, &target));
    let weights = weights
        .ok_or_else(|| Error::failure("the search went wrong: its series do not give the value"))?;
    let formula = Formula::new(vec![target.constant.clone()], members, vec![weights])?;
    let (bits, method, by_lehmer) = (Some(bits), Some(Method::Exact), ranking.is_none());
    Ok(Formula { bits, method, optimal, by_lehmer, bases: Some(bases), ..formula.with_exponents() })
}

/// For each of some dozens of bases of rank up to 3: the row of `constant`, and rows of fast series with
/// their sums. It takes milliseconds and no clock, and no model of time has a say in it.
pub(crate) fn quick_rows(constant: Constant) -> Vec<(Vec<i64>, Vec<SummedRow>)> {
    let target = Target::of(constant);
    let pool = target.pool(QUICK_SINGLES);
    let singles = (QUICK_PAIRS..QUICK_SINGLES).map(|index| vec![index]);
    let primes = |subset: Vec<usize>| subset.into_iter().map(|index| pool[index].clone()).collect();
    let lattices =
        subsets(QUICK_PAIRS, 2).into_iter().chain(singles).map(|it| target.lattice(primes(it)));
    let over_base = |(space, row)| {
        let goal = Goal { space, bits: MAX_BITS, ranking: Ranking::Heuristic, formulas: 2 };
        let best = lll_search(&goal, || false);
        let rows = best.rows().map(|row| row.vector.exponents.clone());
        (
            row,
            rows.filter_map(|row| Some((row.clone(), goal.space.factors.constant(&row)?)))
                .collect(),
        )
    };
    lattices.filter(|(space, _)| space.rank() <= 3).map(over_base).collect()
}

/// The sets of primes that give different lattices of rank at most `terms`.
fn distinct_bases(target: &Target, pool: &[Gaussian], terms: usize) -> Vec<Vec<Gaussian>> {
    let mut seen = HashSet::new();
    let is_new = |primes: &Vec<Gaussian>| {
        let space = target.lattice(primes.clone()).0;
        space.rank() <= terms && seen.insert((space.factors, space.generators))
    };
    let primes = |subset: Vec<usize>| subset.into_iter().map(|i| pool[i].clone()).collect();
    // An arctangent's base also has 1+i.
    let size = terms - usize::from(matches!(target.product, Product::Gaussian(_)));
    subsets(pool.len(), size).into_iter().map(primes).filter(is_new).collect()
}

/// The series of the goal's optimum that `target` needs.
fn exact(goal: &Goal, target: &[i64], deadline: &Deadline<'_>) -> Outcome {
    if goal.oversized_factor().is_some() {
        return (None, true);
    }
    let (best, complete) = match goal.ranking {
        Ranking::Time(bits) => {
            let (best, verdict) = by_time::search(goal, bits, deadline);
            (best, verdict != Verdict::Unproven)
        }
        _ => by_cost::search(goal, deadline),
    };
    let rows: Vec<_> = best.rows().map(|row| row.vector.exponents.clone()).collect();
    let members = solve(&rows, target).and_then(|weights| {
        let used = rows.iter().zip(weights).filter(|(_, weight)| !weight.is_zero());
        used.map(|(row, _)| Some(goal.member(goal.space.factors.constant(row)?)?.1)).collect()
    });
    (members, complete)
}

/// The outcome of least total `score`. Of equal ones the first wins, whatever the threads.
fn best_of<B: Sync>(
    bases: &[B],
    over_base: impl Fn(&B) -> Outcome + Sync,
    score: impl Fn(&KnownSeries) -> f64,
    deadline: &Deadline<'_>,
) -> Outcome {
    let (mut best, mut least, mut complete) = (None, f64::INFINITY, true);
    for (index, batch) in bases.chunks(BATCH).enumerate() {
        if index > 0 && deadline.is_expired() {
            return (best, false);
        }
        for (members, is_proven) in
            deadline.context.engine().map(true, batch.len(), |i| over_base(&batch[i]))
        {
            let total = members.as_ref().map_or(f64::INFINITY, |all| all.iter().map(&score).sum());
            if total < least * (1.0 - 1e-12) {
                (best, least) = (members, total);
            }
            complete &= is_proven;
        }
        deadline.report_progress((index * BATCH) as f64 / bases.len() as f64);
    }
    (best, complete)
}
