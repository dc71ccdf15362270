//! The inverse circular and hyperbolic functions, by Kahan's formulas ("Branch cuts for complex elementary
//! functions", 1987). Their roots are principal, which gives each cut its side.

use super::arithmetic::{Complex, dot};
use super::elementary::{arg, sqrt};
use crate::error::Result;
use crate::functions::Reals;
use crate::functions::{
    hyperbolic::{asinh, split_sign},
    logarithm::log1p,
};
use crate::graph::{Id, ONE};
use std::cmp::Ordering;

/// The parts of `sqrt(sign (z - 1))` and of `sqrt(z + 1)`.
fn roots(on: &mut dyn Reals, z: Complex, sign: i64) -> Result<[[Id; 2]; 2]> {
    let mut root = |terms: [(i64, Complex); 2]| {
        Complex::sum(on, &terms).and_then(|sum| sqrt(on, sum))?.parts(on)
    };
    Ok([root([(sign, z), (-sign, ONE.into())])?, root([(1, z), (1, ONE.into())])?])
}

/// `multiple * arg(x + iy)`.
fn angle(on: &mut dyn Reals, x: Id, y: Id, multiple: i64) -> Result<Id> {
    let angle = Complex::new(on, x, y).and_then(|point| arg(on, point))?;
    on.scale(angle, multiple, 1)
}

pub(super) fn asin(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let [[a, b], [c, d]] = roots(on, z, -1)?;
    let (leg, height) = (dot(on, [(1, a, c), (-1, b, d)])?, dot(on, [(1, a, d), (-1, b, c)])?);
    let (re, im) = (angle(on, leg, z.re, 1)?, asinh(on, height)?);
    Complex::new(on, re, im)
}

pub(super) fn acos(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let [[a, b], [c, d]] = roots(on, z, -1)?;
    let height = dot(on, [(1, b, c), (-1, a, d)])?;
    let (re, im) = (angle(on, c, a, 2)?, asinh(on, height)?);
    Complex::new(on, re, im)
}

pub(super) fn acosh(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let [[a, b], [c, d]] = roots(on, z, 1)?;
    let height = dot(on, [(1, a, c), (1, b, d)])?;
    let (re, im) = (asinh(on, height)?, angle(on, c, b, 2)?);
    Complex::new(on, re, im)
}

/// `log1p(4x / ((1 - x)² + y²)) / 4 - i arg((1 - x)(1 + x) - y² - 2iy) / 2` for `x >= 0`; it is odd.
pub(super) fn atanh(on: &mut dyn Reals, z: Complex) -> Result<Complex> {
    let ([_, y], (sign, x)) = (z.parts(on)?, split_sign(on, z.re)?);
    let [gap, sum] = [on.combine([(1, ONE), (-1, x)])?, on.combine([(1, ONE), (1, x)])?];
    let distance = dot(on, [(1, gap, gap), (1, y, y)])?;
    on.require(distance, Ordering::is_gt, "the function has a pole here")?;
    let excess = on.divide(x, distance).and_then(|it| on.scale(it, 4, 1))?;
    let re = log1p(on, excess).and_then(|it| on.scale(it, sign, 4))?;
    let (along, across) = (dot(on, [(1, gap, sum), (-1, y, y)])?, dot(on, [(-2 * sign, y, ONE)])?);
    let im = angle(on, along, across, -sign).and_then(|it| on.scale(it, 1, 2))?;
    Complex::new(on, re, im)
}
