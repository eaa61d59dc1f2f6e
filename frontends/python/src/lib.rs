//! `hmx._native`: handles, sessions and answers, on which the Python code of the package is built.
//!
//! It turns Python's values into calls of [`hmx::json::requests`], as `solve serve` does with JSON.
//! It holds no Python object and never calls back into Python, so solving needs no GIL.

#![cfg(feature = "extension")]

mod answer;
mod cause;
mod error;
mod evidence;
mod running;
mod session;
mod store;
mod term;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    running::note_process();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<term::Handle>()?;
    module.add_class::<session::Session>()?;
    module.add_class::<answer::Outcome>()?;
    module.add_class::<answer::Picture>()?;
    module.add_function(wrap_pyfunction!(answer::solve, module)?)
}
