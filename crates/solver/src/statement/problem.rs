//! A data term joined to a regulariser, and the change of variables that both solvers work in.

use std::borrow::Cow;

use nlh_field::{Field, Shape};
use rayon::prelude::*;

use super::data_term::{DataTerm, Fidelity};
use super::guess::fill_from_nearest;
use super::regulariser::Regulariser;
use crate::{ForwardOperator, SolverError};

/// Data, a data term and a regulariser.
///
/// A hole of the data that lies in the regulariser's domain has no data term, so it gets inpainted.
///
/// Both solvers work on the change `d = (u − u₀) / s`, where `u₀` is a first guess, for denoising the data, and `s`
/// is the typical step between adjacent samples. That makes them blind to units and offsets, and lets single
/// precision resolve a centimetre of noise on a mountain.
#[derive(Debug, Clone)]
pub struct Problem<'a> {
    data_term: DataTerm<'a>,
    regulariser: &'a Regulariser,
    guess: Cow<'a, Field>,
    scale: f64,
}

impl<'a> Problem<'a> {
    /// `Σ |u − g|ᵖ + R(u)`. The data and the regulariser must lie on the same grid.
    pub fn new(
        data: &'a Field,
        fidelity: Fidelity,
        regulariser: &'a Regulariser,
    ) -> Result<Self, SolverError> {
        let domain = regulariser.domain();
        if !data.shape().same_grid(domain.grid()) {
            return Err(SolverError::GridMismatch { data: data.shape(), regulariser: domain.grid() });
        }
        let mut problem = Self::of(DataTerm::pointwise(data, fidelity, domain), regulariser)?;
        if let Cow::Owned(guess) = &mut problem.guess {
            let pixels = guess.samples_mut().chunks_exact_mut(data.shape().channels()).zip(data.pixels());
            let outside = pixels.zip(domain.valid()).filter(|(_, inside)| !**inside);
            outside.for_each(|((guess, datum), _)| guess.copy_from_slice(datum));
        }
        Ok(problem)
    }

