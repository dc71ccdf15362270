use super::decay::Decay;
use super::families::{Constant, KnownSeries};
use super::layout::{Layout, Rules, SieveSize};
use super::node::{Node, Wanted};
use super::saves::Saves;
use super::sieve::Sieve;
use super::tree::Tree;
use super::{Block, Factored, Polynomial, Series};
use super::{Goal, Sum};
use crate::ball::{Ball, Mag, to_ubig};
use crate::context::{Context, Event};
use dashu_base::{Abs, BitTest, Gcd, Sign};
use dashu_int::{IBig, UBig};
use dashu_ratio::{RBig, Relaxed};
use fastrand::Rng;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

fn dyadic(negative: bool, magnitude: UBig, exponent: i64) -> Relaxed {
    let numerator = IBig::from_parts(Sign::from(negative), magnitude << exponent.max(0) as usize);
    Relaxed::from_parts(numerator, UBig::ONE << (-exponent).max(0) as usize)
}

/// The first `terms` terms as an exact fraction, one by one.
fn partial_sum(series: &Series, terms: u64) -> Relaxed {
    let (q, r) = (series.q.expanded(), series.r.expanded());
    let start = (IBig::ZERO, IBig::ONE);
    let (top, bottom) = (1..=terms).rev().fold(start, |(top, bottom), k| {
        (series.p.at(k) * &bottom + r.at(k) * top, bottom * q.at(k))
    });
    Relaxed::from_parts_signed(top * &series.numerator, bottom * &series.denominator)
}

/// Checks that `ball` is tight, and contains a partial sum whose last term is far below its radius.
fn assert_encloses(ball: &Ball, series: &Series, bits: u64) {
    assert!(ball.radius() <= Mag::pow2(-(bits as i64)), "{series:?} is loose");
    let (radius, exponent) = ball.radius().parts();
    let small =
        dyadic(false, UBig::ONE, if radius == 0 { -2 * bits as i64 - 999 } else { exponent - 30 });
    let sums = (3..).map(|log| (partial_sum(series, 1 << log), partial_sum(series, 3 << log)));
    let (_, sum) = sums.into_iter().find(|(short, long)| (short - long).abs() < small).unwrap();
    let error = (sum - dyadic(ball.is_negative(), to_ubig(ball.mantissa()), ball.exponent())).abs();
    assert!(
        error <= dyadic(false, radius.into(), exponent) + small,
        "{series:?} at {bits} bits is wrong"
    );
}

fn integer(rng: &mut Rng, most_bits: usize) -> IBig {
    let bits = (most_bits as f64).powf(rng.f64()) as usize;
    let bytes: Vec<u8> = (0..bits.div_ceil(8)).map(|_| rng.u8(..)).collect();
    let mut n = UBig::from_le_bytes(&bytes) >> (bits.wrapping_neg() % 8);
    n.set_bit(0);
    IBig::from_parts(Sign::from(rng.bool()), n << [0, 0, 3, 70][rng.usize(..4)])
}

fn series_of(p: Polynomial, q: Polynomial, r: Polynomial) -> crate::Result<Series> {
    Series::checked(IBig::ONE, UBig::ONE, p, q, r)
}

/// A series whose Q and R split into equally many linear factors.
fn splitting_series(rng: &mut Rng) -> Series {
    let degree = [1, 2, 3, 9][rng.usize(..4)];
    let pool = [
        (1, 0),
        (1, 2),
        (2, -1),
        (2, 3),
        (3, -1),
        (3, -2),
        (4, 1),
        (5, -3),
        (6, -1),
        (6, -5),
        (10, -7),
        (15, 2),
    ];
    let mut factors = || (0..degree).map(|_| rng.choice(pool).unwrap()).collect::<Vec<_>>();
    let (q, r, num) = (factors(), factors(), integer(rng, 90));
    let den = (integer(rng, 90) * 4 * IBig::from(15).pow(degree)) << (&num).abs().bit_len();
    let p = Polynomial::new((0..rng.usize(1..4)).map(|_| integer(rng, 200)));
    Series {
        numerator: integer(rng, 99),
        denominator: integer(rng, 99).into_parts().1,
        p,
        q: Factored::new(den, &q),
        r: Factored::new(num, &r),
    }
}

/// The same with more factors: linear ones on one side, and some that change sign or do not split.
fn partly_splitting_series(rng: &mut Rng) -> Series {
    let mut series = splitting_series(rng);
    let rests = [&[1][..], &[-7, 2], &[1, 0, 1], &[-1001, 0, -2], &[999, -2], &[6, 0, 0, 48]];
    for f in [&mut series.q, &mut series.r] {
        let constant = f.constant().unwrap().clone();
        f.rest = Polynomial::new(rng.choice(rests).unwrap().iter().map(|c| &constant * *c));
        f.linear.extend(rng.choice([None, Some((7, -3)), Some((65_521, 40_000))]).unwrap());
    }
    series
}

