//! Denoises depth maps, surface models and images while keeping both slopes and jumps.
//!
//! ```
//! use nlh::{Field, Model, Options, Shape};
//!
//! let clean = Field::from_fn(Shape::new(64, 64), |y, x, _| if x < 32 { y as f64 / 64.0 } else { 2.0 });
//! let noisy = nlh::add_noise(&clean, 0.05, 1)?;
//!
//! // With no options, the noise level is estimated and everything follows from it.
//! let result = nlh::denoise(&noisy, &Options::new())?;
//! assert!(nlh::compare(&clean, &result.field, 1.0)?.rmse < 0.015);
//!
//! // A named model with its weights is minimised to a stated tolerance.
//! let paper = Options::new().model(Model::Nlh).alpha(0.25).gamma(0.0025);
//! assert!(nlh::denoise(&noisy, &paper)?.report.converged);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Denoiser`] adds a guide image, progress and rasters that do not fit in memory, and [`inspect`] says what
//! noise an image has. [`upsample()`] enlarges one as well. [`FrameDenoiser`] takes a camera's frames in turn.
//! The crates below this one are re-exported as [`io`], [`noise`], [`model`],
//! [`baselines`], [`auto`] and [`solver`].

// The pipeline, in the order in which a sample passes through it.
mod options;

mod plan;

mod tiles;

mod run;

mod method;

mod report;

// The same stages, from a coarse grid to a fine one.
mod upsample;

// Its front doors, and what all stages share.
mod denoiser;
mod error;
mod frames;
mod inspection;
mod progress;
mod restore;

pub use denoiser::{Denoised, Denoiser, denoise};
pub use error::Error;
pub use frames::FrameDenoiser;
pub use inspection::{Inspection, estimate_noise, inspect, inspect_tiles};
pub use nlh_auto as auto;
pub use nlh_baselines as baselines;
pub use nlh_field::{Domain, Field, FieldError, Metrics, Shape, Window, add_noise, compare};
pub use nlh_io as io;
pub use nlh_model as model;
pub use nlh_model::Weighting;
pub use nlh_noise as noise;
pub use nlh_solver as solver;
pub use nlh_solver::Fidelity;
pub use options::{Blur, Model, Options, Pilot, Repairs, Solver, parse_memory};
pub use progress::Status;
pub use report::{Change, Parameters, Report, Share};
pub use restore::restore;
pub use tiles::Tiles;
pub use upsample::{Target, Upsampler, upsample};

/// For the command, the Python package and the experiments. It has no stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::method::TV_PILOT_STRENGTH;
    pub use crate::plan::{Budget, Plan, count_valid};
    pub use crate::report::words::{figure, rough};
    pub use crate::run::chunk as denoise_chunk;
    pub use crate::upsample::{check_upsampling, fine_shape_for_factor, fine_shape_for_guide};
}
