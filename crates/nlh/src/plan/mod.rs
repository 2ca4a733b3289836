//! Everything that is decided once for a whole raster, so that its tiles match wherever they are
//! computed.

mod budget;
mod slope;
mod survey;

pub use budget::Budget;
use nlh_field::{Field, Window};
use nlh_noise::Depth;
use serde::{Deserialize, Serialize};
use survey::Part;
pub use survey::count_valid;
pub(crate) use survey::{Survey, validity};

use crate::method::{AutomaticMode, Method, Named};
use crate::report::{doubts, words};
use crate::tiles::Layout;
use crate::{Error, Model, Options, Parameters, Report, Tiles};

/// The options, what the raster's sample showed, and the method that follows from both.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub(crate) options: Options,
    guided: bool,
    /// `None` if nothing depends on the data.
    survey: Option<Survey>,
    method: Chosen,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Chosen {
    Automatic(AutomaticMode),
    Named(Box<Named>),
}

impl Plan {
    /// Checks the options, and reads the raster's sample if anything depends on it.
    pub(crate) fn for_raster(options: &Options, tiles: &mut dyn Tiles) -> Result<Self, Error> {
        let (shape, guide_channels) = (tiles.shape(), guide_channels(tiles)?);
        let guided = guide_channels > 0;
        options.check_for(guided)?;
        options.blur.as_ref().map(|blur| blur.operator(shape)).transpose()?;
        let budget = Budget::new(options, shape, guide_channels)?;
        let is_inverse = options.blur.is_some() || options.fill;
        // The margin of a named model's tiles depends on the noise, even if its weights do not.
        let needs_survey =
            options.needs_sigma() || options.depth || guided || is_inverse || budget.needs_tiles();
        let survey = needs_survey.then(|| Survey::of_raster(options, tiles, &budget)).transpose()?;
        Ok(Self::new(options, guided, survey))
    }

    /// The plan for a raster that comes in chunks, from it and its guide under the sample's windows.
    pub fn for_chunks(options: &Options, guided: bool, parts: Vec<Part>) -> Result<Self, Error> {
        options.check_for(guided)?;
        Ok(Self::new(options, guided, Some(Survey::take(options, parts.into_iter().map(Ok))?)))
    }

    /// Checks the options, and gives a margin that needs no look at the data.
    pub fn margin_without_data(options: &Options, guided: bool) -> Result<usize, Error> {
        options.check_for(guided)?;
        Ok(match options.chosen_model() {
            Model::Auto => AutomaticMode::WIDEST_MARGIN,
            _ => Named::for_unknown_noise(options).margin(),
        })
    }

    pub(crate) fn new(options: &Options, guided: bool, survey: Option<Survey>) -> Self {
        let blank = Survey::default();
        let known = survey.as_ref().unwrap_or(&blank).knowledge(options);
        let method = match options.chosen_model() {
            Model::Auto => Chosen::Automatic(AutomaticMode::new(options, known)),
            _ => Chosen::Named(Box::new(Named::new(options, known))),
        };
        Self { options: options.clone(), guided, survey, method }
    }

    pub(crate) fn method(&self) -> &dyn Method {
        match &self.method {
            Chosen::Automatic(method) => method,
            Chosen::Named(method) => &**method,
        }
    }

    pub(crate) fn depth(&self) -> Option<Depth> {
        self.survey.as_ref()?.noise.depth
    }

    /// The fewest tiles that fit in the memory.
    pub(crate) fn layout(&self, tiles: &mut dyn Tiles) -> Result<Layout, Error> {
        let (shape, method) = (tiles.shape(), self.method());
        let budget = Budget::new(&self.options, shape, guide_channels(tiles)?)?;
        let layout = budget.layout(method.margin(), method.bytes_per_pixel(shape.channels()));
        layout.ok_or_else(|| Error::Options("memory must be larger for this raster and its noise".into()))
    }

    /// The report before any work.
    pub(crate) fn blank_report(&self) -> Report {
        let (options, noise) = (&self.options, self.survey.as_ref().map(|survey| &survey.noise));
        let mut parameters = Parameters {
            model: options.model,
            fidelity: options.fidelity,
            sigma: options.sigma.or(noise.map(|noise| noise.level)).filter(|_| options.needs_sigma()),
            sigma_estimated: options.needs_sigma() && options.sigma.is_none(),
            strength: options.alpha.is_none().then(|| options.strength.unwrap_or(1.0)),
            max_change: options.max_change,
            repair: options.runs_filters().then(|| options.repairs()),
            fill: options.fill,
            depth: options.depth,
            fast: options.fast,
            median_depth: self.depth().map(|depth| depth.median),
            guide: self.guided,
            threads: rayon::current_num_threads(),
            memory: options.memory_cap(),
            ..Parameters::default()
        };
        self.method().state_parameters(&mut parameters);
        let noise = noise.filter(|_| options.needs_sigma());
        Report {
            parameters,
            noise: noise.cloned(),
            noise_summary: noise.map(words::summary),
            warnings: self.warnings(),
            ..Report::blank()
        }
    }

    /// Reasons to doubt the result that are known before any work.
    pub fn warnings(&self) -> Vec<String> {
        let noise = self.survey.as_ref().filter(|_| self.options.needs_sigma()).map(|survey| &survey.noise);
        noise.map_or_else(Vec::new, |noise| doubts::warnings(noise, &self.options))
    }

    /// Options that the raster's values call for, in words.
    pub(crate) fn hints(&self) -> &[String] {
        self.survey.as_ref().map_or(&[], |survey| &survey.hints)
    }
}

/// 0 if there is no guide.
pub(crate) fn guide_channels(tiles: &mut dyn Tiles) -> Result<usize, Error> {
    Ok(tiles
        .read_guide(Window::new(0..1, 0..1))?
        .as_ref()
        .map_or(0, |guide: &Field| guide.shape().channels()))
}
