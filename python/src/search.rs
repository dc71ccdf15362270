//! Searches, in one process or in shards.

use crate::call::{Settings, choose};
use crate::formula::Formula;
use dashu_int::{IBig, UBig};
use pyo3::prelude::*;
use ramalog::{Context, Method, Objective, Result, Search, Shard, ShardResult};
use std::time::Duration;

const METHODS: [Method; 4] = [Method::Exact, Method::Brute, Method::Milp, Method::Lll];

/// The fields of `_messages.Query`.
#[derive(FromPyObject)]
pub struct Query {
    /// Integers, or the two parts of each Gaussian prime in turn, as little-endian bytes.
    base: Vec<Vec<u8>>,
    primes: Option<usize>,
    value: Option<String>,
    terms: Option<usize>,
    atan: bool,
    bits: Option<u32>,
    method: String,
    objective: String,
    digits: u64,
    time_limit: f64,
    seed: u64,
    samples: Option<u64>,
    scale: Option<u32>,
    power_bits: Option<u32>,
    tolerance: Option<f64>,
}

impl Query {
    fn base(&self) -> Search {
        if let Some(value) = &self.value {
            return Search::for_value(value);
        }
        let parts: Vec<IBig> = self.base.iter().map(|n| UBig::from_le_bytes(n).into()).collect();
        match (self.primes, self.atan) {
            (Some(count), false) => Search::primes(count),
            (Some(count), true) => Search::gaussian_primes(count),
            (None, false) => Search::new(parts),
            (None, true) => {
                Search::gaussian(parts.as_chunks().0.iter().cloned().map(|[a, b]| (a, b)))
            }
        }
    }

    fn search(&self, context: &Context) -> Result<Search> {
        let methods = METHODS.map(|method| (method.name(), method));
        let objectives = [
            ("cost", Objective::Cost),
            ("time", Objective::Time(self.digits)),
            ("lehmer", Objective::Lehmer),
        ];
        let mut search = (self.base().context(context).seed(self.seed))
            .method(choose("method", &self.method, &methods)?)
            .objective(choose("objective", &self.objective, &objectives)?)
            .time_limit(Duration::try_from_secs_f64(self.time_limit).unwrap_or(Duration::MAX));
        search = self.bits.into_iter().fold(search, Search::bits);
        search = self.terms.into_iter().fold(search, Search::terms);
        search = self.samples.into_iter().fold(search, Search::samples);
        search = self.scale.into_iter().fold(search, Search::scale);
        search = self.power_bits.into_iter().fold(search, Search::power_bits);
        Ok(self.tolerance.into_iter().fold(search, Search::tolerance))
    }
}

/// The best formula found.
#[pyfunction]
pub fn search(py: Python<'_>, query: Query, settings: Settings) -> PyResult<Formula> {
    settings.run(py, move |context| query.search(context)?.run()).map(Formula)
}

/// The exact search in `count` shards.
#[pyfunction]
pub fn shards(
    py: Python<'_>,
    query: Query,
    count: usize,
    settings: Settings,
) -> PyResult<Vec<String>> {
    settings.run(py, move |context| {
        Ok(query.search(context)?.shards(count)?.iter().map(Shard::to_json).collect())
    })
}

/// The result of one of the [`shards`].
#[pyfunction]
pub fn run_shard(py: Python<'_>, shard: String, settings: Settings) -> PyResult<String> {
    settings.run(py, move |context| Ok(Shard::from_json(&shard)?.run(context)?.to_json()))
}

/// The proven optimum, given the results of all [`shards`].
#[pyfunction]
pub fn merge_shards(py: Python<'_>, results: Vec<String>) -> PyResult<Formula> {
    let merge = move |_: &Context| {
        let results = results.iter().map(|text| ShardResult::from_json(text));
        Search::merge(&results.collect::<Result<Vec<_>>>()?)
    };
    Settings::default().run(py, merge).map(Formula)
}
