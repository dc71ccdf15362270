//! `--swap`, under a memory limit that the digits exceed.

use crate::common::program::Folder;
use std::process::Stdio;
use std::time::Duration;

const DIGITS: &str = "-d 1500001";
const TIGHT: &str = "-d 1500001 -j 1 --max-memory 16MB";

fn files(folder: &Folder, name: &str) -> usize {
    std::fs::read_dir(folder.path(name)).unwrap().count()
}

/// The figures in the line of `text` that has `word`.
fn figures(text: &str, word: &str) -> Vec<f64> {
    let line = text.lines().find_map(|line| line.split_once(word)).expect(text).1;
    let words: Vec<_> = line.split([' ', ',']).collect();
    let size = |pair: &[&str]| {
        let unit = [("MB", 1.0), ("GB", 1e3), ("TB", 1e6)].into_iter().find(|it| it.0 == pair[1]);
        Some(pair[0].parse::<f64>().ok()? * unit?.1)
    };
    words.windows(2).filter_map(size).collect()
}

#[test]
fn values_on_disk_are_those_in_memory_and_take_what_was_predicted() {
    let folder = Folder::new();
    // log 3 by the paper's series, over the root of 3.
    folder.write(
        "formula.cfg",
        "{Formula : {Multiply : [{Invsqrt : 3} {SeriesHypergeometric : {
            Power : 1 CoefficientP : 1 CoefficientQ : 0 CoefficientD : 1
            PolynomialP : [-28 176] PolynomialQ : [135 -972 972] PolynomialR : [0 -2 4]
        }}]}}",
    );
    for job in [
        "log 2",
        "eval formula.cfg",
        "e",
        "zeta3",
        "catalan",
        "log 3 --base 2 --round nearest",
        "atanh -1/26 1/4801 --round floor",
        "atan 1/239 --radix 16 --verify -q",
        "pi --round away",
        "calc sqrt(7)*1e30/3-(1+sqrt(2))^5/cbrt(0.3)",
        "calc e^2 1/7",
        "exp 2/7",
        "sin 1",
        "log --range 7..9",
        "calc log(pi)",
        "calc agm(1,2)",
        "euler",
        "calc suminf(k=1,harmonic(2*k)/(-1e9)^k)",
    ] {
        let expected = folder.run(&format!("{job} {DIGITS}")).out;
        let run = folder.run(&format!("{job} {TIGHT} --swap disk --time"));
        assert!(run.status == Some(0) && run.out == expected, "{job}: {}", run.err);
        assert_eq!(files(&folder, "disk"), 0);
        let taken = figures(&run.err, "with swap:");
        let forecast = folder.output(&format!("{job} {TIGHT} --swap disk --dry-run"));
        let (peak, traffic) = (
            figures(&forecast, "predicted temporary file:"),
            figures(&forecast, "predicted traffic:"),
        );
        // The run's figures are rounded up to whole megabytes.
        assert!(
            taken[0] < peak[0] + 1.0 && peak[0] < 2.5 * taken[0],
            "{job}: {taken:?} of {peak:?}"
        );
        for (taken, predicted) in taken[1..].iter().zip(&traffic) {
            assert!((0.6..1.4).contains(&(taken / predicted)), "{job}: {taken} of {predicted}");
        }
    }
}

#[test]
fn a_job_that_fits_leaves_the_disk_alone() {
    let folder = Folder::new();
    assert_eq!(folder.output("log 2 -d 100000 --swap disk").len(), 100_003);
    assert!(folder.names().is_empty());
}

#[test]
fn what_cannot_be_done_is_refused_by_name() {
    let folder = Folder::new();
    folder.write("file", "");
    folder.fails(&format!("log 2 {TIGHT}"), 2, "--swap");
    let whole = folder.run("calc 1000000! --max-memory 24MB");
    assert!(whole.status == Some(2) && !whole.err.contains("--swap"), "{}", whole.err);
    folder.fails("log 2 -d 1e9 --max-memory 16MB --swap disk", 2, "of memory even with");
    assert_eq!(folder.names(), ["file"]);
    folder.fails(&format!("log 2 {TIGHT} --swap file"), 1, "swap folder file");
    for dry_run in ["", "--dry-run"] {
        let run = folder.run(&format!("log 2 -d 1e13 --max-memory 1TB --swap disk {dry_run}"));
        assert!(run.status == Some(2) && run.err.contains("of disk space"), "{}", run.err);
    }
}

#[test]
fn every_kind_of_job_runs_on_disk() {
    let folder = Folder::new();
    let logs = Vec::from_iter((2..4002).map(|k| format!("log({k})")));
    folder.write("sum", logs.join("+"));
    for job in [
        "log 3 -s 1500001",
        "calc 22/7 1/8 exp(-1000)/3 -s 1500001 --radix 7",
        "calc -i sum -d 1500001",
        "calc cos(sqrt(2))+atan(e)*exp(pi) gamma(1/5) -d 1200000",
    ] {
        let limit = if job.contains("sum") { 26 } else { 18 };
        let run = folder.run(&format!("{job} -j 1 --max-memory {limit}MB --swap disk --time"));
        assert!(
            run.err.contains("with swap") && run.out == folder.output(job),
            "{job}: {}",
            run.err
        );
    }
}

/// The two operands are congruent modulo 2^61 - 1. The ending is Arb's.
#[test]
fn saves_tell_near_operands_apart() {
    let line = "calc cbrt(3+2^-300)+cbrt(3+2^-422) -d 1200000 -j 1 --max-memory 15MB --swap disk \
        --checkpoint saves --checkpoint-every 0";
    assert!(Folder::new().output(line).ends_with("06799983024640677634\n"));
}

#[test]
fn the_last_bits_on_disk_are_checked_by_a_bbp_formula() {
    let run = Folder::new().run(&format!("log 2 {TIGHT} --swap disk --verify"));
    assert!(run.status == Some(0) && run.err.contains("BBP formula agrees"), "{}", run.err);
}

#[test]
fn two_runs_share_a_folder_and_one_that_is_killed_resumes() {
    let folder = Folder::new();
    let line = format!("log 10 {TIGHT} --swap disk --checkpoint saves --checkpoint-every 0");
    let mut killed = folder.command(&line).stdout(Stdio::piped()).spawn().unwrap();
    let other = folder.output(&format!("log 10 {TIGHT} --swap disk"));
    // Nobody reads its output, so it cannot end by itself.
    let is_save =
        |entry: std::fs::DirEntry| entry.path().extension().is_some_and(|it| it == "piece");
    while !std::fs::read_dir(folder.path("saves")).is_ok_and(|all| all.flatten().any(is_save)) {
        assert!(killed.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    killed.kill().and_then(|()| killed.wait()).unwrap();
    assert_eq!(files(&folder, "disk"), 0);
    let resumed = folder.run(&line);
    assert!(resumed.err.contains("resuming") && resumed.out == other, "{}", resumed.err);
    assert!(other == folder.output(&format!("log 10 {DIGITS}")));
    assert_eq!(files(&folder, "disk") + files(&folder, "saves"), 0);
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_named() {
    let folder = Folder::new();
    let run =
        folder.shell(&format!("trap '' XFSZ; ulimit -f 2000; ramalog log 2 {TIGHT} --swap disk"));
    assert!(run.status == Some(1) && run.out.is_empty(), "{}", run.err);
    assert!(run.err.contains("swap folder disk: cannot write"), "{}", run.err);
}
