//! Values as machine floats, in the bytes that NumPy and `array` keep them in.

use crate::call::{Settings, choose, exception};
use crate::request::Request;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use ramalog::{Context, Error, ErrorKind, FloatFormat, Job, MachineFloat, Result, Round};

/// Up to this many arguments are tried without a thread of their own, and so many are unpacked at a time.
const BRIEF_COUNT: usize = 500;
const BATCH: usize = 1 << 16;

type Each<'a> = &'a mut dyn FnMut(MachineFloat) -> Result<()>;

/// The floats that `work` hands over, which are singles or doubles.
fn packed<'py>(
    py: Python<'py>,
    is_single: bool,
    looks_brief: bool,
    settings: Settings,
    work: impl Fn(FloatFormat, &Context, Each<'_>) -> Result<()> + Send + Sync + 'static,
) -> PyResult<Bound<'py, PyByteArray>> {
    let format = if is_single { FloatFormat::Binary32 } else { FloatFormat::Binary64 };
    let bytes = settings.run_either(py, looks_brief, move |context| {
        let mut bytes = Vec::new();
        work(format, context, &mut |value| {
            match is_single {
                true => bytes.extend((value.to_bits() as u32).to_ne_bytes()),
                false => bytes.extend((value.to_bits() as u64).to_ne_bytes()),
            }
            Ok(())
        })?;
        context.finish_checkpoint().map(|()| bytes)
    })?;
    PyByteArray::new_with(py, bytes.len(), |room| {
        room.copy_from_slice(&bytes);
        Ok(())
    })
}

/// The values of the request.
#[pyfunction]
pub fn floats_of(
    py: Python<'_>,
    request: Request,
    is_single: bool,
    settings: Settings,
) -> PyResult<Bound<'_, PyByteArray>> {
    packed(py, is_single, request.looks_brief(), settings, move |format, context, each| {
        request.job_by(Job::unchecked)?.floats(format, context, each)
    })
}

/// The values of the function with this name and arity at `doubles`.
#[pyfunction]
pub fn floats_at<'py>(
    py: Python<'py>,
    name: &str,
    arity: usize,
    doubles: PyBackedBytes,
    round: &str,
    is_single: bool,
    settings: Settings,
) -> PyResult<Bound<'py, PyByteArray>> {
    let round = choose("round", round, Round::NAMES).map_err(exception)?;
    let function = ramalog::symbols().find(|it| name == it.name() && it.arity() == arity);
    let unknown = || exception(Error::new(ErrorKind::Input, format!("{name}: no such function")));
    let (function, is_brief) = (function.ok_or_else(unknown)?, doubles.len() <= 8 * BRIEF_COUNT);
    packed(py, is_single, is_brief, settings, move |format, context, each| {
        doubles.as_chunks().0.chunks(BATCH).try_for_each(|batch| {
            let arguments: Vec<_> = batch.iter().copied().map(f64::from_ne_bytes).collect();
            function.floats(&arguments, format, round, context, &mut *each)
        })
    })
}
