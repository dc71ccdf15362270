use super::complex::complexes;
use super::convolve::Stages;
use super::plan::MAX_ERROR;
use super::roots::{ROOT_ERROR, root};
use super::unpack::unpack;
use super::{Digits, Plan, convolve, transform};
use crate::kernel::{Arrays, Floats, Isa, dispatch};
use crate::memory::Scratch;
use crate::ntt::{Shape, Sum};
use crate::{Engine, Kernel, Limbs, Nat, Operand};
use dashu_int::IBig;
use fastrand::Rng;
use ramalog_testing::{cases, rng, skipped};

/// The lanes of AVX-512, on any processor.
const EIGHT: Arrays<8, true> = Arrays;

fn engines() -> Vec<Engine> {
    let engine = |kernel| {
        let engine = Engine::new(kernel, Some(2));
        engine.is_none().then(|| skipped(&format!("the processor lacks {kernel:?}")));
        engine
    };
    Kernel::ALL.into_iter().filter_map(engine).collect()
}

fn random(rng: &mut Rng, bits: usize) -> Nat {
    Nat::from_limbs((0..bits.div_ceil(64)).map(|_| rng.u64(..)).collect::<Vec<_>>())
        .low_bits(bits as u64)
}

/// The number with `count` balanced digits `digit(j)`, modulo their range.
fn from_digits(count: usize, bits: usize, digit: impl Fn(usize) -> i64) -> Nat {
    let (mut limbs, mut carry) = (vec![0; count * bits / 64 + 2], 0);
    for j in 0..count {
        let sum = digit(j) + carry;
        carry = sum >> bits;
        let placed = ((sum & ((1 << bits) - 1)) as u128) << (j * bits % 64);
        limbs[j * bits / 64] |= placed as u64;
        limbs[j * bits / 64 + 1] |= (placed >> 64) as u64;
    }
    Nat::from_limbs(limbs)
}

#[test]
fn roots_are_as_accurate_as_the_bound_assumes() {
    // Machin's formula and the series of exp, with 128 bits after the point.
    let one = IBig::ONE << 128;
    let acot =
        |n: i32| (0..40).map(|k| &one / IBig::from(-n * n).pow(k) / n / (2 * k + 1)).sum::<IBig>();
    let (two_pi, mut rng) = (32 * acot(5) - 8 * acot(239), rng(1));
    let edges = (0..=48).map(|k| (k, 48)).chain((0..7).map(|k| (k, 7)));
    let others = (0..cases(2000)).map(|_| (rng.u64(..1 << 30), 1 << rng.u32(1..30)));
    for (numerator, denominator) in edges.chain(others) {
        let angle: IBig = &two_pi * (numerator % denominator) / denominator;
        let (mut parts, mut term) = ([IBig::ZERO, IBig::ZERO], one.clone());
        for k in 0..70 {
            parts[k % 2] += if k % 4 < 2 { term.clone() } else { -&term };
            term = ((term * &angle) >> 128) / (k + 1);
        }
        for (found, exact) in root(numerator, denominator).into_iter().zip(parts) {
            let error: IBig = (IBig::from((found * 2f64.powi(53)) as i64) << 75) - exact;
            let units = error.to_f64().value().abs() / 2f64.powi(75);
            assert!(units < 0.5 + 1.0 / 128.0 && units * 2f64.sqrt() < ROOT_ERROR);
        }
    }
}

