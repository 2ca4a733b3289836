//! Which kernel, if any, takes a problem.
//!
//! A stencil's kernel is compiled for its type, and [`Regulariser::from_stencil`] is the last place that knows
//! the type. So that constructor lives here, and leaves a [`StencilKernel`] with the statement.

use nlh_field::Domain;

use super::engine::KernelEngine;
use super::moments::MomentKernel;
use super::rows::Kernel;
use super::scatter::{DifferenceBlocks, PairWindow, Scattering};
use super::stencil::StencilOperator;
use super::update::Updater;
use crate::iteration::Engine;
use crate::statement::{Form, StencilForm, Table};
use crate::{Instructions, Problem, Regulariser, SolverError, Stencil};

/// [`stencil_engine`] for one type.
type StencilKernel = fn(&Problem, &StencilForm, Instructions) -> Option<Box<dyn Engine>>;

impl Regulariser {
    /// Finite differences that are the same at every pixel, with one weight for each of their groups.
    pub fn from_stencil<S: Stencil>(domain: Domain, weights: &[f64]) -> Result<Self, SolverError> {
        let kernel: StencilKernel = stencil_engine::<S>;
        Ok(Self::from_stencil_form(domain, StencilForm::new(Table::of::<S>(), weights, Box::new(kernel))?))
    }
}

/// A vectorised engine, if the problem has a form that one exists for and single precision can hold it.
pub(crate) fn engine_for(problem: &Problem, instructions: Instructions) -> Option<Box<dyn Engine>> {
    match problem.regulariser().form() {
        Form::Terms(_) => None,
        Form::Stencil(stencil) => {
            let kernel = stencil.compiled.downcast_ref::<StencilKernel>()?;
            kernel(problem, stencil, instructions)
        }
        Form::Moments(operator) => {
            let packed = MomentKernel::pack(problem, &**operator, instructions)?;
            Some(engine(Updater::new(packed, problem.shape()), problem, instructions))
        }
        Form::Differences(operators) => {
            let blocks = DifferenceBlocks::pack(problem, operators)?;
            Some(engine(Scattering::new(blocks, problem.shape()), problem, instructions))
        }
        Form::Pairs(pairs) => {
            let window = PairWindow::pack(problem, pairs)?;
            Some(engine(Scattering::new(window, problem.shape()), problem, instructions))
        }
    }
}

fn engine(kernel: impl Kernel, problem: &Problem, instructions: Instructions) -> Box<dyn Engine> {
    Box::new(KernelEngine::new(kernel, problem, instructions))
}

fn stencil_engine<S: Stencil>(
    problem: &Problem,
    stencil: &StencilForm,
    instructions: Instructions,
) -> Option<Box<dyn Engine>> {
    let radii: Vec<f64> = stencil.weights.iter().map(|weight| weight * problem.weight_factor()).collect();
    Some(match &stencil.local_weights {
        None => {
            let operator = StencilOperator::<S, false>::new(problem, &radii, &[])?;
            engine(Updater::new(operator, problem.shape()), problem, instructions)
        }
        Some(local_weights) => {
            let operator = StencilOperator::<S, true>::new(problem, &radii, local_weights)?;
            engine(Updater::new(operator, problem.shape()), problem, instructions)
        }
    })
}
