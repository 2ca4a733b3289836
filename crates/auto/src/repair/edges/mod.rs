//! Mends the gross errors that depth maps have at their jumps, which no model of noise describes.
//!
//! A stereo matcher puts jumps in the wrong place: [`misalignment`] finds out whether it did, and [`median`]
//! moves them to the edges of the colour view. A depth camera mixes the two sides of a jump: [`flying`]
//! separates them.

mod flying;
mod median;
mod misalignment;
mod rays;
mod slopes;

pub use flying::snap_flying_pixels;
pub use misalignment::{Misalignment, align_to_guide};
