//! How a problem is written down. Every regulariser can be expanded into sparse [`Term`]s; two
//! structured forms, [`Stencil`] and [`MomentOperator`], also have vectorised kernels.

pub(crate) mod moments;
mod problem;
mod regulariser;
pub(crate) mod stencil;
mod term;

pub use moments::{MomentOperator, Moments, Offset};
pub use problem::{Fidelity, Problem};
pub(crate) use regulariser::Form;
pub use regulariser::Regulariser;
pub use stencil::{Stencil, Tap};
pub use term::{Term, TermBuilder};
