use std::ops::ControlFlow;

use nlh_field::{Field, Shape, Window};
use nlh_solver::Settings;
use serde::{Deserialize, Serialize};

use crate::denoiser::{check_guide, with_threads};
use crate::noise::{self, Levels};
use crate::watch::{Timings, Watch};
use crate::{Denoised, Error, Model, Options, Parameters, Report, depth, guide, named, sample};

/// Everything that is decided once for a whole raster, so that its tiles match wherever they are computed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    parameters: Parameters,
    levels: Option<Levels>,
}

impl Recipe {
    /// Decides.
    pub fn estimate(
        options: &Options,
        _shape: Shape,
        parts: impl Iterator<Item = Result<(Field, Option<Field>), Error>>,
    ) -> Result<Self, Error> {
        let mut parameters = Parameters {
            model: options.model,
            fidelity: options.fidelity,
            solver: options.solver,
            fill: options.fill,
            depth: options.depth,
            tolerance: options.tolerance.unwrap_or(Settings::DEFAULT_TOLERANCE),
            max_iterations: options.max_iterations.unwrap_or(Settings::DEFAULT_MAX_ITERATIONS),
            threads: rayon::current_num_threads(),
            memory: options.memory_cap(),
            sigma: options.sigma,
            ..Parameters::default()
        };
        let mut levels = None;
        if options.needs_sigma() || options.depth {
            let mut sample = sample::collect(parts.map(|part| {
                part.map(|(field, _)| if options.depth { depth::mark_holes(&field) } else { field })
            }))?;
            if options.depth {
                let median = depth::median(&sample);
                parameters.median_depth = Some(median);
                sample.iter_mut().for_each(|part| *part = depth::invert(part, median));
            }
            let found = levels.insert(Levels::of(&sample));
            parameters.sigma_estimated = options.sigma.is_none();
            parameters.sigma = options.sigma.or_else(|| Some(noise::estimate(&sample, found)));
        }
        if options.model == Model::Auto {
            parameters.model = Model::Nlh;
        }
        named::resolve(
            &options.clone().model(parameters.model),
            parameters.sigma.unwrap_or(0.0),
            &mut parameters,
        );
        Ok(Self { parameters, levels })
    }

    /// Margin.
    pub fn margin(&self) -> usize {
        48
    }

    /// Applies.
    pub fn apply(&self, field: &Field, guide: Option<&Field>, window: Window) -> Result<Denoised, Error> {
        check_guide(field, guide)?;
        with_threads(Some(self.parameters.threads), || {
            self.cook(field, guide, window, Watch::new(&|_| ControlFlow::Continue(()), &Timings::default()))
        })
    }

    pub(crate) fn bytes_per_pixel(&self, channels: usize, _guide: usize) -> usize {
        named::bytes_per_pixel(&self.parameters, channels)
    }
    pub(crate) fn blank_report(&self) -> Report {
        Report { parameters: self.parameters.clone(), ..Report::blank() }
    }
    pub(crate) fn valid_pixels(&self, field: &Field) -> usize {
        field.validity().iter().filter(|v| **v).count()
    }
    pub(crate) fn explain(&self, _report: &mut Report) {}
    pub(crate) fn cook(
        &self,
        field: &Field,
        guide: Option<&Field>,
        _window: Window,
        watch: Watch,
    ) -> Result<Denoised, Error> {
        let mut report = self.blank_report();
        let field = named::solve(
            &self.parameters,
            field,
            &|estimate| guide.map(|guide| guide::stack(estimate, guide, 1.0)),
            watch,
            &mut report,
        )?;
        Ok(Denoised { field, report })
    }
}
