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
    /// For a result on the image's own grid. Refuses a guide of another size.
    pub(crate) fn new(field: &'a Field, guide: Option<&'a Field>) -> Result<Self, Error> {
        match guide.map(Field::shape).filter(|guide| !guide.same_grid(field.shape())) {
            Some(guide) => {
                Err(FieldError::ShapeMismatch(field.shape().with_channels(1), guide.with_channels(1)).into())
            }
            None => Ok(Self { field, guide, result_shape: field.shape(), result: Vec::new() }),
        }
    }

    /// For a result and a guide on the grid `fine`. Refuses a result that the machine cannot hold.
    pub(crate) fn enlarging(field: &'a Field, guide: Option<&'a Field>, fine: Shape) -> Result<Self, Error> {
        let mut result = Vec::new();
        let too_large =
            |_| Error::Options(format!("a result of {fine} does not fit in this machine's memory"));
        result.try_reserve_exact(fine.samples()).map_err(too_large)?;
        Ok(Self { field, guide, result_shape: fine, result })
    }

    pub(crate) fn into_result(self) -> Result<Field, Error> {
        Ok(Field::new(self.result_shape, self.result)?)
    }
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
