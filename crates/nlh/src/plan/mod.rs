//! Everything that is decided once for a whole raster, so that its tiles match wherever they are computed.

mod budget;
mod mixing;
mod slope;
mod survey;

pub use budget::Budget;
use nlh_field::Shape;
use nlh_noise::{Depth, NoiseModel};
pub(crate) use survey::{Part, Survey};

use crate::method::{Chosen, Method};
use crate::report::{Note, doubts_of_noise, words};
use crate::request::{Forward, Request};
use crate::tiles::Layout;
use crate::{Error, Parameters, Report, Tiles};

/// A request, what the raster's sample showed, and the method that follows from both.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub request: Request,
    /// Blank if nothing depends on the data.
    survey: Survey,
    method: Chosen,
}

impl Plan {
    /// Reads the raster's sample, if anything depends on it.
    pub(crate) fn for_raster(request: &Request, tiles: &mut dyn Tiles) -> Result<Self, Error> {
        if let Forward::Blur(blur) = &request.forward {
            // The kernel must fit.
            blur.operator(tiles.shape())?;
        }
        let budget = Budget::new(request, tiles.shape())?;
        // The margin of a named model's tiles depends on the noise, even if its weights do not.
        let needs_survey = request.needs_sigma
            || request.options.depth
            || request.has_guide
            || request.is_inverse()
            || budget.needs_tiles();
        let survey =
            if needs_survey { Survey::of_raster(request, tiles, &budget)? } else { Survey::default() };
        Ok(Self::new(request, survey))
    }

    pub(crate) fn new(request: &Request, survey: Survey) -> Self {
        let method = Chosen::new(request, survey.knowledge(request));
        Self { request: request.clone(), survey, method }
    }

    pub(crate) fn method(&self) -> &dyn Method {
        self.method.method()
    }

    pub(crate) fn depth(&self) -> Option<Depth> {
        self.survey.noise.depth
    }

    /// `None` if no weight follows from it.
    pub(crate) fn noise(&self) -> Option<&NoiseModel> {
        self.request.needs_sigma.then_some(&self.survey.noise)
    }

    /// The fewest tiles that fit in the memory, for measurements of this shape.
    pub(crate) fn layout(&self, shape: Shape) -> Result<Layout, Error> {
        let (method, budget) = (self.method(), Budget::new(&self.request, shape)?);
        let layout = budget.layout(method.margin(), method.bytes_per_pixel(shape.channels()));
        layout.ok_or_else(|| Error::Options("memory must be larger for this raster and its noise".into()))
    }

    /// The report before any work.
    pub(crate) fn blank_report(&self) -> Report {
        let (request, options, noise) = (&self.request, &self.request.options, self.noise());
        let mut parameters = Parameters {
            sigma: noise.map(|noise| options.sigma.unwrap_or(noise.level)),
            sigma_estimated: request.needs_sigma && options.sigma.is_none(),
            strength: options.alpha.is_none().then(|| options.strength.unwrap_or(1.0)),
            repair: request.runs_filters.then_some(request.repairs),
            median_depth: self.depth().map(|depth| depth.median),
            guide: request.has_guide,
            threads: rayon::current_num_threads(),
            memory: options.memory_cap(),
            ..Parameters::as_given(options)
        };
        self.method().state_parameters(&mut parameters);
        Report {
            parameters,
            noise: noise.cloned(),
            noise_summary: noise.map(words::summary),
            ..Report::blank()
        }
    }

    /// The hints and warnings that follow from the raster's sample.
    pub(crate) fn notes(&self) -> Vec<Note> {
        let mut notes = self.survey.notes();
        if let Some(noise) = self.noise() {
            notes.extend(doubts_of_noise(noise, &self.request));
        }
        if self.request.options.depth && self.survey.noise.channels.len() > 1 {
            notes.push(Note::SeveralDepthBands);
        }
        notes
    }
}
