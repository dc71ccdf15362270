//! Products against dashu, on every kernel.

mod common;

use common::{engines, length, operand, reference};
use dashu_int::UBig;
use ramalog_arith::{Engine, Nat, Operand};
use ramalog_testing::{cases, rng};

fn assert_product(engines: &[Engine], a: &Nat, b: &Nat) {
    let expected = reference(a.limbs()) * reference(b.limbs());
    for engine in engines {
        let lens = (a.limbs().len(), b.limbs().len());
        assert!(
            reference(engine.mul(a, b).limbs()) == expected,
            "{lens:?} on {:?}",
            engine.kernel()
        );
    }
}

#[test]
fn every_short_length() {
    let (mut rng, engines) = (rng(1), engines());
    for a in 0..450 {
        for b in [a, rng.usize(..=a), rng.usize(..=a.min(30))] {
            assert_product(&engines, &operand(&mut rng, a), &operand(&mut rng, b));
        }
    }
}

#[test]
fn long_balanced_unbalanced_and_squared() {
    let (mut rng, engines) = (rng(2), engines());
    for case in 0..cases(240) {
        let most = if case >= 10 { 20_000 } else { 100 };
        let (a, b) = (length(&mut rng, most), length(&mut rng, most));
        let (a, b) = if case >= 10 { (a, b) } else { (a * 1000 + 60_000, b * 900) };
        let (a, b) = (operand(&mut rng, a), operand(&mut rng, b));
        assert_product(&engines, &a, &b);
        if case % 4 == 0 {
            assert_product(&engines, &a, &a);
        }
    }
}

#[test]
fn sums_with_shifts_share_operands() {
    let (mut rng, engines) = (rng(3), engines());
    for case in 0..cases(300) {
        let size = if case == 0 { 90_000 } else { length(&mut rng, 5000) };
        let mut next = || {
            let len = rng.usize(size / 2..=size);
            (operand(&mut rng, len), if rng.bool() { 0 } else { rng.u64(..30 * size as u64) })
        };
        let numbers: [_; 5] = std::array::from_fn(|_| next());
        let x = numbers.each_ref().map(|(n, shift)| reference(n.limbs()) << *shift as usize);
        let expected = [
            &x[0] * &x[1] + &x[2] * &x[3],
            &x[1] * &x[4],
            &x[0] * &x[0] + &x[1] * &x[2] + &x[3] * &x[4],
        ];
        for engine in &engines {
            let operands = numbers.each_ref().map(|(n, shift)| Operand::shifted(n, *shift));
            let sums = engine
                .mul_sums(&operands, [&[(0, 1), (2, 3)], &[(1, 4)], &[(0, 0), (1, 2), (3, 4)]]);
            assert!(
                sums.map(|sum| reference(sum.limbs())) == expected,
                "case {case} on {:?}",
                engine.kernel()
            );
        }
    }
}

/// Every ratio of lengths gives the short sums another number of rows.
#[test]
fn short_sums_that_come_first_with_any_work_space() {
    let (mut rng, engines) = (rng(7), engines());
    for case in 0..cases(150) {
        let size = if case < 2 { 70_000 } else { 200 + length(&mut rng, 6000) };
        let mut up_to = |most: usize| rng.usize(..=most);
        let lengths = [up_to(size / 4), up_to(size), size, up_to(size), up_to(size / 2), size];
        let numbers = lengths.map(|len| operand(&mut rng, len));
        let x = numbers.each_ref().map(|n| reference(n.limbs()));
        let expected = [&x[0] * &x[4], &x[1] * &x[3], &x[2] * &x[3] + &x[5] * &x[4]];
        for engine in &engines {
            let limits =
                if case < 2 { vec![u64::MAX, 9_000_000, 6_000_000, 0] } else { vec![u64::MAX] };
            for engine in limits.into_iter().map(|limit| engine.with_scratch_limit(limit)) {
                let operands = numbers.each_ref().map(Operand::from);
                let sums = engine.mul_sums(&operands, [&[(0, 4)], &[(1, 3)], &[(2, 3), (5, 4)]]);
                assert!(
                    sums.map(|sum| reference(sum.limbs())) == expected,
                    "{lengths:?} on {engine:?}"
                );
            }
        }
    }
}

/// Runs of ones and zeros carry across the shares of several threads.
#[test]
fn linear_passes_are_the_same_when_threads_share_them() {
    let (mut rng, engine) = (rng(8), Engine::default().with_threads(3));
    for len in [(1 << 16) - 1, 1 << 16, (1 << 16) + 1, 200_000] {
        let ones = Nat::from_limbs(vec![u64::MAX; len]);
        let sparse = &Nat::from(1) << (64 * len as u64 - 1);
        let mut ends = sparse.clone();
        ends += &Nat::from(1);
        let numbers = [ones, sparse, ends, operand(&mut rng, len), operand(&mut rng, len)];
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (x, y) = (reference(a.limbs()), reference(b.limbs()));
            let (factor, shift) = (rng.u64(..), rng.u64(..200));
            let found = engine.enter(true, || {
                let [mut sum, mut distance, mut multiple] = [a.clone(), a.clone(), a.clone()];
                sum += b;
                assert_eq!(distance.sub_abs(b), x < y);
                multiple.add_mul_limb(b, factor);
                [sum, distance, multiple, a << shift, a >> shift]
            });
            let distance = if x < y { &y - &x } else { &x - &y };
            let shift = shift as usize;
            let expected = [&x + &y, distance, &x + &y * factor, &x << shift, &x >> shift];
            assert!(found.map(|n| reference(n.limbs())) == expected, "{len} limbs");
        }
    }
}

