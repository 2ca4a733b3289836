use nlh_field::Field;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{Regulariser, SolverError};

/// The data term, summed over samples. Neither has a factor ½.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fidelity {
    /// `|u − g|²`, for Gaussian noise.
    #[default]
    L2,
    /// `|u − g|`, for spikes and clipped noise.
    L1,
}

impl Fidelity {
    /// The data term of one residual.
    #[inline]
    pub(crate) fn cost(self, residual: f64) -> f64 {
        match self {
            Self::L2 => residual * residual,
            Self::L1 => residual.abs(),
        }
    }
}

/// Data, a data term and a regulariser.
///
/// A hole of the data that lies in the regulariser's domain has no data term, so it gets inpainted.
///
/// Both solvers work on the residual `d = (u − g) / s`, where `s` is the typical step between adjacent
/// samples. That makes them blind to units and offsets, and lets single precision resolve a centimetre
/// of noise on a mountain.
#[derive(Debug, Clone)]
pub struct Problem<'a> {
    data: &'a Field,
    fidelity: Fidelity,
    regulariser: &'a Regulariser,
    observed: Vec<bool>,
    scale: f64,
}

impl<'a> Problem<'a> {
    /// Joins the parts, which must lie on the same grid.
    pub fn new(
        data: &'a Field,
        fidelity: Fidelity,
        regulariser: &'a Regulariser,
    ) -> Result<Self, SolverError> {
        let domain = regulariser.domain();
        if !data.shape().same_grid(domain.grid()) {
            return Err(SolverError::GridMismatch { data: data.shape(), regulariser: domain.grid() });
        }
        let mut observed = data.validity();
        observed.iter_mut().zip(domain.valid()).for_each(|(observed, &inside)| *observed &= inside);
        let scale = typical_step(data);
        if !fidelity.cost(scale).is_finite() {
            return Err(SolverError::Overflow);
        }
        Ok(Self { data, fidelity, regulariser, observed, scale })
    }

    pub(crate) fn data(&self) -> &'a Field {
        self.data
    }

    pub(crate) fn fidelity(&self) -> Fidelity {
        self.fidelity
    }

    pub(crate) fn regulariser(&self) -> &'a Regulariser {
        self.regulariser
    }

    /// For each pixel, whether it has a data term.
    pub(crate) fn observed(&self) -> &[bool] {
        &self.observed
    }

    /// Whether some pixel of the domain has no data term.
    pub(crate) fn inpaints(&self) -> bool {
        self.observed != self.regulariser.domain().valid()
    }

    /// The unit `s` of the residual.
    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    /// The true energy over the energy in units of `s`.
    pub(crate) fn energy_unit(&self) -> f64 {
        self.fidelity.cost(self.scale)
    }

    /// A weight in units of `s` over the true weight.
    pub(crate) fn weight_factor(&self) -> f64 {
        match self.fidelity {
            Fidelity::L2 => 1.0 / self.scale,
            Fidelity::L1 => 1.0,
        }
    }

    /// The image where `d = 0`: the data, with each hole of the domain copied from a nearest sample.
    pub(crate) fn origin(&self) -> Field {
        let (domain, channels) = (self.regulariser.domain(), self.data.shape().channels());
        let (mut origin, mut reached) = (self.data.clone(), self.observed.clone());
        if !self.inpaints() {
            return origin;
        }
        let mut queue: std::collections::VecDeque<usize> =
            (0..reached.len()).filter(|&p| reached[p]).collect();
        while let Some(pixel) = queue.pop_front() {
            for (down, right) in [(-1, 0), (0, -1), (0, 1), (1, 0)] {
                if let Some(next) = domain.step(pixel, down, right).filter(|&next| !reached[next]) {
                    reached[next] = true;
                    origin
                        .samples_mut()
                        .copy_within(pixel * channels..(pixel + 1) * channels, next * channels);
                    queue.push_back(next);
                }
            }
        }
        for pixel in (0..reached.len()).filter(|&pixel| domain.valid()[pixel] && !reached[pixel]) {
            origin.samples_mut()[pixel * channels..][..channels].fill(0.0);
        }
        origin
    }

    /// The image `u`, from `residual(row, column, channel)`.
    pub(crate) fn image(&self, residual: impl Fn(usize, usize, usize) -> f64 + Sync) -> Field {
        let (mut image, shape) = (self.origin(), self.data.shape());
        let lines = image.samples_mut().par_chunks_exact_mut(shape.columns() * shape.channels());
        let inside = self.regulariser.domain().valid().par_chunks_exact(shape.columns());
        lines.zip(inside).enumerate().with_min_len(64).for_each(|(row, (line, inside))| {
            for channel in 0..shape.channels() {
                let samples = line[channel..].iter_mut().step_by(shape.channels());
                for (column, (sample, _)) in
                    samples.zip(inside).enumerate().filter(|(_, (_, inside))| **inside)
                {
                    *sample += self.scale * residual(row, column, channel);
                }
            }
        });
        image
    }
}

/// The mean absolute difference between adjacent finite samples, or 1 if there is none.
fn typical_step(data: &Field) -> f64 {
    const LANES: usize = 8;
    let (channels, samples) = (data.shape().channels(), data.samples());
    let line = data.shape().columns() * channels;
    let (mut totals, mut counts) = ([0.0; LANES], [0.0; LANES]);
    let along = samples.chunks_exact(line).map(|line| (&line[..line.len() - channels], &line[channels..]));
    for (from, to) in along.chain([(&samples[..samples.len() - line], &samples[line..])]) {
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
