//! What was done, as data and in words.

mod change;
pub(crate) mod doubts;
mod oddities;
pub(crate) mod words;

use std::collections::BTreeMap;

pub use change::Change;
use nlh_model::Weighting;
use nlh_noise::NoiseModel;
use nlh_solver::Fidelity;
use serde::{Deserialize, Serialize};

use crate::{Model, Pilot, Repairs, Solver};

/// What was done and how it went. As JSON it is the command's `--report`.
///
/// Later releases only add fields, and read the reports of earlier ones.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format, 1.
    pub version: u32,
    /// Every parameter that was used.
    #[serde(flatten)]
    pub parameters: Parameters,
    /// The last pass's energy, for samples divided by the range. `None` where no single energy was
    /// minimised: for `auto`, and for tiles.
    pub energy: Option<f64>,
    /// Whether every solve reached its tolerance.
    pub converged: bool,
    /// The iterations of all solves; of the slowest tile if there are several.
    pub iterations: usize,
    /// The largest relative gap that a solve ended with; `None` for `auto`.
    pub gap: Option<f64>,
    /// Whether that gap is a proven bound and not an estimate.
    pub gap_is_bound: bool,
    /// The number of tiles that held data.
    pub tiles: usize,
    /// The noise that was found; `None` if nothing depended on it.
    pub noise: Option<NoiseModel>,
    /// The same in a line of words.
    pub noise_summary: Option<String>,
    /// Whether the noise was found in an earlier frame; see [`FrameDenoiser`](crate::FrameDenoiser).
    pub noise_reused: bool,
    /// How far the samples moved.
    pub change: Option<Change>,
    /// For `auto`, the share of the filters' change that was taken back because it did not behave like noise.
    pub held_back: f64,
    /// For `auto`, what the result is made of; empty with `fast`, which blends nothing.
    pub blend: Vec<Share>,
    /// What was chosen and why, and hints, in words for the user.
    pub notes: Vec<String>,
    /// Reasons to doubt the result, in words for the user.
    pub warnings: Vec<String>,
    /// Wall-clock seconds for each stage.
    pub seconds: BTreeMap<String, f64>,
}

/// The parameters of a run, with defaults and estimates filled in. Those that the model lacks are `None`.
/// See [`crate::Options`] for their meanings.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is documented once, at its setter")]
pub struct Parameters {
    pub model: Model,
    pub fidelity: Fidelity,
    pub alpha: Option<f64>,
    pub alpha0: Option<f64>,
    pub gamma: Option<f64>,
    pub range: Option<f64>,
    pub spacing: Option<f64>,
    pub sigma: Option<f64>,
    /// Whether `sigma` was estimated and not given.
    pub sigma_estimated: bool,
    pub strength: Option<f64>,
    pub max_change: Option<f64>,
    pub neighbours: Option<usize>,
    pub passes: Option<usize>,
    pub weighting: Option<Weighting>,
    pub pilot: Option<Pilot>,
    pub fit_power: Option<f64>,
    pub tv: Option<f64>,
    pub order: Option<usize>,
    pub alpha3: Option<f64>,
    pub stretch: Option<f64>,
    pub reach: Option<usize>,
    /// The blur that was undone, in a word or two.
    pub blur: Option<String>,
    pub solver: Option<Solver>,
    pub tolerance: Option<f64>,
    pub max_iterations: Option<usize>,
    pub repair: Option<Repairs>,
    pub fill: bool,
    pub depth: bool,
    pub fast: bool,
    /// With `depth`, the median depth `m`. The work is done on `m² / depth`, which has the same units.
    pub median_depth: Option<f64>,
    /// With `depth` and `auto`, the quantisation step that was removed, at the median depth.
    pub depth_step: Option<f64>,
    /// Whether there was a guide image.
    pub guide: bool,
    pub threads: usize,
    pub memory: u64,
}

/// One ingredient of the automatic blend.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Share {
    /// The ingredient.
    pub name: String,
    /// Its mean weight over the image. The weights sum to 1.
    pub weight: f64,
    /// The RMS error that it alone is estimated to leave, in the samples' units.
    pub estimated_rmse: f64,
}

impl Report {
    /// The report of no work at all.
    pub(crate) fn blank() -> Self {
        Self { version: 1, converged: true, ..Self::default() }
    }

    pub(crate) fn add_solve(&mut self, solution: &nlh_solver::Solution) {
        self.converged &= solution.converged;
        self.iterations += solution.iterations;
        self.add_gap(solution.gap, solution.gap_is_bound);
    }

    fn add_gap(&mut self, gap: f64, is_bound: bool) {
        self.gap_is_bound = is_bound && (self.gap_is_bound || self.gap.is_none());
        self.gap = Some(self.gap.unwrap_or(0.0).max(gap));
    }

    /// Takes in the report of a tile that holds this `share` of the valid pixels so far.
    pub(crate) fn add_tile(&mut self, tile: Self, share: f64) {
        self.energy = tile.energy.filter(|_| self.tiles == 0);
        self.tiles += 1;
        self.converged &= tile.converged;
        self.iterations = self.iterations.max(tile.iterations);
        if let Some(gap) = tile.gap {
            self.add_gap(gap, tile.gap_is_bound);
        }
        self.held_back += share * (tile.held_back - self.held_back);
        self.add_blend(tile.blend, share);
    }

    /// Takes in the blend of some samples that are this `share` of those so far.
    pub(crate) fn add_blend(&mut self, blend: Vec<Share>, share: f64) {
        if self.blend.is_empty() || blend.is_empty() {
            self.blend.extend(blend);
            return;
        }
        self.blend.iter_mut().for_each(|mean| mean.weight *= 1.0 - share);
        for part in blend {
            match self.blend.iter_mut().find(|mean| mean.name == part.name) {
                Some(mean) => {
                    mean.weight += share * part.weight;
                    let earlier = (1.0 - share).sqrt() * mean.estimated_rmse;
                    mean.estimated_rmse = earlier.hypot(share.sqrt() * part.estimated_rmse);
                }
                None => self.blend.push(Share { weight: share * part.weight, ..part }),
            }
        }
    }
}
