//! Each operation against long balls, at the ends of its operands: the result must hold all, and be tight.

use super::*;
use crate::ball::{Ball, Mag};
use crate::short::tests::{FUNCTIONS, truth};
use fastrand::Rng;
use ramalog_arith::{Engine, Nat};

/// Those with code of their own, and both sides of the thresholds of products and quotients.
const LENGTHS: [usize; 10] = [2, 3, 4, 5, 7, 8, 24, 25, 141, 143];

/// A number with long runs of ones and zeros, which may be short or exact.
fn number(rng: &mut Rng, space: &mut Workspace, top: i64) -> Number {
    let len = space.len();
    let (count, style) = ([1, len / 2, len, len][rng.usize(..4)], rng.usize(..6));
    let limb =
        |rng: &mut Rng| [0, u64::MAX, rng.u64(..)][if style < 3 { style } else { rng.usize(..3) }];
    let mut limbs: Vec<u64> = (0..count).map(|_| limb(rng)).collect();
    limbs[0] ^= rng.u64(..4);
    limbs[count - 1] |= 1 << 63;
    let middle = Float::new(rng.bool(), &limbs, top - 64 * count as i64);
    let error = [0, 0, 1, rng.u64(..1000), rng.u64(..1 << 50)][rng.usize(..5)];
    Number {
        tail: NonZeroU64::new(!error).unwrap(),
        ..space.load(Interval { middle, error: 0 }).unwrap()
    }
}

fn ends(space: &Workspace, x: Number) -> [Ball; 2] {
    let Interval { middle, error } = space.interval(x);
    let point = Ball::point(middle.negative, Nat::from_limbs(middle.limbs), middle.exponent);
    [-1, 1]
        .map(|side| point.add(&Ball::from(side * error as i64).shifted(middle.exponent), 1 << 20))
}

/// Asserts that `y` holds `values`, and has at most `slack` times their spread and some units as its error.
#[track_caller]
fn check(
    space: &Workspace,
    y: Number,
    values: impl IntoIterator<Item = Ball>,
    slack: u64,
    units: u64,
) {
    let ball = Ball::from(space.interval(y));
    let distance = |it: Ball| it.sub(&ball.clone().midpoint(), 1 << 20);
    let distances: Vec<_> = values.into_iter().map(distance).collect();
    let farthest = distances.iter().map(Ball::upper).max().unwrap();
    let len = space.len();
    assert!(
        distances.iter().all(|it| it.lower() <= ball.radius()),
        "false on {len} limbs: {ball:?}"
    );
    let allowed =
        farthest.mul(Mag::from_u64(slack)).add(Mag::from_u64(units).shifted(ball.exponent()));
    assert!(ball.radius() <= allowed, "loose on {len} limbs: {ball:?}");
}

#[test]
fn arithmetic_holds_the_ends_of_its_operands() {
    let (mut rng, engine, mut space) =
        (ramalog_testing::rng(1), &Engine::default(), Workspace::EMPTY);
    let mut sums = 0;
    for len in LENGTHS {
        for _ in 0..ramalog_testing::cases(3000) / len.min(40) {
            space.reset(len);
            let far = 64 * len as i64 + 70;
            let tops = [rng.i64(-2..=2), [0, 1, rng.i64(-far..far)][rng.usize(..3)]];
            let [a, b] = tops.map(|top| number(&mut rng, &mut space, top));
            let ([x, y], bits) = ([a, b].map(|it| ends(&space, it)), 128 * len as u64 + 256);
            let pairs = || x.iter().flat_map(|x| y.iter().map(move |y| (x, y)));
            if let Some(sum) = space.add(a, b) {
                let lost = (a.top().max(b.top()) - sum.top()).max(0);
                check(&space, sum, pairs().map(|(x, y)| x.add(y, 1 << 20)), 2, 3 << lost.min(61));
                sums += 1;
            }
            let product = space.mul(a, b, engine.into()).unwrap();
            check(&space, product, pairs().map(|(x, y)| x.mul(y, bits, engine)), 2, 128);
            let quotient = space.div(a, b, engine.into()).unwrap();
            check(&space, quotient, pairs().map(|(x, y)| x.div(y, bits, engine).unwrap()), 2, 2048);
            let word = (rng.u64(..) >> rng.u32(..64)).max(1);
            let part = space.div_word(a, word).unwrap();
            let divided = |x: &Ball| x.div(&Nat::from(word).into(), bits, engine).unwrap();
            check(&space, part, x.iter().map(divided), 2, 4);
        }
    }
    assert!(sums > 3000);
}

