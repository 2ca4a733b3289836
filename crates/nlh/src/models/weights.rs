//! A named model's weights. Those that were not given follow from the noise level.

use nlh_solver::{Fidelity, Regulariser};

use super::entry::{Entry, Images, Memory, Weights};
use super::table::entry;
use crate::{Error, Model, Options, Parameters};

const ALPHA3_PER_ALPHA0: f64 = 2.0;

/// What the defaults are multiples of. For denoising, each is the noise level or 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scales {
    /// Of the weights with `l2`.
    pub squared: f64,
    /// Of the weights with `l1`.
    pub absolute: f64,
    /// Of the differences that count as an edge.
    pub contrast: f64,
    /// Of the derivatives that a pilot can be trusted with.
    pub detail: f64,
}

impl Scales {
    pub(crate) fn of_denoising(sigma: f64) -> Self {
        Self { squared: sigma, absolute: 1.0, contrast: sigma, detail: sigma }
    }

    /// For samples that are divided by `range`.
    pub(crate) fn over(self, range: f64) -> Self {
        let Self { squared, absolute, contrast, detail } = self;
        Self { squared: squared / range, absolute, contrast: contrast / range, detail: detail / range }
    }
}

/// `Hᵏ`, for the spacing `H` and a derivative of order `k`.
fn unit_of_order(options: &Options, order: usize) -> f64 {
    options.spacing.unwrap_or(1.0).powi(order as i32)
}

fn alpha_unit(model: Model, options: &Options) -> f64 {
    unit_of_order(options, (entry(model).alpha_order)(options.order.unwrap_or(2)))
}

impl Weights {
    /// The given `alpha` and `alpha0`, for a spacing of 1.
    pub(crate) fn given_alphas(model: Model, options: &Options) -> [Option<f64>; 2] {
        let alpha = options.alpha.map(|alpha| alpha / alpha_unit(model, options));
        [alpha, options.alpha0.map(|alpha0| alpha0 / unit_of_order(options, 2))]
    }

    /// `scales` are for samples divided by the range.
    pub(crate) fn new(model: Model, options: &Options, scales: Scales) -> Self {
        let order = options.order.unwrap_or(2);
        let defaults = (entry(model).defaults)(order);
        let usual_alpha = match options.fidelity {
            Fidelity::L2 => defaults.alpha_per_sigma * scales.squared,
            _ => defaults.alpha_for_l1 * scales.absolute,
        };
        let [alpha, alpha0] = Self::given_alphas(model, options);
        let alpha = alpha.unwrap_or(options.strength.unwrap_or(1.0) * usual_alpha);
        let alpha0 = alpha0.unwrap_or(defaults.alpha0_per_alpha * alpha);
        let edge = defaults.contrast_per_sigma * scales.contrast;
        Self {
            model,
            order,
            alpha,
            alpha0,
            alpha3: options
                .alpha3
                .map_or(ALPHA3_PER_ALPHA0 * alpha0, |alpha3| alpha3 / unit_of_order(options, 3)),
            gamma: options.gamma.unwrap_or(edge * edge),
            neighbours: options.neighbours.unwrap_or(defaults.neighbours),
            weighting: options.weighting.unwrap_or(defaults.weighting),
            fit_power: options.fit_power.unwrap_or(defaults.fit_power),
            tv: options.tv.map_or(defaults.tv_per_alpha * alpha, |tv| tv / unit_of_order(options, 1)),
            stretch: options.stretch.or(defaults.stretch_per_sigma.map(|share| share * scales.detail)),
            contrast: scales.contrast,
            given: options.clone(),
        }
    }

    pub(crate) fn entry(&self) -> &'static Entry {
        entry(self.model)
    }

    pub(crate) fn regulariser(&self, images: Images) -> Result<Regulariser, Error> {
        (self.entry().build)(self, images)
    }

    pub(crate) fn memory(&self, channels: usize) -> Memory {
        (self.entry().memory)(self, channels)
    }

    /// How many times stronger than its default `α` the model smooths, if noise of level `sigma` set that default.
    pub(crate) fn strength(&self, sigma: f64) -> f64 {
        let weight = self.alpha.max(self.alpha0);
        let per_sigma = match self.given.fidelity {
            Fidelity::L2 => weight / sigma.max(f64::MIN_POSITIVE),
            _ => 2.0 * weight,
        };
        per_sigma / (self.entry().defaults)(self.order).alpha_per_sigma
    }

    /// Those that the model has, for the caller's spacing.
    pub(crate) fn state(&self, parameters: &mut Parameters) {
        let (entry, given) = (self.entry(), &self.given);
        let alpha0 = given.alpha0.unwrap_or(self.alpha0 * unit_of_order(given, 2));
        let alpha3 = given.alpha3.unwrap_or(self.alpha3 * unit_of_order(given, 3));
        let tv = given.tv.unwrap_or(self.tv * unit_of_order(given, 1));
        parameters.model = self.model;
        parameters.alpha = Some(given.alpha.unwrap_or(self.alpha * alpha_unit(self.model, given)));
        parameters.alpha0 = entry.takes("alpha0").then_some(alpha0);
        parameters.alpha3 = (entry.takes("alpha3") && self.order == 3).then_some(alpha3);
        parameters.gamma = entry.takes("gamma").then_some(self.gamma);
        parameters.neighbours = entry.takes("neighbours").then_some(self.neighbours);
        parameters.order = entry.takes("order").then_some(self.order);
        parameters.weighting = entry.takes("weighting").then_some(self.weighting);
        parameters.fit_power = entry.takes("fit_power").then_some(self.fit_power);
        parameters.tv = entry.takes("tv").then_some(tv);
        parameters.stretch = self.stretch;
    }
}
