//! Work on disk with tiny chunks, against the same in memory and against dashu.

use super::executor::Chunked;
use super::number::Number;
use super::sizes::Sizes;
use super::space::{Backend, Space};
use crate::ball::{self, Arithmetic, Ball, EXACT_BITS, InMemory, Interval, Mag, to_ubig};
use crate::context::{Cancel, Context, Event, Kernel};
use crate::elementary::{Function, Mean, OfBall};
use crate::error::{ErrorKind, Result};
use crate::formula::{Constant, KnownSeries};
use crate::program::{Algorithm, Digits, Executor, Memory, Real};
use crate::series::{DualSeries, Harmonic, Polynomial, Series};
use crate::storage::swap_file::{Medium, SwapFile, locked};
use dashu_ratio::RBig;
use ramalog_arith::Nat;
use ramalog_arith::chunked::{Format, Matrix};
use ramalog_testing::{cases, rng, skipped};
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const PLACES: u64 = 100_000;
const BITS: u64 = 332_300;
/// The decimals of log 2 that end at place 10^4, from Arb.
const LOG_TWO_ENDING: &str = "13401856601359655560";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    /// This write and all later ones fail.
    Full,
    /// This write stores half of its bytes, and says nothing.
    ShortWrite,
    /// This write stores one wrong bit.
    FlippedBit,
    /// This read gives one wrong bit.
    FlippedRead,
}

/// A file in memory, whose access with a given number goes wrong.
#[derive(Default)]
struct Disk {
    bytes: Mutex<Vec<u8>>,
    reads: AtomicUsize,
    writes: AtomicUsize,
    fault: Option<(Fault, usize)>,
}

impl Medium for Disk {
    fn read(&self, bytes: &mut [u8], at: u64) -> io::Result<()> {
        bytes.copy_from_slice(&locked(&self.bytes)[at as usize..][..bytes.len()]);
        let index = self.reads.fetch_add(1, Relaxed);
        bytes[3] ^= u8::from(self.fault == Some((Fault::FlippedRead, index)));
        Ok(())
    }

    fn write(&self, bytes: &[u8], at: u64) -> io::Result<()> {
        let (index, mut all) = (self.writes.fetch_add(1, Relaxed), locked(&self.bytes));
        let (len, end) = (all.len(), at as usize + bytes.len());
        all.resize(len.max(end), 0);
        let place = &mut all[at as usize..end];
        match self.fault {
            Some((Fault::Full, from)) if index >= from => {
                return Err(io::ErrorKind::StorageFull.into());
            }
            Some((Fault::ShortWrite, at)) if index == at => {
                place[..bytes.len() / 2].copy_from_slice(&bytes[..bytes.len() / 2]);
            }
            _ => place.copy_from_slice(bytes),
        }
        place[5] ^= 4 * u8::from(self.fault == Some((Fault::FlippedBit, index)));
        Ok(())
    }
}

fn sizes(log_width: u32, bits: usize) -> Sizes {
    Sizes {
        format: Format { log_width, bits },
        tasks: 3,
        row_words: 256,
        held: 9,
        leaf_bits: 40_000,
        term_bits: 40_000,
        spread: None,
    }
}

fn space_on(disk: Disk, sizes: Sizes, context: &Context) -> Arc<Space> {
    Arc::new(Space::new(
        Backend::Disk(SwapFile::new(Box::new(disk), "swap folder tiny".into())),
        sizes,
        context,
    ))
}

fn space(context: &Context) -> Arc<Space> {
    space_on(Disk::default(), sizes(6, 88), context)
}

fn kernels() -> impl Iterator<Item = Context> {
    let on = |kernel| Context::new().with_threads(2).ok()?.with_kernel(kernel).ok();
    let noted = move |kernel| {
        let context = on(kernel);
        if context.is_none() {
            skipped(&format!("this processor lacks {kernel:?}"));
        }
        context
    };
    Kernel::ALL.into_iter().filter_map(noted)
}

/// A context, and the notices that it gets.
fn listening(context: Context) -> (Context, Arc<Mutex<Vec<String>>>) {
    let notices = Arc::<Mutex<Vec<String>>>::default();
    let heard = notices.clone();
    let listener = move |event: Event<'_>| {
        if let Event::Notice(text) = event {
            locked(&heard).push(text.into());
        }
    };
    (context.with_progress(listener), notices)
}

