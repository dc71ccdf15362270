//! The one-line calls, alone and on a [`Context`]. Those of the functions are made from their entries.

use super::enclosure::Enclosure;
use super::function::Function;
use super::job::Job;
use crate::context::Context;
use crate::error::Result;
use crate::expr::IntoArgument;
use crate::functions::{Symbol, each_family, symbol};
use crate::job::short::Call;
use crate::rounding::Precision;
use once_cell::race::OnceRef;

/// Runs a job on the context of a method, or on a new one for a plain call.
fn values(job: Job, precision: Precision, context: Option<&Context>) -> Result<Vec<Enclosure>> {
    job.precision(precision).enclosures(&context.cloned().unwrap_or_default())
}

/// Makes a plain call, which has no context, and the method of [`Context`].
macro_rules! call {
    (
        $(#[$doc:meta])*
        $name:ident($($x:ident: $type:ty),*) -> $result:ty = |$precision:ident, $context:ident| $body:expr
    ) => {
        $(#[$doc])*
        pub fn $name($($x: $type,)* $precision: Precision) -> Result<$result> {
            let $context = None;
            $body
        }

        impl Context {
            #[doc = concat!("As [`", stringify!($name), "`](crate::", stringify!($name), "()), with these settings.")]
            pub fn $name(&self, $($x: $type,)* $precision: Precision) -> Result<$result> {
                let $context = Some(self);
                $body
            }
        }
    };
}

/// The value of one call.
macro_rules! value {
    ($precision:ident, $context:ident, $name:literal $(, $x:ident)*) => {{
        // Finding it by name takes as long as a short value.
        static SYMBOL: OnceRef<'_, Symbol> = OnceRef::new();
        let arguments = [$($x.into_argument()?),*];
        let symbol = SYMBOL.get_or_init(|| symbol($name, arguments.len()));
        Enclosure::one(Call::new(Some(symbol), arguments), $precision, $context)
    }};
}

macro_rules! make_calls {
    ($(
        #[doc = $summary:literal]
        $function:ident($($x:ident),*) [$name:literal $(, $alias:literal)*],
            ($($example:literal),*) => $value:literal, $refuses:literal;
    )*) => {$(
        call! {
            #[doc = $summary]
            ///
            /// ```
            #[doc = concat!("let value = ramalog::", stringify!($function), "(", $(stringify!($example), ", ",)* "ramalog::Digits(10))?;")]
            #[doc = concat!("assert_eq!(value.to_decimal(ramalog::Round::Zero)?, ", stringify!($value), ");")]
            /// # Ok::<(), ramalog::Error>(())
            /// ```
            ///
            /// # Errors
            ///
            #[doc = concat!("As [`calc`].", $refuses)]
            $function($($x: impl IntoArgument),*) -> Enclosure =
                |precision, context| value!(precision, context, $name $(, $x)*)
        }
    )*};
}

each_family!(make_calls);

call! {
    /// Encloses the value of an expression, given as text or as an [`Expr`].
    ///
    /// ```
    /// let value = ramalog::calc("exp(pi*sqrt(163))", ramalog::Digits(14))?;
    /// assert_eq!(value.to_decimal(ramalog::Round::Zero)?, "262537412640768743.99999999999925");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Input`](crate::ErrorKind) for text that cannot be read, an argument outside a
    /// function's domain, and a size or a precision beyond its limit; the message shows the place.
    /// `Memory` if the computation does not fit, and `Interrupted` if its context is cancelled.
    calc(expression: impl IntoArgument) -> Enclosure =
        |precision, context| Enclosure::one(Call::new(None, [expression.into_argument()?]), precision, context)
}

call! {
    /// Encloses the natural logarithms of `arguments`, which share series.
    ///
    /// ```
    /// let logs = ramalog::log_many([2, 3, 5], ramalog::Digits(5))?;
    /// assert_eq!(logs[2].to_decimal(ramalog::Round::Zero)?, "1.60943");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`log`].
    log_many(arguments: impl IntoIterator<Item: IntoArgument>) -> Vec<Enclosure> =
        |precision, context| values(Job::new(Function::Log, arguments)?, precision, context)
}

call! {
    /// Encloses the arctangents of `arguments`, which share series.
    ///
    /// ```
    /// let angles = ramalog::atan_many(["1/2", "1/3"], ramalog::Digits(5))?;
    /// assert_eq!(angles[0].to_decimal(ramalog::Round::Zero)?, "0.46364");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`atan`].
    atan_many(arguments: impl IntoIterator<Item: IntoArgument>) -> Vec<Enclosure> =
        |precision, context| values(Job::new(Function::Atan, arguments)?, precision, context)
}
