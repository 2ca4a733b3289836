//! A problem as a second-order cone program.

use std::collections::HashMap;
use std::ops::Range;

use clarabel::solver::SupportedConeT;
use nlh_field::Shape;

use crate::{Fidelity, ForwardOperator, Problem, SolverError};

/// With much larger entries in a cone, Clarabel reports success far from the minimiser.
const LARGEST_ENTRY: f64 = 100.0;

/// Minimise `½ xᵀ·quadratic·x + linearᵀx` such that `bounds − constraints·x` lies in `cones`.
#[derive(Default)]
pub(super) struct Program {
    /// The place in `x` of each (column of the terms, channel) that is used.
    pub unknowns: HashMap<(usize, usize), usize>,
    pub quadratic: Vec<(usize, usize, f64)>,
    pub linear: Vec<f64>,
    pub constraints: Vec<(usize, usize, f64)>,
    pub bounds: Vec<f64>,
    pub cones: Vec<SupportedConeT<f64>>,
    /// The variables that only stand for a function of the others, each after those that it depends on.
    stand_ins: Vec<StandIn>,
}

enum StandIn {
    /// The norm of some rows.
    Norm { variable: usize, rows: Range<usize> },
    /// The value at which its row vanishes.
    Residual { variable: usize, row: usize },
    /// The magnitude of another variable.
    Size { variable: usize, of: usize },
}

impl Program {
    /// Each norm `‖Kᵢ d + bᵢ‖` becomes a variable of cost `αᵢ` that a second-order cone holds above it.
    pub fn of(problem: &Problem) -> Result<Self, SolverError> {
        let guess = problem.guess();
        let mut program = Self::default();
        for term in problem.regulariser().terms()?.iter() {
            for (weight, rows) in term.active_groups() {
                let channels = guess.shape().channels();
                // A norm is homogeneous, so the size of its rows can move into its weight.
                let entries = rows.iter().flat_map(|&row| term.row(row));
                let largest = entries.fold(0.0, |most, (_, value)| value.abs().max(most));
                let unit = if largest > LARGEST_ENTRY { largest } else { 1.0 };
                let norm = program.variable(unit * weight * problem.weight_factor());
                program.cones.push(SupportedConeT::SecondOrderConeT(1 + rows.len() * channels));
                program.row(0.0, &[(norm, 1.0)]);
                let first = program.bounds.len();
                program
                    .stand_ins
                    .push(StandIn::Norm { variable: norm, rows: first..first + rows.len() * channels });
                for row in rows {
                    for channel in 0..channels {
                        let mut constant = 0.0;
                        let mut entries = Vec::new();
                        for (column, value) in term.row(row).map(|(column, value)| (column, value / unit)) {
                            if column < guess.shape().pixels() {
                                constant += value * guess.pixel(column)[channel];
                            }
                            entries.push((program.unknown(column, channel), value));
                        }
                        program.row(constant / problem.scale(), &entries);
                    }
                }
            }
        }
        let residuals = match problem.data_term().operator.as_deref() {
            None => program.image_unknowns(guess.shape()),
            Some(operator) => program.residuals(problem, operator),
        };
        for residual in residuals {
            program.data_term(problem.fidelity(), residual);
        }
        Ok(program)
    }

    /// The residuals of denoising. A pixel that no norm uses stays at the data, and needs no variable.
    fn image_unknowns(&self, shape: Shape) -> Vec<usize> {
        let unknowns = self.unknowns.iter().filter(|((column, _), _)| *column < shape.pixels());
        let mut residuals: Vec<usize> = unknowns.map(|(_, &unknown)| unknown).collect();
        residuals.sort_unstable();
        residuals
    }

    /// A variable for each entry of `A d + b`, held to it by an equation.
    fn residuals(&mut self, problem: &Problem, operator: &ForwardOperator) -> Vec<usize> {
        let misfit = problem.data_term().misfit(operator, problem.guess());
        let inside = problem.regulariser().domain().valid();
        let mut residuals = Vec::new();
        let matrix = operator.matrix();
        let rows = matrix.outer_iterator().zip(misfit.pixels()).zip(&*problem.data_term().measured);
        for ((row, misfits), _) in rows.filter(|(_, measured)| **measured) {
            for (channel, misfit) in misfits.iter().enumerate() {
                let residual = self.variable(0.0);
                let mut entries = vec![(residual, -1.0)];
                let used = row.iter().filter(|(pixel, _)| inside[*pixel]);
                entries.extend(used.map(|(pixel, &value)| (self.unknown(pixel, channel), value)));
                self.stand_ins.push(StandIn::Residual { variable: residual, row: self.bounds.len() });
                self.row(misfit / problem.scale(), &entries);
                self.cones.push(SupportedConeT::ZeroConeT(1));
                residuals.push(residual);
            }
        }
        residuals
    }

    /// The energy at the image and the auxiliary fields of `x`. Until the solver has converged, its own objective
    /// differs, since the stand-ins are not yet what they stand for.
    pub fn objective_at(&self, x: &[f64]) -> f64 {
        let mut rows = self.bounds.clone();
        self.constraints.iter().for_each(|&(row, unknown, value)| rows[row] -= value * x[unknown]);
        let mut x = x.to_vec();
        for stand_in in &self.stand_ins {
            match stand_in {
                StandIn::Norm { variable, rows: span } => {
                    x[*variable] = rows[span.clone()].iter().map(|row| row * row).sum::<f64>().sqrt();
                }
                StandIn::Residual { variable, row } => x[*variable] += rows[*row],
                StandIn::Size { variable, of } => x[*variable] = x[*of].abs(),
            }
        }
        let linear: f64 = self.linear.iter().zip(&x).map(|(cost, x)| cost * x).sum();
        linear + self.quadratic.iter().map(|&(i, j, value)| 0.5 * value * x[i] * x[j]).sum::<f64>()
    }

    /// The variable of one column of the terms in one channel, made on first use.
    fn unknown(&mut self, column: usize, channel: usize) -> usize {
        *self.unknowns.entry((column, channel)).or_insert_with(|| {
            self.linear.push(0.0);
            self.linear.len() - 1
        })
    }

    /// Adds `|residual|ᵖ` to the objective.
    fn data_term(&mut self, fidelity: Fidelity, residual: usize) {
        match fidelity {
            Fidelity::L2 => self.quadratic.push((residual, residual, 2.0)),
            Fidelity::L1 => {
                let size = self.variable(1.0);
                self.stand_ins.push(StandIn::Size { variable: size, of: residual });
                self.row(0.0, &[(size, 1.0), (residual, 1.0)]);
                self.row(0.0, &[(size, 1.0), (residual, -1.0)]);
                self.cones.push(SupportedConeT::NonnegativeConeT(2));
            }
        }
    }

    fn variable(&mut self, cost: f64) -> usize {
        self.linear.push(cost);
        self.linear.len() - 1
    }

    /// Adds `constant + entries·x` as the next coordinate of the cones.
    fn row(&mut self, constant: f64, entries: &[(usize, f64)]) {
        let row = self.bounds.len();
        self.constraints.extend(entries.iter().map(|&(unknown, value)| (row, unknown, -value)));
        self.bounds.push(constant);
    }
}
