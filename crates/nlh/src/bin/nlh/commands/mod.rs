//! One module for each subcommand. `denoise` and `upsample` are both [process].

pub mod compare;
pub mod inspect;
pub mod manual;
pub mod process;
pub mod tools;
