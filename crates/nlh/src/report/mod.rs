//! What was done, as data and in words.

mod change;
mod doubts;
mod note;
mod spelling;
mod wording;
pub(crate) mod words;

use std::collections::BTreeMap;

pub use change::Change;
pub(crate) use doubts::of_noise as doubts_of_noise;
use nlh_noise::NoiseModel;
pub(crate) use note::Notes;
pub use note::{Note, Severity};
use serde::{Deserialize, Serialize};
pub(crate) use spelling::plain;
pub use spelling::{Spelling, Value};

use crate::Parameters;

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
    /// What `notes` and `warnings` were worded from.
    #[serde(skip)]
    pub(crate) typed: Notes,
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

    /// Adds to `notes` or to `warnings`.
    pub(crate) fn add_notes(&mut self, notes: impl IntoIterator<Item = Note>) {
        for note in notes {
            if !self.typed.0.contains(&note) {
                self.typed.0.push(note);
            }
        }
        self.reword(plain);
    }

    /// Words `notes` and `warnings` anew, for users who spell options like this.
    #[doc(hidden)]
    pub fn reword(&mut self, spelling: Spelling) {
        (self.notes, self.warnings) = self.typed.worded(spelling);
    }

    /// What `notes` and `warnings` say, unless the report was read from JSON.
    #[doc(hidden)]
    pub fn typed_notes(&self) -> &[Note] {
        &self.typed.0
    }

    /// Adds the warnings that follow from the result, once all tiles are done.
    pub(crate) fn add_doubts(&mut self) {
        self.add_notes(doubts::of_result(self));
    }

    /// Adds a warning if rounding the result to whole numbers throws away much of the gain.
    pub(crate) fn add_doubts_of_rounding(&mut self) {
        self.add_notes(doubts::of_rounding(self));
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
        self.energy = if self.tiles == 0 { tile.energy } else { None };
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
