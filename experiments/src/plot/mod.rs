//! Line plots in labelled panels, and a smooth canvas for any other picture.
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
mod series;

pub use axis::Axis;
pub use figure::Figure;
pub use panel::Panel;
pub use series::{Marker, Series};
