//! A named model: minimises `Σ |Au − g|ᵖ + R(u)`, once for each pass.

mod inverse;
mod pilot;
mod regularisers;
mod weights;

use std::borrow::Cow;

pub(crate) use inverse::{Inverse, mark_unreached_as_holes};
use nlh_field::Field;
use nlh_noise::NoiseModel;
use nlh_solver::{
    Fidelity, ForwardOperator, Problem, Regulariser, Settings, Solution, solve_conic, solve_fast,
};
use pilot::Source;
pub use pilot::TV_PILOT_STRENGTH;
use serde::{Deserialize, Serialize};
pub(crate) use weights::Scales;
use weights::Weights;

use super::{Knowledge, Method, Tile};
use crate::progress::Progress;
use crate::{Error, Model, Options, Parameters, Report, Solver};

/// A weight of this many noise levels is strong smoothing.
const STRONG: f64 = 8.0;
/// Tighter tolerances take the solver to double precision.
const SINGLE_PRECISION_TOLERANCE: f64 = 1e-6;
/// A pilot only has to show the edges.
const PILOT_TOLERANCE: f64 = 1e-3;
/// The share of a tile's progress that a pilot takes.
const PILOT_SHARE: f64 = 0.4;
/// A kernel whose sum is further than this from 1 changes the image's level.
const UNIT_GAIN: f64 = 0.01;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Named {
    options: Options,
    weights: Weights,
    pilot: Source,
    /// What the samples are divided by.
    range: f64,
    /// The noise level that the default weights are for, divided by the range.
    sigma: f64,
    guide_contrast: f64,
}

/// One tile's problem, for samples divided by the range.
#[derive(Clone, Copy)]
struct Task<'a> {
    data: &'a Field,
    operator: Option<&'a ForwardOperator>,
    fidelity: Fidelity,
}

impl Task<'_> {
    fn solve(
        self,
        regulariser: &Regulariser,
        start: &Field,
        solver: Solver,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Solution, Error> {
        let problem = match self.operator {
            None => Problem::new(self.data, self.fidelity, regulariser)?,
            Some(operator) => Problem::with_operator(self.data, operator, self.fidelity, regulariser)?
                .starting_from(start)?,
        };
        Ok(match solver {
            Solver::Fast => solve_fast(&problem, settings, &progress)?,
            Solver::Conic => solve_conic(&problem, settings)?,
        })
    }
}

impl Named {
    /// Weights that were not given follow from the noise level.
    pub(crate) fn new(options: &Options, known: Knowledge) -> Self {
        let is_indirect = options.blur.is_some() || inverse::is_scattered(options, known);
        let scales = inverse::scales(options, known);
        let chosen = inverse::for_smooth_data(options, known);
        Self {
            options: options.clone(),
            ..Self::with_scales(chosen.as_ref().unwrap_or(options), known, scales, is_indirect)
        }
    }

    /// For any forward operator. `scales` are in the samples' units, and `is_indirect` makes a TGV solution the
    /// default pilot, where it would be the first guess.
    pub(crate) fn with_scales(
        options: &Options,
        known: Knowledge,
        scales: Scales,
        is_indirect: bool,
    ) -> Self {
        let range = options.range.unwrap_or(1.0);
        let Scales { squared, absolute, contrast, detail } = scales;
        let scales =
            Scales { squared: squared / range, absolute, contrast: contrast / range, detail: detail / range };
        Self {
            options: options.clone(),
            weights: Weights::new(options, scales),
            pilot: Source::new(options, known, scales, is_indirect),
            range,
            sigma: scales.squared,
            guide_contrast: known.guide_contrast,
        }
    }

    /// For a margin that must be fixed before any data are seen. Given weights count as strong.
    pub(crate) fn for_unknown_noise(options: &Options) -> Self {
        let weight = options.alpha_in_pixels().or(options.alpha0_in_pixels());
        let guess = weight.map_or(1.0, |weight| weight * options.range.unwrap_or(1.0) / STRONG);
        Self::new(options, Knowledge::of_level(&NoiseModel::default(), options.sigma.unwrap_or(guess)))
    }

