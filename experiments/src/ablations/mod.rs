//! The paper's side remarks: each experiment changes one ingredient of the non-local Hessian.

mod floor;
mod gamma;
mod gradient;
mod jump;
mod neighbours;
mod omega;
mod passes;
pub mod sweep;

pub use floor::VaryFloor;
pub use gamma::VaryGamma;
pub use gradient::VaryGradient;
pub use jump::VaryJump;
pub use neighbours::VaryNeighbours;
pub use omega::VaryOmega;
pub use passes::VaryPasses;

const FOLDER: &str = "ablations";
