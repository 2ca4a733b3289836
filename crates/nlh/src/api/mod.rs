//! The entry points. Each states a [request](crate::request) and hands it to [the pipeline](crate::run).

mod chunks;
mod denoiser;
mod frames;
mod inspection;
mod restore;
mod upsampler;

pub use chunks::ChunkPlan;
pub use denoiser::{Denoised, Denoiser, denoise, denoising_budget};
pub use frames::FrameDenoiser;
pub use inspection::{Inspection, estimate_noise, inspect, inspect_tiles};
pub use restore::restore;
pub use upsampler::{Target, Upsampler, check_upsampling, upsample, upsampling_budget};