    /// Minimises over one tile. With `inverse`, the tile's guide and the result lie on the grid of its guess.
    pub(crate) fn minimise(
        &self,
        tile: Tile,
        inverse: Option<&Inverse>,
        report: &mut Report,
    ) -> Result<Field, Error> {
        let Self { options, weights, .. } = self;
        let (settings, passes) = (options.settings()?, options.passes.unwrap_or(1));
        let data = self.scaled(tile.data);
        let task = Task {
            data: &data,
            operator: inverse.map(|inverse| &inverse.operator),
            fidelity: options.fidelity,
        };
        let guess = inverse.map_or(Cow::Borrowed(&*data), |inverse| self.scaled(&inverse.guess));
        let lead = if matches!(self.pilot, Source::Data | Source::Guide) { 0.0 } else { PILOT_SHARE };
        let mut estimate =
            self.pilot(task, &guess, Tile { progress: tile.progress.part(0.0..lead), ..tile })?;
        let guide = tile.guide.filter(|_| self.pilot != Source::Guide);
        for pass in 0..passes {
            let progress = tile.progress.part(lead..1.0).nth(pass, passes);
            let pilot = estimate.as_ref().unwrap_or(&guess);
            let stage = if weights.model.is_nonlocal() { "neighbours" } else { "model" };
            let regulariser = progress.stage(stage, || {
                // An edge of the guide's typical contrast costs a quarter of γ, so only strong ones matter.
                let factor = (0.25 * weights.gamma).sqrt() / self.guide_contrast;
                let stacked = guide.map(|guide| pilot::stack_with_guide(pilot, guide, factor));
                regularisers::build(weights, pilot, stacked.as_ref().unwrap_or(pilot))
            })??;
            let is_estimate = pass > 0 || self.pilot != Source::Guide;
            let start = estimate.take().filter(|_| is_estimate && inverse.is_some());
            let start = start.as_ref().unwrap_or(&guess);
            let solution = progress
                .stage("solve", || task.solve(&regulariser, start, options.solver, &settings, progress))??;
            report.add_solve(&solution);
            report.energy = Some(solution.energy);
            estimate = Some(solution.field);
        }
        let mut result = estimate.unwrap_or_else(|| guess.into_owned());
        result.samples_mut().iter_mut().for_each(|sample| *sample *= self.range);
        Ok(result)
    }

    /// With the holes of `guess`. `None` stands for the guess itself.
    fn pilot(&self, task: Task, guess: &Field, tile: Tile) -> Result<Option<Field>, Error> {
        let image = match (&self.pilot, tile.guide) {
            (Source::Guide, Some(guide)) => self.scaled(guide).into_owned(),
            (Source::Filters(filters), _) if tile.data.shape() == guess.shape() => {
                let denoised = filters.run(tile, &mut Report::blank())?;
                self.scaled(&pilot::with_holes_of(denoised, tile.data)).into_owned()
            }
            (Source::Solve(weights), _) => {
                let (settings, progress) = (Settings::new().tolerance(PILOT_TOLERANCE)?, tile.progress);
                let regulariser = regularisers::build(weights, guess, guess)?;
                progress
                    .stage("pilot", || task.solve(&regulariser, guess, Solver::Fast, &settings, progress))??
                    .field
            }
            _ => return Ok(None),
        };
        Ok(Some(pilot::with_holes_of(image, guess)))
    }

    fn scaled<'a>(&self, image: &'a Field) -> Cow<'a, Field> {
        if self.range == 1.0 {
            Cow::Borrowed(image)
        } else {
            Cow::Owned(image.map(|sample| sample / self.range))
        }
    }

    fn kernel(&self) -> Option<&Field> {
        self.options.blur.as_ref().and_then(|blur| blur.kernel().ok())
    }
}

