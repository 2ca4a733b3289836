//! What the package needs to know of the library's options.

use std::collections::BTreeMap;

use nlh::Options;
use pyo3::prelude::*;

use crate::buffer::default_range;
use crate::convert::{from_json, to_json, value_error};

/// The values that each option takes, as JSON.
#[pyfunction]
pub fn option_kinds() -> PyResult<String> {
    to_json(&BTreeMap::from_iter(nlh::internal::kinds()))
}

/// The options for samples of this type.
#[pyfunction]
pub fn options_for(options: &str, sample_type: &str) -> PyResult<String> {
    to_json(&from_json::<Options>(options)?.default_range(default_range(sample_type)?))
}

#[pyfunction]
pub fn parse_memory(text: &str) -> PyResult<u64> {
    nlh::parse_memory(text).map_err(value_error)
}
