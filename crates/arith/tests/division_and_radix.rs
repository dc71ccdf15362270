//! Linear operations, division and radix conversion against dashu.

mod common;

use common::{engines, length, operand, reference};
use dashu_int::UBig;
use fastrand::Rng;
use ramalog_arith::{Engine, Expansion, Nat};
use ramalog_testing::{cases, rng};

#[test]
fn linear_operations() {
    let mut rng = rng(1);
    for _ in 0..cases(2000) {
        let (n, m, shift, limb) =
            (rng.usize(..140), rng.usize(..140), rng.u64(..600), rng.u64(1..) >> rng.u32(..64) | 1);
        let (a, b) = (operand(&mut rng, n), operand(&mut rng, m));
        let (x, y) = (reference(a.limbs()), reference(b.limbs()));
        let changed = |change: &dyn Fn(&mut Nat)| {
            let mut copy = a.clone();
            change(&mut copy);
            assert_ne!(copy.limbs().last(), Some(&0));
            reference(copy.limbs())
        };
        assert_eq!(changed(&|a| *a <<= shift), &x << shift as usize);
        assert_eq!(changed(&|a| *a >>= shift), &x >> shift as usize);
        assert_eq!(changed(&|a| a.add_shifted(&b, shift)), &x + (&y << shift as usize));
        assert_eq!(changed(&|a| assert_eq!(a.sub_abs(&b), y > x)), (&x).max(&y) - (&x).min(&y));
        assert_eq!(changed(&|a| a.mul_add_limb(limb, shift)), &x * limb + shift);
        assert_eq!(changed(&|a| a.add_mul_limb(&b, limb)), &x + &y * limb);
        assert_eq!(changed(&|a| assert_eq!(a.div_limb(limb), &x % limb)), &x / limb);
        assert_eq!(reference(a.low_bits(shift).limbs()), &x % (UBig::ONE << shift as usize));
        assert_eq!(a.residue(), &x % ((1u64 << 61) - 1));
    }
}

/// The remainders wrap around in either transform, and a flipped bit in any product is caught.
#[test]
fn long_quotients_survive_faults() {
    let (mut rng, engine) = (rng(9), Engine::default().with_threads(2));
    for (len, m) in [(130_000, 40_000), (80_000, 80_000)] {
        let (quotient, b) = (operand(&mut rng, len), operand(&mut rng, m));
        engine.faults().inject(0);
        let a = engine.without_fft().mul(&quotient, &b);
        for engine in [
            engine.without_fft(),
            engine.with_fft_space(1 << 30),
            engine.with_scratch_limit(5 << 20),
        ] {
            for schedule in [0, 0x5555_5555_5555_5555] {
                engine.faults().inject(schedule);
                let mut error = engine.div_approx(&a, 0, &b);
                error.sub_abs(&quotient);
                assert!(error < Nat::from(2) && !engine.faults().is_persistent());
                assert_eq!(engine.faults().take_corrected() > 0, schedule > 0);
            }
        }
    }
}

#[test]
fn powers_serve_only_their_own_places_and_radix() {
    let (mut rng, engine, mut powers) = (rng(10), Engine::default(), None);
    for key @ (places, radix) in
        [(5000, 10), (5000, 10), (5001, 10), (5001, 7), (5001, 16), (5001, 7)]
    {
        let x = operand(&mut rng, 400);
        let mut digits = Vec::new();
        let expansion = Expansion::with_powers(&engine, &x, -64 * 400, key, Some(&mut powers));
        expansion
            .write_fraction(&mut |piece| std::io::Write::write_all(&mut digits, piece))
            .unwrap();
        let expected =
            (reference(x.limbs()) * UBig::from(radix).pow(places as usize)) >> (64 * 400);
        let found = UBig::from_str_radix(str::from_utf8(&digits).unwrap(), radix).unwrap();
        assert!(digits.len() as u64 == places && found == expected, "{key:?}");
    }
}

