//! The library's entry points, on arrays that are in memory.

use std::sync::{Mutex, MutexGuard, PoisonError};

use nlh::internal::{Transfer, add_depth_holes, fine_shape_for_factor, fine_shape_for_guide};
use nlh::solver::ForwardOperator;
use nlh::{Denoiser, FrameDenoiser, Options, Shape, Upsampler};
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use sprs::CsMat;

use crate::buffer::{Answer, Buffer, answer, keyword};
use crate::convert::{Array, array, from_json, on_new_threads, to_json, value_error};
use crate::signals::interruptibly;

#[pyfunction]
pub fn denoise<'py>(
    py: Python<'py>,
    image: Buffer,
    guide: Option<Buffer>,
    result_type: &str,
    options: &str,
) -> PyResult<Answer<'py>> {
    let options = from_json(options)?;
    let mut arrays = image.arrays(guide.as_ref(), image.shape(), result_type, &options)?;
    let report = interruptibly(py, |observer| {
        arrays.check()?;
        Denoiser::new(&options).observer(observer).run_tiles(&mut arrays)
    })?;
    answer(py, arrays, image.shape(), report)
}

/// `factor` counts only if there is no guide.
#[pyfunction]
pub fn upsample<'py>(
    py: Python<'py>,
    image: Buffer,
    guide: Option<Buffer>,
    result_type: &str,
    options: &str,
    factor: f64,
) -> PyResult<Answer<'py>> {
    let options = from_json(options)?;
    let fine = match &guide {
        Some(guide) => fine_shape_for_guide(image.shape(), guide.shape()),
        None => fine_shape_for_factor(image.shape(), factor),
    };
    let fine = fine.map_err(value_error)?;
    let mut arrays = image.arrays(guide.as_ref(), fine, result_type, &options)?;
    let report = interruptibly(py, |observer| {
        arrays.check()?;
        Upsampler::new(&options).observer(observer).run_tiles(&mut arrays, fine)
    })?;
    answer(py, arrays, fine, report)
}

/// A matrix: its values, their columns, and where each row begins.
type Entries<'py> = (PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, usize>);

#[pyfunction]
pub fn restore<'py>(
    py: Python<'py>,
    measurements: Buffer,
    entries: Entries,
    shape: (usize, usize),
    guide: Option<Buffer>,
    options: &str,
) -> PyResult<(Array<'py>, String)> {
    let (data, guide) = (measurements.field()?, guide.as_ref().map(Buffer::field).transpose()?);
    let (grid, options) = (Shape::new(shape.0, shape.1), from_json::<Options>(options)?);
    let (values, columns, starts) = (entries.0.to_vec()?, entries.1.to_vec()?, entries.2.to_vec()?);
    let matrix = CsMat::try_new((data.shape().pixels(), grid.pixels()), starts, columns, values)
        .map_err(|(.., error)| value_error(error))?;
    let operator = ForwardOperator::from_matrix(grid, data.shape(), matrix).map_err(value_error)?;
    let mut outcome = interruptibly(py, |observer| {
        Denoiser::new(&options).observer(observer).restore(&data, &operator, guide.as_ref())
    })?;
    outcome.report.reword(keyword);
    Ok((array(py, outcome.field)?, to_json(&outcome.report)?))
}

/// What noise an image has, as JSON.
#[pyfunction]
pub fn inspect(py: Python, image: Buffer, depth: bool, options: &str) -> PyResult<String> {
    let options = from_json(options)?;
    let view = image.view()?.holes(|holes| add_depth_holes(holes, depth));
    let mut tiles = Transfer::new(view, (), image.shape(), &options);
    let mut inspection =
        py.detach(|| on_new_threads(|| nlh::inspect_tiles(&mut tiles, &options)))?.map_err(value_error)?;
    inspection.reword(keyword);
    to_json(&inspection)
}

/// A camera's frames. Calls from several threads take turns, and wait for the lock without the GIL, which its holder
/// may need.
#[pyclass(frozen)]
pub struct Frames {
    options: Options,
    denoiser: Mutex<FrameDenoiser>,
}

#[pymethods]
impl Frames {
    #[new]
    fn new(options: &str) -> PyResult<Self> {
        let options = from_json(options)?;
        Ok(Self { denoiser: Mutex::new(FrameDenoiser::new(&options).map_err(value_error)?), options })
    }

    fn denoise<'py>(
        &self,
        py: Python<'py>,
        image: Buffer,
        guide: Option<Buffer>,
        result_type: &str,
    ) -> PyResult<Answer<'py>> {
        let mut arrays = image.arrays(guide.as_ref(), image.shape(), result_type, &self.options)?;
        let report = interruptibly(py, |observer| {
            arrays.check()?;
            self.lock().run_tiles(&mut arrays, observer)
        })?;
        answer(py, arrays, image.shape(), report)
    }

    fn reset(&self, py: Python) {
        py.detach(|| self.lock().reset());
    }
}

impl Frames {
    fn lock(&self) -> MutexGuard<'_, FrameDenoiser> {
        self.denoiser.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
