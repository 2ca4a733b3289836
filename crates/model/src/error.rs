use nlh_field::FieldError;
use nlh_solver::SolverError;

/// Why neighbourhoods or their operator could not be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The number of neighbours is out of range.
    #[error("neighbours must be from 1 to {most}, not {0}", most = crate::Marching::MAX_NEIGHBOURS)]
    NeighbourCount(usize),
    /// A weight or an operator was refused.
    #[error(transparent)]
    Solver(#[from] SolverError),
    /// An image does not match.
    #[error(transparent)]
    Field(#[from] FieldError),
}
