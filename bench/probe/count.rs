//! Counts the work of log 2 by phase and by level of the tree, and measures its critical path.

use crate::Seconds;
use crate::cancellation::Factors;
use ramalog::{Context, Digits, Function, Job};
use ramalog_arith::Engine;
use ramalog_arith::meter::{self, Count, Reading};
use std::error::Error;
use std::time::Instant;

/// The job is cut up as for this many threads.
const THREADS: usize = 64;
/// A point of a long transform is read and written once by the columns, and once by the rows.
const POINT_TRAFFIC: f64 = 32.0;

/// The least time of a point in one level, on the kernel alone.
fn peak_seconds() -> f64 {
    let once = |_| {
        let start = Instant::now();
        let point_levels = Engine::default().run_at_peak(10_000);
        start.elapsed().as_secs_f64() / point_levels as f64
    };
    (0..100).map(once).fold(f64::INFINITY, f64::min)
}

/// The bits that a term adds to `q` and to `r` in `merges` with full cancellation. One range from the middle of
/// all `terms` stands for all.
fn least_bits(merges: &Count, terms: u64, factors: &Factors) -> [f64; 2] {
    let len = merges.size / merges.calls;
    factors.least_bits((terms - len) / 2 + 1..(terms + len) / 2 + 1)
}

fn measure(digits: u64) -> Result<Reading, Box<dyn Error>> {
    let job = Job::new(Function::Log, [2])?.precision(Digits(digits));
    let (context, mut result, mut written) =
        (Context::new().with_threads(THREADS)?, Ok(()), Ok(()));
    let reading = meter::measure(|| {
        result = job.run(&context, |value| {
            written = value.write_to(&mut std::io::sink());
            Ok(())
        });
    });
    result?;
    written?;
    Ok(reading)
}

fn total(reading: &Reading, part: fn(&Count) -> f64) -> f64 {
    reading.counts.values().map(part).sum()
}

/// Prints the points of each phase and level. Returns the work.
pub fn points(digits: u64) -> Seconds {
    let (peak, reading) = (peak_seconds(), measure(digits)?);
    let terms = reading.counts.get(&("leaves", 0)).ok_or("too few digits")?.size;
    let factors = Factors::new(terms);
    println!("| Phase | Level | Time | Points, millions | Least bits of q, r | A point, ns |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for (&(phase, level), count) in &reading.counts {
        let least = (phase == "merges").then(|| least_bits(count, terms, &factors));
        println!(
            "| {phase} | {level} | {:.1}% | {:.0} | {} | {:.2} |",
            100.0 * count.seconds / reading.work,
            count.points as f64 / 1e6,
            least.map_or(String::new(), |[q, r]| format!("{q:.0}, {r:.0}")),
            1e9 * count.transform_seconds / count.points.max(1) as f64,
        );
    }
    let seconds = total(&reading, |it| it.transform_seconds);
    println!(
        "\n{:.0} million points take {:.0}% of the time: {:.3} ns in a level, and {:.3} ns at the modular peak",
        total(&reading, |it| it.points as f64) / 1e6,
        100.0 * seconds / reading.work,
        1e9 * seconds / total(&reading, |it| it.point_levels as f64),
        1e9 * peak
    );
    Ok(reading.work)
}

/// Prints the critical path, and the gain that it predicts. Returns the work.
pub fn path(digits: u64) -> Seconds {
    let reading = measure(digits)?;
    let (work, path) = (reading.work, reading.critical_path);
    println!("work {work:.2} s, critical path {path:.3} s, ratio {:.0}", work / path);
    let traffic = POINT_TRAFFIC * total(&reading, |it| it.long_points as f64);
    for cores in [16.0, 64.0] {
        // Brent's bound for a scheduler that leaves no core idle while there is work.
        let seconds = (work - path) / cores + path;
        let (gain, bandwidth) = (work / seconds, traffic / seconds / 1e9);
        println!("predicted for {cores} cores: a gain of {gain:.1}, with {bandwidth:.0} GB/s");
    }
    Ok(work)
}