/// Sums of shifted operands, and a product with a kept one, on every shape of matrix.
fn check_every_length<F: Floats>(f: F, engine: &Engine, long_rows: &[u32]) {
    let (mut rng, modular) = (rng(2), engine.without_fft());
    let rows = [3, 4, 5, 7].into_iter().cycle().take(4 * cases(1));
    let lengths = rows.flat_map(|rows| {
        ((2 * F::WIDTH.ilog2()).max(4)..=13)
            .chain(long_rows.iter().copied())
            .map(move |log| (rows, log))
    });
    for (rows, log_row) in lengths {
        let (bits, cost) = (rng.usize(8..=(38 - log_row as usize) / 2), rng.f32() * 6e5);
        let plan = Plan { rows, log_row, bits, wraps: false, cost };
        let total = 2 * plan.points() * bits - 1;
        let (first, shift) = (rng.usize(1..total), rng.usize(..total / 2));
        let lengths = [first, total - first, total / 2, total / 2 - shift];
        let [a, b, c, d] = lengths.map(|bits| random(&mut rng, bits));
        let operands = [(&a).into(), (&b).into(), (&c).into(), Operand::shifted(&d, shift as u64)];
        // The first sum finds no array free.
        let sums: [Sum<'_>; 3] = [&[(2, 2)], &[(0, 1), (2, 3), (3, 3)], &[(0, 1)]];
        let expected = modular.mul_sums(&operands, sums);
        let mut results = [const { Limbs::new() }; 3];
        assert!(convolve(f, engine, &plan, (&operands, None), &sums, &mut results));
        assert!(results.map(Nat::from_limbs) == expected, "{plan:?}, {} lanes", F::WIDTH);

        let (kept, mut results) = (transform(f, engine, &plan, operands[1]), [Limbs::new()]);
        assert!(convolve(
            f,
            engine,
            &plan,
            (&operands[..1], Some(&kept)),
            &sums[2..],
            &mut results
        ));
        assert!(results.map(Nat::from_limbs) == expected[2..], "{plan:?}, {} lanes", F::WIDTH);
    }
}

#[test]
fn every_length_on_every_width() {
    for engine in engines() {
        dispatch!(engine.kernel(), isa => check_every_length(isa.floats(), &engine, &[15, 16]));
    }
    check_every_length(EIGHT, &Engine::default().with_threads(2), &[]);
}

/// For each number of bits, squares the worst operands on the longest transform that the bound allows.
/// `--nocapture` shows the table of `docs/bounds/fft.md`.
fn check_worst_operands<F: Floats>(f: F, engine: &Engine, most_points: usize) {
    let modular = Engine::default().without_fft();
    for bits in (13..=21).rev() {
        let half = 1i64 << (bits - 1);
        let plan = |rows, log_row| Plan { rows, log_row, bits, wraps: false, cost: 0.0 };
        let plans = ((2 * F::WIDTH.ilog2()).max(4)..22)
            .flat_map(|log| [3, 4, 5, 7].map(|rows| plan(rows, log)));
        let holds = |plan: &Plan| {
            plan.error::<F>(1, plan.points() as f64 * (half * half) as f64) < MAX_ERROR
        };
        let plans = plans.filter(|plan| plan.points() <= most_points && holds(plan));
        let Some(plan) = plans.max_by_key(Plan::points) else { continue };
        let count = plan.points() - 1;
        // A root of x^N - i, so the tone falls on one point of the transform.
        let turns = ((count / 3) as f64 + 0.25) / plan.points() as f64;
        let tone = |j: usize| {
            ((half - 1) as f64 * (std::f64::consts::TAU * turns * j as f64).cos()) as i64
        };
        let alternating = |j: usize| if j.is_multiple_of(2) { 1 - half } else { half - 1 };
        let (mut error, mut bound) = (0f64, 0f64);
        for digit in [&(|_| half - 1) as &dyn Fn(usize) -> i64, &|_| 1 - half, &alternating, &tone]
        {
            let n = from_digits(count, bits, digit);
            let (operands, sums) = ([Operand::from(&n)], [&[(0, 0)][..]]);
            let found = Stages::new(f, engine, &plan).coefficients(&operands, None, &sums).unwrap();
            let square =
                unpack(f, engine, &plan, found.points(&plan, 0), false).map(Nat::from_limbs);
            let is_near = found.greatest_error(&plan, 0) < 1.0 / 16.0;
            assert!(square.map_or(!is_near, |square| square == modular.mul(&n, &n)), "{plan:?}");
            assert!(found.greatest_error(&plan, 0) < found.bound);
            (error, bound) = (error.max(found.greatest_error(&plan, 0)), bound.max(found.bound));
        }
        println!("| {} | {bits} | {} | {bound:.3} | {error:.4} |", F::WIDTH, plan.points());
    }
}

#[test]
fn worst_operands_stay_within_the_bound() {
    fn on_kernel<I: Isa>(isa: I, engine: &Engine) {
        // A square has one array.
        check_worst_operands(isa.floats(), engine, I::COSTS.fft_bytes as usize / 16);
    }
    for engine in engines() {
        dispatch!(engine.kernel(), isa => on_kernel(isa, &engine));
    }
    check_worst_operands(EIGHT, &Engine::default(), 1 << 16);
}

#[test]
fn a_coefficient_far_from_an_integer_is_refused() {
    fn check<F: Floats>(f: F, engine: &Engine) {
        let plan = Plan { rows: 4, log_row: 6, bits: 16, wraps: false, cost: 0.0 };
        let mut words = Scratch::new(plan.words());
        for index in 0..plan.words() {
            for (distance, is_near) in
                [(0.06, true), (-0.06, true), (0.07, false), (-0.07, false), (0.5, false)]
            {
                let coefficient =
                    |i: usize| (1e11 - 4e8 * i as f64) + if i == index { distance } else { 0.0 };
                for (i, word) in words.iter_mut().enumerate() {
                    *word = (coefficient(i) * plan.points() as f64).to_bits();
                }
                assert_eq!(unpack(f, engine, &plan, complexes(&words), false).is_some(), is_near);
            }
        }
    }
    for engine in engines() {
        dispatch!(engine.kernel(), isa => check(isa.floats(), &engine));
    }
    check(EIGHT, &Engine::default());
}

/// Operands with extreme digits, at lengths where the plan for random ones cannot prove their product.
#[test]
fn a_product_that_cannot_be_proven_is_refused_and_still_comes_out_right() {
    fn on_kernel<I: Isa>(isa: I, engine: &Engine) {
        let (modular, mut refused) = (engine.without_fft(), 0);
        let longest = I::COSTS.fft_bytes as usize / 144;
        let short = (0..60).map(|step| 300 + step * longest.min(6000) / 90);
        for len in short.chain((12..16).map(|k| longest * k / 16)) {
            let (total, norms) = (128 * len as u64, 64.0 * len as f32);
            let shape = Shape { total, to: total, norms, terms: 1, ..Shape::default() };
            let plan = Plan::new::<I::Floats>(
                &shape,
                Digits::Random,
                false,
                I::COSTS.fft_bytes,
                &I::COSTS,
            )
            .unwrap();
            let extreme = |_| (1 << (plan.bits - 1)) - 1;
            let a = from_digits(64 * len / plan.bits, plan.bits, extreme);
            let (b, expected) = (a.clone(), modular.mul(&a, &a));
            let input = (&[Operand::from(&a)][..], None);
            if !convolve(isa.floats(), engine, &plan, input, &[&[(0, 0)]], &mut [Limbs::new()]) {
                refused += 1;
                let kept = engine.keep(b.limbs(), len, 0..2 * len);
                assert!(Nat::from_limbs(engine.mul_kept(a.limbs(), &kept)) == expected);
                assert!(engine.mul(&a, &b) == expected);
            }
        }
        assert!((5..60).contains(&refused), "{refused}");
    }
    for engine in engines() {
        dispatch!(engine.kernel(), isa => on_kernel(isa, &engine));
    }
}