/// Random limbs with long runs of ones and of zeros, which provoke carries.
fn operand(rng: &mut fastrand::Rng, len: usize) -> Nat {
    let mut limbs = Vec::new();
    while limbs.len() < len {
        let (kind, run) = (rng.u8(..3), rng.usize(1..300));
        limbs.extend((0..run).map(|_| [0, u64::MAX, rng.u64(..)][usize::from(kind)]));
    }
    limbs.truncate(len - 1);
    limbs.push(rng.u64(1..));
    Nat::from_limbs(limbs)
}

fn whole(space: &Space, number: &Number) -> Nat {
    space.read_number(number).unwrap().aligned(0).into_mantissa()
}

/// Asserts that `x` has a radius below `2^-bits` of itself and contains `truth`, which is far narrower.
#[track_caller]
fn assert_encloses(on: &Chunked, x: &Real, truth: &Ball, bits: u64) {
    let midpoint = on.load(&x.clone().midpoint(), EXACT_BITS).unwrap().into_owned();
    let distance = midpoint.sub(truth, 4 * bits + 100_000);
    assert!(
        distance.lower() <= x.radius(),
        "{:?} from the truth, radius {:?}",
        distance.lower(),
        x.radius()
    );
    assert!(
        x.radius() <= truth.upper().shifted(2 - bits as i64),
        "{:?} at {bits} bits",
        x.radius()
    );
}

fn executor(space: &Arc<Space>) -> Chunked {
    Chunked { space: space.clone(), start: None }
}

/// `ball` in chunks, with a power of two outside them.
fn remote(on: &Chunked, ball: Ball, shift: i64) -> Real {
    on.space.store(ball.shifted(-shift)).unwrap().into_real(shift)
}

#[test]
fn products_by_passes_on_every_kernel_and_shape() {
    let mut rng = rng(1);
    for context in kernels() {
        for (round, bits) in [78, 80, 82, 84, 86, 88, 90].into_iter().cycle().take(28).enumerate() {
            let sizes = sizes(
                [6, 6, 8, 12][round % 4],
                if round % 4 == 3 { bits.min(86) } else { bits.min(88) },
            );
            let (space, len) = (space_on(Disk::default(), sizes, &context), sizes.format.limbs());
            let most = if round % 4 == 3 { 5 * len } else { 40 * len };
            let [a, b] = [(); 2].map(|()| rng.usize(1..most)).map(|len| match round % 5 {
                0 => Nat::from_limbs(vec![u64::MAX; len]),
                _ => operand(&mut rng, len),
            });
            let [x, y] = [&a, &b].map(|n| space.write_number(n.limbs(), 0).unwrap());
            let (b, other) = if round % 3 == 0 { (&a, None) } else { (&b, Some(&y)) };
            let chunks = x.chunks().len() + other.unwrap_or(&x).chunks().len();
            for folds in [false, true] {
                let strips = 1 << rng.u32(..4);
                let matrix =
                    Matrix { format: sizes.format, strips, rows: chunks.div_ceil(strips), folds };
                let product = space.by_passes(matrix, &x, other, 0).unwrap();
                let product = whole(&space, &product.expect("it passes its check"));
                assert!(to_ubig(&product) == to_ubig(&a) * to_ubig(b), "{matrix:?} on {context:?}");
            }
        }
    }
}

#[test]
fn exact_sums_products_and_short_quotients() {
    let (mut rng, space) = (rng(2), space(&Context::new()));
    for round in 0..cases(120) {
        let [a, b] = [(); 2]
            .map(|()| rng.usize(1..1500) >> rng.u32(..4))
            .map(|len| operand(&mut rng, len + 1));
        let (b, shift) = if round % 9 == 0 { (a.clone(), 0) } else { (b, rng.u64(..20_000)) };
        let (x, y) = (
            space.write_number(a.limbs(), 0).unwrap(),
            space.write_number(b.limbs(), shift as i64).unwrap(),
        );
        let (a, b) = (to_ubig(&a), to_ubig(&b) << shift as usize);
        let read = |number: Number| to_ubig(&whole(&space, &number));
        assert!(read(space.sum_numbers(&x, &y, false).unwrap().0) == &a + &b);
        let (difference, is_swapped) = space.sum_numbers(&x, &y, true).unwrap();
        assert!(
            is_swapped == (b > a) && read(difference) == if is_swapped { &b - &a } else { &a - &b }
        );
        assert!(read(space.product(&x, &y, false, 0).unwrap()) == &a * &b);
        let floor = rng.i64(0..20);
        let lost = &a * &b - read(space.product(&x, &y, false, floor).unwrap());
        assert!((lost >> (floor * space.chunk_bits() + 1) as usize).is_zero());
        let divisor = rng.u64(1..) >> rng.u32(..60) | 1;
        assert!(read(space.divided(&y, divisor, 0).unwrap()) == &b / divisor);
    }
}

