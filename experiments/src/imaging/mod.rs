//! The eight figures of the paper's sections 4.2 and 4.3, and a broader comparison.

mod broad;
mod disc_local;
mod disc_nonlocal;
mod geometry;
mod geometry_errors;
mod geometry_slice;
mod neighbourhoods;
mod photograph;
mod slopes;
pub mod tiles;

pub use broad::Broad;
pub use disc_local::DiscLocal;
pub use disc_nonlocal::DiscNonlocal;
pub use geometry::Geometry;
pub use geometry_errors::GeometryErrors;
pub use geometry_slice::GeometrySlice;
pub use neighbourhoods::Neighbourhoods;
pub use photograph::Photograph;
pub use slopes::Slopes;

const FOLDER: &str = "imaging";
