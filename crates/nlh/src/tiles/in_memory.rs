//! An image in memory as [`Tiles`].

use nlh_field::{Field, FieldError, Shape, Window};

use super::Tiles;
use crate::Error;

pub(crate) struct InMemory<'a> {
    field: &'a Field,
    guide: Option<&'a Field>,
    result_shape: Shape,
    /// Empty until the first write, so that a run that is refused touches no memory.
    result: Vec<f64>,
}

impl<'a> InMemory<'a> {
    /// For a result on the image's own grid.
    pub(crate) fn new(field: &'a Field, guide: Option<&'a Field>) -> Result<Self, Error> {
        Self::with_result(field, guide, field.shape())
    }

    /// Refuses a guide that does not lie on the grid of the result, and a result that the machine cannot hold.
    pub(crate) fn with_result(
        field: &'a Field,
        guide: Option<&'a Field>,
        result_shape: Shape,
    ) -> Result<Self, Error> {
        check_guide(result_shape, guide.map(Field::shape))?;
        if result_shape != field.shape() {
            reserve::<f64>(result_shape, 1)?;
        }
        Ok(Self { field, guide, result_shape, result: Vec::new() })
    }

    pub(crate) fn into_result(self) -> Result<Field, Error> {
        Ok(Field::new(self.result_shape, self.result)?)
    }
}

pub(crate) fn check_guide(result: Shape, guide: Option<Shape>) -> Result<(), Error> {
    match guide {
        Some(guide) if !guide.same_grid(result) => {
            Err(FieldError::ShapeMismatch(result.with_channels(1), guide.with_channels(1)).into())
        }
        _ => Ok(()),
    }
}

/// Untouched room for a result with this many `parts` to a sample.
pub(crate) fn reserve<T>(result: Shape, parts: usize) -> Result<Vec<T>, Error> {
    let mut room = Vec::new();
    let too_large = |_| Error::Options(format!("a result of {result} does not fit in this machine's memory"));
    room.try_reserve_exact(result.samples().saturating_mul(parts)).map_err(too_large)?;
    Ok(room)
}

pub(crate) fn crop(field: &Field, window: Window) -> Result<Field, Error> {
    Ok(field.crop(window).ok_or(FieldError::ShapeMismatch(field.shape(), window.shape()))?)
}

impl Tiles for InMemory<'_> {
    fn shape(&self) -> Shape {
        self.field.shape()
    }

    fn read(&mut self, window: Window) -> Result<Field, Error> {
        crop(self.field, window)
    }

    fn read_guide(&mut self, window: Window) -> Result<Option<Field>, Error> {
        self.guide.map(|guide| crop(guide, window)).transpose()
    }

    fn write(&mut self, window: Window, part: Field) -> Result<(), Error> {
        if part.shape() == self.result_shape {
            self.result = part.into_samples();
            return Ok(());
        }
        self.result.resize(self.result_shape.samples(), f64::NAN);
        let mut whole = Field::new(self.result_shape, std::mem::take(&mut self.result))?;
        whole.paste(window, &part)?;
        self.result = whole.into_samples();
        Ok(())
    }
}