#[test]
fn balls_enclose_their_results_tightly() {
    let (mut rng, context) = (rng(3), Context::new());
    let (on, memory) = (&executor(&space(&context)), &InMemory(context.engine()));
    for round in 0..cases(24) as u64 {
        let bits = rng.u64(100..200_000) >> (round % 3 * 3);
        let more = 2 * bits + 20_000;
        // A ball, and one of its ends.
        let mut pair = || {
            let len = if rng.u8(..4) == 0 { 1 } else { rng.usize(1..4000) };
            let point = Ball::point(rng.bool(), operand(&mut rng, len), rng.i64(-300_000..30_000));
            let error =
                Ball::point(rng.bool(), Nat::from(round % 2), point.top() - bits as i64 - 8);
            let ball = point.clone().widened(error.upper());
            let real =
                if rng.u8(..4) == 0 { ball.into() } else { remote(on, ball, rng.i64(-1..2) * 77) };
            (real, point.add(&error, 1 << 20))
        };
        let ((x, a), (y, b)) = (pair(), pair());
        assert_encloses(
            on,
            &on.mul(&x, &y, bits).unwrap(),
            &memory.mul(&a, &b, 1 << 20).unwrap(),
            bits,
        );
        assert_encloses(
            on,
            &on.over(&x, &y, bits).unwrap(),
            &memory.over(&a, &b, more).unwrap(),
            bits,
        );
        assert_encloses(on, &on.pow(&x, 5, bits).unwrap(), &memory.pow(&a, 5, more).unwrap(), bits);
        let (order, (x, a)) =
            ([-1, 2, 3, -12][round as usize / 2 % 4], (x.with_sign(false), a.with_sign(false)));
        let root = ball::root(on, &x, order, bits + 4).unwrap().unwrap();
        assert_encloses(on, &root, &ball::root(memory, &a, order, more).unwrap().unwrap(), bits);
        let (y, b) = (y.clone().shifted(x.top() - y.top() - 3), b.shifted(x.top() - y.top() - 3));
        assert_encloses(on, &on.sub(&x, &y, bits + 2).unwrap(), &a.sub(&b, 1 << 20), bits);

        let (whole, cut) =
            (on.load(&x, EXACT_BITS).unwrap().into_owned(), x.top() - rng.i64(-100..100_000));
        for (part, expected) in on.split(&x, cut).unwrap().iter().zip(whole.split(cut)) {
            assert!(
                on.load(part, EXACT_BITS).unwrap().sub(&expected, EXACT_BITS).upper().is_zero()
            );
        }
        assert_eq!(on.word_at(&x, cut).unwrap(), whole.mantissa().word_at(cut - whole.exponent()));
    }
    let around_zero = remote(on, Ball::from(1).widened(Mag::pow2(0)), 0);
    assert!(on.div(&around_zero, &around_zero, 100_000).unwrap().is_none());
    assert!(ball::sqrt(on, &around_zero, 100_000).unwrap().is_none());
}

