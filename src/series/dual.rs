//! Binary splitting over dual numbers: polynomials in up to two `d_i` with `d_i^2 = 0`.
//!
//! Harmonic numbers are their coefficients, since `prod_{j<=k} 1 / (1 + d/j) = 1 - H_k d`. A dual number is
//! 1, 2 or 4 parts, and the bits of a part's index say which `d_i` it multiplies. A node is the parts of `t`,
//! those of `q`, and the plain number `r`: its terms sum to `t / q`, and weigh later ones by `r / q`.

use super::Polynomial;
use crate::ball::{Arithmetic, Ball, EXACT_BITS, InMemory, Interval, product_radius, to_nat};
use crate::context::Context;
use crate::error::Result;
use dashu_base::{BitTest, Sign, UnsignedAbs};
use ramalog_arith::{Engine, Nat, Operand};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A run of terms with this many bits is summed one by one (measured on Zen 3).
const RUN_BITS: u64 = 1400;
/// Threads share a tree from this many bits, and look for cancellation.
const PARALLEL_BITS: u64 = 80_000;
/// Up to this many bits a merge is one convolution. Beyond, two take less memory.
const JOINT_BITS: u64 = 1 << 23;

/// The terms `P(k)/Q(k) prod_{j<k} R(j)/Q(j)` from `k = 1`, where Q is a dual number.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct DualSeries {
    pub(crate) p: Polynomial,
    /// At each term all parts have one sign, and the first is not zero.
    pub(crate) q: Vec<Polynomial>,
    pub(crate) r: Polynomial,
}

/// The indices of the parts that divide part `set`.
fn subsets(set: usize) -> impl DoubleEndedIterator<Item = usize> {
    (0..=set).filter(move |subset| subset & !set == 0)
}

/// The node of two neighbours: `t = t1 q2 + r1 t2`, `q = q1 q2` and `r = r1 r2`.
pub(crate) fn append<A: Arithmetic + ?Sized>(
    first: &[A::Ball],
    later: &[A::Ball],
    bits: u64,
    is_parallel: bool,
    on: &A,
) -> Result<Vec<A::Ball>> {
    let (parts, r) = (first.len() / 2, &first[first.len() - 1]);
    on.map(is_parallel, first.len(), &|index| {
        let (start, set) = (index / parts * parts, index % parts);
        let product = |part| on.mul(&first[start + part], &later[parts + (set ^ part)], bits);
        if index == 2 * parts {
            return weighted(r, later[index].clone(), bits, on);
        }
        let mut sum = product(0)?;
        for part in subsets(set).skip(1) {
            sum = on.add(&sum, &product(part)?, bits)?;
        }
        match index < parts {
            true => on.add(&sum, &weighted(r, later[index].clone(), bits, on)?, bits),
            false => Ok(sum),
        }
    })
}

/// `r x`, which is a shift if `r` is a power of two.
fn weighted<A: Arithmetic + ?Sized>(r: &A::Ball, x: A::Ball, bits: u64, on: &A) -> Result<A::Ball> {
    let (short, mantissa) = (r.outer(), r.outer().mantissa());
    match short.radius().is_zero()
        && short.is_positive()
        && mantissa.trailing_zeros() + 1 == mantissa.bit_len()
    {
        true => Ok(x.shifted(short.top() - 1)),
        false => on.mul(r, &x, bits),
    }
}

/// `t / q`, where the first part of `q` is narrow and not zero.
pub(crate) fn quotient<A: Arithmetic + ?Sized>(
    mut t: Vec<A::Ball>,
    q: &[A::Ball],
    bits: u64,
    on: &A,
) -> Result<Vec<A::Ball>> {
    for set in 0..t.len() {
        for part in subsets(set).rev().skip(1) {
            t[set] = on.sub(&t[set], &on.mul(&t[part], &q[set ^ part], bits)?, bits)?;
        }
        t[set] = on.over(&t[set], &q[0], bits)?;
    }
    Ok(t)
}

