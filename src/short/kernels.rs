//! The choice of a kernel, and of its length and storage.

use super::entries::{Constant, Table};
use super::fixed::{Arena, Fixed, Heap, Registers, STACK_LIMBS, Scaled, Stack};
use super::float::{Float, Interval};
use super::lazy_engine::LazyEngine;
use super::{atan, exp, log, sin_cos, tables};

/// A function that [`round_into`](crate::round_into) computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FloatFunction {
    /// The natural logarithm.
    Log,
    /// The logarithm to base 2.
    Log2,
    /// The logarithm to base 10.
    Log10,
    /// `log(1 + x)`.
    Log1p,
    /// The exponential.
    Exp,
    /// `exp(x) - 1`.
    Expm1,
    /// The sine of an angle in radians.
    Sin,
    /// The cosine of an angle in radians.
    Cos,
    /// The tangent of an angle in radians.
    Tan,
    /// The arctangent, in radians.
    Atan,
    /// The inverse hyperbolic tangent.
    Atanh,
    /// Pi, whatever the argument.
    Pi,
}

impl FloatFunction {
    /// The function with this name in expressions.
    pub(crate) const fn named(name: &str) -> Option<Self> {
        Some(match name.as_bytes() {
            b"log" => Self::Log,
            b"log2" => Self::Log2,
            b"log10" => Self::Log10,
            b"log1p" => Self::Log1p,
            b"exp" => Self::Exp,
            b"expm1" => Self::Expm1,
            b"sin" => Self::Sin,
            b"cos" => Self::Cos,
            b"tan" => Self::Tan,
            b"atan" => Self::Atan,
            b"atanh" => Self::Atanh,
            _ => return None,
        })
    }

    /// The leading zeros that `x`, which is not zero, shows the value to have. They cost as many bits.
    #[inline(always)]
    pub(crate) fn lost_bits(self, x: Float<'_>) -> u64 {
        let top = x.top();
        match self {
            Self::Log | Self::Log2 | Self::Log10 if top == 0 || top == 1 => {
                x.run(top == 0, 0) as u64
            }
            Self::Log | Self::Log2 | Self::Log10 | Self::Exp | Self::Cos | Self::Pi => 0,
            _ => (-top).max(0) as u64,
        }
    }

    pub(super) fn table(self) -> Table {
        let is_circular = matches!(self, Self::Sin | Self::Cos | Self::Tan | Self::Atan | Self::Pi);
        if is_circular { Table::Atan } else { Table::Log }
    }

    #[inline(never)]
    pub(super) fn kernel<F: Fixed>(
        self,
        x: Float<'_>,
        size: F::Size,
        engine: LazyEngine<'_>,
    ) -> Option<Scaled<F>> {
        match self {
            Self::Log => Some(log::log(x, size, engine)),
            Self::Log2 => Some(log::log_times(x, (Constant::HalfOverLog2, 1), size, engine)),
            Self::Log10 => Some(log::log_times(x, (Constant::OneOverLog10, 0), size, engine)),
            Self::Log1p => Some(log::log1p(x, size, engine)),
            Self::Exp => exp::exp(x, size, engine),
            Self::Expm1 => exp::expm1(x, size, engine),
            Self::Sin | Self::Cos => sin_cos::sin(x, self == Self::Cos, size, engine),
            Self::Tan => sin_cos::tan(x, size, engine),
            Self::Atan => Some(atan::atan(x, size, engine)),
            Self::Atanh => Some(log::atanh(x, size, engine)),
            Self::Pi => {
                let quarter = tables::constant(Constant::QuarterPi, F::zero(size).len(), engine);
                let fraction = F::leading(quarter, size);
                Some(Scaled { negative: false, fraction, exponent: 2, error: 2 })
            }
        }
    }
}

/// The limbs that leave `bits` bits after a kernel's error, and about six more to round them.
#[inline]
pub(crate) fn limbs_for(bits: u64) -> usize {
    let guard = if bits + 14 <= 64 * 5 { 14 } else { 20 };
    match usize::try_from((bits + guard).div_ceil(64)).unwrap_or(usize::MAX) {
        ..2 => 2,
        // Seven unrolled limbs are faster than six that are not, and six of their own take long to compile.
        6 => 7,
        len => len,
    }
}

/// Runs a kernel on the storage for `$len` limbs, and evaluates `$read` on its `$value`. An unrolled kernel
/// may leave an argument to the next.
macro_rules! on_storage {
    ($($kernel:ident)::+($($x:expr),*), $len:ident, $admits:expr, $engine:ident, $value:ident => $read:expr) => {{
        match $len {
            2 => on_storage!(@ $($kernel)::+::<Registers<2>>($($x,)* (), $engine), $value => $read),
            3 => on_storage!(@ $($kernel)::+::<Registers<3>>($($x,)* (), $engine), $value => $read),
            4 => on_storage!(@ $($kernel)::+::<Registers<4>>($($x,)* (), $engine), $value => $read),
            5 => on_storage!(@ $($kernel)::+::<Registers<5>>($($x,)* (), $engine), $value => $read),
            7 => on_storage!(@ $($kernel)::+::<Registers<7>>($($x,)* (), $engine), $value => $read),
            _ => {}
        }
        if $len <= STACK_LIMBS {
            return Arena::with($len, |arena| {
                let $value = $($kernel)::+::<Stack<'_>>($($x,)* arena, $engine)?;
                Some($read)
            });
        }
        let $value = $admits.then(|| $($kernel)::+::<Heap>($($x,)* $len, $engine))??;
        Some($read)
    }};
    (@ $call:expr, $value:ident => $read:expr) => {
        if let Some($value) = &$call {
            return Some($read);
        }
    };
}

/// Runs the kernel on `len >= 2` limbs and shows its result to `read`. `x` is in the function's domain and
/// not zero, and `calls` like this one are to come.
///
/// None if the general path must do it: for a length without tables, a huge argument, or a pole.
#[inline]
pub(crate) fn evaluate<T>(
    function: FloatFunction,
    x: Float<'_>,
    len: usize,
    calls: usize,
    engine: LazyEngine<'_>,
    read: impl FnOnce(Interval<'_>) -> T,
) -> Option<T> {
    let admits = || tables::admits(function.table(), len, calls);
    on_storage!(FloatFunction::kernel(function, x), len, admits(), engine, it => read(it.interval()))
}

/// The same for the sine and the cosine, from one reduction.
pub(crate) fn sin_and_cos<T>(
    x: Float<'_>,
    len: usize,
    engine: LazyEngine<'_>,
    read: impl FnOnce([Interval<'_>; 2]) -> T,
) -> Option<T> {
    let admits = || tables::admits(Table::Atan, len, 1);
    on_storage!(sin_cos::both(x), len, admits(), engine, it => read(it.each_ref().map(Scaled::interval)))
}