#[test]
fn sums_of_arbitrary_polynomials_are_true_and_tight() {
    let (mut rng, context, mut accepted) = (ramalog_testing::rng(1), Context::new(), 0);
    while accepted < ramalog_testing::cases(250) {
        let (degree, size) = (rng.usize(..4), [6, 70, 3000][rng.usize(..3)]);
        let mut polynomial =
            |len: usize| Polynomial::new((0..len).map(|_| integer(&mut rng, size) >> (size % 7)));
        let (p, q, r) = (polynomial(3), polynomial(degree + 1), polynomial(degree + accepted % 2));
        let Ok(series) = series_of(p, q, r) else { continue };
        let bits = rng.u64(1..1500);
        if series
            .bounded_layout(&Decay::new(&series), Goal::Sum, bits, Rules::Current)
            .unwrap()
            .0
            .terms
            < 300
        {
            assert_encloses(&series.sum(bits, &context).unwrap(), &series, bits);
            accepted += 1;
        }
    }
}

#[test]
fn cancelled_trees_equal_the_plain_sum_exactly() {
    let (mut rng, context) = (ramalog_testing::rng(2), Context::new());
    for case in 0..ramalog_testing::cases(120) {
        let series = [splitting_series, partly_splitting_series][case % 2](&mut rng);
        let (leaf, rules) =
            (2 * rng.u64(1..12), [Rules::Version1, Rules::Current][(case % 4).min(1)]);
        let mut layout = Layout::new(&series, &Decay::new(&series), 64, 1, rules);
        (layout.unit, layout.terms) = (16 * leaf, rng.u64(1..4) * 16 * leaf);
        (layout.sieve, layout.growth[0]) =
            (Some(SieveSize { leaf, bound: rng.u32(3..900) }), rng.f64() * 3000.0);
        let node = Tree::new(&series, &layout, &context, context.engine())
            .node(1..layout.terms + 1, Wanted::ALL, 0.0)
            .unwrap();
        let sum =
            dyadic(node.t.negative, to_ubig(&node.t.magnitude), node.t.exponent) / to_ubig(&node.q);
        assert!(sum == partial_sum(&series, layout.terms), "{series:?} with {layout:?}");
    }
}

/// Up to a quarter of the units leave out their power, in nodes of two lengths on each level.
#[test]
fn trees_that_leave_out_a_long_constant_are_exact() {
    let context = Context::new();
    for (bits, units) in [(20, 3), (300, 1), (300, 2), (300, 11), (301, 23)] {
        let constant = ((IBig::ONE << bits) - 3) * if bits % 2 == 0 { 12 } else { -1 };
        let [q, r] = [(constant, [(6, -1), (6, -5)]), (IBig::ONE, [(1, 0), (2, -1)])]
            .map(|(c, linear)| Factored::new(c, &linear));
        let series = Series::new(Polynomial::new([-5, 7]), q, r).scaled(3, 20);
        let size = SieveSize { leaf: 4, bound: 50 };
        let layout =
            Layout { unit: 64, terms: 64 * units, sieve: Some(size), ..series.layout(50_000) };
        assert_eq!(
            Sieve::new(&series, &layout, size, context.engine()).left_out.is_some(),
            bits > 20
        );
        let tree = Tree::new(&series, &layout, &context, context.engine());
        let Node { t, q, .. } = tree.node(1..layout.terms + 1, Wanted::ALL, 0.0).unwrap();
        let sum = dyadic(t.negative, to_ubig(&t.magnitude), t.exponent) / to_ubig(&q);
        assert!(sum == partial_sum(&series, layout.terms), "{bits} bits, {units} units");
    }
}

#[test]
fn chains_of_cancelled_blocks_are_true_and_tight() {
    let (mut rng, context) = (ramalog_testing::rng(3), Context::new());
    let log = |u: u8, v: u8| {
        KnownSeries::paper(Constant::Log(RBig::from(u) / RBig::from(v))).unwrap().series
    };
    let mut unsplit = log(2, 1);
    unsplit.q.rest = Polynomial::new([-1001 * 216, 0, 2 * 216]);
    for series in [log(2, 1), log(125, 128), unsplit, splitting_series(&mut rng)] {
        let bits = 70_000;
        assert_encloses(&series.sum(bits, &context).unwrap(), &series, bits);
    }
    let layout = log(2, 1).layout(70_000);
    assert!(layout.sieve.is_some() && layout.blocks(layout.terms + 1, f64::INFINITY).len() >= 3);
}

