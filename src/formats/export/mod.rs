//! Formulas for other programs.

mod flint;
mod gp;
mod latex;
mod ycruncher;

use crate::error::{Error, Result};
use crate::formula::{Constant, Formula, Term};
use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use ramalog_arith::FloatGuard;

/// A way to write a [`Formula`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormulaFormat {
    /// For reading.
    #[default]
    Text,
    /// What [`FormulaFile`](crate::FormulaFile) reads back.
    Json,
    /// A y-cruncher formula file: one value, with integers of 64 bits.
    YCruncher,
    /// A PARI/GP script that prints the values at GP's current precision.
    Gp,
    /// A C program that sums the series with FLINT's `hypgeom_t`.
    Flint,
    /// An `align*` environment.
    Latex,
}

impl Formula {
    /// The formula as the text of a file.
    pub fn export(&self, format: FormulaFormat) -> Result<String> {
        let _guard = FloatGuard::new();
        match format {
            FormulaFormat::Text => Ok(format!("{self}\n")),
            FormulaFormat::Json => Ok(super::json::write(self)),
            FormulaFormat::YCruncher => ycruncher::write(self),
            FormulaFormat::Gp => Ok(gp::write(self)),
            FormulaFormat::Flint => Ok(flint::write(self)),
            FormulaFormat::Latex => Ok(latex::write(self)),
        }
    }

    /// The formula for value `index` alone, counted from 0, with the series that it needs.
    pub fn select(&self, index: usize) -> Result<Self> {
        if index >= self.count() {
            return Err(Error::input(format!("the formula has {} values", self.count())));
        } else if let Some(value) = self.expressions.get(index) {
            return Ok(Self::of_used(&self.members, vec![value.clone()]).0);
        }
        Ok(self.rows(&[index]).with_exponents())
    }

    /// The formula for these of its values.
    pub(super) fn rows(&self, rows: &[usize]) -> Self {
        let is_used = |&j: &usize| rows.iter().any(|&i| !self.coefficients[i][j].is_zero());
        let used: Vec<_> = (0..self.members.len()).filter(is_used).collect();
        Self::new(
            gather(&self.constants, rows),
            gather(&self.members, &used),
            rows.iter().map(|&i| gather(&self.coefficients[i], &used)).collect(),
        )
        .expect("a row has a weight for each series")
    }

    /// Guard bits for the cancellation that large weights and a small value cause.
    fn guard_bits(&self) -> usize {
        let arguments = self.constants.iter().filter_map(|constant| match constant {
            Constant::Log(x) | Constant::Atanh(x) | Constant::Atan(x) => Some(x.denominator()),
            Constant::Pi => None,
        });
        let weights = self.coefficients.iter().flatten().map(RBig::numerator);
        let length =
            |x: &RBig| x.numerator().unsigned_abs().bit_len().max(x.denominator().bit_len());
        let parts = self.expressions.iter().flat_map(|(_, term)| term.parts());
        let numbers = parts.flat_map(Term::terms).map(|(weight, _)| length(&weight));
        64 + arguments.map(BitTest::bit_len).chain(numbers).max().unwrap_or(0)
            + weights.map(|weight| weight.unsigned_abs().bit_len()).max().unwrap_or(0)
    }

    /// The values, the cost and the precision, for a comment.
    fn title(&self) -> String {
        let names = joined(self.values().map(|(name, _)| name.replace("*/", "* /")), ", ");
        let digits = self.digits().map(|digits| format!(", planned for {digits} digits"));
        let (count, cost) = (self.members.len(), self.cost());
        format!("{names} by {count} series, of cost {cost:.6}{}", digits.unwrap_or_default())
    }
}

fn gather<T: Clone>(all: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| all[index].clone()).collect()
}

fn joined(items: impl IntoIterator<Item: ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}
