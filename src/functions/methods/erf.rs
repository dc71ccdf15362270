//! The error function and its complement: the choice of a series and of how to sum it.
//!
//! Both are computed at the midpoint of `x`. The slope `2/sqrt(pi) e^(-x^2)` carries the radius, or for the
//! asymptotic series `|G'| <= 1/(2x^2)`. Where `erfc` is one less `erf`, that gets the `x^2 log2 e` bits that cancel.

use super::erf_burst;
use super::erf_series::Kind;
use super::kept::{Kept, pi};
use super::rectangular::block_terms;
use super::work::advance;
use crate::ball::{self, Ball, Interval, Mag};
use crate::elementary::{Function, OfBall};
use crate::error::Result;
use crate::program::{Algorithm, Executor, Outline, Real};
use ramalog_arith::Nat;
use std::f64::consts::LOG2_E;

/// From this precision on, a rational of a few bits goes by binary splitting. A longer one does from
/// `RATIO_SHARE` times its bits more.
const RATIO_BITS: u64 = 1 << 13;
const RATIO_SHARE: u64 = 128;
/// From this precision on, a long argument goes by the bit-burst method.
const BURST_BITS: u64 = 1 << 18;
/// The work of pi, its root and the last factors.
const LAST_PRODUCTS: f64 = 30.0;
/// From `2^MAX_TOP` on, `e^(-x^2)` is only known to be tiny.
const MAX_TOP: i64 = 27;

/// At least `e^(-x^2)` at every point of `x`, and so at least `erfc |x|`.
pub(crate) fn gaussian_bound(x: &Ball) -> Mag {
    // A little below `2^20 log2 e`, which allows for the products being rounded up.
    let size = x.lower().min(Mag::pow2(MAX_TOP));
    let (mantissa, exponent) = size.mul(size).mul(Mag::from_u64(1_512_775)).shifted(-20).parts();
    Mag::pow2(-(((mantissa << exponent.max(0)) >> (-exponent).clamp(0, 63)) as i64))
}

/// `erf` of its operand, or `erfc` of one that is at least 1, to `bits` bits of its size.
#[derive(Hash)]
pub(crate) struct ErrorFunction {
    pub(crate) is_complement: bool,
    /// About `|x|`, as the bits of a double.
    pub(crate) size: u64,
    /// `|x|` in lowest terms, if it is a short rational.
    pub(crate) ratio: Option<[Nat; 2]>,
    /// Whether it goes by Taylor steps from a point nearby.
    pub(crate) verifies: bool,
}

#[derive(PartialEq)]
enum Splitting {
    Rectangular,
    Binary,
    Burst,
}

struct Plan {
    kind: Kind,
    splitting: Splitting,
    /// The relative precision of the series.
    bits: u64,
}

/// `2 / sqrt(pi)`.
fn factor(bits: u64, on: &dyn Executor) -> Result<Real> {
    let root = ball::inverse_root(on, &*pi(bits, on)?, 2, bits)?;
    Ok(root.expect("pi is positive").shifted(1))
}

impl ErrorFunction {
    /// None if `erfc` is beyond the precision or the range, at `x^2` about `square`.
    fn plan(&self, square: f64, bits: u64) -> Option<Plan> {
        if square >= (1u64 << (2 * MAX_TOP)) as f64 {
            return None;
        }
        let (lost, guard) = ((square * LOG2_E) as u64, (square + 2.0).log2() as u64 + 6);
        let tail_bits = if self.is_complement { Some(bits) } else { (bits + 8).checked_sub(lost) };
        let tail_bits = tail_bits? + guard;
        let is_asymptotic = 1.22 * square >= (tail_bits + 4) as f64;
        let bits = match self.is_complement {
            _ if is_asymptotic => tail_bits,
            true => tail_bits + lost,
            false => bits + guard,
        };
        let length = self.ratio.as_ref().map(|[p, q]| p.bit_len() + q.bit_len());
        let splitting = match length {
            _ if self.verifies => Splitting::Burst,
            Some(length) if bits >= RATIO_BITS + RATIO_SHARE * length => Splitting::Binary,
            _ if bits >= BURST_BITS => Splitting::Burst,
            _ => Splitting::Rectangular,
        };
        // The alternating series needs no exponential, and as many more bits as cancel.
        let kind = match splitting {
            _ if is_asymptotic => Kind::Asymptotic,
            Splitting::Rectangular | Splitting::Binary if lost <= bits / 16 + 8 => {
                Kind::Alternating
            }
            _ => Kind::Positive,
        };
        Some(Plan { kind, splitting, bits })
    }

