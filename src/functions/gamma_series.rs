//! The series for the gamma function at fractions.
//!
//! For `0 < x < 1`, Euler's integral for `gamma(1 + x)` has less than `(n + 1) e^-n` beyond `n`. Up to `n` it is
//!
//! ```text
//! n^x e^-n sum_{k>=1} n^k / ((x + 1) ... (x + k))  =  n^x sum_{k>=1} -(-n)^k / ((k - 1)! (x + k))
//! ```
//!
//! A third has far faster formulas: a series of Jesús Guillera (2023), and the third singular value of the
//! elliptic integral.
//!
//! ```text
//! gamma(1/3)^3 = pi / (1000^(1/4) S)        S = 3/3200 sum_{k>=0} (31 + 1012 k) (1/12)_k (5/12)_k / k!^2 (-9/64000)^k
//! gamma(1/3)^3 = 2^(4/3) pi^2 / (3^(1/4) agm(1, cos 15°))
//! ```

use crate::ball::Mag;
use crate::constants::{Classical, Recipe, cut_off};
use crate::elementary::{Function, Mean, OfBall};
use crate::error::Result;
use crate::formula::Constant;
use crate::graph::{Call, Primitive};
use crate::linear::lower_constant;
use crate::number::Exact;
use crate::program::{Input, Program};
use crate::series::{Factored, Polynomial, Series};
use dashu_int::IBig;

/// Extra precision for the roundings, and for `n`, which is below `2^45`.
const GUARD_BITS: u64 = 56;

/// `gamma(x) = gamma(1 + x) / x`, for a short rational `x` between 0 and 1.
pub(super) fn lower_at_fraction(call: Call<'_>, program: &mut Program) -> Result<Input> {
    let exact = call.x().exact().expect("the operand is rational");
    let x = exact.ratio(call.engine);
    let (p, q, bits) = (x.numerator(), IBig::from(x.denominator().clone()), call.bits + GUARD_BITS);
    let (n, shifted) = (cut_off(bits), Polynomial::new([p.clone(), q.clone()]));
    let (sum, decay) = if call.verifies() {
        let times_k = |a: &IBig, b: IBig| Polynomial::new([IBig::ZERO, a.clone(), b]);
        let falling = Polynomial::new(shifted.coefficients().iter().map(|c| -c * n));
        let (below, above) = (Factored::of(times_k(p, q.clone())), Factored::of(falling));
        (program.sum(Series::new(times_k(&(q * n), IBig::ZERO), below, above), bits), 0)
    } else {
        // The factor e^-n is below 2^-bits, so the sum is needed only to its units.
        let series = Series::new(
            Polynomial::new([&q * n]),
            Factored::of(shifted),
            Factored::new(&q * n, &[]),
        );
        let sum = program.sum(series, 0);
        (program.widen(sum, Mag::ZERO, bits), n as i64)
    };
    let log = lower_constant(&Constant::Log(n.into()), bits, call.method.stored, program)?;
    let log = program.mul(call.input(), log, bits + 8);
    let exponent = program.sub(log, decay, bits + 48);
    let power = program.call(OfBall { function: Function::Exp, lost_bits: 48 }, [exponent], bits);
    let value = program.mul(sum, power, bits);
    let value = program.widen(value, Mag::from_u64(n + 1).shifted(-(bits as i64)), bits);
    Ok(program.mul(value, exact.clone().reciprocal(), bits))
}

/// `gamma(1/3)`.
pub(super) struct AtThird;

impl Primitive for AtThird {
    fn name(&self) -> &'static str {
        "gamma(1/3)"
    }

    fn lower(&self, call: Call<'_>, program: &mut Program) -> Result<Input> {
        let bits = call.bits + GUARD_BITS;
        // gamma(1/3)^3 / pi, or for a verification the same over pi once more.
        let mut cube = if call.verifies() {
            // cos 15° = sqrt(3/8) + sqrt(1/8), and 2^(4/3) / 3^(1/4) = (27 / 2^16)^(-1/12).
            let [a, b] = [3, 1].map(|n| program.root(Exact::quotient(n, 8), 2, bits));
            let cosine = program.add(a, b, bits);
            let mean = program.call(Mean { spread: 1 }, [1.into(), cosine], bits);
            let factor = program.root(Exact::quotient(27, 1 << 16), -12, bits);
            program.div(factor, mean, bits)
        } else {
            let (q, r) = (
                Factored::of_slopes(1_024_000, &[1, 1]),
                Factored::new(-1, &[(12, -11), (12, -7)]),
            );
            let series = Series::from_zero([31, 1012], q, r).scaled(3, 3200);
            program.call(Recipe::ReciprocalOverRoot { series, radicand: 1000, order: 4 }, [], bits)
        };
        let pi = Classical::Pi.lower(bits, call.method, program)?;
        for _ in 0..=usize::from(call.verifies()) {
            cube = program.mul(cube, pi.clone(), bits);
        }
        let inverse = program.root(cube.clone(), -3, bits);
        let square = program.pow(inverse, 2, bits);
        Ok(program.mul(cube, square, bits))
    }
}
