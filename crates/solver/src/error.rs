//! Why a problem cannot be stated or solved.

use nlh_field::Shape;

/// Why a problem could not be stated or solved. Not converging is no error: see [`crate::Solution`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// A number is outside its range.
    #[error("{name} must be {expected}, not {value}")]
    Parameter {
        /// The parameter's name.
        name: &'static str,
        /// Its range, in words.
        expected: &'static str,
        /// The value given.
        value: f64,
    },
    /// The data and the regulariser lie on different grids.
    #[error("the image has {data} but the regulariser was built for {regulariser}")]
    GridMismatch {
        /// The data's shape.
        data: Shape,
        /// The regulariser's grid.
        regulariser: Shape,
    },
    /// An image or a regulariser does not lie on the grid that the forward operator has for it.
    #[error("the forward operator needs {expected}, not {found}")]
    #[non_exhaustive]
    OperatorMismatch {
        /// The grid that was given.
        found: Shape,
        /// The operator's.
        expected: Shape,
    },
    /// A blur's kernel cannot be undone, for the reason given.
    #[error("the kernel {0}")]
    Kernel(String),
    /// The parts of an operator do not fit together.
    #[error("malformed operator: {0}")]
    Malformed(&'static str),
    /// The energy is beyond the range of `f64`.
    #[error("the energy overflows: the samples or weights are too large (is a nodata value undeclared?)")]
    Overflow,
    /// The conic solver would need hours, or more memory than a machine has.
    #[error(
        "{samples} samples are too many for the conic solver, which takes at most {limit}; use the fast solver or a crop"
    )]
    TooLargeForConic {
        /// The samples of the image.
        samples: usize,
        /// The most that the conic solver accepts.
        limit: usize,
    },
    /// Clarabel gave up.
    #[error("the conic solver failed: {0}")]
    Conic(String),
    /// The CPU lacks the instructions asked for.
    #[error("this CPU does not support the {0:?} instructions")]
    Unsupported(nlh_simd::Instructions),
    /// The observer asked to stop.
    #[error("interrupted")]
    Interrupted,
}

/// Passes on a weight that is finite and not negative, and names any other.
pub fn check_weight(name: &'static str, value: f64) -> Result<f64, SolverError> {
    if value.is_finite() && value >= 0.0 {
        Ok(value)
    } else {
        Err(SolverError::Parameter { name, expected: "finite and at least 0", value })
    }
}
