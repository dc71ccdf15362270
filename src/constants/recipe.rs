//! A constant of the form `S`, `1/S` or `1 / (S a^(1/n))`, for a series `S` and an integer `a`.

use crate::ball::{self, Ball, Interval, Mag};
use crate::context::Event;
use crate::cost::Estimate;
use crate::error::Result;
use crate::linear::Stored;
use crate::program::{Algorithm, Executor, Outline, Real};
use crate::series::{Goal, Series, Sum};

/// Extra precision for the root and the product, whose factors are within `2^±12`.
const GUARD_BITS: u64 = 16;
/// Up to this precision the root is taken beside the series. Beyond, that would only raise the peak.
const OVERLAPPING_BITS: std::ops::Range<u64> = 1 << 17..1 << 26;

/// Which of two independent formulas gives a value. `--verify` asks for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variant {
    Primary,
    Verification,
}

/// What decides among the formulas for a value.
#[derive(Clone, Copy)]
pub(crate) struct Method<'a> {
    pub(crate) variant: Variant,
    pub(crate) stored: &'a Stored,
}

#[derive(Hash)]
pub(crate) enum Recipe {
    Sum(Series),
    Reciprocal(Series),
    ReciprocalOverRoot { series: Series, radicand: i64, order: u64 },
}

impl Recipe {
    pub(super) fn sum(&self) -> Sum {
        match self {
            Self::Sum(series) => series.clone().into(),
            Self::Reciprocal(series) | Self::ReciprocalOverRoot { series, .. } => {
                Sum { series: series.clone(), goal: Goal::Reciprocal }
            }
        }
    }

    /// The root of a short number, and one product.
    fn products(&self) -> f64 {
        if let Self::ReciprocalOverRoot { order, .. } = self {
            1.5 + 0.4 * *order as f64
        } else {
            0.0
        }
    }
}

impl Algorithm for Recipe {
    fn name(&self) -> &'static str {
        "constant"
    }

    fn working_bits(&self, bits: u64) -> u64 {
        bits + GUARD_BITS
    }

    fn outline(&self, bits: u64) -> Outline {
        Outline {
            sums: vec![(self.sum(), bits + GUARD_BITS)],
            products: self.products(),
            ..Outline::default()
        }
    }

    fn run(&self, _: &[&Real], bits: u64, _: usize, on: &dyn Executor) -> Result<Real> {
        let (bits, context) = (bits + GUARD_BITS, on.context());
        let &Self::ReciprocalOverRoot { radicand, order, .. } = self else {
            return on.sum(&self.sum(), bits);
        };
        // For any y > 0 and e = 1 - a y^n with |e| <= 1/2, a^(-1/n) = y (1 + e/n + d) with |d| <= e^2.
        // So y needs half the bits, and no product has two full factors.
        let (radicand, half) = (Real::from(Ball::from(radicand)), bits / 2 + GUARD_BITS);
        let mut factors = on.map(OVERLAPPING_BITS.contains(&bits), 2, &|index| match index {
            0 => on.sum(&self.sum(), bits),
            _ => Ok(ball::inverse_root(on, &radicand, order, half)?
                .expect("the radicand is positive")
                .midpoint()),
        })?;
        let (y, reciprocal) = (factors.remove(1), factors.remove(0));
        let near = on.mul(&{ reciprocal }, &y, bits + 2)?;
        let power = on.mul(&radicand, &on.pow(&{ y }, order, bits + 4)?, bits + 4)?;
        let e = on.sub(&1.into(), &{ power }, bits + 4)?;
        debug_assert!(order >= 2 && e.outer().upper() <= Mag::pow2(-1));
        let error = e.outer().upper().pow(2).mul(near.outer().upper());
        let step = on.scaled(&on.mul(&near, &{ e }, half)?, &1.into(), &order.into(), half)?;
        let value = on.add(&near, &step.widened(error), bits)?;
        context.report(Event::Advanced(Estimate::products(self.products(), bits, context).seconds));
        context.check_faults().map(|()| value)
    }
}
