//! Euler's constant, by the method of Brent and McMillan (1980) and by that of Sweeney (1963).
//!
//! For `w_k = (n^k / k!)^2`, the sums `I = sum w_k` and `S = sum w_k H_k` are one over dual numbers:
//!
//! ```text
//! I - 2 S d = sum_{k>=0} prod_{j<=k} n^2 / (j + d)^2 = (t + t' d) / (q + q' d)        S/I = (q'/q - t'/t) / 2
//! ```
//!
//! After term `K >= 2n`, `w_k` falls by 4 and `w_k H_k` by 2. As `H_K < 64`, the tails change `I` by less
//! than `w_K` and `S/I` by less than `128 w_K / I`. Brent and Johansson (arXiv:1312.0039) prove
//!
//! ```text
//! |S/I - T/I^2 - log n - gamma| <= 24 e^-8n        T = 1/4n sum_{k<2n} (2k)!^3 / (k!^4 (16n)^2k)
//! ```
//!
//! The terms of `T` fall, so those that are left out add up to less than `2n` times the first of them.
//! Sweeney's formula is `gamma = sum_{k>=1} -(-n)^k / (k k!) - log n - E1(n)`, with `0 < E1(n) < e^-n`.

use super::recipe::{Method, Variant};
use crate::ball::{Interval, Mag};
use crate::error::Result;
use crate::formula::Constant;
use crate::linear::lower_constant;
use crate::program::{Algorithm, Executor, Input, Outline, Program, Real};
use crate::series::{DualSeries, Factored, Goal, Harmonic, Polynomial, Series, Sum, least_with};
use crate::storage::record::fingerprint;
use dashu_int::{IBig, UBig};
use std::f64::consts::{LN_2, LOG2_E};

/// Extra precision for the last roundings, and for the multiple of `log 2`.
const GUARD_BITS: u64 = 16;
/// Up to its term `n`, `T/I^2` falls by `e^-(this n)`: `4 + 2 (1 + log 2)`, rounded down.
const FALL: f64 = 7.38;

/// The sums `I` and `S` for `n = 2^log_n`, to `2^-bits` of `S/I`.
fn bessel_sums(log_n: u32, bits: u64) -> Harmonic {
    // By Stirling's formula, log(I / w_k) > 2 (k log(k/n) - k + n).
    let n = 1u64 << log_n;
    let is_enough = |k: u64| {
        let (k, n) = (k as f64, n as f64);
        2.0 * (k * (k / n).ln() - k + n) >= (bits + 8) as f64 * LN_2
    };
    let terms = least_with(2 * n..8 * n, is_enough);
    let precision = bits + u64::from(terms.ilog2()) + 16;
    let square = Polynomial::new([IBig::from(n).pow(2)]);
    let q = vec![Polynomial::new([0, 0, 1]), Polynomial::new([0, 2])];
    let key = fingerprint(&format!("bessel;{log_n};{terms};{precision}"));
    Harmonic {
        series: DualSeries { p: square.clone(), q, r: square },
        constant: 1,
        terms,
        precision,
        key,
    }
}

/// `S/I - T/I^2`, for `n = 2^log_n`. With a power of two, no product has a power of `n`.
#[derive(Hash)]
struct BrentMcMillan {
    log_n: u32,
}

impl BrentMcMillan {
    /// The sum `4n T`, and its precision.
    fn correction(&self, bits: u64) -> (Sum, u64) {
        let n = 1u64 << self.log_n;
        let q = Factored::new(IBig::from(32) << (2 * self.log_n as usize), &[(1, 0)]);
        let series = Series::from_zero([1, 0], q, Factored::new(1, &[(2, -1); 3]));
        let bits = (bits as f64 - 4.0 * n as f64 * LOG2_E).max(0.0) + 8.0;
        let is_enough =
            |k: u64| 2.0 * k as f64 * (LOG2_E + (2.0 * n as f64 / k as f64).log2()) >= bits + 64.0;
        let goal = Goal::Partial {
            terms: least_with(1..n, is_enough),
            tail: Mag::pow2(i64::from(self.log_n) + 1),
        };
        (Sum { series, goal }, bits as u64)
    }
}

impl Algorithm for BrentMcMillan {
    fn name(&self) -> &'static str {
        "euler"
    }

    fn outline(&self, bits: u64) -> Outline {
        let harmonic = Some(bessel_sums(self.log_n, bits));
        Outline { sums: vec![self.correction(bits)], harmonic, ..Outline::default() }
    }

    fn run(&self, _: &[&Real], bits: u64, _: usize, on: &dyn Executor) -> Result<Real> {
        let (sums, (correction, places)) = (bessel_sums(self.log_n, bits), self.correction(bits));
        let (mut node, long, short) = (on.harmonic(&sums)?, sums.precision, places + 8);
        let [t, t_slope, q, q_slope, r] = std::array::from_fn(|_| node.remove(0));
        // The last term as a share of I, which bounds the tails.
        let last = r.upper().div(t.lower());
        let inverse = on.over(&q, &t, short)?;
        let tail = inverse.upper().mul(last);
        let harmonic = on.over(&{ q_slope }, &{ q }, long)?;
        let ratio = on.sub(&{ harmonic }, &on.over(&{ t_slope }, &{ t }, long)?, long)?.shifted(-1);
        let correction = on.mul(
            &on.pow(&inverse.widened(tail), 2, short)?,
            &on.sum(&correction, places)?,
            short,
        )?;
        on.context().check_faults()?;
        on.sub(
            &ratio.widened(last.shifted(7)),
            &correction.shifted(-2 - i64::from(self.log_n)),
            bits + 8,
        )
    }
}

/// A number `n` with `e^-n < 2^-bits`, whose odd part is below 16 so that its powers cost little.
pub(crate) fn cut_off(bits: u64) -> u64 {
    let least = (bits as f64 * LN_2) as u64 + 2;
    least.next_multiple_of(1 << least.ilog2().saturating_sub(3))
}

pub(super) fn lower(bits: u64, method: Method<'_>, program: &mut Program) -> Result<Input> {
    let bits = bits + GUARD_BITS;
    let log_of = |n: u64, program: &mut Program| {
        lower_constant(&Constant::Log(n.into()), bits, method.stored, program)
    };
    let (sum, log, error) = match method.variant {
        Variant::Primary => {
            let log_n = ((bits as f64 * LN_2 / FALL) as u64 + 8).next_power_of_two().ilog2();
            let (sum, log) = (program.call(BrentMcMillan { log_n }, [], bits), log_of(2, program)?);
            // 24 e^-8n < 2^(5 - 11.5 n)
            (sum, program.mul(log, i64::from(log_n), bits + 8), Mag::pow2(5 - (23 << (log_n - 1))))
        }
        Variant::Verification => {
            let n = cut_off(bits);
            let (q, r) =
                (Factored::of_slopes(1, &[1, 1]), Factored::of_slopes(-IBig::from(n), &[1]));
            let sum = program.sum(Series::new(Polynomial::new([UBig::from(n)]), q, r), bits);
            (sum, log_of(n, program)?, Mag::pow2(-(bits as i64)))
        }
    };
    let difference = program.sub(sum, log, bits + 8);
    Ok(program.widen(difference, error, bits))
}
