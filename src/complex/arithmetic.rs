//! Sums, products and whole powers.

use crate::error::Result;
use crate::functions::{Reals, is_zero};
use crate::graph::{Id, ONE};
use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub(crate) struct Complex {
    pub(crate) re: Id,
    /// None if it is proven to be zero.
    pub(crate) im: Option<Id>,
}

impl From<Id> for Complex {
    fn from(re: Id) -> Self {
        Self { re, im: None }
    }
}

/// `sum weight * x * y`, without the work for zeros and ones.
pub(super) fn dot<const N: usize>(on: &mut dyn Reals, terms: [(i64, Id, Id); N]) -> Result<Id> {
    let (mut products, mut count) = ([(0, ONE); N], 0);
    for (weight, x, y) in terms {
        let product = match (x, y) {
            _ if is_zero(on, x) || is_zero(on, y) => continue,
            (ONE, other) | (other, ONE) => other,
            _ if x == y => on.power(x, 2, 1)?,
            _ => on.multiply(x, y)?,
        };
        (products[count], count) = ((weight, product), count + 1);
    }
    if count == 0 { on.integer(0) } else { on.weighted_sum(&products[..count], 1) }
}

impl Complex {
    /// `re + i im`. A part that is proven to be rational becomes that number.
    pub(crate) fn new(on: &mut dyn Reals, re: Id, im: Id) -> Result<Self> {
        let Some(graph) = on.graph() else {
            return Ok(Self { re, im: (on.sign(im)? != Some(Ordering::Equal)).then_some(im) });
        };
        let (re, im) = (graph.recognise_rational(re)?, graph.recognise_rational(im)?);
        Ok(Self { re, im: (!is_zero(on, im)).then_some(im) })
    }

    pub(crate) fn i(on: &mut dyn Reals) -> Result<Self> {
        Ok(Self { re: on.integer(0)?, im: Some(ONE) })
    }

    pub(crate) fn parts(self, on: &mut dyn Reals) -> Result<[Id; 2]> {
        Ok([self.re, self.im.map_or_else(|| on.integer(0), Ok)?])
    }

    /// `sum weight * z`.
    pub(crate) fn sum(on: &mut dyn Reals, terms: &[(i64, Self)]) -> Result<Self> {
        let mut side = |part: fn(Self) -> Option<Id>| {
            let parts = terms.iter().filter_map(|&(weight, z)| Some((weight, part(z)?)));
            let parts = Vec::from_iter(parts.filter(|&(_, x)| !is_zero(on, x)));
            if parts.is_empty() { on.integer(0) } else { on.weighted_sum(&parts, 1) }
        };
        let (re, im) = (side(|z| Some(z.re))?, side(|z| z.im)?);
        Self::new(on, re, im)
    }

    /// `self * i^quarters`.
    pub(super) fn turned(self, on: &mut dyn Reals, quarters: i64) -> Result<Self> {
        let [x, y] = self.parts(on)?;
        let ([re, im], [a, b]) = match quarters & 3 {
            0 => return Ok(self),
            1 => ([y, x], [-1, 1]),
            2 => ([x, y], [-1, -1]),
            _ => ([y, x], [1, -1]),
        };
        let (re, im) = (dot(on, [(a, re, ONE)])?, dot(on, [(b, im, ONE)])?);
        Self::new(on, re, im)
    }

    pub(super) fn conj(self, on: &mut dyn Reals) -> Result<Self> {
        Ok(Self { im: self.im.map(|y| on.scale(y, -1, 1)).transpose()?, ..self })
    }

    /// `|self|^2`.
    pub(super) fn norm(self, on: &mut dyn Reals) -> Result<Id> {
        let [x, y] = self.parts(on)?;
        dot(on, [(1, x, x), (1, y, y)])
    }

    pub(crate) fn mul(self, on: &mut dyn Reals, other: Self) -> Result<Self> {
        let ([a, b], [c, d]) = (self.parts(on)?, other.parts(on)?);
        let re = dot(on, [(1, a, c), (-1, b, d)])?;
        let im =
            if (a, b) == (c, d) { dot(on, [(2, a, b)]) } else { dot(on, [(1, a, d), (1, b, c)]) }?;
        Self::new(on, re, im)
    }

    pub(crate) fn div(self, on: &mut dyn Reals, other: Self) -> Result<Self> {
        let (above, below) = match other.im {
            None => (self, other.re),
            Some(_) => (other.conj(on).and_then(|it| self.mul(on, it))?, other.norm(on)?),
        };
        let inverse = on.power(below, -1, 1)?;
        above.mul(on, inverse.into())
    }

    pub(super) fn recip(self, on: &mut dyn Reals) -> Result<Self> {
        Self::from(ONE).div(on, self)
    }

    /// `self^n`, by squaring.
    pub(super) fn whole_power(self, on: &mut dyn Reals, n: i64) -> Result<Self> {
        let Some(steps) = n.unsigned_abs().checked_ilog2() else { return Ok(ONE.into()) };
        let mut power = self;
        for bit in (0..steps).rev() {
            power = power.mul(on, power)?;
            if n.unsigned_abs() >> bit & 1 == 1 {
                power = power.mul(on, self)?;
            }
        }
        if n < 0 { power.recip(on) } else { Ok(power) }
    }
}
