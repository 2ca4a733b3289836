//! The files beside a raster that say more about it: `.aux.xml`, `.msk`, `.prj` and world files.

mod aux_xml;
mod listing;
mod names;
mod read;
mod update;
mod world_file;

pub use listing::KeptListings;
pub use names::{files_read, files_replaced};
pub(crate) use read::Sidecars;
pub(crate) use update::{Companions, Update};