#[test]
fn lanes_equal_the_plain_sum_exactly() {
    let (mut rng, context) = (ramalog_testing::rng(4), Context::new());
    let growing = Polynomial::new([-300]);
    let mut all = vec![series_of(growing.clone(), Polynomial::new([0, 1]), growing).unwrap()];
    // Terms so long that two fill a lane, and a P that starts at zero.
    let long = Factored::new(IBig::from(3).pow(700), &[(1, 0)]);
    all.push(Series::new(Polynomial::new([-1, 1]), long, Factored::new(-5, &[])));
    all.extend((0..14).map(|_| splitting_series(&mut rng)));
    for (series, terms) in all.iter().zip([478, 480, 482, 510, 600].into_iter().cycle().skip(1)) {
        let layout = Layout { terms, unit: 2, sieve: None, ..series.layout(64) };
        let tree = Tree::new(series, &layout, &context, context.engine());
        let Node { t, q, .. } = tree.node(1..terms + 1, Wanted::ALL, 0.0).unwrap();
        let sum = dyadic(t.negative, to_ubig(&t.magnitude), t.exponent) / to_ubig(&q);
        assert!(sum == partial_sum(series, terms), "{series:?} with {terms} terms");
    }
}

#[test]
fn terms_that_grow_first_and_then_cancel() {
    // The sum of (-300)^k / k! has terms near 2^427 and is near -1.
    let series =
        series_of(Polynomial::new([-300]), Polynomial::new([0, 1]), Polynomial::new([-300]))
            .unwrap();
    assert_encloses(&series.sum(600, &Context::new()).unwrap(), &series, 600);
    assert!((1040..1070).contains(&series.layout(600).span));
}

#[test]
fn finite_sums() {
    for r in [vec![], vec![-7, 1], vec![1, -1]] {
        let series =
            series_of(Polynomial::new([1, 1]), Polynomial::new([1, 3]), Polynomial::new(r))
                .unwrap();
        assert_encloses(&series.sum(200, &Context::new()).unwrap(), &series, 200);
    }
}

#[test]
fn the_tail_bound_is_true_and_near() {
    // The sum of k^2 / 2^k from 10 on, relative to its weight, is 123.
    let series =
        series_of(Polynomial::new([0, 0, 1]), Polynomial::new([2]), Polynomial::new([1])).unwrap();
    let bound = series.tail_bound(10).unwrap();
    assert!(Mag::from_u64(123) <= bound && bound <= Mag::from_u64(150));
}

#[test]
fn bad_series_are_refused_by_name() {
    let cause = |q: &[i64], r: &[i64]| {
        let result = series_of(
            Polynomial::new([1]),
            Polynomial::new(q.to_vec()),
            Polynomial::new(r.to_vec()),
        );
        result.map_or_else(|error| error.to_string(), |_| "accepted".into())
    };
    assert!(cause(&[], &[1]).contains("Q is zero"));
    assert!(cause(&[-700, 2], &[1]).contains("zero at k = 350"));
    assert!(cause(&[-7_000_000, 2], &[1]).contains("zero at k = 3500000"));
    assert!(cause(&[-7_000_001, 2], &[1]).contains("no tail bound"));
    assert!(
        cause(&[1, 2], &[0, -3]).contains("divergent")
            && cause(&[9], &[0, 1]).contains("divergent")
    );
    assert!(
        cause(&[1, 2], &[0, 2]).contains("too slowly")
            && cause(&[4097], &[4096]).contains("too slowly")
    );
    for (q, r) in [
        (&[4096][..], &[4095][..]),
        (&[-701, 2], &[1]),
        (&[0, -1], &[5]),
        (&[10i64.pow(15), 1], &[10i64.pow(14)]),
    ] {
        assert_eq!(cause(q, r), "accepted");
    }
}

#[test]
fn linear_factors_are_found() {
    let factors = [(1, 0), (6, -5), (6, -1), (6, -1), (10, 7)];
    let polynomial =
        Factored { rest: Polynomial::new([-3, 0, -12]), linear: factors.to_vec() }.expanded();
    let found = Factored::of(polynomial);
    assert_eq!((found.rest, &found.linear[..]), (Polynomial::new([-3, 0, -12]), &factors[..]));
}

#[test]
fn long_and_repeated_factors_are_found() {
    let mut rng = ramalog_testing::rng(5);
    for degree in [1, 2, 14, 40] {
        let mut factors = Vec::new();
        while factors.len() < degree {
            let slope = [rng.i64(1..40), rng.i64(1..65_536), 257][rng.usize(..3)];
            let offset = rng.i64(1 - slope..65_536);
            if slope.unsigned_abs().gcd(offset.unsigned_abs()) == 1 {
                factors.extend(std::iter::repeat_n((slope, offset), rng.usize(1..4)));
            }
        }
        factors.sort_unstable();
        // These stay: one is negative at first, and one is too long.
        let rest =
            Polynomial::new([integer(&mut rng, 999) * 257]).times((2, -7)).times((65_537, 1));
        let expected = Factored { rest, linear: factors };
        assert_eq!(Factored::of(expected.expanded()), expected);
    }
}

