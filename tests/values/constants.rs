//! The classical constants, agm and gamma.

use crate::lines;
use ramalog::{
    Cancel, Context, Digits, ErrorKind, Event, FormulaFile, Job, Result, Round, Significant,
};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const EACH_METHOD: [&str; 9] =
    ["pi", "e", "zeta3", "catalan", "lemniscate", "euler", "gamma(1/3)", "gamma(2/7)", "agm(2,pi)"];

/// Enough for a job to plan its progress.
const WATCHED_PLACES: u64 = 60_000;

fn rows(table: &str) -> impl Iterator<Item = [&str; 3]> {
    let rows = table.lines().filter(|row| !row.starts_with('#')).skip(1);
    rows.map(|row| row.split('\t').collect::<Vec<_>>().try_into().unwrap())
}

fn calc(expression: &str, places: u64) -> Result<Job> {
    Ok(Job::calc([expression])?.precision(Digits(places)))
}

fn digits(expression: &str, places: u64) -> Result<String> {
    Ok(lines(&calc(expression, places)?)?.remove(0))
}

#[test]
fn a_million_places_end_as_published() {
    let rows = rows(include_str!("../data/constant-endings.tsv"));
    let rows: Vec<_> = rows.filter(|row| row[1] == "1000000").collect();
    assert_eq!(rows.len(), 7);
    for [expression, _, ending] in rows {
        assert!(digits(expression, 1_000_000).unwrap().ends_with(ending), "{expression}");
    }
}

#[test]
fn gamma_and_agm_equal_those_of_pari_by_both_formulas() {
    for [expression, first, last] in rows(include_str!("../data/gamma-and-agm.tsv")) {
        let job = Job::calc([expression])
            .unwrap()
            .precision(Significant(2000))
            .round(Round::Zero)
            .verify(true);
        let text = lines(&job).unwrap().remove(0);
        let significant = |text: &str| {
            let digits = text.split('e').next().unwrap().replace(['-', '.'], "");
            digits.trim_start_matches('0').to_owned()
        };
        let (ours, ratio) = (significant(&text), format!("({expression}) / ({first})"));
        assert!(ours.starts_with(&significant(first)) && ours.ends_with(last), "{expression}");
        assert_eq!(digits(&format!("{ratio} + 1e-9"), 5).unwrap(), "1.00000", "{expression}");
    }
}

#[test]
fn exact_values_are_decided() {
    for (expression, value) in [
        ("gamma(1)", "1.000"),
        ("gamma(6)", "120.000"),
        ("gamma(sqrt(2)^2 + 1)", "2.000"),
        ("gamma(1/2)^2 / pi", "1.000"),
        ("gamma(7.2) / gamma(5.2)", "32.240"),
        ("gamma(1/4) * gamma(3/4) / (pi * sqrt(2))", "1.000"),
        ("agm(2.5, 5/2)", "2.500"),
        ("agm(0, pi)", "0.000"),
        ("agm(1, 2) - agm(2, 1)", "0.000"),
    ] {
        assert_eq!(digits(expression, 3).unwrap(), value, "{expression}");
    }
}

#[test]
fn refusals_give_the_reason() {
    for (expression, reason) in [
        ("gamma(0)", "pole"),
        ("gamma(-3)", "pole"),
        ("gamma(-1e99999)", "pole"),
        ("gamma(1e99999)", "below 2^50"),
        ("agm(1, -2)", "below 0"),
        ("agm(3 - pi, 0)", "below 0"),
    ] {
        let error = digits(expression, 3).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(reason), "{error}");
    }
}

