//! Any function at binary floats, with the special values of IEEE 754.

use super::decide::{ONE, Target, Written, checked};
use super::definition::{self, MAX_ARITY};
use super::edges::{self, Edge};
use super::{far, kernel};
use crate::context::Context;
use crate::error::Result;
use crate::expr::Expr;
use crate::functions::{Symbol, symbol};
use crate::rounding::Round;
use crate::short::Float;
use once_cell::race::OnceRef;
use ramalog_arith::{FloatGuard, limbs};
use std::cmp::Ordering;

impl Symbol {
    /// As [`round_into`](crate::round_into), for any function, and with the special values of IEEE 754.
    ///
    /// An argument may be [`Float::INFINITY`], [`Float::NAN`] or a zero with a sign. A pole gives an infinity,
    /// and any other argument outside the domain NaN. An exponent beyond `1.5 * 2^62` in size comes out as
    /// that. Without a context the call runs on the calling thread.
    ///
    /// ```
    /// use ramalog::{Float, Round};
    ///
    /// let pow = ramalog::symbols().find(|symbol| symbol.name() == "pow").unwrap();
    /// let (nine, half, mut out) = (Float::new(false, &[9], 0), Float::new(false, &[1], -1), [0]);
    /// let (y, side) = pow.round_into(&[nine, half], 53, Round::Floor, &mut out, None)?;
    /// assert!(y == Float::new(false, &[3 << 62], -62) && side.is_eq());
    /// let (y, _) = pow.round_into(&[nine, Float::INFINITY], 53, Round::Floor, &mut out, None)?;
    /// assert!(y.is_infinite());
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the number of arguments is wrong, `bits` is zero or `out` too short, or an argument is beyond a
    /// limit of the function.
    #[inline]
    pub fn round_into<'a>(
        &'static self,
        arguments: &[Float<'_>],
        bits: u64,
        round: Round,
        out: &'a mut [u64],
        context: Option<&Context>,
    ) -> Result<(Float<'a>, Ordering)> {
        let mut target = Target::new(bits, round, out)?;
        write(self, arguments, &mut target, context).map(|written| target.finish(written))
    }
}

/// The sine and the cosine of `x`, each as [`Symbol::round_into`] gives it, from one reduction of the angle.
///
/// ```
/// use ramalog::{Float, Round};
///
/// let (one, mut sine, mut cosine) = (Float::new(false, &[1], 0), [0], [0]);
/// ramalog::sin_cos_into(one, [8, 4], Round::Zero, [&mut sine, &mut cosine], None)?;
/// assert_eq!([sine[0] >> 56, cosine[0] >> 60], [215, 8]);
/// # Ok::<(), ramalog::Error>(())
/// ```
pub fn sin_cos_into<'a>(
    x: Float<'_>,
    bits: [u64; 2],
    round: Round,
    [sine, cosine]: [&'a mut [u64]; 2],
    context: Option<&Context>,
) -> Result<[(Float<'a>, Ordering); 2]> {
    static SYMBOLS: [OnceRef<'_, Symbol>; 2] = [const { OnceRef::new() }; 2];
    let mut targets = [Target::new(bits[0], round, sine)?, Target::new(bits[1], round, cosine)?];
    let together = kernel::sin_and_cos(x, &mut targets, context).unwrap_or_default();
    let finish = |index: usize, mut target: Target<'a>| {
        let function = || SYMBOLS[index].get_or_init(|| symbol(["sin", "cos"][index], 1));
        let written =
            together[index].map_or_else(|| write(function(), &[x], &mut target, context), Ok);
        written.map(|written| target.finish(written))
    };
    let [sine, cosine] = targets;
    Ok([finish(0, sine)?, finish(1, cosine)?])
}

pub(super) fn write(
    symbol: &'static Symbol,
    given: &[Float<'_>],
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Written> {
    let (name, mut room) = (symbol.name(), [ONE; MAX_ARITY]);
    for (place, &x) in room.iter_mut().zip(symbol.counted(given)?) {
        *place = if x.is_finite() { checked(x)? } else { Float { limbs: &[], ..x } };
    }
    let arguments = &room[..given.len()];
    let known = if arguments.iter().any(|x| x.limbs.is_empty()) {
        edges::value(name, arguments)?.map(|edge| at_edge(edge, target, context)).transpose()?
    } else if name == "pow" || !arguments.iter().all(|&x| far::is_moderate(x)) {
        far::write(symbol, arguments, target, context)?
    } else {
        None
    };
    let computed = match (known, symbol.kernel, arguments) {
        (Some(written), ..) => return Ok(written),
        (_, Some(function), &[x]) => kernel::write(function, x, target, context),
        _ => definition::write(symbol, arguments, target, context),
    };
    match computed {
        Ok(zero) if limbs::trimmed(target.limbs).is_empty() => {
            Ok(Written { negative: edges::is_zero_negative(name, arguments), ..zero })
        }
        Err(error) if error.is_undefined() => {
            Ok(target.exact(edges::outside_the_domain(name, arguments)))
        }
        computed => computed,
    }
}

fn at_edge(edge: Edge, target: &mut Target<'_>, context: Option<&Context>) -> Result<Written> {
    let _guard = FloatGuard::new();
    match edge {
        Edge::Exact(x) => Ok(target.exact(x)),
        Edge::Angle(quarters) => definition::by_graph(Expr::pi() * quarters / 4, target, context),
    }
}
