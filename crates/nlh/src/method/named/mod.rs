//! A named model: minimises `Σ |Au − g|ᵖ + R(u)`, once for each pass.

mod inverse;
mod pilot;
mod scales;

use std::borrow::Cow;

pub(super) use inverse::Inverse;
use nlh_field::Field;
use nlh_noise::NoiseModel;
use nlh_solver::{
    Fidelity, ForwardOperator, Problem, Regulariser, Settings, Solution, solve_conic, solve_fast,
};
use pilot::Source;
pub use pilot::TV_PILOT_STRENGTH;

use super::automatic::AutomaticMode;
use super::tile::{Estimate, Knowledge, Method, Tile};
use crate::models::{Images, Weights};
use crate::progress::Progress;
use crate::report::Note;
use crate::request::Request;
use crate::{Error, Model, Parameters, Report, Solver};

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

#[derive(Debug, Clone)]
pub(crate) struct Named {
    request: Request,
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
    pub(super) fn new(request: &Request, known: Knowledge) -> Self {
        let range = request.options.range.unwrap_or(1.0);
        let scales = scales::of(request, known).over(range);
        let substitute = scales::for_smooth_data(request, known);
        let chosen = substitute.as_ref().unwrap_or(request);
        Self {
            request: request.clone(),
            weights: Weights::new(chosen.model, &chosen.options, scales),
            pilot: Source::new(chosen, known, scales),
            range,
            sigma: scales.squared,
            guide_contrast: known.guide_contrast,
        }
    }

    /// For a margin that must be fixed before any data are seen. Given weights count as strong.
    pub(super) fn for_unknown_noise(request: &Request) -> Self {
        let options = &request.options;
        let [alpha, alpha0] = Weights::given_alphas(request.model, options);
        let guess = alpha.or(alpha0).map_or(1.0, |weight| weight * options.range.unwrap_or(1.0) / STRONG);
        Self::new(request, Knowledge::of_level(&NoiseModel::default(), options.sigma.unwrap_or(guess)))
    }

    fn settings(&self) -> Result<Settings, Error> {
        let options = &self.request.options;
        Ok(Settings::new()
            .tolerance(options.tolerance.unwrap_or(Settings::DEFAULT_TOLERANCE))?
            .max_iterations(options.max_iterations.unwrap_or(Settings::DEFAULT_MAX_ITERATIONS))?)
    }

    /// Minimises over one tile. With `inverse`, the tile's guide and the result lie on the grid of its guess.
    pub(super) fn minimise(
        &self,
        tile: Tile,
        inverse: Option<&Inverse>,
        report: &mut Report,
    ) -> Result<Estimate, Error> {
        let (options, weights) = (&self.request.options, &self.weights);
        let (settings, passes) = (self.settings()?, options.passes.unwrap_or(1));
        let data = self.scaled(tile.data);
        let task = Task {
            data: &data,
            operator: inverse.map(|inverse| &*inverse.operator),
            fidelity: options.fidelity,
        };
        let guess = inverse.map_or(Cow::Borrowed(&*data), |inverse| self.scaled(&inverse.guess));
        let lead =
            if matches!(self.pilot, Source::Solve(_) | Source::Filters(_)) { PILOT_SHARE } else { 0.0 };
        let mut estimate =
            self.pilot(task, &guess, Tile { progress: tile.progress.part(0.0..lead), ..tile })?;
        let guide_is_pilot = matches!(self.pilot, Source::Guide);
        let guide = if guide_is_pilot { None } else { tile.guide };
        for pass in 0..passes {
            let progress = tile.progress.part(lead..1.0).nth(pass, passes);
            let pilot = estimate.as_ref().unwrap_or(&guess);
            let stage = if weights.entry().is_nonlocal() { "neighbours" } else { "model" };
            let regulariser = progress.stage(stage, || {
                // An edge of the guide's typical contrast costs a quarter of γ, so only strong ones matter.
                let factor = (0.25 * weights.gamma).sqrt() / self.guide_contrast;
                let stacked = guide.map(|guide| pilot::stack_with_guide(pilot, guide, factor));
                weights.regulariser(Images { pilot, edges: stacked.as_ref().unwrap_or(pilot) })
            })??;
            if inverse.is_none() || (pass == 0 && guide_is_pilot) {
                // It is no start for this solve, and its memory is better freed.
                estimate = None;
            }
            let start = estimate.as_ref().unwrap_or(&guess);
            let solution = progress
                .stage("solve", || task.solve(&regulariser, start, options.solver, &settings, progress))??;
            report.add_solve(&solution);
            report.energy = Some(solution.energy);
            estimate = Some(solution.field);
        }
        let mut result = estimate.unwrap_or_else(|| guess.into_owned());
        result.samples_mut().iter_mut().for_each(|sample| *sample *= self.range);
        let fitted_data = match inverse {
            Some(inverse) if !self.request.forward.keeps_grid() => Some(inverse.operator.apply(&result)?),
            _ => None,
        };
        Ok(Estimate { fitted_data, ..result.into() })
    }