#[test]
fn quotients_are_exact_or_within_two() {
    let (mut rng, engines) = (rng(2), engines());
    for case in 0..cases(1200) {
        let most = if case % 12 > 0 { 300 } else { 12_000 };
        let (n, m) = (length(&mut rng, most), length(&mut rng, most));
        let b = operand(&mut rng, m);
        let a = if case % 3 == 0 {
            engines[0].mul(&b, &operand(&mut rng, n))
        } else {
            operand(&mut rng, n + m / 2)
        };
        let (x, y) = (reference(a.limbs()), reference(b.limbs()));
        let shift = rng.i64(-200..64 * n as i64);
        let (scaled, divisor) = (&x << shift.max(0) as usize, &y << (-shift).max(0) as usize);
        let engine = &engines[case % engines.len()];
        let (quotient, remainder) = engine.div_rem(&a, &b);
        assert!(
            reference(quotient.limbs()) == &x / &y && reference(remainder.limbs()) == &x % &y,
            "case {case}"
        );
        let near = reference(engine.div_approx(&a, shift, &b).limbs()) * &divisor;
        assert!((&near).max(&scaled) - (&near).min(&scaled) < divisor * 2u8, "case {case}");
    }
}

fn spelled(expansion: &Expansion<'_>) -> String {
    let mut digits = expansion.integer_digits();
    let mut append = |piece: &[u8]| {
        digits.extend_from_slice(piece);
        Ok(())
    };
    expansion.write_fraction(&mut append).unwrap();
    String::from_utf8(digits).unwrap()
}

/// Decimal digits with long runs of zeros and nines, which put node boundaries next to a carry.
fn striped_digits(rng: &mut Rng, len: usize) -> String {
    let mut digits = String::from("1");
    while digits.len() < len {
        let run = if rng.bool() { 1 } else { length(rng, len) };
        digits.extend(std::iter::repeat_n(['0', '9', rng.digit(10)][rng.usize(..3)], run));
    }
    digits[..len].into()
}

#[test]
fn integers_go_to_digits_and_back() {
    let (mut rng, engines) = (rng(3), engines());
    assert_eq!(engines[0].to_digits(&Nat::ZERO, 10), b"0");
    for case in 0..cases(300) {
        let (len, engine) = (length(&mut rng, 100_000), &engines[case % engines.len()]);
        let digits = striped_digits(&mut rng, len);
        let (n, expected) =
            (engine.from_decimal(digits.as_bytes()), digits.parse::<UBig>().unwrap());
        assert!(
            reference(n.limbs()) == expected && engine.to_digits(&n, 10) == digits.as_bytes(),
            "case {case}"
        );
        assert!(engine.to_digits(&n, 16) == format!("{expected:x}").as_bytes(), "case {case}");
    }
}

#[test]
fn expansions_spell_the_floor_and_its_successor() {
    let (mut rng, engines) = (rng(4), engines());
    for case in 0..cases(600) {
        let (engine, radix) = (&engines[case % engines.len()], if case % 5 == 0 { 16 } else { 10 });
        let places = length(&mut rng, if case % 6 > 0 { 3000 } else { 100_000 }) - 1;
        let (power, bits) = (UBig::from(radix).pow(places), 4 * places + rng.usize(..200));
        let mantissa = if case % 2 == 0 {
            operand(&mut rng, bits / 64 + case % 3)
        } else {
            let digits = engine.from_decimal(striped_digits(&mut rng, places + 30).as_bytes());
            engine.div_approx(
                &digits,
                bits as i64,
                &engine.pow(&Nat::from(10), places as u64 + rng.u64(25..99)),
            )
        };
        let mut expansion = Expansion::new(engine, &mantissa, -(bits as i64), places as u64, radix);
        let exact = (reference(mantissa.limbs()) * power) << 64 >> bits;
        for increment in [0u8, 1] {
            let digits = spelled(&expansion);
            let n = UBig::from_str_radix(&digits, radix).unwrap();
            assert!(
                digits.len() > places && &n % ((1u64 << 61) - 1) == expansion.residue(),
                "case {case}"
            );
            let found = ((n - increment) << 64) + expansion.tail();
            assert!(found <= exact && &exact - found < 4u8.into(), "case {case}");
            expansion.increment();
        }
    }
}

#[test]
fn long_expansions_are_streamed() {
    let engine = Engine::new(Engine::default().kernel(), Some(1)).unwrap();
    let seventh = engine.div_approx(&Nat::from(1), 17_000_000, &Nat::from(7));
    let (mut pieces, mut expected) = (Vec::new(), b"142857".iter().cycle());
    let mut compare = |piece: &[u8]| {
        assert!(piece.iter().all(|digit| Some(digit) == expected.next()));
        pieces.push(piece.len());
        Ok(())
    };
    Expansion::new(&engine, &seventh, -17_000_000, 5_000_001, 10)
        .write_fraction(&mut compare)
        .unwrap();
    assert!(pieces.iter().sum::<usize>() == 5_000_001 && pieces.iter().all(|&len| len <= 1 << 21));
}
