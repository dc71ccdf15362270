//! The extension module `ramalog._native`. The Python package checks and converts what users pass;
//! this module runs it without the interpreter's lock.

mod call;
mod cluster;
mod floats;
mod formula;
mod records;
mod relation;
mod request;
mod results;
mod search;
mod short;
mod values;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use crate::call::{available_memory, check_memory};
    #[pymodule_export]
    use crate::cluster::{compute_on, run_task};
    #[pymodule_export]
    use crate::floats::{floats_at, floats_of};
    #[pymodule_export]
    use crate::formula::{Formula, load, paper};
    #[pymodule_export]
    use crate::records::{
        continued_fraction, digits_after, file_check, file_compare, file_convert, file_counts,
        file_find, file_places, file_read, forecast, record,
    };
    #[pymodule_export]
    use crate::relation::relation;
    #[pymodule_export]
    use crate::search::{merge_shards, run_shard, search, shards};
    #[pymodule_export]
    use crate::short::ShortCall;
    #[pymodule_export]
    use crate::values::{complex_values, compute, merge_pieces, pieces, plan, run_piece, symbols};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `ramalog` program, which takes over Ctrl-C, and returns its exit status.
    #[pyo3::pyfunction]
    fn run_program(py: pyo3::Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| ramalog::cli::run(words))
    }

    /// Fills the caches that PyO3 fills on first use, among them the names of the arguments' fields.
    /// It does so under locks, which a fork by another thread would leave held in the child.
    #[pyo3::pyfunction]
    fn warm_up(
        py: pyo3::Python<'_>,
        _messages: (crate::request::Request, crate::call::Settings, crate::search::Query),
    ) {
        py.get_type::<pyo3::panic::PanicException>();
    }
}
