//! Batches against dashu, on every kernel.

mod common;

use common::{engines, length, operand, reference};
use dashu_int::{IBig, UBig};
use fastrand::Rng;
use ramalog_arith::{Batch, Batcher, LANES, Nat};
use ramalog_testing::{cases, rng};
use std::array::from_fn;

fn values(batcher: &mut Batcher, batch: Batch) -> [UBig; LANES] {
    batcher.unload(batch).map(|(odd, twos)| {
        assert!(odd.is_zero() || odd.limbs()[0] % 2 == 1);
        reference(odd.limbs()) << twos as usize
    })
}

#[test]
fn products_of_any_length() {
    let (mut rng, engines) = (rng(1), engines());
    for case in 0..cases(100) {
        let mut numbers = || -> [Nat; LANES] {
            let (len, shift) = (length(&mut rng, 200), rng.u64(..200) * (case as u64 % 2));
            from_fn(|lane| match case {
                0 => Nat::from_limbs(vec![u64::MAX; 2000]),
                // Karatsuba's method begins at 27 limbs.
                1..8 => Nat::from_limbs(vec![u64::MAX; 23 + case]),
                _ => &operand(&mut rng, len - lane % 2) << shift,
            })
        };
        let (a, b) = (numbers(), numbers());
        let expected = from_fn(|lane| reference(a[lane].limbs()) * reference(b[lane].limbs()));
        for engine in &engines {
            let mut batcher = Batcher::new(engine);
            let (a, b) = (batcher.load(&a), batcher.load(&b));
            let product = batcher.mul(a, &b);
            assert!(values(&mut batcher, product) == expected, "{case} on {:?}", engine.kernel());
        }
    }
}

#[test]
fn products_of_words() {
    let mut rng = rng(2);
    for count in [1, 2, 3, 17, 100] {
        let word = |rng: &mut Rng| [1, u64::MAX, 1 << 63, rng.u64(1..)][rng.usize(..4)];
        let words: Vec<[u64; LANES]> = (0..count).map(|_| from_fn(|_| word(&mut rng))).collect();
        let expected = from_fn(|lane| words.iter().map(|row| UBig::from(row[lane])).product());
        for engine in engines() {
            let mut batcher = Batcher::new(&engine);
            let product = batcher.product(&words);
            assert_eq!(values(&mut batcher, product), expected);
        }
    }
}

#[test]
fn series_of_any_degree() {
    let mut rng = rng(3);
    for (len, degree, limbs) in [(1, 0, 1), (2, 1, 9), (7, 14, 2), (54, 2, 1), (40, 3, 3)] {
        let polynomials = [0, 20, 0]
            .map(|twos| (0..=degree).map(|_| &operand(&mut rng, limbs) << twos).collect());
        let at = |f: &Vec<Nat>, k: u64| {
            f.iter().rev().fold(IBig::ZERO, |value, c| value * k + reference(c.limbs()))
        };
        let sums: [[IBig; 3]; LANES] = from_fn(|lane| {
            let terms = (lane as u64 * len..).take(len as usize);
            terms.fold([0, 1, 1].map(IBig::from), |[t, q, r], k| {
                let [p_k, q_k, r_k] = polynomials.each_ref().map(|f| at(f, k));
                [t * &q_k + &r * p_k, q * q_k, r * r_k]
            })
        });
        for engine in engines() {
            let mut batcher = Batcher::new(&engine);
            let found = batcher.series(&polynomials, len, true);
            for (i, batch) in found.into_iter().enumerate() {
                let expected = sums.each_ref().map(|sum| sum[i].clone().into_parts().1);
                assert_eq!(values(&mut batcher, batch), expected);
            }
        }
    }
}