    /// `erf x`, or `erfc x` for the asymptotic series, at `x > 0`.
    fn by_series(&self, x: &Real, plan: Plan, calls: usize, on: &dyn Executor) -> Result<Real> {
        static FACTOR: Kept<Real> = Kept::new();
        let (Plan { kind, splitting, bits }, size) = (plan, x.outer().to_f64().powi(2));
        let lost = if kind == Kind::Alternating { (size * LOG2_E) as u64 } else { 0 };
        let (precise, ratio) = (bits + lost + 8, self.ratio.as_ref());
        // A rational is taken to all bits that cancel, since its series is the one at that very number.
        let (point, radius) = match ratio.filter(|_| splitting != Splitting::Burst) {
            Some([p, q]) => {
                let [p, q] = [p, q].map(|n| Real::from(Ball::from(n.clone())));
                (if q.top() == 1 { p } else { on.over(&p, &q, precise)? }, Mag::ZERO)
            }
            None => (x.clone().midpoint(), x.radius()),
        };
        let square = on.mul(&point, &point, precise)?;
        let mut value = match (&splitting, ratio) {
            (Splitting::Burst, _) => erf_burst::value(kind, &point, self.verifies, bits, on)?,
            (Splitting::Binary, Some(ratio)) => {
                let (sum, places) = kind.at_ratio(ratio, f64::from_bits(self.size).powi(2), bits);
                on.sum(&sum, places)?
            }
            _ => kind.at_square(&*on.load(&square, precise)?, ratio, bits, on.context())?.into(),
        };
        value = match kind {
            _ if splitting == Splitting::Burst => value,
            Kind::Asymptotic => on.over(&value, &point, bits)?.shifted(-1),
            _ => on.mul(&value, &point, bits)?,
        };
        if kind == Kind::Asymptotic {
            // Here e^(-x^2) changes by less than 4 |x| r of itself, as |x| r < 1/4.
            let slope = value.upper().mul(x.upper()).shifted(3);
            value = value.widened(slope.mul(radius));
        }
        if kind != Kind::Alternating {
            let exp = OfBall { function: Function::Exp, lost_bits: square.top().max(0) as u64 };
            value = on.mul(&value, &exp.run(&[&square.negated()], bits, calls, on)?, bits)?;
        }
        value = on.mul(&value, &*FACTOR.constant(bits, on, factor)?, bits)?;
        Ok(match kind == Kind::Asymptotic || radius.is_zero() {
            true => value,
            false => value.widened(gaussian_bound(x.outer()).mul(radius).shifted(1)),
        })
    }
}

impl Algorithm for ErrorFunction {
    fn name(&self) -> &'static str {
        if self.is_complement { "erfc" } else { "erf" }
    }

    /// The complement loses the bits of `2x^2`.
    fn working_bits(&self, bits: u64) -> u64 {
        bits + 8 + (2.0 * f64::from_bits(self.size).log2()).clamp(0.0, 64.0) as u64
    }

    fn outline(&self, wanted: u64) -> Outline {
        let square = f64::from_bits(self.size).powi(2);
        let Some(Plan { kind, splitting, bits }) = self.plan(square, wanted) else {
            return Outline::default();
        };
        let exponential = if kind == Kind::Alternating { 0.0 } else { 6.0 * (bits as f64).log2() };
        let (terms, longer) = (kind.terms(square, bits), bits.div_ceil(wanted + wanted / 4 + 64));
        let (sums, products, held) = match (splitting, &self.ratio) {
            (Splitting::Binary, Some(ratio)) => (vec![kind.at_ratio(ratio, square, bits)], 0.0, 30),
            (Splitting::Burst, _) => (Vec::new(), erf_burst::products(bits), 36),
            _ => (Vec::new(), 3.0 * (terms as f64).sqrt(), block_terms(terms) + 30),
        };
        let products = (products + exponential + LAST_PRODUCTS) * longer as f64;
        Outline { sums, products, held: held * longer, ..Outline::default() }
    }

    fn run(&self, x: &[&Real], bits: u64, calls: usize, on: &dyn Executor) -> Result<Real> {
        let (is_negative, x) = (x[0].outer().is_negative(), &x[0].clone().with_sign(false));
        let (size, one) = (x.upper(), Real::from(1));
        let is_narrow = x.radius().mul(size.max(Mag::pow2(0))) < Mag::pow2(-2);
        let plan = self.plan(x.outer().to_f64().powi(2), bits).filter(|_| is_narrow);
        let (value, is_complement) = match plan {
            // erf x = 2/sqrt(pi) (x - x^3/3 + ...)
            _ if x.top() < -(bits as i64) / 2 - 4 && is_narrow => {
                let value = on.mul(x, &factor(bits + 8, on)?, bits + 8)?;
                (value.widened(size.mul(size).mul(size)), false)
            }
            None if x.lower().is_zero() => (Ball::ZERO.widened(Mag::pow2(0)).into(), false),
            None => (Ball::ZERO.widened(gaussian_bound(x.outer())).into(), true),
            Some(plan) => {
                let is_complement = plan.kind == Kind::Asymptotic;
                (self.by_series(x, plan, calls, on)?, is_complement)
            }
        };
        let value = match is_complement == self.is_complement {
            true => value,
            false if is_complement => on.sub(&one, &value, bits + 8)?,
            false => on.sub(
                &one,
                &value,
                self.working_bits(bits) + 2 * size.mul(size).ceil().word_at(0).min(bits),
            )?,
        };
        advance(LAST_PRODUCTS, bits, on.context())?;
        debug_assert!(!(is_negative && self.is_complement) || x.lower().is_zero());
        Ok(if is_negative && !self.is_complement { value.negated() } else { value })
    }
}
