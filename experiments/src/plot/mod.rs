//! Line plots in labelled panels, and plates of images and surfaces, as PNG for the screen and PDF for print.
//!
//! ```
//! use nlh_experiments::plot::{Axis, Figure, Panel, Series};
//!
//! let errors = Series::new("ball", [(0.1, 1e-2), (0.01, 1e-4)]);
//! let panel = Panel::new("Convergence", Axis::log("radius"), Axis::log("error")).series([errors]).slope(2.0);
//! let figure = Figure::new([panel]);
//! assert!(figure.png()?.starts_with(b"\x89PNG"));
//! assert!(figure.pdf()?.starts_with(b"%PDF"));
//! # Ok::<(), nlh_experiments::Error>(())
//! ```

mod axis;
mod canvas;
mod chart;
mod figure;
mod font;
mod geometry;
mod legend;
mod panel;
mod pdf;
mod pdf_document;
mod pdf_font;
mod pixels;
mod plate;
mod png;
mod scale;
mod series;
mod surface;
mod ticks;
mod tile;

pub use axis::Axis;
pub use canvas::{Canvas, Line};
pub use figure::Figure;
pub use geometry::Corner;
pub use panel::{Inset, Panel};
pub use plate::Plate;
pub use scale::{Colours, Scale};
pub use series::{Marker, Series};
pub use surface::View;
pub use tile::Tile;

/// A [`Figure`] or a [`Plate`].
pub trait Picture {
    /// Lays it out, once for all formats.
    fn canvas(&self) -> Canvas;
}