#[test]
fn formula_files_name_them_all() {
    for (formula, expression) in [
        ("{Zeta3 : {}}", "zeta3"),
        ("{Lemniscate : {Algorithm : \"gauss\" Pi : {Pi : {}}}}", "2*lemniscate"),
        ("{EulerGamma : {Log2 : {Log : 2}}}", "euler"),
        ("{AGM : {Sqrt : 2}}", "pi/lemniscate"),
        ("{Gamma : {Numerator : -7 Denominator : 5}}", "gamma(-1.4)"),
    ] {
        let file = FormulaFile::parse("test.cfg", &format!("{{Formula : {formula}}}")).unwrap();
        let found = lines(&file.job(&Context::new()).unwrap().precision(Digits(300))).unwrap();
        assert_eq!(found, [digits(expression, 300).unwrap()]);
    }
}

#[test]
fn pi_comes_from_arctangents_only_where_they_are_summed_anyway() {
    let is_planned = |values: &[&str]| {
        let job = Job::calc(values.iter().copied()).unwrap().precision(Digits(1_000_000));
        !job.forecast(&Context::new()).unwrap().description.contains("1 x pi")
    };
    assert!(!is_planned(&["pi"]) && !is_planned(&["atan(1)", "log(2)"]));
    assert!(!is_planned(&["pi", "atan(1/1000003)"]));
    assert!(is_planned(&["pi", "atan(1/2)", "atan(1/3)"]));
}

/// The digits, unless the run is cancelled at `share` of its work. Also the shares of the work reported.
fn watched(job: &Job, context: Context, share: f64) -> (Result<String>, Vec<f64>) {
    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new((0.0, Vec::new()))));
    let (flag, log) = (cancel.clone(), seen.clone());
    let context = context.with_cancel(cancel).with_progress(move |event| {
        let (planned, steps) = &mut *log.lock().unwrap();
        match event {
            Event::Planned(seconds) => *planned += seconds,
            Event::Advanced(seconds) => steps.push(seconds / *planned),
            _ => {}
        }
        if steps.iter().sum::<f64>() > share {
            flag.cancel();
        }
    });
    let mut text = String::new();
    let result = job.run(&context, |value| {
        text = value.to_string();
        Ok(())
    });
    (result.map(|()| text), seen.lock().unwrap().1.clone())
}

#[test]
fn progress_adds_up_and_the_memory_limit_holds() {
    for expression in EACH_METHOD {
        let job = calc(expression, WATCHED_PLACES).unwrap().verify(true);
        let (result, steps) = watched(&job, Context::new(), f64::INFINITY);
        let done = steps.iter().sum::<f64>();
        assert!(result.is_ok() && (0.9..1.1).contains(&done), "{expression}: {done}");
        let (job, small) =
            (calc(expression, 1_000_000_000).unwrap(), Context::new().with_max_memory(1 << 30));
        assert!(!job.forecast(&small).unwrap().fits, "{expression}");
        assert_eq!(job.enclosures(&small).unwrap_err().kind(), ErrorKind::Memory);
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "needs files")]
fn a_cancelled_run_goes_on_from_its_checkpoint() {
    for expression in ["pi", "e", "zeta3", "catalan", "lemniscate", "euler", "gamma(2/7)"] {
        let (folder, job) =
            (tempfile::tempdir().unwrap(), calc(expression, WATCHED_PLACES).unwrap());
        let run = |share| {
            let context = Context::new().with_threads(1).unwrap();
            let context = context.with_checkpoint(folder.path(), "job", Some(Duration::ZERO));
            watched(&job, context.unwrap(), share)
        };
        assert_eq!(run(0.25).0.unwrap_err().kind(), ErrorKind::Interrupted, "{expression}");
        let saved = || std::fs::read_dir(folder.path()).unwrap().count();
        assert!(saved() > 1, "{expression} saves nothing");
        let expected = digits(expression, WATCHED_PLACES).unwrap();
        assert!(run(f64::INFINITY).0.unwrap() == expected, "{expression}");
        // Now the longest sum is saved whole, and is passed in one step.
        let (again, steps) = run(f64::INFINITY);
        assert!(
            again.unwrap() == expected && (0.3..1.0).contains(&steps[0]),
            "{expression}: {steps:?}"
        );
    }
}
