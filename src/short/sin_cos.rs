//! Sine, cosine and tangent, from a short point `p` near half the angle.
//!
//! The angle is folded into `[0, pi/4]`, and its half is `sum atan t_i + r`. With
//! `p = 7/8 (1 + i t_1)(1 + i t_2)...`, the cosine and the sine are the parts of `p^2 exp(2ir) / |p|^2`.
//! The modulus of `p` lies from 7/8 to 0.95, so no root is needed.
//!
//! Moving both parts by `F` units turns `p` by less than `2 F`. So the error of the half angle is that of
//! the reduction and `1 + 2 F` for each factor. Half the sine and half the cosine have slopes of at most 1
//! in it. With `P` the error of a product and `E` that of the series, a part of `p^2` is wrong by less than
//! `2 P`, and half a part of `p^2 exp(2ir)` by less than `2 P + 0.64 E + 1`.

use super::entries::{Constant, Table};
use super::fixed::{Fixed, Scaled, high_word, product_error};
use super::float::Float;
use super::lazy_engine::LazyEngine;
use super::reduction::{MODULO_ERROR, modulo, take_entries};
use super::tables::{self, Levels};
use super::taylor;
use ramalog_arith::fraction;

/// Near a pole, the tangent's denominator may have this many leading zeros.
const MAX_POLE_BITS: u32 = 40;

/// At least `x` and at most `tan x`, for `x` up to `pi/8`.
#[inline(always)]
fn lower(place: u32, x: u64) -> u64 {
    if place > 8 {
        return x;
    }
    let square = high_word(x, x);
    x + high_word(high_word(square, x), u64::MAX / 3 + high_word(square, u64::MAX / 15 * 2))
}

/// An angle `quadrant * pi/2 + a`. What follows is about `a`, or `pi/2 - a` if that is reflected.
struct Folded<F> {
    quadrant: u64,
    is_reflected: bool,
    /// The real and the imaginary part of `p^2`.
    square: [F; 2],
    norm: F,
    sine: F,
    versine: F,
    /// That of the half angle, and that of the series.
    error: u64,
}

impl<F: Fixed> Folded<F> {
    /// `|angle|`, folded.
    #[inline(never)]
    fn new(angle: Float<'_>, size: F::Size, engine: LazyEngine<'_>) -> Option<Self> {
        let half = Float { exponent: angle.exponent - 1, ..angle };
        let (quadrant, mut rest) = modulo::<F>(half, Constant::QuarterPi, size, engine)?;
        let (len, levels) = (rest.len(), Levels::of(Table::Atan, rest.len()));
        let quarter = tables::constant(Constant::QuarterPi, len, engine);
        let is_reflected = rest.high() > quarter[len] / 2;
        if is_reflected {
            rest = rest.taken_from(quarter);
        }
        let (mut x, mut y) = (F::from_word(7 << 61, size), F::zero(size));
        let (rest, factors) = take_entries(
            Table::Atan,
            rest,
            lower,
            #[inline(always)]
            |t, used| fraction::rotate(&mut x[len - used..], &mut y[len - used..], t),
            engine,
        )?;
        let (sine, versine, series_error) =
            taylor::sine_and_versine(rest.shifted_up(1), levels.reach - 1, engine);
        let (x_square, y_square) = (x.times(&x, [0; 2], engine), y.times(&y, [0; 2], engine));
        let square = [x_square.clone().minus(&y_square), x.times(&y, [0; 2], engine).shifted_up(1)];
        let error = MODULO_ERROR + factors * (1 + 2 * levels.factor_error()) + series_error;
        Some(Self {
            quadrant,
            is_reflected,
            square,
            norm: x_square.plus(&y_square),
            sine,
            versine,
            error,
        })
    }

    /// Half the real part of `p^2 exp(2ir)`, or half the imaginary one. It is below 0.46.
    #[inline(always)]
    fn half_part(&self, is_real: bool, engine: LazyEngine<'_>) -> F {
        let (own, other) =
            (&self.square[usize::from(!is_real)], &self.square[usize::from(is_real)]);
        let zeros = Levels::of(Table::Atan, own.len()).reach - 1;
        let kept = own.times(&self.versine, [0, 2 * zeros], engine).taken_from(own);
        let turned = other.times(&self.sine, [0, zeros], engine);
        if is_real { kept.minus(&turned) } else { kept.plus(&turned) }.shifted_down(0, 1)
    }

    /// The sine of the angle, which may be `negative`, or its cosine, to an absolute error.
    ///
    /// The quotient is about 1/2 at most. Its divisor is above 0.76, and wrong by less than `2 P`.
    #[inline(never)]
    fn part(&self, negative: bool, is_cosine: bool, engine: LazyEngine<'_>) -> Scaled<F> {
        let quadrant = self.quadrant.wrapping_add(is_cosine.into());
        let part = self.half_part((quadrant % 2 == 1) != self.is_reflected, engine);
        let (fraction, ratio_error) = part.over(self.norm.clone(), engine);
        let error = self.error + 4 * product_error(fraction.len()) + 2 + ratio_error;
        let negative = (quadrant % 4 >= 2) != (negative && !is_cosine);
        Scaled { negative, fraction, exponent: 1, error }
    }
}

/// `sin angle`, or its cosine.
#[inline(always)]
pub(super) fn sin<F: Fixed>(
    angle: Float<'_>,
    is_cosine: bool,
    size: F::Size,
    engine: LazyEngine<'_>,
) -> Option<Scaled<F>> {
    Some(Folded::<F>::new(angle, size, engine).as_ref()?.part(angle.negative, is_cosine, engine))
}

/// `sin angle` and `cos angle`.
pub(super) fn both<F: Fixed>(
    angle: Float<'_>,
    size: F::Size,
    engine: LazyEngine<'_>,
) -> Option<[Scaled<F>; 2]> {
    let folded = Folded::<F>::new(angle, size, engine)?;
    Some([false, true].map(|is_cosine| folded.part(angle.negative, is_cosine, engine)))
}

/// `tan angle`, unless that is next to a pole.
///
/// It is the quotient of the two half parts. If each is wrong by less than `D`, and the divisor is moved up
/// by `s` bits to at least 1/2, the quotient is wrong by less than `(3 + 2^(s + 1)) D`.
#[inline(never)]
pub(super) fn tan<F: Fixed>(
    angle: Float<'_>,
    size: F::Size,
    engine: LazyEngine<'_>,
) -> Option<Scaled<F>> {
    let folded = Folded::<F>::new(angle, size, engine)?;
    let is_odd = folded.quadrant % 2 == 1;
    let [above, below] = [true, false]
        .map(|is_above| folded.half_part(is_above == (is_odd != folded.is_reflected), engine));
    let shift = Some(below.high().leading_zeros()).filter(|&shift| shift <= MAX_POLE_BITS)?;
    let (fraction, ratio_error) = above.over(below.shifted_up(shift), engine);
    let error =
        (3 + (2 << shift)) * (folded.error + 2 * product_error(fraction.len()) + 1) + ratio_error;
    Some(Scaled { negative: is_odd != angle.negative, fraction, exponent: shift.into(), error })
}
