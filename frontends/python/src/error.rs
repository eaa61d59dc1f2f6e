//! Bad input, as `hmx.InputError`.

use hmx::{Error, ErrorKind};
use pyo3::prelude::*;

pyo3::import_exception!(hmx._errors, InputError);

/// Why a call fails.
pub(crate) enum Failure {
    Input(Error),
    /// Such as `KeyboardInterrupt`.
    Python(PyErr),
}

pub(crate) type Call<T> = Result<T, Failure>;

pub(crate) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Input(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Failure::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Python(error) => error,
            Failure::Input(error) => {
                let (line, column) = error.location().map(|at| (at.line, at.column)).unzip();
                InputError::new_err((error.message().to_owned(), line, column))
            }
        }
    }
}
