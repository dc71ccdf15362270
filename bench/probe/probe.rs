//! Times the library in process, as `peer.c` does for the peers.
//!
//! Results go to stdout, the seconds to stderr.

mod cancellation;
mod count;

use ramalog::{Argument, Bits, Context, Digits, Enclosure, FixedPoint, Precision, Round};
use ramalog_arith::{Engine, Kernel, Nat};
use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

type Seconds = Result<f64, Box<dyn Error>>;

/// SplitMix64.
fn random_limbs(count: usize, mut seed: u64) -> Vec<u64> {
    let next = || {
        seed = seed.wrapping_add(0x9e3779b97f4a7c15);
        let z = (seed ^ seed >> 30).wrapping_mul(0xbf58476d1ce4e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d049bb133111eb);
        z ^ z >> 31
    };
    std::iter::repeat_with(next).take(count).collect()
}

/// The least time of a product, over batches that take about 0.1 s in all.
fn product(kernel: &str, limbs: usize) -> Seconds {
    let named = |candidate: &Kernel| format!("{candidate:?}").eq_ignore_ascii_case(kernel);
    let kernel = Kernel::ALL.into_iter().find(named).ok_or("no such kernel")?;
    let engine = Engine::new(kernel, Some(1)).ok_or("this processor lacks the kernel")?;
    let [a, b] = [1, 2].map(|seed| Nat::from_limbs(random_limbs(limbs, seed)));
    let batch = 1 + 20_000 / limbs;
    let (mut best, mut rounds, begin) = (f64::INFINITY, 0, Instant::now());
    while rounds < 3 || begin.elapsed().as_secs_f64() < 0.1 {
        let start = Instant::now();
        for _ in 0..batch {
            black_box(engine.mul(black_box(&a), &b));
        }
        best = best.min(start.elapsed().as_secs_f64() / batch as f64);
        rounds += 1;
    }
    println!("{}", engine.mul(&a, &b).residue());
    Ok(best)
}

fn new_context() -> ramalog::Result<Context> {
    Context::new().with_threads(2)
}

fn call(
    context: &Context,
    function: &str,
    x: impl ramalog::IntoArgument,
    precision: Precision,
) -> Result<Enclosure, Box<dyn Error>> {
    Ok(match function {
        "calc" => context.calc(x, precision),
        "exp" => context.exp(x, precision),
        "log" => context.log(x, precision),
        "sin" => context.sin(x, precision),
        "cos" => context.cos(x, precision),
        "atan" => context.atan(x, precision),
        _ => return Err("no such function".into()),
    }?)
}

/// The time from a cold start to the decimal text of one value.
fn cold(digits: u64, function: &str, argument: &str) -> Seconds {
    let start = Instant::now();
    let text =
        call(&new_context()?, function, argument, Digits(digits))?.to_decimal(Round::Zero)?;
    let seconds = start.elapsed().as_secs_f64();
    println!("{text}");
    Ok(seconds)
}

/// The time of all calls, made one by one, on random arguments in `[0, 2)`.
///
/// Without `reduce`, each is the second call of a new context, which by then has started its threads
/// but has not seen calls enough to keep any primes.
fn elementary(function: &str, digits: u64, calls: u64, reduce: bool) -> Seconds {
    let limbs = (digits * 3322 / 1000 + 1) / 64 + 1;
    let (mut context, mut seconds) = (new_context()?, 0.0);
    for seed in 0..calls {
        let x = FixedPoint::new(false, random_limbs(limbs as usize, seed), 64 * limbs - 1);
        let x = Argument::from_fixed_point(x);
        if !reduce {
            context = new_context()?;
            call(&context, function, x.clone(), Bits(64 * limbs))?;
        }
        let start = Instant::now();
        let y = call(&context, function, x, Bits(64 * limbs))?;
        seconds += start.elapsed().as_secs_f64();
        let y = Nat::from_limbs(y.to_fixed_point(64 * limbs - 32)?.limbs);
        println!("{}", (&y >> 32).residue());
    }
    Ok(seconds)
}

fn main() -> Result<(), Box<dyn Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let seconds = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["product", limbs, kernel] => product(kernel, limbs.parse()?)?,
        ["points", digits] => count::points(digits.parse()?)?,
        ["path", digits] => count::path(digits.parse()?)?,
        ["cold", digits, function, argument] => cold(digits.parse()?, function, argument)?,
        [job @ ("elementary" | "unreduced"), function, digits, calls] => {
            elementary(function, digits.parse()?, calls.parse()?, job == "elementary")?
        }
        _ => return Err("unknown job: see main in probe/probe.rs".into()),
    };
    eprintln!("{seconds:e}");
    Ok(())
}