/// The algorithms in chunks share nothing but series with those in memory.
#[test]
fn functions_enclose_their_values_in_memory() {
    use Function::*;
    let (mut rng, context) = (rng(6), Context::new());
    let (on, memory) = (&executor(&space(&context)), &Memory::new(&context));
    for round in 0..cases(20) {
        let (function, bits) = ([Exp, Log, Sin, Cos, Atan][round % 5], rng.u64(3000..25_000));
        let x = Ball::point(rng.bool() && function != Log, operand(&mut rng, 500), 0);
        let zeros = rng.i64(1..bits as i64 * 3 / 2);
        let x = match (round / 5 % 4, function) {
            (0, _) => x.clone().shifted(1 - x.top()),
            (1, _) => x.clone().shifted(rng.i64(2..40) - x.top()),
            (_, Log) => {
                x.clone().with_sign(rng.bool()).shifted(-zeros - x.top()).add(&1.into(), EXACT_BITS)
            }
            _ => x.clone().shifted(-zeros - x.top()),
        };
        let algorithm = OfBall { function, lost_bits: 40 };
        let value = algorithm.run(&[&remote(on, x.clone(), 3)], bits, 1, on).unwrap();
        let truth =
            Memory::owned(algorithm.run(&[&x.into()], bits + 200, 1, memory).unwrap()).unwrap();
        assert_encloses(
            on,
            &value,
            &truth,
            bits - if matches!(function, Sin | Cos) { 16 } else { 0 },
        );
    }
    let [a, b] = [Real::from(1), Ball::from(3).shifted(-1000).into()];
    let [value, truth] = [(on as &dyn Executor, 30_000), (memory, 30_100)]
        .map(|(on, bits)| Mean { spread: 1000 }.run(&[&a, &b], bits, 1, on).unwrap());
    assert_encloses(on, &value, truth.outer(), 30_000);
    let [p, q, slope, r] = [[1, 0], [0, 4], [4, 0], [-1, -3]].map(Polynomial::new);
    let series = DualSeries { p, q: vec![q, slope], r };
    let sums = Harmonic { series, constant: 1, terms: 9000, precision: 40_100, key: 0 };
    let ratio = |on: &dyn Executor| {
        on.harmonic(&sums).and_then(|node| on.over(&node[1], &node[0], 40_100)).unwrap()
    };
    assert_encloses(on, &ratio(on), ratio(memory).outer(), 39_990);
}

/// These two agree in their first 300 bits and modulo `2^61 - 1`.
#[test]
fn near_equal_operands_do_not_share_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let context = saving_in(folder.path());
    let (on, memory) = (&executor(&space(&context)), &InMemory(context.engine()));
    let long = Ball::from(operand(&mut rng(7), 2000));
    for twos in [-300, -422] {
        let x = Ball::from(3).add(&Ball::from(1).shifted(twos), 1000).mul(
            &long,
            EXACT_BITS,
            context.engine(),
        );
        let y = remote(on, x.clone(), 0);
        assert_encloses(
            on,
            &on.mul(&y, &y, 100_000).unwrap(),
            &memory.mul(&x, &x, 101_000).unwrap(),
            100_000,
        );
        assert_encloses(
            on,
            &on.over(&1.into(), &y, 100_000).unwrap(),
            &memory.over(&1.into(), &x, 101_000).unwrap(),
            100_000,
        );
        context.checkpoint().unwrap().flush();
    }
    assert!(saves(folder.path()).len() >= 2);
}

fn log_two() -> Series {
    KnownSeries::paper(Constant::Log(RBig::from(2))).unwrap().series
}

/// The digits of `x`, cut and then raised by `units`.
fn digits(
    on: &Chunked,
    x: Real,
    radix: u32,
    places: u64,
    units: u8,
) -> Result<(String, Box<dyn Digits>)> {
    let mut digits = on.expand(x.midpoint().with_sign(false), radix, places)?;
    digits.settle(units)?;
    let mut text = [digits.integer_digits(), b".".into()].concat();
    digits
        .write_fraction(&mut |piece| io::Write::write_all(&mut text, piece))
        .map_err(|it| it.downcast::<crate::Error>().unwrap())?;
    Ok((String::from_utf8(text).unwrap(), digits))
}

/// The decimals of a series' magnitude.
fn run(space: &Arc<Space>, series: &Series) -> Result<String> {
    let on = &executor(space);
    digits(on, on.sum(&series.clone().into(), BITS)?, 10, PLACES, 0).map(|it| it.0)
}

/// The digits of a series' magnitude from its sum in memory, by dashu.
fn expected(series: &Series) -> String {
    let sum = series.sum(BITS, &Context::new()).unwrap().aligned(-(BITS as i64));
    let scaled = to_ubig(sum.mantissa()) * dashu_int::UBig::from(10u8).pow(PLACES as usize);
    let text = (scaled >> BITS as usize).to_string();
    let text = "0".repeat((PLACES as usize + 1).saturating_sub(text.len())) + &text;
    let (integer, fraction) = text.split_at(text.len() - PLACES as usize);
    format!("{integer}.{fraction}")
}

#[test]
fn series_give_the_same_digits_as_in_memory() {
    let alternating =
        KnownSeries::taylor(Constant::Atan(RBig::from_parts((-1).into(), 7u8.into()))).unwrap();
    assert!(expected(&log_two())[..10_002].ends_with(LOG_TWO_ENDING));
    for series in [log_two(), alternating.series] {
        let (expected, series) = (expected(&series), series);
        for context in kernels() {
            assert!(run(&space(&context), &series).unwrap() == expected, "{context:?}");
        }
    }
}

