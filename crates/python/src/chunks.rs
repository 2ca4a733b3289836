//! The steps of denoising a Dask array: its sample, its plan, and each of its blocks.

use nlh::internal::{ChunkPlan, count_valid};
use nlh::noise::sample;
use nlh::{Shape, Window};
use pyo3::prelude::*;

use crate::buffer::{Answer, Buffer, answer};
use crate::convert::{from_json, on_new_threads, to_json, value_error};

/// Validates the options, and returns the margin that blocks need.
#[pyfunction]
pub fn margin(options: &str, guided: bool) -> PyResult<usize> {
    ChunkPlan::margin(&from_json(options)?, guided).map_err(value_error)
}

/// The rank and `(top, bottom, left, right)` of the sample windows that start in a block of the raster.
#[pyfunction]
pub fn sample_windows(
    shape: (usize, usize, usize),
    rows: (usize, usize),
    columns: (usize, usize),
) -> Vec<(usize, [usize; 4])> {
    let bounds = |window: Window| {
        [window.rows().start, window.rows().end, window.columns().start, window.columns().end]
    };
    let windows =
        sample::windows(Shape::new(shape.0, shape.1).with_channels(shape.2)).map(bounds).enumerate();
    windows
        .filter(|(_, [top, _, left, _])| {
            (rows.0..rows.1).contains(top) && (columns.0..columns.1).contains(left)
        })
        .collect()
}

/// What the pixels that hold a value count for in the sample.
#[pyfunction]
pub fn sample_size(image: Buffer, depth: bool) -> PyResult<usize> {
    let (field, shape) = (image.working_field(depth)?, image.shape());
    Ok(sample::size(count_valid(&field, shape.window(), depth), shape.channels()))
}

#[pyfunction]
pub fn is_enough(valid: usize, windows: usize) -> bool {
    sample::is_enough(valid, windows)
}

/// The plan for a raster, from its parts under the sample windows.
#[pyfunction]
pub fn decide(
    py: Python,
    parts: Vec<(Buffer, Option<Buffer>)>,
    guided: bool,
    depth: bool,
    options: &str,
) -> PyResult<String> {
    let (mut fields, options) = (Vec::new(), from_json(options)?);
    for (image, guide) in &parts {
        fields.push((image.working_field(depth)?, guide.as_ref().map(Buffer::field).transpose()?));
    }
    to_json(&py.detach(|| on_new_threads(|| ChunkPlan::new(&options, guided, fields)))?.map_err(value_error)?)
}

/// Applies a plan to the block whose top left pixel is at `origin`.
#[pyfunction]
pub fn apply<'py>(
    py: Python<'py>,
    block: Buffer,
    guide: Option<Buffer>,
    result_type: &str,
    plan: &str,
    origin: (usize, usize),
) -> PyResult<Answer<'py>> {
    let plan: ChunkPlan = from_json(plan)?;
    let mut arrays = block.arrays(guide.as_ref(), block.shape(), result_type, plan.options())?;
    let report = py.detach(|| plan.run(&mut arrays, origin)).map_err(value_error)?;
    answer(py, arrays, block.shape(), report)
}
