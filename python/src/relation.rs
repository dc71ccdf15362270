//! Integer relations.

use crate::call::Settings;
use crate::request::Number;
use pyo3::prelude::*;
use ramalog::{Context, RelationSearch, Result};
use std::time::Duration;

/// The coefficients as text, whether they are proven, their digits, and the verdict of a search that ended early.
type Outcome = (Option<Vec<String>>, bool, u64, Option<String>);

#[pyfunction]
pub fn relation(
    py: Python<'_>,
    values: Vec<Number>,
    max_coefficient: f64,
    digits: Option<u64>,
    time_limit: f64,
    settings: Settings,
) -> PyResult<Outcome> {
    settings.run(py, move |context: &Context| {
        let values = values.iter().map(Number::argument).collect::<Result<Vec<_>>>()?;
        let search = RelationSearch::new(values).max_coefficient(max_coefficient).context(context);
        let search = digits.into_iter().fold(search, RelationSearch::digits);
        let found = search
            .time_limit(Duration::try_from_secs_f64(time_limit).unwrap_or(Duration::MAX))
            .run()?;
        let words =
            found.coefficients.as_ref().map(|all| all.iter().map(|m| m.to_string()).collect());
        Ok((words, found.is_proven, found.digits, found.stopped_by.map(|_| found.to_string())))
    })
}
