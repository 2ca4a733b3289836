//! The vector arithmetic that nlh's kernels are written in.
//!
//! This crate is internal to the workspace. Only [`Instructions`], which `nlh-solver` re-exports, is stable.

mod aligned;
mod instructions;
mod isa;

pub use aligned::Aligned;
pub use instructions::{Instructions, Job};
pub use isa::Isa;

/// The lanes of the widest vector.
pub const MAX_LANES: usize = 16;

/// Repeats a block with `$name` bound to each literal. Tables indexed by it then fold into constants.
#[macro_export]
macro_rules! unroll {
    ($name:ident in [$($value:literal)*] $body:block) => {
        $({
            let $name = $value;
            $body
        })*
    };
}
