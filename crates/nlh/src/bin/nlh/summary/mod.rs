//! What `nlh denoise` and `nlh upsample` tell the user about a run.

mod single;
mod stack;

pub use single::{print, print_passed_over};
pub use stack::StackSummary;