#[test]
fn the_squares_of_a_roots_ends_enclose_the_operand() {
    let (mut rng, engine, mut space) =
        (ramalog_testing::rng(2), &Engine::default(), Workspace::EMPTY);
    for len in LENGTHS.into_iter().chain([MAX_ROOT_LIMBS]) {
        for _ in 0..ramalog_testing::cases(6000) / len {
            space.reset(len);
            let top = rng.i64(-3..3);
            let a = number(&mut rng, &mut space, top);
            let a = a.shifted(0, a.negative()).unwrap();
            let root = space.sqrt(a).unwrap();
            let [low, high] = ends(&space, root).map(|it| it.mul(&it, 1 << 20, engine));
            let [least, most] = ends(&space, a);
            assert!(
                least.sub(&low, 1 << 20).is_positive() && high.sub(&most, 1 << 20).is_positive()
            );
            assert!(root.error() <= a.error() + ROOT_ERROR);
        }
    }
    space.reset(MAX_ROOT_LIMBS + 1);
    assert!(space.sqrt(Number::ONE).is_none());
}

#[test]
fn short_operands_give_exact_results() {
    let (mut space, engine) = (Workspace::EMPTY, LazyEngine::default());
    for len in LENGTHS {
        space.reset(len);
        let [a, b] = [21, 7].map(|n| space.word(false, n, 0).unwrap());
        let results = [space.add(a, b), space.mul(a, b, engine), space.div(a, b, engine)];
        for (result, expected) in results.into_iter().zip([28, 147, 3]) {
            let difference =
                Ball::from(space.interval(result.unwrap())).sub(&expected.into(), 1 << 20);
            assert!(difference.upper().is_zero());
        }
        assert!(space.add(a, a.shifted(0, true).unwrap()).is_none());
    }
}

#[test]
fn a_number_keeps_its_parts_up_to_their_limits() {
    let last = (1 << START_BITS) - 1;
    for top in [1 - MAX_TOP, -1, MAX_TOP - 1] {
        let x = Number::new(last, true, top, MAX_ERROR - 1).unwrap();
        assert_eq!((x.start(), x.negative(), x.top(), x.error()), (last, true, top, MAX_ERROR - 1));
    }
    for (start, top) in [(last + 1, 0), (0, MAX_TOP), (0, -MAX_TOP)] {
        assert!(Number::new(start, false, top, 0).is_none());
    }
}

#[test]
fn kernels_carry_the_error_of_their_argument() {
    let (mut rng, mut space) = (ramalog_testing::rng(3), Workspace::EMPTY);
    for function in FUNCTIONS {
        let mut served = 0;
        for round in 0..ramalog_testing::cases(200) {
            space.reset([2, 2, 3, 5, 8][round % 5]);
            let top = [0, 1, rng.i64(-80..12), rng.i64(-2..5)][rng.usize(..4)];
            let x = number(&mut rng, &mut space, top);
            if let Some(y) = space.kernel(function, x, 1, LazyEngine::default()) {
                let values = ends(&space, x).map(|x| truth(function, &x, 2 * space.len() + 2));
                check(&space, y, values, 1, MAX_ERROR);
                served += 1;
            }
        }
        assert!(served > 30, "{function:?}");
    }
}
