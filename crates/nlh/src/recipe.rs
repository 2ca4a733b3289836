use std::ops::ControlFlow;

use nlh_field::{Field, Shape, Window};
use serde::{Deserialize, Serialize};

use crate::denoiser::{check_guide, with_threads};
use crate::sample::Part;
use crate::survey::Survey;
use crate::watch::{Timings, Watch};
use crate::{Denoised, Error, Model, Options, Parameters, Report, automatic, depth, guide, named, sample};

/// Bytes per pixel that filling may need when nearly all of a tile is holes.
const FILL_BYTES: usize = 240;

/// A weight of this many noise levels is strong smoothing.
const STRONG: f64 = 8.0;

/// Everything that is decided once for a whole raster, so that its tiles match wherever they are computed.
///
/// It is public only for the Python package, and has no stable interface.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    parameters: Parameters,
    survey: Survey,
}

impl Recipe {
    /// The windows that [`Self::from_parts`] wants to see, in order. It stops reading once it has seen enough.
    pub fn sample_windows(shape: Shape) -> impl Iterator<Item = Window> {
        sample::windows(shape)
    }

    /// Whether this many valid pixels, in this many windows that hold any, are enough.
    pub fn is_enough(valid: usize, windows: usize) -> bool {
        sample::is_enough(valid, windows)
    }

    /// The recipe for a raster that will be tiled, from it and its guide under the sample windows.
    pub fn from_parts(options: &Options, guided: bool, parts: Vec<Part>) -> Result<Self, Error> {
        with_threads(options.threads.or(Some(usize::MAX)), || {
            Self::decide(options, guided, true, parts.into_iter().map(Ok))
        })
    }

    /// A margin that needs no look at the data. Without a noise level, given weights count as strong.
    pub fn margin_without_data(options: &Options, guided: bool) -> Result<usize, Error> {
        let mut recipe = Self::from_parts(options, guided, Vec::new())?;
        if options.sigma.is_none() && options.model != Model::Auto {
            let unit = options
                .alpha
                .or(options.alpha0)
                .map_or(1.0, |alpha| alpha * options.range.unwrap_or(1.0) / STRONG);
            named::resolve(options, unit, &mut recipe.parameters);
            (recipe.parameters.sigma, recipe.survey.noise) = (None, unit);
        }
        Ok(recipe.margin())
    }

    /// Fills in the parameters. `parts` are the raster and its guide under the sample windows; they are only
    /// read if something depends on them, as the margin does when the raster `will_tile`.
    pub(crate) fn decide(
        options: &Options,
        guided: bool,
        will_tile: bool,
        parts: impl Iterator<Item = Result<Part, Error>>,
    ) -> Result<Self, Error> {
        options.check()?;
        options.check_relevance(guided)?;
        let needs_survey = options.needs_sigma() || options.depth || guided || will_tile;
        let survey = if needs_survey { Survey::take(options, parts)? } else { Survey::default() };
        let sigma = options.sigma.unwrap_or(survey.noise);
        let mut parameters = Parameters {
            model: options.model,
            fidelity: options.fidelity,
            sigma: options.needs_sigma().then_some(sigma),
            sigma_estimated: options.needs_sigma() && options.sigma.is_none(),
            fill: options.fill,
            depth: options.depth,
            median_depth: survey.median_depth,
            guide: guided,
            threads: rayon::current_num_threads(),
            memory: options.memory_cap(),
            ..Parameters::default()
        };
        match options.model {
            Model::Auto => {
                parameters.depth_step = survey.depth_step.map(|step| step * (sigma / survey.noise))
            }
            _ => named::resolve(options, sigma, &mut parameters),
        }
        Ok(Self { parameters, survey })
    }

    pub(crate) fn has_survey(&self) -> bool {
        self.survey != Survey::default()
    }

    /// The pixels that a tile needs around it.
    pub(crate) fn margin(&self) -> usize {
        match self.parameters.model {
            Model::Auto => automatic::MARGIN,
            _ => named::margin(&self.parameters, self.parameters.sigma.unwrap_or(self.survey.noise)),
        }
    }

