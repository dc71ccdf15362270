//! Arguments: exact numbers from text and from other libraries, expressions and enclosures.

use super::names::find;
use super::parse::{as_number, parse};
use super::place::shortened;
use super::tree::{BYTES_PER_PART, Expr, Term, write_exact};
use crate::ball::Ball;
use crate::error::{Error, Result};
use crate::functions::Reals;
use crate::graph::Id;
use crate::number::{Decimal, Exact, FixedPoint};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use ramalog_arith::Nat;
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// The peak for each character of a long number while it is read: its line, its text, its digits
/// and their conversion.
const BYTES_PER_CHARACTER: u64 = 6;

#[derive(Clone)]
enum Form {
    /// It is its own text.
    Decimal(Decimal),
    Exact(Arc<Exact>),
    Expression(Expr),
}

/// The argument of a function: an exact rational number, an expression, or an enclosure.
///
/// It is parsed from text such as `7`, `22/7`, `-1e-399` or `pi/5`, and displays as it was typed.
///
/// ```
/// let x: ramalog::Argument = "2^127 - 1".parse()?;
/// assert_eq!(x.to_string(), "2^127 - 1");
/// assert!("2pi".parse::<ramalog::Argument>().unwrap_err().to_string().contains("2*pi"));
/// # Ok::<(), ramalog::Error>(())
/// ```
#[derive(Clone)]
pub struct Argument {
    form: Form,
    text: Option<Arc<str>>,
}

impl Argument {
    /// The exact value of a fixed-point number.
    pub fn from_fixed_point(x: FixedPoint) -> Self {
        // No number in memory has more places, and with them exponents stay far inside 64 bits.
        let twos = -(x.bits.min(1 << 56) as i64);
        Self::exact(Exact::new(x.negative, Nat::from_limbs(x.limbs), 1.into(), twos, 0))
    }

    /// `±numerator / denominator * 2^twos` from little-endian limbs, not necessarily in lowest terms.
    pub fn from_limbs(
        negative: bool,
        numerator: Vec<u64>,
        denominator: Vec<u64>,
        twos: i64,
    ) -> Result<Self> {
        let denominator = Nat::from_limbs(denominator);
        if denominator.is_zero() {
            return Err(Error::input("an argument has a denominator of zero"));
        }
        if twos.unsigned_abs() > 1 << 55 {
            return Err(Error::input("a binary exponent may be at most 2^55 in size"));
        }
        Ok(Self::exact(Exact::new(negative, Nat::from_limbs(numerator), denominator, twos, 0)))
    }

    /// About the memory that it takes to parse `text` and to hold the argument in a job.
    ///
    /// Parsing has no [`Context`](crate::Context), so ask this first if a text may be too long for a limit.
    pub fn bytes_for(text: &str) -> u64 {
        let is_sign = |byte: u8| {
            b"+-*/%^!([,".iter().fold(!byte.is_ascii(), |found, &sign| found | (byte == sign))
        };
        // A count that fits a byte is vectorised.
        let count = |run: &[u8]| run.iter().map(|&byte| u8::from(is_sign(byte))).sum::<u8>();
        let signs: u64 = text.as_bytes().chunks(128).map(|run| u64::from(count(run))).sum();
        BYTES_PER_CHARACTER * text.len() as u64 + BYTES_PER_PART * signs
    }

    /// Whether its value is complex, as [`Expr::is_complex`] tells.
    pub fn is_complex(&self) -> bool {
        matches!(&self.form, Form::Expression(x) if x.is_complex())
    }

    /// The complex value of which this is the real part and `next` the imaginary one, if there is one.
    pub(crate) fn pair_with(&self, next: &Self) -> Option<&Expr> {
        let (Form::Expression(x), Form::Expression(y)) = (&self.form, &next.form) else {
            return None;
        };
        let ((z, false), (other, true)) = x.as_part().zip(y.as_part())? else { return None };
        Arc::ptr_eq(&z.0, &other.0).then_some(z)
    }

    pub(crate) fn exact(x: Exact) -> Self {
        Self { form: Form::Exact(Arc::new(x)), text: None }
    }

    /// Any number in `ball`.
    pub(crate) fn of_ball(ball: Ball) -> Self {
        match ball.radius().is_zero() {
            true => Self::exact(Exact::midpoint(&ball)),
            false => Expr::new(Term::Enclosure(Arc::new(ball)), Vec::new()).into(),
        }
    }

