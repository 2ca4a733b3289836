//! Samples on a grid, with channels and holes; Gaussian noise; PSNR and SSIM.
//!
//! ```
//! use nlh_field::{Field, Shape, add_noise, compare};
//!
//! let ramp = Field::from_fn(Shape::new(64, 64), |_, column, _| column as f64 / 63.0);
//! let noisy = add_noise(&ramp, 0.1, 7)?;
//! assert!((compare(&ramp, &noisy, 1.0)?.psnr - 20.0).abs() < 0.3);
//! # Ok::<(), nlh_field::FieldError>(())
//! ```

mod directions;
mod domain;
mod error;
mod field;
mod metrics;
mod noise;
mod quantile;
mod shape;

#[doc(hidden)]
pub use directions::{DIRECTIONS, Direction};
pub use domain::Domain;
pub use error::FieldError;
pub use field::Field;
pub use metrics::{Metrics, compare, psnr};
pub use noise::add_noise;
#[doc(hidden)]
pub use quantile::{Real, median, quantile};
pub use shape::{Shape, Window};
