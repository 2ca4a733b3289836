//! Estimates the noise of a raster without a clean image. `docs/noise.md` explains the model.
//!
//! ```
//! use nlh_field::{Field, Shape, add_noise};
//! use nlh_noise::{Estimator, sample};
//!
//! let stairs = Field::from_fn(Shape::new(128, 128), |y, x, _| (x / 20) as f64 + 0.3 * y as f64);
//! let noise = Estimator::new().estimate(&sample::of(&add_noise(&stairs, 0.05, 3)?))?;
//! assert!((noise.level / 0.05 - 1.0).abs() < 0.05);
//! assert!(noise.groups[0].components[0].spectrum.is_white());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arithmetic;
mod blocks;
mod ceiling;
mod censored;
mod channel;
mod clipping;
mod component;
mod contrast;
mod depth;
mod estimator;
mod flats;
mod gaussian_field;
mod group;
mod grouping;
mod hints;
mod level;
mod loud_places;
mod measurement;
mod model;
mod network;
mod nugget;
mod oddities;
mod rotation;
pub mod sample;
mod smooth_surfaces;
mod spectrum;
mod spikes;
mod stabiliser;
mod strays;
mod stripes;
mod values;
mod white;

pub use channel::Channel;
pub use clipping::Clipping;
#[doc(hidden)]
pub use component::ROUNDING;
pub use component::{Component, Interval, Suspicion};
#[doc(hidden)]
pub use contrast::edge_contrast;
pub use depth::Depth;
pub use estimator::Estimator;
pub use group::{Group, Terraces};
#[doc(hidden)]
pub use hints::Hints;
pub use level::{Knot, Spread, Variation};
pub use model::NoiseModel;
pub use oddities::{Lines, Oddity};
pub use rotation::decorrelate;
#[doc(hidden)]
pub use rotation::{GROUP_CHANNELS, rotation};
pub use spectrum::{Blur, Grain, Spectrum};
pub use spikes::{Spikes, mark_spikes};
#[doc(hidden)]
pub use stabiliser::Stabiliser;
pub use strays::Stray;
pub use stripes::Stripes;
