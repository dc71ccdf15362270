//! The values that no short kernel gives: the function's definition on balls of ever more bits.

use super::decide::{Target, Written};
use crate::ball::{Ball, Mag};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::execute::Short;
use crate::functions::{Reals, handed_over, symbol};
use crate::job::refine::with_more_bits;
use crate::number::Exact;
use crate::short::{Float, FloatFunction};
use FloatFunction::*;
use ramalog_arith::Nat;
use std::ops::ControlFlow::{Break, Continue};

/// Exponents and arguments of exp from `2^HUGE_BITS` on are split off, since balls do not reach `2^62`.
const HUGE_BITS: i64 = 56;

/// The tries end at this many times the bits of the argument and the result.
const MAX_GROWTH: u64 = 64;

/// `function` at the midpoint of `x`, from numbers of `bits` bits.
fn at(function: FloatFunction, x: &Ball, bits: u64, context: &Context) -> Result<Ball> {
    let mut short = Short::unbounded(bits, context);
    let operands =
        if function == Pi { vec![] } else { vec![short.literal(Exact::midpoint(x).into())?] };
    let value = symbol(&format!("{function:?}"), operands.len()).define(&mut short, &operands)?;
    short.into_ball(value)
}

/// The value as a ball and an exponent of two, also where `x` or the value is beyond the range of balls.
fn value(function: FloatFunction, x: &Ball, bits: u64, context: &Context) -> Result<(Ball, i64)> {
    let (top, engine, tiny) = (x.top(), context.engine(), Mag::pow2(-(1 << HUGE_BITS)));
    let at = |function, x: &Ball, bits| at(function, x, bits, context);
    let is_power_of_two = x.mantissa().trailing_zeros() + 1 == x.mantissa().bit_len();
    Ok(match function {
        Log | Log2 | Log10 | Log1p
            if top.abs() >= 1 << HUGE_BITS || (is_power_of_two && function != Log1p) =>
        {
            let log = if function == Log1p { Log } else { function };
            let twos = at(log, &2.into(), bits)?.mul(&(top - 1).into(), bits, engine);
            (twos.add(&at(log, &x.clone().shifted(1 - top), bits)?, bits).widened(tiny), 0)
        }
        Exp | Expm1 if top >= HUGE_BITS => {
            let (twos, long) = ((x.to_f64() * std::f64::consts::LOG2_E) as i64, bits + 128);
            let rest = x.sub(&at(Log, &2.into(), long)?.mul(&twos.into(), long, engine), long);
            let power = at(Exp, &rest, bits)?;
            let error = power.upper().mul(rest.radius().add(tiny)).shifted(1);
            (power.widened(error), twos)
        }
        Atan if top > bits as i64 => {
            let right_angle = at(Pi, x, bits)?.shifted(-1).with_sign(x.is_negative());
            (right_angle.widened(Mag::pow2(-(bits as i64))), 0)
        }
        Sin | Cos | Tan if top > 1 << 32 => {
            return Err(Error::input(
                "the argument of sin and cos must be below 2^(2^32) (about 1e1292913986) in size",
            ));
        }
        _ => (at(function, x, bits)?, 0),
    })
}

/// Writes a value that is not special. It is irrational, so some precision decides it.
#[cold]
pub(super) fn write(
    function: FloatFunction,
    x: Float<'_>,
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Written> {
    let context = &context.map_or_else(|| Context::new().with_threads(1), |it| Ok(it.clone()))?;
    let (x, wanted) = (Ball::point(x.negative, Nat::from_limbs(x.limbs), x.exponent), target.bits);
    let most = || Ok(MAX_GROWTH * (wanted + x.mantissa().bit_len() + 64));
    let written = with_more_bits(wanted, most, |extra, _| {
        let (ball, twos) = match value(function, &x, wanted + extra, context) {
            // A sign was open.
            Err(error) if error == handed_over() => return Ok(Continue(0)),
            value => value?,
        };
        context.check_faults()?;
        Ok(target.ball(&ball, twos).map_or(Continue(0), Break))
    });
    written?.ok_or_else(|| Error::failure("the value cannot be told from a rounding boundary"))
}
