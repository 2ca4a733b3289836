//! Runs the filters on one channel, twice, and blends their results by their estimated errors.

pub(crate) mod camera;
pub(crate) mod candidates;
pub(crate) mod probe;
pub(crate) mod risk;
pub(crate) mod selection;
mod weights;

use nlh_solver::SolverError;

use crate::filters::Ingredient;
use crate::filters::pilot::Pilots;
use crate::plane::Plane;
use crate::plane::scene::Scene;
use candidates::Decisions;
use risk::{Risk, Run};
use weights::Weights;

/// Blocks also match by chance in their noise, which keeps some of it. Both runs share their matches, so the probe
/// misses that share. Less gives the groups weight on plain surfaces, where others do better.
const UNPROBED_BY_MATCHING: f32 = 0.012;

/// One ingredient's part in a [`Blend`](crate::Blend).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Portion {
    /// The ingredient.
    pub ingredient: Ingredient,
    /// Its mean weight.
    pub weight: f64,
    /// The RMS error that it alone is estimated to leave. Below a tenth of the noise this is rough.
    pub estimated_rmse: f64,
}

/// The risk and the weights of each cell.
pub(crate) type Cells = Vec<(Risk, Weights)>;

/// The best blend of one channel, from the data and the probed data with their pilots.
pub(crate) fn blend_channel(
    [(plain, pilots), (probed, probed_pilots)]: [(Scene, Pilots); 2],
    wanted: &[Ingredient],
    decisions: &Decisions,
    report: impl Fn(f64) -> Result<(), SolverError>,
) -> Result<(Plane, Cells), SolverError> {
    report(0.1)?;
    let results = candidates::compute(plain, pilots, wanted, decisions);
    report(0.5)?;
    let probed_results = candidates::compute(probed, probed_pilots, wanted, decisions);
    let mut risks = risk::cells(
        &Run { data: plain.data, results: &results },
        &Run { data: probed.data, results: &probed_results },
        plain.valid,
        plain.levels,
    );
    if let Some(groups) = wanted.iter().position(|&ingredient| ingredient == Ingredient::Groups) {
        risks.iter_mut().flatten().for_each(|risk| risk.gain[groups] -= UNPROBED_BY_MATCHING * risk.pixels);
    }
    let weights = weights::choose(&risks, wanted.len(), plain.spectrum.grain_area() as f32);
    let blend = weights::blend(&results, &weights);
    Ok((blend, risks.into_iter().flatten().zip(weights.into_iter().flatten()).collect()))
}

/// Sums over all pixels, for each ingredient.
pub(crate) struct PortionSums {
    pixels: f64,
    weights: Vec<f64>,
    squared_errors: Vec<f64>,
}

impl PortionSums {
    pub(crate) fn new(ingredients: usize) -> Self {
        Self {
            pixels: f64::MIN_POSITIVE,
            weights: vec![0.0; ingredients],
            squared_errors: vec![0.0; ingredients],
        }
    }

    /// Takes in a channel whose noise has this level.
    pub(crate) fn add(&mut self, cells: &Cells, level: f64) {
        for (risk, weights) in cells {
            self.pixels += f64::from(risk.pixels);
            for (k, (weight, squares)) in self.weights.iter_mut().zip(&mut self.squared_errors).enumerate() {
                *weight += f64::from(risk.pixels * weights[k]);
                *squares += f64::from(risk.alone(k)) * level * level;
            }
        }
    }

    pub(crate) fn portions(&self, ingredients: &[Ingredient], sigma: f64) -> Vec<Portion> {
        let portion = |(k, &ingredient): (usize, &Ingredient)| Portion {
            ingredient,
            weight: self.weights[k] / self.pixels,
            estimated_rmse: sigma * (self.squared_errors[k] / self.pixels).max(0.0).sqrt(),
        };
        ingredients.iter().enumerate().map(portion).collect()
    }
}
