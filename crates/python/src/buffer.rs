//! NumPy's arrays as the library's typed buffers, and back.

use nlh::internal::{Arrays, Origin, Value, View, add_depth_holes, working_field};
use nlh::io::SampleType;
use nlh::{Field, Options, Report, Shape};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::{Array, array, to_json, value_error};

/// `nlh._buffer.Buffer`.
#[derive(FromPyObject)]
pub struct Buffer<'py> {
    bytes: PyReadonlyArray1<'py, u8>,
    sample_type: String,
    shape: [usize; 3],
    strides: [usize; 3],
    mask: Option<PyReadonlyArray1<'py, bool>>,
    nodata: Vec<f64>,
}

/// The bytes and the mask of a result, its shape, and the report as JSON.
pub type Answer<'py> = (Bound<'py, PyArray1<u8>>, Option<Bound<'py, PyArray1<bool>>>, [usize; 3], String);

impl Buffer<'_> {
    pub fn shape(&self) -> Shape {
        Shape::new(self.shape[0], self.shape[1]).with_channels(self.shape[2])
    }

    pub fn view(&self) -> PyResult<View<'_>> {
        let view =
            View::new(self.bytes.as_slice()?, sample_type(&self.sample_type)?, self.shape(), self.strides);
        let mut view = view.map_err(value_error)?;
        for &value in &self.nodata {
            view = view.holes(|holes| holes.also_nodata(value));
        }
        match &self.mask {
            Some(mask) => view.masked(mask.as_slice()?).map_err(value_error),
            None => Ok(view),
        }
    }

    /// With NaN in the holes.
    pub fn field(&self) -> PyResult<Field> {
        Ok(self.view()?.read(self.shape().window()).map_err(value_error)?.into_field())
    }

    /// As the pipeline sees it.
    pub fn working_field(&self, depth: bool) -> PyResult<Field> {
        let mut view = self.view()?.holes(|holes| add_depth_holes(holes, depth));
        Ok(working_field(view.read(self.shape().window()).map_err(value_error)?, depth))
    }

    /// For a run with a result of this shape and type.
    pub fn arrays<'a>(
        &'a self,
        guide: Option<&'a Buffer>,
        result: Shape,
        result_type: &str,
        options: &Options,
    ) -> PyResult<Arrays<'a>> {
        let guide = guide.map(Buffer::view).transpose()?;
        Arrays::new(self.view()?, guide, result, sample_type(result_type)?, options).map_err(value_error)
    }
}

fn sample_type(name: &str) -> PyResult<SampleType> {
    name.parse().map_err(value_error)
}

/// How Python's users spell an option.
pub fn keyword(name: &str, value: Value) -> String {
    match value {
        Value::Any => name.into(),
        Value::On => format!("{name}=True"),
        Value::Number(digits) => format!("{name}={digits}"),
        Value::Word(word) => format!("{name}={word:?}"),
    }
}

pub fn answer<'py>(
    py: Python<'py>,
    arrays: Arrays,
    shape: Shape,
    mut report: Report,
) -> PyResult<Answer<'py>> {
    let stored = arrays.finish(&mut report, keyword);
    let mask = stored.mask.map(|mask| PyArray1::from_vec(py, mask));
    let shape = [shape.rows(), shape.columns(), shape.channels()];
    Ok((PyArray1::from_vec(py, stored.bytes), mask, shape, to_json(&report)?))
}

/// A copy in `f64`, with NaN in the holes.
#[pyfunction]
pub fn samples<'py>(py: Python<'py>, image: Buffer) -> PyResult<Array<'py>> {
    array(py, image.field()?)
}

/// What weights and peak values refer to for samples of this type.
#[pyfunction]
pub fn default_range(name: &str) -> PyResult<f64> {
    Ok(sample_type(name)?.default_range())
}
