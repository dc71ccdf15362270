//! The library's values: arguments, rounding, many at once, formulas and enclosures.

mod cluster;
mod constants;
mod enclosures;
mod expressions;
mod formulas;
mod hard_cases;
mod limits;
mod many;
mod oracle;
mod pieces;
mod properties;
mod radix;
mod short;
mod special;
mod sums;

use ramalog::{Context, Digits, Function, Job, Radix, Result, Round, Significant};

const ROUNDINGS: [Round; 5] =
    [Round::Zero, Round::Nearest, Round::Floor, Round::Ceiling, Round::Away];
const FUNCTIONS: [Function; 6] =
    [Function::Log, Function::Atan, Function::Atanh, Function::Exp, Function::Sin, Function::Cos];

fn lines(job: &Job) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    job.run(&Context::new(), |value| {
        lines.push(value.to_string());
        Ok(())
    })?;
    Ok(lines)
}

/// The job of a command line such as `log 2 3 --significant 20 --round floor`.
fn job(command: &str) -> Result<Job> {
    let mut parts = command.split(" --");
    let mut words = parts.next().unwrap().split(' ');
    let name = words.next().unwrap();
    let mut job = match FUNCTIONS.into_iter().find(|function| function.to_string() == name) {
        Some(function) => Job::new(function, words)?,
        None if name == "calc" => Job::calc(words)?,
        None => Job::call(name, words)?,
    };
    for (option, value) in parts.map(|part| part.split_once(' ').unwrap()) {
        let count = || value.parse::<f64>().unwrap() as u64;
        let is_named = |round: &Round| format!("{round:?}").eq_ignore_ascii_case(value);
        job = match option {
            "digits" => job.precision(Digits(count())),
            "significant" => job.precision(Significant(count())),
            "round" => job.round(ROUNDINGS.into_iter().find(is_named).unwrap()),
            "radix" if value == "2" => job.radix(Radix::Binary),
            "radix" => job.radix(Radix::Hexadecimal),
            "base" => job.base(value)?,
            _ => panic!("unknown option {option}"),
        };
    }
    Ok(job)
}

/// The output of a command line, with spaces between the values.
fn output(command: &str) -> Result<String> {
    Ok(lines(&job(command)?)?.join(" "))
}

/// Checks `command => output` lines, with and without a second formula.
fn check(cases: &str) {
    for (command, expected) in cases.lines().filter_map(|line| line.trim().split_once(" => ")) {
        assert_eq!(output(command).as_deref(), Ok(expected), "{command}");
        assert_eq!(
            lines(&job(command).unwrap().verify(true)).unwrap().join(" "),
            expected,
            "{command}"
        );
    }
}
