//! Many values in one run.

use crate::{ROUNDINGS, job, lines, oracle};
use dashu_int::UBig;
use dashu_ratio::RBig;
use ramalog::{
    Cancel, Context, Digits, Error, ErrorKind, Event, Function, Job, Round, Significant,
};
use std::sync::{Arc, Mutex};

/// The arguments and the lines of a job.
fn table(job: &Job) -> Vec<(String, String)> {
    let mut rows = Vec::new();
    let keep = |value: ramalog::Rounded<'_>| {
        rows.push((value.argument().unwrap().to_string(), value.to_string()));
        Ok(())
    };
    job.run(&Context::new(), keep).unwrap();
    assert_eq!(rows.len() as u64, job.count());
    rows
}

fn check_by_reference(function: Function, job: Job) -> Vec<String> {
    let rows = table(&job.precision(Digits(40)).verify(true));
    for (x, line) in rows.iter().filter(|(x, _)| function != Function::Log || x != "1") {
        let x: &RBig = &x.parse().unwrap();
        let expected =
            oracle::text(&oracle::value(function, x, 250), 250, Digits(40), Round::Zero, 10);
        assert_eq!(Some(line), expected.as_ref(), "{function} {x}");
    }
    rows.into_iter().map(|(x, _)| x).collect()
}

#[test]
fn hundreds_of_primes() {
    let primes = check_by_reference(Function::Log, Job::primes(Function::Log, 300).unwrap());
    assert_eq!((&*primes[..4].join(" "), &*primes[299]), ("2 3 5 7", "1987"));
    let slopes = check_by_reference(Function::Atan, Job::primes(Function::Atan, 300).unwrap());
    assert_eq!(slopes[..6].join(" "), "1 2 3/2 4 5/2 6");
}

#[test]
fn ranges_dense_and_sparse() {
    let top = u64::MAX;
    for range in [
        1..=1,
        2..=2,
        2..=3,
        1..=700,
        227..=460,
        5003..=5200,
        1 << 40..=(1 << 40) + 9,
        top - 2..=top,
    ] {
        let numbers = check_by_reference(Function::Log, Job::range(range.clone()).unwrap());
        assert_eq!(numbers, range.map(|n| n.to_string()).collect::<Vec<_>>());
    }
    for (first, last) in [(0, 5), (5, 4), (1, top)] {
        assert_eq!(Job::range(first..=last).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn shared_series_give_the_digits_of_single_values() {
    let jobs = [
        (Function::Log, Job::primes(Function::Log, 15)),
        (Function::Atan, Job::primes(Function::Atan, 15)),
        (Function::Log, Job::range(250..=270)),
        (Function::Log, job("log 97 194 1/97 7 1 1e50 97 0.287 22/7")),
        (Function::Atan, job("atan 1 -1 0 1/5 5 239 1e-9 7/4")),
    ];
    for (function, job) in jobs {
        let precision = Significant(12_000);
        for (x, line) in table(&job.unwrap().precision(precision).verify(true)) {
            let alone = Job::new(function, [&x]).unwrap().precision(precision);
            assert!(lines(&alone).unwrap() == [line], "{function} {x}");
        }
    }
}

#[test]
fn digits_added_in_decimal_are_correctly_rounded() {
    let ranges = [1..=600, 700..=1300, 65_000..=65_600];
    // Sums start at 100 places, and each count of places modulo 8 has its own padding.
    for (index, places) in (99..=107).enumerate() {
        let (range, round) = (ranges[index % 3].clone(), ROUNDINGS[index % 5]);
        let job = Job::range(range.clone()).unwrap().precision(Digits(places)).round(round);
        let rows = table(&job);
        assert!(rows == table(&job.clone().verify(true)), "{range:?} at {places}");
        for (x, line) in rows.iter().skip(1).step_by(37) {
            let value = oracle::value(Function::Log, &x.parse().unwrap(), 450);
            assert_eq!(Some(line), oracle::text(&value, 450, Digits(places), round, 10).as_ref());
        }
    }
    let job = Job::range(2..=400).unwrap().precision(Digits(200));
    let summed_up = |value: ramalog::Rounded<'_>| {
        let whole: UBig = value.to_string().replace('.', "").parse().unwrap();
        let summary = value.write_with_summary(&mut std::io::sink()).unwrap();
        assert_eq!(summary.residue, whole % ((1u64 << 61) - 1));
        Ok(())
    };
    job.run(&Context::new(), summed_up).unwrap();
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "needs files")]
fn results_wait_on_disk_when_memory_is_short() {
    let jobs = [Job::primes(Function::Log, 13), Job::range(2..=30), job("atan 2 3 1/7 2")];
    for job in jobs.map(|job| job.unwrap().precision(Digits(20_000))) {
        let job = job.verify(true);
        let within = |bytes| Context::new().with_threads(1).unwrap().with_max_memory(bytes);
        let roomy = job.forecast(&within(1 << 30)).unwrap();
        assert_eq!(roomy.disk_bytes, 0);
        let tight = within(roomy.bytes - 1);
        let forecast = job.forecast(&tight).unwrap();
        assert!(forecast.disk_bytes > 0 && forecast.bytes < roomy.bytes, "{forecast:?}");
        let mut spilled = Vec::new();
        let keep = |value: ramalog::Rounded<'_>| {
            spilled.push(value.to_string());
            Ok(())
        };
        job.run(&tight, keep).unwrap();
        assert!(spilled == lines(&job.verify(false)).unwrap());
    }
}

