//! Metrics and the paper's operator.

use nlh::model::{Marching, Neighbourhoods};
use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Array, Samples, array, field, on_new_threads, value_error};

type Vector<'py, T> = Bound<'py, PyArray1<T>>;

/// PSNR, SSIM, RMSE, the largest error and the number of pixels.
#[pyfunction]
pub fn compare(
    py: Python,
    a: Samples,
    b: Samples,
    range: f64,
) -> PyResult<(f64, Option<f64>, f64, f64, usize)> {
    let (a, b) = (field(&a)?, field(&b)?);
    let metrics = py.detach(|| nlh::compare(&a, &b, range)).map_err(value_error)?;
    Ok((metrics.psnr, metrics.ssim, metrics.rmse, metrics.max_error, metrics.pixels))
}

fn march(py: Python, guide: &Samples, neighbours: usize, gamma: f64) -> PyResult<Neighbourhoods> {
    let (guide, marching) = (field(guide)?, Marching::new(neighbours, gamma).map_err(value_error)?);
    py.detach(|| on_new_threads(|| marching.neighbourhoods(&guide)))
}

/// The row-major indices of each pixel's neighbours, padded with −1, and `ω`.
#[pyfunction]
pub fn neighbourhoods<'py>(
    py: Python<'py>,
    guide: Samples,
    neighbours: usize,
    gamma: f64,
) -> PyResult<(Bound<'py, PyArray3<i64>>, Vector<'py, f64>)> {
    let found = march(py, &guide, neighbours, gamma)?;
    let grid = found.domain().grid();
    let mut indices = vec![-1; grid.pixels() * neighbours];
    for (pixel, places) in indices.chunks_exact_mut(neighbours).enumerate() {
        let others =
            found.offsets(pixel).iter().filter_map(|offset| grid.step(pixel, offset.down(), offset.right()));
        places.iter_mut().zip(others).for_each(|(place, other)| *place = other as i64);
    }
    Ok((
        PyArray1::from_vec(py, indices).reshape([grid.rows(), grid.columns(), neighbours])?,
        PyArray1::from_vec(py, found.omega()),
    ))
}

/// The gradient and the Hessian.
#[pyfunction]
pub fn derivatives<'py>(
    py: Python<'py>,
    image: Samples,
    guide: Samples,
    neighbours: usize,
    gamma: f64,
) -> PyResult<(Array<'py>, Array<'py>)> {
    let (image, neighbourhoods) = (field(&image)?, march(py, &guide, neighbours, gamma)?);
    let found = py.detach(|| neighbourhoods.derivatives(&image)).map_err(value_error)?;
    Ok((array(py, found.gradient)?, array(py, found.hessian)?))
}

/// The values, column indices and row starts of the compressed rows.
#[pyfunction]
pub fn hessian_matrix<'py>(
    py: Python<'py>,
    guide: Samples,
    neighbours: usize,
    gamma: f64,
) -> PyResult<(Vector<'py, f64>, Vector<'py, usize>, Vector<'py, usize>)> {
    let neighbourhoods = march(py, &guide, neighbours, gamma)?;
    let (starts, indices, values) =
        py.detach(|| neighbourhoods.hessian_matrix()).map_err(value_error)?.into_raw_storage();
    Ok((PyArray1::from_vec(py, values), PyArray1::from_vec(py, indices), PyArray1::from_vec(py, starts)))
}
