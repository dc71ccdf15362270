//! A function by its one definition: on the short executor, and where that does not decide, on a graph.

use super::decide::{Target, Written};
use crate::api::enclosure::Enclosure;
use crate::context::Context;
use crate::error::Result;
use crate::execute::Short;
use crate::expr::{Argument, Expr};
use crate::functions::{Reals, Symbol};
use crate::job::{Request, Value};
use crate::number::Exact;
use crate::rounding::{Precision, Radix};
use crate::short::Float;
use ramalog_arith::{FloatGuard, Nat};

/// No function has more arguments.
pub(super) const MAX_ARITY: usize = 2;
/// Longer values are planned, so that their memory is predicted.
const MAX_SHORT_BITS: u64 = 30_000;
/// The first try has this many more bits, for the roundings of a definition.
const GUARD_BITS: u64 = 4;

pub(super) fn argument(x: Float<'_>) -> Result<Argument> {
    Argument::from_limbs(x.negative, x.limbs.into(), vec![1], x.exponent)
}

/// One try with numbers of `bits` bits. Only `literals` show a definition what is whole, or is zero.
#[inline]
fn by_definition(
    symbol: &Symbol,
    arguments: &[Float<'_>],
    (bits, literals): (u64, bool),
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Option<Written>> {
    let (mut short, mut operands) = (Short::for_calls(bits, 1, context), [0; MAX_ARITY]);
    for (operand, &x) in operands.iter_mut().zip(arguments) {
        let exact = || Exact::new(x.negative, Nat::from_limbs(x.limbs), 1.into(), x.exponent, 0);
        *operand = if literals { short.literal(exact().into()) } else { short.point(x) }?;
    }
    let value = symbol.define(&mut short, &operands[..arguments.len()])?;
    Ok(short.read(value, |interval| target.interval(interval)))
}

/// Writes the value at finite arguments without high zero limbs.
pub(super) fn write(
    symbol: &'static Symbol,
    arguments: &[Float<'_>],
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Written> {
    let _guard = FloatGuard::new();
    let first = target.bits + GUARD_BITS;
    let tries = [(first, false), (first + 64, true), (2 * first + 128, true)];
    for settings in tries.into_iter().filter(|_| first <= MAX_SHORT_BITS) {
        match by_definition(symbol, arguments, settings, target, context) {
            Ok(Some(written)) => return Ok(written),
            Err(error) if error.is_undefined() => return Err(error),
            _ => {}
        }
    }
    let operands = arguments.iter().map(|&x| argument(x).map(Expr::from));
    by_graph(Expr::of_symbol(symbol, operands.collect::<Result<Vec<_>>>()?), target, context)
}

/// Writes the value of an expression, which may be exact.
#[cold]
pub(super) fn by_graph(
    expression: Expr,
    target: &mut Target<'_>,
    context: Option<&Context>,
) -> Result<Written> {
    let context = context.map_or_else(|| Context::new().with_threads(1), |it| Ok(it.clone()))?;
    let request = Request::list([Value::Whole(expression.into())].into());
    enclosure(request, target.bits, &context)?.write(target)
}

/// The one value of `request`, to `bits` significant bits.
pub(super) fn enclosure(mut request: Request, bits: u64, context: &Context) -> Result<Enclosure> {
    (request.precision, request.radix) = (Precision::Significant(bits), Radix::Binary);
    Ok(Enclosure::all(&request, context)?.swap_remove(0))
}
