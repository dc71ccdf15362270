//! The planner's formulas, and computing by a given one.
//!
//! `Job::of_formula` proves a formula's identities by greatest common divisors, which the planner
//! does not use, so it checks plans at precisions that no test could run.

use crate::properties::argument;
use crate::{job, lines, output};
use ramalog::{
    Context, Digits, Formula, FormulaFile, FormulaFormat, Function, Job, Kernel, Objective, Search,
};
use std::collections::BTreeSet;

fn formula(command: &str) -> Formula {
    job(command).unwrap().formula(&Context::new()).unwrap()
}

fn series(formula: &Formula) -> usize {
    formula.series().len()
}

#[test]
fn random_plans_are_identities() {
    let mut random = ramalog_testing::rng(4);
    for case in 0..ramalog_testing::cases(240) {
        let function = [Function::Log, Function::Atan, Function::Atanh][case % 3];
        let longest = [5, 10, 24, 50, 300][random.usize(..5)];
        let count = if longest > 50 { 1 } else { [1, 1, 2, 6][random.usize(..4)] };
        let arguments: Vec<_> =
            (0..count).map(|_| argument(&mut random, function, longest)).collect();
        let digits = [20, 3000, 30_000, 300_000, 300_000, 3_000_000][random.usize(..6)];
        let job = Job::new(function, &arguments).unwrap().precision(Digits(digits));
        let proof = Job::of_formula(job.formula(&Context::new()).unwrap());
        assert!(proof.is_ok(), "{function} {arguments:?} at {digits}: {proof:?}");
    }
}

#[test]
fn each_prime_takes_one_series() {
    for count in [2, 3, 4, 5, 13, 25, 48, 49, 70] {
        for (function, digits) in
            [(Function::Log, 50), (Function::Log, 1e6 as u64), (Function::Atan, 1e6 as u64)]
        {
            let job = Job::primes(function, count).unwrap().precision(Digits(digits));
            let formula = job.formula(&Context::new()).unwrap();
            assert_eq!(series(&formula) as u64, count, "{function} at {digits}");
            Job::of_formula(formula).unwrap();
        }
    }
    let range = Job::range(2..=200).unwrap().formula(&Context::new()).unwrap();
    assert_eq!(series(&range), 46);
    Job::of_formula(range).unwrap();
}

#[test]
fn simple_values_take_few_series() {
    for (value, most) in [
        ("log 1/64", 1),
        ("log 81", 2),
        ("log 10", 2),
        ("log 7", 3),
        ("atan 1/239", 1),
        ("pi", 3),
        ("log 16290047", 4),
    ] {
        assert!(series(&formula(&format!("{value} --digits 1e7"))) <= most, "{value}");
    }
}

#[test]
fn both_sides_of_the_planner_s_thresholds_give_the_same_digits() {
    // Machin's formula for pi, and comparing for many values and for one: 2^10, 2^15 and 2^17 bits.
    for (value, places) in
        [("pi", 300), ("log 7 10", 9850), ("log 7", 39_450), ("atan 22/7", 39_450)]
    {
        let [below, above] =
            [places - 30, places + 30].map(|n| output(&format!("{value} --digits {n}")).unwrap());
        assert!(below.split(' ').zip(above.split(' ')).all(|(a, b)| b.starts_with(a)), "{value}");
    }
}

#[test]
fn a_long_job_takes_what_a_search_finds() {
    // 2^27 bits are 40.4 million digits.
    let [below, above] =
        ["4e7", "4.1e7"].map(|digits| formula(&format!("log 13 --digits {digits}")));
    let found =
        Search::for_value("13").terms(2).objective(Objective::Time(41_000_000)).run().unwrap();
    let sums =
        |formula: &Formula| BTreeSet::from_iter(formula.series().into_iter().map(|it| it.sum));
    assert!(sums(&above) == sums(&found) && sums(&below) != sums(&found), "{above}");
    // The weights take in the sign and the half of an atanh.
    for value in ["log 1/13", "atanh 6/7", "log 355/113", "atan -7/10"] {
        Job::of_formula(formula(&format!("{value} --digits 1e8"))).unwrap();
    }
}

