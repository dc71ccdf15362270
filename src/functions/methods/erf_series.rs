//! The three series of the error function, for `x > 0`. Each is `sum_{k>=0} w^k prod_{j<=k} a(j)/b(j)`.
//!
//! | Series | Its sum times `x`, or the last over `2x` | `w` | `a(j) / b(j)` |
//! |---|---|---|---|
//! | Alternating | `sqrt(pi)/2 erf x` | `-x^2` | `(2j - 1) / (j (2j + 1))` |
//! | Positive | `F(x) = sqrt(pi)/2 e^(x^2) erf x` | `2 x^2` | `1 / (2j + 1)` |
//! | Asymptotic | `G(x) = sqrt(pi)/2 e^(x^2) erfc x` | `-1 / (2 x^2)` | `2j - 1` |
//!
//! In the first and the last, the first term left out bounds the rest. In the second, twice that does from `k = w`
//! on. The terms of the last fall up to `k = x^2`, and are below `2^(-1.22 x^2)` from half of that on.

use super::rectangular;
use crate::ball::{Ball, Mag, to_ubig};
use crate::context::Context;
use crate::error::Result;
use crate::series::{Factored, Goal, Series, Sum, least_with};
use dashu_int::IBig;
use ramalog_arith::Nat;
use std::f64::consts::{E, LOG2_E};

#[derive(Clone, Copy, PartialEq, Hash)]
pub(super) enum Kind {
    Alternating,
    Positive,
    Asymptotic,
}

impl Kind {
    /// The binary places of the sum that give it `bits` bits, where `x^2` is about `square`.
    fn places(self, square: f64, bits: u64) -> i64 {
        let lost = (square + 1.0).log2() as i64 / 2 + 2;
        match self {
            Self::Alternating => bits as i64 + lost,
            Self::Positive => bits as i64 + lost - (square * LOG2_E) as i64,
            Self::Asymptotic => bits as i64 + 1,
        }
    }

    /// About the terms that give `bits` bits.
    pub(super) fn terms(self, square: f64, bits: u64) -> u64 {
        let (places, peak) = (self.places(square, bits) as f64, square as u64);
        let height = |k: u64| k as f64 * (E * square / k as f64).log2();
        match self {
            Self::Asymptotic => least_with(1..(peak / 2).max(1), |k| height(k) >= places + 1.0),
            _ => least_with(peak + 1..4 * peak + bits + 8, |k| -height(k) >= places),
        }
    }

    /// The series at `x = p/q` for binary splitting, and the places that give `bits` bits.
    pub(super) fn at_ratio(self, x: &[Nat; 2], square: f64, bits: u64) -> (Sum, u64) {
        let [p, q] = x.each_ref().map(|n| IBig::from(to_ubig(n).sqr()));
        let (below, above) = match self {
            Self::Alternating => {
                (Factored::new(q, &[(1, 0), (2, 1)]), Factored::new(-p, &[(2, -1)]))
            }
            Self::Positive => (Factored::new(q, &[(2, 1)]), Factored::new(2 * p, &[])),
            Self::Asymptotic => (Factored::new(2 * p, &[]), Factored::new(-q, &[(2, -1)])),
        };
        let goal = match self {
            Self::Asymptotic => {
                Goal::Partial { terms: self.terms(square, bits), tail: Mag::pow2(0) }
            }
            _ => Goal::Sum,
        };
        let series = Series::from_zero([1, 0], below, above);
        (Sum { series, goal }, self.places(square, bits).max(0) as u64)
    }

    /// The sum to `bits` bits by rectangular splitting, from an enclosure of `x^2` and perhaps `x` itself.
    pub(super) fn at_square(
        self,
        square: &Ball,
        ratio: Option<&[Nat; 2]>,
        bits: u64,
        context: &Context,
    ) -> Result<Ball> {
        let size = square.to_f64();
        // No precision needs more terms.
        let most = bits + 16 + if self == Self::Asymptotic { 0 } else { 4 * size as u64 };
        let (counts, longest) = match self {
            Self::Alternating => (1..most, 2 * most.ilog2() + 4),
            Self::Positive => (square.upper().shifted(1).ceil().word_at(0)..most, most.ilog2() + 3),
            Self::Asymptotic => (1..most.min(size as u64), most.ilog2() + 3),
        };
        debug_assert!(counts.start <= counts.end && longest < 64);
        // A short `w` joins the factors.
        let words = ratio.filter(|x| x.iter().all(|n| 2 * n.bit_len() + u64::from(longest) <= 64));
        let [p, q] = words.map_or([1; 2], |x| x.each_ref().map(|n| n.word_at(0).pow(2)));
        let (places, one) = (self.places(size, bits), Ball::from(1));
        match self {
            Self::Alternating => {
                let w = if words.is_some() { one } else { square.clone() }.negated();
                let ratio = |j: u64| [(2 * j - 1) * p, j * (2 * j + 1) * q];
                rectangular::sum(&w, ratio, counts, places, context)
            }
            Self::Positive => {
                let (w, p) =
                    if words.is_some() { (one, 2 * p) } else { (square.clone().shifted(1), 1) };
                rectangular::sum(&w, |j| [p, (2 * j + 1) * q], counts, places, context)
            }
            Self::Asymptotic => {
                let inverse = || one.div(square, bits + 8, context.engine()).expect("x is large");
                let (w, p) =
                    if words.is_some() { (1.into(), 2 * p) } else { (inverse().shifted(-1), 1) };
                rectangular::sum(&w.negated(), |j| [(2 * j - 1) * q, p], counts, places, context)
            }
        }
    }
}
