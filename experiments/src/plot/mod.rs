//! Line plots in labelled panels, plates of images and surfaces, and a smooth canvas for any other picture.
//!
//! ```
//! use nlh_experiments::plot::{Axis, Figure, Panel, Series};
//!
//! let errors = Series::new("ball", [(0.1, 1e-2), (0.01, 1e-4)]);
//! let panel = Panel::new("Convergence", Axis::log("radius"), Axis::log("error")).series([errors]).slope(2.0);
//! assert!(Figure::new([panel]).png()?.starts_with(b"\x89PNG"));
//! # Ok::<(), nlh_experiments::Error>(())
//! ```

mod axis;
pub mod canvas;
mod figure;
mod panel;
mod plate;
mod scale;
mod series;
mod surface;

pub use axis::Axis;
pub use figure::Figure;
pub use panel::Panel;
pub use plate::{Plate, Tile};
pub use scale::{Colours, Scale};
pub use series::{Marker, Series};
