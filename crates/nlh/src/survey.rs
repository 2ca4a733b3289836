//! What a sample of the raster tells about all of it.

use nlh_field::Field;
use nlh_solver::Fidelity;
use serde::{Deserialize, Serialize};

use crate::noise::{self, Levels};
use crate::sample::{self, Part};
use crate::{Error, Model, Options, depth, guide};

/// Below this many quantisation steps of noise, a depth camera's errors are terraces and not white.
const TERRACED_NOISE: f64 = 0.7;

/// With `depth`, all numbers but the median refer to inverse depth.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Survey {
    pub noise: f64,
    /// The noise level of each channel, if they differ so much that each is better done alone.
    pub bands: Vec<f64>,
    /// Otherwise, if the channels' noise is correlated, its relative level after they are decorrelated.
    pub shares: Vec<f64>,
    /// A common value far from all others.
    pub stray: Option<f64>,
    /// The values at which noise was clipped.
    pub limits: [Option<f64>; 2],
    /// The values of salt and pepper.
    pub extremes: Vec<f64>,
    pub median_depth: Option<f64>,
    pub depth_step: Option<f64>,
    pub guide_contrast: f64,
    pub looks_like_depth: bool,
    pub has_holes: bool,
}

impl Survey {
    pub(crate) fn take(
        options: &Options,
        parts: impl Iterator<Item = Result<Part, Error>>,
    ) -> Result<Self, Error> {
        let with_holes =
            |(field, guide): Part| (if options.depth { depth::mark_holes(&field) } else { field }, guide);
        let (mut sample, guides) = sample::collect(parts.map(|part| part.map(with_holes)))?;
        let has_holes = sample.iter().any(|part| part.samples().iter().any(|sample| !sample.is_finite()));
        let mut survey = Self { has_holes, ..Self::default() };
        if options.depth {
            let median = *survey.median_depth.insert(depth::median(&sample));
            sample.iter_mut().for_each(|part| *part = depth::invert(part, median));
        }
        let mut levels;
        (levels, survey.looks_like_depth) =
            rayon::join(|| Levels::of(&sample), || !options.depth && depth::is_plausible(&sample));
        if options.model == Model::Auto && options.fidelity == Fidelity::L1 {
            survey.extremes = levels.limits.into_iter().flatten().collect();
            sample = sample
                .iter()
                .map(|part| nlh_auto::mark_spikes(part, &survey.extremes))
                .collect::<Result<Vec<Field>, _>>()?;
            levels = Levels::of(&sample);
        }
        let step;
        (survey.noise, step) = rayon::join(
            || noise::estimate(&sample, &levels),
            || options.depth.then(|| depth::quantisation_step(&sample)).flatten(),
        );
        survey.depth_step = step.filter(|&step| survey.noise < TERRACED_NOISE * step);
        survey.noise = survey.noise.max(step.unwrap_or(0.0) / 12_f64.sqrt());
        survey.limits = if options.depth { [None; 2] } else { levels.limits };
        survey.stray = levels.stray.filter(|_| !options.depth);
        if options.sigma.is_none() && sample.first().is_some_and(|part| part.shape().channels() > 1) {
            survey.compare_channels(&sample);
        }
        survey.guide_contrast = guide::contrast(&guides);
        Ok(survey)
    }

    fn compare_channels(&mut self, sample: &[Field]) {
        let differ =
            |levels: &[f64], ratio: f64| levels.iter().any(|a| levels.iter().any(|b| *a > ratio * b));
        let bands = noise::by_channel(sample);
        if differ(&bands, 1.5) {
            self.bands = bands;
            return;
        }
        let rotated = noise::by_channel(&sample.iter().map(nlh_auto::decorrelate).collect::<Vec<_>>());
        if differ(&rotated, 1.2) {
            let mean = (rotated.iter().map(|level| level * level).sum::<f64>() / rotated.len() as f64).sqrt();
            self.shares = rotated.iter().map(|level| (level / mean).max(0.05)).collect();
        }
    }
}
