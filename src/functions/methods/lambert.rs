//! Lambert's W, the root of `w e^w = x`, by an iteration that triples the bits, each step with its own proof.
//!
//! For a guess `w` other than -1, the root is `w + d` where `(w + d) e^d = x e^-w`. That is
//!
//! ```text
//! d + a d^2 + r = e        e = (x e^-w - w) / (1 + w)        a = (2 + w) / (2 + 2w)
//! ```
//!
//! With `K = (|w| + 3) / |1 + w|`, `|a| <= K/2` and `|r| <= K |d|^3 e^|d| / 6`. So if `K |e| <= 1/16`, there is a
//! root with `|d| <= 1.1 |e|`, which lies on the guess's side of -1, and `|d - e + a e^2| <= 2 K^2 |e|^3`.
//!
//! Near `x = -1/e` the operand is `1 + e x` and the result `1 + w`, so that both keep their bits.

use super::work::advance;
use crate::ball::{self, Ball, InMemory, Interval, Mag};
use crate::context::Context;
use crate::cost::Estimate;
use crate::elementary::{Function, OfBall, log};
use crate::error::{Error, Result};
use crate::program::{Algorithm, Executor, Outline, Real};
use std::f64::consts::{E, LN_2};

/// The bits of a seed, counted as the result's are.
const SEED_BITS: u64 = 40;

/// W of its operand, to `bits` places, or bits if it is below 1.
#[derive(Hash)]
pub(crate) struct Lambert {
    /// Whether it is the branch below -1.
    pub(crate) is_lower: bool,
    /// If the operand is `1 + e x`, about its leading zeros.
    pub(crate) gap_zeros: Option<u64>,
    /// Whether the last step starts from another guess.
    pub(crate) verifies: bool,
}

const EXP: OfBall = OfBall { function: Function::Exp, lost_bits: 64 };

/// A double as an exact number.
fn exactly(x: f64) -> Ball {
    let twos = if x == 0.0 { 0.0 } else { x.abs().log2().floor() };
    Ball::from_f64(x * (-twos).exp2()).shifted(twos as i64)
}

/// The fixed point of Newton's method with these corrections.
fn settled(mut w: f64, correction: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..40 {
        let step = correction(w);
        w -= step;
        if step.abs() <= 1e-9 * w.abs().min(1e3) {
            break;
        }
    }
    w
}

impl Lambert {
    /// `1 + w` from `1 + e x = 1 + (v - 1) e^v = v^2/2 + v^3/3 + ...`, which is below 1/64.
    fn seed_near_branch(&self, gap: &Ball, context: &Context) -> Result<Option<Ball>> {
        let root = ball::sqrt(&InMemory(context.engine()), &gap.clone().shifted(1), 64)?;
        let Some(root) = root.map(|root| root.midpoint().with_sign(self.is_lower)) else {
            return Ok(None);
        };
        // For v = t p with p^2 = 2 (1 + e x), t^2 times the sum of 2 (k + 1) v^k / (k + 2)! is 1.
        let p = root.to_f64();
        let sum = |v: f64| {
            (0..16)
                .rev()
                .map(f64::from)
                .fold(0.0, |s, k| 1.0 + s * v * (k + 2.0) / (k + 1.0) / (k + 3.0))
        };
        let t = settled(1.0, |t| (t * t * sum(t * p) - 1.0) / (2.0 * t * (t * p).exp()));
        Ok(Some(root.mul(&Ball::from_f64(t), 64, context.engine()).midpoint()))
    }

    fn seed(&self, x: &Ball, context: &Context) -> Result<Option<Ball>> {
        let (value, x) = (x.to_f64(), x.clone().rounded(64).midpoint());
        if !self.is_lower && x.top() < -(SEED_BITS as i64) {
            return Ok(Some(x));
        } else if x.upper().is_zero() || 1.0 + E * value <= 0.0 {
            return Ok(None);
        } else if if self.is_lower { value < -0.25 } else { value < 3.0 } {
            let p = (2.0 + 2.0 * E * value).sqrt() * if self.is_lower { -1.0 } else { 1.0 };
            let first = if value < -0.25 { -1.0 + p - p * p / 3.0 } else { value.ln_1p() };
            let w = settled(first, |w| (w - value * (-w).exp()) / (1.0 + w));
            return Ok(w.is_finite().then(|| exactly(w)));
        }
        // w + log |w| = log |x|
        let size = x.top() as f64 * LN_2 + x.significand().ln();
        let w = settled(size - size.abs().ln(), |w| (w + w.abs().ln() - size) / (1.0 + 1.0 / w));
        if w.abs() < 512.0 {
            return Ok(Some(exactly(w)));
        }
        let size = log(&x.with_sign(false), 128, 1, context)?;
        Ok(Some(size.sub(&exactly(w.abs().ln()), 128).midpoint()))
    }

