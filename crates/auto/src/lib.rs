//! The filters behind nlh's automatic mode. They are ours, not the paper's; `docs/auto.md` explains them.
//!
//! [`Automatic`] removes Gaussian noise of a known level, [`mark_spikes`] turns outliers into holes, and
//! [`fill`] closes holes. The `nlh` crate adds the noise estimate, inverse depth and tiling.
//!
//! ```
//! use nlh_field::{Field, Shape, add_noise, compare};
//!
//! let clean = Field::from_fn(Shape::new(64, 64), |y, x, _| if x < y { 0.02 * x as f64 } else { 3.0 });
//! let blend = nlh_auto::Automatic::new(0.1)?.denoise(&add_noise(&clean, 0.1, 1)?)?;
//! assert!(compare(&clean, &blend.field, 1.0)?.rmse < 0.015);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod automatic;
mod blend;
mod filters;
mod plane;
mod repair;
#[doc(hidden)]
pub mod upsample;

pub use automatic::{Automatic, Blend};
pub use blend::Portion;
pub use filters::Ingredient;
pub use nlh_noise::{decorrelate, mark_spikes};
pub use repair::edges::{Misalignment, align_to_guide, snap_flying_pixels};
pub use repair::fill::{fill, fill_spikes};
