use crate::SolverError;

/// The vector instructions that the kernels use. Results agree between them up to rounding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Instructions {
    /// The widest that the CPU has.
    #[default]
    Best,
    /// x86-64 AVX-512.
    Avx512,
    /// x86-64 AVX2 with FMA.
    Avx2,
    /// The 128-bit vectors that every CPU of the target has.
    Baseline,
    /// One number at a time.
    Scalar,
    /// No kernel: the sparse matrix, in double precision.
    Sparse,
}

impl Instructions {
    /// Every choice that this CPU can run, widest first, without [`Self::Best`].
    pub fn available() -> Vec<Self> {
        let all = [Self::Avx512, Self::Avx2, Self::Baseline, Self::Scalar, Self::Sparse];
        all.into_iter().filter(|&choice| crate::kernel::supports(choice)).collect()
    }
}

/// When a solver stops, and what it runs on.
///
/// ```
/// let settings = nlh_solver::Settings::new().tolerance(1e-6)?.max_iterations(500)?;
/// assert!(settings.tolerance(-1.0).is_err());
/// # Ok::<(), nlh_solver::SolverError>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
    pub(crate) instructions: Instructions,
}

impl Settings {
    /// The default of [`Self::tolerance`].
    pub const DEFAULT_TOLERANCE: f64 = 1e-4;
    /// The default of [`Self::max_iterations`].
    pub const DEFAULT_MAX_ITERATIONS: usize = 300_000;

    /// The defaults.
    pub const fn new() -> Self {
        Self {
            tolerance: Self::DEFAULT_TOLERANCE,
            max_iterations: Self::DEFAULT_MAX_ITERATIONS,
            instructions: Instructions::Best,
        }
    }

    /// Stop once the energy is within this fraction of the minimum.
    pub fn tolerance(self, tolerance: f64) -> Result<Self, SolverError> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(SolverError::Parameter {
                name: "tolerance",
                expected: "between 0 and 1",
                value: tolerance,
            });
        }
        Ok(Self { tolerance, ..self })
    }

    /// Stop after this many iterations, converged or not.
    pub fn max_iterations(self, max_iterations: usize) -> Result<Self, SolverError> {
        if max_iterations == 0 {
            return Err(SolverError::Parameter {
                name: "max-iterations",
                expected: "at least 1",
                value: 0.0,
            });
        }
        Ok(Self { max_iterations, ..self })
    }

    /// Run the fast solver on these instructions, to test or time them.
    pub fn instructions(self, instructions: Instructions) -> Result<Self, SolverError> {
        if !crate::kernel::supports(instructions) {
            return Err(SolverError::Unsupported(instructions));
        }
        Ok(Self { instructions, ..self })
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}