    /// Denoises the tile that lies under `window`, margin included, on at most `threads` threads.
    pub fn apply(
        &self,
        tile: Field,
        guide: Option<&Field>,
        window: Window,
        threads: usize,
    ) -> Result<Field, Error> {
        check_guide(&tile, guide)?;
        if self.valid_pixels(&tile) == 0 {
            return Ok(tile);
        }
        let unwatched = || {
            self.cook(tile, guide, window, Watch::new(&|_| ControlFlow::Continue(()), &Timings::default()))
        };
        Ok(with_threads(Some(threads), unwatched)?.field)
    }

    pub(crate) fn bytes_per_pixel(&self, channels: usize, guide_channels: usize) -> usize {
        let work = match self.parameters.model {
            Model::Auto => automatic::bytes_per_pixel(&self.parameters, channels),
            _ => named::bytes_per_pixel(&self.parameters, channels),
        };
        let (fill, depth) = (usize::from(self.parameters.fill), usize::from(self.parameters.depth));
        work.max(fill * (FILL_BYTES + 24 * channels)) + 16 * channels * depth + 32 * guide_channels
    }

    pub(crate) fn blank_report(&self) -> Report {
        Report { parameters: self.parameters.clone(), ..Report::blank() }
    }

    pub(crate) fn valid_pixels(&self, field: &Field) -> usize {
        let least = if self.parameters.depth { 0.0 } else { f64::NEG_INFINITY };
        field
            .pixels()
            .filter(|pixel| pixel.iter().all(|&sample| sample > least && sample < f64::INFINITY))
            .count()
    }

    pub(crate) fn explain(&self, report: &mut Report) {
        if report.tiles == 0 {
            report.notes.push("every pixel is a hole, so nothing was done".into());
        } else if self.parameters.model == Model::Auto {
            report.notes = automatic::explain(&self.survey, report);
        } else if !self.survey.bands.is_empty() {
            report.notes.push(
                "hint: the channels' noise levels differ, but a named model has one weight for all".into(),
            );
        }
        if self.survey.looks_like_depth {
            report.notes.push("hint: this looks like a depth camera's frame; try --depth".into());
        } else if let Some(value) = self.survey.stray {
            report.notes.push(format!("hint: many samples are {value:?}, far from all others; if they are holes, give --nodata {value:?}"));
        }
    }

    pub(crate) fn cook(
        &self,
        input: Field,
        guide: Option<&Field>,
        window: Window,
        watch: Watch,
    ) -> Result<Denoised, Error> {
        let (parameters, mut report) = (&self.parameters, self.blank_report());
        let inverse = parameters.median_depth.map(|median| depth::invert(&input, median));
        let data = inverse.as_ref().unwrap_or(&input);
        let mut result = match parameters.model {
            Model::Auto => automatic::Tile { parameters, survey: &self.survey, guide, window, watch }
                .denoise(data, &mut report)?,
            _ => {
                // An edge of the guide's typical contrast costs a quarter of γ, so only strong ones matter.
                let factor = (0.25 * parameters.gamma.unwrap_or(0.0)).sqrt() / self.survey.guide_contrast;
                named::solve(
                    parameters,
                    data,
                    &|estimate| guide.map(|guide| guide::stack(estimate, guide, factor)),
                    watch,
                    &mut report,
                )?
            }
        };
        restore_holes(&mut result, data, data);
        if parameters.fill {
            result = watch.part(1.0..1.0).stage("fill", || nlh_auto::fill(&result))?;
        }
        if let (Some(median), Some((least, _))) = (parameters.median_depth, data.bounds()) {
            // A plane that is continued past the horizon has no depth.
            result = depth::invert(&result.map(|inverse| inverse.max(0.5 * least)), median);
            if !parameters.fill {
                restore_holes(&mut result, data, &input);
            }
        }
        Ok(Denoised { field: result, report })
    }
}

/// Copies from `original` the pixels that are holes in `data`.
fn restore_holes(result: &mut Field, data: &Field, original: &Field) {
    let channels = data.shape().channels();
    for (pixel, _) in data.validity().into_iter().enumerate().filter(|&(_, valid)| !valid) {
        result.samples_mut()[pixel * channels..][..channels].copy_from_slice(original.pixel(pixel));
    }
}
