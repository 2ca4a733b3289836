//! What a run is to do. Every entry point states a [`Request`], and one [pipeline](crate::run) answers it.

mod check;
mod forward;
mod sizes;

pub(crate) use forward::Forward;
use nlh_noise::{NoiseModel, Oddity};
use nlh_solver::Fidelity;
pub use sizes::{fine_shape_for_factor, fine_shape_for_guide};

use crate::models::{self, Entry};
use crate::{Error, Model, Options, Pilot, Repairs};

/// Options that were checked, and what follows from them before any sample is seen.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub options: Options,
    pub forward: Forward,
    /// The model that runs. Under a blur, `auto` stands for a named one.
    pub model: Model,
    pub has_guide: bool,
    /// 0 if there is no guide, or if it only gives the size of the result.
    pub guide_channels: usize,
    /// Whether the filters of the automatic mode run, if only for a pilot or a first guess.
    pub runs_filters: bool,
    /// Whether some weight follows from the noise level.
    pub needs_sigma: bool,
    pub repairs: Repairs,
}

impl Request {
    /// Names the first option that is out of range or that would be ignored. Without a guide, `guide_channels` is 0.
    pub(crate) fn new(options: &Options, forward: Forward, guide_channels: usize) -> Result<Self, Error> {
        options.check_limits()?;
        let request = Self::unchecked(options.clone(), forward, guide_channels);
        check::relevance(&request)?;
        Ok(request)
    }

    /// For the filters, where they run as a step of this request.
    pub(crate) fn for_filters(&self) -> Self {
        let mut options = Options::new().repair(self.options.repair);
        if let Forward::BlockMean(_) = self.forward {
            let Options { fidelity, sigma, strength, .. } = self.options;
            // A named model's strength scales its own weights.
            let strength = if self.model == Model::Auto { strength } else { None };
            options = options.fidelity(fidelity).sigma(sigma).strength(strength);
        }
        Self::unchecked(options, Forward::Identity, self.guide_channels)
    }

    fn unchecked(options: Options, forward: Forward, guide_channels: usize) -> Self {
        let is_blurred = matches!(forward, Forward::Blur(_));
        let is_enlarged = matches!(forward, Forward::BlockMean(_));
        let model = if options.model == Model::Auto && is_blurred { Model::NlhPlus } else { options.model };
        let entry = models::entry(model);
        let defaults = (entry.defaults)(options.order.unwrap_or(2));
        let pilot = options.pilot.unwrap_or(defaults.pilot);
        let runs_filters = is_enlarged || (!is_blurred && (model == Model::Auto || pilot == Pilot::Auto));
        let has_solved_pilot = match options.pilot {
            Some(pilot) => matches!(pilot, Pilot::Tv | Pilot::Tgv | Pilot::Auto),
            None => entry.is_nonlocal() && (is_blurred || options.fill),
        };
        // With `l1`, `alpha` does not follow from the noise.
        let needs_sigma = runs_filters
            || ((options.alpha.is_none() || has_solved_pilot) && options.fidelity == Fidelity::L2)
            || (options.gamma.is_none() && entry.takes("gamma"))
            || defaults.stretch_per_sigma.is_some()
            || options.reach.is_some();
        let gives_only_size = is_enlarged && !entry.takes("guide");
        Self {
            model,
            has_guide: guide_channels > 0,
            guide_channels: if gives_only_size { 0 } else { guide_channels },
            runs_filters,
            needs_sigma,
            repairs: options.repair.unwrap_or_default(),
            options,
            forward,
        }
    }

    pub(crate) fn entry(&self) -> &'static Entry {
        models::entry(self.model)
    }

    /// Whether a named model would be minimised through a forward operator.
    pub(crate) fn is_inverse(&self) -> bool {
        self.options.fill || !matches!(self.forward, Forward::Identity)
    }

    /// Whether the automatic mode returns data with this noise as they are, because they must not be averaged. A
    /// caller who states the noise or its kind knows the data.
    pub(crate) fn leaves_alone(&self, noise: &NoiseModel) -> bool {
        let Options { sigma, fidelity, .. } = self.options;
        let is_blind = self.model == Model::Auto && sigma.is_none() && fidelity == Fidelity::L2;
        is_blind && self.forward.keeps_grid() && noise.oddities.iter().any(Oddity::forbids_averaging)
    }
}

impl Options {
    /// Names the first option that is out of range or that the model would ignore.
    pub fn check(&self) -> Result<(), Error> {
        self.check_for(self.pilot == Some(Pilot::Guide))
    }

    /// As [`Self::check`], for a run with or without a guide.
    #[doc(hidden)]
    pub fn check_for(&self, guided: bool) -> Result<(), Error> {
        Request::new(self, Forward::of(self), guided.into())?;
        Ok(())
    }

    /// For samples of a type with this range. It counts if a named model runs, and no other range was given.
    #[doc(hidden)]
    #[must_use]
    pub fn default_range(mut self, range: f64) -> Self {
        if self.model != Model::Auto || self.blur.is_some() {
            self.range.get_or_insert(range);
        }
        self
    }
}
