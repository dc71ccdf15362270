//! The class `ramalog.Formula`.

use crate::call::{Settings, choose, exception};
use dashu_int::{IBig, UBig};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};
use ramalog::{Context, Digits, FloatGuard, FormulaFile, FormulaFormat};
use std::path::PathBuf;

const FORMATS: [(&str, FormulaFormat); 6] = [
    ("text", FormulaFormat::Text),
    ("json", FormulaFormat::Json),
    ("y-cruncher", FormulaFormat::YCruncher),
    ("gp", FormulaFormat::Gp),
    ("flint", FormulaFormat::Flint),
    ("latex", FormulaFormat::Latex),
];

/// Python limits the length of decimal text, and not that of hexadecimal.
fn integer<'py>(py: Python<'py>, n: &IBig) -> PyResult<Bound<'py, PyAny>> {
    py.get_type::<pyo3::types::PyInt>().call1((format!("{n:x}"), 16))
}

fn fraction<'py>(py: Python<'py>, above: &IBig, below: &UBig) -> PyResult<Bound<'py, PyAny>> {
    let parts = (integer(py, above)?, integer(py, &below.clone().into())?);
    py.import("fractions")?.getattr("Fraction")?.call1(parts)
}

/// The formula in a file. One of y-cruncher's is planned for `digits`.
#[pyfunction]
pub fn load(py: Python<'_>, path: PathBuf, digits: u64) -> PyResult<Formula> {
    let read = move |context: &Context| {
        let file = FormulaFile::open(path)?;
        let job = file.job(context)?.precision(Digits(digits));
        file.formula().cloned().map_or_else(|| job.formula(context), Ok)
    };
    Settings::default().run(py, read).map(Formula)
}

/// The formulas of the paper, each after its place there.
#[pyfunction]
pub fn paper() -> Vec<(&'static str, Formula)> {
    ramalog::Formula::of_paper().into_iter().map(|(source, it)| (source, Formula(it))).collect()
}

/// Values in terms of series.
///
/// Formulas come from search(), formula(), load(), paper() and Formula.from_json().
#[pyclass(module = "ramalog", frozen, eq)]
#[derive(PartialEq)]
pub struct Formula(pub ramalog::Formula);

#[pymethods]
impl Formula {
    /// Reads what export("json") wrote, and checks the identity.
    #[classmethod]
    fn from_json(class: &Bound<'_, PyType>, text: String) -> PyResult<Self> {
        let read = move |_: &_| Ok(FormulaFile::parse("formula", &text)?.formula().cloned());
        let formula = Settings::default().run(class.py(), read)?;
        formula.map(Self).ok_or_else(|| PyValueError::new_err("formula: not in ramalog's JSON"))
    }

    /// The formula as "text", "json", "y-cruncher", "gp", "flint" or "latex".
    fn export(&self, format: &str) -> PyResult<String> {
        let _guard = FloatGuard::new();
        self.0.export(choose("format", format, &FORMATS).map_err(exception)?).map_err(exception)
    }

    /// The formula for one of the values, with the series that it needs. Indices are a list's.
    fn select(&self, index: isize) -> PyResult<Self> {
        let _guard = FloatGuard::new();
        let count = self.0.count();
        let place = if index < 0 { count.wrapping_add_signed(index) } else { index as usize };
        self.0.select(place).map(Self).map_err(|error| PyIndexError::new_err(error.to_string()))
    }

    /// The paper's cost, summed over the series.
    #[getter]
    fn cost(&self) -> f64 {
        let _guard = FloatGuard::new();
        self.0.cost()
    }

    /// The largest bit length of a coefficient of a series.
    #[getter]
    fn bit_size(&self) -> usize {
        self.0.bit_size()
    }

    /// Whether it is proven that no formula within the bit limit is better.
    #[getter]
    fn optimal(&self) -> bool {
        self.0.is_optimal()
    }

    /// The number of values.
    #[getter]
    fn count(&self) -> usize {
        self.0.count()
    }

    /// The digits that it was planned for; None if it comes from a search.
    #[getter]
    fn digits(&self) -> Option<u64> {
        self.0.digits()
    }

    /// Lehmer's measure, if every series is an atan(1/x) with an integer x.
    #[getter]
    fn lehmer_measure(&self) -> Option<f64> {
        self.0.lehmer_measure()
    }

    /// A dict for each series, scale * sum(P(k)/Q(k) * prod(R(j)/Q(j) for j < k) for k >= 1).
    ///
    /// Its keys are sum, scale, p, q, r (in rising degree), rate, cost and seconds.
    #[getter]
    fn series<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let entry = |series: ramalog::FormulaSeries| {
            let dict = PyDict::new(py);
            dict.set_item("sum", series.sum)?;
            dict.set_item(
                "scale",
                fraction(py, series.scale.numerator(), series.scale.denominator())?,
            )?;
            for (key, f) in ["p", "q", "r"].into_iter().zip(&series.polynomials) {
                dict.set_item(
                    key,
                    f.iter().map(|c| integer(py, c)).collect::<PyResult<Vec<_>>>()?,
                )?;
            }
            dict.set_item(
                "rate",
                fraction(py, series.rate.numerator(), series.rate.denominator())?,
            )?;
            dict.set_item("cost", series.cost)?;
            dict.set_item("seconds", series.seconds).map(|()| dict)
        };
        self.0.series().into_iter().map(entry).collect()
    }

    /// What the exponents belong to: integers, or pairs (a, b) for the Gaussian integers a+bi.
    #[getter]
    fn factors<'py>(&self, py: Python<'py>) -> PyResult<Option<Vec<Bound<'py, PyAny>>>> {
        let factor = |(a, b): &(IBig, IBig)| match b.is_zero() {
            true => integer(py, a),
            false => Ok((integer(py, a)?, integer(py, b)?).into_pyobject(py)?.into_any()),
        };
        self.0.factors().map(|all| all.iter().map(factor).collect()).transpose()
    }

    /// A row over the factors for each series; None unless all are logarithms or all arctangents.
    #[getter]
    fn exponents(&self) -> Option<Vec<Vec<i64>>> {
        self.0.exponents().map(<[_]>::to_vec)
    }

    /// Entry [i][j] is the weight of series j in value i, as a Fraction. It is empty for expressions.
    #[getter]
    fn coefficients<'py>(&self, py: Python<'py>) -> PyResult<Vec<Vec<Bound<'py, PyAny>>>> {
        let rows = self.0.coefficients().iter();
        rows.map(|row| row.iter().map(|x| fraction(py, x.numerator(), x.denominator())).collect())
            .collect()
    }

    fn __str__(&self) -> String {
        let _guard = FloatGuard::new();
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        let _guard = FloatGuard::new();
        let (values, series) = (self.0.count(), self.0.series().len());
        let verdict = if self.optimal() { ", optimal" } else { "" };
        format!("<Formula: {values} by {series} series, cost {:.6}{verdict}>", self.cost())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((py.get_type::<Self>().getattr("from_json")?, (self.export("json")?,)))
    }

    // Every notebook renders `aligned` between dollars, but not all take a bare `align*`.
    fn _repr_latex_(&self) -> PyResult<String> {
        Ok(format!("$${}$$", self.export("latex")?.trim_end().replace("{align*}", "{aligned}")))
    }
}
