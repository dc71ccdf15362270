//! Values as stages of tasks: the client's side, which calls a Python object, and the worker's.

use crate::call::{Settings, lock};
use crate::request::Request;
use crate::results::Results;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList};
use ramalog::{Action, Cluster, Context, Error, ErrorKind, Result, Task};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// The fields of `_messages.Capacity`.
#[derive(FromPyObject)]
pub struct Capacity {
    threads: usize,
    task_memory: u64,
    overhead: f64,
    pieces: usize,
}

/// An object with the methods of `_messages.Engine`.
struct Engine {
    object: Py<PyAny>,
    capacity: Capacity,
    /// The first exception of its methods, which the call raises in the end.
    raised: Mutex<Option<PyErr>>,
}

impl Engine {
    fn call<T>(&self, method: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Result<T> {
        // After Ctrl-C the interpreter may be shutting down.
        let result = Python::try_attach(|py| {
            method(self.object.bind(py))
                .map_err(|error| _ = lock(&self.raised).get_or_insert(error))
        });
        result.and_then(|it| it.ok()).ok_or(Error::new(ErrorKind::Failure, "the cluster failed"))
    }
}

impl Cluster for Engine {
    fn threads(&self) -> usize {
        self.capacity.threads
    }

    fn task_memory(&self) -> u64 {
        self.capacity.task_memory
    }

    fn overhead(&self) -> Duration {
        Duration::from_secs_f64(self.capacity.overhead)
    }

    fn pieces(&self) -> usize {
        self.capacity.pieces
    }

    fn submit(&self, tasks: Vec<Task>) -> Result<()> {
        self.call(|engine| {
            let (py, list) = (engine.py(), PyList::empty(engine.py()));
            for Task { key, name, inputs, is_kept, action, .. } in tasks {
                let action = match action {
                    Action::Pick(indices) => PyList::new(py, indices)?.into_any(),
                    Action::Compute(orders) => PyBytes::new(py, &orders).into_any(),
                };
                list.append((key, name, inputs, is_kept, action))?;
            }
            engine.call_method1("submit", (list,)).map(drop)
        })
    }

    fn fetch(&self, keys: &[u64]) -> Result<Vec<Vec<u8>>> {
        self.call(|engine| {
            let parts: Vec<PyBackedBytes> = engine.call_method1("fetch", (keys,))?.extract()?;
            Ok(parts.iter().map(|part| part.to_vec()).collect())
        })
    }

    fn release(&self, key: u64) {
        drop(self.call(|engine| engine.call_method1("release", (key,)).map(drop)));
    }
}

/// The results of the request, computed by the tasks that `engine` runs.
#[pyfunction]
pub fn compute_on<'py>(
    engine: Bound<'py, PyAny>,
    capacity: Capacity,
    request: Request,
    settings: Settings,
) -> PyResult<Bound<'py, PyList>> {
    let py = engine.py();
    let engine = Arc::new(Engine { object: engine.unbind(), capacity, raised: Mutex::default() });
    let cluster = engine.clone();
    let work = move |context: &Context| {
        let (job, mut results) = (request.job()?, Results::new(&request)?);
        let outcome = job.run_on(cluster.clone(), context, |value| results.add(&value));
        match (outcome, lock(&cluster.raised).take()) {
            (Err(_), Some(raised)) => Ok(Err(raised)),
            (outcome, _) => outcome.and_then(|()| results.finish()).map(Ok),
        }
    };
    settings.run(py, work)??.into_list(py)
}

/// A part that is made as a `bytes` object at once, so that no result is copied twice.
struct Part(PyBackedBytes);

impl AsRef<[u8]> for Part {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl From<&[u8]> for Part {
    fn from(bytes: &[u8]) -> Self {
        Self(Python::attach(|py| PyBytes::new(py, bytes).into()))
    }
}

/// The parts of the result of one task.
#[pyfunction]
pub fn run_task(
    py: Python<'_>,
    orders: PyBackedBytes,
    parts: Vec<PyBackedBytes>,
    settings: Settings,
) -> PyResult<Vec<PyBackedBytes>> {
    let parts = parts.into_iter().map(Part).collect();
    let result = settings.run(py, move |context| Task::compute(&orders, parts, context))?;
    Ok(result.into_iter().map(|part| part.0).collect())
}
