//! One short value, without the microseconds that a request takes to make and to read.
//!
//! It knows the commonest keywords and types. Any other call, and any that fails, is left to a request.

mod mpmath;
mod operand;

use crate::call::run_brief;
use crate::request::{self, BRIEF_LENGTH, Number};
use mpmath::{Binary, Class, Mpmath};
use operand::Operand;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString, PyTuple, PyType};
use ramalog::{
    Argument, Context, Digits, Enclosure, Error, ErrorKind, FloatFormat, Job, Precision, Result,
    Round, Significant, Symbol,
};

type Object<'py> = Bound<'py, PyAny>;

/// The type of the result.
enum Form<'py> {
    Decimal(Precision),
    Double,
    /// Perhaps a class of mpmath.
    Other(Object<'py>),
}

/// A value, and its imaginary part if it is complex.
type Parts<T> = (T, Option<T>);

fn each_part<T, U, E>((re, im): Parts<T>, map: impl Fn(T) -> Result<U, E>) -> Result<Parts<U>, E> {
    Ok((map(re)?, im.map(map).transpose()?))
}

/// The short calls of the function or constant with one name, or of `calc`.
#[pyclass(frozen, module = "ramalog._native")]
pub struct ShortCall {
    name: String,
    /// One for each number of arguments, if it is in the table of symbols.
    symbols: Vec<&'static Symbol>,
    encode: Py<PyAny>,
    decimal: Py<PyAny>,
    complex: Py<PyAny>,
    mpmath: Mpmath,
}

#[pymethods]
impl ShortCall {
    /// `encode` and `complex` are `encode` and `Complex` of `_numbers`.
    #[new]
    fn new(py: Python<'_>, name: String, encode: Py<PyAny>, complex: Py<PyAny>) -> PyResult<Self> {
        Ok(Self {
            symbols: ramalog::symbols().filter(|symbol| symbol.name() == name).collect(),
            decimal: py.import("decimal")?.getattr("Decimal")?.unbind(),
            mpmath: Mpmath::new(py)?,
            name,
            encode,
            complex,
        })
    }

    /// The value, or None if it takes a request.
    fn value<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        options: &Bound<'py, PyDict>,
    ) -> PyResult<Option<Object<'py>>> {
        let count = arguments.len();
        let is_counted = self.symbol(count).is_some() || self.symbols.is_empty() && count == 1;
        match form(options).filter(|_| is_counted) {
            None => Ok(None),
            Some((Form::Double, round)) => Ok(self.double(arguments, round)),
            Some((Form::Decimal(precision), round)) => self.decimal(arguments, precision, round),
            Some((Form::Other(class), round)) => match self.mpmath.class(&class, round) {
                Some(class) => self.of_class(arguments, &class),
                None => Ok(None),
            },
        }
    }
}

/// The result's type and the rounding, if `options` holds nothing else and nothing that needs a check.
fn form<'py>(options: &Bound<'py, PyDict>) -> Option<(Form<'py>, Option<Round>)> {
    let (mut form, mut round) = (None, None);
    for (key, value) in options {
        let count = || {
            let count = value.cast_exact::<PyInt>().ok()?.extract().ok()?;
            (1..=BRIEF_LENGTH).contains(&count).then_some(count)
        };
        let chosen = match key.cast::<PyString>().ok()?.to_str().ok()? {
            "digits" => Form::Decimal(Digits(count()?)),
            "significant" => Form::Decimal(Significant(count()?)),
            "to" if value.is(options.py().get_type::<PyFloat>()) => Form::Double,
            "to" if value.is_instance_of::<PyType>() => Form::Other(value),
            "round" => {
                let name = value.cast::<PyString>().ok()?.to_str().ok()?;
                round = Some(Round::NAMES.iter().find(|it| it.0 == name)?.1);
                continue;
            }
            _ => return None,
        };
        form.replace(chosen).is_none().then_some(())?;
    }
    Some((form.unwrap_or(Form::Decimal(Digits(50))), round))
}

/// What `work` gives on this thread, unless it fails or is long.
fn briefly<T: Send>(py: Python<'_>, work: impl FnOnce(&Context) -> Result<T> + Send) -> Option<T> {
    run_brief(py, |context| Ok(work(context).ok())).ok()??
}

/// The digits, unless they are many. Only a point, such as a power of two, has many without a long plan.
fn text(value: &Enclosure, round: Round) -> Result<String> {
    if value.radius_log2().is_none()
        && value.round_into(1, round, &mut [0])?.exponent > 3 * BRIEF_LENGTH as i64
    {
        return Err(Error::new(ErrorKind::Input, "the value is long"));
    }
    value.to_decimal(round)
}

