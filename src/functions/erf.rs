//! The error function and its complement.
//!
//! On a graph each is one less the other where that loses nothing: `erf` is computed below 1, and `erfc` from 1 on.

use super::folding::lowest_terms;
use super::methods::{ErrorFunction, gaussian_bound};
use super::reals::Reals;
use super::symbol::make_symbols;
use super::tiny::{self, is_zero};
use crate::ball::{Ball, Mag};
use crate::error::Result;
use crate::graph::{Call, Id, ONE, Operand, Primitive};
use crate::number::{Exact, Near};
use crate::program::{Input, Program};
use ramalog_arith::Engine;
use std::cmp::Ordering;

macro_rules! entries {
    ($make:ident) => {
        $make! {
            /// The error function of x: 2/sqrt(pi) times the integral of exp(-t^2) from 0 to x.
            erf(x) ["erf"], ("1") => "0.8427007929", "";
            /// 1 - erf(x), to full relative accuracy for large x.
            erfc(x) ["erfc"], ("2") => "0.0046777349", "";
        }
    };
}
pub(crate) use entries;
entries!(make_symbols);

/// The sign of `x`, if it is proven to be at least 1 in size.
fn far_side(on: &mut dyn Reals, x: Id) -> Result<Option<i64>> {
    let sign = on.sign(x)?;
    let is_far = on.rough(x)?.lower() >= Mag::pow2(0);
    Ok(sign.filter(|_| is_far).map(|sign| sign as i64))
}

pub(crate) fn erf(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if is_zero(on, x) {
        return Ok(x);
    } else if on.graph().is_none() {
        return on.call(&Erf { is_complement: false }, &[x]);
    }
    let sign = if on.midpoint_is_negative(x)? { -1 } else { 1 };
    let size = on.scale(x, sign, 1)?;
    if far_side(on, size)? == Some(1) {
        let tail = on.call(&Erf { is_complement: true }, &[size])?;
        return on.combine([(sign, ONE), (-sign, tail)]);
    }
    let value = on.call(&Erf { is_complement: false }, &[size])?;
    on.scale(value, sign, 1)
}

pub(crate) fn erfc(on: &mut dyn Reals, x: Id) -> Result<Id> {
    if far_side(on, x)? == Some(1) {
        return on.call(&Erf { is_complement: true }, &[x]);
    }
    let value = erf(on, x)?;
    on.combine([(1, ONE), (-1, value)])
}

struct Erf {
    is_complement: bool,
}

impl Primitive for Erf {
    fn name(&self) -> &'static str {
        if self.is_complement { "erfc" } else { "erf" }
    }

    fn magnitude(&self, operands: &[Operand<'_>], engine: &Engine) -> i64 {
        if !self.is_complement {
            return tiny::magnitude_like_argument(operands[0], engine);
        }
        let x = operands[0].rough(engine).to_f64().min(2e8);
        -(x * x * std::f64::consts::LOG2_E + x.log2()) as i64
    }

    fn slope(&self, x: &Ball, y: &Ball) -> Mag {
        if self.is_complement { y.upper().mul(x.upper()).shifted(2) } else { Mag::pow2(1) }
    }

    fn near(&self, x: &Ball) -> Option<Near> {
        let (point, distance) = (Exact::integer(0), gaussian_bound(x));
        (self.is_complement && x.top() > 3).then_some(Near {
            point,
            side: Ordering::Greater,
            distance,
        })
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let ratio =
            call.x().exact().and_then(|x| lowest_terms(x, 60 + call.bits / 512, call.engine));
        let size = call.rough().to_f64().abs().min(1e100).to_bits();
        let Self { is_complement } = *self;
        let function = ErrorFunction { is_complement, size, ratio, verifies: call.verifies() };
        Ok(program.call(function, call.inputs, call.bits))
    }
}
