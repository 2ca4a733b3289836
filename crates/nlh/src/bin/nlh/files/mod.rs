//! From the paths on the command line to the library's tiles, and back to files.

pub mod batch;
pub mod companion;
pub mod guard;
pub mod input;
pub mod mosaic;
mod overlap;
pub mod pages;
mod reports;
pub mod side_outputs;
pub mod tiles;