    /// With the holes of `guess`. `None` stands for the guess itself.
    fn pilot(&self, task: Task, guess: &Field, tile: Tile) -> Result<Option<Field>, Error> {
        let image = match (&self.pilot, tile.guide) {
            (Source::Guide, Some(guide)) => self.scaled(guide).into_owned(),
            (Source::Filters(filters), _) => {
                let denoised = filters.denoise(tile, &mut Report::blank())?;
                self.scaled(&pilot::with_holes_of(denoised, tile.data)).into_owned()
            }
            (Source::Solve(weights), _) => {
                let (settings, progress) = (Settings::new().tolerance(PILOT_TOLERANCE)?, tile.progress);
                let regulariser = weights.regulariser(Images { pilot: guess, edges: guess })?;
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
        self.request.options.blur.as_ref().and_then(|blur| blur.kernel().ok())
    }
}

impl Method for Named {
    /// The size of the features that the weights flatten, and the reach of whatever else ties pixels together.
    fn margin(&self) -> usize {
        let strength = self.weights.strength(self.sigma);
        let growth =
            if (self.weights.entry().flattens)(self.weights.order) { strength } else { strength.sqrt() };
        let own = (48.0 + 24.0 * growth).min(256.0) as usize;
        let of_pilot =
            if matches!(self.pilot, Source::Filters(_)) { AutomaticMode::WIDEST_MARGIN } else { 0 };
        let of_blur =
            self.kernel().map_or(0, |kernel| 2 * kernel.shape().rows().max(kernel.shape().columns()));
        own.max(of_pilot) + of_blur + self.request.options.reach.unwrap_or(0)
    }

    fn bytes_per_pixel(&self, channels: usize) -> usize {
        let memory = self.weights.memory(channels);
        let is_precise =
            self.request.options.tolerance.is_some_and(|tolerance| tolerance < SINGLE_PRECISION_TOLERANCE);
        let own = if is_precise { memory.usual.max(memory.precise) } else { memory.usual };
        let of_pilot = match &self.pilot {
            Source::Data | Source::Guide | Source::Enlarged => 0,
            Source::Solve(weights) => weights.memory(channels).usual,
            Source::Filters(filters) => filters.bytes_per_pixel(channels),
        };
        let of_operator = if self.request.is_inverse() { 100 + 80 * channels } else { 0 };
        own.max(of_pilot) + of_operator
    }

    fn run(&self, tile: Tile, report: &mut Report) -> Result<Estimate, Error> {
        let inverse = Inverse::of(&self.request, tile)?;
        self.minimise(tile, inverse.as_ref(), report)
    }

    fn fills_holes(&self) -> bool {
        self.request.options.fill
    }

    fn state_parameters(&self, parameters: &mut Parameters) {
        let options = &self.request.options;
        parameters.solver = Some(options.solver);
        parameters.tolerance.get_or_insert(Settings::DEFAULT_TOLERANCE);
        parameters.max_iterations.get_or_insert(Settings::DEFAULT_MAX_ITERATIONS);
        parameters.range = Some(self.range);
        parameters.spacing.get_or_insert(1.0);
        if self.weights.entry().is_nonlocal() {
            parameters.passes.get_or_insert(1);
            parameters.pilot = Some(self.pilot.pilot());
        }
        parameters.blur = options.blur.as_ref().map(ToString::to_string);
        self.weights.state(parameters);
    }

    fn notes(&self, report: &Report, _: f64) -> Vec<Note> {
        let (options, mut notes) = (&self.request.options, Vec::new());
        if options.model == Model::Auto {
            notes.push(Note::DeblurredWith(self.weights.model));
        }
        let gain = self.kernel().map_or(1.0, |kernel| kernel.samples().iter().sum());
        if (gain - 1.0).abs() > UNIT_GAIN {
            notes.push(Note::KernelSum(gain));
        }
        let Some(noise) = &report.noise else { return notes };
        let differs = |level: f64| level > 1.25 * noise.level || 1.25 * level < noise.level;
        if noise.groups.iter().any(|group| differs(group.level()) || !group.variation.is_even()) {
            notes.push(Note::UnevenNoise);
        }
        let has_spikes =
            noise.channels.iter().any(|channel| channel.spikes.is_some_and(|spikes| spikes.are_noise));
        if has_spikes && options.fidelity == Fidelity::L2 {
            notes.push(Note::SpikesKept);
        }
        notes
    }
}