/// The two parts of a dual number as operands with one exponent, and their common sign if they have one.
fn aligned(x: &[Ball]) -> Option<([Operand<'_>; 2], i64, bool)> {
    let nonzero = || x.iter().filter(|part| !part.mantissa().is_zero());
    let exponent = nonzero().map(Ball::exponent).min().unwrap_or(0);
    let negative = nonzero().any(Ball::is_negative);
    let operand = |i: usize| match x[i].mantissa() {
        zero if zero.is_zero() => zero.into(),
        mantissa => Operand::shifted(mantissa, (x[i].exponent() - exponent) as u64),
    };
    nonzero()
        .all(|it| it.is_negative() == negative)
        .then(|| ([0, 1].map(operand), exponent, negative))
}

/// [`append`] in memory. With one `d`, the products share their transforms unless their signs differ.
pub(super) fn merge(
    first: Vec<Ball>,
    mut later: Vec<Ball>,
    bits: u64,
    engine: &Engine,
) -> Vec<Ball> {
    let on = InMemory(engine);
    let pairs = (first.len() == 5).then(|| [&first[..2], &first[2..4], &later[2..4]].map(aligned));
    let Some([Some(t), Some(q), Some(factor)]) = pairs else {
        return on.run(|on| append(&first, &later, bits, false, on));
    };
    let bounds = |x: &Ball| [x.midpoint_bound(), x.radius()];
    let right = [2, 3].map(|i| bounds(&later[i]));
    // The parts of the product of `first[start..]`, from their magnitudes.
    let balls = |[value, slope]: [Nat; 2], (_, exponent, negative), start: usize| {
        let ball = |n| Ball::point(negative != factor.2, n, exponent + factor.1);
        let radius = |i: usize, j: usize| product_radius(bounds(&first[start + i]), right[j]);
        [ball(value).widened(radius(0, 0)), ball(slope).widened(radius(0, 1).add(radius(1, 0)))]
            .map(|part| part.rounded(bits))
    };
    let ([t, t_slope], [q, q_slope]) = if first[0].mantissa().bit_len() <= JOINT_BITS {
        let sums = [&[(0, 4)][..], &[(0, 5), (1, 4)], &[(2, 4)], &[(2, 5), (3, 4)]];
        let [a, b, c, d] = engine.mul_sums([t.0, q.0, factor.0].as_flattened(), sums);
        (balls([a, b], t, 0), balls([c, d], q, 2))
    } else {
        let times =
            |x| engine.mul_sums([x, factor.0].as_flattened(), [&[(0, 2)], &[(0, 3), (1, 2)]]);
        (balls(times(t.0), t, 0), balls(times(q.0), q, 2))
    };
    let r = { first }.swap_remove(4);
    let mut take = |i: usize| {
        on.run(|on| weighted(&r, std::mem::replace(&mut later[i], Ball::ZERO), bits, on))
    };
    vec![{ t }.add(&take(0), bits), { t_slope }.add(&take(1), bits), q, q_slope, take(4)]
}

/// A polynomial, with its coefficients as words if they fit.
struct Evaluator<'a>(&'a Polynomial, Option<Vec<i64>>);

/// The magnitude of its value.
enum Factor {
    Limb(u64),
    Long(Nat),
}

impl<'a> Evaluator<'a> {
    fn new(f: &'a Polynomial) -> Self {
        Self(f, f.coefficients().iter().rev().map(|c| c.try_into().ok()).collect())
    }

    /// Whether the value is negative, and its magnitude.
    fn at(&self, k: u64) -> (bool, Factor) {
        let step = |value: i64, &c: &i64| value.checked_mul(k as i64)?.checked_add(c);
        match self.1.as_ref().and_then(|words| words.iter().try_fold(0, step)) {
            Some(value) => (value < 0, Factor::Limb(value.unsigned_abs())),
            None => {
                let value = self.0.at(k);
                (value.sign() == Sign::Negative, Factor::Long(to_nat(&value.unsigned_abs())))
            }
        }
    }
}