#[test]
fn digits_survive_long_runs_of_zeros_and_nines() {
    let (mut rng, context) = (rng(4), Context::new());
    let space = space(&context);
    for round in 0..cases(12) {
        let (radix, places, steps) =
            ([10u32, 7, 16][round % 3], rng.usize(1..90_000), round as u8 % 2);
        let last = char::from_digit(radix - 1, radix).unwrap();
        let mut digits = String::from("5");
        while digits.len() <= places {
            let (kind, run) = (rng.usize(..3), rng.usize(1..40_000));
            digits.extend((0..run).map(|_| ['0', last, rng.digit(radix)][kind]));
        }
        digits.truncate(places + 1);
        let n = dashu_int::UBig::from_str_radix(&digits, radix).unwrap();
        let unit = dashu_int::UBig::from(radix).pow(places);
        let x = Ball::from(1).scaled(
            &(&n * 8u8 + 1u8).into(),
            &(unit * 8u8),
            4 * places as u64 + 200,
            context.engine(),
        );
        let on = &executor(&space);
        let (text, found) =
            self::digits(on, remote(on, x, 0), radix, places as u64, steps).unwrap();
        assert!(found.tail().abs_diff(1 << 61) < 4);
        let n = n + steps;
        assert!(text.replace('.', "") == n.in_radix(radix as _).to_string(), "round {round}");
        assert_eq!(found.residue(), n % ramalog_arith::limbs::CHECK_PRIME);
    }
}

fn saving_on(context: &Context, folder: &Path) -> Context {
    context.clone().with_checkpoint(folder, "log 2", Some(Duration::ZERO)).unwrap()
}

fn saving_in(folder: &Path) -> Context {
    saving_on(&Context::new(), folder)
}

/// Each of `cases` on each kernel.
fn on_kernels<T: Copy, const N: usize>(cases: [T; N]) -> impl Iterator<Item = (Context, T)> {
    kernels().flat_map(move |context| cases.map(|case| (context.clone(), case)))
}

#[test]
fn a_faulty_disk_gives_the_right_digits_or_an_error_from_which_the_run_resumes() {
    let (expected, series) = (expected(&log_two()), log_two());
    let mut failures = 0;
    let faults = [Fault::Full, Fault::ShortWrite, Fault::FlippedBit, Fault::FlippedRead];
    for (context, fault) in on_kernels(faults) {
        for at in [30, 5000] {
            let folder = tempfile::tempdir().unwrap();
            let disk = Disk { fault: Some((fault, at)), ..Disk::default() };
            let saving = || saving_on(&context, folder.path());
            let first = run(&space_on(disk, sizes(6, 88), &saving()), &series);
            let digits = first.unwrap_or_else(|error| {
                let cause = if fault == Fault::Full {
                    "cannot write"
                } else {
                    "a chunk fails its checksum"
                };
                assert!(
                    error.to_string().starts_with(&format!("swap folder tiny: {cause}")),
                    "{error}"
                );
                assert!(fault != Fault::FlippedRead && error.kind() == ErrorKind::Failure);
                failures += 1;
                run(&space(&saving()), &series).unwrap()
            });
            assert!(digits == expected, "{fault:?} at {at} on {context:?}");
        }
    }
    assert!(failures >= 4 * kernels().count());
}

#[test]
fn a_wrong_product_is_computed_again_twice_at_most() {
    let a = operand(&mut rng(5), 600);
    for (context, (schedule, is_mended)) in on_kernels([(0b1, true), (0b11, true), (0b111, false)])
    {
        let (context, notices) = listening(context);
        let space = space(&context);
        let x = space.write_number(a.limbs(), 0).unwrap();
        context.engine().faults().inject(schedule);
        match space.product(&x, &x, true, 0) {
            Ok(square) => {
                assert!(is_mended && to_ubig(&whole(&space, &square)) == to_ubig(&a).sqr())
            }
            Err(error) => assert!(!is_mended && error.to_string().contains("three times")),
        }
        assert_eq!(locked(&notices).len(), usize::from(is_mended));
    }
}

