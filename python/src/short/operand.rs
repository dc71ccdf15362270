//! The arguments of a short call.

use crate::request::{self, Number};
use ramalog::{Argument, Float, Result};

pub enum Operand {
    /// `±limbs * 2^exponent`.
    Binary(bool, Vec<u64>, i64),
    Complex(Box<[Operand; 2]>),
    Other(Number),
}

impl Operand {
    /// The number, if it is binary and not zero. Floats have values at zero that exact numbers lack.
    pub fn float(&self) -> Option<Float<'_>> {
        let Self::Binary(negative, limbs, exponent) = self else { return None };
        (!limbs.is_empty()).then(|| Float::new(*negative, limbs, *exponent))
    }

    pub fn argument(&self) -> Result<Argument> {
        match self {
            Self::Binary(sign, limbs, twos) => {
                Argument::from_limbs(*sign, limbs.clone(), vec![1], *twos)
            }
            Self::Complex(parts) => {
                Ok(request::complex(parts[0].argument()?, parts[1].argument()?))
            }
            Self::Other(number) => number.argument(),
        }
    }
}