impl Factor {
    fn multiply(&self, x: &mut Nat, engine: &Engine) {
        match self {
            Self::Limb(limb) => x.mul_add_limb(*limb, 0),
            Self::Long(long) => *x = engine.mul(x, long),
        }
    }

    fn add_multiple(&self, sum: &mut Nat, x: &Nat, engine: &Engine) {
        match self {
            Self::Limb(limb) => sum.add_mul_limb(x, *limb),
            Self::Long(long) => *sum += &engine.mul(x, long),
        }
    }
}

/// Sums ranges of terms exactly.
struct Tree<'a> {
    /// The parts of Q, then P and R.
    polynomials: Vec<Evaluator<'a>>,
    growth: u64,
    engine: &'a Engine,
    context: &'a Context,
}

impl DualSeries {
    /// About the bits that term `k` adds to each number of a node.
    pub(crate) fn growth(&self, k: u64) -> u64 {
        let bits = |f: &Polynomial| f.at(k).bit_len().max(f.at(1).bit_len()) as u64;
        bits(&self.q[0]).max(bits(&self.r)).max(1)
    }

    /// The exact node of some terms.
    pub(crate) fn block(
        &self,
        range: Range<u64>,
        engine: &Engine,
        context: &Context,
    ) -> Result<Vec<Ball>> {
        let polynomials = self.q.iter().chain([&self.p, &self.r]).map(Evaluator::new).collect();
        Tree { polynomials, growth: self.growth(range.end), engine, context }.split(range)
    }
}

impl Tree<'_> {
    fn split(&self, range: Range<u64>) -> Result<Vec<Ball>> {
        let len = range.end - range.start;
        if len <= 1.max(RUN_BITS / self.growth.max(8)) {
            return Ok(self.run(range));
        }
        let (middle, is_long) = (range.start + len / 2, len * self.growth >= PARALLEL_BITS);
        if is_long {
            self.context.proceed()?;
        }
        let (left, right) = self.engine.join(
            is_long,
            || self.split(range.start..middle),
            || self.split(middle..range.end),
        );
        Ok(merge(left?, right?, EXACT_BITS, self.engine))
    }

    /// Each term gives `t = t Q + r P`, `q = q Q` and `r = r R`. The positive and negative terms of `t` stay apart.
    fn run(&self, range: Range<u64>) -> Vec<Ball> {
        let (parts, engine) = (self.polynomials.len() - 2, self.engine);
        let [mut above, mut below, mut q] = [const { [Nat::ZERO; 4] }; 3];
        let (mut r, mut is_negative, mut values) = (Nat::from(1), false, Vec::new());
        q[0] = Nat::from(1);
        for k in range {
            values.clear();
            values.extend(self.polynomials.iter().map(|f| f.at(k)));
            for x in [&mut above, &mut below, &mut q] {
                if x[0].is_zero() {
                    continue;
                }
                for set in (0..parts).rev() {
                    let (lower, [part, ..]) = x.split_at_mut(set) else {
                        unreachable!("it has four parts")
                    };
                    values[0].1.multiply(part, engine);
                    for subset in subsets(set).rev().skip(1) {
                        values[set ^ subset].1.add_multiple(part, &lower[subset], engine);
                    }
                }
            }
            let [(p_is_negative, p), (r_is_negative, ratio)] = [&values[parts], &values[parts + 1]];
            is_negative ^= values[0].0;
            let side = if is_negative == *p_is_negative { &mut above } else { &mut below };
            p.add_multiple(&mut side[0], &r, engine);
            ratio.multiply(&mut r, engine);
            is_negative ^= r_is_negative;
        }
        let ball = |(negative, mut n): (bool, Nat)| {
            let twos = n.trailing_zeros();
            n >>= twos;
            Ball::point(negative, n, twos as i64)
        };
        let t = above.into_iter().zip(&below).map(|(mut sum, other)| (sum.sub_abs(other), sum));
        let q = q.into_iter().map(|part| (false, part));
        t.take(parts).chain(q.take(parts)).chain([(is_negative, r)]).map(ball).collect()
    }
}
