//! Turning a result into the numbers that a file stores.
//!
//! The samples wait in a [`Spool`] while a [`Summary`] of them grows. From that, an [`EncodingPlan`] fixes their type and
//! the marks of their holes, and [`losses`] says what is lost by it.

pub(crate) mod levels;
pub(crate) mod losses;
mod plan;
pub(crate) mod retype;
mod spool;
mod summary;

pub(crate) use levels::Levels;
pub(crate) use plan::{EncodingPlan, SRTM_VOID, USUAL_NODATA};
pub(crate) use spool::Spool;
pub(crate) use summary::Summary;
