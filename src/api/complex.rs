//! A complex value, as its two parts.

use super::enclosure::Enclosure;
use crate::context::Context;
use crate::error::Result;
use crate::expr::{Expr, IntoArgument};
use crate::job::{Request, Value};
use crate::rounding::Precision;

/// Encloses the real and the imaginary part of an expression, which is taken as complex.
///
/// ```
/// use ramalog::{Digits, Round};
///
/// let [re, im] = ramalog::calc_complex("log(-2)", Digits(5))?;
/// assert_eq!([re.to_decimal(Round::Zero)?, im.to_decimal(Round::Zero)?], ["0.69314", "3.14159"]);
/// # Ok::<(), ramalog::Error>(())
/// ```
///
/// # Errors
///
/// As [`calc`](crate::calc). It also refuses a value whose side of a branch cut cannot be proven.
pub fn calc_complex(expression: impl IntoArgument, precision: Precision) -> Result<[Enclosure; 2]> {
    Context::new().calc_complex(expression, precision)
}

impl Context {
    /// As [`calc_complex`], with these settings.
    pub fn calc_complex(
        &self,
        expression: impl IntoArgument,
        precision: Precision,
    ) -> Result<[Enclosure; 2]> {
        let _guard = ramalog_arith::FloatGuard::new();
        let z = Expr::from(expression.into_argument()?);
        let mut request =
            Request::list([z.clone().re(), z.im()].map(|part| Value::Whole(part.into())).into());
        request.precision = precision;
        Ok(Enclosure::all(&request, self)?.try_into().expect("each part has an enclosure"))
    }
}
