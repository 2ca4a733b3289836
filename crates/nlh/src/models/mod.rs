//! The named models: one [table] of what each takes, and the [weights] that follow from it and the options.

mod entry;
mod table;
mod weights;

pub(crate) use entry::{ConicMemory, Entry, Images, Weights};
pub(crate) use table::entry;
pub(crate) use weights::Scales;
