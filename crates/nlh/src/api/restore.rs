//! A named model with a forward operator of the caller's own.

use std::sync::Arc;

use nlh_field::{Field, FieldError};
use nlh_solver::ForwardOperator;

use super::{Denoised, Denoiser};
use crate::request::Forward;
use crate::tiles::InMemory;
use crate::{Error, Options};

/// Minimises `Σ |Au − g|ᵖ + R(u)` for any forward operator `A`, the measurements `g` and a named model `R`.
///
/// Give `alpha`, since no default suits every operator. Non-local models take their weights from a TGV solution,
/// unless the options name another pilot. The image is done whole, and holes in the measurements do not count.
///
/// ```
/// use nlh::solver::ForwardOperator;
/// use nlh::{Field, Model, Options, Shape};
///
/// let ramp = Field::from_fn(Shape::new(12, 12), |y, x, _| (x + 2 * y) as f64);
/// let shrink = ForwardOperator::block_mean(ramp.shape(), Shape::new(4, 4))?;
/// let result = nlh::restore(&shrink.apply(&ramp)?, &shrink, &Options::new().model(Model::Tv2).alpha(0.1))?;
/// assert!(nlh::compare(&ramp, &result.field, 1.0)?.max_error < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn restore(data: &Field, operator: &ForwardOperator, options: &Options) -> Result<Denoised, Error> {
    Denoiser::new(options).restore(data, operator, None)
}

impl Denoiser<'_> {
    /// [`restore`] with progress, and with a guide on the image's grid.
    pub fn restore(
        &self,
        data: &Field,
        operator: &ForwardOperator,
        guide: Option<&Field>,
    ) -> Result<Denoised, Error> {
        if !data.shape().same_grid(operator.measurement_grid()) {
            return Err(FieldError::ShapeMismatch(data.shape(), operator.measurement_grid()).into());
        }
        let forward = Forward::Matrix(Arc::new(operator.clone()));
        let mut tiles = InMemory::with_result(data, guide, forward.result_shape(data.shape()))?;
        let report = self.answer(forward, &mut tiles)?;
        Ok(Denoised { field: tiles.into_result()?, report })
    }
}
