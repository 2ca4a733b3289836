use nlh_field::Domain;
use nlh_solver::{Regulariser, SolverError, Stencil, Tap};

use crate::differences::{gradient, hessian, join};

/// The infimal convolution of Chambolle and Lions: the least `α₁ TV(u − v) + α₀ TV²(v)` over images `v`.
pub fn infimal_convolution(domain: Domain, alpha1: f64, alpha0: f64) -> Result<Regulariser, SolverError> {
    Regulariser::from_stencil::<InfimalConvolution>(domain, &[alpha1, alpha0])
}

struct InfimalConvolution;

impl Stencil for InfimalConvolution {
    const AUXILIARY: &[&[(isize, isize)]] = &[&[(0, 0)]];
    const GROUPS: &[usize] = &[2, 3];
    const TAPS: &[Tap] = &join::<18>(&[&gradient(0, 0, 1.0), &gradient(0, 1, -1.0), &hessian(2, 1)]);
}
