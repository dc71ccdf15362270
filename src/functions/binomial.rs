//! The rising factorial and the binomial coefficient: products for an integer count, and else quotients
//! of gamma functions.

use super::folding::{exact_sum, folded, short_ratio, small_integer};
use super::gamma::{exact_factorial, factorial, gamma};
use super::methods::odd_product;
use super::reals::Reals;
use super::symbol::make_symbols;
use crate::error::{Error, Result};
use crate::graph::{Id, ONE};
use crate::number::Exact;
use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The binomial coefficient n! / (m! (n - m)!), which is 0 for a negative integer m.
            binomial(n, m) ["binomial"], ("52", "5") => "2598960.0000000000",
                " It refuses a negative integer n unless m is an integer.";
            /// The rising factorial a (a + 1) ... (a + n - 1), which is gamma(a + n) / gamma(a).
            poch(a, n) ["poch", "pochhammer"], ("1/2", "3") => "1.8750000000",
                " It refuses a pole of gamma at a + n unless a is one too.";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// Up to this many factors that are no short rationals are multiplied one by one.
const MAX_FACTORS: u64 = 24;

/// Whether `x` is known to be one of 0, -1, -2 and so on.
fn is_pole(on: &dyn Reals, x: Id) -> bool {
    on.is_integer(x) && on.rational(x).is_some_and(|x| x.sign().is_le())
}

/// About the bits of the product of `count` factors from `a` on.
fn product_bits(a: &RBig, count: u64) -> f64 {
    let longest = a.numerator().unsigned_abs() + a.denominator() * count;
    count as f64 * longest.bit_len() as f64
}

pub(crate) fn poch(on: &mut dyn Reals, a: Id, n: Id) -> Result<Id> {
    let count = small_integer(on, n);
    if count == Some(0) {
        return Ok(ONE);
    } else if is_pole(on, a) {
        return from_pole(on.exactly()?, a, n);
    } else if on.is_integer(a) && on.is_integer(n) {
        let end = on.combine([(1, a), (1, n)])?;
        on.require(end, Ordering::is_gt, "a factor of the divisor is 0")?;
    }
    // The short executor multiplies a few factors in less time than it takes to reduce them.
    let few = count.filter(|n| n.unsigned_abs() <= MAX_FACTORS);
    if let Some(n) = count.filter(|_| few.is_none() || on.graph().is_some())
        && let Some(a) = short_ratio(on, a)
        && let Some(value) = folded(on, product_bits(&a, n.unsigned_abs()), |folder, _| {
            let steps = n.min(0)..n.max(0);
            let first_positive = i64::try_from((-&a).ceil()).unwrap_or(match a < RBig::ZERO {
                true => i64::MAX,
                false => i64::MIN,
            });
            let negatives = first_positive.clamp(steps.start, steps.end) - steps.start;
            let size = Exact { negative: negatives % 2 == 1, ..folder.rising(&a, steps)? };
            Ok(if n < 0 { size.reciprocal() } else { size })
        })?
    {
        return Ok(value);
    } else if let Some(n) = few {
        let factor = |k| Ok((on.combine([(1, a), (k, ONE)])?, n.signum()));
        let factors = (n.min(0)..n.max(0)).map(factor).collect::<Result<Vec<_>>>()?;
        return on.power_product(&factors, 1);
    }
    let end = exact_sum(on, [(1, a), (1, n)])?;
    let (above, below) = (gamma(on, end)?, gamma(on, a)?);
    on.divide(above, below)
}

/// `(a)_n` for an integer `a <= 0`. It is `(-1)^n (1 - a - n)_n` if `a + n` is one too.
fn from_pole(on: &mut dyn Reals, a: Id, n: Id) -> Result<Id> {
    let end = on.combine([(1, a), (1, n)])?;
    if !is_pole(on, end) {
        // This refuses what cannot be told from a pole.
        on.rational(end).is_none().then(|| gamma(on, end)).transpose()?;
        return on.integer(0);
    }
    let start = on.combine([(1, ONE), (-1, end)])?;
    let size = poch(on, start, n)?;
    let is_odd = on.rational(n).is_some_and(|n| n.twos == 0);
    on.scale(size, if is_odd { -1 } else { 1 }, 1)
}

pub(crate) fn binomial(on: &mut dyn Reals, n: Id, m: Id) -> Result<Id> {
    if let Some((n, m)) = small_integer(on, n).zip(small_integer(on, m))
        && (0..=n).contains(&m)
        && let Some(value) = of_integers(on, n, m.min(n - m))?
    {
        return Ok(value);
    }
    let rest = exact_sum(on, [(1, n), (-1, m)])?;
    let [after_n, after_m, after_rest] = [n, m, rest].map(|x| exact_sum(on, [(1, x), (1, ONE)]));
    let (after_n, after_m, after_rest) = (after_n?, after_m?, after_rest?);
    if is_pole(on, after_m) {
        return on.integer(0);
    } else if is_pole(on, after_n) && !on.is_integer(m) {
        return Err(Error::undefined("a negative integer n needs an integer m"));
    } else if is_pole(on, after_rest) && !is_pole(on, after_n) {
        return on.integer(0);
    }
    // Of `m` and `n - m`, which give the same, the smaller natural number makes the shorter product.
    let size = |x| small_integer(on, x).and_then(|x| u64::try_from(x).ok()).unwrap_or(u64::MAX);
    let (start, count) = if size(rest) < size(m) { (after_m, rest) } else { (after_rest, m) };
    let (above, below) = (poch(on, start, count)?, factorial(on, count)?);
    on.divide(above, below)
}

/// The exact value for `0 <= m <= n`, if that is cheap.
fn of_integers(on: &mut dyn Reals, n: i64, m: i64) -> Result<Option<Id>> {
    let [n, m] = [n, m].map(i64::unsigned_abs);
    folded(on, m as f64 * f64::from(n.max(1).ilog2() + 1), |_, engine| {
        let ((above, twos), below) =
            (odd_product(n - m + 1..=n, engine), exact_factorial(m, engine));
        let odd = engine.div_rem(&above, &below.numerator).0;
        Ok(Exact::new(false, odd, 1.into(), twos - below.twos, 0))
    })
}
