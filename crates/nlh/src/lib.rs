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

// Each group uses only those below it.
mod api;
mod array;

mod run;

mod plan;

mod method;

mod report;

mod request;

mod models;

mod options;
mod progress;
mod tiles;

mod error;

pub use api::{
    Denoised, Denoiser, FrameDenoiser, Inspection, Target, Upsampler, denoise, estimate_noise, inspect,
    inspect_tiles, restore, upsample,
};
pub use error::Error;
pub use nlh_auto as auto;
pub use nlh_baselines as baselines;
pub use nlh_field::{Domain, Field, FieldError, Metrics, Shape, Window, add_noise, compare};
pub use nlh_io as io;
pub use nlh_model as model;
pub use nlh_model::Weighting;
pub use nlh_noise as noise;
pub use nlh_solver as solver;
pub use nlh_solver::Fidelity;
pub use options::{Blur, Model, Options, Parameters, Pilot, Repairs, Solver, parse_memory};
pub use progress::Status;
pub use report::{Change, Report, Share};
pub use tiles::Tiles;

/// For the command, the Python package and the experiments. It has no stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::{ChunkPlan, check_upsampling, denoising_budget, upsampling_budget};
    pub use crate::array::*;
    pub use crate::method::TV_PILOT_STRENGTH;
    pub use crate::options::{FIDELITIES, Kind, WEIGHTINGS, kinds};
    pub use crate::plan::Budget;
    pub use crate::report::words::{figure, rough};
    pub use crate::report::{Note, Severity, Spelling, Value};
    pub use crate::request::{fine_shape_for_factor, fine_shape_for_guide};
    pub use crate::tiles::count_valid;
}
