//! mpmath's numbers, from and to the tuples `(sign, mantissa, exponent, bits)` that it keeps them as.

use super::operand::Operand;
use crate::request::{BRIEF_LENGTH, limbs};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyList, PyString};
use ramalog::{Error, ErrorKind, Float, Result, Round};

/// mpmath's letters for the roundings.
const ROUNDINGS: [(&str, Round); 5] = [
    ("n", Round::Nearest),
    ("d", Round::Zero),
    ("c", Round::Ceiling),
    ("f", Round::Floor),
    ("u", Round::Away),
];

/// Longer numbers and larger exponents are left to a request, which knows their limits.
const MAX_BITS: u64 = 3 * BRIEF_LENGTH;
const MAX_EXPONENT: u64 = 1 << 40;

type Object<'py> = Bound<'py, PyAny>;

/// Declares the strings that a call would otherwise make each time. PyO3's own cache fills under a lock.
macro_rules! names {
    ($($field:ident)*) => {
        pub struct Mpmath { from_bytes: Py<PyAny>, $($field: Py<PyString>,)* }

        impl Mpmath {
            pub fn new(py: Python<'_>) -> PyResult<Self> {
                Ok(Self {
                    from_bytes: py.get_type::<PyInt>().getattr("from_bytes")?.unbind(),
                    $($field: PyString::intern(py, stringify!($field)).unbind(),)*
                })
            }
        }
    };
}

names!(context _prec_rounding _mpf_ _mpc_ make_mpf make_mpc one j __index__ to_bytes little);

/// The `mpf` or the `mpc` of one of mpmath's contexts, with its present settings.
pub struct Class<'py> {
    class: Object<'py>,
    context: Object<'py>,
    one: Object<'py>,
    pub is_complex: bool,
    pub bits: u64,
    pub round: Round,
}

/// `±limbs * 2^exponent`, with limbs that are odd or none.
pub struct Binary(bool, Vec<u64>, i64);

impl Binary {
    /// The float of `bits` bits that `write` gives, if it is finite and of moderate size.
    pub fn new(bits: u64, write: impl FnOnce(&mut [u64]) -> Result<Float<'_>>) -> Result<Self> {
        let mut limbs = vec![0; bits.div_ceil(64) as usize];
        let Float { negative, exponent, .. } = write(&mut limbs)?;
        if exponent.unsigned_abs() >= MAX_EXPONENT {
            return Err(Error::new(ErrorKind::Input, "the value is not of moderate size"));
        }
        let Some(first) = limbs.iter().position(|&limb| limb != 0) else {
            return Ok(Self(false, Vec::new(), 0));
        };
        let (shift, mut above) = (limbs[first].trailing_zeros(), 0);
        limbs.drain(..first);
        for limb in limbs.iter_mut().rev() {
            (*limb, above) =
                (((above << 64 | u128::from(*limb)) >> shift) as u64, u128::from(*limb));
        }
        Ok(Self(negative, limbs, exponent + 64 * first as i64 + i64::from(shift)))
    }
}

impl Mpmath {
    /// `class`, if it is one of mpmath's and its precision is short.
    pub fn class<'py>(&self, class: &Object<'py>, round: Option<Round>) -> Option<Class<'py>> {
        let context = class.getattr(&self.context).ok()?;
        let (one, both) =
            (context.getattr(&self.one).ok()?, context.getattr(&self._prec_rounding).ok()?);
        let (is_complex, both) = (!one.get_type().is(class), both.cast::<PyList>().ok()?);
        if is_complex && !context.getattr(&self.j).ok()?.get_type().is(class) {
            return None;
        }
        let bits = both.get_item(0).ok()?.extract().ok().filter(|&bits| bits <= MAX_BITS)?;
        let letter = both.get_item(1).ok()?;
        let letter = letter.cast::<PyString>().ok()?.to_str().ok()?;
        let round = round.or_else(|| Some(ROUNDINGS.iter().find(|it| it.0 == letter)?.1))?;
        Some(Class { class: class.clone(), context, one, is_complex, bits, round })
    }

    /// `x`, if it is of that class, finite and short.
    pub fn operand(&self, class: &Class<'_>, x: &Object<'_>) -> Option<Operand> {
        let real = |parts: Object<'_>| {
            let (sign, mantissa, exponent, bits): (u8, Object<'_>, i64, u64) =
                parts.extract().ok()?;
            (bits <= MAX_BITS && exponent.unsigned_abs() < MAX_EXPONENT).then_some(())?;
            let (mantissa, length) =
                (mantissa.call_method0(&self.__index__).ok()?, 8 * bits.div_ceil(64));
            let bytes = mantissa.call_method1(&self.to_bytes, (length, &self.little)).ok()?;
            Some(Operand::Binary(
                sign != 0,
                limbs(bytes.cast::<PyBytes>().ok()?.as_bytes()),
                exponent,
            ))
        };
        match x.get_type().is(&class.class).then_some(class.is_complex)? {
            false => real(x.getattr(&self._mpf_).ok()?),
            true => {
                let (re, im) = x.getattr(&self._mpc_).ok()?.extract().ok()?;
                Some(Operand::Complex(Box::new([real(re)?, real(im)?])))
            }
        }
    }

    pub fn number<'py>(
        &self,
        class: &Class<'py>,
        re: &Binary,
        im: Option<&Binary>,
    ) -> PyResult<Object<'py>> {
        // mpmath's integers are those of its backend.
        let (py, integer) =
            (class.one.py(), class.one.getattr(&self._mpf_)?.get_item(1)?.get_type());
        let parts = |&Binary(negative, ref limbs, exponent): &Binary| {
            let bytes = PyBytes::new_with(py, 8 * limbs.len(), |room| {
                let words = room.as_chunks_mut().0.iter_mut().zip(limbs);
                words.for_each(|(word, limb)| *word = limb.to_le_bytes());
                Ok(())
            })?;
            let mantissa =
                integer.call1((self.from_bytes.bind(py).call1((bytes, &self.little))?,))?;
            let bits = limbs.last().map_or(0, |top| 64 * limbs.len() as u32 - top.leading_zeros());
            PyResult::Ok((u8::from(negative), mantissa, exponent, bits))
        };
        match im {
            None => class.context.call_method1(&self.make_mpf, (parts(re)?,)),
            Some(im) => class.context.call_method1(&self.make_mpc, ((parts(re)?, parts(im)?),)),
        }
    }
}
