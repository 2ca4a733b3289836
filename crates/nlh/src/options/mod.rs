//! What the caller asks for, as plain data. A [request](crate::request) is what it comes to mean.

mod blur;
mod choices;
mod limits;
mod memory;
mod repairs;
mod rows;
mod table;

pub use blur::Blur;
pub use choices::{FIDELITIES, Model, Pilot, Solver, WEIGHTINGS};
pub use memory::parse_memory;
pub use repairs::Repairs;
pub use rows::Kind;
pub(crate) use rows::Scope;
pub use table::{Options, Parameters};

const DEFAULT_MEMORY: u64 = 2 << 30;

impl Options {
    /// The defaults: [`Model::Auto`] with an estimated noise level.
    pub fn new() -> Self {
        Self::default()
    }

    pub(crate) fn memory_cap(&self) -> u64 {
        self.memory.unwrap_or(DEFAULT_MEMORY)
    }
}

/// The name of each option, and the values that it takes.
pub fn kinds() -> Vec<(&'static str, Kind)> {
    Options::new().rows().into_iter().map(|row| (row.name, row.kind)).collect()
}