impl ShortCall {
    fn symbol(&self, arity: usize) -> Option<&'static Symbol> {
        self.symbols.iter().copied().find(|symbol| symbol.arity() == arity)
    }

    /// The arguments, if they are short and none is -0.
    fn operands(
        &self,
        arguments: &Bound<'_, PyTuple>,
        class: Option<&Class<'_>>,
    ) -> PyResult<Option<Vec<Operand>>> {
        let operand = |x: Object<'_>| {
            if let Some(operand) = class.and_then(|class| self.mpmath.operand(class, &x)) {
                return Ok(Some(operand));
            }
            let is_plain =
                x.is_exact_instance_of::<PyInt>() || x.is_exact_instance_of::<PyString>();
            let number = match is_plain.then(|| x.extract::<Number>()) {
                Some(Ok(number)) => number,
                _ => self.encode.bind(x.py()).call1((x,))?.extract()?,
            };
            Ok(match number {
                Number::Binary((true, above, ..)) if above.is_empty() => None,
                number => (number.length() <= BRIEF_LENGTH).then_some(Operand::Other(number)),
            })
        };
        arguments.iter().map(operand).collect()
    }

    fn enclose(
        &self,
        operands: &[Operand],
        is_complex: bool,
        precision: Precision,
        context: &Context,
    ) -> Result<Parts<Enclosure>> {
        let arguments = operands.iter().map(Operand::argument).collect::<Result<Vec<_>>>()?;
        let is_real = !is_complex && !arguments.iter().any(Argument::is_complex);
        let value = match self.symbol(arguments.len()) {
            Some(symbol) if is_real => symbol.enclose(&arguments, precision, context)?,
            None if is_real && self.name == "calc" => context.calc(&arguments[0], precision)?,
            _ => {
                let parts = request::parts(request::call(&self.name, &arguments, is_complex)?);
                let mut parts =
                    Job::unchecked(None, parts)?.precision(precision).enclosures(context)?;
                return Ok((parts.swap_remove(0), parts.pop()));
            }
        };
        Ok((value, None))
    }

    fn double<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        round: Option<Round>,
    ) -> Option<Object<'py>> {
        let (symbol, round) = (self.symbol(arguments.len())?, round.unwrap_or(Round::Nearest));
        let doubles = arguments.iter().map(|x| Some(x.cast::<PyFloat>().ok()?.value()));
        let (doubles, mut bits) = (doubles.collect::<Option<Vec<_>>>()?, 0);
        briefly(arguments.py(), |context| {
            symbol.floats(&doubles, FloatFormat::Binary64, round, context, |value| {
                bits = value.to_bits() as u64;
                Ok(())
            })
        })?;
        Some(PyFloat::new(arguments.py(), f64::from_bits(bits)).into_any())
    }

    fn decimal<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        precision: Precision,
        round: Option<Round>,
    ) -> PyResult<Option<Object<'py>>> {
        let usual = if let Digits(_) = precision { Round::Zero } else { Round::Nearest };
        let (py, round) = (arguments.py(), round.unwrap_or(usual));
        let texts = self.operands(arguments, None)?.and_then(|operands| {
            briefly(py, |context| {
                each_part(self.enclose(&operands, false, precision, context)?, |it| {
                    text(&it, round)
                })
            })
        });
        let Some(texts) = texts else { return Ok(None) };
        match each_part(texts, |text| self.decimal.bind(py).call1((text,)))? {
            (re, None) => Ok(Some(re)),
            (re, Some(im)) => self.complex.bind(py).call1((re, im)).map(Some),
        }
    }

    fn of_class<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        class: &Class<'py>,
    ) -> PyResult<Option<Object<'py>>> {
        let Class { bits, round, is_complex, .. } = *class;
        let Some(operands) = self.operands(arguments, Some(class))? else { return Ok(None) };
        let symbol = self.symbol(operands.len()).filter(|_| !is_complex);
        let value = briefly(arguments.py(), |context| {
            if let Some((symbol, floats)) =
                symbol.zip(operands.iter().map(Operand::float).collect::<Option<Vec<_>>>())
            {
                let value = Binary::new(bits, |out| {
                    Ok(symbol.round_into(&floats, bits, round, out, Some(context))?.0)
                });
                return Ok((value?, None));
            }
            let parts =
                self.enclose(&operands, is_complex, Significant(bits * 302 / 1000 + 1), context)?;
            each_part(parts, |part| Binary::new(bits, |out| part.round_into(bits, round, out)))
        });
        let value = value.filter(|(_, im)| im.is_some() == is_complex);
        value.map(|(re, im)| self.mpmath.number(class, &re, im.as_ref())).transpose()
    }
}
