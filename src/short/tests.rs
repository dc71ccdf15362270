//! Every kernel's bound against the long path: it must be true, and near the largest error seen.

use super::entries::Table;
use super::fixed::STACK_LIMBS;
use super::tables::{CLASS_LIMBS, EAGER_LIMBS, Levels, MAX_LIMBS};
use super::*;
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::{Kernel, elementary};
use FloatFunction::*;
use fastrand::Rng;
use ramalog_arith::{Engine, Nat};

pub(super) const FUNCTIONS: [FloatFunction; 12] =
    [Log, Log2, Log10, Log1p, Exp, Expm1, Sin, Cos, Tan, Atan, Atanh, Pi];

/// The value by the long path, with 64 bits to spare beside `len` limbs.
pub(super) fn truth(function: FloatFunction, x: &Ball, len: usize) -> Ball {
    let context = &Context::new().with_threads(1).unwrap().long_path_only();
    let (bits, one) = (64 * len as u64 + 128, &Ball::from(1));
    let exact = bits + x.mantissa().bit_len();
    let log = |x: &Ball| elementary::log(x, bits, 1, context).unwrap();
    let over = |a: Ball, b: Ball| a.div(&b, bits, context.engine()).unwrap();
    match function {
        Log => log(x),
        Log2 => over(log(x), log(&2.into())),
        Log10 => over(log(x), log(&10.into())),
        Log1p => log(&one.add(x, exact)),
        Exp => elementary::exp(x, bits, 1, context).unwrap(),
        Expm1 => truth(Exp, x, len).sub(one, bits),
        Sin => elementary::sin(x, bits, 1, context).unwrap(),
        Cos => elementary::cos(x, bits, 1, context).unwrap(),
        Tan => over(truth(Sin, x, len), truth(Cos, x, len)),
        Atan => elementary::atan(x, bits, 1, context).unwrap(),
        Atanh => log(&one.add(x, exact)).sub(&log(&one.sub(x, exact)), bits).shifted(-1),
        Pi => truth(Atan, one, len).shifted(2),
    }
}

fn kernel(function: FloatFunction, x: &Ball, len: usize, engine: &Engine) -> Option<Ball> {
    let x = Float::new(x.is_negative(), x.mantissa().limbs(), x.exponent());
    evaluate(function, x, len, usize::MAX, engine.into(), |value| value.into())
}

/// Asserts that the kernel's ball holds the value, and returns the share of its radius that is used.
#[track_caller]
fn used_share(function: FloatFunction, x: &Ball, len: usize, engine: &Engine) -> f64 {
    let ours = kernel(function, x, len, engine).unwrap_or_else(|| panic!("{function:?} of {x:?}"));
    let distance = truth(function, x, len).sub(&ours.clone().midpoint(), 64 * len as u64 + 128);
    assert!(distance.upper() <= ours.radius(), "{function:?} on {len} limbs is false at {x:?}");
    (distance.upper().log2() - ours.radius().log2()).exp2()
}

/// An argument of `function` below `2^top`, at times with long runs of ones and zeros.
fn argument(rng: &mut Rng, function: FloatFunction, len: usize, top: i64) -> Ball {
    let (runs, count) = (rng.u8(..3) == 0, if rng.bool() { len + 1 } else { rng.usize(1..=len) });
    let limb = |_| if runs { [0, u64::MAX, rng.u64(..)][rng.usize(..3)] } else { rng.u64(..) };
    let mut limbs: Vec<u64> = (0..count).map(limb).collect();
    limbs[count - 1] |= 1 << 63;
    let top = if function == Atanh { top.min(0) } else { top };
    let may_be_negative =
        !matches!(function, Log | Log2 | Log10) && (function != Log1p || top <= 0);
    Ball::point(may_be_negative && rng.bool(), Nat::from_limbs(limbs), top - 64 * count as i64)
}

#[test]
fn bounds_are_true_and_tight_on_both_sides_of_every_class() {
    let (mut rng, engine) = (ramalog_testing::rng(1), Engine::default());
    let lengths = [
        2,
        3,
        4,
        5,
        7,
        8,
        9,
        10,
        12,
        13,
        18,
        19,
        STACK_LIMBS,
        STACK_LIMBS + 1,
        40,
        EAGER_LIMBS,
        EAGER_LIMBS + 1,
        CLASS_LIMBS[3],
    ];
    for len in lengths {
        for function in FUNCTIONS {
            let shares = (0..(200 / len).max(3)).map(|round| {
                let far = 64 * len as i64 + 70;
                let top = [0, 1, 2, rng.i64(-30..=32), -rng.i64(0..far)][round % 5];
                let top = if function == Tan { top.min(3) } else { top };
                used_share(function, &argument(&mut rng, function, len, top), len, &engine)
            });
            let largest = shares.fold(0.0, f64::max);
            assert!(
                largest > 1.0 / 256.0,
                "{function:?} on {len} limbs uses {largest} of its bound"
            );
        }
    }
}

#[test]
fn sine_and_cosine_together_equal_each_alone() {
    let (mut rng, engine) = (ramalog_testing::rng(6), &Engine::default());
    for (len, top) in
        [2, 3, 5, 7, 9, STACK_LIMBS].into_iter().flat_map(|len| [(len, 2), (len, 100)])
    {
        let x = argument(&mut rng, Sin, len, top);
        let angle = Float::new(x.is_negative(), x.mantissa().limbs(), x.exponent());
        let both = sin_and_cos(angle, len, engine.into(), |parts| parts.map(Ball::from)).unwrap();
        assert_eq!(both, [Sin, Cos].map(|function| kernel(function, &x, len, engine).unwrap()));
    }
}