#[test]
fn series_of_any_degree_are_sieved() {
    for slopes in [&[1][..], &[1, 5, 7, 9], &[101]] {
        let mut q = Factored::of_slopes(1 << 30, slopes);
        let r = Factored::of_slopes(-3, &vec![1; q.linear.len()]).expanded();
        q.rest = Polynomial::new([1 << 30, 0, 1]);
        let series = series_of(Polynomial::new([1]), q.expanded(), r).unwrap();
        assert!(series.layout(3_000_000).sieve.is_some(), "{slopes:?}");
    }
}

#[test]
fn long_sums_take_shorter_blocks() {
    let series = KnownSeries::paper(Constant::Log(2.into())).unwrap().series;
    let context = Context::new().with_max_memory(1 << 29);
    for (span, share) in [((1 << 27) - 1, 1.0), (1 << 27, 0.5)] {
        let layout = Layout { span, ..series.layout(span) };
        assert_eq!(layout.budget(&context).block_bits, share * span as f64);
        assert!(layout.budgets(&context).next().unwrap().is_roomy);
    }
    // Parts that were saved with any blocks are found among the budgets.
    let halved = if context.engine().has_long_fft() { 0.5 } else { 1.0 };
    for (span, goal, share) in [
        ((3 << 23) - 1, Goal::Sum, 1.0),
        (3 << 23, Goal::Sum, halved),
        (3 << 23, Goal::Reciprocal, 1.0),
    ] {
        let layout = Layout { span, ..series.layout(span) };
        let block_bits = layout.budget_for(goal, &context).block_bits;
        assert!(
            block_bits == share * span as f64
                && layout.budgets(&context).any(|it| it.block_bits == block_bits)
        );
    }
}

/// The run that resumes would cut longer blocks, and so other parts.
#[test]
fn saved_parts_keep_their_blocks() {
    let ratio = "4375/4374".parse().unwrap();
    let (series, bits) = (KnownSeries::paper(Constant::Log(ratio)).unwrap().series, 1_000_000);
    let (folder, layout) = (tempfile::tempdir().unwrap(), series.layout(bits));
    let open =
        |context: Context| context.with_checkpoint(&folder, "", Some(Duration::ZERO)).unwrap();
    let [long, short] = [0, 1].map(|i| layout.budgets(&Context::new()).nth(i).unwrap().block_bits);
    let [long, short] = [long, short].map(|most| layout.blocks(layout.terms + 1, most).remove(0));
    assert!(short.end < long.end);
    {
        let context = open(Context::new());
        let saves = Saves::of(&context, || series.chain_key(Goal::Sum, bits)).unwrap();
        saves.node(&Tree::new(&series, &layout, &context, context.engine()), short, 0.0).unwrap();
    }
    let has_resumed = Arc::new(AtomicBool::new(false));
    let flag = has_resumed.clone();
    let context = open(Context::new().with_progress(move |event| {
        flag.fetch_or(
            matches!(event, Event::Notice(text) if text.contains("resuming")),
            Ordering::Relaxed,
        );
    }));
    let [resumed, direct] = [&context, &Context::new()].map(|it| series.sum(bits, it).unwrap());
    assert!(
        has_resumed.load(Ordering::Relaxed) && resumed.sub(&direct, 2 * bits).lower().is_zero()
    );
}

#[test]
fn blocks_in_any_order_give_the_sum() {
    let (series, context, bits) =
        (KnownSeries::paper(Constant::Log(3.into())).unwrap().series, Context::new(), 30_000);
    let sum = Sum::from(series.clone());
    let [ranges, other] =
        [bits, bits + 1].map(|bits| sum.ranges(bits, Rules::Current).unwrap().unwrap());
    let bytes: Vec<_> = ranges
        .split(11)
        .into_iter()
        .rev()
        .map(|range| ranges.block(range, &context, context.engine()).unwrap().to_bytes())
        .collect();
    let blocks: Vec<_> = bytes.iter().map(|bytes| Block::from_bytes(bytes).unwrap()).collect();
    assert_encloses(&ranges.merge(blocks.clone(), &context).unwrap(), &series, bits);
    assert!(ranges.merge(blocks[1..].to_vec(), &context).is_err());
    assert!(other.merge(blocks, &context).is_err());
    let mut damaged = bytes[0].clone();
    damaged[100] ^= 1;
    assert!(Block::from_bytes(&damaged).is_err() && Block::from_bytes(&bytes[0][..200]).is_err());
}