    /// `Σ |Au − g|ᵖ + R(u)`, with the data on the operator's grid of measurements and the regulariser on that of
    /// the image.
    ///
    /// A measurement that is a hole, or that depends on a pixel outside the regulariser's domain, has no term.
    ///
    /// ```
    /// use nlh_field::{Domain, Field, Shape};
    /// use nlh_solver::{Fidelity, ForwardOperator, Problem, Regulariser, Settings, TermBuilder, solve_conic};
    ///
    /// // Two pixels that should be equal, and whose mean is 3.
    /// let (grid, mean) = (Shape::new(1, 2), Field::constant(Shape::new(1, 1), 3.0));
    /// let mut jump = TermBuilder::new(2, 1);
    /// jump.group(1.0, [[(0, -1.0), (1, 1.0)]]);
    /// let regulariser = Regulariser::from_terms(Domain::full(grid), 0, vec![jump.build()?])?;
    /// let operator = ForwardOperator::block_mean(grid, mean.shape())?;
    /// let problem = Problem::with_operator(&mean, &operator, Fidelity::L2, &regulariser)?;
    /// assert!((solve_conic(&problem, &Settings::new())?.field.at(0, 1, 0) - 3.0).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_operator(
        data: &'a Field,
        operator: &'a ForwardOperator,
        fidelity: Fidelity,
        regulariser: &'a Regulariser,
    ) -> Result<Self, SolverError> {
        let domain = regulariser.domain();
        for (found, expected) in [
            (data.shape().with_channels(1), operator.measurement_grid()),
            (domain.grid(), operator.image_grid()),
        ] {
            if found != expected {
                return Err(SolverError::OperatorMismatch { found, expected });
            }
        }
        Self::of(DataTerm::through(operator, data, fidelity, domain), regulariser)
    }

    fn of(data_term: DataTerm<'a>, regulariser: &'a Regulariser) -> Result<Self, SolverError> {
        let guess = data_term.initial_guess(regulariser.domain());
        let is_image = data_term.operator.is_none() || guess.bounds().is_none_or(|(low, high)| low == high);
        let scale = typical_step(if is_image { data_term.data } else { &guess });
        if !data_term.fidelity.cost(scale).is_finite() {
            return Err(SolverError::Overflow);
        }
        Ok(Self { data_term, regulariser, guess, scale })
    }

    /// Starts from `image`, which saves iterations if it is near the minimiser. Denoising always starts from the
    /// data.
    pub fn starting_from(mut self, image: &Field) -> Result<Self, SolverError> {
        if image.shape() != self.shape() {
            return Err(SolverError::GridMismatch { data: image.shape(), regulariser: self.shape() });
        }
        if self.data_term.operator.is_some() {
            self.guess = Cow::Owned(fill_from_nearest(image.clone(), self.regulariser.domain()));
        }
        Ok(self)
    }

    /// The image that the solvers would start from. With a forward operator, each pixel is the mean level of the
    /// measurements that it takes part in.
    #[doc(hidden)]
    pub fn into_first_guess(self) -> Field {
        self.guess.into_owned()
    }

    pub(crate) fn data_term(&self) -> &DataTerm<'a> {
        &self.data_term
    }

    /// `u₀`.
    pub(crate) fn guess(&self) -> &Field {
        &self.guess
    }

    /// The shape of `u`.
    pub(crate) fn shape(&self) -> Shape {
        self.guess.shape()
    }

    pub(crate) fn fidelity(&self) -> Fidelity {
        self.data_term.fidelity
    }

    pub(crate) fn regulariser(&self) -> &'a Regulariser {
        self.regulariser
    }

    /// The unit `s` of the change.
    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    /// The true energy over the energy in units of `s`.
    pub(crate) fn energy_unit(&self) -> f64 {
        self.fidelity().cost(self.scale)
    }

    /// A weight in units of `s` over the true weight.
    pub(crate) fn weight_factor(&self) -> f64 {
        match self.fidelity() {
            Fidelity::L2 => 1.0 / self.scale,
            Fidelity::L1 => 1.0,
        }
    }

    /// The image `u = u₀ + s d`, where `d` is `change(row, column, channel)`.
    pub(crate) fn image(&self, change: impl Fn(usize, usize, usize) -> f64 + Sync) -> Field {
        let mut image = self.guess().clone();
        let shape = self.shape();
        let lines = image.samples_mut().par_chunks_exact_mut(shape.columns() * shape.channels());
        let inside = self.regulariser.domain().valid().par_chunks_exact(shape.columns());
        lines.zip(inside).enumerate().with_min_len(64).for_each(|(row, (line, inside))| {
            for channel in 0..shape.channels() {
                let samples = line[channel..].iter_mut().step_by(shape.channels());
                for (column, (sample, _)) in
                    samples.zip(inside).enumerate().filter(|(_, (_, inside))| **inside)
                {
                    *sample += self.scale * change(row, column, channel);
                }
            }
        });
        image
    }
}

/// The mean absolute difference between adjacent finite samples, or 1 if there is none.
fn typical_step(data: &Field) -> f64 {
    // Separate running sums, so that the loop is vectorised.
    const LANES: usize = 8;
    let (channels, samples) = (data.shape().channels(), data.samples());
    let line = data.shape().columns() * channels;
    let (mut totals, mut counts) = ([0.0; LANES], [0.0; LANES]);
    let along = samples.chunks_exact(line).map(|line| (&line[..line.len() - channels], &line[channels..]));
    let down = (&samples[..samples.len() - line], &samples[line..]);
    for (from, to) in along.chain([down]) {
        let mut add = |lane: usize, step: f64| {
            totals[lane] += if step < f64::INFINITY { step } else { 0.0 };
            counts[lane] += if step < f64::INFINITY { 1.0 } else { 0.0 };
        };
        let ((from, from_rest), (to, to_rest)) = (from.as_chunks::<LANES>(), to.as_chunks::<LANES>());
        from.iter()
            .zip(to)
            .for_each(|(from, to)| (0..LANES).for_each(|lane| add(lane, (to[lane] - from[lane]).abs())));
        from_rest.iter().zip(to_rest).for_each(|(from, to)| add(0, (to - from).abs()));
    }
    let total: f64 = totals.iter().sum();
    if total > 0.0 { total / counts.iter().sum::<f64>() } else { 1.0 }
}