    /// An enclosure from the point `guess`, unless that is too far off.
    fn step(
        &self,
        x: &Real,
        guess: &Real,
        bits: u64,
        calls: usize,
        on: &dyn Executor,
    ) -> Result<Option<Real>> {
        let (one, zeros) = (Real::from(1), self.gap_zeros.unwrap_or(0));
        let (working, third) = (bits + zeros + guess.top().max(0) as u64, bits / 3 + 16);
        let power = EXP.run(&[&guess.clone().negated()], bits + zeros, calls, on)?;
        let (w, above, image) = match self.gap_zeros {
            Some(_) => {
                let image = on.mul(&on.sub(x, &one, working)?, &power, working)?;
                (&on.sub(guess, &one, working)?, guess, image)
            }
            None => (guess, &on.add(guess, &one, working)?, on.mul(x, &power, working)?),
        };
        let Some(e) = on.div(&on.sub(&image, w, working)?, above, 2 * third)? else {
            return Ok(None);
        };
        let (k, size) = (w.upper().add(Mag::from_u64(3)).div(above.lower()), e.upper());
        if k.mul(size) > Mag::pow2(-4) {
            return Ok(None);
        }
        // a = (1 + 1 / (1 + w)) / 2
        let square = on.mul(&e, &e, third)?;
        let second = on.add(&square, &on.over(&square, above, third)?, third)?.shifted(-1);
        let step = on.sub(&e, &second, 2 * third)?.widened(k.mul(size).pow(2).mul(size).shifted(1));
        on.add(guess, &step, working).map(Some)
    }

    fn enclose(
        &self,
        x: &Real,
        bits: u64,
        calls: usize,
        on: &dyn Executor,
    ) -> Result<Option<Real>> {
        let third = bits / 3 + 5;
        let guess = match self.gap_zeros {
            _ if third > SEED_BITS => self.enclose(x, third, calls, on)?,
            Some(_) => self.seed_near_branch(x.outer(), on.context())?.map(Real::from),
            None => self.seed(x.outer(), on.context())?.map(Real::from),
        };
        let Some(guess) = guess else { return Ok(None) };
        let length = third + 4 + guess.top().max(0) as u64;
        let mut guess = guess.rounded(length).midpoint();
        if self.verifies {
            guess =
                on.add(&guess, &guess.clone().shifted(-(length as i64)), length + 8)?.midpoint();
        }
        self.step(x, &guess, bits + 4, calls, on)
    }
}

impl Algorithm for Lambert {
    fn name(&self) -> &'static str {
        "lambertw"
    }

    fn working_bits(&self, bits: u64) -> u64 {
        bits + 16 + self.gap_zeros.unwrap_or(0)
    }

    fn outline(&self, bits: u64) -> Outline {
        let outline = EXP.outline(self.working_bits(bits));
        Outline { products: 1.4 * outline.products + 5.0, held: outline.held + 3, ..outline }
    }

    fn estimate(&self, bits: u64, context: &Context) -> Estimate {
        let bits = self.working_bits(bits);
        let last = EXP.estimate(bits, context);
        Estimate { seconds: 1.3 * last.seconds, ..last.holding(3, bits) }
    }

    fn run(&self, x: &[&Real], bits: u64, calls: usize, on: &dyn Executor) -> Result<Real> {
        let x = x[0];
        if let Some(value) = self.enclose(x, bits + 8, calls, on)? {
            return advance(5.0, bits, on.context()).map(|()| value);
        }
        // The operand is wide. Near the branch point |1 + w| <= 2 sqrt(1 + e x), and else |w| <= 2 + 2 |log2 |x||.
        let bound = match self.gap_zeros {
            Some(_) if x.upper() <= Mag::pow2(-4) => {
                Mag::pow2(x.upper().log2_bound().max(-1 << 57) / 2 + 2)
            }
            None if !self.is_lower => Mag::from_u64(2 + x.upper().log2_bound().max(0) as u64),
            None if !x.lower().is_zero() => {
                Mag::from_u64(4 + 2 * x.lower().log2_bound().unsigned_abs())
            }
            _ => return Err(Error::input("the argument of lambertw is not known well enough")),
        };
        Ok(Ball::ZERO.widened(bound).into())
    }
}
