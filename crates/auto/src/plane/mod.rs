//! The data as the filters see it: planes of single precision, in units of the noise level.

pub(crate) mod channels;
mod grid;
pub(crate) mod guide;
pub(crate) mod moments;
pub(crate) mod scene;

pub(crate) use grid::*;
