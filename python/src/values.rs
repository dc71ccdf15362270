//! Values, in one process or in pieces.

use crate::call::Settings;
use crate::formula::Formula;
use crate::request::Request;
use crate::results::Results;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyList;
use ramalog::{Context, Error, ErrorKind, Expr, Piece, PieceResult, Result, show_bytes};

type Names = &'static [&'static str];

/// The name, the aliases, the parameters and the summary of each function and constant.
#[pyfunction]
pub fn symbols() -> Vec<(&'static str, Names, Names, &'static str)> {
    ramalog::symbols().map(|it| (it.name(), it.aliases(), it.parameters(), it.summary())).collect()
}

/// Which values of the request are complex.
#[pyfunction]
pub fn complex_values(py: Python<'_>, request: Request) -> PyResult<Vec<bool>> {
    let is_brief = request.looks_brief();
    let work = move |_: &Context| Ok(request.values()?.iter().map(Expr::is_complex).collect());
    Settings::default().run_either(py, is_brief, work)
}

/// The results of the request.
#[pyfunction]
pub fn compute(
    py: Python<'_>,
    request: Request,
    settings: Settings,
) -> PyResult<Bound<'_, PyList>> {
    let is_brief = request.looks_brief();
    let work = move |context: &Context| {
        let (job, mut results) = (request.job()?, Results::new(&request)?);
        let mut index = 0;
        job.run(context, |value| {
            if request.verify {
                job.check_last_bits(index, &value, context)?;
            }
            index += 1;
            results.add(&value)
        })?;
        let results = results.finish()?;
        context.finish_checkpoint().map(|()| results)
    };
    settings.run_either(py, is_brief, work)?.into_list(py)
}

/// The formula that computes the values, with coefficients of fewer than `bits` bits if given.
#[pyfunction]
pub fn plan(py: Python<'_>, request: Request, bits: Option<u32>) -> PyResult<Formula> {
    let work = move |context: &Context| match bits {
        Some(bits) => request.job()?.formula_within(bits, context),
        None => request.job()?.formula(context),
    };
    Settings::default().run(py, work).map(Formula)
}

/// The job in about `count` pieces. One that this process could not finish is refused now.
#[pyfunction]
pub fn pieces(
    py: Python<'_>,
    request: Request,
    count: usize,
    settings: Settings,
) -> PyResult<Vec<Vec<u8>>> {
    settings.run(py, move |context| {
        let job = request.job()?;
        let needed = job.forecast(context)?.bytes;
        if needed > context.available_memory() {
            let message =
                format!("the merge needs {} of memory, more than it has here", show_bytes(needed));
            return Err(Error::new(ErrorKind::Memory, message));
        }
        Ok(job.pieces(count, context)?.iter().map(Piece::to_bytes).collect())
    })
}

/// The result of one of the [`pieces`].
#[pyfunction]
pub fn run_piece(py: Python<'_>, piece: PyBackedBytes, settings: Settings) -> PyResult<Vec<u8>> {
    settings.run(py, move |context| Ok(Piece::from_bytes(&piece)?.run(context)?.to_bytes()))
}

/// As [`compute`], given the results of all [`pieces`].
#[pyfunction]
pub fn merge_pieces(
    py: Python<'_>,
    request: Request,
    results: Vec<PyBackedBytes>,
    settings: Settings,
) -> PyResult<Bound<'_, PyList>> {
    let work = move |context: &Context| {
        let results = results.iter().map(|bytes| PieceResult::from_bytes(bytes));
        let (results, mut values) = (results.collect::<Result<Vec<_>>>()?, Results::new(&request)?);
        request.job()?.merge(results, context, |value| values.add(&value))?;
        values.finish()
    };
    settings.run(py, work)?.into_list(py)
}
