//! Between Python's values and the library's.

use std::fmt::Display;

use nlh::{Field, Shape};
use numpy::{PyArray1, PyArray3, PyArrayMethods, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Rows × columns × channels.
pub type Samples<'py> = PyReadonlyArray3<'py, f64>;
pub type Array<'py> = Bound<'py, PyArray3<f64>>;

pub fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Runs `work` on a pool of its own. The threads of a shared one would be gone in a forked child process.
pub fn on_new_threads<T: Send>(work: impl FnOnce() -> T + Send) -> PyResult<T> {
    Ok(rayon::ThreadPoolBuilder::new().build().map_err(value_error)?.install(work))
}

/// A copy, so that other Python threads may do as they like once the GIL is released.
pub fn field(samples: &Samples) -> PyResult<Field> {
    let shape = Shape::new(samples.shape()[0], samples.shape()[1]).with_channels(samples.shape()[2]);
    Field::new(shape, samples.as_slice()?.to_vec()).map_err(value_error)
}

pub fn array(py: Python<'_>, field: Field) -> PyResult<Array<'_>> {
    let shape = field.shape();
    PyArray1::from_vec(py, field.into_samples()).reshape([shape.rows(), shape.columns(), shape.channels()])
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> PyResult<T> {
    serde_json::from_str(text).map_err(value_error)
}

pub fn to_json(value: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(value_error)
}
