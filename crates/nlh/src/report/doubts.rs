//! The warnings that follow from a noise model.

use nlh_noise::NoiseModel;

use super::oddities;
use super::words::{figure, rough};
use crate::{Options, Report};

/// A level below this share of the suspected one removes next to nothing of what is suspected.
const LITTLE: f64 = 0.25;
/// The share of the change that must be put back to earn a warning. Less happens by chance, beside edges.
const MUCH: f64 = 0.2;
/// The estimate itself, given as the level, changes nothing. This multiple is taken at its word.
const BOLDER: f64 = 1.1;

/// For a run with these options.
pub(crate) fn warnings(noise: &NoiseModel, options: &Options) -> Vec<String> {
    let is_left_alone = options.leaves_alone(noise);
    let mut warnings: Vec<String> =
        noise.oddities.iter().map(|&oddity| oddities::warning(oddity, is_left_alone)).collect();
    if let Some(suspected) = noise.suspected().filter(|_| options.sigma.is_none() && !is_left_alone) {
        let left = if noise.level > LITTLE * suspected.level { "most of it" } else { "it" };
        warnings.push(format!(
            "nlh cannot tell whether the fine detail is noise or relief, and leaves {left}; if it is noise, try --sigma {}",
            figure(suspected.level)
        ));
    }
    warnings
}

/// A warning, if the look at what was removed has put much of it back.
pub(crate) fn of_held_back(report: &Report) -> Option<String> {
    let sigma = report.parameters.sigma.filter(|_| report.held_back > MUCH && report.warnings.is_empty())?;
    Some(format!(
        "{:.0}% of what the filters removed behaved like relief, and was put back; if it is noise, try --sigma {}",
        100.0 * report.held_back,
        rough(BOLDER * sigma)
    ))
}