#[test]
fn a_base_for_ranges_and_primes() {
    let in_base =
        |job: Job| lines(&job.base(4).unwrap().precision(Digits(3)).round(Round::Ceiling)).unwrap();
    assert_eq!(
        in_base(Job::range(1..=8).unwrap()).join(" "),
        "0.000 0.500 0.793 1.000 1.161 1.293 1.404 1.500"
    );
    assert_eq!(in_base(Job::primes(Function::Log, 3).unwrap()).join(" "), "0.500 0.793 1.161");
}

#[test]
fn a_list_longer_than_one_plan() {
    let digits = |job: Job| lines(&job.precision(Digits(12))).unwrap();
    assert!(
        digits(Job::new(Function::Log, 1..=17_000).unwrap())
            == digits(Job::range(1..=17_000).unwrap())
    );
    assert!(digits(Job::new(Function::Log, 1..1).unwrap()).is_empty());
}

#[test]
fn a_range_is_streamed_and_can_be_stopped() {
    let job = Job::range(2..=1_000_000_000_000).unwrap();
    let stop = Error::new(ErrorKind::Failure, "enough");
    assert_eq!(job.run(&Context::new(), |_| Err(stop.clone())), Err(stop));
    let cancel = Cancel::new();
    let context = Context::new().with_cancel(cancel.clone());
    let result = job.run(&context, |_| {
        cancel.cancel();
        Ok(())
    });
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Interrupted);
}

#[test]
fn progress_adds_up_to_the_forecast() {
    let seconds = Arc::new(Mutex::new([0.0; 2]));
    let shared = seconds.clone();
    let context = Context::new().with_progress(move |event| match event {
        Event::Planned(seconds) => shared.lock().unwrap()[0] += seconds,
        Event::Advanced(seconds) => shared.lock().unwrap()[1] += seconds,
        _ => {}
    });
    let job = job("log 10 7 --digits 100000").unwrap();
    let forecast = job.forecast(&context).unwrap();
    job.run(&context, |_| Ok(())).unwrap();
    let [planned, advanced] = *seconds.lock().unwrap();
    // The forecast adds the first use of memory, which is no step of its own.
    assert!((planned..planned + 0.05).contains(&forecast.seconds));
    assert!((advanced / planned - 1.0).abs() < 0.1, "{advanced} of {planned}");
}

#[test]
fn the_zeros_of_a_tiny_value_need_memory_too() {
    for value in ["atan 0", "atan 1e-9999999999999", "exp -1e15"] {
        let job = job(&format!("{value} --digits 1e12")).unwrap();
        let context = Context::new().with_max_memory(1_000_000_000);
        assert_eq!(job.run(&context, |_| Ok(())).unwrap_err().kind(), ErrorKind::Memory, "{value}");
        let text = job.enclosures(&context).and_then(|all| all[0].to_decimal(Round::Zero));
        assert_eq!(text.unwrap_err().kind(), ErrorKind::Memory, "{value}");
    }
}

#[test]
fn a_refusal_names_a_limit_that_is_enough() {
    for command in ["log 2 --digits 1e9", "log 2 3 5 7 --digits 2e6", "log 7 --base 3 --digits 1e8"]
    {
        let (job, within) = (job(command).unwrap(), |bytes| Context::new().with_max_memory(bytes));
        let refusal = job.run(&within(1_000_000), |_| Ok(())).unwrap_err().to_string();
        let words: Vec<_> = refusal.split("needs ").nth(1).unwrap().split(' ').collect();
        let unit = if words[1] == "GB" { 1e9 } else { 1e6 };
        let limit = (words[0].parse::<f64>().unwrap() * unit).round() as u64;
        assert!(job.forecast(&within(limit)).unwrap().bytes <= limit, "{refusal}");
    }
}

#[test]
fn too_little_memory_is_refused_before_any_value() {
    let job = job("log 2 3 --digits 1e8").unwrap();
    let result =
        job.run(&Context::new().with_max_memory(10_000_000), |_| panic!("no value is due"));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Memory);
}
