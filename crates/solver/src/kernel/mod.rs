//! The matrix-free iteration in single precision, with vector instructions chosen at run time.
//!
//! This is the only module of the workspace that uses `unsafe`, and only to prefetch and to skip the bounds checks of
//! vector loads and stores. Debug builds keep them.
#![allow(unsafe_code)]

mod bands;
mod engine;
mod moments;
mod moments_setup;
mod operator;
mod planes;
mod stencil;
mod update;

use engine::KernelEngine;

use crate::fast::Engine;
use crate::{Instructions, MomentOperator, Problem, Stencil};

/// Whether the squares of numbers around this dual radius are safe in single precision.
fn fits(radius: f64) -> bool {
    radius == 0.0 || (1e-12..1e12).contains(&radius)
}

pub(crate) fn for_stencil<S: Stencil>(
    problem: &Problem,
    weights: &[f64],
    instructions: Instructions,
) -> Option<Box<dyn Engine>> {
    let radii: Vec<f64> = weights.iter().map(|weight| weight * problem.weight_factor()).collect();
    let operator = radii
        .iter()
        .all(|&radius| fits(radius))
        .then(|| stencil::StencilOperator::<S>::new(problem, &radii))?;
    Some(Box::new(KernelEngine::new(operator, problem, instructions)))
}

pub(crate) fn for_moments(
    problem: &Problem,
    operator: &dyn MomentOperator,
    instructions: Instructions,
) -> Option<Box<dyn Engine>> {
    Some(Box::new(KernelEngine::new(moments_setup::pack(problem, operator)?, problem, instructions)))
}
