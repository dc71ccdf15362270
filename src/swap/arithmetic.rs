//! Products, quotients, powers and roots of balls in chunks.
//!
//! An argument `bits` is relative, as for balls in memory. Roots and reciprocals take the Newton step of
//! [`Ball::inverse_root`], from the precision at which memory ends.

use super::ball::{DiskBall, EXACT};
use super::saves::single;
use super::space::Space;
use super::wire::wire_fields;
use super::work::Work;
use crate::ball::{Ball, Mag};
use crate::error::Result;

/// The last bits of a root depend on the kernel. It is taken to this many more, and rounded.
const ROOT_GUARD_BITS: u64 = 128;

/// `x^(-1/n)` in memory, for `x > 0`.
pub(super) struct Root {
    x: DiskBall,
    n: u64,
    bits: u64,
}

wire_fields!(Root: x, n, bits);

impl Work for Root {
    const NAME: &'static str = "root";
    type Output = DiskBall;

    fn run(self, space: &Space) -> Result<DiskBall> {
        let Self { x, n, bits } = self;
        let (floor, more) = (-x.top() / n as i64 - bits as i64 - 8, bits + ROOT_GUARD_BITS);
        let x = space.load(&x, x.top() - more as i64)?;
        let root = x.inverse_root(n, more, &space.engine).expect("the number is positive");
        drop(x);
        let half = Ball::from(1).shifted(floor - 1);
        space.store(root.add(&half, more).cut_at(floor).widened(half.upper()))
    }
}

impl Space {
    /// `a * b`, down to `2^floor`.
    pub(super) fn mul_down_to(&self, a: &DiskBall, b: &DiskBall, floor: i64) -> Result<DiskBall> {
        let cut = |x: &DiskBall, other: &DiskBall| {
            let size = other.rough().upper();
            let floor = if size.is_zero() { EXACT } else { floor - size.log2_bound() - 2 };
            let (number, error) = self.cut(&x.number, floor);
            (number, x.radius().add(error))
        };
        let ((x, x_radius), (y, y_radius)) = (cut(a, b), cut(b, a));
        let mut radius =
            a.midpoint_bound().mul(y_radius).add(b.midpoint_bound().add(y_radius).mul(x_radius));
        let first = self.chunk_of(floor - 2);
        if !x.is_zero() && !y.is_zero() && first > x.range().start + y.range().start {
            radius = radius.add(Mag::pow2(first * self.chunk_bits() + 1));
        }
        let product = || {
            let point = self.point(self.product(&x, &y, std::ptr::eq(a, b), first)?);
            Ok(vec![point.with_sign(a.is_negative() != b.is_negative()).widened(radius)])
        };
        match self.is_long(&x, &y) {
            true => self.saved(self.key("product", &[floor], &[a, b]), product).map(single),
            false => product().map(single),
        }
    }

    /// `a * b`.
    pub(crate) fn mul(&self, a: &DiskBall, b: &DiskBall, bits: u64) -> Result<DiskBall> {
        self.mul_down_to(a, b, (a.top() + b.top() - bits as i64 - 2).max(EXACT))
    }

    /// `x^exponent`, for an exponent above zero.
    pub(crate) fn pow(&self, x: &DiskBall, exponent: u64, bits: u64) -> Result<DiskBall> {
        let bits = bits + u64::from(exponent.ilog2()) + 3;
        (0..exponent.ilog2()).rev().try_fold(x.clone(), |power, bit| {
            let square = self.mul(&power, &power, bits)?;
            if exponent >> bit & 1 == 1 { self.mul(&square, x, bits) } else { Ok(square) }
        })
    }

    /// `a / b`, unless `b` may be zero: `q + (a - q b) / b`, for a quotient `q` of half the length.
    pub(crate) fn div(&self, a: &DiskBall, b: &DiskBall, bits: u64) -> Result<Option<DiskBall>> {
        if b.rough().lower().is_zero() {
            return Ok(None);
        }
        let (half, floor) = (bits / 2 + 8, a.top() - bits as i64 - 4);
        let quotient = self.saved(self.key("quotient", &[bits as i64], &[a, b]), || {
            // The radius of `b` enters through the remainder, and through the reciprocal as its square.
            let inverse = self.newton(&b.clone().with_sign(false).midpoint(), 1, half)?;
            let spread = inverse.rough().upper().mul(b.radius()).div(b.rough().lower());
            let inverse = inverse.widened(spread).with_sign(b.is_negative());
            let first = self.mul(a, &inverse, half)?.midpoint();
            let rest = self.add(a, &self.mul_down_to(&first, b, floor)?.negated(), floor)?;
            let floor = floor - b.top();
            Ok(vec![self.add(&first, &self.mul_down_to(&rest, &inverse, floor)?, floor)?])
        });
        quotient.map(single).map(Some)
    }

    /// `x^(-1/n)`, if `x` is wholly positive, for `n` from 1 to `2^32`.
    pub(crate) fn inverse_root(&self, x: &DiskBall, n: u64, bits: u64) -> Result<Option<DiskBall>> {
        if !x.rough().is_positive() {
            return Ok(None);
        }
        let root = self.newton(&x.clone().midpoint(), n, bits + 2)?;
        // For a midpoint m and a radius t, (1 - t/m)^(-1/n) <= 1 + t / (m - t).
        let error = root.rough().upper().mul(x.radius()).div(x.rough().lower());
        Ok(Some(root.widened(error)))
    }

    /// An enclosure of `x^(-1/n)`, for an exact `x > 0`.
    fn newton(&self, x: &DiskBall, n: u64, bits: u64) -> Result<DiskBall> {
        if bits <= self.sizes.leaf_bits {
            let x = self.shortened(x, x.top() - (bits + ROOT_GUARD_BITS) as i64);
            return self.perform(Root { x, n, bits });
        }
        let step = || {
            let (half, bits) = ((bits + u64::from(n.ilog2())) / 2 + 8, bits + 4);
            let (y, floor) = (self.newton(x, n, half)?.midpoint(), -(bits as i64));
            let product = self.mul_down_to(x, &self.pow(&y, n, bits)?, floor)?;
            let e = self.add(&self.store(Ball::from(1))?, &product.negated(), floor)?;
            let size = e.rough().upper();
            assert!(size <= Mag::pow2(-1), "Newton's method starts near the root");
            let mut step =
                self.mul_down_to(&y, &e.widened(size.mul(size).shifted(1)), y.top() + floor)?;
            if n > 1 {
                step = self.div_by_word(&step, n, y.top() + floor)?;
            }
            Ok(vec![self.add(&y, &step, y.top() + floor)?])
        };
        self.saved(self.key("root", &[n as i64, bits as i64], &[x]), step).map(single)
    }

    /// `x / divisor` down to `2^floor`.
    pub(crate) fn div_by_word(&self, x: &DiskBall, divisor: u64, floor: i64) -> Result<DiskBall> {
        let first = self.chunk_of(floor);
        let (number, cut) = self.cut(&x.number, floor);
        let quotient = self.divided(&number, divisor, first)?;
        let radius = x.radius().add(cut).div(Mag::below(&[divisor]));
        let radius = radius.add(Mag::pow2(first * self.chunk_bits()));
        Ok(self.point(quotient).with_sign(x.is_negative()).widened(radius))
    }
}
