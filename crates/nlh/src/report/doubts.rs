//! The warnings that follow from a noise model, and from what a run has done.

use nlh_noise::{NoiseModel, ROUNDING};

use super::{Note, Report};
use crate::request::Request;

/// A level below this share of the suspected one removes next to nothing of what is suspected.
const LITTLE: f64 = 0.25;
/// The share of the change that must be put back to earn a warning. Less happens by chance, beside edges.
const MUCH: f64 = 0.2;
/// The estimate itself, given as the level, changes nothing. This multiple is taken at its word.
const BOLDER: f64 = 1.1;
/// Rounding is worth a warning if it raises the error that is left by this factor.
const NOTICEABLE: f64 = 1.2;
/// Estimates of the error that is left are unreliable below this share of the noise.
const LEAST_LEFT: f64 = 0.15;
/// The share of the noise that is taken to be left where there is no estimate.
const TYPICALLY_LEFT: f64 = 0.3;
/// Samples that move by less than this share of the noise have gained nothing that rounding could throw away.
const LEAST_MOVE: f64 = 0.3;

pub(crate) fn of_noise(noise: &NoiseModel, request: &Request) -> Vec<Note> {
    let is_left_alone = request.leaves_alone(noise);
    let mut doubts: Vec<Note> =
        noise.oddities.iter().map(|&oddity| Note::Oddity { oddity, is_left_alone }).collect();
    if request.options.sigma.is_none()
        && !is_left_alone
        && let Some(suspected) = noise.suspected()
    {
        let leaves_all = noise.level <= LITTLE * suspected.level;
        doubts.push(Note::NoiseOrRelief { sigma: suspected.level, leaves_all });
    }
    doubts
}

pub(super) fn of_result(report: &Report) -> Vec<Note> {
    let mut doubts = Vec::new();
    let suggests_a_level = report.typed_notes().iter().any(|note| matches!(note, Note::NoiseOrRelief { .. }));
    if report.held_back > MUCH
        && !suggests_a_level
        && let Some(sigma) = report.parameters.sigma
    {
        doubts.push(Note::HeldBack { share: report.held_back, sigma: BOLDER * sigma });
    }
    if !report.converged {
        doubts.push(Note::NotConverged {
            iterations: report.iterations,
            gap: report.gap.unwrap_or_default(),
            tolerance: report.parameters.tolerance.unwrap_or_default(),
        });
    }
    doubts
}

pub(super) fn of_rounding(report: &Report) -> Option<Note> {
    let (sigma, change) = report.parameters.sigma.zip(report.change)?;
    let estimate = report.blend.iter().map(|share| share.estimated_rmse).reduce(f64::min);
    let left = estimate.map_or(TYPICALLY_LEFT * sigma, |estimate| estimate.max(LEAST_LEFT * sigma));
    let is_lost = change.rms > LEAST_MOVE * sigma && left.hypot(ROUNDING) > NOTICEABLE * left;
    is_lost.then_some(Note::RoundingLosesGain)
}