impl Method for Named {
    /// The size of the features that the weights flatten, and the reach of whatever else ties pixels together.
    fn margin(&self) -> usize {
        let strength = self.weights.strength(self.options.fidelity, self.sigma);
        let growth = if regularisers::is_first_order(&self.weights) { strength } else { strength.sqrt() };
        let own = (48.0 + 24.0 * growth).min(256.0) as usize;
        let of_pilot =
            if matches!(self.pilot, Source::Filters(_)) { super::AutomaticMode::WIDEST_MARGIN } else { 0 };
        let of_blur =
            self.kernel().map_or(0, |kernel| 2 * kernel.shape().rows().max(kernel.shape().columns()));
        own.max(of_pilot) + of_blur + self.options.reach.unwrap_or(0)
    }

    fn bytes_per_pixel(&self, channels: usize) -> usize {
        let Self { options, weights, .. } = self;
        let memory = regularisers::memory(weights, channels);
        let is_precise = options.tolerance.is_some_and(|tolerance| tolerance < SINGLE_PRECISION_TOLERANCE);
        let own = if is_precise { memory.usual.max(memory.precise) } else { memory.usual };
        let of_pilot = match &self.pilot {
            Source::Data | Source::Guide => 0,
            Source::Solve(weights) => regularisers::memory(weights, channels).usual,
            Source::Filters(filters) => filters.bytes_per_pixel(channels),
        };
        let of_operator = if options.blur.is_some() || options.fill { 100 + 80 * channels } else { 0 };
        own.max(of_pilot) + of_operator
    }

    fn run(&self, tile: Tile, report: &mut Report) -> Result<Field, Error> {
        let inverse = Inverse::of(&self.options, tile.data)?;
        self.minimise(tile, inverse.as_ref(), report)
    }

    fn fills_holes(&self) -> bool {
        self.options.fill
    }

    fn state_parameters(&self, parameters: &mut Parameters) {
        let options = &self.options;
        parameters.solver = Some(options.solver);
        parameters.tolerance = Some(options.tolerance.unwrap_or(Settings::DEFAULT_TOLERANCE));
        parameters.max_iterations = Some(options.max_iterations.unwrap_or(Settings::DEFAULT_MAX_ITERATIONS));
        parameters.range = Some(self.range);
        parameters.spacing = Some(options.spacing.unwrap_or(1.0));
        parameters.passes = self.weights.model.is_nonlocal().then(|| options.passes.unwrap_or(1));
        parameters.pilot = self.weights.model.is_nonlocal().then(|| self.pilot.pilot());
        parameters.blur = options.blur.as_ref().map(ToString::to_string);
        self.weights.state(options, parameters);
    }

    fn notes(&self, report: &Report) -> Vec<String> {
        let mut notes = Vec::new();
        if self.options.model == Model::Auto {
            let reason = if self.weights.model == Model::Tv2 { "show no edges" } else { "may have edges" };
            notes.push(format!(
                "auto undoes the blur with the model {}, as the data {reason}",
                self.weights.model
            ));
        }
        let gain = self.kernel().map_or(1.0, |kernel| kernel.samples().iter().sum());
        if (gain - 1.0).abs() > UNIT_GAIN {
            notes.push(format!(
                "the kernel sums to {gain:.4}, so the result's level is the input's divided by that"
            ));
        }
        let Some(noise) = &report.noise else { return notes };
        let differs = |level: f64| level > 1.25 * noise.level || 1.25 * level < noise.level;
        let is_uneven = noise.groups.iter().any(|group| differs(group.level()) || !group.variation.is_even());
        let has_spikes =
            noise.channels.iter().any(|channel| channel.spikes.is_some_and(|spikes| spikes.are_noise));
        let hints = [
            (is_uneven, "hint: the noise level varies, but a named model has one weight for all samples"),
            (
                has_spikes && self.options.fidelity == Fidelity::L2,
                "hint: --fidelity l1 would remove the spikes",
            ),
        ];
        notes.extend(hints.into_iter().filter(|(applies, _)| *applies).map(|(_, hint)| hint.into()));
        notes
    }
}