    /// The value, if it was given as a number.
    pub(crate) fn as_exact(&self) -> Option<Cow<'_, Exact>> {
        match &self.form {
            Form::Decimal(x) => Some(Cow::Owned((*x).into())),
            Form::Exact(x) => Some(Cow::Borrowed(x)),
            Form::Expression(_) => None,
        }
    }

    #[inline]
    pub(crate) fn as_decimal(&self) -> Option<Decimal> {
        if let Form::Decimal(x) = self.form { Some(x) } else { None }
    }

    /// The value, or a refusal that names the place.
    #[inline]
    pub(crate) fn add_to(&self, on: &mut dyn Reals) -> Result<Id> {
        match &self.form {
            Form::Decimal(x) => on.decimal(*x),
            Form::Exact(x) => on.literal(x.clone()),
            Form::Expression(expression) => expression.add_to(on),
        }
    }

    /// About the memory that it takes, with its text.
    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        let text = self.text.as_ref().map_or(0, |text| text.len() as u64);
        match &self.form {
            Form::Decimal(x) => u64::from(x.digits.checked_ilog2().unwrap_or(0)) / 2,
            Form::Exact(x) => text + x.bytes(),
            Form::Expression(x) => text + text / 2 + x.bytes(),
        }
    }

    pub(crate) fn is_number(&self) -> bool {
        !matches!(self.form, Form::Expression(_))
    }

    /// The text, cut to a length that suits a message.
    pub(crate) fn shortened(&self) -> String {
        shortened(&self.text())
    }

    fn text(&self) -> Cow<'_, str> {
        match (&self.text, &self.form) {
            (Some(text), _) => Cow::Borrowed(text),
            (None, Form::Decimal(x)) => x.to_string().into(),
            (None, Form::Exact(x)) => write_exact(x).into(),
            (None, Form::Expression(expression)) => expression.to_string().into(),
        }
    }
}

impl From<Expr> for Argument {
    fn from(expression: Expr) -> Self {
        let form = match &expression.0.term {
            Term::Exact(x) => Form::Exact(x.clone()),
            _ => Form::Expression(expression),
        };
        Self { form, text: None }
    }
}

impl From<Argument> for Expr {
    fn from(argument: Argument) -> Self {
        match argument.form {
            Form::Decimal(x) => Self::number(x.into()),
            Form::Exact(x) => Self::new(Term::Exact(x), Vec::new()),
            Form::Expression(expression) => expression,
        }
    }
}

impl Expr {
    /// The function or constant with this name, as [`symbols`](crate::symbols) lists them, at `arguments`.
    ///
    /// ```
    /// let angle = ramalog::Expr::call("atan2", ["3", "-4"])?;
    /// assert_eq!(angle.to_string(), "atan2(3, -4)");
    /// # Ok::<(), ramalog::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Refuses an unknown name, a wrong number of arguments, and text that is no expression.
    pub fn call(name: &str, arguments: impl IntoIterator<Item: IntoArgument>) -> Result<Self> {
        let operands = arguments.into_iter().map(|x| x.into_argument().map(Self::from));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        Ok(Self::of_symbol(find(name, operands.len()).map_err(Error::input)?, operands))
    }
}

impl FromStr for Argument {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some(x) = Decimal::parse(text) {
            return Ok(Self { form: Form::Decimal(x), text: None });
        }
        let number = as_number(text.trim())?;
        let text: Arc<str> = text.trim().into();
        let argument =
            number.map_or_else(|| parse(&text).map(Self::from), |x| Ok(Self::exact(x)))?;
        Ok(Self { text: Some(text), ..argument })
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Argument").field(&self.shortened()).finish()
    }
}

/// What can be an [`Argument`]: integers, text, expressions, dashu's and num-bigint's numbers, and enclosures.
///
/// Floats are left out on purpose: `0.1` is not a tenth, but `"0.1"` is.
pub trait IntoArgument {
    /// Fails for text that is no number and no expression.
    fn into_argument(self) -> Result<Argument>;
}

impl<T: IntoArgument + Clone> IntoArgument for &T {
    fn into_argument(self) -> Result<Argument> {
        self.clone().into_argument()
    }
}

impl IntoArgument for Argument {
    #[inline]
    fn into_argument(self) -> Result<Argument> {
        Ok(self)
    }
}

impl IntoArgument for &str {
    fn into_argument(self) -> Result<Argument> {
        self.parse()
    }
}

impl IntoArgument for String {
    fn into_argument(self) -> Result<Argument> {
        self.parse()
    }
}

impl IntoArgument for FixedPoint {
    fn into_argument(self) -> Result<Argument> {
        Ok(Argument::from_fixed_point(self))
    }
}

impl IntoArgument for Expr {
    fn into_argument(self) -> Result<Argument> {
        Ok(self.into())
    }
}

macro_rules! rational_arguments {
    ($($number:ty),*) => {$(
        impl IntoArgument for $number {
            fn into_argument(self) -> Result<Argument> {
                Ok(Argument::exact(Exact::from(&RBig::from(self))))
            }
        }
    )*};
}

rational_arguments!(i128, u128, IBig, UBig, RBig);

macro_rules! word_arguments {
    ($($number:ty),*) => {$(
        impl IntoArgument for $number {
            #[inline]
            fn into_argument(self) -> Result<Argument> {
                let x = Decimal::integer((self as i128) < 0, (self as i128).unsigned_abs() as u64);
                Ok(Argument { form: Form::Decimal(x), text: None })
            }
        }
    )*};
}

word_arguments!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

#[cfg(feature = "num-bigint")]
impl IntoArgument for num_bigint::BigUint {
    fn into_argument(self) -> Result<Argument> {
        FixedPoint::new(false, self.to_u64_digits(), 0).into_argument()
    }
}

#[cfg(feature = "num-bigint")]
impl IntoArgument for num_bigint::BigInt {
    fn into_argument(self) -> Result<Argument> {
        let (sign, limbs) = self.to_u64_digits();
        FixedPoint::new(sign == num_bigint::Sign::Minus, limbs, 0).into_argument()
    }
}