#[test]
fn every_kernel_of_the_processor_keeps_the_bounds_up_to_the_longest_length() {
    let mut rng = ramalog_testing::rng(2);
    for kind in [Kernel::Ifma, Kernel::Avx2, Kernel::Portable] {
        let Ok(context) = Context::new().with_kernel(kind) else {
            ramalog_testing::skipped(&format!("this processor lacks {kind:?}"));
            continue;
        };
        let longest = if kind == Kernel::Portable { CLASS_LIMBS[3] + 1 } else { MAX_LIMBS };
        for (len, function) in
            [30, longest].into_iter().flat_map(|len| [Log, Exp, Sin, Atan].map(|f| (len, f)))
        {
            used_share(function, &argument(&mut rng, function, len, 1), len, context.engine());
        }
    }
    assert!(kernel(Exp, &1.into(), MAX_LIMBS + 1, &Engine::default()).is_none());
}

/// At each entry of each table, arguments a few units to either side of where its digit starts.
#[test]
fn bounds_hold_at_every_table_boundary() {
    let (mut rng, engine) = (ramalog_testing::rng(3), Engine::default());
    for len in [5, CLASS_LIMBS[1], CLASS_LIMBS[1] + 1, CLASS_LIMBS[2] + 1, CLASS_LIMBS[3] + 1] {
        let (levels, bits, one) =
            (Levels::of(Table::Atan, len), 64 * len as u64 + 64, Ball::from(1));
        for (place, digit) in
            levels.places().flat_map(|place| (1..1 << levels.step).map(move |d| (place, d)))
        {
            let t = Ball::from(digit).shifted(-i64::from(place));
            // The kernels only help to place the arguments.
            let near = |function| kernel(function, &t, len, &engine).unwrap();
            let starts = [
                (Log, one.div(&one.add(&t, bits), bits, &engine).unwrap()),
                (Exp, if rng.bool() { near(Log1p) } else { t.clone() }),
                (Atan, t.clone()),
                (Sin, if rng.bool() { near(Atan) } else { t.clone() }.shifted(1)),
            ];
            for (function, start) in starts {
                let len = if len == 5 { rng.usize(2..=len) } else { len };
                let offset = Ball::from(rng.i64(-2..=2)).shifted(-64 * len as i64);
                used_share(function, &start.add(&offset, bits).midpoint(), len, &engine);
            }
        }
    }
}

#[test]
fn bounds_hold_beside_multiples_of_the_periods_and_at_huge_arguments() {
    let (mut rng, engine) = (ramalog_testing::rng(4), Engine::default());
    for len in [2, 5, 9, 30] {
        let bits = 64 * len as u64 + 256;
        let (log_2, eighth) =
            (truth(Log, &2.into(), len + 3), truth(Pi, &1.into(), len + 3).shifted(-2));
        for count in [1, 2, 3, 4, 8, -1, -6, 1 << 31, (1 << 32) + 1, 6_196_328_018, 1 << 62] {
            for side in -3..=3 {
                let offset = Ball::from(side).shifted(-64 * len as i64);
                let beside = |period: &Ball| {
                    period.mul(&count.into(), bits, &engine).add(&offset, bits).midpoint()
                };
                used_share(Sin, &beside(&eighth), len, &engine);
                used_share(Cos, &beside(&eighth), len, &engine);
                if beside(&log_2).top() <= 32 {
                    used_share(Exp, &beside(&log_2), len, &engine);
                }
            }
        }
        for top in [33, 34, 64, 65, 1000, 4000] {
            for function in [Log, Log1p, Sin, Tan, Atan] {
                used_share(function, &argument(&mut rng, function, len, top), len, &engine);
            }
        }
        for top in [1 << 50, -1 << 50] {
            used_share(Log, &argument(&mut rng, Log, len, top), len, &engine);
        }
        assert!(kernel(Sin, &argument(&mut rng, Sin, len, 6200), len, &engine).is_none());
        assert!(kernel(Exp, &argument(&mut rng, Exp, len, 33), len, &engine).is_none());
        let pole = |bits| eighth.clone().shifted(1).rounded(bits).midpoint();
        used_share(Tan, &pole(30), len, &engine);
        assert!(kernel(Tan, &pole(60), len, &engine).is_none());
    }
}

#[test]
fn balls_are_as_tight_as_asked_and_carry_their_radius() {
    let (mut rng, context) = (ramalog_testing::rng(5), Context::new());
    type Call = fn(&Ball, u64, usize, &Context) -> crate::Result<Ball>;
    let calls: [(_, Call); 5] = [
        (Log, elementary::log),
        (Exp, elementary::exp),
        (Atan, elementary::atan),
        (Sin, elementary::sin),
        (Cos, elementary::cos),
    ];
    // The most bits that each length serves.
    for bits in [114, 178, 242, 306, 428, 1132, 1516, 6124] {
        for (function, call) in calls {
            let (len, top) = (limbs_for(bits), -rng.i64(0..3));
            let x = argument(&mut rng, function, len, top);
            let y = call(&x, bits, 1, &context).unwrap();
            assert!(y.radius() <= y.lower().shifted(-(bits as i64)), "{function:?} at {bits} bits");
            let wide = call(&x.clone().widened(Mag::pow2(-40)), bits, 1, &context).unwrap();
            let end =
                truth(function, &x.add(&Ball::from(1).shifted(-40), 2 * bits).midpoint(), len);
            assert!(end.sub(&wide.clone().midpoint(), bits).upper() <= wide.radius());
        }
    }
}