/// Runs `series` with a checkpoint in `folder`, and stops once it has written `bytes`.
fn interrupt(series: &Series, folder: &Path, bytes: f64) {
    let (cancel, done) = (Cancel::new(), Mutex::new(0.0));
    let context = saving_in(folder).with_cancel(cancel.clone()).with_progress(move |event| {
        if let Event::Advanced(share) = event {
            *locked(&done) += share;
        }
        (*locked(&done) > bytes).then(|| cancel.cancel());
    });
    // A byte counts as a second, beside which the work in memory is nothing.
    let space = space(&context);
    space.announce([1e12, 0.0], 1e12, 1.0);
    assert_eq!(run(&space, series).unwrap_err().kind(), ErrorKind::Interrupted);
}

fn saves(folder: &Path) -> Vec<std::path::PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "piece")).collect()
}

#[test]
fn an_interruption_loses_little_at_any_stage() {
    let (expected, series, whole) = (expected(&log_two()), log_two(), space(&Context::new()));
    run(&whole, &series).unwrap();
    let total = whole.usage().written;
    // The last three fall in the division, the scaling and the tree of digits.
    for share in [0.3, 0.72, 0.85, 0.97] {
        let folder = tempfile::tempdir().unwrap();
        interrupt(&series, folder.path(), share * total);
        assert!(saves(folder.path()).len() < 16);
        let resumed = space(&saving_in(folder.path()));
        assert!(run(&resumed, &series).unwrap() == expected);
        let lost = resumed.usage().written / total - (1.0 - share);
        assert!(lost < 0.1, "{lost} of the run is lost at {share}");
    }
}

#[test]
fn saves_may_be_damaged_missing_or_of_other_chunks() {
    let (expected, series) = (expected(&log_two()), log_two());
    for (context, harm) in on_kernels(["none", "flipped", "cut", "missing"]) {
        let folder = tempfile::tempdir().unwrap();
        interrupt(&series, folder.path(), 8e6);
        for path in saves(folder.path()) {
            let mut bytes = std::fs::read(&path).unwrap();
            let middle = bytes.len() / 2;
            bytes[middle] ^= u8::from(harm == "flipped");
            bytes.truncate(if harm == "cut" { middle } else { usize::MAX });
            if harm == "missing" {
                std::fs::remove_file(&path)
            } else {
                std::fs::write(&path, bytes)
            }
            .unwrap();
        }
        let (context, notices) = listening(saving_on(&context, folder.path()));
        let other = space_on(
            Disk::default(),
            Sizes { leaf_bits: 70_000, term_bits: 70_000, ..sizes(7, 86) },
            &context,
        );
        assert!(run(&other, &series).unwrap() == expected, "{harm}");
        let said = |word: &str| locked(&notices).iter().any(|notice| notice.contains(word));
        assert_eq!(
            (said("damaged"), said("resuming")),
            (harm == "flipped" || harm == "cut", harm == "none")
        );
    }
}

#[test]
fn wrong_digits_are_converted_again() {
    let expected = expected(&log_two());
    kernels().for_each(|context| converts_again(context, &expected));
}

fn converts_again(context: Context, expected: &str) {
    let folder = tempfile::tempdir().unwrap();
    let (saving, notices) = listening(saving_on(&context, folder.path()));
    let space = space(&saving);
    let on = &executor(&space);
    let x = remote(on, log_two().sum(BITS, &context).unwrap(), 0);
    let digits = || digits(on, x.clone(), 10, PLACES, 0).unwrap().0;
    assert!(digits() == expected);
    // The save of all digits gets a wrong one under a right checksum, as from a faulty conversion.
    saving.checkpoint().unwrap().flush();
    let key = locked(&space.saves).live.pop().unwrap();
    let mut pieces = space.recall(key).unwrap().unwrap();
    pieces.swap(3, 4);
    space.remember(key, space.mark() - 1, true, || Ok(pieces)).unwrap();
    locked(&space.saves).live.pop();
    saving.checkpoint().unwrap().flush();
    assert!(digits() == expected);
    assert!(locked(&notices).iter().any(|notice| notice.contains("failed their residue check")));
}

#[test]
fn a_save_of_format_1_opens() {
    let folder = tempfile::tempdir().unwrap();
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/swap.piece");
    std::fs::copy(sample, folder.path().join("ramalog-0000000000000007.piece")).unwrap();
    let space = space(&saving_in(folder.path()));
    let balls = space.recall(7).unwrap().unwrap();
    let high = Ball::point(true, Nat::from_limbs(vec![1, 1]), 9000);
    let expected = high.add(&Ball::from(-5).shifted(-3), 10_000).widened(Mag::pow2(-100));
    assert!(balls.len() == 1 && space.load_down_to(&balls[0], -3).unwrap() == expected);
}