#[test]
fn windows_are_off_by_at_most_one() {
    let (mut rng, engines) = (rng(4), engines());
    for case in 0..cases(400) {
        let n = if case < 3 { 140_000 + 30_000 * case } else { length(&mut rng, 9000) + 1 };
        let m = rng.usize(n / 3..=n);
        let (a, b) = (operand(&mut rng, n), operand(&mut rng, m));
        let (from, to) =
            if case % 2 == 0 { (m, n) } else { (rng.usize(..n), rng.usize(n..n + m + 3)) };
        let modulus = UBig::ONE << (64 * (to - from));
        let expected = (reference(a.limbs()) * reference(b.limbs())) >> (64 * from);
        let errors = if from == 0 {
            1..=1
        } else if to < n + m {
            0..=2
        } else {
            0..=1
        };
        let allowed: Vec<UBig> =
            errors.map(|e: u8| (&expected + &modulus + e - 1u8) & (&modulus - 1u8)).collect();
        for engine in &engines {
            let kept = engine.keep(b.limbs(), n, from..to);
            for window in [
                engine.mul_window(a.limbs(), b.limbs(), from..to),
                engine.mul_kept(a.limbs(), &kept),
            ] {
                assert!(
                    window.len() == to - from && allowed.contains(&reference(&window)),
                    "case {case} on {:?}",
                    engine.kernel()
                );
            }
        }
    }
}

/// The FFT wraps with a minus, which must not turn an empty window at the top of a product into ones.
#[test]
fn a_kept_operand_takes_shorter_ones() {
    let (mut rng, engines) = (rng(9), engines());
    for _ in 0..cases(60) {
        let n = 80 + length(&mut rng, 3000);
        let (b, window) = (operand(&mut rng, n), n..2 * n);
        for len in [0, 1, rng.usize(..n), n] {
            let a = if rng.bool() { operand(&mut rng, len) } else { Nat::from(len as u64) };
            let expected = (reference(a.limbs()) * reference(b.limbs())) >> (64 * n);
            for engine in &engines {
                let kept = engine.keep(b.limbs(), 2 * n, window.clone());
                let found = reference(&engine.mul_kept(a.limbs(), &kept));
                assert!(found == expected || found + 1u8 == expected, "{len} by {n} on {engine:?}");
            }
        }
    }
}

/// Residue checks begin at 17,000 limbs. The FFT ends near 8000 under this limit, and near 115,000 without.
#[test]
fn both_sides_of_the_limits_of_the_fft() {
    let (mut rng, engines) = (rng(10), engines());
    let limited: Vec<_> = engines.iter().map(|engine| engine.with_scratch_limit(0)).collect();
    for (engines, len) in
        [(&limited, 7000), (&limited, 9000), (&engines, 16_999), (&engines, 17_000)]
    {
        assert_product(engines, &operand(&mut rng, len), &operand(&mut rng, len));
    }
    for len in [105_000, 120_000] {
        assert_product(&engines, &operand(&mut rng, len), &operand(&mut rng, len));
    }
}

/// The space holds the whole product, or only pieces of it, or not even those.
#[test]
fn the_fft_keeps_to_the_space_that_it_is_granted() {
    let (mut rng, engine) =
        (rng(11), Engine::default().with_threads(2).with_scratch_limit(15 << 20));
    let (a, b) = (operand(&mut rng, 150_000), operand(&mut rng, 20_000));
    let engines = [1, 5, 15].map(|megabytes| engine.with_fft_space(megabytes << 20));
    assert_product(&engines, &a, &b);
    assert_eq!(
        engines.map(|it| it.keeps_fft(64 * 40_000)),
        [false, true, true].map(|it| it && engine.has_long_fft())
    );
    // Pieces begin at 1500 limbs, and a ratio of 3.
    for (long, short) in [(1499, 100), (1500, 100), (2999, 1000), (3000, 1000), (9000, 70)] {
        assert_product(&common::engines(), &operand(&mut rng, long), &operand(&mut rng, short));
    }
}

#[test]
fn a_scratch_limit_changes_no_result() {
    let (mut rng, engines) = (rng(5), engines());
    let engines: Vec<_> = engines.iter().map(|engine| engine.with_scratch_limit(1 << 20)).collect();
    let (a, b) = (operand(&mut rng, 70_000), operand(&mut rng, 50_000));
    assert_product(&engines, &a, &b);
    let whole = engines[0].mul(&a, &b);
    for window in [0..60_000, 50_000..70_000, 90_000..120_005] {
        let part = engines[0].mul_window(a.limbs(), b.limbs(), window.clone());
        let expected = window.map(|i| whole.word_at(64 * i as i64));
        assert!(part.iter().copied().eq(expected));
    }
}

#[test]
fn a_flipped_bit_is_caught_and_the_product_repeated() {
    let (mut rng, engine) = (rng(6), Engine::default());
    let (a, b) = (operand(&mut rng, 120_000), operand(&mut rng, 60_000));
    let (whole, middle) =
        (engine.mul(&a, &b), engine.mul_window(a.limbs(), b.limbs(), 60_000..120_000));
    engine.faults().inject(0b1101);
    assert!(
        engine.mul(&a, &b) == whole
            && engine.mul_window(a.limbs(), b.limbs(), 60_000..120_000) == middle
    );
    assert_eq!((engine.faults().take_corrected(), engine.faults().is_persistent()), (2, false));
    engine.faults().inject(0b111);
    engine.mul(&a, &b);
    assert!(engine.faults().is_persistent());

    // These lengths take the FFT, where the kernel has one so long.
    let (engine, a, b) = (Engine::default(), operand(&mut rng, 40_000), operand(&mut rng, 20_000));
    let whole = engine.mul(&a, &b);
    engine.faults().inject(1);
    assert!(engine.mul(&a, &b) == whole);
    assert_eq!(engine.faults().take_corrected(), 1);
}
