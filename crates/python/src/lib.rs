//! The extension module `nlh._native`. It converts arguments and nothing else: arrays arrive as typed buffers, and options
//! and reports travel as JSON. Everything that a user sees is in the Python package around it.

mod buffer;
mod chunks;
mod convert;
mod operators;
mod options;
mod runs;
mod signals;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::buffer::{default_range, samples};
    #[pymodule_export]
    use crate::chunks::{apply, decide, is_enough, margin, sample_size, sample_windows};
    #[pymodule_export]
    use crate::operators::{compare, derivatives, hessian_matrix, neighbourhoods};
    #[pymodule_export]
    use crate::options::{option_kinds, options_for, parse_memory};
    #[pymodule_export]
    use crate::runs::{Frames, denoise, inspect, restore, upsample};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
