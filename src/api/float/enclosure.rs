//! A computed value as a binary float.

use super::decide::{Target, Written};
use crate::api::enclosure::Enclosure;
use crate::ball::Ball;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::expr::Argument;
use crate::functions::Symbol;
use crate::job::short::Call;
use crate::program::Memory;
use crate::rounding::{Precision, Radix, Round, Style};
use crate::short::Float;
use ramalog_arith::{FloatGuard, Nat};

fn midpoint(ball: &Ball) -> Float<'_> {
    Float::new(ball.is_negative(), ball.mantissa().limbs(), ball.exponent())
}

impl Symbol {
    /// The value at `arguments`, as [`Context::calc`] gives that of the call, with no search for the name.
    ///
    /// ```
    /// # use ramalog::*;
    /// let root = symbols().find(|symbol| symbol.name() == "root").unwrap();
    /// let value = root.enclose(&["8".parse()?, "3".parse()?], Digits(2), &Context::new())?;
    /// assert_eq!(value.to_decimal(Round::Zero)?, "2.00");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn enclose(
        &'static self,
        arguments: &[Argument],
        precision: Precision,
        context: &Context,
    ) -> Result<Enclosure> {
        let arguments = self.counted(arguments)?;
        let arguments = [arguments.first().cloned(), arguments.get(1).cloned()];
        Enclosure::one(Call { symbol: Some(self), arguments }, precision, Some(context))
    }

    /// The arguments, if they are as many as it takes.
    #[inline]
    pub(super) fn counted<'a, T>(&self, arguments: &'a [T]) -> Result<&'a [T]> {
        let refusal = || Error::input(format!("the number of arguments is wrong for {self:?}"));
        (arguments.len() == self.arity()).then_some(arguments).ok_or_else(refusal)
    }
}

impl Enclosure {
    /// The value, correctly rounded to `bits` significant bits, in the limbs `out`. The layout is that of
    /// [`round_into`](crate::round_into).
    ///
    /// ```
    /// # use ramalog::*;
    /// let mut out = [0];
    /// let tenth = calc("0.1", Significant(8))?.round_into(24, Round::Nearest, &mut out)?;
    /// assert_eq!((tenth.limbs[0] >> 40, tenth.exponent + 40), (0xcccccd, -27));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn round_into<'a>(&self, bits: u64, round: Round, out: &'a mut [u64]) -> Result<Float<'a>> {
        let _guard = FloatGuard::new();
        let mut target = Target::new(bits, round, out)?;
        let written = match target.ball(&self.ball, 0) {
            Some(written) => written,
            None => target.exact(midpoint(&self.by_digits(bits, round)?)),
        };
        Ok(target.finish(written).0)
    }

    /// The value as an exact number, if it is proven to be rational.
    ///
    /// ```
    /// # use ramalog::*;
    /// assert_eq!(calc("sin(pi/6)", Digits(5))?.to_exact().unwrap().to_string(), "1/2");
    /// assert!(pi(Digits(5))?.to_exact().is_none());
    /// # Ok::<(), Error>(())
    /// ```
    pub fn to_exact(&self) -> Option<Argument> {
        let _guard = FloatGuard::new();
        let near = self.refiner().near().filter(|near| near.side.is_eq())?;
        Some(Argument::exact(near.point))
    }

    /// Writes the value with its direction, which takes a proof of whether it is exact.
    pub(super) fn write(&self, target: &mut Target<'_>) -> Result<Written> {
        if let Some(written) = target.ball(&self.ball, 0) {
            return Ok(written);
        }
        let cut = self.by_digits(target.bits + 1, Round::Zero)?;
        Ok(match cut == self.by_digits(target.bits + 1, Round::Away)? {
            true => target.exact(midpoint(&cut)),
            false => target.beside(midpoint(&cut), true),
        })
    }

    /// The rounded value as a point, with all the retries and the exact knowledge that digits get.
    fn by_digits(&self, bits: u64, round: Round) -> Result<Ball> {
        let style = Style { precision: Precision::Significant(bits), round, radix: Radix::Binary };
        let on = Memory::new(self.context());
        let value = self.refiner().rounded(self.ball.clone().into(), &on, style)?;
        let mut digits = value.integer_digits().as_bytes().to_vec();
        let written =
            value.write_fraction(&mut |more| std::io::Write::write_all(&mut digits, more));
        self.context().proceed()?;
        written.map_err(|error| Error::failure(error.to_string()))?;
        let limb = |digits: &[u8]| digits.iter().fold(0, |n, &it| 2 * n + u64::from(it & 1));
        let mantissa = Nat::from_limbs(digits.rchunks(64).map(limb).collect::<Vec<_>>());
        let exponent = value.exponent().unwrap_or(0) - value.places() as i64;
        Ok(Ball::point(value.is_negative(), mantissa, exponent))
    }
}