#[test]
fn a_planned_formula_has_exponents_over_its_factors() {
    let formula_10 = formula("log 10 --digits 1e8");
    assert_eq!(formula_10.factors().unwrap(), [(2.into(), 0.into()), (5.into(), 0.into())]);
    assert_eq!(formula_10.exponents().unwrap(), [[7, -3], [-2, 1]]);
    for value in
        ["log 10", "log 999983/1013 6", "atanh 1/26", "atan 22/7", "atan 1/2 1/3 1234/4321"]
    {
        let formula = formula(&format!("{value} --digits 1e6"));
        assert_eq!(formula.exponents().unwrap().len(), series(&formula), "{value}");
        // The reader multiplies the powers out.
        let file =
            FormulaFile::parse("file", &formula.export(FormulaFormat::Json).unwrap()).unwrap();
        assert_eq!((file.formula(), formula.digits()), (Some(&formula), Some(1_000_000)));
    }
}

#[test]
fn pi_and_its_quarter_have_the_series_that_the_computation_sums() {
    for value in ["pi", "atan 1", "atan -1"] {
        let series = formula(&format!("{value} --digits 1e6")).series();
        let rates = Vec::from_iter(series.iter().map(|it| it.rate.to_string()));
        assert_eq!(rates, [format!("-1/{}", 53_360u64.pow(3))]);
    }
}

#[test]
fn the_plan_does_not_depend_on_the_machine() {
    let other = Context::new().with_threads(61).unwrap().with_kernel(Kernel::Portable).unwrap();
    for command in
        ["log 10 --digits 1e8", "log 999983/1013 --digits 1e5", "atan 5/2 3 --digits 1e6"]
    {
        assert_eq!(job(command).unwrap().formula(&other).unwrap(), formula(command));
    }
}

#[test]
fn formulas_within_a_bit_limit() {
    for command in [
        "log 10",
        "log 19 --digits 1e7",
        "log 16290047 --digits 1e7",
        "pi --digits 1e7",
        "atan 1/100000",
    ] {
        let formula = job(command).unwrap().formula_within(64, &Context::new()).unwrap();
        assert!(formula.bit_size() < 64, "{command}");
        Job::of_formula(formula).unwrap();
    }
    let refusal = job("log 1000003").unwrap().formula_within(8, &Context::new()).unwrap_err();
    assert!(refusal.to_string().contains("fit 8 bits"));
}

#[test]
fn a_given_formula_is_checked_and_used() {
    let given = formula("log 2 3 7 --digits 1e5");
    for command in ["log 7", "log 14/9 1 0.125", "atanh 1/13", "log 49 --base 7", "log 6 --base 10"]
    {
        let job = job(command).unwrap();
        let using = job.clone().using(given.clone()).unwrap();
        assert_eq!(lines(&using.verify(true)), lines(&job), "{command}");
    }
    assert_eq!(
        job("log 2 3 7").unwrap().using(given.clone()).unwrap().formula(&Context::new()),
        Ok(given.clone())
    );
    for command in ["log 1009", "pi", "atan 1/2"] {
        let refusal = job(command).unwrap().using(given.clone()).unwrap_err();
        assert_eq!(refusal.to_string(), format!("the formula does not give {command}"));
    }
    assert_eq!(lines(&Job::of_formula(given).unwrap()), lines(&job("log 2 3 7").unwrap()));
    let (quarter, machin) = (job("atan 1").unwrap(), formula("atan 1/5 1/239 --digits 1e5"));
    assert_eq!(lines(&quarter.clone().using(machin).unwrap()), lines(&quarter));
}

#[test]
fn the_second_formula_shares_no_series() {
    let commands = [
        "log 2",
        "log 3",
        "log 5",
        "log 10",
        "log 999983/1013",
        "atan 1/239",
        "atan 1/2",
        "log 2 3 5 7 11 13",
    ];
    for (command, digits) in
        commands.into_iter().flat_map(|command| [(command, 50), (command, 2_000_000)])
    {
        let job = job(command).unwrap().precision(Digits(digits)).verify(true);
        let description = job.forecast(&Context::new()).unwrap().description;
        let (first, second) = description.split_once("compared with").unwrap();
        let listed = |text: &str| -> Vec<String> {
            text.lines()
                .filter_map(|line| Some(line.strip_prefix("    ")?.split_once(':')?.0.into()))
                .collect()
        };
        let (first, second) = (listed(first), listed(second));
        assert!(
            !second.is_empty() && first.iter().all(|series| !second.contains(series)),
            "{description}"
        );
    }
}
